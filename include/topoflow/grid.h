// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_grid_h
#define topoflow_grid_h

#include "topoflow/export.h"

#include <array>
#include <cstddef>
#include <cstdint>

namespace topoflow::detail
{
/** A position in voxels, or a step between two positions. */
using Point = std::array<std::ptrdiff_t, 3>;

/** For each axis of a grid, its direction in physical space. */
using AxisDirections = std::array<std::array<double, 3>, 3>;

constexpr AxisDirections StandardDirections{ { { 1.0, 0.0, 0.0 }, { 0.0, 1.0, 0.0 }, { 0.0, 0.0, 1.0 } } };

/** 0 is the background. */
using Label = std::uint32_t;

/** Which voxels of an object are joined. The background takes the other kind. */
enum class Connectivity : std::uint8_t
{
  Full, // 8 in 2D, 26 in 3D
  Face  // 4 in 2D, 6 in 3D
};

constexpr Connectivity
Dual(Connectivity connectivity)
{
  return connectivity == Connectivity::Full ? Connectivity::Face : Connectivity::Full;
}

/** Reads 8 or 4 in 2D, 26 or 6 in 3D, and 0 for the default. Throws std::invalid_argument for anything else. */
TopoFlow_EXPORT Connectivity
ParseConnectivity(unsigned int numberOfNeighbors, unsigned int dimension);

/** The shape of a flat buffer in which x runs fastest. A 2D grid has a size and a spacing of 1 along z. */
struct Grid
{
  unsigned int               dimension = 3;
  std::array<std::size_t, 3> size{ 1, 1, 1 };
  std::array<double, 3>      spacing{ 1.0, 1.0, 1.0 };

  std::size_t
  GetNumberOfVoxels() const
  {
    return size[0] * size[1] * size[2];
  }

  /** Lines along x. */
  std::size_t
  GetNumberOfRows() const
  {
    return size[1] * size[2];
  }

  double
  GetVoxelVolume() const
  {
    return spacing[0] * spacing[1] * spacing[2];
  }

  bool
  Contains(const Point & point) const
  {
    return static_cast<std::size_t>(point[0]) < size[0] && static_cast<std::size_t>(point[1]) < size[1] &&
           static_cast<std::size_t>(point[2]) < size[2];
  }

  /** The buffer index of a position, or the difference in index that a step makes. */
  std::ptrdiff_t
  ToIndex(const Point & point) const
  {
    return point[0] +
           static_cast<std::ptrdiff_t>(size[0]) * (point[1] + static_cast<std::ptrdiff_t>(size[1]) * point[2]);
  }

  Point
  ToPoint(std::size_t index) const
  {
    const std::size_t row = index / size[0];
    return { static_cast<std::ptrdiff_t>(index % size[0]),
             static_cast<std::ptrdiff_t>(row % size[1]),
             static_cast<std::ptrdiff_t>(row / size[1]) };
  }
};

inline Point
Add(const Point & point, const Point & step)
{
  return { point[0] + step[0], point[1] + step[1], point[2] + step[2] };
}

inline Point
Subtract(const Point & point, const Point & step)
{
  return { point[0] - step[0], point[1] - step[1], point[2] - step[2] };
}

/** The voxels of one row from which a step stays in the grid, and the row that it leads to. */
struct RowSpan
{
  std::size_t first = 0;
  std::size_t count = 0;
  std::size_t targetRow = 0;
};

inline RowSpan
GetRowSpan(const Grid & grid, const Point & rowStart, const Point & step)
{
  const Point target{ step[0] < 0 ? -step[0] : step[0], rowStart[1] + step[1], rowStart[2] + step[2] };
  if (!grid.Contains(target))
  {
    return {};
  }
  const auto sideways = static_cast<std::size_t>(target[0]);
  return { step[0] < 0 ? sideways : 0, grid.size[0] - sideways, target[1] + target[2] * grid.size[1] };
}
} // namespace topoflow::detail

#endif
