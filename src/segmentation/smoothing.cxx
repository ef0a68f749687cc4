// SPDX-License-Identifier: Apache-2.0
#include "segmentation/smoothing.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace topoflow::detail
{
namespace
{
/** The weights from the centre outward. */
std::vector<float>
MakeKernel(double sigma)
{
  std::vector<float> weights(static_cast<std::size_t>(std::ceil(2.5 * sigma)) + 1);
  for (std::size_t offset = 0; offset < weights.size(); ++offset)
  {
    weights[offset] = static_cast<float>(std::exp(-0.5 * std::pow(offset / sigma, 2)));
  }
  const float sum = 2.0F * std::accumulate(weights.begin(), weights.end(), 0.0F) - weights.front();
  for (float & weight : weights)
  {
    weight /= sum;
  }
  return weights;
}

/** `getRow` gives the input row that lies so many steps along the axis. */
template <typename TGetRow>
void
ConvolveRow(const std::vector<float> & weights, TGetRow getRow, std::size_t width, float * output)
{
  const float * const center = getRow(0);
  std::transform(center, center + width, output, [weight = weights.front()](float value) { return weight * value; });
  for (std::ptrdiff_t offset = 1; offset < static_cast<std::ptrdiff_t>(weights.size()); ++offset)
  {
    const float * const before = getRow(-offset);
    const float * const after = getRow(offset);
    const float         weight = weights[offset];
    for (std::size_t x = 0; x < width; ++x)
    {
      output[x] += weight * (before[x] + after[x]);
    }
  }
}

void
SmoothAxis(const Grid &    grid,
           unsigned int    axis,
           double          sigma,
           const Field &   input,
           Field &         output,
           const Context & context)
{
  const std::vector<float> weights = MakeKernel(sigma / grid.spacing[axis]);
  const std::size_t        width = grid.size[0];
  context.ParallelRanges(grid.GetNumberOfRows(), 64, [&](std::size_t begin, std::size_t end) {
    const std::size_t  margin = weights.size();
    std::vector<float> padded(axis == 0 ? width + 2 * margin : 0);
    for (std::size_t first = begin * width; first < end * width; first += width)
    {
      if (axis == 0)
      {
        std::fill_n(padded.data(), margin, input[first]);
        std::copy_n(&input[first], width, &padded[margin]);
        std::fill_n(&padded[margin + width], margin, input[first + width - 1]);
        ConvolveRow(
          weights, [&](std::ptrdiff_t offset) { return &padded[margin] + offset; }, width, &output[first]);
        continue;
      }
      const Point start = grid.ToPoint(first);
      const auto  getRow = [&](std::ptrdiff_t offset) {
        Point point = start;
        point[axis] = std::clamp<std::ptrdiff_t>(point[axis] + offset, 0, grid.size[axis] - 1);
        return &input[grid.ToIndex(point)];
      };
      ConvolveRow(weights, getRow, width, &output[first]);
    }
  });
}
} // namespace

Field
Smooth(const Grid & grid, const Field & field, double sigma, const Context & context)
{
  Field result(field.size());
  Field other(field.size());
  SmoothAxis(grid, 0, sigma, field, result, context);
  for (unsigned int axis = 1; axis < grid.dimension; ++axis)
  {
    SmoothAxis(grid, axis, sigma, result, other, context);
    result.swap(other);
  }
  return result;
}

float
GetQuantile(std::vector<float> & samples, double share)
{
  const auto quantile = samples.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(samples.size() - 1));
  std::nth_element(samples.begin(), quantile, samples.end());
  return *quantile;
}

NoiseMeter::NoiseMeter(const Grid & grid, const Field & field)
  : m_Field(&field)
{
  Point step{};
  step[std::min_element(grid.spacing.begin(), grid.spacing.begin() + grid.dimension) - grid.spacing.begin()] = 1;
  m_Stride = grid.ToIndex(step);
}

void
NoiseMeter::Add(std::size_t voxel)
{
  const Field & field = *m_Field;
  if (voxel >= m_Stride && voxel + m_Stride < field.size())
  {
    m_Sum += std::abs(2.0F * field[voxel] - field[voxel - m_Stride] - field[voxel + m_Stride]);
    ++m_Count;
  }
}

double
NoiseMeter::GetNoise() const
{
  // The mean size of a second difference of Gaussian noise: √6 · √(2/π).
  constexpr double Gain = 1.954;
  return m_Count > 0 ? m_Sum / (Gain * static_cast<double>(m_Count)) : 0.0;
}
} // namespace topoflow::detail
