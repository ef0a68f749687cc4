// SPDX-License-Identifier: Apache-2.0
#include "image_operations.h"

#include "itkBinShrinkImageFilter.h"
#include "itkConnectedComponentImageFilter.h"
#include "itkHistogram.h"
#include "itkOtsuThresholdCalculator.h"
#include "itkSignedMaurerDistanceMapImageFilter.h"
#include "itk_bridge.h"
#include "segmentation/smoothing.h"

namespace itk::detail::brain
{
namespace
{
using FieldImage = Image<float, 3>;
using MaskImage = Image<std::uint8_t, 3>;

/** Averages whole blocks of voxels, of at most this size. */
Field
Bin(const Field & field, double millimeters, const Context & context)
{
  auto filter = BinShrinkImageFilter<FieldImage, FieldImage>::New();
  filter->SetInput(View(field));
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const double factor = std::clamp<double>(1.01 * millimeters / field.frame.spacing[axis], 1, field.frame.size[axis]);
    filter->SetShrinkFactor(axis, static_cast<unsigned int>(factor));
  }
  return Run(*filter, context);
}

/** The two voxels between which a position lies on one axis, and how near it is to the second. */
struct Bracket
{
  std::size_t low;
  std::size_t high;
  float       share;
};

std::vector<Bracket>
FindBrackets(const Frame & from, const Frame & to, std::size_t axis)
{
  std::vector<Bracket> brackets;
  for (std::size_t index = 0; index < to.size[axis]; ++index)
  {
    const double offset = to.origin[axis] + index * to.spacing[axis] - from.origin[axis];
    const double place = std::clamp(offset / from.spacing[axis], 0.0, from.size[axis] - 1.0);
    const auto   low = static_cast<std::size_t>(place);
    brackets.push_back({ low, std::min(low + 1, from.size[axis] - 1), static_cast<float>(place - low) });
  }
  return brackets;
}
} // namespace

Field
Resample(const Field & field, const Frame & frame, const Context & context)
{
  // The axes are parallel, so whole rows can be mixed, which is many times as fast as ResampleImageFilter.
  const std::array brackets{ FindBrackets(field.frame, frame, 0),
                             FindBrackets(field.frame, frame, 1),
                             FindBrackets(field.frame, frame, 2) };
  const auto       mix = [](float low, float high, float share) { return low + share * (high - low); };
  const auto       getRow = [&](std::size_t y, std::size_t z) {
    return &field.values[(z * field.frame.size[1] + y) * field.frame.size[0]];
  };

  Field result(frame);
  context.ParallelRanges(frame.GetNumberOfRows(), 512, [&](std::size_t begin, std::size_t end) {
    std::vector<float> line(field.frame.size[0]);
    for (std::size_t row = begin; row < end; ++row)
    {
      const Bracket    y = brackets[1][row % frame.size[1]];
      const Bracket    z = brackets[2][row / frame.size[1]];
      const std::array rows{
        getRow(y.low, z.low), getRow(y.high, z.low), getRow(y.low, z.high), getRow(y.high, z.high)
      };
      for (std::size_t x = 0; x < line.size(); ++x)
      {
        line[x] = mix(mix(rows[0][x], rows[1][x], y.share), mix(rows[2][x], rows[3][x], y.share), z.share);
      }
      std::transform(brackets[0].begin(),
                     brackets[0].end(),
                     &result.values[row * frame.size[0]],
                     [&](const Bracket & x) { return mix(line[x.low], line[x.high], x.share); });
    }
  });
  return result;
}

Field
Coarsen(const Field & field, double millimeters, const Context & context)
{
  Field binned = Bin(field, millimeters, context);
  bool  isExact = true;
  bool  isFiner = false;
  // The unit of length along each axis is the blur that it needs, which is next to none where its voxels are large.
  Grid blur = binned.frame;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    const double spacing = binned.frame.spacing[axis];
    const bool   isFine = spacing < 0.7 * millimeters;
    blur.spacing[axis] = isFine ? spacing / (0.35 * std::sqrt(millimeters * millimeters - spacing * spacing)) : 10.0;
    isExact = isExact && std::abs(spacing - millimeters) < 1e-4;
    isFiner = isFiner || isFine;
  }
  if (isFiner)
  {
    binned.values = topoflow::detail::Smooth(blur, binned.values, 1.0, context);
  }
  return isExact ? binned : Resample(binned, field.frame.WithSpacing(millimeters), context);
}

Field
Smooth(const Field & field, double sigma, const Context & context)
{
  return { field.frame, topoflow::detail::Smooth(field.frame, field.values, sigma, context) };
}

Field
SmoothWithin(const Field & field, const Mask & mask, double sigma, float fallback, const Context & context)
{
  constexpr float LeastWeight = 0.004F;

  const Field weights = Map<Field>([](bool inside) { return inside ? 1.0F : 0.0F; }, mask);
  const Field excess =
    Map<Field>([=](float value, bool inside) { return inside ? value - fallback : 0.0F; }, field, mask);
  return Map<Field>([=](float sum, float weight) { return fallback + sum / (weight + LeastWeight); },
                    Smooth(excess, sigma, context),
                    Smooth(weights, sigma, context));
}

Field
SignedDistance(const Mask & mask, const Context & context)
{
  auto filter = SignedMaurerDistanceMapImageFilter<MaskImage, FieldImage>::New();
  filter->SetInput(View(mask));
  filter->UseImageSpacingOn();
  filter->SquaredDistanceOff();

  // ITK measures to the centres of the outermost voxels, and to infinity where there are none.
  constexpr float Farthest = 1000.0F;
  const auto      halfVoxel =
    static_cast<float>(*std::min_element(mask.frame.spacing.begin(), mask.frame.spacing.end()) / 2);
  return Map<Field>(
    [=](float distance, bool inside) {
      return (inside ? -1.0F : 1.0F) * std::min(std::abs(distance), Farthest) - halfVoxel;
    },
    Run(*filter, context),
    mask);
}

Mask
KeepLargest(const Mask & mask, const Context & context)
{
  auto filter = ConnectedComponentImageFilter<MaskImage, Image<std::uint32_t, 3>>::New();
  filter->SetInput(View(mask));
  const auto components = Run(*filter, context);

  std::vector<std::size_t> sizes(filter->GetObjectCount() + 1);
  for (const std::uint32_t label : components.values)
  {
    sizes[label] += label != 0 ? 1 : 0;
  }
  const auto largest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  return Map<Mask>([=](std::uint32_t label) { return label != 0 && label == largest; }, components);
}

float
SplitInTwo(const Field & field, const Context & context)
{
  using Histogram = Statistics::Histogram<double>;
  constexpr unsigned int NumberOfBins = 256;

  const auto [lowest, highest] = std::minmax_element(field.values.begin(), field.values.end());
  if (*lowest == *highest)
  {
    return *lowest;
  }
  Histogram::MeasurementVectorType lower(1, *lowest);
  Histogram::MeasurementVectorType upper(1, *highest);
  auto                             histogram = Histogram::New();
  histogram->SetMeasurementVectorSize(1);
  histogram->Initialize(Histogram::SizeType(1, NumberOfBins), lower, upper);
  for (const float value : field.values)
  {
    const auto bin = static_cast<unsigned int>((value - *lowest) / (*highest - *lowest) * NumberOfBins);
    histogram->IncreaseFrequency(std::min(bin, NumberOfBins - 1), 1);
  }
  auto calculator = OtsuThresholdCalculator<Histogram, float>::New();
  calculator->SetInput(histogram);
  Update(*calculator, context);
  return calculator->GetThreshold();
}
} // namespace itk::detail::brain
