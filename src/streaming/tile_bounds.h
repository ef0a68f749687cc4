// SPDX-License-Identifier: Apache-2.0
//
// Problem: what one tile can tell of the smallest minimum cut of the whole image.
//
// Invariant: that cut only grows when a cost falls or a voxel is bound to the foreground. So it holds the tile's cut
// under a background rim and the higher costs, and lies within the tile's cut under a foreground rim and the lower
// costs. The rim is as thick as an edge is long, and there is none at the border of the image.
//
// Complexity: two cuts of the tile, of which the second starts from the first's flow.
//
// Topkis, "Minimizing a submodular function on a lattice", 1978.
#ifndef topoflow_streaming_tile_bounds_h
#define topoflow_streaming_tile_bounds_h

#include "large_buffer.h"
#include "streaming/tile.h"

namespace topoflow::detail::streaming
{
/** Beside 0 for background and 1 for foreground. */
constexpr std::uint8_t Undecided = 2;

/** What a voxel's sides under the two extreme rims tell of it. */
inline std::uint8_t
GetAgreedSide(std::uint8_t first, std::uint8_t second)
{
  return first == second ? first : Undecided;
}

/** For each voxel of a box: 0, 1 or Undecided. */
struct Sides
{
  explicit Sides(const Box & covered = {}, std::uint8_t side = Undecided)
    : box(covered)
    , values(covered.GetNumberOfVoxels(), side)
  {}

  Box                       box;
  std::vector<std::uint8_t> values;
};

/** Fills the undecided voxels of `sides` from `bounds`, where the two overlap. */
void
Learn(const Sides & bounds, Sides & sides);

/** The part of a tile that is not rim. */
Box
GetInterior(const Tile & tile, const Box & whole);

/** Points to the tile's costs: the highest that they can be, or if `lowest` the lowest. */
using CostBounds = std::function<const float *(bool lowest)>;

/** The sides on which the two cuts agree. `known` holds true sides, and may be empty. */
Sides
BoundTile(const Tile & tile, const CostBounds & costs, const Sides & known, const Box & whole, const Context & context);

/** The same for the tile's own costs. */
Sides
BoundTile(const Tile & tile, const Sides & known, const Box & whole, const Context & context);
} // namespace topoflow::detail::streaming

#endif
