// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_slabs_h
#define topoflow_maxflow_slabs_h

#include "topoflow/grid.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace topoflow::detail
{
/** Consecutive whole layers of a grid, as a range of rows. A layer is a slice in 3D and a row in 2D. */
struct Slab
{
  std::size_t beginRow;
  std::size_t endRow;
};

inline std::size_t
GetRowsPerLayer(const Grid & grid)
{
  return grid.size[2] > 1 ? grid.size[1] : 1;
}

/** How many rows at either end of a slab have edges that leave it. */
inline std::size_t
GetSeamDepth(const Grid & grid, const Slab & slab)
{
  return std::min(slab.endRow - slab.beginRow, std::max<std::size_t>(GetRowsPerLayer(grid), 2));
}

/** In layers. One seam's edges must not reach the next seam's. */
constexpr std::size_t ThinnestSlab = 8;

/** Up to `count` slabs of equal thickness. */
inline std::vector<Slab>
SplitIntoSlabs(const Grid & grid, std::size_t count)
{
  const std::size_t rowsPerLayer = GetRowsPerLayer(grid);
  const std::size_t layers = grid.GetNumberOfRows() / rowsPerLayer;
  std::vector<Slab> slabs(std::clamp<std::size_t>(layers / ThinnestSlab, 1, count));
  for (std::size_t i = 0; i < slabs.size(); ++i)
  {
    slabs[i] = { layers * i / slabs.size() * rowsPerLayer, layers * (i + 1) / slabs.size() * rowsPerLayer };
  }
  return slabs;
}

/** Up to `count` slabs that hold about equal shares of the `voxels`, which are sorted indices. */
inline std::vector<Slab>
SplitIntoSlabs(const Grid & grid, std::size_t count, const std::vector<std::uint32_t> & voxels)
{
  const std::size_t rowsPerLayer = GetRowsPerLayer(grid);
  const std::size_t fewestRows = ThinnestSlab * rowsPerLayer;
  std::vector<Slab> slabs = SplitIntoSlabs(grid, count);
  for (std::size_t i = 1; i < slabs.size() && !voxels.empty(); ++i)
  {
    const std::size_t layer = voxels[voxels.size() * i / slabs.size()] / grid.size[0] / rowsPerLayer;
    slabs[i].beginRow = std::clamp(layer * rowsPerLayer,
                                   slabs[i - 1].beginRow + fewestRows,
                                   grid.GetNumberOfRows() - (slabs.size() - i) * fewestRows);
    slabs[i - 1].endRow = slabs[i].beginRow;
  }
  return slabs;
}
} // namespace topoflow::detail

#endif
