// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_lattice_h
#define topoflow_topology_lattice_h

#include "numerics.h"
#include "topoflow/grid.h"
#include "topology/simple_point.h"

#include <array>
#include <cstddef>
#include <cstdint>

namespace topoflow::detail
{

/** A voxel's index in a Lattice. */
using Site = std::uint32_t;

/** A Grid in row-major order with padding all round, so that every voxel has all its neighbours.
 *
 * Each row starts at a multiple of 8, which is a whole byte of a BitVolume. */
class Lattice
{
public:
  /** Throws std::invalid_argument if the sites do not fit 32 bits. */
  explicit Lattice(const Grid & grid);

  [[nodiscard]] const Grid &
  GetGrid() const
  {
    return m_Grid;
  }

  /** Padding included; a multiple of 64. */
  [[nodiscard]] std::size_t
  GetNumberOfSites() const
  {
    return m_NumberOfSites;
  }

  [[nodiscard]] Site
  GetRowStride() const
  {
    return m_RowStride;
  }

  /** 0 in 2D. */
  [[nodiscard]] Site
  GetSliceStride() const
  {
    return m_Grid.dimension == 3 ? m_RowStride * m_RowsPerSlice : 0;
  }

  /** What to add to a site, modulo 2^32, to take a step. */
  [[nodiscard]] Site
  ToOffset(const Point & step) const
  {
    return static_cast<Site>(step[0] + m_RowStride * (step[1] + m_RowsPerSlice * step[2]));
  }

  [[nodiscard]] Site
  ToSite(const Point & point) const
  {
    return m_Origin + ToOffset(point);
  }

  /** The site of a voxel that is given by its index in the grid. */
  [[nodiscard]] Site
  ToSite(std::size_t voxel) const
  {
    const auto width = static_cast<Site>(m_Grid.size[0]);
    return GetRowStart(static_cast<Site>(voxel) / width) + static_cast<Site>(voxel) % width;
  }

  [[nodiscard]] Site
  GetRowStart(std::size_t row) const
  {
    return m_Origin + m_RowStride * (static_cast<Site>(row) + static_cast<Site>(row) / (m_RowsPerSlice - 1));
  }

  [[nodiscard]] Point
  ToPoint(Site site) const
  {
    // Exact for 32 bits, and much quicker than two divisions.
    const std::ptrdiff_t index = site - m_Origin;
    const auto           row = static_cast<std::ptrdiff_t>((static_cast<double>(index) + 0.5) * m_InverseRowStride);
    const auto           slice = static_cast<std::ptrdiff_t>((static_cast<double>(row) + 0.5) * m_InverseRowsPerSlice);
    return { index - row * m_RowStride, row - slice * m_RowsPerSlice, slice };
  }

  [[nodiscard]] std::size_t
  ToVoxel(Site site) const
  {
    return static_cast<std::size_t>(m_Grid.ToIndex(ToPoint(site)));
  }

  /** Visits the sites that `pattern` marks round `center`. */
  template <typename TVisitor>
  void
  ForEachNeighbor(Site center, Pattern pattern, TVisitor visit) const
  {
    for (; pattern != 0; pattern &= pattern - 1)
    {
      visit(GetNeighbor(center, FindLowestBit(pattern)));
    }
  }

  [[nodiscard]] Site
  GetNeighbor(Site center, unsigned int position) const
  {
    return center + m_Offsets[position];
  }

private:
  Grid                          m_Grid;
  Site                          m_RowStride = 0;
  Site                          m_RowsPerSlice = 0;
  double                        m_InverseRowStride = 0.0;
  double                        m_InverseRowsPerSlice = 0.0;
  Site                          m_Origin = 0;
  std::size_t                   m_NumberOfSites = 0;
  std::array<Site, PatternSize> m_Offsets{};
};

} // namespace topoflow::detail

#endif
