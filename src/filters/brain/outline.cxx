// SPDX-License-Identifier: Apache-2.0
#include "outline.h"

#include "graph_cuts.h"
#include "image_operations.h"
#include "intensities.h"

namespace itk::detail::brain
{
namespace
{
using Contrast = BrainExtractionEnums::Contrast;

constexpr float BrightestTissue = 1.3F;

/** What differs between contrasts. Intensities are standardized, and lengths are in millimetres. */
struct Recipe
{
  /** From the bent shape out to the bone. */
  float gap;
  float darkestTissue;
  /** Tissue starts to cost this far inside the bone, and costs so much more for each millimetre outward. */
  float tollDepth;
  float toll;
  /** What it earns for each millimetre inward, which keeps a brain stem that is dim beside bright fluid. */
  float depthReward;
  /** How far the outline may reach into the fluid round the cortex. */
  float longestReach;
};

/** Only T1 tells dark fluid from bone, and marrow and muscle from brain, so elsewhere the outline stays close to the
 * bent shape. Echo-planar images fade toward the base, and have little outside the brain to mistake for it. */
Recipe
ChooseRecipe(Contrast contrast)
{
  switch (contrast)
  {
    case Contrast::T1:
      return { 3.0F, 0.63F, 2.0F, 0.03F, 0.0F, 7.0F };
    case Contrast::FLAIR:
      return { 2.5F, 0.7F, 4.0F, 0.06F, 0.0F, 1.0F };
    case Contrast::EPI:
      return { 2.5F, 0.4F, 2.0F, 0.06F, 0.01F, 1.0F };
    default:
      return { 1.0F, 0.7F, 4.0F, 0.06F, 0.01F, 1.0F };
  }
}

/** Grey and white matter, cut from whatever else is bright where the link is thinnest and darkest. */
Mask
FindTissue(const Field & head, const Field & skullDistance, const Recipe & recipe, const Context & context)
{
  const Field cost = Map<Field>(
    [&](float value, float distance) {
      const float likeness = std::clamp(std::min(value - recipe.darkestTissue, BrightestTissue - value), -0.3F, 0.25F);
      const float excess = distance + recipe.tollDepth;
      return (excess > 0.0F ? recipe.toll : recipe.depthReward) * excess - likeness;
    },
    head,
    skullDistance);
  const Field weight = Map<Field>([](float value) { return 0.1F + std::min(value * value, 1.0F); }, head);
  return KeepLargest(Cut({ cost, weight, Below(skullDistance, 8.0), Below(skullDistance, -16.0) }, context), context);
}

/** The signed distance from the surface that a ball rolls out over the tissue, bridging the sulci. */
Field
Envelop(const Mask & tissue, const Context & context)
{
  constexpr float Radius = 8.0F;

  const Mask  padded = Reframe(tissue, FindBounds(tissue).Padded(Radius + 2.0));
  const Mask  beyond = Map<Mask>([=](float distance) { return distance > Radius; }, SignedDistance(padded, context));
  const Field depth = SignedDistance(KeepLargest(beyond, context), context);
  const Field envelope = Map<Field>([=](float distance) { return Radius - distance; }, depth);
  return Smooth(Reframe(envelope, tissue.frame, Radius + 1.0F), 2.0, context);
}

/** How deep the fluid round the cortex is likely to be. A brain with wide sulci has also drawn back from the skull. */
float
EstimateReach(const Field & head, const Field & envelope)
{
  const Mask shell = Map<Mask>([](float distance) { return distance > -11.0F && distance < -1.0F; }, envelope);
  const std::vector<float> values = Select(head, shell);
  double                   fluid = 0.0;
  for (const float value : values)
  {
    fluid += Ramp(value, 0.8F, FluidLevel);
  }
  const double share = fluid / std::max<std::size_t>(values.size(), 1);
  return static_cast<float>(35.0 * (share - 0.035));
}

/** How much brighter a voxel is than its neighbours on the side of the brain. */
float
MeasureRise(const Field & head, const Field & envelope, const Point & point)
{
  const auto index = head.frame.ToIndex(point);
  float      sum = 0.0F;
  float      total = 1e-3F;
  for (const Point & step : FaceSteps)
  {
    const Point next = topoflow::detail::Add(point, step);
    if (head.frame.Contains(next))
    {
      const auto  neighbor = head.frame.ToIndex(next);
      const float descent = std::max(envelope.values[index] - envelope.values[neighbor], 0.0F);
      sum += descent * (head.values[index] - head.values[neighbor]);
      total += descent;
    }
  }
  return sum / total;
}

/** The envelope's distance, lengthened wherever there are signs that the fluid has ended: the darkness of bone, a rise
 * to dura or marrow, or the bone that the bent shape expects. */
Field
AddObstacles(const Field & head, const Field & skullDistance, const Field & envelope)
{
  Field distance = envelope;
  ForEachVoxel(head.frame, [&](std::size_t index, const Point & point) {
    const float nearness = Ramp(envelope.values[index], -4.0F, -1.0F);
    if (nearness > 0.0F)
    {
      const float bone = 5.0F * Ramp(head.values[index], 0.35F, 0.1F);
      const float dura = 7.0F * Ramp(MeasureRise(head, envelope, point), 0.0F, 0.5F);
      const float skull = 6.0F * Ramp(skullDistance.values[index], -2.0F, 4.0F);
      distance.values[index] += nearness * (bone + dura + skull);
    }
  });
  return distance;
}
} // namespace

Outline
TraceOutline(const Location & location, Contrast contrast, const Context & context)
{
  const Recipe recipe = ChooseRecipe(contrast);
  const Field  skullDistance = Shift(location.bent, -recipe.gap);
  const Field  head = Standardize(location.flat, skullDistance, contrast);
  Field        envelope = Envelop(FindTissue(head, skullDistance, recipe, context), context);
  const float  reach = std::clamp(EstimateReach(head, envelope), 1.0F, recipe.longestReach);

  // What the bent shape holds is kept however it looks, which may be a cyst, an infarct or a tumour. It is surest on
  // the vault, where a bright tumour is kept to its very edge.
  const Mask generous = Map<Mask>(
    [=](float distance, float bent, float value, bool isVault) {
      const float sure = isVault ? (value > BrightestTissue ? 1.0F : -2.0F) : -7.0F;
      return distance < reach || bent < sure;
    },
    AddObstacles(head, skullDistance, envelope),
    location.bent,
    head,
    DrawVault(location.pose, head.frame));
  return { std::move(envelope), SignedDistance(generous, context) };
}
} // namespace itk::detail::brain
