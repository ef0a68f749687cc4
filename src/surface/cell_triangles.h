// SPDX-License-Identifier: Apache-2.0
//
// The triangles that separate foreground from background in a cell, the cube between the centres of 2x2x2 voxels.
//
// Bit k of a corner's number is its coordinate along axis k. The triangles are the inner facets of the convex hull of
// the 26-connected phase: its corners, and the midpoints of the edges that leave it. A hull is one contractible piece,
// so it joins voxels that meet at an edge or a corner and keeps those of the 6-connected phase apart. Its outline on a
// face depends on that face alone, so neighbouring cells fit together.
//
// Lachaud and Montanvert, "Continuous analogs of digital boundaries", Graphical Models 62, 2000.
#ifndef topoflow_surface_cell_triangles_h
#define topoflow_surface_cell_triangles_h

#include <array>
#include <cstdint>
#include <vector>

namespace topoflow::detail
{
/** An edge of the cell, from a corner in the foreground to one in the background. */
struct CellEdge
{
  std::uint8_t corner;
  std::uint8_t axis;
};

/** Counter-clockwise when seen from the background. */
using CellTriangle = std::array<CellEdge, 3>;

/** Indexed by the set of foreground corners, one bit each. */
using CellTable = std::array<std::vector<CellTriangle>, 256>;

/** The table for a foreground connectivity of 26 or 6. Throws std::invalid_argument for any other. */
const CellTable &
GetCellTable(unsigned connectivity);
} // namespace topoflow::detail

#endif
