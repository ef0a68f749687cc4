// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/topology.h"
#include "errors.h"
#include "filters.h"
#include "io/alignment.h"
#include "io/segments.h"
#include "io/write_image.h"
#include "itk_images.h"
#include "preview.h"
#include "write_mesh.h"

#include "filter_instances.h"
#include "itkSeededGraphCutFilter.h"

namespace topoflow::app
{
namespace
{

struct GrowOptions
{
  std::string              image;
  std::string              strokes;
  std::string              labels;
  std::string              segment;
  std::string              background;
  std::optional<double>    smoothness;
  std::vector<std::string> betti;
  std::string              preview;
  std::string              surface;
};

/** Takes the background out of `segments`. */
template <unsigned VDimension>
Raster<Label>
GrowIn(const GrowOptions &    options,
       const Raster<float> &  image,
       const Raster<Label> &  strokes,
       std::vector<Segment> & segments,
       Run &                  run)
{
  using InputImage = itk::VectorImage<float, VDimension>;
  using LabelImage = itk::Image<Label, VDimension>;
  const auto filter = itk::SeededGraphCutFilter<InputImage, LabelImage>::New();
  filter->SetInput(ViewAsImage<InputImage>(image));
  filter->SetStrokeImage(ViewAsImage<LabelImage>(strokes));
  filter->SetSmoothness(options.smoothness.value_or(filter->GetSmoothness()));
  run.SetSegments(segments);
  filter->SetBettiRequests(NumberBettiRequests(options.betti, segments));
  if (!options.background.empty())
  {
    const Label background = FindLabel(segments, options.background);
    filter->SetBackgroundLabel(background);
    run.ReportSetting("background", background);
    const auto isBackground = [background](const Segment & segment) { return segment.label == background; };
    segments.erase(std::remove_if(segments.begin(), segments.end(), isBackground), segments.end());
  }
  run.ReportSetting("smoothness", filter->GetSmoothness());
  Update(*filter, "Growing", run);
  run.Report("energy", filter->GetEnergy());
  return CopyToRaster<Label>(*filter->GetOutput(), image.geometry);
}

void
RunGrow(const GrowOptions & options, Run & run)
{
  constexpr double bytesPerVoxel = 160;

  ImageFile        file(options.image, run, Content::Intensities);
  const Geometry & geometry = file.GetGeometry();
  CheckImageOutput(options.labels, geometry);
  file.RequireMemoryPerVoxel(bytesPerVoxel + 5.0 * sizeof(float) * file.GetHeader().channels);
  const Raster<Label>  strokes = ReadMaskOnGrid(options.strokes, options.segment, geometry, run);
  std::vector<Segment> segments = ReadSegments(options.strokes, options.segment, run);
  const Raster<float>  image = file.Read<float>();

  const Raster<Label> labels =
    (geometry.GetDimension() == 2 ? GrowIn<2> : GrowIn<3>)(options, image, strokes, segments, run);
  WriteLabels(options.labels, labels, run, segments);
  WritePreview(options.preview, image, labels, run);
  if (!options.surface.empty())
  {
    WriteSurface(options.surface, labels, 0, run);
  }
  run.Summarize("the labels together have " + ReportTopology(labels, 0, run));
}

} // namespace

void
DeclareGrow(Command & command)
{
  command.Describe("Segment several structures from painted strokes",
                   "Paint a few strokes on each structure and round them, each with a label of its own. Every voxel\n"
                   "then gets one of those labels.\n\n"
                   "Example:\n  topoflow grow ct.nii.gz strokes.seg.nrrd organs.nii.gz --background 6 --betti 1,0,0");
  auto & options = command.SetAction(RunGrow);
  command.AddInput("IMAGE", options.image, "A 2D or 3D image of one channel or several");
  command.AddInput("STROKES", options.strokes, "A label image or a 3D Slicer segmentation; 0 is unpainted");
  command.AddOutput("LABELS", options.labels, OutputKind::Image, "Output: a label for each voxel");
  command.AddOption(
    "--background", options.background, "Write the voxels of this label, or of the segment of this name, as 0");
  command.AddOption("--smoothness", options.smoothness, "Price of border. Default: 1");
  command.AddRepeated(
    "--betti", options.betti, "[LABEL=]C,H,V", "The topology that labels must have, as for 'topoflow repair'");
  command.AddOption("--segment", options.segment, "Use only this 3D Slicer segment, or label number, of STROKES");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw the outlines over the image, as PNG");
  command.AddOutput(
    "--surface", options.surface, OutputKind::Surface, "Write a mesh of each label: .vtp, .stl or .ply");
  command.AddImageFlags();
}

} // namespace topoflow::app
