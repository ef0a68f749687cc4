// SPDX-License-Identifier: Apache-2.0
#include "judgement.h"

#include "intensities.h"

#include <numeric>
#include <sstream>

namespace itk::detail::brain
{
namespace
{
using Contrast = BrainExtractionEnums::Contrast;

/** The confidence of a mask against which something speaks, however well it follows edges. */
constexpr double DoubtedConfidence = 0.25;

/** How the outline looks from the points of the posed shape that are in view. */
struct Inspection
{
  /** The mean strength of the edges along it. */
  double support = 0.0;
  /** The share of it that follows no edge. */
  double unsupported = 1.0;
  /** How far it strays from a surface parallel to the shape, in an adult's millimetres, all but a twentieth of it. */
  double misfit = 0.0;
};

Inspection
Inspect(const Location & location, const Field & outline, Contrast contrast)
{
  const Pose &       pose = location.pose;
  std::vector<float> offsets;
  std::vector<float> strengths;
  for (const SurfacePoint & own : GetShapeSurface())
  {
    const auto locate = [&, point = pose.Place(own)](double offset) { return point.Along(offset * pose.GetScale()); };
    double     offset = 0.0;
    for (int step = 0; step < 4; ++step)
    {
      offset = std::clamp(offset - Interpolate(outline, locate(offset)) / pose.GetScale(), -20.0, 20.0);
    }
    const EdgeProfile profile(location.edges, pose, own, EdgeProfile::LongestReach);
    if (!profile.IsInView() || !outline.frame.Covers(locate(offset + 5.0)))
    {
      continue;
    }
    float strength = profile.FindEdge(offset - 2.0, 10.0).strength;
    if (!HasBrightFluid(contrast) && IsOnVault(own))
    {
      // Thick slices may hide the bone, and yet show where tissue gives way to the fat of marrow and scalp.
      const auto  sample = [&](double beyond) { return Interpolate(location.flat, locate(offset + beyond)); };
      const float rise =
        std::max({ sample(3.0), sample(5.0), sample(7.0) }) - std::max({ sample(-2.0), sample(-5.0), 1.0F });
      strength = std::max(strength, 0.7F * Ramp(rise, 0.1F, 0.6F));
    }
    offsets.push_back(static_cast<float>(offset));
    strengths.push_back(strength);
  }
  if (offsets.empty())
  {
    return {};
  }
  const float median = Quantile(offsets, 0.5);
  std::transform(
    offsets.begin(), offsets.end(), offsets.begin(), [=](float offset) { return std::abs(offset - median); });
  const auto count = static_cast<double>(strengths.size());
  return { std::accumulate(strengths.begin(), strengths.end(), 0.0) / count,
           std::count_if(strengths.begin(), strengths.end(), [](float strength) { return strength < 0.4F; }) / count,
           Quantile(offsets, 0.95) };
}

std::string
Round(double value)
{
  return std::to_string(std::lround(value));
}

/** In whole millilitres, or with two digits for a small animal. */
std::string
QuoteVolume(double milliliters)
{
  std::ostringstream text;
  text.precision(2);
  text << milliliters;
  return (milliliters < 10.0 ? text.str() : Round(milliliters)) + " ml";
}

void
JudgeOutline(const Inspection & inspection, double realScale, bool isAnimal, ExtractedBrain & result)
{
  // Healthy brains stray from the shape, which is a human's, by up to this many millimetres.
  const double usualMisfit = isAnimal ? 6.5 : 5.0;

  const double merit = inspection.support - 0.035 * std::max(inspection.misfit - usualMisfit, 0.0);
  result.confidence = 1.0 / (1.0 + std::exp((0.63 - merit) / 0.05));
  if (result.confidence >= 0.5)
  {
    return;
  }
  std::string faults = Round(100 * inspection.unsupported) + "% of its outline follows no clear edge";
  if (inspection.misfit > usualMisfit + 2.0)
  {
    faults += ", and in places it strays " + Round(std::floor(inspection.misfit * realScale)) +
              " mm or more from the shape of a brain";
  }
  result.warnings.push_back("The mask, with a volume of " + QuoteVolume(result.milliliters) +
                            ", is doubtful: " + faults +
                            ". Look at it. Check the spacing, give the contrast or, for an animal, the brain's volume, "
                            "or use a scan with thinner slices.");
}

/** What is wrong with the brain's size, if anything. The margin and the field of view do not count. */
std::string
JudgeSize(const Location & location, const Outline & outline, double expected, const std::string & volume)
{
  const double seen = MeasureMilliliters(Below(outline.generous, 0.0)) / std::pow(location.zoom, 3);
  const double shareInView =
    MeasureMilliliters(Below(location.shape, 0.0)) / (GetShapeMilliliters() * std::pow(location.pose.GetScale(), 3));
  const double      whole = seen / std::clamp(shareInView, 0.01, 1.0);
  const double      least = expected > 0.0 ? expected / 1.5 : 250.0;
  const double      most = expected > 0.0 ? expected * 1.5 : 2400.0;
  const std::string verdict = "volume of " + volume + " is implausible";
  if (whole >= least && whole <= most)
  {
    return seen < least / 2 && shareInView < 0.1
             ? "The mask's " + verdict + ": little of a brain is in view. Check the spacing."
             : "";
  }
  const std::string part = shareInView < 0.8 ? " for the part that is in view" : "";
  if (expected > 0.0)
  {
    return "The mask's " + verdict + part + ", given the brain volume that was asked for. Check that, and the spacing.";
  }
  return (whole > most ? "No skull of a plausible volume stood out, and the mask's " : "The mask's ") + verdict + part +
         ": a human brain has 250 to 2400 ml. Check the spacing or, for an animal, give the brain's volume.";
}

/** Contrasts differ, for the outline, in whether fluid or bone is bright. */
std::string
JudgeContrast(Contrast given, Contrast found)
{
  const bool   isFluidDark = !HasBrightFluid(given);
  const char * look = nullptr;
  if ((given == Contrast::CT) != (found == Contrast::CT))
  {
    look = found == Contrast::CT ? "looks like a CT" : "does not look like a CT";
  }
  else if (isFluidDark ? found == Contrast::T2 : (given != Contrast::EPI && !HasBrightFluid(found)))
  {
    look = isFluidDark ? "has bright fluid, as on T2" : "has dark fluid, as on T1 or FLAIR";
  }
  return look == nullptr
           ? ""
           : std::string("The scan ") + look +
               ", unlike the contrast that was given. Leave the contrast to be found, and compare the masks.";
}
} // namespace

void
Judge(const Location & location, const Outline & outline, const BrainSettings & settings, ExtractedBrain & result)
{
  JudgeOutline(Inspect(location, outline.generous, result.contrast),
               location.pose.GetScale() / location.zoom,
               settings.expectedMilliliters > 0.0,
               result);
  for (const std::string & doubt :
       { JudgeSize(location, outline, settings.expectedMilliliters, QuoteVolume(result.milliliters)),
         settings.contrast == Contrast::Auto ? "" : JudgeContrast(settings.contrast, location.contrast) })
  {
    if (!doubt.empty())
    {
      result.warnings.push_back(doubt);
      result.confidence = std::min(result.confidence, DoubtedConfidence);
    }
  }
  if (location.cover.IsStripped() && result.contrast != Contrast::CT)
  {
    result.warnings.emplace_back("No skull or scalp shows round the brain, so the image may be stripped already.");
  }
  if (settings.isTight && (result.contrast == Contrast::PD || result.contrast == Contrast::CT))
  {
    result.warnings.emplace_back(
      "This contrast hardly tells cortex from fluid, so the tight mask follows the skull instead.");
  }
}
} // namespace itk::detail::brain
