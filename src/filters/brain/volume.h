// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_volume_h
#define topoflow_brain_volume_h

#include "itkTopoFlowCompatibility.h"
#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace itk::detail::brain
{
using topoflow::detail::Context;
using topoflow::detail::Grid;
using topoflow::detail::Point;

/** Millimetres along the axes of the scan, from its first voxel. */
using Position = std::array<double, 3>;

constexpr std::array<Point, 6> FaceSteps{
  { { -1, 0, 0 }, { 1, 0, 0 }, { 0, -1, 0 }, { 0, 1, 0 }, { 0, 0, -1 }, { 0, 0, 1 } }
};

/** A grid and the position of its first voxel. */
struct Frame : Grid
{
  Position origin{};

  [[nodiscard]] Position
  Locate(const Point & point) const
  {
    return { origin[0] + spacing[0] * point[0], origin[1] + spacing[1] * point[1], origin[2] + spacing[2] * point[2] };
  }

  /** Whether a position lies in the field of view. */
  [[nodiscard]] bool
  Covers(const Position & position) const;

  [[nodiscard]] Point
  FindNearest(const Position & position) const;

  /** The same field of view, with the same centre, in cubic voxels. */
  [[nodiscard]] Frame
  WithSpacing(double millimeters) const;

  /** The same voxels, with every length multiplied. */
  [[nodiscard]] Frame
  Magnified(double factor) const;

  /** More voxels on every side, `millimeters` deep or just over. */
  [[nodiscard]] Frame
  Padded(double millimeters) const;

  /** The voxels of this frame that lie in the field of view of another. */
  [[nodiscard]] Frame
  Within(const Frame & other) const;
};

/** An image as a plain value, so that only the files that run ITK's filters need its headers. */
template <typename TValue>
struct Volume
{
  explicit Volume(const Frame & voxels, TValue value = {})
    : frame(voxels)
    , values(voxels.GetNumberOfVoxels(), value)
  {}

  Volume(const Frame & voxels, std::vector<TValue> && content)
    : frame(voxels)
    , values(std::move(content))
  {}

  Frame               frame;
  std::vector<TValue> values;
};

using Field = Volume<float>;
/** 0 and 1. */
using Mask = Volume<std::uint8_t>;

/** Applies a function to volumes of one frame, voxel by voxel. */
template <typename TResult, typename TFunction, typename TFirst, typename... TOthers>
TResult
Map(TFunction function, const TFirst & first, const TOthers &... others)
{
  TResult result(first.frame);
  // Plain pointers, since a store to a mask could otherwise alias the vectors and keep the loop from vectorising.
  [&function, count = result.values.size(), output = result.values.data()](const auto *... inputs) {
    for (std::size_t index = 0; index < count; ++index)
    {
      output[index] = function(inputs[index]...);
    }
  }(first.values.data(), others.values.data()...);
  return result;
}

/** Calls `visit(index, point)` for every voxel. */
template <typename TVisitor>
void
ForEachVoxel(const Grid & grid, TVisitor visit)
{
  std::size_t index = 0;
  for (std::size_t row = 0; row < grid.GetNumberOfRows(); ++row)
  {
    Point point = grid.ToPoint(index);
    for (const std::size_t end = index + grid.size[0]; index < end; ++index, ++point[0])
    {
      visit(index, point);
    }
  }
}

/** Crops and pads a volume to a frame whose voxels line up with its own. */
template <typename TValue>
Volume<TValue>
Reframe(const Volume<TValue> & volume, const Frame & frame, typename std::vector<TValue>::value_type padding = {})
{
  Point shift{};
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    shift[axis] = std::lround((frame.origin[axis] - volume.frame.origin[axis]) / frame.spacing[axis]);
  }
  const auto first = std::max<std::ptrdiff_t>(-shift[0], 0);
  const auto end =
    std::min(static_cast<std::ptrdiff_t>(frame.size[0]), static_cast<std::ptrdiff_t>(volume.frame.size[0]) - shift[0]);

  Volume<TValue> result(frame, padding);
  for (std::size_t row = 0; row < frame.GetNumberOfRows() && first < end; ++row)
  {
    const Point target = frame.ToPoint(row * frame.size[0] + first);
    const Point source = topoflow::detail::Add(target, shift);
    if (volume.frame.Contains(source))
    {
      std::copy_n(&volume.values[volume.frame.ToIndex(source)], end - first, &result.values[frame.ToIndex(target)]);
    }
  }
  return result;
}

inline Mask
Below(const Field & field, double level)
{
  return Map<Mask>([bound = static_cast<float>(level)](float value) { return value < bound; }, field);
}

inline Field
Shift(const Field & field, double amount)
{
  return Map<Field>([term = static_cast<float>(amount)](float value) { return value + term; }, field);
}

/** Linear. Beyond the field of view, the nearest voxel stands in. */
float
Interpolate(const Field & field, const Position & position);

/** Per millimetre, by central differences. */
Position
MeasureGradient(const Field & field, const Point & point);

/** The smallest frame round the foreground. An empty mask keeps its own. */
Frame
FindBounds(const Mask & mask);

double
MeasureMilliliters(const Mask & mask);

/** The values inside the mask. */
std::vector<float>
Select(const Field & field, const Mask & mask);

/** The value that this share of the values lies below, or 0 if there are none. */
float
Quantile(std::vector<float> values, double share);
} // namespace itk::detail::brain

#endif
