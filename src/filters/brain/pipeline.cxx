// SPDX-License-Identifier: Apache-2.0
#include "itkBrainExtractionPipeline.h"

#include "cranium.h"
#include "graph_cuts.h"
#include "image_operations.h"
#include "intensities.h"
#include "outline.h"
#include "topology/orientation.h"

#include <sstream>
#include <stdexcept>

namespace itk::detail
{
namespace brain
{
namespace
{
constexpr double WorkingSpacing = 2.0;

void
VerifyInput(const Grid & grid, double margin)
{
  if (!(std::abs(margin) <= 50.0))
  {
    throw std::invalid_argument("The margin must be a number from -50 to 50 mm.");
  }
  if (grid.dimension != 3)
  {
    throw std::invalid_argument("Brain extraction needs a 3D volume, and the image is a single slice.");
  }
  const Position extent{ grid.size[0] * grid.spacing[0],
                         grid.size[1] * grid.spacing[1],
                         grid.size[2] * grid.spacing[2] };
  if (!std::all_of(extent.begin(), extent.end(), [](double side) { return side >= 8.0 && side <= 1000.0; }))
  {
    std::ostringstream cause;
    cause << "The image spans " << extent[0] << " x " << extent[1] << " x " << extent[2]
          << " mm, but each side of a head scan spans 8 to 1000 mm. Check that the spacing is in millimetres.";
    throw std::invalid_argument(cause.str());
  }
}

/** Voxels larger than the working ones blur a thin skull away, so such a scan is sharpened. */
Field
MakeWorkingImage(const Field & scan, const Context & context)
{
  Field       head = Coarsen(scan, WorkingSpacing, context);
  const float amount = 1.5F * Ramp(static_cast<float>(std::cbrt(scan.frame.GetVoxelVolume())), 2.2F, 4.0F);
  if (amount == 0.0F)
  {
    return head;
  }
  return Map<Field>([=](float value, float blurred) { return std::max(value + amount * (value - blurred), 0.0F); },
                    head,
                    Smooth(head, 3.0, context));
}

std::vector<std::string>
ListDoubts(const Cranium & cranium, double milliliters)
{
  std::vector<std::string> doubts;
  if (milliliters < 800.0 || milliliters > 2200.0)
  {
    doubts.push_back("The brain's volume of " + std::to_string(std::lround(milliliters)) +
                     " ml is implausible: an adult's is 800 to 2200 ml. Check the mask, the spacing and the contrast.");
  }
  if (!cranium.hasSkull)
  {
    doubts.emplace_back("No skull was found round most of the brain. The image may be stripped already, or not be an "
                        "MRI of a whole head.");
  }
  if (cranium.wasNarrowed)
  {
    doubts.emplace_back("No skull of a plausible volume stood out, so the outline is uncertain. Check the mask and the "
                        "spacing.");
  }
  return doubts;
}

/** The outline, moved by the margin, as one ball on the grid of the scan. */
Mask
DrawBall(const Mask & outline, double margin, const Field & scan, const Mask & finite, const Context & context)
{
  const Frame frame = FindBounds(outline).Padded(std::max(margin, 0.0) + 3 * WorkingSpacing).Within(scan.frame);
  const Field smooth = Smooth(SignedDistance(Reframe(outline, frame), context), 1.6, context);
  const Frame box = scan.frame.Within(frame);

  // Distances to a staircase of voxels fall short of those to the smooth outline, by up to half a voxel.
  const auto  shift = static_cast<float>(margin - std::clamp(margin / 4, -1.0, 0.6));
  const Field cost = Map<Field>([=](float distance, bool known) { return known ? distance - shift : 1.0F; },
                                Resample(smooth, box, context),
                                Reframe(finite, box));
  return Reframe(MakeBall(cost, context), scan.frame);
}

ExtractedBrain
Extract(Field scan, BrainExtractionEnums::Contrast contrast, double margin, const Context & context)
{
  const Mask finite = Map<Mask>([](float value) { return std::isfinite(value); }, scan);
  Rescale(scan);
  const Field   head = MakeWorkingImage(scan, context);
  const Cranium cranium = FindCranium(head, context.Stage(0.1, 0.45));

  const Frame frame = head.frame.Within(cranium.mask.frame);
  const Field skullDistance = Resample(SignedDistance(cranium.mask, context), frame, context);
  const Field flat = Flatten(Reframe(head, frame), skullDistance, context);
  const Mask  outline = TraceOutline(flat, skullDistance, contrast, context.Stage(0.5, 0.8));
  Mask        ball = DrawBall(outline, margin, scan, finite, context.Stage(0.85, 1.0));

  ExtractedBrain result;
  result.milliliters = MeasureMilliliters(ball);
  result.mask = std::move(ball.values);
  result.warnings = ListDoubts(cranium, MeasureMilliliters(outline));
  if (const auto count = std::count(finite.values.begin(), finite.values.end(), 0))
  {
    result.warnings.push_back(
      std::to_string(count) +
      (count == 1 ? " voxel is NaN or infinite and counts" : " voxels are NaN or infinite and count") +
      " as background.");
  }
  return result;
}
} // namespace
} // namespace brain

ExtractedBrain
ExtractBrain(const HeadScan & scan, double margin, const topoflow::detail::Context & context)
{
  brain::VerifyInput(scan.grid, margin);

  const topoflow::detail::Orientation orientation(scan.grid, scan.directions);
  brain::Field                        standard(brain::Frame{ orientation.GetStandardGrid() });
  orientation.Standardize(scan.intensities, standard.values, context);

  ExtractedBrain                  result = brain::Extract(std::move(standard), scan.contrast, margin, context);
  const std::vector<std::uint8_t> mask = result.mask;
  orientation.Restore(mask.data(), result.mask.data(), context);
  context.ReportProgress(1.0);
  return result;
}
} // namespace itk::detail
