// SPDX-License-Identifier: Apache-2.0
#include "topoflow/tracking.h"

#include "segmentation/object_survey.h"
#include "segmentation/normalized_image.h"
#include "topoflow/topology/betti_numbers.h"

#include <map>
#include <optional>
#include <stdexcept>

namespace topoflow::detail
{
namespace
{
using Planes = std::vector<Field>;

// In voxels of the finest axis.
constexpr double Smoothing = 1.0;
constexpr double Margin = 2.0;
// In radii of the object.
constexpr double WindowReach = 1.3;
constexpr double LongestShift = 1.5;
constexpr double CompactReach = 2.0;

/** The normalised correlation of one frame, in a window round an object, with the next frame at any shift. */
class Correlation
{
public:
  Correlation(const Grid & grid, const Planes & before, const Planes & after, const Ellipsoid & object)
    : m_Grid(grid)
    , m_Before(before)
    , m_After(after)
  {
    const Ellipsoid window(grid.dimension, object.GetCenter(), WindowReach * object.GetRadius() + Margin);
    window.ForEachVoxel(grid, 1.0, [this](std::size_t, const Point & point, float reach) {
      m_Window.emplace_back(point, std::sqrt(std::max(0.0F, 1.0F - reach * reach)));
    });
  }

  double
  At(const Point & shift)
  {
    const auto [entry, isNew] = m_Known.try_emplace(shift);
    return isNew ? entry->second = Compute(shift) : entry->second;
  }

private:
  [[nodiscard]] double
  Compute(const Point & shift) const
  {
    double covariance = 0.0;
    double varianceBefore = 0.0;
    double varianceAfter = 0.0;
    for (std::size_t channel = 0; channel < m_Before.size(); ++channel)
    {
      double total = std::numeric_limits<double>::min();
      double sumBefore = 0.0;
      double sumAfter = 0.0;
      for (const auto & [point, weight] : m_Window)
      {
        if (const Point moved = Add(point, shift); m_Grid.Contains(moved))
        {
          const double before = m_Before[channel][m_Grid.ToIndex(point)];
          const double after = m_After[channel][m_Grid.ToIndex(moved)];
          total += weight;
          sumBefore += weight * before;
          sumAfter += weight * after;
          covariance += weight * before * after;
          varianceBefore += weight * before * before;
          varianceAfter += weight * after * after;
        }
      }
      covariance -= sumBefore * sumAfter / total;
      varianceBefore -= sumBefore * sumBefore / total;
      varianceAfter -= sumAfter * sumAfter / total;
    }
    constexpr double Flat = 1e-12;
    return varianceBefore > Flat && varianceAfter > Flat ? covariance / std::sqrt(varianceBefore * varianceAfter) : 0.0;
  }

