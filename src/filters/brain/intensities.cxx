// SPDX-License-Identifier: Apache-2.0
#include "intensities.h"

#include "image_operations.h"

#include <functional>

namespace itk::detail::brain
{
namespace
{
/** The geometric mean of the tissue nearby, which follows a bias field and is little moved by fat. */
Field
EstimateTissueLevel(const Field & head, const Context & context)
{
  double sum = 0.0;
  for (const float value : head.values)
  {
    sum += value;
  }
  const double mean = sum / head.values.size();
  const float  typical = Quantile(Select(head, Map<Mask>([=](float value) { return value >= mean; }, head)), 0.5);

  // Capped, so that the threshold parts air from tissue and not tissue from fat.
  const Field capped = Map<Field>([=](float value) { return std::min(value, typical); }, head);
  const float threshold = 0.7F * SplitInTwo(capped, context);
  const Field logarithm = Map<Field>(Logarithm, head);

  // Where the tissue is dim, each round lowers the threshold to match.
  Field level(head.frame, typical);
  for (int round = 0; round < 3; ++round)
  {
    const Mask tissue = Map<Mask>(
      [=](float value, float nearby) { return value > threshold * std::min(nearby / typical, 1.0F); }, head, level);
    level = Map<Field>([](float value) { return std::exp(value); },
                       SmoothWithin(logarithm, tissue, 20.0, Logarithm(typical), context));
  }
  return level;
}
} // namespace

Field
MeasureBrightness(const Field & head, const Context & context)
{
  const Field level = Resample(EstimateTissueLevel(Coarsen(head, 6.0, context), context), head.frame, context);
  return Map<Field>([](float value, float tissue) { return std::clamp(value / tissue, 0.0F, 1.0F); }, head, level);
}

Field
EstimateGain(const Field & head, const Field & shape, const Context & context)
{
  constexpr double Spacing = 6.0;
  constexpr double Sigma = 28.0;
  constexpr int    Rounds = 4;

  // Single voxels, not averages, so that fluid and tissue stay apart.
  Frame sparse = head.frame.WithSpacing(Spacing);
  sparse.origin = head.frame.origin;
  const Field logarithm = Map<Field>(Logarithm, Resample(head, sparse, context));
  const Mask  interior = Below(Resample(shape, sparse, context), -3.0);
  const float typical = Quantile(Select(logarithm, interior), 0.6);

  // Each round adds the smooth residual of what the last one takes for tissue, which follows a slope to the edge of
  // the brain as one average cannot. The first has no bias field to go by, so it is lenient.
  Field level(sparse, typical);
  for (int round = 0; round < Rounds; ++round)
  {
    const float lowest = std::log(round == 0 ? 0.3F : 0.7F);
    const float highest = std::log(round == 0 ? 3.0F : 1.5F);
    const Mask  tissue = Map<Mask>(
      [=](float value, float mean, bool inside) { return inside && value > mean + lowest && value < mean + highest; },
      logarithm,
      level,
      interior);
    const Field residual = Map<Field>(std::minus<>(), logarithm, level);
    level = Map<Field>(std::plus<>(), level, SmoothWithin(residual, tissue, Sigma, 0.0F, context));
  }
  return Map<Field>([](float mean) { return std::exp(-mean); }, level);
}

Field
Flatten(const Field & head, const Field & gain, const Context & context)
{
  return Map<Field>(std::multiplies<>(), head, Resample(gain, head.frame, context));
}

Field
Standardize(const Field & flat, const Field & skullDistance, BrainExtractionEnums::Contrast contrast)
{
  if (HasBrightFluid(contrast))
  {
    // Very bright fluid is dimmed until it is neither for nor against, since fat and the eyes look the same.
    const float fold = contrast == BrainExtractionEnums::Contrast::T2 ? 0.3F : 0.0F;
    return Map<Field>([=](float value) { return std::min(value, 1.0F) - fold * Ramp(value, 1.15F, 1.6F); }, flat);
  }
  // The darkest voxels deep inside the skull are those of the ventricles.
  const float fluid = std::clamp(Quantile(Select(flat, Below(skullDistance, -14.0)), 0.005), 0.12F, 0.45F);
  const float slope = (1.0F - FluidLevel) / (1.0F - fluid);
  return Map<Field>(
    [=](float value) { return FluidLevel * Ramp(value, 0.0F, fluid) + slope * std::max(value - fluid, 0.0F); }, flat);
}
} // namespace itk::detail::brain
