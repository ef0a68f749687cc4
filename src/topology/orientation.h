// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_orientation_h
#define topoflow_topology_orientation_h

#include "maxflow/grid_energy.h"
#include "topoflow/context.h"

#include <array>
#include <cstddef>
#include <vector>

namespace topoflow::detail
{

/** The flips and the permutation that bring a grid's axes closest to the physical ones.
 *
 * A topology-preserving search breaks ties by the order of the voxels. Run in this standard order, it gives the same
 * result in physical space however the image is stored. */
class Orientation
{
public:
  Orientation(const Grid & grid, AxisDirections directions);

  [[nodiscard]] bool
  IsStandard() const;

  [[nodiscard]] const Grid &
  GetStandardGrid() const
  {
    return m_StandardGrid;
  }

  [[nodiscard]] std::vector<GridEdge>
  Standardize(const std::vector<GridEdge> & edges) const;

  /** Copies an optional buffer to `storage` in standard order, and returns the copy. */
  template <typename TValue>
  const TValue *
  Standardize(const TValue * values, std::vector<TValue> & storage, const Context & context) const
  {
    if (values == nullptr)
    {
      return nullptr;
    }
    storage.resize(m_StandardGrid.GetNumberOfVoxels());
    ForEachVoxel(context, [values, copy = storage.data()](std::size_t standard, std::ptrdiff_t stored) {
      copy[standard] = values[stored];
    });
    return storage.data();
  }

  /** Where a point of the standard grid is stored. */
  [[nodiscard]] std::size_t
  ToStoredIndex(const Point & point) const
  {
    return m_First + point[0] * m_Strides[0] + point[1] * m_Strides[1] + point[2] * m_Strides[2];
  }

  /** Where a point of the stored grid lies in the standard one. */
  [[nodiscard]] Point
  ToStandardPoint(const Point & stored) const
  {
    Point point{};
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      const auto last = static_cast<std::ptrdiff_t>(m_StandardGrid.size[axis]) - 1;
      point[axis] = m_Signs[axis] > 0 ? stored[m_Axes[axis]] : last - stored[m_Axes[axis]];
    }
    return point;
  }

  /** The reverse of Standardize. */
  template <typename TValue>
  void
  Restore(const TValue * copy, TValue * values, const Context & context) const
  {
    ForEachVoxel(context,
                 [values, copy](std::size_t standard, std::ptrdiff_t stored) { values[stored] = copy[standard]; });
  }

private:
  template <typename TVisitor>
  void
  ForEachVoxel(const Context & context, TVisitor visit) const
  {
    context.ParallelRanges(m_StandardGrid.GetNumberOfRows(), 1024, [&](std::size_t begin, std::size_t end) {
      const std::size_t    width = m_StandardGrid.size[0];
      const std::ptrdiff_t stride = m_Strides[0];
      const TVisitor       visitor = visit;
      for (std::size_t row = begin; row < end; ++row)
      {
        const Point    start = m_StandardGrid.ToPoint(row * width);
        std::ptrdiff_t stored = m_First + start[1] * m_Strides[1] + start[2] * m_Strides[2];
        for (std::size_t x = 0; x < width; ++x, stored += stride)
        {
          visitor(row * width + x, stored);
        }
      }
    });
  }

  Grid m_StandardGrid;
  /** For each standard axis: the stored one, its sign, and the stride in the stored buffer. */
  std::array<std::size_t, 3> m_Axes{ 0, 1, 2 };
  Point                      m_Signs{ 1, 1, 1 };
  Point                      m_Strides{};
  /** The stored index of the first voxel in standard order. */
  std::ptrdiff_t m_First = 0;
};

} // namespace topoflow::detail

#endif
