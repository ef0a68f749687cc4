// SPDX-License-Identifier: Apache-2.0
//
// Problem: spread a phase through a region, so that its fronts meet where the region is thinnest or least certain.
//
// Method: a voxel's depth is the least cost of a path to it from the other phase, found by two sweeps over the region
// alone, and averaged with its neighbours' to tell narrow places from wide ones of the same radius. The flood takes
// the deepest voxel first. One that is refused sleeps until a neighbour is taken.
//
// Complexity: linear in the region.
#ifndef topoflow_repair_flood_h
#define topoflow_repair_flood_h

#include "repair/shape.h"
#include "topology/depth_queue.h"

namespace topoflow::detail
{

struct Depths
{
  /** Defined in the region only. */
  DepthMap map;
  Depth    deepest = 0;
  /** The depth that a voxel of typical cost adds. */
  double perVoxel = 0.0;
};

/** The depths of a `region` of `voxels` that has the given phase. Voxels that must keep it are the deepest, unless
 * `ignoresBans`. */
Depths
MeasureDepths(const Shape &     shape,
              const BitVolume & voxels,
              const BitVolume & region,
              bool              phase,
              bool              ignoresBans = false);

/** A flood jumps about, and would spend half its time waiting for the depths of a voxel's neighbours. */
inline void
PrefetchAround([[maybe_unused]] const Lattice &  lattice,
               [[maybe_unused]] const DepthMap & depths,
               [[maybe_unused]] Site             site)
{
#ifdef __GNUC__
  for (const Site row : { site - lattice.GetRowStride(), site, site + lattice.GetRowStride() })
  {
    __builtin_prefetch(depths.data() + (row - lattice.GetSliceStride()));
    __builtin_prefetch(depths.data() + row);
    __builtin_prefetch(depths.data() + (row + lattice.GetSliceStride()));
  }
#endif
}

/** Gives `phase` to the `wanted` voxels that it reaches and that `accept(site, neighbours in voxels)` lets it have.
 * The others remain in `wanted`. */
template <typename TAccept>
void
Flood(const Shape &    shape,
      BitVolume &      voxels,
      BitVolume &      wanted,
      bool             phase,
      const DepthMap & depths,
      const Context &  context,
      TAccept          accept)
{
  const Pattern adjacent = AdjacentPattern(shape.GetConnectivity(phase));
  BitVolume     asleep(shape.GetLattice());
  DepthQueue    queue(depths);
  const auto    wake = [&](Site site) {
    wanted.Erase(site);
    queue.Push(site);
  };
  wanted.ForEach([&](Site site) {
    if ((shape.Select(voxels.Gather(site), phase) & adjacent) != 0)
    {
      wake(site);
    }
  });
  for (std::size_t visits = 1; !queue.IsEmpty(); ++visits)
  {
    const Site site = queue.Pop();
    PrefetchAround(shape.GetLattice(), depths, queue.Peek(8, site));
    if (accept(site, voxels.Gather(site)))
    {
      const Pattern sleepers =
        wanted.Gather(site) & (adjacent == FullPattern ? FullPattern : adjacent | asleep.Gather(site));
      voxels.Toggle(site);
      shape.GetLattice().ForEachNeighbor(site, sleepers, wake);
    }
    else
    {
      wanted.Insert(site);
      asleep.Insert(site);
    }
    if (visits % 65536 == 0)
    {
      context.Poll();
    }
  }
}

/** A flood that keeps the topology of `voxels`. */
void
FloodSimply(const Shape &    shape,
            BitVolume &      voxels,
            BitVolume &      wanted,
            bool             phase,
            const DepthMap & depths,
            const Context &  context);

/** Regrows each piece of a phase from its deepest voxel, so that no handle is left: the shape's handles are cut if
 * `phase` is true, and else filled. The pieces of the other phase may survive only if `keepsOtherPieces`. */
void
RemoveHandles(Shape & shape, bool phase, bool keepsOtherPieces, const Context & context);

} // namespace topoflow::detail

#endif
