// SPDX-License-Identifier: Apache-2.0
//
// Problem: decide from its 3x3x3 surroundings whether a voxel is simple, that is, whether it can join or leave an
// object without a change of topology.
//
// Method: of the object and its complement, one is face-connected. The faces, edges and corners of the voxel's cube
// that only this one touches form a subcomplex of the octahedron (6 nodes, 12 arcs, 8 triangles), and the voxel is
// simple exactly when that complex is contractible. If its arcs have a spanning forest of r arcs, that means r + 1
// nodes, and one triangle for each arc outside the forest. Three look-ups count the cells and a fourth gives r.
//
// Complexity: constant, without branches, on 26 KB of tables.
//
// Paper: the criterion is equivalent to Bertrand and Malandain's, "A new characterization of three-dimensional simple
// points", Pattern Recognition Letters 15, 1994.
#ifndef topoflow_topology_simple_point_h
#define topoflow_topology_simple_point_h

#include "topoflow/grid.h"

#include <array>
#include <cstdint>

namespace topoflow::detail
{

/** A set of voxels near a center, one bit for each step from -1 to 2 along each axis. That takes in the neighbours of
 * the center, and those of a block of 2x2x2 voxels that starts there. A 2D pattern lies in the center's plane. */
using Pattern = std::uint64_t;

constexpr unsigned int PatternSize = 64;
constexpr unsigned int CenterPosition = 21;

constexpr Pattern
PatternBit(int x, int y, int z)
{
  return Pattern{ 1 } << (int{ CenterPosition } + x + 4 * y + 16 * z);
}

constexpr Pattern CenterPattern = PatternBit(0, 0, 0);
constexpr Pattern FullPattern = 0x0777'0757'0777;
constexpr Pattern FacePattern = 0x0020'0252'0020;

/** The voxels that are joined to the center. */
constexpr Pattern
AdjacentPattern(Connectivity connectivity)
{
  return connectivity == Connectivity::Full ? FullPattern : FacePattern;
}

class SimplePointTest
{
public:
  explicit SimplePointTest(Connectivity connectivity);

  /** Whether the center is simple for an object that occupies `object`. Only the center's neighbours matter. */
  bool
  operator()(Pattern object) const
  {
    constexpr Pattern middleX = 0x0222'0222'0222;
    constexpr Pattern middleY = 0x0070'0070'0070;
    constexpr Pattern plane = 0x0777;

    // An edge or a corner of the cube counts only if every voxel that shares it does.
    Pattern cells = (object ^ m_Inversion) | CenterPattern;
    cells &= ((cells & middleX) >> 1) * 0x7;
    cells &= ((cells & middleY) >> 4) * 0x111;
    const Pattern middle = cells >> 16 & plane;

    const std::uint32_t census =
      m_Tables->census[0][cells & middle] + m_Tables->census[1][middle] + m_Tables->census[2][cells >> 32 & middle];
    return census >> NumberOfArcs == m_Tables->contractible[census & ((1U << NumberOfArcs) - 1)];
  }

private:
  static constexpr unsigned int NumberOfArcs = 12;

  struct Tables
  {
    Tables();

    /** Per plane of cells: the set of arcs in the low 12 bits, and above them nodes + 8 * triangles. */
    std::array<std::array<std::uint32_t, 0x778>, 3> census{};
    /** Per set of arcs: nodes + 8 * triangles of a contractible complex. */
    std::array<std::uint8_t, 1U << NumberOfArcs> contractible{};
  };

  const Tables * m_Tables;
  Pattern        m_Inversion;
};

} // namespace topoflow::detail

#endif
