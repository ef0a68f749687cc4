// SPDX-License-Identifier: Apache-2.0
#include "topology/refinement.h"

#include "topology/deformer.h"
#include "topology/four_tree_cut.h"
#include "topology/local_search.h"
#include "topology/plug_trials.h"
#include "topology/plugs.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

namespace topoflow::detail
{
namespace
{

/** Up to this many voxels, flooding them one by one takes only milliseconds. */
constexpr std::size_t LargestSizeWithoutBlocks = 1 << 18;

/** On an image this small, chance decides much, and the paper's method is sometimes the luckier start. */
constexpr std::size_t LargestSizeWithSecondStart = 1 << 14;

/** Later rounds gain little. Few also keep the border between two objects from sliding until one is a single voxel. */
constexpr int NumberOfRounds = 3;

/** The components of the minimum that the labels do not touch. */
BitVolume
FindUnreached(const LabelField & field, const BitVolume & minimum, const Context & context)
{
  const BitVolume &  foreground = field.GetForeground();
  const Connectivity connectivity = field.GetRules().connectivity;
  BitVolume          missing = minimum - foreground;
  BitVolume          touching = foreground.Dilated() & missing;
  touching.ForEach([&](Site site) {
    if ((foreground.Gather(site) & AdjacentPattern(connectivity)) == 0)
    {
      touching.Erase(site);
    }
  });
  for (const Patch & patch : FindPatches(field.GetLattice(), missing, touching, connectivity, context))
  {
    std::for_each(patch.begin(), patch.end(), [&missing](Site site) { missing.Erase(site); });
  }
  return missing;
}

/** Chooses the trials of a LocalSearch. Each round after the first looks only at the defects that have changed. */
class DefectRepair
{
public:
  DefectRepair(const LabelField & field, LocalSearch & search, const Context & context)
    : m_Field(field)
    , m_Lattice(field.GetLattice())
    , m_Search(search)
    , m_Context(context)
  {}

  /** Replaces cuts with fills, and fills with cuts. */
  void
  Exchange(const Deformer & deformer)
  {
    const std::size_t workLimit = m_Search.GetWork() + (1 << 20) + m_Lattice.GetGrid().GetNumberOfVoxels() / 4;
    std::size_t       numberOfDefects = 0;
    RunRounds(workLimit, [&](const std::array<std::vector<Patch>, 2> & defects) {
      numberOfDefects = std::max(numberOfDefects, defects[0].size() + defects[1].size());
      std::array<std::vector<Patch>, 2> plugs;
      m_Context.ParallelFor(plugs.size(), [&](std::size_t phase) {
        plugs[phase] = FindPlugs(m_Field, defects[phase], phase == 1, numberOfDefects, deformer, m_Context);
      });
      TryPlugs(m_Lattice, plugs[0], false, m_Search);
      TryPlugs(m_Lattice, plugs[1], true, m_Search);
    });
  }

  /** Moves defects by one voxel along an axis, largest first, with a bounded effort. */
  void
  Slide()
  {
    const std::size_t workLimit = m_Search.GetWork() + (1 << 17) + m_Lattice.GetGrid().GetNumberOfVoxels() / 128;
    RunRounds(workLimit, [&](const std::array<std::vector<Patch>, 2> & defects) {
      for (const bool ofForeground : { true, false })
      {
        for (const Patch & defect : defects[ofForeground ? 1 : 0])
        {
          for (unsigned int way = 0; way < 2 * m_Lattice.GetGrid().dimension && m_Search.GetWork() < workLimit; ++way)
          {
            if (m_Search.KeepIfGain(m_Search.Begin(Shift(defect, way), !ofForeground)))
            {
              break;
            }
          }
        }
      }
    });
  }

private:
  /** A round gets the defects that the background and the foreground lack. None starts beyond the limit. */
  template <typename TRound>
  void
  RunRounds(std::size_t workLimit, TRound runRound)
  {
    BitVolume active = m_Search.GetDefects();
    for (int round = 0; round < NumberOfRounds && m_Search.GetWork() < workLimit && !active.IsEmpty(); ++round)
    {
      const BitVolume surplus = m_Search.GetDefects() & m_Field.GetForeground();
      runRound({ ListLargestFirst(surplus, active), ListLargestFirst(m_Search.GetDefects() - surplus, active) });
      active = m_Search.TakeChanges().Dilated() & m_Search.GetDefects();
    }
  }

  [[nodiscard]] std::vector<Patch>
  ListLargestFirst(const BitVolume & defects, const BitVolume & active) const
  {
    std::vector<Patch> patches = FindPatches(m_Lattice, defects, defects & active, Connectivity::Full, m_Context);
    std::stable_sort(patches.rbegin(), patches.rend(), IsSmaller);
    return patches;
  }

  [[nodiscard]] Patch
  Shift(const Patch & patch, unsigned int way) const
  {
    Point step{};
    step[way / 2] = way % 2 == 0 ? 1 : -1;
    Patch shifted;
    for (const Site site : patch)
    {
      if (m_Lattice.GetGrid().Contains(Add(m_Lattice.ToPoint(site), step)))
      {
        shifted.push_back(site + m_Lattice.ToOffset(step));
      }
    }
    return shifted;
  }

  const LabelField & m_Field;
  const Lattice &    m_Lattice;
  LocalSearch &      m_Search;
  const Context &    m_Context;
};

void
RepairDefects(const GridEnergy & energy,
              const BitVolume &  minimum,
              const Deformer &   deformer,
              LabelField &       field,
              const Context &    context)
{
  LocalSearch  search(energy, field, minimum, FindUnreached(field, minimum, context), context);
  DefectRepair repair(field, search, context);
  repair.Exchange(deformer);
  context.ReportProgress(0.8);
  repair.Slide();
  search.Finish();
}

double
EvaluateField(const GridEnergy & energy, const LabelField & field, const Context & context)
{
  std::vector<std::uint8_t> mask(energy.grid.GetNumberOfVoxels());
  field.GetForeground().ForEach([&](Site site) { mask[field.GetLattice().ToVoxel(site)] = 1; });
  return EvaluateEnergy(energy, mask.data(), context);
}

} // namespace

void
Refine(const GridEnergy & energy, const std::uint8_t * minimum, LabelField & field, const Context & context)
{
  const std::size_t         size = energy.grid.GetNumberOfVoxels();
  std::optional<LabelField> secondStart;
  if (size <= LargestSizeWithSecondStart)
  {
    secondStart = field;
  }

  const BitVolume goal(field.GetLattice(), [minimum](std::size_t voxel) { return minimum[voxel] != 0; });
  Deformer        deformer(energy, minimum, field.IsBinary() && size > LargestSizeWithoutBlocks, context);
  context.ReportProgress(0.1);
  deformer.Deform(field, goal, context);
  context.ReportProgress(0.5);
  if ((field.GetForeground() ^ goal).IsEmpty())
  {
    return;
  }
  RepairDefects(energy, goal, deformer, field, context.Stage(0.5, 0.9));

  if (secondStart)
  {
    SolveFourTreeCut(energy, *secondStart, context.Stage(0.9, 0.95));
    if (EvaluateField(energy, *secondStart, context) < EvaluateField(energy, field, context))
    {
      field = *std::move(secondStart);
      RepairDefects(energy, goal, deformer, field, context.Stage(0.95, 1.0));
    }
  }
}

} // namespace topoflow::detail
