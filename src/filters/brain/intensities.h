// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_intensities_h
#define topoflow_brain_intensities_h

#include "itkBrainExtractionEnums.h"
#include "volume.h"

namespace itk::detail::brain
{
/** Each voxel's intensity over that of the tissue near it, up to 1. That discounts both a bias field and bright fat. */
Field
MeasureBrightness(const Field & head, const Context & context);

/** The smooth factor that undoes the bias field, on a coarse frame. `shape` is a signed distance, roughly the brain's.
 */
Field
EstimateGain(const Field & head, const Field & shape, const Context & context);

/** Applies a gain, so that the tissue of the brain is about 1 everywhere. */
Field
Flatten(const Field & head, const Field & gain, const Context & context);

/** Brings an intensity of `floor` down to 0, and leaves 1 as it is. */
inline float
Lower(float value, float floor)
{
  return std::max(value - floor, 0.0F) / (1.0F - floor);
}

/** Whether the fluid round the brain is about as bright as its tissue, or brighter. */
inline bool
HasBrightFluid(BrainExtractionEnums::Contrast contrast)
{
  return contrast != BrainExtractionEnums::Contrast::T1 && contrast != BrainExtractionEnums::Contrast::FLAIR;
}

/** The intensity of fluid in a standardized head. */
constexpr float FluidLevel = 0.38F;

/** Gives a flattened head one contrast, whatever the sequence: bone near 0, fluid near FluidLevel and tissue near 1. */
Field
Standardize(const Field & flat, const Field & skullDistance, BrainExtractionEnums::Contrast contrast);

/** 0 at `from` and 1 at `to`, straight between them and level beyond. */
inline float
Ramp(float value, float from, float to)
{
  return std::clamp((value - from) / (to - from), 0.0F, 1.0F);
}

/** The logarithm of a rescaled intensity, finite at 0. */
inline float
Logarithm(float intensity)
{
  return std::log(std::max(intensity, 1e-6F));
}
} // namespace itk::detail::brain

#endif
