// SPDX-License-Identifier: Apache-2.0
#include "grow/terrain.h"

#include "grow/potts_energy.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace topoflow::detail::grow
{
namespace
{
constexpr std::size_t SampleSize = 1 << 13;
constexpr std::size_t Grain = 1 << 15;
/** The share of the voxels that lie below the floor, and above the top. */
constexpr double Outliers = 0.002;
/** As a share of the way from the floor to the top: where the root becomes linear. */
constexpr float Knee = 0.03F;
/** The least unit of tone, on the same scale. It serves images without noise. */
constexpr float SmallestUnit = 0.002F;
/** A channel whose unit is larger than this is noisy. */
constexpr float LargestUnit = 0.03F;
// In voxels of the finest axis.
constexpr double Denoising = 0.9;
constexpr double LargestDenoising = 3.0;
constexpr double Smoothing = 0.6;
/** The slope, in tones, at which the price of border has fallen halfway, and the price at any edge. */
constexpr double EdgeSlope = 3.0;
constexpr float  SmallestFactor = 0.13F;

std::vector<std::size_t>
FindGaps(const Orientation & orientation, const Channels & stored, const Context & context)
{
  const float * const      plane = stored.planes.front();
  const auto               isGap = [](float value) { return std::isnan(value); };
  std::vector<std::size_t> gaps;
  if (std::any_of(plane, plane + stored.grid.GetNumberOfVoxels(), isGap))
  {
    Field standard;
    orientation.Standardize(plane, standard, context);
    for (auto at = standard.begin(); (at = std::find_if(at, standard.end(), isGap)) != standard.end(); ++at)
    {
      gaps.push_back(at - standard.begin());
    }
  }
  return gaps;
}

/** The median difference between neighbours along the finest axis. Padding, which lies on the floor, does not count. */
float
MeasureUnit(const Grid & grid, const Field & roots)
{
  Point step{};
  step[std::min_element(grid.spacing.begin(), grid.spacing.begin() + grid.dimension) - grid.spacing.begin()] = 1;
  const std::size_t  offset = grid.ToIndex(step);
  const std::size_t  stride = GetSampleStride(grid, SampleSize);
  std::vector<float> differences{ 0.0F };
  for (std::size_t voxel = 0; voxel + offset < roots.size(); voxel += stride)
  {
    if (roots[voxel] != 0.0F)
    {
      differences.push_back(std::abs(roots[voxel + offset] - roots[voxel]));
    }
  }
  return std::max(SmallestUnit, GetQuantile(differences, 0.5));
}

/** 0 at the floor and nearly 1 at the top. */
Field
TakeRoots(const Terrain & terrain, const Field & plane, const Context & context)
{
  std::vector<float> sample;
  const std::size_t  stride = GetSampleStride(terrain.grid, SampleSize);
  for (std::size_t voxel = 0; voxel < plane.size(); voxel += stride)
  {
    sample.push_back(plane[voxel]);
  }
  const float floor = GetQuantile(sample, Outliers);
  float       span = GetQuantile(sample, 1.0 - Outliers) - floor;
  if (span == 0.0F)
  {
    const auto [lowest, highest] = std::minmax_element(plane.begin(), plane.end());
    span = *highest > *lowest ? *highest - *lowest : 1.0F;
  }

  Field roots(plane.size());
  context.ParallelRanges(plane.size(), Grain, [&](std::size_t begin, std::size_t end) {
    std::transform(plane.data() + begin, plane.data() + end, &roots[begin], [floor, span](float value) {
      return std::copysign(std::sqrt(std::abs(value - floor) / span + Knee) - std::sqrt(Knee), value - floor);
    });
  });
  std::for_each(terrain.gaps.begin(), terrain.gaps.end(), [&](std::size_t voxel) { roots[voxel] = 0.0F; });
  return roots;
}

Field
MakeTones(const Terrain & terrain, const Field & plane, std::size_t channels, const Context & context)
{
  Field tones = TakeRoots(terrain, plane, context);
  float unit = MeasureUnit(terrain.grid, tones);
  // Noise lengthens every path, until an edge on the way no longer counts.
  if (unit > LargestUnit)
  {
    const double sigma = std::min(LargestDenoising, Denoising * std::sqrt(unit / LargestUnit - 1.0));
    tones = TakeRoots(terrain, Smooth(terrain.grid, plane, sigma, context), context);
    unit = MeasureUnit(terrain.grid, tones);
  }
  const float scale = 1.0F / (unit * std::sqrt(static_cast<float>(channels)));
  std::transform(tones.begin(), tones.end(), tones.begin(), [scale](float root) { return scale * root; });
  return tones;
}

/** The squared slope of a voxel is the mean of those to its neighbours on either side, summed over the axes. */
void
ComputeFactors(const Terrain & terrain, std::size_t row, float * factors)
{
  const Grid &      grid = terrain.grid;
  const std::size_t first = row * grid.size[0];
  std::fill_n(factors, grid.size[0], 0.0F);
  for (std::size_t arc = 0; arc < std::size_t{ 2 } * grid.dimension; ++arc)
  {
    Point step{};
    step[arc / 2] = arc % 2 == 0 ? 1 : -1;
    const RowSpan        span = GetRowSpan(grid, grid.ToPoint(first), step);
    const std::ptrdiff_t offset = grid.ToIndex(step);
    const auto           weight = static_cast<float>(0.5 / std::pow(EdgeSlope * grid.spacing[arc / 2], 2));
    for (const Field & tones : terrain.tones)
    {
      for (std::size_t x = span.first; x < span.first + span.count; ++x)
      {
        const float difference = tones[first + x + offset] - tones[first + x];
        factors[x] += weight * difference * difference;
      }
    }
  }
  std::transform(factors, factors + grid.size[0], factors, [](float squaredSlope) {
    return std::min(1.0F, SmallestFactor + (1.0F - SmallestFactor) / (1.0F + squaredSlope));
  });
}
} // namespace

std::size_t
GetSampleStride(const Grid & grid, std::size_t count)
{
  // One that shares a factor with the rows or the slices would meet only some of the columns.
  std::size_t stride = 1 + grid.GetNumberOfVoxels() / count;
  while (std::gcd(stride, grid.size[0] * grid.size[1]) != 1)
  {
    ++stride;
  }
  return stride;
}

Terrain::Terrain(const NormalizedImage & image, const Channels & stored, const Context & context)
  : orientation(image.GetOrientation())
  , grid(image.GetGrid())
  , heights(grid.GetNumberOfVoxels() * stored.planes.size())
  , factors(grid.GetNumberOfVoxels())
  , gaps(FindGaps(orientation, stored, context))
{
  const std::size_t channels = stored.planes.size();
  for (std::size_t channel = 0; channel < channels; ++channel)
  {
    tones.push_back(MakeTones(*this, image.GetPlanes()[channel], channels, context));
    const Field smooth = Smooth(grid, tones.back(), Smoothing, context);
    for (std::size_t voxel = 0; voxel < smooth.size(); ++voxel)
    {
      heights[voxel * channels + channel] = smooth[voxel];
    }
  }
  context.ParallelRanges(grid.GetNumberOfRows(), GetRowGrain(grid), [this](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row)
    {
      ComputeFactors(*this, row, &factors[row * grid.size[0]]);
    }
  });
}
} // namespace topoflow::detail::grow
