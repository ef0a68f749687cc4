// SPDX-License-Identifier: Apache-2.0
//
// Problem: leave only the most pronounced pieces of a phase, that is, components or cavities.
//
// Method: each other piece, smallest first, is joined to any piece by its cheapest path, or dropped if that is cheaper.
// For a cavity this means a tunnel, or filling it. Rounds repeat on the merged pieces, as in Boruvka's algorithm.
// Dijkstra's search finds short paths. A long one is sought only along the line between the two nearest voxels, so that
// the empty space round a distant fragment is never visited.
#ifndef topoflow_repair_pieces_h
#define topoflow_repair_pieces_h

#include "repair/shape.h"

namespace topoflow::detail
{

/** Leaves `count` pieces, unless forbidden changes prevent that or a path happens to join two of them.
 * Paths avoid the voxels of `laid` and add theirs to it, so that the two phases cannot undo each other for ever. */
void
ReducePieces(Shape & shape, bool phase, std::size_t count, BitVolume & laid, const Context & context);

} // namespace topoflow::detail

#endif
