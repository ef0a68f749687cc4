// SPDX-License-Identifier: Apache-2.0
//
// Problem: decide voxels whose sides depend on places too far for one tile, by way of a thin sheet or thread.
//
// Method: small cells are bounded one by one, and keep the capacities of their undecided voxels only. Those that edges
// join to the wanted voxels form a network, whose rim is the cells not yet read. It is solved with that rim on either
// side, and while the two differ, the cells on the rim are read too.
//
// Complexity: memory for the undecided voxels, and a byte for each voxel of the cells that they cross.
#ifndef topoflow_streaming_sparse_cut_h
#define topoflow_streaming_sparse_cut_h

#include "streaming/tile_bounds.h"

namespace topoflow::detail::streaming
{
/** Decides as much of `wanted` as the memory for a tile of `mostVoxels` allows. Tiles must round as the whole does. */
void
DecideSparsely(Sides &            wanted,
               const Box &        whole,
               std::size_t        mostVoxels,
               const TileReader & read,
               const Context &    context);
} // namespace topoflow::detail::streaming

#endif
