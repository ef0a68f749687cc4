// SPDX-License-Identifier: Apache-2.0
//
// Problem: rank the voxels by how dear it would be to drive a cut, or a fill, through them.
//
// Method: a voxel's toll is what its own cost loses when it is given the wrong label, plus the two faces of boundary
// that it then adds to a cut. Its depth in a phase is the least sum of tolls on a path from the other phase, found by
// one forward and one backward sweep. Paths follow the axes and hardly turn back, which is close enough for a ranking.
// The maps are kept per cell, which is a voxel or a block of 2x2x2 voxels.
//
// Complexity: linear.
#ifndef topoflow_topology_depth_map_h
#define topoflow_topology_depth_map_h

#include "large_buffer.h"
#include "maxflow/grid_energy.h"
#include "topoflow/context.h"
#include "topology/lattice.h"

#include <array>
#include <cstdint>

namespace topoflow::detail
{

using Depth = std::int16_t;

/** One depth per site, none of them negative. */
using DepthMap = LargeBuffer<Depth>;

/** The depths in the background and in the foreground of `mask`, with background outside the grid. */
std::array<DepthMap, 2>
ComputeDepthMaps(const GridEnergy &   energy,
                 const std::uint8_t * mask,
                 const Lattice &      cells,
                 std::size_t          cellWidth,
                 const Context &      context);

} // namespace topoflow::detail

#endif
