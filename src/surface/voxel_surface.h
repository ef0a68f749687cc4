// SPDX-License-Identifier: Apache-2.0
//
// The boundary of each label of an image, as a triangle mesh with exactly the topology of the voxels.
//
// This is marching cubes with a table that respects the connectivity (cell_triangles.h). Everything outside the image
// is background, and so are the other labels. For each label:
// - the mesh is closed, manifold and oriented outward, and shares no vertex with another label's;
// - it has one shell for each component and each cavity, and its Euler number is 2 (components - handles + cavities);
// - there is one vertex on each grid edge that leaves the label, so the mesh encloses the centres of the label's
//   voxels and no others, wherever on those edges the vertices lie.
//
// Time is linear in the voxels, and memory in the size of the mesh.
#ifndef topoflow_surface_voxel_surface_h
#define topoflow_surface_voxel_surface_h

#include "topoflow/context.h"
#include "topoflow/grid.h"
#include "vector3.h"

#include <array>
#include <cstdint>
#include <vector>

namespace topoflow::detail
{
/** A point on the grid edge from the centre of a voxel of the label to that of a neighbour outside it. */
struct SurfaceVertex
{
  std::array<int, 3> voxel;
  Label              label;
  std::uint8_t       axis;
  std::int8_t        step;       ///< +1 or -1: which way the neighbour lies along the axis.
  bool               facesLabel; ///< The neighbour has another label, whose own vertex is on this edge too.
  float              position;   ///< Strictly between 0, the voxel's centre, and 1, the neighbour's.

  /** In continuous voxel indices. */
  [[nodiscard]] Vector3
  GetPoint() const
  {
    Vector3 point{ static_cast<double>(voxel[0]), static_cast<double>(voxel[1]), static_cast<double>(voxel[2]) };
    point[axis] += step * static_cast<double>(position);
    return point;
  }
};

struct VoxelSurface
{
  using Triangle = std::array<std::uint32_t, 3>;

  std::vector<SurfaceVertex> vertices;
  std::vector<Triangle>      triangles; ///< Sorted by label, and counter-clockwise when seen from outside.

  [[nodiscard]] std::vector<Vector3>
  GetPoints() const;

  /** At each vertex, with the vertices moved to `points`: weighted by area, and not of unit length. */
  [[nodiscard]] std::vector<Vector3>
  SumNormals(const std::vector<Vector3> & points) const;
};

/** Meshes `labels` with every vertex halfway along its edge.
 * `connectivity`, 26 or 6, is that of the labels. */
VoxelSurface
ExtractVoxelSurface(const Label * labels, const Grid & grid, unsigned connectivity, const Context & context);
} // namespace topoflow::detail

#endif
