// SPDX-License-Identifier: Apache-2.0
#include "repair/flood.h"

#include <limits>

namespace topoflow::detail
{
namespace
{

constexpr float TypicalToll = 4.0F;
constexpr float LargestToll = 64.0F;
constexpr int   FarDepth = std::numeric_limits<Depth>::max() / 8;

} // namespace

Depths
MeasureDepths(const Shape & shape, const BitVolume & voxels, const BitVolume & region, bool phase, bool ignoresBans)
{
  const Lattice & lattice = shape.GetLattice();
  const Pattern   faces = shape.GetNeighborhood() & FacePattern;
  const Site      row = lattice.GetRowStride();
  const Site      slice = lattice.GetSliceStride();

  Depths depths;
  depths.map.resize(lattice.GetNumberOfSites());
  Depth * const map = depths.map.data();

  // Where changes of one kind are forbidden altogether, that ranks nothing.
  const bool         isOneWay = shape.GetMeans() == (phase ? RepairMeans::Fill : RepairMeans::Cut);
  std::vector<Site>  sites;
  std::vector<Site>  bound;
  std::vector<Depth> tolls;
  region.ForEach([&](Site site) {
    float cost = shape.GetGoal().Contains(site) != phase ? 0.0F : isOneWay ? 1.0F : shape.GetCost(site);
    if (cost >= ForbiddenCost && ignoresBans)
    {
      cost = 1.0F;
    }
    else if (cost >= ForbiddenCost)
    {
      bound.push_back(site);
    }
    sites.push_back(site);
    tolls.push_back(static_cast<Depth>(std::clamp(cost * TypicalToll + 0.5F, 1.0F, LargestToll)));
    lattice.ForEachNeighbor(site, ~region.Gather(site) & faces, [&](Site other) {
      map[other] = voxels.Contains(other) == phase ? FarDepth : 0;
    });
    map[site] = FarDepth;
    map[site] = static_cast<Depth>(
      std::min(FarDepth, std::min({ map[site - 1], map[site - row], map[site - slice] }) + tolls.back()));
  });
  int reached = 0;
  for (std::size_t i = sites.size(); i-- > 0;)
  {
    const Site site = sites[i];
    map[site] = static_cast<Depth>(
      std::min<int>(map[site], std::min({ map[site + 1], map[site + row], map[site + slice] }) + tolls[i]));
    reached = std::max<int>(reached, map[site] < FarDepth ? map[site] : 0);
  }

  // What the sweeps did not reach must not leave a long stretch of the queue's buckets empty.
  std::vector<Depth> & sums = tolls;
  for (std::size_t i = 0; i < sites.size(); ++i)
  {
    const Site site = sites[i];
    int        sum = std::min<int>(map[site], reached);
    const int  most = sum + tolls[i];
    for (const Site step : { Site{ 1 }, row, slice })
    {
      sum += std::min<int>(map[site - step], most) + std::min<int>(map[site + step], most);
    }
    sums[i] = static_cast<Depth>(sum);
    depths.deepest = std::max(depths.deepest, sums[i]);
  }
  for (std::size_t i = 0; i < sites.size(); ++i)
  {
    map[sites[i]] = sums[i];
  }
  for (const Site site : bound)
  {
    map[site] = static_cast<Depth>(depths.deepest + 1);
  }
  depths.perVoxel = 7.0 * TypicalToll;
  return depths;
}

void
FloodSimply(const Shape &    shape,
            BitVolume &      voxels,
            BitVolume &      wanted,
            bool             phase,
            const DepthMap & depths,
            const Context &  context)
{
  Flood(
    shape, voxels, wanted, phase, depths, context, [&shape](Site, Pattern object) { return shape.IsSimple(object); });
}

void
RemoveHandles(Shape & shape, bool phase, bool keepsOtherPieces, const Context & context)
{
  const std::vector<std::vector<Run>> pieces = shape.FindPieces(phase);
  BitVolume &                         voxels = shape.GetVoxels();
  BitVolume                           wanted = shape.GetPhase(phase);
  const Depths                        depths = MeasureDepths(shape, voxels, wanted, phase);
  voxels ^= wanted;
  for (const std::vector<Run> & piece : pieces)
  {
    Site seed = 0;
    shape.ForEachSite(piece, [&](Site site) { seed = seed == 0 || depths.map[site] > depths.map[seed] ? site : seed; });
    voxels.Toggle(seed);
    wanted.Erase(seed);
  }

  // A voxel that meets one part of the phase closes no loop, though it may wall in a piece of the other.
  Flood(shape, voxels, wanted, phase, depths.map, context, [&](Site, Pattern object) {
    return shape.IsSimple(object) || (keepsOtherPieces && shape.CountParts(object, phase) == 1);
  });
}

} // namespace topoflow::detail
