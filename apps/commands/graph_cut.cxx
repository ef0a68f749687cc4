// SPDX-License-Identifier: Apache-2.0
#include "commands/graph_cut.h"

#include "commands/topology.h"
#include "errors.h"
#include "io/alignment.h"
#include "io/segments.h"
#include "io/write_image.h"
#include "write_mesh.h"
#include "preview.h"
#include "commands/streamed_files.h"

#include "maxflow/grid_cut.h"

#include <algorithm>

namespace topoflow::app
{
namespace
{

unsigned
GetNeighborhood(const GraphCutOptions & options, const Geometry & geometry)
{
  return options.neighborhood != 0 ? options.neighborhood : 2 * geometry.GetDimension();
}

double
EstimateBytesPerVoxel(const GraphCutOptions & options, const ImageHeader & input)
{
  constexpr unsigned largestNeighborhood = 26;
  constexpr double   perMask = 5;
  constexpr double   forOutput = 9;
  constexpr double   forTopology = 14;
  constexpr double   headroom = 3; // for what varies with the image
  const bool         hasWeights = !options.boundaryWeightImage.empty();
  const unsigned     edges = std::min(GetNeighborhood(options, input.geometry), largestNeighborhood) / 2;

  double bytes = static_cast<double>(detail::GridCut::GetBytesPerVoxel(edges, hasWeights)) + forOutput + headroom;
  bytes += static_cast<double>(sizeof(float) * (input.channels + (hasWeights ? 1 : 0)));
  for (const std::string & path : { options.initial, options.foregroundSeeds, options.backgroundSeeds, options.mask })
  {
    bytes += path.empty() ? 0 : perMask;
  }
  return bytes + (options.initial.empty() && !options.wellComposed ? 0 : forTopology);
}

/** Returns the topology in words. */
std::string
WriteFromMemory(const GraphCutOptions & options, const Raster<float> & input, const Raster<Label> & labels, Run & run)
{
  std::string topology = ReportTopology(labels, options.connectivity, run);
  WriteLabels(options.labels, labels, run, ReadSegments(options.initial, options.segment, run));
  WritePreview(options.preview, input, labels, run);
  if (!options.surface.empty())
  {
    WriteSurface(options.surface, labels, options.connectivity, run);
  }
  return topology;
}

} // namespace

void
AddLabelArguments(Command & command, GraphCutOptions & options)
{
  command.AddOutput("LABELS", options.labels, OutputKind::Image, "Output: the values of --initial, or else 0 and 1");
  command.AddInput("--initial", options.initial, "Mask or labels whose topology the output keeps");
  command.AddOption("--segment", options.segment, "Use only this 3D Slicer segment, or label number, of --initial");
  command.AddOption(
    "--growth-radius", options.growthRadius, "How far, in physical units, --initial may grow; nothing farther is read");
  command.AddSwitch("--allow-contact", options.allowContact, "Let different labels grow until they touch");
  command.AddSwitch(
    "--well-composed", options.wellComposed, "Let no voxels meet only at an edge or a corner, as meshes need");
  command.AddInput("--foreground-seeds", options.foregroundSeeds, "Mask of voxels that must be foreground");
  command.AddInput("--background-seeds", options.backgroundSeeds, "Mask of voxels that must be background");
  command.AddInput("--mask", options.mask, "Mask outside which everything is background");
}

void
AddGraphFlags(Command & command, GraphCutOptions & options)
{
  command.AddInput(
    "--boundary-weight-image", options.boundaryWeightImage, "Multiplies the price of boundary, voxel by voxel");
  command.AddOption(
    "--neighborhood", options.neighborhood, "Of the graph: 4 (default), 8 or 16; in 3D, 6 (default), 18 or 26");
  command.AddOption(
    "--connectivity", options.connectivity, "Of the foreground: 8 (default) or 4; in 3D, 26 (default) or 6");
  command.AddChoice(
    "--method", options.method, { "refined", "paper" }, "How topology is kept; refined finds lower energies");
  command.AddOption(
    "--memory-limit", options.memoryLimit, "In MB. A larger problem is streamed from file to file, exactly");
  command.AddOutput("--preview", options.preview, OutputKind::Picture, "Draw the outlines over the image, as PNG");
  command.AddOutput("--surface",
                    options.surface,
                    OutputKind::Surface,
                    "Write the surface of each label: .vtp, .stl or .ply. {label} in the name makes one file for each");
  command.AddImageFlags();
}

ImageFile
OpenGraphCutInput(const GraphCutOptions & options, const std::string & path, Run & run)
{
  return { path, run, Content::Intensities, options.memoryLimit > 0 ? MaximumStreamedVoxelCount : MaximumVoxelCount };
}

GraphCutImages
ReadGraphCutImages(const GraphCutOptions & options, ImageFile & input, const GraphCutNeeds & needs, Run & run)
{
  if (!options.segment.empty() && options.initial.empty())
  {
    throw BadInput("--segment picks a segment of --initial, which was not given");
  }
  const Geometry & grid = input.GetGeometry();
  const double     bytesPerVoxel = EstimateBytesPerVoxel(options, input.GetHeader()) + needs.bytesPerVoxel;
  CheckImageOutput(options.labels, grid);

  GraphCutImages images;
  images.input.geometry = grid;
  images.streamed = StreamedFiles::Open(options, input, bytesPerVoxel, needs.wholeImageFlag, run);
  run.Report("streamed", images.streamed != nullptr);
  if (images.streamed)
  {
    if (needs.isScalar)
    {
      RequireOneChannel(input);
    }
    return images;
  }
  input.RequireMemoryPerVoxel(bytesPerVoxel);
  images.initial = ReadMaskOnGrid(options.initial, options.segment, grid, run);
  images.foregroundSeeds = ReadMaskOnGrid(options.foregroundSeeds, "", grid, run);
  images.backgroundSeeds = ReadMaskOnGrid(options.backgroundSeeds, "", grid, run);
  images.mask = ReadMaskOnGrid(options.mask, "", grid, run);
  images.boundaryWeights = ReadWeightsOnGrid(options.boundaryWeightImage, grid, run);
  images.input = needs.isScalar ? ReadScalars(input) : input.Read<float>();
  return images;
}

void
FinishGraphCut(const GraphCutOptions & options, const GraphCutImages & images, const GraphCutResult & result, Run & run)
{
  run.ReportSetting("neighborhood", GetNeighborhood(options, images.input.geometry));
  run.Report("energy", result.energy);
  run.Report("lower_bound", result.lowerBound);
  const std::string topology =
    images.streamed ? images.streamed->Finish() : WriteFromMemory(options, images.input, result.labels, run);
  run.Summarize(Text(topology, "; energy ", result.energy, ", lower bound ", result.lowerBound));
}

} // namespace topoflow::app
