// SPDX-License-Identifier: Apache-2.0
#include "topology/lattice.h"

#include <limits>
#include <stdexcept>
#include <string>

namespace topoflow::detail
{

Lattice::Lattice(const Grid & grid)
  : m_Grid(grid)
{
  // One strip of padding lies between two rows, and one row of it between two slices. A pattern
  // reaches one step back and two ahead.
  const std::size_t rowStride = (grid.size[0] / 8 + 1) * 8;
  const std::size_t sliceStride = rowStride * (grid.size[1] + 1);
  const std::size_t margin = (grid.dimension == 3 ? sliceStride : 0) + rowStride + 8;
  m_NumberOfSites = ((3 * margin + sliceStride * grid.size[2]) / 64 + 1) * 64;
  if (m_NumberOfSites > std::numeric_limits<Site>::max())
  {
    throw std::invalid_argument("An image of " + std::to_string(grid.GetNumberOfVoxels()) +
                                " voxels is too large for a topology-preserving cut, which indexes in 32 bits.");
  }
  m_RowStride = static_cast<Site>(rowStride);
  m_RowsPerSlice = static_cast<Site>(grid.size[1] + 1);
  m_InverseRowStride = 1.0 / m_RowStride;
  m_InverseRowsPerSlice = 1.0 / m_RowsPerSlice;
  m_Origin = static_cast<Site>(margin);
  for (std::ptrdiff_t position = 0; position < std::ptrdiff_t{ PatternSize }; ++position)
  {
    m_Offsets[position] = ToOffset({ position % 4 - 1, position / 4 % 4 - 1, position / 16 - 1 });
  }
}

} // namespace topoflow::detail
