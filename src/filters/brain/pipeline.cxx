// SPDX-License-Identifier: Apache-2.0
#include "itkBrainExtractionPipeline.h"

#include "cortex.h"
#include "graph_cuts.h"
#include "image_operations.h"
#include "judgement.h"
#include "preparation.h"
#include "topology/orientation.h"

#include <sstream>
#include <stdexcept>

namespace itk::detail
{
namespace brain
{
namespace
{
using Contrast = BrainExtractionEnums::Contrast;

/** The magnification that gives the expected brain an adult's size. */
double
ChooseZoom(const BrainSettings & settings)
{
  return settings.expectedMilliliters > 0.0 ? std::cbrt(GetShapeMilliliters() / settings.expectedMilliliters) : 1.0;
}

void
VerifyInput(const Grid & grid, const BrainSettings & settings)
{
  if (!(std::abs(settings.margin) <= 50.0))
  {
    throw std::invalid_argument("The margin must be a number from -50 to 50 mm.");
  }
  if (!(settings.expectedMilliliters >= 0.0 && std::isfinite(settings.expectedMilliliters)))
  {
    throw std::invalid_argument("The brain volume must be a positive number of millilitres.");
  }
  if (grid.dimension != 3)
  {
    throw std::invalid_argument("Brain extraction needs a 3D volume, and the image is a single slice.");
  }
  const double   shortest = 8.0 / ChooseZoom(settings);
  const double   longest = 1000.0 / ChooseZoom(settings);
  const Position extent{ grid.size[0] * grid.spacing[0],
                         grid.size[1] * grid.spacing[1],
                         grid.size[2] * grid.spacing[2] };
  if (!std::all_of(extent.begin(), extent.end(), [=](double side) { return side >= shortest && side <= longest; }))
  {
    std::ostringstream cause;
    cause.precision(4);
    cause << "The image spans " << extent[0] << " x " << extent[1] << " x " << extent[2]
          << " mm, but each side of a head scan spans " << shortest << " to " << longest << " mm"
          << (settings.expectedMilliliters > 0.0 ? " for the brain volume that was given" : "")
          << ". Check that the spacing is in millimetres.";
    throw std::invalid_argument(cause.str());
  }
}

/** A field on the scan's voxels near the brain, negative within `margin` of the generous outline. */
Field
DrawGenerous(const Outline & outline, double margin, const Field & scan, const Context & context)
{
  const Frame frame =
    FindBounds(Below(outline.generous, 0.0)).Padded(std::max(margin, 0.0) + 3 * WorkingSpacing).Within(scan.frame);
  Field distance = Resample(outline.generous, frame, context);
  if (margin > 2 * WorkingSpacing)
  {
    // So wide a margin may reach beyond the frame in which the distance is known.
    distance = SignedDistance(Below(distance, 0.0), context);
  }

  // Distances to a staircase of voxels fall short of those to the smooth outline, by up to half a voxel.
  const double shift = margin - std::clamp(margin / 4, -1.0, 0.6);
  return Resample(Shift(Smooth(distance, 1.6, context), -shift), scan.frame.Within(frame), context);
}

/** The same for the surface of the cortex. */
Field
DrawTight(const Location & location,
          const Outline &  outline,
          Contrast         contrast,
          double           margin,
          const Field &    scan,
          const Context &  context)
{
  const Frame box = scan.frame.Within(
    FindBounds(Below(outline.envelope, WorkingSpacing)).Padded(std::max(margin, 0.0) + WorkingSpacing));
  Field cortex = TraceCortex(Reframe(scan, box), location, outline, contrast, context);
  return margin == 0.0 ? cortex : Shift(SignedDistance(Below(cortex, 0.0), context), -margin);
}

ExtractedBrain
Extract(Field scan, const BrainSettings & settings, const Context & context)
{
  Mask       finite = Map<Mask>([](float value) { return std::isfinite(value); }, scan);
  const bool isCT = Prepare(scan, settings.contrast, context);

  // From a brain a third the size of a newborn's to twice an adult's, so that a wrong spacing shows as such.
  const ScaleRange scales = settings.expectedMilliliters > 0.0 ? ScaleRange{ 0.75, 1.3 } : ScaleRange{ 0.45, 1.4 };
  Location         location = Locate(scan, ChooseZoom(settings), scales, context.Stage(0.05, 0.55));
  location.contrast = isCT ? Contrast::CT : location.contrast;
  finite.frame = scan.frame;

  ExtractedBrain result;
  result.contrast = settings.contrast == Contrast::Auto ? location.contrast : settings.contrast;
  const Outline outline = TraceOutline(location, result.contrast, context.Stage(0.55, 0.7));
  const double  margin = settings.margin * location.zoom;
  const Field   field = settings.isTight
                          ? DrawTight(location, outline, result.contrast, margin, scan, context.Stage(0.7, 0.9))
                          : DrawGenerous(outline, margin, scan, context);
  const Field   cost =
    Map<Field>([](float value, bool isKnown) { return isKnown ? value : 1.0F; }, field, Reframe(finite, field.frame));
  const Mask ball = MakeBall(cost, context.Stage(0.9, 1.0));
  result.milliliters = MeasureMilliliters(ball) / std::pow(location.zoom, 3);
  result.mask = Reframe(ball, scan.frame).values;

  Judge(location, outline, settings, result);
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

const std::map<std::string, brain::Contrast> &
GetContrastNames()
{
  using brain::Contrast;
  static const std::map<std::string, Contrast> names{ { "auto", Contrast::Auto }, { "t1", Contrast::T1 },
                                                      { "t2", Contrast::T2 },     { "flair", Contrast::FLAIR },
                                                      { "pd", Contrast::PD },     { "epi", Contrast::EPI },
                                                      { "ct", Contrast::CT } };
  return names;
}

std::string
GetContrastName(brain::Contrast contrast)
{
  const auto & names = GetContrastNames();
  return std::find_if(names.begin(), names.end(), [=](const auto & name) { return name.second == contrast; })->first;
}

ExtractedBrain
ExtractBrain(const HeadScan & scan, const BrainSettings & settings, const topoflow::detail::Context & context)
{
  brain::VerifyInput(scan.grid, settings);

  const topoflow::detail::Orientation orientation(scan.grid, scan.directions);
  brain::Field                        standard(brain::Frame{ orientation.GetStandardGrid() });
  orientation.Standardize(scan.intensities, standard.values, context);

  ExtractedBrain                  result = brain::Extract(std::move(standard), settings, context);
  const std::vector<std::uint8_t> mask = result.mask;
  orientation.Restore(mask.data(), result.mask.data(), context);
  context.ReportProgress(1.0);
  return result;
}
} // namespace itk::detail
