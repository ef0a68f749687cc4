// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/topology.h"
#include "errors.h"
#include "filters.h"
#include "io/free_memory.h"
#include "io/alignment.h"
#include "io/frames.h"
#include "io/segments.h"
#include "io/write_image.h"
#include "itk_images.h"
#include "preview.h"

#include "filter_instances.h"
#include "itkFrameFollower.h"

#include <filesystem>
#include <iomanip>
#include <limits>
#include <map>

namespace topoflow::app
{
namespace
{

struct TrackOptions
{
  std::vector<std::string> frames;
  std::string              initial;
  std::string              segment;
  std::string              folder;
  std::string              preview;
  std::optional<double>    smoothness;
  unsigned                 neighborhood{ 0 };
  unsigned                 connectivity{ 0 };
  bool                     global{ false };
  bool                     allowContact{ false };
};

/** The frames' own, where that format can hold labels. */
std::string
ChooseExtension(const std::string & framePath, const Geometry & geometry)
{
  try
  {
    CheckImageOutput(framePath, geometry);
    return GetExtension(framePath);
  }
  catch (const BadInput &)
  {
    return geometry.storedDimension == 2 && !geometry.hasPosition ? ".png" : ".nii.gz";
  }
}

std::string
ReserveInFolder(const std::string & name, const TrackOptions & options, Run & run)
{
  std::string path = (std::filesystem::path(options.folder) / name).string();
  const auto  isSameFile = [&path](const std::string & input) {
    std::error_code ignored;
    return std::filesystem::equivalent(input, path, ignored);
  };
  if (std::filesystem::exists(path) &&
      (isSameFile(options.initial) || std::any_of(options.frames.begin(), options.frames.end(), isSameFile)))
  {
    throw BadInput("the output " + Quoted(path) + " would overwrite an input");
  }
  run.GetOutputs().Reserve(path);
  return path;
}

/** Their numbers are padded so that they sort in order. */
std::vector<std::string>
ReserveLabelFiles(const TrackOptions & options, const Frames & frames, Run & run)
{
  const std::string        extension = ChooseExtension(frames.GetPath(0), frames.GetGeometry());
  const int                digits = std::max(4, static_cast<int>(Text(frames.GetCount() - 1).size()));
  std::vector<std::string> paths(frames.GetCount());
  for (std::size_t frame = 0; frame < paths.size(); ++frame)
  {
    paths[frame] =
      ReserveInFolder(Text("labels_", std::setw(digits), std::setfill('0'), frame, extension), options, run);
  }
  return paths;
}

template <unsigned VDimension>
Raster<Label>
FollowIn(const TrackOptions &         options,
         const Raster<float> &        frame,
         const Raster<Label> &        labels,
         itk::detail::FrameFollower & follower,
         const std::string &          stage,
         Run &                        run)
{
  using FrameImage = itk::VectorImage<float, VDimension>;
  using LabelImage = itk::Image<Label, VDimension>;
  const auto filter = itk::ChanVeseGraphCutFilter<FrameImage, LabelImage>::New();
  filter->SetLocal(!options.global);
  filter->SetSmoothness(options.smoothness.value_or(filter->GetSmoothness()));
  filter->SetNeighborhood(options.neighborhood);
  filter->SetConnectivity(options.connectivity);
  filter->SetAllowContact(options.allowContact);
  follower.SetInputs(*filter, *ViewAsImage<FrameImage>(frame), *ViewAsImage<LabelImage>(labels));
  run.ReportSetting("smoothness", filter->GetSmoothness());
  Update(*filter, stage, run);
  return CopyToRaster<Label>(*filter->GetOutput(), frame.geometry);
}

struct Extent
{
  std::size_t voxels{ 0 };
  Vector3     indexSum{};
};

std::map<Label, Extent>
MeasureObjects(const Raster<Label> & labels)
{
  const auto &            size = labels.geometry.size;
  std::map<Label, Extent> objects;
  for (std::size_t voxel = 0; voxel < labels.values.size(); ++voxel)
  {
    if (labels.values[voxel] != 0)
    {
      const std::array index{ voxel % size[0], voxel / size[0] % size[1], voxel / size[0] / size[1] };
      Extent &         object = objects[labels.values[voxel]];
      ++object.voxels;
      std::transform(index.begin(), index.end(), object.indexSum.begin(), object.indexSum.begin(), std::plus<>());
    }
  }
  return objects;
}

/** The coordinates that a centroid needs: two only for a flat image that lies in the x-y plane. */
unsigned
CountCoordinates(const Geometry & geometry)
{
  return geometry.size[2] == 1 && geometry.axes[0][2] == 0 && geometry.axes[1][2] == 0 ? 2 : 3;
}

void
AddRows(std::ostream & table, std::size_t frame, const Raster<Label> & labels, unsigned coordinates)
{
  const Geometry & geometry = labels.geometry;
  double           voxelVolume = 1;
  for (unsigned axis = 0; axis < geometry.GetDimension(); ++axis)
  {
    voxelVolume *= geometry.spacing[geometry.GetStoredAxis(axis)];
  }
  for (const auto & [label, object] : MeasureObjects(labels))
  {
    const auto      voxels = static_cast<double>(object.voxels);
    const Vector3 & sum = object.indexSum;
    const Vector3   centroid = geometry.ToPoint({ sum[0] / voxels, sum[1] / voxels, sum[2] / voxels });
    table << frame << ',' << label;
    for (unsigned axis = 0; axis < coordinates; ++axis)
    {
      table << ',' << centroid[axis];
    }
    table << ',' << voxels * voxelVolume << ',' << object.voxels << '\n';
  }
}

void
RunTrack(const TrackOptions & options, Run & run)
{
  constexpr double bytesPerVoxel = 80;
  constexpr int    digits = 10;

  Frames frames(
    options.frames, ImageFile::OpenCompanion(options.initial, run, Content::Labels).GetGeometry().GetDimension(), run);
  const Geometry & geometry = frames.GetGeometry();
  RequireMemory((bytesPerVoxel + 5.0 * sizeof(float) * frames.GetChannels()) *
                  static_cast<double>(geometry.GetVoxelCount()),
                Text("a frame of ", geometry.DescribeSize(), " voxels"));
  const std::vector<std::string> labelPaths = ReserveLabelFiles(options, frames, run);
  const std::string              tablePath = ReserveInFolder("tracks.csv", options, run);
  Raster<Label>                  labels = ReadMaskOnGrid(options.initial, options.segment, geometry, run);
  const std::vector<Segment>     segments = ReadSegments(options.initial, options.segment, run);

  const unsigned     coordinates = CountCoordinates(geometry);
  std::ostringstream table;
  table << std::setprecision(digits) << "frame,label,centroid_x,centroid_y" << (coordinates == 3 ? ",centroid_z" : "")
        << ",volume,voxels\n";
  const auto                 follow = geometry.GetDimension() == 2 ? FollowIn<2> : FollowIn<3>;
  itk::detail::FrameFollower follower;
  Raster<float>              image;
  for (std::size_t frame = 0; frame < frames.GetCount(); ++frame)
  {
    image = frames.Read(frame, run);
    try
    {
      labels = follow(options, image, labels, follower, Text("Frame ", frame + 1, " of ", frames.GetCount()), run);
    }
    catch (const itk::InvalidArgumentError & error)
    {
      throw BadInput(
        Text("frame ", frame, ", in ", Quoted(frames.GetPath(frame)), ": ", StripItkPrefix(error.GetDescription())));
    }
    WriteLabels(labelPaths[frame], labels, run, segments);
    AddRows(table, frame, labels, coordinates);
  }

  run.GetOutputs().WriteText(tablePath, [&table](std::ostream & file) { file << table.str(); });
  WritePreview(options.preview, image, labels, run);
  run.Report("frames", frames.GetCount());
  run.Report("label_files", labelPaths);
  run.Summarize(Text(frames.GetCount(),
                     frames.GetCount() == 1 ? " frame; " : " frames; ",
                     ReportTopology(labels, options.connectivity, run)));
}

} // namespace

void
DeclareTrack(Command & command)
{
  command.Describe(
    "Follow objects through a time series",
    "Segments each frame from the labels of the one before, so objects never split or merge. Writes\n"
    "labels_0000, labels_0001... and tracks.csv, with each object's centroid and volume in each frame.\n\n"
    "Example:\n  topoflow track frame*.png --initial seeds.png --output-dir tracks");
  auto & options = command.SetAction(RunTrack);
  command.AddInputs(
    "FRAME", options.frames, "The frames in order, or one time series: a 4D image or a stack of 2D frames");
  command.AddInput("--initial", options.initial, "A seed or an outline for each object in the first frame");
  command.Require("--initial");
  command.AddOutput("--output-dir", options.folder, OutputKind::Folder, "Where to write; it is made if need be");
  command.Require("--output-dir");
  command.AddOption("--segment", options.segment, "Use only this 3D Slicer segment, or label number, of --initial");
  command.AddSwitch("--global", options.global, "Use one pair of means for a frame; suits shapes that are not compact");
  command.AddSwitch("--allow-contact", options.allowContact, "Let different labels grow until they touch");
  command.AddOption("--smoothness", options.smoothness, "Price of boundary, in voxels");
  command.AddOption("--neighborhood", options.neighborhood, "Of the graph, as for 'topoflow segment'");
  command.AddOption("--connectivity", options.connectivity, "Of the objects, as for 'topoflow segment'");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw the outlines over the last frame, as PNG");
  command.AddImageFlags();
}

} // namespace topoflow::app
