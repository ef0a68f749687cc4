// SPDX-License-Identifier: Apache-2.0
//
// Problem: deform labels toward a goal by simple-point flips, so that what stays unflipped is cheap.
//
// Method: one phase floods the voxels that the goal gives it, deepest first. A voxel that is not simple sleeps until a
// neighbour flips. Two fronts therefore meet, and leave a cut or a membrane, at a saddle of the depth, where the goal
// is thinnest. A large binary image is flooded in blocks of 2x2x2 voxels, which take one visit to the queue each.
//
// Complexity: linear, since a cell wakes at most once for each flip of a neighbour.
#ifndef topoflow_topology_deformer_h
#define topoflow_topology_deformer_h

#include "topology/depth_map.h"
#include "topology/label_field.h"
#include "topology/patches.h"

#include <array>
#include <vector>

namespace topoflow::detail
{

class Deformer
{
public:
  /** Measures depths in `mask`. Goals should differ little from it. Blocks need binary fields. */
  Deformer(const GridEnergy & energy, const std::uint8_t * mask, bool useBlocks, const Context & context);

  /** Moves the `wanted` voxels, which are all of the other phase, to the given one, as far as the topology lets it.
   * Returns whether any moved. */
  bool
  Flood(LabelField & field, const BitVolume & wanted, bool toForeground, const Context & context) const;

  /** Floods each phase in turn, until no voxel that differs from the goal can flip. Without territories, it first
   * decides where objects will meet (borders.h). */
  void
  Deform(LabelField & field, const BitVolume & goal, const Context & context);

  [[nodiscard]] Depth
  GetForegroundDepth(const Point & voxel) const;

private:
  [[nodiscard]] BitVolume
  ToCells(const LabelField & field, const BitVolume & voxels) const;

  /** The cells of each label in each component. */
  [[nodiscard]] std::vector<Patch>
  FindObjects(const LabelField & field, const Context & context) const;

  std::ptrdiff_t          m_CellWidth;
  Lattice                 m_Cells;
  std::array<DepthMap, 2> m_Depths;
};

} // namespace topoflow::detail

#endif
