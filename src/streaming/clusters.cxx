// SPDX-License-Identifier: Apache-2.0
#include "streaming/clusters.h"

#include "large_buffer.h"

#include <cmath>
#include <limits>

namespace topoflow::detail::streaming
{
namespace
{
/** A voxel at just the radius is within it, however the spacing was rounded. */
constexpr double Tolerance = 1e-6;

std::size_t
CountStepsWithin(const Grid & grid, std::size_t axis, double radius)
{
  const double steps = radius * (1.0 + Tolerance) / grid.spacing[axis];
  return static_cast<std::size_t>(std::min(steps, static_cast<double>(grid.size[axis] - 1)));
}

void
Merge(Box box, std::vector<Box> & clusters)
{
  for (std::size_t i = clusters.size(); i-- > 0;)
  {
    if (clusters[i].Contains(box))
    {
      return;
    }
    if (!Intersect(clusters[i], box).IsEmpty())
    {
      box = Enclose(box, clusters[i]);
      clusters[i] = clusters.back();
      clusters.pop_back();
      i = clusters.size();
    }
  }
  clusters.push_back(box);
}

void
Relax(const float * from, float toll, std::size_t count, float * to)
{
  std::transform(from, from + count, to, to, [toll](float there, float here) { return std::min(here, there + toll); });
}

/** One axis of the separable distance transform, with squared distances in units of the radius. It looks no farther
 * than that. */
LargeBuffer<float>
Spread(const LargeBuffer<float> & squares, const Grid & grid, std::size_t axis, double radius, const Context & context)
{
  LargeBuffer<float> spread(squares.size());
  const std::size_t  width = grid.size[0];
  const auto         steps = static_cast<std::ptrdiff_t>(CountStepsWithin(grid, axis, radius));
  context.ParallelRanges(grid.GetNumberOfRows(), 64, [&](std::size_t begin, std::size_t end) {
    std::fill(spread.data() + begin * width, spread.data() + end * width, std::numeric_limits<float>::infinity());
    for (std::size_t row = begin; row < end; ++row)
    {
      const Point start = grid.ToPoint(row * width);
      Point       step{};
      for (step[axis] = -steps; step[axis] <= steps; ++step[axis])
      {
        const double length = static_cast<double>(step[axis]) * grid.spacing[axis] / radius;
        if (const RowSpan span = GetRowSpan(grid, start, step); span.count > 0)
        {
          const std::size_t first = row * width + span.first;
          Relax(&squares[first + grid.ToIndex(step)], static_cast<float>(length * length), span.count, &spread[first]);
        }
      }
    }
  });
  return spread;
}
} // namespace

ClusterFinder::ClusterFinder(const Grid & grid, const std::vector<GridEdge> & edges, double radius)
  : m_Whole(GetBox(grid))
{
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    m_Margin[axis] = static_cast<std::ptrdiff_t>(CountStepsWithin(grid, axis, radius)) + GetReach(edges);
  }
}

void
ClusterFinder::Add(const Box & box, const std::uint8_t * occupied)
{
  std::vector<Box> found;
  ForEachRun(box, occupied, [&](const Point & start, std::size_t length, std::uint8_t) {
    Merge(Grow(GetRun(start, length), m_Margin, m_Whole), found);
  });
  for (const Box & cluster : found)
  {
    Merge(cluster, m_Clusters);
  }
}

std::vector<std::uint8_t>
FindDistantVoxels(const Grid & grid, const Label * labels, double radius, const Context & context)
{
  LargeBuffer<float> squares(grid.GetNumberOfVoxels());
  std::transform(labels, labels + squares.size(), squares.begin(), [](Label label) {
    return label != 0 ? 0.0F : std::numeric_limits<float>::infinity();
  });
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
  {
    squares = Spread(squares, grid, axis, radius, context);
  }
  std::vector<std::uint8_t> distant(squares.size());
  std::transform(squares.begin(), squares.end(), distant.begin(), [](float square) {
    return square > static_cast<float>(1.0 + 2.0 * Tolerance);
  });
  return distant;
}
} // namespace topoflow::detail::streaming
