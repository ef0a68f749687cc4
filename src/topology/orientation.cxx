// SPDX-License-Identifier: Apache-2.0
#include "topology/orientation.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace topoflow::detail
{
namespace
{

std::size_t
FindNearestPhysicalAxis(const std::array<double, 3> & direction)
{
  const auto isShorter = [](double a, double b) { return std::abs(a) < std::abs(b); };
  return static_cast<std::size_t>(std::max_element(direction.begin(), direction.end(), isShorter) - direction.begin());
}

} // namespace

Orientation::Orientation(const Grid & grid, AxisDirections directions)
  : m_StandardGrid(grid)
{
  Point storedSigns{ 1, 1, 1 };
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
  {
    storedSigns[axis] = directions[axis][FindNearestPhysicalAxis(directions[axis])] < 0.0 ? -1 : 1;
    for (double & component : directions[axis])
    {
      component *= static_cast<double>(storedSigns[axis]);
    }
  }
  std::stable_sort(m_Axes.begin(), m_Axes.begin() + grid.dimension, [&](std::size_t a, std::size_t b) {
    return std::pair(FindNearestPhysicalAxis(directions[a]), directions[a]) <
           std::pair(FindNearestPhysicalAxis(directions[b]), directions[b]);
  });

  Point first{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const std::size_t stored = m_Axes[axis];
    m_StandardGrid.size[axis] = grid.size[stored];
    m_StandardGrid.spacing[axis] = grid.spacing[stored];
    m_Signs[axis] = storedSigns[stored];
    Point step{};
    step[stored] = m_Signs[axis];
    m_Strides[axis] = grid.ToIndex(step);
    first[stored] = m_Signs[axis] < 0 ? static_cast<std::ptrdiff_t>(grid.size[stored]) - 1 : 0;
  }
  m_First = grid.ToIndex(first);
}

bool
Orientation::IsStandard() const
{
  return std::is_sorted(m_Axes.begin(), m_Axes.end()) && m_Signs == Point{ 1, 1, 1 };
}

std::vector<GridEdge>
Orientation::Standardize(const std::vector<GridEdge> & edges) const
{
  // A neighborhood is symmetric, so it keeps its steps, and only their weights change places.
  std::vector<GridEdge> standard = edges;
  for (GridEdge & edge : standard)
  {
    Point stored{};
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      stored[m_Axes[axis]] = m_Signs[axis] * edge.step[axis];
    }
    for (const GridEdge & original : edges)
    {
      if (original.step == stored || original.step == Subtract({}, stored))
      {
        edge.weight = original.weight;
      }
    }
  }
  return standard;
}

} // namespace topoflow::detail
