// SPDX-License-Identifier: Apache-2.0
#include "topology/plugs.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace topoflow::detail
{
namespace
{

/** Boxes round the defects, wide enough for a plug of a defect's own size. The fewer defects there are, the more room
 * each gets for a plug that is large but cheap. */
BitVolume
MarkSurroundings(const Lattice & lattice, const std::vector<Patch> & defects, std::size_t numberOfDefects)
{
  constexpr double spareVoxels = 1 << 19;
  const Grid &     grid = lattice.GetGrid();
  const double     spareMargin = std::pow(spareVoxels / static_cast<double>(numberOfDefects), 1.0 / grid.dimension) / 2;

  BitVolume surroundings(lattice);
  for (const Patch & defect : defects)
  {
    Point lowest = lattice.ToPoint(defect.front());
    Point highest = lowest;
    for (const Site site : defect)
    {
      const Point point = lattice.ToPoint(site);
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        lowest[axis] = std::min(lowest[axis], point[axis]);
        highest[axis] = std::max(highest[axis], point[axis]);
      }
    }
    const auto margin = static_cast<std::ptrdiff_t>(std::max(spareMargin, 2 + std::sqrt(defect.size()) / 4));
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      lowest[axis] = std::max<std::ptrdiff_t>(lowest[axis] - margin, 0);
      highest[axis] = std::min(highest[axis] + margin, static_cast<std::ptrdiff_t>(grid.size[axis]) - 1);
    }
    surroundings.InsertBox(lattice, lowest, highest);
  }
  return surroundings;
}

/** Gives the foreground the deepest voxel of an island, so that it can flood the rest. */
void
SeedIsland(LabelField & scratch, const Patch & island, const Deformer & deformer)
{
  const auto depthOf = [&](Site site) { return deformer.GetForegroundDepth(scratch.GetLattice().ToPoint(site)); };
  scratch.Flip(*std::max_element(island.begin(), island.end(), [&](Site a, Site b) { return depthOf(a) < depthOf(b); }),
               1);
}

std::vector<Patch>
FloodBack(LabelField &      scratch,
          const BitVolume & mended,
          bool              toForeground,
          const Deformer &  deformer,
          const Context &   context)
{
  deformer.Flood(scratch, scratch.GetForeground() ^ mended, toForeground, context);
  const BitVolume rest = scratch.GetForeground() ^ mended;
  return FindPatches(scratch.GetLattice(), rest, rest, Connectivity::Full, context);
}

/** An island, which the flood never touched, is a plug as a whole unless it is the main body of an object. Either way
 * it may hold cuts, and those are added to the plugs. */
void
SearchIslands(LabelField &         scratch,
              const BitVolume &    mended,
              const BitVolume &    defective,
              const Deformer &     deformer,
              std::vector<Patch> & plugs,
              const Context &      context)
{
  const auto         isAshore = [&scratch](const Patch & patch) { return Touches(patch, scratch.GetForeground()); };
  const auto         firstIsland = std::stable_partition(plugs.begin(), plugs.end(), isAshore);
  std::vector<Patch> islands(std::make_move_iterator(firstIsland), std::make_move_iterator(plugs.end()));
  plugs.erase(firstIsland, plugs.end());
  if (islands.empty())
  {
    return;
  }

  BitVolume offshore = defective;
  std::for_each(islands.begin(), islands.end(), [&offshore](const Patch & island) { Insert(island, offshore); });
  std::stable_sort(islands.rbegin(), islands.rend(), IsSmaller);
  for (const Patch & island : islands)
  {
    if (!offshore.Contains(island.front()) ||
        isAshore(TakePatch(scratch.GetLattice(), offshore, island.front(), Connectivity::Full, context)))
    {
      plugs.push_back(island);
    }
  }

  std::for_each(islands.begin(), islands.end(), [&](const Patch & island) { SeedIsland(scratch, island, deformer); });
  std::vector<Patch> cuts = FloodBack(scratch, mended, true, deformer, context);
  std::move(cuts.begin(), cuts.end(), std::back_inserter(plugs));
}

} // namespace

std::vector<Patch>
FindPlugs(const LabelField &         field,
          const std::vector<Patch> & defects,
          bool                       toForeground,
          std::size_t                numberOfDefects,
          const Deformer &           deformer,
          const Context &            context)
{
  if (defects.empty())
  {
    return {};
  }
  const Lattice & lattice = field.GetLattice();
  BitVolume       defective(lattice);
  for (const Patch & defect : defects)
  {
    Insert(defect, defective);
  }
  const BitVolume mended = field.GetForeground() ^ defective;
  const BitVolume surroundings = MarkSurroundings(lattice, defects, numberOfDefects);
  LabelField      scratch(
    lattice, toForeground ? mended | surroundings : mended - surroundings, field.GetRules().connectivity);

  std::vector<Patch> plugs = FloodBack(scratch, mended, !toForeground, deformer, context);
  if (!toForeground)
  {
    SearchIslands(scratch, mended, defective, deformer, plugs, context);
  }

  const auto isIdle = [&defective](const Patch & plug) { return !Touches(plug, defective); };
  plugs.erase(std::remove_if(plugs.begin(), plugs.end(), isIdle), plugs.end());
  std::stable_sort(plugs.begin(), plugs.end(), IsSmaller);
  return plugs;
}

} // namespace topoflow::detail
