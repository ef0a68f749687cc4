// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/auto_seeds.h"
#include "commands/graph_cut_filter.h"
#include "errors.h"
#include "io/write_image.h"

#include "filter_instances.h"

#include <cmath>

namespace topoflow::app
{
namespace
{

struct SegmentOptions : GraphCutOptions
{
  std::string              image;
  std::string              savedCost;
  std::vector<std::string> means;
  std::optional<double>    smoothness;
  std::optional<double>    foregroundWeight;
  std::optional<double>    backgroundWeight;
  std::optional<double>    tolerance;
  std::optional<unsigned>  iterations;
  AutoSeedOptions          autoSeeds;
  bool                     dark{ false };
  bool                     local{ false };
  bool                     freeTopology{ false };
};

/** One number, or one for each channel with commas between. */
std::vector<double>
ParseMean(const std::string & text)
{
  std::vector<double> mean;
  std::istringstream  parts(text + ",");
  for (std::string part; std::getline(parts, part, ',');)
  {
    char * end = nullptr;
    mean.push_back(std::strtod(part.c_str(), &end));
    if (part.empty() || *end != '\0' || !std::isfinite(mean.back()))
    {
      throw BadInput("--means needs finite numbers, not " + Quoted(text));
    }
  }
  return mean;
}

/** A flag that was not given leaves the filter's default. */
template <typename TFilter>
void
SetModel(const SegmentOptions & options, TFilter & filter, Run & run)
{
  filter.SetSmoothness(options.smoothness.value_or(filter.GetSmoothness()));
  filter.SetForegroundWeight(options.foregroundWeight.value_or(filter.GetForegroundWeight()));
  filter.SetBackgroundWeight(options.backgroundWeight.value_or(filter.GetBackgroundWeight()));
  filter.SetTolerance(options.tolerance.value_or(filter.GetTolerance()));
  filter.SetMaximumNumberOfIterations(options.iterations.value_or(filter.GetMaximumNumberOfIterations()));
  filter.SetDarkForeground(options.dark);
  filter.SetLocal(options.local);
  filter.SetPreserveTopology(!options.freeTopology);
  if (!options.means.empty())
  {
    filter.SetFixedForegroundMean(ParseMean(options.means[0]));
    filter.SetFixedBackgroundMean(ParseMean(options.means[1]));
    run.ReportSetting("means", Json::Array({ filter.GetFixedForegroundMean(), filter.GetFixedBackgroundMean() }));
  }
  run.ReportSetting("smoothness", filter.GetSmoothness());
  run.ReportSetting("foreground_weight", filter.GetForegroundWeight());
  run.ReportSetting("background_weight", filter.GetBackgroundWeight());
  run.ReportSetting("tolerance", filter.GetTolerance());
  run.ReportSetting("iterations", filter.GetMaximumNumberOfIterations());
}

// A VectorImage of one channel has the layout of a scalar image, so one filter type serves both.
template <unsigned VDimension>
GraphCutResult
SegmentIn(const SegmentOptions & options, const GraphCutImages & images, Run & run)
{
  using Filter = itk::ChanVeseGraphCutFilter<itk::VectorImage<float, VDimension>, itk::Image<Label, VDimension>>;
  const auto filter = Filter::New();
  SetModel(options, *filter, run);
  GraphCutResult result = RunGraphCutFilter(*filter, options, images, run);
  run.Report(
    "means",
    Json::Object({ { "foreground", filter->GetForegroundMean() }, { "background", filter->GetBackgroundMean() } }));
  run.Report("iterations", filter->GetNumberOfIterations());
  run.Report("intensity_scale", filter->GetIntensityScale());
  run.Report("boundary_weight", filter->GetBoundaryWeight());
  if (!options.savedCost.empty())
  {
    WriteImage(
      options.savedCost, CopyToRaster<float>(*filter->GetCostImage(), images.input.geometry), SampleType::Float32, run);
  }
  return result;
}

void
RunSegment(const SegmentOptions & options, Run & run)
{
  constexpr double forCosts = sizeof(float);
  constexpr double forLocalModel = 40;
  const bool       findsSeeds = options.autoSeeds.isWanted;
  ImageFile        file = OpenGraphCutInput(options, options.image, run);
  CheckImageOutput(options.savedCost, file.GetGeometry(), SampleType::Float32);
  CheckAutoSeeds(options.autoSeeds, !options.initial.empty(), file.GetGeometry());
  GraphCutNeeds needs{ false, forCosts + (options.local || findsSeeds ? forLocalModel : 0), "" };
  if (findsSeeds || !options.savedCost.empty())
  {
    needs.wholeImageFlag = findsSeeds ? "--auto-seeds" : "--save-cost";
  }
  GraphCutImages images = ReadGraphCutImages(options, file, needs, run);
  if (findsSeeds)
  {
    images.initial =
      FindAutoSeeds(options.autoSeeds, images.input, options.dark, images.mask, images.backgroundSeeds, run);
  }
  const auto segment = file.GetGeometry().GetDimension() == 2 ? SegmentIn<2> : SegmentIn<3>;
  FinishGraphCut(options, images, segment(options, images, run), run);
}

} // namespace

void
DeclareSegment(Command & command)
{
  command.Describe("Split an image into objects and background",
                   "Fits the Chan-Vese model by graph cuts. With --initial, each label of that mask grows or shrinks,\n"
                   "and keeps its value and its topology: objects never merge, split or gain holes.\n\n"
                   "Example:\n  topoflow segment cells.png labels.png --initial seeds.png --local --preview look.png");
  auto & options = command.SetAction(RunSegment);
  command.AddInput("IMAGE", options.image, "Grey or multi-channel image, 2D or 3D, or a DICOM folder");
  AddLabelArguments(command, options);
  AddAutoSeedFlags(command, options.autoSeeds);
  command.AddSwitch("--free-topology", options.freeTopology, "Let --initial say only which phase is the foreground");
  command.AddOption("--smoothness", options.smoothness, "Price of boundary, in voxels; more drops small specks");
  command.AddSwitch("--local", options.local, "Give each object its own brightness; suits nuclei in uneven light");
  command.AddSwitch("--dark", options.dark, "Make the darker phase the foreground, if no seeds decide");
  command.AddList("--means", options.means, 2, "Fix the foreground's and background's means; channels as R,G,B");
  command.AddOption("--foreground-weight", options.foregroundWeight, "More than 1 makes the foreground smaller");
  command.AddOption("--background-weight", options.backgroundWeight, "More than 1 makes the background smaller");
  command.AddOption("--iterations", options.iterations, "The most rounds of cutting and estimating means");
  command.AddOption(
    "--tolerance", options.tolerance, "Stop when the means move by less than this share of the contrast");
  command.AddOutput(
    "--save-cost", options.savedCost, OutputKind::Image, "Write the final costs, as 'topoflow cut' reads them");
  AddGraphFlags(command, options);
}

} // namespace topoflow::app
