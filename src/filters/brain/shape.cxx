// SPDX-License-Identifier: Apache-2.0
#include "shape.h"

#include "image_operations.h"
#include "shape_table.h"
#include "vector3.h"

namespace itk::detail::brain
{
using topoflow::detail::AddScaled;
using topoflow::detail::Difference;
using topoflow::detail::Dot;

namespace
{
Position
Normalize(const Position & vector)
{
  Position unit{};
  AddScaled(unit, 1.0 / std::sqrt(Dot(vector, vector)), vector);
  return unit;
}

Field
MeasureShapeDistance()
{
  Frame frame{ { 3, { 2 * ShapeSize[0], ShapeSize[1], ShapeSize[2] }, { ShapeSpacing, ShapeSpacing, ShapeSpacing } } };
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    frame.origin[axis] = -ShapeSpacing * (frame.size[axis] - 1) / 2;
  }
  Mask mask(frame);
  ForEachVoxel(frame, [&](std::size_t index, const Point & point) {
    const auto bit = static_cast<int>(std::abs(frame.Locate(point)[0]) / ShapeSpacing);
    mask.values[index] = (ShapeRows[index / frame.size[0]] >> bit) & 1U;
  });
  const Context context;
  return Smooth(SignedDistance(Reframe(mask, frame.Padded(28.0)), context), 0.7 * ShapeSpacing, context);
}

const Field &
GetShapeDistance()
{
  static const Field distance = MeasureShapeDistance();
  return distance;
}

/** Each point is the farthest from those before it. */
std::vector<SurfacePoint>
SpreadEvenly(const std::vector<SurfacePoint> & points, std::size_t count)
{
  std::vector<SurfacePoint> chosen;
  std::vector<double>       gaps(points.size(), 1e9);
  while (chosen.size() < count)
  {
    chosen.push_back(points[std::max_element(gaps.begin(), gaps.end()) - gaps.begin()]);
    for (std::size_t index = 0; index < points.size(); ++index)
    {
      const Position gap = Difference(points[index].position, chosen.back().position);
      gaps[index] = std::min(gaps[index], Dot(gap, gap));
    }
  }
  return chosen;
}

std::vector<SurfacePoint>
SampleSurface(const Field & distance)
{
  std::vector<SurfacePoint> points;
  ForEachVoxel(distance.frame, [&](std::size_t index, const Point & point) {
    if (std::abs(distance.values[index]) < ShapeSpacing / 2)
    {
      SurfacePoint & sample = points.emplace_back();
      sample.normal = Normalize(MeasureGradient(distance, point));
      sample.position = distance.frame.Locate(point);
      AddScaled(sample.position, -distance.values[index], sample.normal);
    }
  });
  return SpreadEvenly(points, 1500);
}
} // namespace

const std::vector<SurfacePoint> &
GetShapeSurface()
{
  static const std::vector<SurfacePoint> surface = SampleSurface(GetShapeDistance());
  return surface;
}

double
GetShapeMilliliters()
{
  return ShapeMilliliters;
}

Position
Pose::Turn(const Position & vector) const
{
  Position turned{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    AddScaled(turned, vector[axis], axes[axis]);
  }
  return turned;
}

SurfacePoint
Pose::Stretch(const SurfacePoint & point) const
{
  const auto & [at, normal] = point;
  return { { at[0] * scales[0], at[1] * scales[1], at[2] * scales[2] },
           Normalize({ normal[0] / scales[0], normal[1] / scales[1], normal[2] / scales[2] }) };
}

SurfacePoint
Pose::Place(const SurfacePoint & point) const
{
  const SurfacePoint stretched = Stretch(point);
  SurfacePoint       placed{ Turn(stretched.position), Turn(stretched.normal) };
  AddScaled(placed.position, 1.0, center);
  return placed;
}

Position
Pose::Unplace(const Position & position) const
{
  const Position offset = Difference(position, center);
  return { Dot(offset, axes[0]) / scales[0], Dot(offset, axes[1]) / scales[1], Dot(offset, axes[2]) / scales[2] };
}

void
Pose::Rotate(const Position & axis)
{
  const double angle = std::sqrt(Dot(axis, axis));
  if (angle == 0.0)
  {
    return;
  }
  // Rodrigues' formula.
  const Position unit = Normalize(Turn(axis));
  for (Position & vector : axes)
  {
    Position turned{};
    AddScaled(turned, std::cos(angle), vector);
    AddScaled(turned, std::sin(angle), topoflow::detail::Cross(unit, vector));
    AddScaled(turned, (1.0 - std::cos(angle)) * Dot(unit, vector), unit);
    vector = turned;
  }
}

Field
DrawShape(const Pose & pose, const Frame & frame, const Context & context)
{
  const Field & distance = GetShapeDistance();
  const auto    scale = static_cast<float>(pose.GetScale());
  Field         coarse(frame.WithSpacing(ShapeSpacing).Padded(ShapeSpacing));
  ForEachVoxel(coarse.frame, [&](std::size_t index, const Point & point) {
    coarse.values[index] = scale * Interpolate(distance, pose.Unplace(coarse.frame.Locate(point)));
  });
  return Resample(coarse, frame, context);
}

Mask
DrawVault(const Pose & pose, const Frame & frame)
{
  Mask vault(frame);
  ForEachVoxel(frame, [&](std::size_t index, const Point & point) {
    const Position own = pose.Unplace(frame.Locate(point));
    vault.values[index] = IsAboveBase(own) || std::abs(own[0]) > 48.0;
  });
  return vault;
}
} // namespace itk::detail::brain