  const Grid &                         m_Grid;
  const Planes &                       m_Before;
  const Planes &                       m_After;
  std::vector<std::pair<Point, float>> m_Window;
  std::map<Point, double>              m_Known;
};

/** Climbs the correlation from no shift, so that the nearest likeness wins over a neighbour's. */
Point
FindNextCenter(const Grid & grid, const Planes & before, const Planes & after, const Ellipsoid & object)
{
  Correlation              correlation(grid, before, after, object);
  const std::vector<Point> steps = GetNeighborSteps(grid, Connectivity::Face);
  Point                    shift{};
  for (bool isRising = true; isRising;)
  {
    const Point from = shift;
    for (const Point & step : steps)
    {
      const Point next = Add(from, step);
      if (GetSeparation({}, ToPosition(grid, next)) <= LongestShift * object.GetRadius() + Margin &&
          correlation.At(next) > correlation.At(shift))
      {
        shift = next;
      }
    }
    isRising = shift != from;
  }

  // A parabola along each axis places the peak between voxels.
  Position center = Advance(object.GetCenter(), ToPosition(grid, shift), 1.0);
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
  {
    Point step{};
    step[axis] = 1;
    const double ahead = correlation.At(Add(shift, step));
    const double behind = correlation.At(Subtract(shift, step));
    const double bend = 2.0 * correlation.At(shift) - ahead - behind;
    const double offset = bend > 0.0 ? std::clamp(0.5 * (ahead - behind) / bend, -0.5, 0.5) : 0.0;
    const double last = static_cast<double>(grid.size[axis] - 1) * grid.spacing[axis];
    center[axis] = std::clamp(center[axis] + offset * grid.spacing[axis], 0.0, last);
  }
  return ToNearestPoint(grid, center);
}

/** Whether the piece is a ball that a seed can stand for. It sorts the voxels. */
bool
IsCompact(const Grid & grid, Piece & piece, Connectivity connectivity)
{
  std::sort(piece.voxels.begin(), piece.voxels.end());
  std::vector<Run> runs;
  double           farthest = 0.0;
  for (const std::size_t voxel : piece.voxels)
  {
    const Point point = grid.ToPoint(voxel);
    const auto  x = static_cast<std::uint32_t>(point[0]);
    runs.push_back({ x, x + 1, static_cast<std::uint32_t>(point[1]), static_cast<std::uint32_t>(point[2]) });
    farthest = std::max(farthest, GetSeparation(piece.shape.GetCenter(), ToPosition(grid, point)));
  }
  const std::size_t center = grid.ToIndex(ToNearestPoint(grid, piece.shape.GetCenter()));
  return farthest <= CompactReach * piece.shape.GetRadius() + Margin &&
         std::binary_search(piece.voxels.begin(), piece.voxels.end(), center) &&
         ComputeBettiNumbers(runs, connectivity) == BettiNumbers{ 1, 0, 0 };
}

void
PredictSeeds(const Grid &         grid,
             const Planes &       before,
             const Planes &       after,
             Connectivity         connectivity,
             std::vector<Label> & labels,
             const Context &      context)
{
  std::vector<Piece>                pieces = FindPieces(grid, labels.data(), connectivity, context);
  std::vector<std::optional<Point>> targets(pieces.size());
  const auto                        getCenter = [&](std::size_t index) {
    return grid.ToIndex(ToNearestPoint(grid, pieces[index].shape.GetCenter()));
  };
  context.ParallelFor(pieces.size(), [&](std::size_t index) {
    if (Piece & piece = pieces[index]; IsCompact(grid, piece, connectivity))
    {
      targets[index] = FindNextCenter(grid, before, after, piece.shape);
      std::for_each(piece.voxels.begin(), piece.voxels.end(), [&](std::size_t voxel) { labels[voxel] = 0; });
      labels[getCenter(index)] = piece.label;
    }
  });

  // A seed stays where it is if it would touch another object at its target.
  std::vector<Point> steps = GetNeighborSteps(grid, Connectivity::Full);
  steps.push_back({});
  for (std::size_t index = 0; index < pieces.size(); ++index)
  {
    if (const std::optional<Point> & target = targets[index])
    {
      labels[getCenter(index)] = 0;
      const bool isTaken = std::any_of(steps.begin(), steps.end(), [&](const Point & step) {
        return grid.Contains(Add(*target, step)) && labels[grid.ToIndex(Add(*target, step))] != 0;
      });
      labels[isTaken ? getCenter(index) : grid.ToIndex(*target)] = pieces[index].label;
    }
  }
}
} // namespace

void
SeedPredictor::Advance(const Channels &       frame,
                       const AxisDirections & directions,
                       Connectivity           connectivity,
                       Label *                labels,
                       const Context &        context)
{
  const NormalizedImage image(frame, directions, context);
  const Grid &          grid = image.GetGrid();
  Planes                planes;
  for (const Field & plane : image.GetPlanes())
  {
    planes.push_back(Smooth(grid, plane, Smoothing, context));
  }
  if (!m_Planes.empty())
  {
    if (grid.size != m_Grid.size || planes.size() != m_Planes.size())
    {
      throw std::invalid_argument("The frame differs from the one before in its size or its channels.");
    }
    std::vector<Label> standard;
    image.GetOrientation().Standardize(labels, standard, context);
    PredictSeeds(grid, m_Planes, planes, connectivity, standard, context);
    image.GetOrientation().Restore(standard.data(), labels, context);
  }
  m_Grid = grid;
  m_Planes = std::move(planes);
}
} // namespace topoflow::detail
