// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/topology.h"
#include "errors.h"
#include "filters.h"
#include "io/image_file.h"
#include "io/segments.h"
#include "io/write_image.h"
#include "write_mesh.h"
#include "itk_images.h"
#include "preview.h"

#include "itkBrainExtractionImageFilter.h"

#include <iomanip>

namespace topoflow::app
{
namespace
{

struct BrainOptions
{
  std::string           head;
  std::string           mask;
  std::string           stripped;
  std::string           preview;
  std::string           surface;
  std::string           contrast{ "auto" };
  std::optional<double> margin;
  std::optional<double> brainVolume;
  bool                  tight{ false };
};

Raster<Label>
ExtractBrain(const BrainOptions & options, const Raster<float> & head, Run & run)
{
  using HeadImage = itk::Image<float, 3>;
  const auto filter = itk::BrainExtractionImageFilter<HeadImage>::New();
  filter->SetInput(ViewAsImage<HeadImage>(head));
  filter->SetContrast(itk::detail::GetContrastNames().at(options.contrast));
  filter->SetBrainVolume(options.brainVolume.value_or(filter->GetBrainVolume()));
  filter->SetTight(options.tight);
  filter->SetMargin(options.margin.value_or(filter->GetMargin()));
  Update(*filter, "Extracting the brain", run);
  for (const std::string & warning : filter->GetWarnings())
  {
    run.Warn(warning);
  }
  Raster<Label> mask = CopyToRaster<Label>(*filter->GetOutput(), head.geometry);
  run.ReportSetting("margin", filter->GetMargin());
  const std::string contrast = itk::detail::GetContrastName(filter->GetFoundContrast());
  run.Report("contrast", contrast);
  run.Report("confidence", filter->GetConfidence());
  run.Report("volume_ml", filter->GetVolumeInMilliliters());
  const std::string topology = ReportTopology(mask, 0, run);
  run.Summarize(Text("brain of ",
                     std::fixed,
                     std::setprecision(filter->GetVolumeInMilliliters() < 10 ? 2 : 0),
                     filter->GetVolumeInMilliliters(),
                     " ml on ",
                     contrast,
                     ", with confidence ",
                     std::setprecision(2),
                     filter->GetConfidence(),
                     "; ",
                     topology));
  return mask;
}

Raster<float>
Strip(Raster<float> head, const Raster<Label> & mask)
{
  for (std::size_t i = 0; i < head.values.size(); ++i)
  {
    head.values[i] = mask.values[i] != 0 ? head.values[i] : 0;
  }
  return head;
}

void
RunBrain(const BrainOptions & options, Run & run)
{
  const double bytesPerVoxel = options.tight ? 64 : 24;
  ImageFile    file(options.head, run, Content::Head);
  if (file.GetGeometry().GetDimension() != 3)
  {
    throw BadInput(Text(Quoted(options.head),
                        " is one slice of ",
                        file.GetGeometry().DescribeSize(),
                        " voxels, and brain needs a 3D head; for DICOM, give the folder"));
  }
  // Wider types are read as floats, and so are written as floats.
  const SampleType strippedType =
    GetSampleSize(file.GetHeader().type) <= 2 ? file.GetHeader().type : SampleType::Float32;
  CheckImageOutput(options.mask, file.GetGeometry());
  CheckImageOutput(options.stripped, file.GetGeometry(), strippedType);
  file.RequireMemoryPerVoxel(bytesPerVoxel);

  Raster<float>              head = ReadScalars(file);
  const Raster<Label>        mask = ExtractBrain(options, head, run);
  const std::vector<Segment> brain{ { "Brain", 0, 1, 1, { { "Color", "0.95 0.75 0.7" } } } };
  WriteLabels(options.mask, mask, run, IsNamedAsSegmentation(options.mask) ? brain : std::vector<Segment>());
  WritePreview(options.preview, head, mask, run);
  if (!options.surface.empty())
  {
    WriteSurface(options.surface, mask, 0, run);
  }
  if (!options.stripped.empty())
  {
    WriteImage(options.stripped, Strip(std::move(head), mask), strippedType, run);
  }
}

} // namespace

void
DeclareBrain(Command & command)
{
  command.Describe(
    "Extract the brain from an MRI or CT of the head",
    "The mask is one solid ball, with no handle or cavity, on the head's own grid. It suits any contrast\n"
    "and age, and warns when it doubts its result.\n\n"
    "Example:\n  topoflow brain head.nii.gz mask.nii.gz --preview mask.png");
  auto & options = command.SetAction(RunBrain);
  command.AddInput("HEAD", options.head, "3D image of a whole head, or a DICOM folder");
  command.AddOutput("MASK", options.mask, OutputKind::Image, "Output: 1 in the brain and 0 outside");
  command.AddOutput("--stripped", options.stripped, OutputKind::Image, "Write the head with 0 outside the brain");
  command.AddChoice("--contrast",
                    options.contrast,
                    { "auto", "t1", "t2", "flair", "pd", "epi", "ct" },
                    "Kind of scan; epi is diffusion or fMRI");
  command.AddSwitch("--tight", options.tight, "Follow the cortex, without the fluid, dura and sinuses round it");
  command.AddOption("--brain-volume", options.brainVolume, "For an animal: the expected volume of the brain, in ml");
  command.AddSignedOption("--margin", options.margin, "Grow the mask by so many mm; a negative margin shrinks it");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw the outline on three slices, as PNG");
  command.AddOutput(
    "--surface", options.surface, OutputKind::Surface, "Write the surface of the brain: .vtp, .stl or .ply");
  command.AddImageFlags();
}

} // namespace topoflow::app
