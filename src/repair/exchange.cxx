// SPDX-License-Identifier: Apache-2.0
#include "repair/exchange.h"

#include "repair/flood.h"
#include "repair/trials.h"

#include <cmath>
#include <unordered_map>

namespace topoflow::detail
{
namespace
{

constexpr int NumberOfRounds = 3;

/** Annealing finds the alternatives to anything smaller. */
constexpr double LeastCost = 4.0;

/** The boxes round more defects than this would cover the image, so plugs are sought only in a band along the shape.
 * A defect that is dear enough to have a wider plug gets another turn. */
constexpr std::size_t CrowdSize = 32;
constexpr int         BandWidth = 3;
constexpr double      CostOfWidePlug = 32.0;

double
SumCosts(const Shape & shape, const Patch & patch)
{
  double sum = 0.0;
  std::for_each(patch.begin(), patch.end(), [&](Site site) { sum += shape.GetCost(site); });
  return sum;
}

/** A piece that was dropped whole has been compared with its alternative already. */
bool
IsWorthTrying(const Shape & shape, const Patch & defect, bool phase, const BitVolume & fresh, double urgentCost)
{
  const double cost = SumCosts(shape, defect);
  const auto   isFresh = [&](Site site) { return fresh.Contains(site); };
  const auto   isAttached = [&](Site site) { return shape.Select(shape.GetVoxels().Gather(site), phase) != 0; };
  return cost >= LeastCost && (cost >= urgentCost || std::any_of(defect.begin(), defect.end(), isFresh)) &&
         std::any_of(defect.begin(), defect.end(), isAttached);
}

/** Boxes round the defects, with room for a round plug of the same cost, and for a long one if the defects are few. */
BitVolume
MarkSurroundings(const Shape & shape, const std::vector<Patch> & defects, int round)
{
  const Lattice & lattice = shape.GetLattice();
  const Point     last = lattice.GetGrid().ToPoint(lattice.GetGrid().GetNumberOfVoxels() - 1);
  const double    spare =
    std::pow(double{ 1 << 17 } / static_cast<double>(defects.size()), 1.0 / shape.GetDimension()) / 2;
  BitVolume surroundings(lattice);
  for (const Patch & defect : defects)
  {
    const double cost = std::min(SumCosts(shape, defect), static_cast<double>(defect.size() << (8 + 2 * round)));
    const auto   margin = static_cast<std::ptrdiff_t>(std::max(1.0 + std::sqrt(cost) / 2, std::min(spare, cost)));
    Point        lowest = last;
    Point        highest{};
    for (const Site site : defect)
    {
      const Point point = lattice.ToPoint(site);
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        lowest[axis] = std::clamp<std::ptrdiff_t>(point[axis] - margin, 0, lowest[axis]);
        highest[axis] = std::clamp(point[axis] + margin, highest[axis], last[axis]);
      }
    }
    surroundings.InsertBox(lattice, lowest, highest);
  }
  return surroundings;
}

/** Patches that might be given to a phase, so that the defects can have it too. Smallest first. */
std::vector<Patch>
ProposePlugs(const Shape & shape, const std::vector<Patch> & defects, bool phase, int round, const Context & context)
{
  BitVolume defective(shape.GetLattice());
  std::for_each(defects.begin(), defects.end(), [&defective](const Patch & defect) { Insert(defect, defective); });
  BitVolume scratch = shape.GetVoxels() ^ defective;
  BitVolume drowned = MarkSurroundings(shape, defects, round);
  phase ? drowned -= scratch : drowned &= scratch;
  if (defects.size() > CrowdSize)
  {
    BitVolume band = scratch;
    for (int layer = 0; layer < BandWidth; ++layer)
    {
      band = phase ? band.Dilated() : band.Eroded();
    }
    phase ? drowned &= band : drowned -= band;
  }

  const Depths depths = MeasureDepths(shape, scratch, drowned, !phase);
  scratch ^= drowned;
  if (!phase && scratch.IsEmpty())
  {
    Site seed = 0;
    drowned.ForEach([&](Site site) { seed = seed == 0 || depths.map[site] > depths.map[seed] ? site : seed; });
    if (seed != 0)
    {
      scratch.Insert(seed);
      drowned.Erase(seed);
    }
  }
  FloodSimply(shape, scratch, drowned, !phase, depths.map, context);

  std::vector<Patch> plugs;
  defective.ForEach([&](Site site) {
    shape.GetLattice().ForEachNeighbor(site, drowned.Gather(site), [&](Site start) {
      if (drowned.Contains(start))
      {
        plugs.push_back(TakePatch(shape.GetLattice(), drowned, start, Connectivity::Full, context));
      }
    });
  });
  std::stable_sort(plugs.begin(), plugs.end(), IsSmaller);
  return plugs;
}

/** Keeps the trial of a patch if it gains, and then marks its surroundings as fresh. */
bool
TryPatch(Trials & trials, const Patch & patch, bool phase, BitVolume & fresh)
{
  trials.Force(patch, phase);
  if (trials.GetGain() < LeastGain)
  {
    trials.Undo();
    return false;
  }
  for (const Site site : trials.GetToggled())
  {
    fresh.InsertAround(site);
  }
  trials.Keep();
  return true;
}

void
TryPlugs(const Shape &              shape,
         Trials &                   trials,
         const std::vector<Patch> & defects,
         const std::vector<Patch> & plugs,
         bool                       phase,
         BitVolume &                fresh)
{
  if (plugs.empty())
  {
    return;
  }
  std::vector<double>                   costs;
  std::unordered_map<Site, std::size_t> owners;
  BitVolume                             unused(shape.GetLattice());
  for (const Patch & plug : plugs)
  {
    costs.push_back(SumCosts(shape, plug));
    if (!TryPatch(trials, plug, phase, fresh))
    {
      Insert(plug, unused);
      std::for_each(plug.begin(), plug.end(), [&](Site site) { owners[site] = costs.size() - 1; });
    }
  }

  for (const Patch & defect : defects)
  {
    const double             limit = 2 * SumCosts(shape, defect);
    std::vector<std::size_t> touching;
    for (const Site site : defect)
    {
      shape.GetLattice().ForEachNeighbor(site, unused.Gather(site), [&](Site other) {
        const std::size_t plug = owners[other];
        if (costs[plug] < limit && std::find(touching.begin(), touching.end(), plug) == touching.end())
        {
          touching.push_back(plug);
        }
      });
    }
    if (touching.size() > 1)
    {
      Patch together;
      for (const std::size_t plug : touching)
      {
        together.insert(together.end(), plugs[plug].begin(), plugs[plug].end());
      }
      TryPatch(trials, together, phase, fresh);
    }
  }
}

/** The defects that the background and the shape lack. */
using Defects = std::array<std::vector<Patch>, 2>;

/** Calls `improve(trials, defects, round, fresh)`, after the first round only with the defects that changed. */
template <typename TImprove>
void
RunRounds(Shape & shape, const Context & context, TImprove improve)
{
  Trials    trials(shape);
  BitVolume fresh = trials.GetDefects();
  double    urgentCost = ForbiddenCost;
  for (int round = 0; round < NumberOfRounds; ++round)
  {
    Defects defects;
    for (Patch & defect : trials.ListDefects(context))
    {
      const bool phase = shape.GetGoal().Contains(defect.front());
      if (IsWorthTrying(shape, defect, phase, fresh, urgentCost))
      {
        defects[phase ? 1 : 0].push_back(std::move(defect));
      }
    }
    if (defects[0].empty() && defects[1].empty())
    {
      return;
    }
    urgentCost = std::max(defects[0].size(), defects[1].size()) > CrowdSize ? CostOfWidePlug : ForbiddenCost;
    fresh.Clear();
    improve(trials, defects, round, fresh);
  }
}

bool
TryShift(const Shape & shape,
         Trials &      trials,
         const Patch & defect,
         bool          phase,
         unsigned int  position,
         BitVolume &   fresh)
{
  Patch shifted;
  for (const Site site : defect)
  {
    const Site next = shape.GetLattice().GetNeighbor(site, position);
    if (shape.GetBox().Contains(next))
    {
      shifted.push_back(next);
    }
  }
  return TryPatch(trials, shifted, !phase, fresh);
}

} // namespace

void
ExchangeDefects(Shape & shape, const Context & context)
{
  RunRounds(shape, context, [&](Trials & trials, const Defects & defects, int round, BitVolume & fresh) {
    std::array<std::vector<Patch>, 2> plugs;
    context.ParallelFor(plugs.size(), [&](std::size_t phase) {
      if (!defects[phase].empty())
      {
        plugs[phase] = ProposePlugs(shape, defects[phase], phase == 1, round, context);
      }
    });
    TryPlugs(shape, trials, defects[1], plugs[1], true, fresh);
    TryPlugs(shape, trials, defects[0], plugs[0], false, fresh);
  });
}

void
SlideDefects(Shape & shape, const Context & context)
{
  RunRounds(shape, context, [&](Trials & trials, const Defects & defects, int, BitVolume & fresh) {
    for (const bool phase : { true, false })
    {
      for (const Patch & defect : defects[phase ? 1 : 0])
      {
        Pattern ways = shape.GetNeighborhood() & FacePattern;
        while (ways != 0 && !TryShift(shape, trials, defect, phase, FindLowestBit(ways), fresh))
        {
          ways &= ways - 1;
        }
        context.Poll();
      }
    }
  });
}

} // namespace topoflow::detail
