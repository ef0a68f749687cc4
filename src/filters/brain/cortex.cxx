// SPDX-License-Identifier: Apache-2.0
#include "cortex.h"

#include "graph_cuts.h"
#include "image_operations.h"
#include "intensities.h"

#include <functional>

namespace itk::detail::brain
{
namespace
{
using Contrast = BrainExtractionEnums::Contrast;

/** The local intensity of grey matter: the mean of what is neither much darker nor much brighter, just under the
 * envelope. It is found on the working voxels. */
Field
MeasureGreyLevel(const Field & flat, const Field & envelope, const Context & context)
{
  const Mask  shell = Map<Mask>([](float distance) { return distance > -5.0F && distance < -1.0F; }, envelope);
  const float typical = std::max(Quantile(Select(flat, shell), 0.5), 0.1F);
  Field       level(flat.frame, typical);
  for (int round = 0; round < 2; ++round)
  {
    const Field weight = Map<Field>(
      [](float value, float grey, bool inside) { return inside && value > 0.65F * grey && value < 1.5F * grey; },
      flat,
      level,
      shell);
    const auto average = [&](const Field & field) { return Smooth(Coarsen(field, 6.0, context), 14.0, context); };
    level = Resample(Map<Field>([=](float sum, float total) { return (sum + 0.002F * typical) / (total + 0.002F); },
                                average(Map<Field>(std::multiplies<>(), flat, weight)),
                                average(weight)),
                     flat.frame,
                     context);
  }
  return level;
}

/** 1 in grey and white matter, and 0 in fluid, bone and fat. */
Field
MeasureTissue(const Field &    scan,
              const Location & location,
              const Outline &  outline,
              Contrast         contrast,
              const Context &  context)
{
  const Field flat = Map<Field>([floor = location.floor](float value) { return Lower(value, floor); },
                                Flatten(scan, location.gain, context));
  const auto  inside = Select(location.flat, Below(outline.envelope, -2.0));
  const float brightest = std::max(Quantile(inside, 0.95), 1.0F);
  if (HasBrightFluid(contrast))
  {
    const float fluid = contrast == Contrast::T2 || contrast == Contrast::EPI ? std::max(brightest, 2.0F) : 4.0F;
    return Map<Field>([=](float value) { return std::min(Ramp(value, 0.2F, 0.6F), Ramp(value, fluid, 0.6F * fluid)); },
                      flat);
  }
  // On FLAIR, a lesion may be as bright as fat.
  const float fat = brightest * (contrast == Contrast::T1 ? 1.15F : 2.0F);
  const float fluidShare = std::clamp(1.3F * Quantile(inside, 0.01), 0.15F, 0.5F);
  return Map<Field>(
    [=](float value, float grey) {
      return std::min(Ramp(value / grey, fluidShare, 1.0F), Ramp(value, 1.4F * fat, fat));
    },
    flat,
    Resample(MeasureGreyLevel(location.flat, outline.envelope, context), flat.frame, context));
}

/** The bodies of the gyri. Dura, sinuses and pituitary are dimmer, or join them only by thin links, and are cut off. */
Mask
FindGyri(const Field & tissue, const Field & envelope, const Context & context)
{
  const auto select = [&](float reach) {
    return Map<Mask>([=](float share, float distance) { return distance < reach && share > 0.5F; }, tissue, envelope);
  };
  const Field cost =
    Map<Field>([](float share, float distance) { return 0.85F - share + 0.1F * std::max(distance + 2.0F, 0.0F); },
               tissue,
               envelope);
  const Field weight = Map<Field>([](float share) { return 0.02F + share * share * share * share; }, tissue);
  return KeepLargest(Cut({ cost, weight, select(1.5F), select(-12.0F) }, context), context);
}
} // namespace

Field
TraceCortex(const Field &    scan,
            const Location & location,
            const Outline &  outline,
            Contrast         contrast,
            const Context &  context)
{
  constexpr float SulcusDepth = 10.0F;
  constexpr float PialShare = 0.5F;

  const Field envelope = Resample(outline.envelope, scan.frame, context);
  const Field tissue = MeasureTissue(scan, location, outline, contrast, context);
  const Mask  gyri = FindGyri(tissue, envelope, context.Stage(0.2, 0.8));

  // Blurred, the gyri pass a tenth nearly two millimetres beyond themselves.
  const Field nearness = Smooth(Map<Field>([](bool inside) { return inside ? 10.0F : 0.0F; }, gyri), 1.4, context);
  const Field field = Map<Field>(
    [=](float share, float closeness, float distance) {
      const float cortex = std::max(PialShare - share, (1.0F - closeness) / 2);
      return std::clamp(std::min(cortex, 0.3F * (distance + SulcusDepth)), -1.0F, 0.5F);
    },
    tissue,
    nearness,
    envelope);
  return Smooth(field, 0.7, context);
}
} // namespace itk::detail::brain
