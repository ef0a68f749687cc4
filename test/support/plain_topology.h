// SPDX-License-Identifier: Apache-2.0
// Digital topology straight from the definitions, slow and sharing no code with the solvers.
#ifndef topoflow_test_plain_topology_h
#define topoflow_test_plain_topology_h

#include "topoflow/grid.h"
#include "topology/simple_point.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace topoflow::test
{

using detail::Connectivity;
using detail::Grid;
using detail::Point;

inline std::ptrdiff_t
CountAxes(const Point & step)
{
  return 3 - std::count(step.begin(), step.end(), 0);
}

/** The steps to the 26 neighbours or to the 6, in row-major order. */
inline std::vector<Point>
NeighborSteps(bool isFull)
{
  std::vector<Point> steps;
  for (int i = 0; i < 27; ++i)
  {
    const Point step{ i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1 };
    if (CountAxes(step) == 1 || (isFull && CountAxes(step) > 1))
    {
      steps.push_back(step);
    }
  }
  return steps;
}

/** Counts the components of `members` by breadth-first search. */
inline std::size_t
CountComponents(const Grid & grid, std::vector<bool> members, bool isFull)
{
  const std::vector<Point> steps = NeighborSteps(isFull);
  std::size_t              count = 0;
  std::vector<Point>       queue;
  for (std::size_t start = 0; start < members.size(); ++start)
  {
    if (!members[start])
    {
      continue;
    }
    ++count;
    members[start] = false;
    queue.assign(1, grid.ToPoint(start));
    for (std::size_t head = 0; head < queue.size(); ++head)
    {
      for (const Point & step : steps)
      {
        const Point next = detail::Add(queue[head], step);
        if (grid.Contains(next) && members[grid.ToIndex(next)])
        {
          members[grid.ToIndex(next)] = false;
          queue.push_back(next);
        }
      }
    }
  }
  return count;
}

/** Bertrand and Malandain's definition of a simple point: the 26-connected phase has one component among the 26
 * neighbours, and the 6-connected phase has one among the 18 that touches a face of the center. In 2D read 8 for 26 and
 * 18, and 4 for 6. A set of neighbours has one bit for each of NeighborSteps(true). */
class PlainSimplePointTest
{
public:
  explicit PlainSimplePointTest(unsigned int dimension)
  {
    const std::vector<Point> steps = NeighborSteps(true);
    for (std::size_t i = 0; i < steps.size(); ++i)
    {
      const std::uint32_t bit = dimension == 3 || steps[i][2] == 0 ? 1U << i : 0;
      for (std::ptrdiff_t reach = CountAxes(steps[i]); reach <= 3; ++reach)
      {
        m_Within[reach] |= bit;
      }
      for (std::size_t j = 0; j < steps.size(); ++j)
      {
        const Point step = detail::Subtract(steps[i], steps[j]);
        const bool  isNear = std::max({ std::abs(step[0]), std::abs(step[1]), std::abs(step[2]) }) == 1;
        m_FullAdjacency[j] |= isNear ? bit : 0;
        m_FaceAdjacency[j] |= isNear && CountAxes(step) == 1 ? bit : 0;
      }
    }
  }

  bool
  operator()(std::uint32_t object, Connectivity connectivity) const
  {
    const std::uint32_t full = connectivity == Connectivity::Full ? object : ~object;
    return IsOneComponent(~full & m_Within[2], m_Within[1], m_FaceAdjacency) &&
           IsOneComponent(full & m_Within[3], m_Within[3], m_FullAdjacency);
  }

private:
  using Adjacency = std::array<std::uint32_t, 26>;

  /** Whether exactly one component of `members` holds any of `starts`. */
  static bool
  IsOneComponent(std::uint32_t members, std::uint32_t starts, const Adjacency & adjacency)
  {
    starts &= members;
    std::uint32_t reached = starts & (~starts + 1);
    for (std::uint32_t front = reached; front != 0; reached |= front)
    {
      std::uint32_t next = 0;
      for (std::size_t i = 0; i < adjacency.size(); ++i)
      {
        next |= adjacency[i] * (front >> i & 1U);
      }
      front = next & members & ~reached;
    }
    return starts != 0 && (starts & ~reached) == 0;
  }

  /** The neighbours that differ from the center along at most so many axes. */
  std::array<std::uint32_t, 4> m_Within{};
  Adjacency                    m_FullAdjacency{};
  Adjacency                    m_FaceAdjacency{};
};

/** The alternating count of cells: of the closed cubes for full connectivity, else of the graph's squares and cubes. */
inline std::ptrdiff_t
CountEulerCharacteristic(const Grid & grid, const std::vector<bool> & members, bool isFull)
{
  std::ptrdiff_t characteristic = 0;
  for (std::size_t voxel = 0; voxel < members.size(); ++voxel)
  {
    const Point point = grid.ToPoint(voxel);
    for (int axes = 0; axes < 8; ++axes)
    {
      const int extent = (axes & 1) + (axes >> 1 & 1) + (axes >> 2);
      int       present = 0;
      for (int corner = 0; corner < 8; ++corner)
      {
        const Point other = detail::Add(point, { corner & 1, corner >> 1 & 1, corner >> 2 });
        present += (corner & ~axes) == 0 && grid.Contains(other) && members[grid.ToIndex(other)];
      }
      if (isFull ? present > 0 : present == 1 << extent)
      {
        characteristic += (isFull ? 3 - extent : extent) % 2 == 0 ? 1 : -1;
      }
    }
  }
  return characteristic;
}

/** The Betti numbers of the voxels whose index passes `isMember`. */
template <typename TPredicate>
std::array<std::size_t, 3>
PlainBettiNumbers(const Grid & grid, Connectivity connectivity, TPredicate isMember)
{
  const bool        isFull = connectivity == Connectivity::Full;
  const Grid        padded{ 3, { grid.size[0] + 2, grid.size[1] + 2, grid.size[2] + 2 } };
  std::vector<bool> object(padded.GetNumberOfVoxels());
  for (std::size_t voxel = 0; voxel < grid.GetNumberOfVoxels(); ++voxel)
  {
    object[padded.ToIndex(detail::Add(grid.ToPoint(voxel), { 1, 1, 1 }))] = isMember(voxel);
  }
  std::vector<bool> background = object;
  background.flip();
  const std::size_t components = CountComponents(padded, object, isFull);
  const std::size_t cavities = CountComponents(padded, background, !isFull) - 1;
  return { components, components + cavities - CountEulerCharacteristic(padded, object, isFull), cavities };
}

} // namespace topoflow::test

#endif
