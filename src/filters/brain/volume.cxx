// SPDX-License-Identifier: Apache-2.0
#include "volume.h"

#include "segmentation/smoothing.h"

namespace itk::detail::brain
{
namespace
{
/** In voxels. It keeps a spacing that a file has rounded from adding one. */
constexpr double Tolerance = 1e-3;
} // namespace

bool
Frame::Covers(const Position & position) const
{
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const double place = position[axis] - origin[axis] + spacing[axis] / 2;
    if (place < 0.0 || place > size[axis] * spacing[axis])
    {
      return false;
    }
  }
  return true;
}

Point
Frame::FindNearest(const Position & position) const
{
  Point point{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    point[axis] = std::lround(std::clamp((position[axis] - origin[axis]) / spacing[axis], 0.0, size[axis] - 1.0));
  }
  return point;
}

Frame
Frame::WithSpacing(double millimeters) const
{
  Frame result;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const double count = std::ceil(size[axis] * spacing[axis] / millimeters - Tolerance);
    result.size[axis] = static_cast<std::size_t>(count);
    result.spacing[axis] = millimeters;
    result.origin[axis] = origin[axis] + ((size[axis] - 1) * spacing[axis] - (count - 1) * millimeters) / 2;
  }
  return result;
}

Frame
Frame::Magnified(double factor) const
{
  Frame result = *this;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    result.spacing[axis] *= factor;
    result.origin[axis] *= factor;
  }
  return result;
}

Frame
Frame::Padded(double millimeters) const
{
  Frame result = *this;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const double count = std::ceil(millimeters / spacing[axis] - Tolerance);
    result.size[axis] += 2 * static_cast<std::size_t>(count);
    result.origin[axis] -= count * spacing[axis];
  }
  return result;
}

Frame
Frame::Within(const Frame & other) const
{
  Frame result = *this;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const double low = other.origin[axis] - other.spacing[axis] / 2 - origin[axis];
    const double high = low + other.size[axis] * other.spacing[axis];
    const double first = std::clamp(std::ceil(low / spacing[axis] - Tolerance), 0.0, size[axis] - 1.0);
    const double last = std::clamp(std::floor(high / spacing[axis] + Tolerance), first, size[axis] - 1.0);
    result.size[axis] = static_cast<std::size_t>(last - first) + 1;
    result.origin[axis] += first * spacing[axis];
  }
  return result;
}

float
Interpolate(const Field & field, const Position & position)
{
  const Frame &        frame = field.frame;
  const float *        corner = field.values.data();
  std::array<float, 3> shares{};
  Point                strides{};
  for (std::size_t axis = 0, stride = 1; axis < 3; stride *= frame.size[axis++])
  {
    const double place =
      std::clamp((position[axis] - frame.origin[axis]) / frame.spacing[axis], 0.0, frame.size[axis] - 1.0);
    const auto below = static_cast<std::size_t>(place);
    corner += below * stride;
    shares[axis] = static_cast<float>(place - below);
    strides[axis] = below + 1 < frame.size[axis] ? stride : 0;
  }
  const auto mix = [](float low, float high, float share) { return low + share * (high - low); };
  const auto row = [&](const float * at) { return mix(at[0], at[strides[0]], shares[0]); };
  const auto slice = [&](const float * at) { return mix(row(at), row(at + strides[1]), shares[1]); };
  return mix(slice(corner), slice(corner + strides[2]), shares[2]);
}

Position
MeasureGradient(const Field & field, const Point & point)
{
  const Frame & frame = field.frame;
  Position      gradient{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    Point low = point;
    Point high = point;
    low[axis] = std::max<std::ptrdiff_t>(point[axis] - 1, 0);
    high[axis] = std::min<std::ptrdiff_t>(point[axis] + 1, frame.size[axis] - 1);
    gradient[axis] = (field.values[frame.ToIndex(high)] - field.values[frame.ToIndex(low)]) /
                     (std::max<std::ptrdiff_t>(high[axis] - low[axis], 1) * frame.spacing[axis]);
  }
  return gradient;
}

Frame
FindBounds(const Mask & mask)
{
  Point first = mask.frame.ToPoint(mask.values.size() - 1);
  Point last{ -1, -1, -1 };
  ForEachVoxel(mask.frame, [&](std::size_t index, const Point & point) {
    for (std::size_t axis = 0; axis < 3 && mask.values[index] != 0; ++axis)
    {
      first[axis] = std::min(first[axis], point[axis]);
      last[axis] = std::max(last[axis], point[axis]);
    }
  });
  Frame bounds = mask.frame;
  if (last[0] >= 0)
  {
    bounds.origin = mask.frame.Locate(first);
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      bounds.size[axis] = last[axis] - first[axis] + 1;
    }
  }
  return bounds;
}

double
MeasureMilliliters(const Mask & mask)
{
  return std::count(mask.values.begin(), mask.values.end(), 1) * mask.frame.GetVoxelVolume() / 1000.0;
}

std::vector<float>
Select(const Field & field, const Mask & mask)
{
  std::vector<float> values;
  for (std::size_t index = 0; index < mask.values.size(); ++index)
  {
    if (mask.values[index] != 0)
    {
      values.push_back(field.values[index]);
    }
  }
  return values;
}

float
Quantile(std::vector<float> values, double share)
{
  return values.empty() ? 0.0F : topoflow::detail::GetQuantile(values, share);
}
} // namespace itk::detail::brain
