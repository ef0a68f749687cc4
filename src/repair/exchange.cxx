// SPDX-License-Identifier: Apache-2.0
#include "repair/exchange.h"

#include "repair/flood.h"
#include "repair/trials.h"
#include "topoflow/streaming/box.h"

#include <cmath>
#include <iterator>
#include <unordered_map>
#include <utility>

namespace topoflow::detail
{
namespace
{

using streaming::Box;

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

/** A box round a defect, with room for a round plug of the same cost, and for a long one if the defects are few. */
Box
FindSurroundings(const Shape & shape, const Patch & defect, std::size_t defects, int round)
{
  const Lattice & lattice = shape.GetLattice();
  const double    spare = std::pow(double{ 1 << 17 } / static_cast<double>(defects), 1.0 / shape.GetDimension()) / 2;
  const double    cost = std::min(SumCosts(shape, defect), static_cast<double>(defect.size() << (8 + 2 * round)));
  const auto      margin = static_cast<std::ptrdiff_t>(std::max(1.0 + std::sqrt(cost) / 2, std::min(spare, cost)));
  Box             box = streaming::GetRun(lattice.ToPoint(defect.front()), 1);
  for (const Site site : defect)
  {
    box = Enclose(box, streaming::GetRun(lattice.ToPoint(site), 1));
  }
  return Grow(box, margin, streaming::GetBox(lattice.GetGrid()));
}

/** One flood, for some of the defects that lack a phase. */
struct Search
{
  bool                       phase;
  std::vector<const Patch *> defects;
  std::vector<Box>           boxes;
  std::vector<Patch>         plugs;
};

/** Appends one search for each slab of the defects. A slab's boxes are enough work to be worth a thread. */
void
PlanSearches(const Shape &              shape,
             const std::vector<Patch> & defects,
             bool                       phase,
             int                        round,
             std::vector<Search> &      searches)
{
  constexpr std::size_t leastVoxels = 1 << 15;
  constexpr std::size_t mostSlabs = 2;

  std::vector<std::pair<Box, const Patch *>> places;
  std::size_t                                total = 0;
  for (const Patch & defect : defects)
  {
    total +=
      places.emplace_back(FindSurroundings(shape, defect, defects.size(), round), &defect).first.GetNumberOfVoxels();
  }
  std::sort(
    places.begin(), places.end(), [](const auto & a, const auto & b) { return a.second->front() < b.second->front(); });
  // Each search also passes over the whole box, where a thousand voxels cost about as much as one that is flooded.
  const std::size_t slabs =
    std::clamp<std::size_t>(total / (leastVoxels + shape.GetLattice().GetNumberOfSites() / 1024), 1, mostSlabs);
  std::size_t before = 0;
  std::size_t last = slabs;
  for (const auto & [box, defect] : places)
  {
    const std::size_t slab = (before + box.GetNumberOfVoxels() / 2) * slabs / total;
    if (std::exchange(last, slab) != slab)
    {
      searches.push_back({ phase, {}, {}, {} });
    }
    searches.back().defects.push_back(defect);
    searches.back().boxes.push_back(box);
    before += box.GetNumberOfVoxels();
  }
}

/** Finds patches that might be given to the phase, so that the search's share of the `defects` can have it too. */
void
ProposePlugs(const Shape & shape, const std::vector<Patch> & defects, Search & search, const Context & context)
{
  const bool phase = search.phase;
  BitVolume  scratch = shape.GetVoxels();
  for (const Patch & defect : defects)
  {
    std::for_each(defect.begin(), defect.end(), [&scratch](Site site) { scratch.Toggle(site); });
  }
  BitVolume drowned(shape.GetLattice());
  for (const Box & box : search.boxes)
  {
    drowned.InsertBox(shape.GetLattice(), box.begin, Subtract(box.end, { 1, 1, 1 }));
  }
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

  for (const Patch * defect : search.defects)
  {
    for (const Site site : *defect)
    {
      shape.GetLattice().ForEachNeighbor(site, drowned.Gather(site), [&](Site start) {
        if (drowned.Contains(start))
        {
          search.plugs.push_back(TakePatch(shape.GetLattice(), drowned, start, Connectivity::Full, context));
        }
      });
    }
  }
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
    std::vector<Search> searches;
    PlanSearches(shape, defects[1], true, round, searches);
    PlanSearches(shape, defects[0], false, round, searches);
    context.ParallelFor(searches.size(), [&](std::size_t i) {
      ProposePlugs(shape, defects[searches[i].phase ? 1 : 0], searches[i], context);
    });
    std::array<std::vector<Patch>, 2> plugs;
    for (Search & search : searches)
    {
      std::vector<Patch> & all = plugs[search.phase ? 1 : 0];
      std::move(search.plugs.begin(), search.plugs.end(), std::back_inserter(all));
      std::stable_sort(all.begin(), all.end(), IsSmaller);
    }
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
