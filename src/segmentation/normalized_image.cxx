// SPDX-License-Identifier: Apache-2.0
#include "segmentation/normalized_image.h"

#include "segmentation/intensity_statistics.h"
#include "segmentation/object_survey.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace topoflow::detail
{
namespace
{
/** The median of an even sample of the values that are not NaN. There must be one. */
float
EstimateMedian(const Field & field)
{
  constexpr std::size_t SampleSize = 50000;

  const std::size_t  stride = (field.size() / SampleSize) | 1U;
  std::vector<float> samples;
  std::size_t        seen = 0;
  for (const float value : field)
  {
    if (!std::isnan(value) && seen-- == 0)
    {
      samples.push_back(value);
      seen = stride - 1;
    }
  }
  return GetQuantile(samples, 0.5);
}

/** The third highest neighbour, with values times `sign`, or the voxel itself if that is lower or they are too few. */
float
GetSupport(const Grid & grid, const std::vector<Point> & steps, const Field & field, std::size_t voxel, float sign)
{
  const Point           point = grid.ToPoint(voxel);
  std::array<float, 26> values{};
  float *               end = values.data();
  for (const Point & step : steps)
  {
    if (grid.Contains(Add(point, step)) && !std::isnan(field[voxel + grid.ToIndex(step)]))
    {
      *end++ = sign * field[voxel + grid.ToIndex(step)];
    }
  }
  if (end - values.data() < 3)
  {
    return sign * field[voxel];
  }
  std::nth_element(values.data(), values.data() + 2, end, std::greater<>());
  return std::min(values[2], sign * field[voxel]);
}

/** Hot pixels lie beyond the range of the supported values by more than its width, and get their support instead. That
 * covers any number of them, and the line that one draws through a stack, but no object of 2 x 2 voxels. */
void
RemoveHotPixels(const Grid & grid, Field & field, const Context & context)
{
  const std::vector<Point> steps = GetNeighborSteps(grid, Connectivity::Full);
  float                    high = -std::numeric_limits<float>::infinity();
  float                    low = -high;
  std::vector<std::size_t> suspects;
  for (std::size_t voxel = 0; voxel < field.size(); ++voxel)
  {
    if (field[voxel] > high || field[voxel] < low)
    {
      suspects.push_back(voxel);
      high = std::max(high, GetSupport(grid, steps, field, voxel, 1.0F));
      low = std::min(low, -GetSupport(grid, steps, field, voxel, -1.0F));
    }
  }
  context.Poll();
  const float span = high - low;
  for (const std::size_t voxel : suspects)
  {
    if (span > 0.0F && (field[voxel] - high > span || low - field[voxel] > span))
    {
      const float sign = field[voxel] > high ? 1.0F : -1.0F;
      field[voxel] = sign * GetSupport(grid, steps, field, voxel, sign);
    }
  }
}

/** That of the widest channel. Throws as IntensityRange does. */
double
MeasureRange(const Channels & image, const Context & context)
{
  IntensityRange range;
  range.Add(image, context);
  double widest = 0.0;
  for (const Quantizer & quantizer : range.MakeQuantizers())
  {
    widest = std::max(widest, quantizer.Decode(Quantizer::LargestCode) - quantizer.Decode(0));
  }
  return widest;
}
} // namespace

NormalizedImage::NormalizedImage(const Channels & image, const AxisDirections & directions, const Context & context)
  : m_Orientation(image.grid, directions)
  , m_Grid(m_Orientation.GetStandardGrid())
  , m_LengthUnit(*std::min_element(m_Grid.spacing.begin(), m_Grid.spacing.begin() + m_Grid.dimension))
  , m_Planes(image.planes.size())
{
  for (std::size_t axis = 0; axis < m_Grid.dimension; ++axis)
  {
    // Rounded, so that the last digits of a change of unit are lost.
    m_Grid.spacing[axis] = std::round(m_Grid.spacing[axis] / m_LengthUnit * 1024.0) / 1024.0;
  }

  MeasureRange(image, context); // An infinite voxel is refused, and not taken for a hot pixel.
  Channels cleaned{ m_Grid, {} };
  for (std::size_t channel = 0; channel < m_Planes.size(); ++channel)
  {
    cleaned.planes.push_back(m_Orientation.Standardize(image.planes[channel], m_Planes[channel], context));
    RemoveHotPixels(m_Grid, m_Planes[channel], context);
  }
  m_IntensityUnit = MeasureRange(cleaned, context);
  const double factor = m_IntensityUnit > 0.0 ? 1.0 / m_IntensityUnit : 0.0;
  for (Field & plane : m_Planes)
  {
    std::transform(plane.begin(), plane.end(), plane.begin(), [factor, median = EstimateMedian(plane)](float value) {
      return std::isnan(value) ? 0.0F : static_cast<float>((value - median) * factor);
    });
  }
}

Field
NormalizedImage::Project(const Intensity & color) const
{
  const double length = std::sqrt(std::inner_product(color.begin(), color.end(), color.begin(), 0.0));
  Field        brightness(m_Grid.GetNumberOfVoxels());
  for (std::size_t channel = 0; channel < m_Planes.size(); ++channel)
  {
    const auto weight = static_cast<float>(color[channel] / length);
    std::transform(brightness.begin(),
                   brightness.end(),
                   m_Planes[channel].begin(),
                   brightness.begin(),
                   [weight](float sum, float value) { return sum + weight * value; });
  }
  return brightness;
}
} // namespace topoflow::detail
