// SPDX-License-Identifier: Apache-2.0
#include "segmentation/normalized_image.h"

#include "segmentation/intensity_statistics.h"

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

  IntensityRange range;
  range.Add(image, context);
  for (const Quantizer & quantizer : range.MakeQuantizers())
  {
    m_IntensityUnit = std::max(m_IntensityUnit, quantizer.Decode(Quantizer::LargestCode) - quantizer.Decode(0));
  }
  const double factor = m_IntensityUnit > 0.0 ? 1.0 / m_IntensityUnit : 0.0;
  for (std::size_t channel = 0; channel < m_Planes.size(); ++channel)
  {
    Field & plane = m_Planes[channel];
    m_Orientation.Standardize(image.planes[channel], plane, context);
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
