// SPDX-License-Identifier: Apache-2.0
#include "preparation.h"

#include "image_operations.h"
#include "intensities.h"

#include <numeric>
#include <stdexcept>
#include <utility>

namespace itk::detail::brain
{
namespace
{
using Contrast = BrainExtractionEnums::Contrast;

/** A prime, so that a sample does not line up with the rows. */
constexpr std::size_t SampleStride = 37;

std::vector<float>
SampleFiniteValues(const std::vector<float> & values, std::size_t stride)
{
  std::vector<float> sample;
  for (std::size_t index = 0; index < values.size(); index += stride)
  {
    if (std::isfinite(values[index]))
    {
      sample.push_back(values[index]);
    }
  }
  return sample;
}

/** The range of the values without their outliers, or with them if they are all that varies. */
std::pair<double, double>
FindRange(const std::vector<float> & values, const std::vector<float> & sample)
{
  const float low = Quantile(sample, 0.02);
  const float high = Quantile(sample, 0.999);
  if (low < high)
  {
    return { low, high };
  }
  const std::vector<float> all = SampleFiniteValues(values, 1);
  if (all.empty())
  {
    throw std::invalid_argument("The image has no finite voxel, so it shows no head.");
  }
  const auto [lowest, highest] = std::minmax_element(all.begin(), all.end());
  if (*lowest == *highest)
  {
    throw std::invalid_argument("The image is constant, so it shows no head.");
  }
  return { *lowest, *highest };
}

/** The stored values of air and of water in a CT. */
struct Calibration
{
  double air = -1000.0;
  double water = 0.0;

  [[nodiscard]] float
  ToHounsfield(float value) const
  {
    return static_cast<float>((value - water) * (1000.0 / (water - air)));
  }
};

/** For a CT in other units: most of a head is soft tissue, at about 30 HU. */
Calibration
GuessCalibration(std::vector<float> sample, double air)
{
  const double mean = std::accumulate(sample.begin(), sample.end(), 0.0) / std::max<std::size_t>(sample.size(), 1);
  sample.erase(std::remove_if(sample.begin(), sample.end(), [=](float value) { return value < mean; }), sample.end());
  return { air, air + (Quantile(sample, 0.5) - air) / 1.03 };
}

/** A head on CT is a narrow peak of soft tissue, with bone above it and next to nothing between it and the air. */
bool
IsCT(const std::vector<float> & sample, const Calibration & calibration, double largestShareBetween)
{
  const auto count = [&](float from, float to) {
    return static_cast<double>(std::count_if(sample.begin(), sample.end(), [&](float value) {
      return calibration.ToHounsfield(value) >= from && calibration.ToHounsfield(value) < to;
    }));
  };
  const double head = count(-200.0F, 4000.0F);
  return count(-4000.0F, -800.0F) > 0.01 * head && count(0.0F, 65.0F) > 0.3 * head &&
         count(600.0F, 4000.0F) > 0.01 * head && count(-800.0F, -200.0F) < largestShareBetween * head;
}

/** 1 from fluid to clotted blood, dim in fat, and 0 in air and bone. */
float
SeeSoftTissue(float hounsfield)
{
  const float fat = 0.4F * Ramp(hounsfield, -400.0F, -150.0F);
  return (fat + 0.6F * Ramp(hounsfield, -70.0F, -10.0F)) * Ramp(hounsfield, 220.0F, 100.0F);
}

/** How far each voxel lies from the mean of its two neighbours along an axis. */
float
MeasureRoughness(const Field & scan, std::size_t index, std::size_t stride)
{
  const bool hasNeighbors = index >= stride && index + stride < scan.values.size();
  return hasNeighbors ? std::abs(scan.values[index] - (scan.values[index - stride] + scan.values[index + stride]) / 2)
                      : 0.0F;
}

/** Whether much of the scan is far rougher than the rest, and not dark. */
bool
HasNoisyAir(const Field & scan, std::size_t stride)
{
  constexpr std::size_t Run = 15;

  // The median of a run ignores the few edges in it.
  std::vector<float> medians;
  for (std::size_t start = 0; start + Run * stride < scan.values.size(); start += SampleStride * SampleStride)
  {
    std::vector<float> run(Run);
    for (std::size_t step = 0; step < Run; ++step)
    {
      run[step] = MeasureRoughness(scan, start + step * stride, stride);
    }
    if (const float median = Quantile(std::move(run), 0.5); median > 0.0F)
    {
      medians.push_back(median);
    }
  }
  return Quantile(medians, 0.7) > std::max(0.07F, 2.5F * Quantile(medians, 0.1));
}

void
SilenceNoisyAir(Field & scan, const Context & context)
{
  const auto & spacing = scan.frame.spacing;
  const auto   finest = std::min_element(spacing.begin(), spacing.end()) - spacing.begin();
  if (!HasNoisyAir(scan, scan.frame.ToIndex(FaceSteps[2 * finest + 1])))
  {
    return;
  }
  Field roughness(scan.frame);
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const std::size_t stride = scan.frame.ToIndex(FaceSteps[2 * axis + 1]);
    for (std::size_t index = 0; index < scan.values.size(); ++index)
    {
      roughness.values[index] += MeasureRoughness(scan, index, stride);
    }
  }
  roughness = Smooth(roughness, spacing[finest], context);
  const float air = Quantile(SampleFiniteValues(roughness.values, SampleStride), 0.8);
  scan =
    Map<Field>([=](float value, float rough) { return value * Ramp(rough, 0.7F * air, 0.4F * air); }, scan, roughness);
}
} // namespace

bool
Prepare(Field & scan, Contrast contrast, const Context & context)
{
  const std::vector<float> sample = SampleFiniteValues(scan.values, SampleStride);
  const auto [low, high] = FindRange(scan.values, sample);
  const auto transform = [&](auto function) {
    for (float & value : scan.values)
    {
      value = std::isfinite(value) ? function(value) : 0.0F;
    }
  };

  // An MRI can resemble a CT in some units, but hardly in Hounsfield's.
  const bool        isCalibrated = IsCT(sample, {}, 0.5);
  const Calibration calibration = isCalibrated ? Calibration{} : GuessCalibration(sample, low);
  const bool        isSound = calibration.water > calibration.air;
  const bool        isCT = isCalibrated || (isSound && IsCT(sample, calibration, 0.1));
  if (contrast == Contrast::Auto ? isCT : contrast == Contrast::CT && isSound)
  {
    transform([&](float value) { return SeeSoftTissue(calibration.ToHounsfield(value)); });
    return isCT;
  }
  transform([low = low, scale = 1.0 / (high - low)](float value) {
    return static_cast<float>(std::clamp((value - low) * scale, 0.0, 1.0));
  });
  SilenceNoisyAir(scan, context);
  return isCT;
}

Field
MakeWorkingImage(const Field & scan, double spacing, const Context & context)
{
  Field       head = Coarsen(scan, spacing, context);
  const float amount = 1.5F * Ramp(static_cast<float>(std::cbrt(scan.frame.GetVoxelVolume())), 2.2F, 4.0F);
  if (amount == 0.0F)
  {
    return head;
  }
  return Map<Field>([=](float value, float blurred) { return std::max(value + amount * (value - blurred), 0.0F); },
                    head,
                    Smooth(head, 3.0, context));
}
} // namespace itk::detail::brain
