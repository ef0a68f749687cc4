// SPDX-License-Identifier: Apache-2.0
#include "location.h"

#include "bending.h"
#include "image_operations.h"
#include "intensities.h"
#include "preparation.h"

namespace itk::detail::brain
{
namespace
{
/** The box that holds the posed shape and the scalp over it. */
Frame
FrameHead(const Pose & pose, const Frame & voxels)
{
  constexpr double Scalp = 26.0;

  Frame box{ { 3, { 1, 1, 1 }, {} }, pose.center };
  for (const SurfacePoint & point : GetShapeSurface())
  {
    const Position at = pose.Place(point).position;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      box.spacing[axis] =
        std::max(box.spacing[axis], 2 * (std::abs(at[axis] - pose.center[axis]) + Scalp * pose.GetScale()));
    }
  }
  return voxels.Within(box);
}

Field
FlattenAround(const Field & head, const Pose & pose, const Context & context)
{
  const Field around = Reframe(head, FrameHead(pose, head.frame));
  return Flatten(
    around, EstimateGain(around, DrawShape(pose, around.frame.WithSpacing(6.0), context), context), context);
}

struct Sighting
{
  Pose pose;
  bool hasScalp;
};

/** Where bone is faint, the skin is a better edge than the brain's, so edges against open air are first left out. If
 * that finds no brain under a scalp they are let in, unless they prove to be skin. Then the bone is faint indeed, and
 * the brighter half of the intensities is searched alone. */
Sighting
Sight(const Field & head, const ScaleRange & range, const Context & context)
{
  constexpr double ConvincingScore = 0.4;

  const auto isUnderScalp = [&](const Fit & fit) {
    return HasBrightScalp(FlattenAround(head, fit.pose, context), fit.pose);
  };
  EdgeImage image{ MeasureBrightness(head, context), true };
  const Fit covered = FindPose(image, range, context.Stage(0.1, 0.6));
  if (covered.score > ConvincingScore && isUnderScalp(covered))
  {
    return { covered.pose, true };
  }
  image.needsScalp = false;
  const Fit bare = FindPose(image, range, context.Stage(0.6, 0.8));
  if (bare.score >= covered.score && !isUnderScalp(bare))
  {
    return { bare.pose, false };
  }
  image = { Map<Field>([](float value) { return Lower(value, 0.45F); }, image.brightness), true };
  const Fit faint = FindPose(image, range, context.Stage(0.8, 1.0));
  return { (faint.score > covered.score ? faint : covered).pose, true };
}

/** Fits and bends the shape again, on intensities that the rough pose lets be read off the brain itself. */
Location
Refine(const Field &      head,
       const Sighting &   rough,
       double             zoom,
       double             voxelVolume,
       const ScaleRange & range,
       const Context &    context)
{
  const Field   flat = FlattenAround(head, rough.pose, context);
  const Cover   cover = SurveyCover(flat, rough.pose);
  const Texture texture = SurveyTexture(flat, DrawShape(rough.pose, flat.frame, context), context);
  const bool    isSmall = rough.pose.GetScale() / zoom < 0.75;

  // The edge lies between the levels of bone and of cortex. Where fluid and cortex are dark, the sulci need bridging.
  const float floor = std::clamp(1.0F - 1.13F * (1.0F - cover.bone), 0.0F, 0.7F);
  const float cortex = std::max(1.0F - 0.8F * texture.below, 0.5F);
  EdgeImage   edges{ Map<Field>([=](float value) { return std::min(Lower(value, floor) / cortex, 1.0F); }, flat),
                   rough.hasScalp,
                   Ramp(texture.below, 0.15F, 0.3F) };

  const Pose pose = RefinePose(rough.pose, edges, range, context.Stage(0.2, 0.7)).pose;
  Field      shape = DrawShape(pose, flat.frame, context);
  Field      bent = BendShape(pose, shape, edges, context);

  const Field around = Reframe(head, flat.frame);
  Field       gain = EstimateGain(around, bent, context);
  Field       lowered = Map<Field>([=](float value) { return Lower(value, floor); }, Flatten(around, gain, context));
  return { zoom, std::move(lowered), std::move(gain), floor, std::move(edges),
           pose, std::move(shape),   std::move(bent), cover, RecognizeContrast(texture, cover, voxelVolume, isSmall) };
}
} // namespace

Location
Locate(Field & scan, double zoom, ScaleRange range, const Context & context)
{
  constexpr double MostSearchVoxels = 4e6;

  scan.frame = scan.frame.Magnified(zoom);
  const double fieldOfView = scan.frame.GetNumberOfVoxels() * scan.frame.GetVoxelVolume();
  const double spacing = std::max(WorkingSpacing, std::cbrt(fieldOfView / MostSearchVoxels));
  Field        head = MakeWorkingImage(scan, spacing, context);
  Sighting     rough = Sight(head, range, context.Stage(0.05, 0.75));

  if (Pose & pose = rough.pose; pose.GetScale() < 0.85 || spacing > WorkingSpacing)
  {
    const double factor = 1.0 / std::min(pose.GetScale(), 1.0);
    scan.frame = scan.frame.Magnified(factor);
    zoom *= factor;
    range = { range.smallest * factor, range.largest * factor };
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      pose.center[axis] *= factor;
      pose.scales[axis] *= factor;
    }
    head = MakeWorkingImage(Reframe(scan, FrameHead(pose, scan.frame)), WorkingSpacing, context);
  }
  return Refine(head, rough, zoom, scan.frame.GetVoxelVolume(), range, context.Stage(0.75, 1.0));
}
} // namespace itk::detail::brain
