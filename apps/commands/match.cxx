// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "errors.h"
#include "filters.h"
#include "io/alignment.h"
#include "io/write_image.h"
#include "itk_images.h"
#include "match_effort.h"
#include "match_geometry.h"
#include "match_preview.h"

#include "itkMinCostFlowMatchingFilter.h"
#include "itkResampleImageFilter.h"
#include "itkVectorImage.h"

#include <iomanip>

namespace topoflow::app
{
namespace
{

// A 2D image is matched as a volume of one slice, which keeps a slice's place in space.
using Volume = itk::VectorImage<double, 3>;
using Field = itk::Image<itk::Vector<double, 3>, 3>;
using Filter = itk::MinCostFlowMatchingFilter<Volume, Field>;
using Grid = itk::detail::MatchingGrid<3>;

struct MatchOptions
{
  std::string             source;
  std::string             target;
  std::string             metric{ "l1" };
  std::string             method{ "auto" };
  std::optional<unsigned> levels;
  bool                    normalize{ false };
  bool                    ignoreGeometry{ false };
  double                  tolerance{ 0.0 };
  double                  time{ 0.5 };

  std::string plan;
  std::string displacement;
  std::string forwardDisplacement;
  std::string unmatchedSource;
  std::string unmatchedTarget;
  std::string costImage;
  std::string sourcePotential;
  std::string targetPotential;
  std::string inBetween;
  std::string lines;
  std::string preview;
};

/** Where the images are matched, and the grids that outputs get. */
struct Placement
{
  Geometry source;
  Geometry target;
  Geometry targetOutput;
  Geometry box;
  bool     resamplesTarget{ false };
};

itk::ImageBase<3>::Pointer
ToItk(const Geometry & geometry)
{
  auto image = itk::ImageBase<3>::New();
  SetGeometry(geometry, *image);
  return image;
}

Placement
Place(const MatchOptions & options, const ImageFile & sourceFile, const ImageFile & targetFile, Run & run)
{
  const Geometry & source = sourceFile.GetGeometry();
  const Geometry & target = targetFile.GetGeometry();
  if (source.GetDimension() != target.GetDimension())
  {
    throw BadInput("cannot match a 2D image with a 3D one: " + source.DescribeSize() + " and " + target.DescribeSize());
  }
  Placement place{ source, target, target, source };
  if (options.ignoreGeometry || !source.hasPosition || !target.hasPosition ||
      source.storedDimension != target.storedDimension)
  {
    place.target = place.targetOutput = LayOnSource(target, source);
  }
  else if (source.GetDimension() == 2)
  {
    place.target = MoveIntoPlane(target, source);
  }
  if (!Grid::ShareLattice(*ToItk(source), *ToItk(place.target)))
  {
    place.resamplesTarget = NeedsResampling(targetFile, source, run);
    place.target = place.targetOutput = source;
    if (place.resamplesTarget)
    {
      run.Inform("mass outside the source's grid is left out; --ignore-geometry matches voxel for voxel instead");
    }
  }
  const auto box = Grid(*ToItk(source), *ToItk(place.target)).GetGeometry().GetLargestPossibleRegion();
  std::copy_n(box.GetSize().begin(), 3, place.box.size.begin());
  if (box.GetIndex() != itk::Index<3>{})
  {
    place.box.origin = source.ToPoint({ 1.0 * box.GetIndex(0), 1.0 * box.GetIndex(1), 1.0 * box.GetIndex(2) });
    place.box.nifti.reset();
  }
  if (place.box.size != source.size)
  {
    run.Inform("the target reaches beyond the source; matching them in a box of " + place.box.DescribeSize());
  }
  return place;
}

void
CheckMatch(const MatchOptions & options, const Placement & place, unsigned channels)
{
  if (options.levels && options.method == "auto")
  {
    throw BadInput("--levels is for --method cycle-cancelling");
  }
  if (options.time > 1)
  {
    throw BadInput("--time must be from 0 to 1");
  }
  for (const std::string & path : { options.displacement,
                                    options.forwardDisplacement,
                                    options.unmatchedSource,
                                    options.unmatchedTarget,
                                    options.costImage,
                                    options.sourcePotential,
                                    options.targetPotential,
                                    options.inBetween })
  {
    CheckImageOutput(path, place.box, SampleType::Float64);
  }
  RequireMatchMemory(place.box, channels);
}

Raster<double>
ReadTarget(ImageFile & file, const Placement & place)
{
  Raster<double> target = file.Read<double>();
  if (!place.resamplesTarget)
  {
    target.geometry = place.target;
    return target;
  }
  const auto resampler = itk::ResampleImageFilter<Volume, Volume>::New();
  resampler->SetInput(ViewAsImage<Volume>(target));
  resampler->SetOutputParametersFromImage(ToItk(place.source));
  resampler->Update();
  return CopyToRaster<double>(*resampler->GetOutput(), place.source);
}

/** A colour file that is really grey is read as one channel, but has three when the other image is in colour. */
void
RestoreColor(Raster<double> & image, const ImageFile & file, unsigned channels)
{
  if (image.channels == 1 && channels > 1 && file.GetHeader().channels == channels)
  {
    std::vector<double> repeated;
    for (const double value : image.values)
    {
      repeated.insert(repeated.end(), channels, value);
    }
    image = { image.geometry, channels, std::move(repeated) };
  }
}

void
WritePlan(const std::string & path, const Filter & filter, const Placement & place, Run & run)
{
  const unsigned dimension = place.source.GetDimension();
  run.GetOutputs().WriteText(path, [&](std::ostream & out) {
    out << (dimension == 2 ? "channel,source_x,source_y,target_x,target_y,mass\n"
                           : "channel,source_x,source_y,source_z,target_x,target_y,target_z,mass\n")
        << std::setprecision(17);
    for (const Filter::Move & move : filter.GetPlan())
    {
      out << move.channel << ',';
      for (unsigned axis = 0; axis < dimension; ++axis)
      {
        out << move.source[place.source.GetStoredAxis(axis)] << ',';
      }
      for (unsigned axis = 0; axis < dimension; ++axis)
      {
        out << move.target[place.target.GetStoredAxis(axis)] << ',';
      }
      out << move.mass << '\n';
    }
  });
}

/** The moves that go somewhere, between physical points. */
std::vector<Line>
ListLines(const Filter & filter, const Placement & place)
{
  const auto toPoint = [](const Geometry & grid, const Filter::IndexType & index) {
    return grid.ToPoint({ 1.0 * index[0], 1.0 * index[1], 1.0 * index[2] });
  };
  const double      halfVoxel = *std::min_element(place.source.spacing.begin(), place.source.spacing.end()) / 2;
  std::vector<Line> lines;
  for (const Filter::Move & move : filter.GetPlan())
  {
    const Line line{ toPoint(place.source, move.source), toPoint(place.target, move.target), move.mass, move.channel };
    if (Vector3 step = Difference(line.target, line.source); Normalize(step) > halfVoxel)
    {
      lines.push_back(line);
    }
  }
  return lines;
}

/** With as many components as ITK will find dimensions: it reads NIfTI vectors of one slice as 2D. */
Raster<double>
CopyField(const Field & field, const Geometry & grid, const std::string & path)
{
  const bool     isFlatNifti = grid.size[2] == 1 && GetOutputFormat(path) == Format::Nifti;
  Raster<double> raster{ grid, isFlatNifti ? 2 : grid.storedDimension, {} };
  for (std::size_t voxel = 0; voxel < grid.GetVoxelCount(); ++voxel)
  {
    std::copy_n(field.GetBufferPointer()[voxel].Begin(), raster.channels, std::back_inserter(raster.values));
  }
  return raster;
}

Raster<double>
JoinChannels(const Filter &                                                  filter,
             const Geometry &                                                grid,
             const std::function<Filter::RealImageType::Pointer(unsigned)> & compute)
{
  const unsigned channels = filter.GetNumberOfChannels();
  Raster<double> raster{ grid, channels, std::vector<double>(channels * grid.GetVoxelCount()) };
  for (unsigned channel = 0; channel < channels; ++channel)
  {
    const auto image = compute(channel);
    for (std::size_t voxel = 0; voxel < grid.GetVoxelCount(); ++voxel)
    {
      raster.values[voxel * channels + channel] = image->GetBufferPointer()[voxel];
    }
  }
  return raster;
}

void
WriteOutputs(const MatchOptions & options, Filter & filter, const Placement & place, Run & run)
{
  const auto write = [&run](const std::string & path, const std::function<Raster<double>()> & make) {
    if (!path.empty())
    {
      WriteImage(path, make(), SampleType::Float64, run);
    }
  };
  const auto imageAt = [&](double time) {
    return JoinChannels(filter, place.box, [&](unsigned c) { return filter.ComputeInterpolatedImage(time, c); });
  };
  const Geometry & source = place.source;
  const Geometry & target = place.targetOutput;
  if (const std::string & path = options.displacement; !path.empty())
  {
    WriteDisplacements(path, CopyField(*filter.GetOutput(), target, path), run);
  }
  if (const std::string & path = options.forwardDisplacement; !path.empty())
  {
    WriteDisplacements(path, CopyField(*filter.GetForwardDisplacementField(), source, path), run);
  }
  write(options.unmatchedSource, [&] { return CopyToRaster<double>(*filter.GetUnmatchedSourceImage(), source); });
  write(options.unmatchedTarget, [&] { return CopyToRaster<double>(*filter.GetUnmatchedTargetImage(), target); });
  write(options.costImage, [&] { return CopyToRaster<double>(*filter.GetTransportCostImage(), source); });
  write(options.sourcePotential, [&] {
    return JoinChannels(filter, source, [&](unsigned c) { return filter.ComputeSourcePotentialImage(c); });
  });
  write(options.targetPotential, [&] {
    return JoinChannels(filter, target, [&](unsigned c) { return filter.ComputeTargetPotentialImage(c); });
  });
  write(options.inBetween, [&] { return imageAt(options.time); });
  if (!options.plan.empty())
  {
    WritePlan(options.plan, filter, place, run);
  }
  if (!options.lines.empty())
  {
    WriteLines(options.lines, ListLines(filter, place), run);
  }
  if (!options.preview.empty())
  {
    WriteMatchPreview(options.preview, imageAt(0), imageAt(1), ListLines(filter, place), run);
  }
}

void
ReportMatch(const Filter & filter, Run & run)
{
  const bool isExact = !filter.GetExactTotalCost().empty();
  const Json cost = isExact ? Json::Integer(filter.GetExactTotalCost()) : Json(filter.GetTotalCost());
  const Json mass = isExact ? Json::Integer(filter.GetExactTotalMass()) : Json(filter.GetTotalMass());
  const Json bound = isExact ? Json::Integer(filter.GetExactLowerBound()) : Json(filter.GetLowerBound());
  run.Report("cost", cost);
  run.Report("mass", mass);
  run.Report("lower_bound", bound);
  run.Report("cost_error_bound", filter.GetCostErrorBound());
  run.Report("channels", filter.GetNumberOfChannels());
  run.Report("channel_costs", filter.GetChannelCosts());
  run.Report("channel_masses", filter.GetChannelMasses());
  if (filter.GetMethod() == Filter::MethodEnum::CycleCancelling)
  {
    run.Report("cancellations", filter.GetCancellations());
    run.ReportSetting("levels", filter.GetCancellations().size() - 1);
  }
  run.Summarize("moved a mass of " + mass.GetText() + " at a cost of " + cost.GetText() +
                (bound.GetText() == cost.GetText() ? "" : "; no plan costs less than " + bound.GetText()));
}

void
RunMatch(const MatchOptions & options, Run & run)
{
  ImageFile sourceFile(options.source, run);
  ImageFile targetFile = ImageFile::OpenCompanion(options.target, run, Content::Intensities);
  targetFile.UseUnit(sourceFile.GetGeometry().unit);
  const Placement place = Place(options, sourceFile, targetFile, run);
  CheckMatch(options, place, sourceFile.GetHeader().channels);
  Raster<double> source = sourceFile.Read<double>();
  Raster<double> target = ReadTarget(targetFile, place);
  RestoreColor(source, sourceFile, target.channels);
  RestoreColor(target, targetFile, source.channels);
  CheckMatchEffort({ options.metric, options.method, options.tolerance }, place.box, source, target, run);

  const auto filter = Filter::New();
  filter->SetSourceImage(ViewAsImage<Volume>(source));
  filter->SetTargetImage(ViewAsImage<Volume>(target));
  filter->SetMetric(options.metric == "l1"        ? Filter::MetricEnum::L1
                    : options.metric == "squared" ? Filter::MetricEnum::Squared
                                                  : Filter::MetricEnum::Euclidean);
  filter->SetTolerance(options.tolerance);
  filter->SetMethod(options.method == "auto" ? Filter::MethodEnum::Auto : Filter::MethodEnum::CycleCancelling);
  filter->SetNumberOfLevels(options.levels.value_or(filter->GetNumberOfLevels()));
  filter->SetNormalize(options.normalize);
  Update(*filter, "Matching", run);
  WriteOutputs(options, *filter, place, run);
  ReportMatch(*filter, run);
}

} // namespace

void
DeclareMatch(Command & command)
{
  command.Describe("Match two images by moving one's mass onto the other",
                   "Values are masses. As much as the lighter image has is moved, at the least total cost in physical\n"
                   "units (the earth mover's distance). Each channel is matched on its own.\n\n"
                   "Example:\n  topoflow match a.png b.png --metric squared --normalize --preview arrows.png");
  auto & options = command.SetAction(RunMatch);
  command.AddInput("SOURCE", options.source, "Image of supplies");
  command.AddInput("TARGET", options.target, "Image of demands");
  command.AddChoice("--metric",
                    options.metric,
                    { "l1", "squared", "euclidean" },
                    "Cost of moving one unit; squared gives smoother fields");
  command.AddOption(
    "--tolerance", options.tolerance, "Stop once the cost is proven within this share of the least, as 0.02");
  command.AddChoice("--method", options.method, { "auto", "cycle-cancelling" }, "Both are exact; auto is far faster");
  command.AddOption("--levels", options.levels, "Halvings before cycle cancelling; by default down to one voxel");
  command.AddSwitch("--normalize", options.normalize, "Scale the target to the source's total mass first");
  command.AddSwitch(
    "--ignore-geometry", options.ignoreGeometry, "Give the target the source's origin, axes and spacing");

  const auto addImage = [&command](const char * name, std::string & path, const char * help) {
    command.AddOutput(name, path, OutputKind::Image, help);
  };
  command.AddOutput("--plan", options.plan, OutputKind::Other, "Write every move, as CSV in voxel indices");
  addImage("--displacement", options.displacement, "Write the field that resamples the source onto the target");
  addImage("--forward-displacement", options.forwardDisplacement, "Write where each source voxel's mass goes");
  addImage("--unmatched-source", options.unmatchedSource, "Write the source's mass that found no partner");
  addImage("--unmatched-target", options.unmatchedTarget, "Write the target's mass that found no partner");
  addImage("--cost-image", options.costImage, "Write the cost of moving each source voxel's mass");
  addImage("--source-potential", options.sourcePotential, "Write the source's half of the dual solution");
  addImage("--target-potential", options.targetPotential, "Write the target's half of the dual solution");
  addImage("--in-between", options.inBetween, "Write the image at --time on the way from source to target");
  command.AddOption("--time", options.time, "From 0, the source, to 1, the target");
  command.AddOutput("--lines", options.lines, OutputKind::Lines, "Write the moves as lines, for ParaView");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw arrows over the overlaid images, as PNG");
  command.AddImageFlags();
}

} // namespace topoflow::app
