// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/topology.h"
#include "errors.h"
#include "filters.h"
#include "io/labels.h"
#include "io/segments.h"
#include "io/write_image.h"
#include "write_mesh.h"
#include "itk_images.h"
#include "repair_preview.h"

#include "itkTopologyRepairImageFilter.h"
#include "itkVectorImage.h"

namespace topoflow::app
{
namespace
{

struct RepairOptions
{
  std::string              mask;
  std::string              output;
  std::string              segment;
  std::vector<std::string> betti;
  bool                     probability{ false };
  std::string              only;
  bool                     nested{ false };
  bool                     perSlice{ false };
  std::optional<unsigned>  connectivity;
  std::string              changes;
  std::string              preview;
  std::string              surface;
};

/** NIfTI keeps the classes of a probability map as volumes, and other formats as channels. */
Raster<float>
ReadProbabilities(ImageFile & file)
{
  const auto volumes = static_cast<unsigned>(file.GetHeader().volumes);
  if (volumes == 1)
  {
    return file.Read<float>();
  }
  Raster<float> classes{ file.GetGeometry(),
                         volumes,
                         std::vector<float>(file.GetGeometry().GetVoxelCount() * volumes) };
  for (unsigned volume = 0; volume < volumes; ++volume)
  {
    file.SelectVolume(volume);
    const Raster<float> one = ReadScalars(file);
    for (std::size_t voxel = 0; voxel < one.values.size(); ++voxel)
    {
      classes.values[voxel * volumes + volume] = one.values[voxel];
    }
  }
  return classes;
}

template <typename TFilter>
Json::Members
DescribeLabel(const TFilter & filter, Label label)
{
  return { { "betti_before", filter.GetBettiNumbersBefore(label) },
           { "betti", filter.GetBettiNumbers(label) },
           { "added", filter.GetNumberOfAddedVoxels(label) },
           { "removed", filter.GetNumberOfRemovedVoxels(label) } };
}

template <typename TFilter>
void
Report(const TFilter & filter, Run & run)
{
  for (const auto & [key, value] : DescribeLabel(filter, 0))
  {
    run.Report(key, value);
  }
  run.Report("changed", filter.GetNumberOfChangedVoxels());
  std::vector<Json> list;
  for (const Label label : filter.GetLabels())
  {
    Json::Members members = DescribeLabel(filter, label);
    members.insert(members.begin(), { { "label", label }, { "voxels", filter.GetNumberOfVoxels(label) } });
    list.push_back(Json::Object(members));
  }
  run.Report("labels", list);
  for (const std::string & warning : filter.GetWarnings())
  {
    run.Warn(warning);
  }

  const auto describe = [](const auto & betti) { return Describe({ betti.begin(), betti.end() }); };
  const bool isOneObject = list.size() == 1 && !filter.GetPerSlice();
  run.Summarize(Text("added ",
                     filter.GetNumberOfAddedVoxels(),
                     " voxels and removed ",
                     filter.GetNumberOfRemovedVoxels(),
                     isOneObject ? "; from " + describe(filter.GetBettiNumbersBefore()) + " to " +
                                     describe(filter.GetBettiNumbers())
                                 : Text(" in ", list.size(), list.size() == 1 ? " label" : " labels")));
}

/** Writes the result into `labels`, which may be the input's own memory. Returns the changes, if they are needed. */
template <typename TImage>
Raster<std::uint8_t>
Repair(const RepairOptions &                              options,
       const Raster<typename TImage::InternalPixelType> & input,
       Raster<Label> &                                    labels,
       Run &                                              run)
{
  using LabelImage = itk::Image<Label, TImage::ImageDimension>;
  using Means = itk::TopologyRepairEnums::Means;
  const auto filter = itk::TopologyRepairImageFilter<TImage, LabelImage>::New();
  filter->SetInput(ViewAsImage<TImage>(input));
  filter->GraftOutput(ViewAsImage<LabelImage>(labels));
  filter->SetBettiRequests(options.betti);
  filter->SetProbability(options.probability);
  filter->SetMeans(options.only.empty() ? Means::CutAndFill : options.only == "cut" ? Means::Cut : Means::Fill);
  filter->SetNested(options.nested);
  filter->SetPerSlice(options.perSlice);
  filter->SetConnectivity(options.connectivity.value_or(0));
  Update(*filter, "Repairing", run);
  if (filter->GetOutput()->GetBufferPointer() != labels.values.data())
  {
    labels = CopyToRaster<Label>(*filter->GetOutput(), labels.geometry);
  }
  Report(*filter, run);
  if (options.changes.empty() && options.preview.empty())
  {
    return {};
  }
  return CopyToRaster<std::uint8_t>(*filter->MakeChangesImage(), labels.geometry);
}

void
RunRepair(const RepairOptions & given, Run & run)
{
  RepairOptions options = given;
  if (options.probability && !options.segment.empty())
  {
    throw BadInput("--segment picks from a label map, and does not go with --probability");
  }
  ImageFile        file(options.mask, run, options.probability ? Content::TimeSeries : Content::Labels);
  const Geometry & geometry = file.GetGeometry();
  CheckImageOutput(options.output, geometry);
  CheckImageOutput(options.changes, geometry);
  const auto segments = options.probability ? std::vector<Segment>() : ChooseSegments(file, options.segment);
  run.SetSegments(segments);
  options.betti = NumberBettiRequests(options.betti, segments);
  constexpr double bytesPerVoxel = 8;
  const auto       classes = static_cast<double>(file.GetHeader().channels * file.GetHeader().volumes);
  file.RequireMemoryPerVoxel(bytesPerVoxel * (options.probability ? 1 + classes : 1));

  const bool           isFlat = geometry.GetDimension() == 2;
  Raster<Label>        labels;
  Raster<std::uint8_t> changes;
  if (options.probability)
  {
    const Raster<float> map = ReadProbabilities(file);
    labels = { geometry, 1, std::vector<Label>(geometry.GetVoxelCount()) };
    changes =
      (isFlat ? Repair<itk::VectorImage<float, 2>> : Repair<itk::VectorImage<float, 3>>)(options, map, labels, run);
  }
  else
  {
    labels = ReadLabels(file, options.segment, run);
    changes = (isFlat ? Repair<itk::Image<Label, 2>> : Repair<itk::Image<Label, 3>>)(options, labels, labels, run);
  }

  WriteLabels(options.output, labels, run, segments);
  if (!options.changes.empty())
  {
    WriteImage(options.changes, changes, SampleType::UInt8, run);
  }
  if (!options.preview.empty())
  {
    WriteRepairPreview(options.preview, labels, changes, run);
  }
  if (!options.surface.empty())
  {
    const unsigned connectivity = options.connectivity.value_or(0);
    WriteSurface(options.surface, labels, connectivity == 4 || connectivity == 6 ? (isFlat ? 4 : 6) : 0, run);
  }
}

} // namespace

void
DeclareRepair(Command & command)
{
  command.Describe(
    "Give a mask or a label map the topology that it should have",
    "By default each label becomes one ball, with no handle or cavity, by as few changes as can be found.\n"
    "It is then a ball under either connectivity and in any marching cubes.\n\n"
    "Examples:\n  topoflow repair mask.nii.gz repaired.nii.gz --preview changes.png\n"
    "  topoflow repair heart.nii.gz repaired.nii.gz --per-slice --betti 2=1,1");
  auto & options = command.SetAction(RunRepair);
  command.AddInput("MASK", options.mask, "Mask, label map or probability map");
  command.AddOutput("OUTPUT", options.output, OutputKind::Image, "Output: the repaired labels");
  command.AddRepeated("--betti",
                      options.betti,
                      "[LABEL=]C,H,V",
                      "Components, handles and cavities (in 2D, components and holes), or 'any' for each");
  command.AddSwitch(
    "--probability", options.probability, "MASK holds probabilities: of one object, or a channel for each class");
  command.AddChoice("--only", options.only, { "cut", "fill" }, "Only remove voxels, or only add them");
  command.AddSwitch("--nested", options.nested, "Take the labels as layers, each inside the one before");
  command.AddSwitch("--per-slice", options.perSlice, "Repair each slice as a 2D image");
  command.AddOption("--connectivity",
                    options.connectivity,
                    "Promise the topology only under 26 or 6 (in 2D, 8 or 4), which changes less");
  command.AddOption("--segment", options.segment, "Repair only this 3D Slicer segment, or the label of this number");
  command.AddOutput(
    "--changes", options.changes, OutputKind::Image, "Write 1 where filled, 2 where cut and 3 where relabelled");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw the largest cuts and fills, as PNG");
  command.AddOutput(
    "--surface", options.surface, OutputKind::Surface, "Write the surface of each label: .vtp, .stl or .ply");
  command.AddImageFlags();
}

} // namespace topoflow::app
