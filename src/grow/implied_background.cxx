// SPDX-License-Identifier: Apache-2.0
#include "grow/implied_background.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::grow
{
namespace
{
/** In voxels of the finest axis. */
constexpr double Smoothing = 1.0;
/** The share of the strokes, at either end of their tones, that may have strayed. */
constexpr double Strays = 0.05;
/** How far beyond the strokes' tones the background begins. It is up to twice that for a few voxels. */
constexpr float SmallestGap = 1.5F;
/** How many voxels a blurred edge may reach, and how far up such an edge the background begins. */
constexpr std::ptrdiff_t EdgeReach = 4;
constexpr float          EdgeLevel = 0.65F;

/** For each voxel, the distance of its tones from those of the strokes. */
Field
MeasureGaps(const Terrain & terrain, const std::vector<Stroke> & strokes, const Context & context)
{
  Field gaps(terrain.grid.GetNumberOfVoxels());
  for (const Field & tones : terrain.tones)
  {
    const Field        smooth = Smooth(terrain.grid, tones, Smoothing, context);
    std::vector<float> painted(strokes.size());
    std::transform(
      strokes.begin(), strokes.end(), painted.begin(), [&](const Stroke & stroke) { return smooth[stroke.voxel]; });
    const float lowest = GetQuantile(painted, Strays);
    const float highest = GetQuantile(painted, 1.0 - Strays);
    std::transform(smooth.begin(), smooth.end(), gaps.begin(), gaps.begin(), [=](float tone, float others) {
      const float gap = tone - std::clamp(tone, lowest, highest);
      return std::sqrt(others * others + gap * gap);
    });
  }
  std::for_each(strokes.begin(), strokes.end(), [&](const Stroke & stroke) { gaps[stroke.voxel] = 0.0F; });
  return gaps;
}

/** The structure's own blurred rim looks unlike it too, and is left to the cut. */
bool
IsClearlyUnlike(const Grid & grid, const Field & gaps, float smallestGap, const Point & point)
{
  const float own = gaps[grid.ToIndex(point)];
  bool        isClear = own > smallestGap;
  for (std::size_t axis = 0; axis < grid.dimension && isClear; ++axis)
  {
    for (std::ptrdiff_t step = -EdgeReach; step <= EdgeReach; ++step)
    {
      Point other = point;
      other[axis] += step;
      if (const double length = static_cast<double>(std::abs(step)) * grid.spacing[axis];
          length <= EdgeReach && grid.Contains(other))
      {
        const float gap = gaps[grid.ToIndex(other)];
        isClear = isClear && own >= EdgeLevel * gap && (length > 1.5 || gap > smallestGap);
      }
    }
  }
  return isClear;
}
} // namespace

std::vector<Stroke>
ImplyBackground(const Terrain & terrain, const std::vector<Stroke> & strokes, const Context & context)
{
  const Grid &        grid = terrain.grid;
  const Field         gaps = MeasureGaps(terrain, strokes, context);
  const float         smallestGap = SmallestGap * (1.0F + 1.0F / std::sqrt(static_cast<float>(strokes.size())));
  std::vector<Stroke> background;
  for (std::size_t first = 0; first < gaps.size(); first += grid.size[0])
  {
    for (Point point = grid.ToPoint(first); grid.Contains(point); ++point[0])
    {
      if (IsClearlyUnlike(grid, gaps, smallestGap, point))
      {
        background.push_back({ first + point[0], 0 });
      }
    }
    context.Poll();
  }
  return background;
}
} // namespace topoflow::detail::grow
