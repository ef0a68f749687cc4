// SPDX-License-Identifier: Apache-2.0
#include "commands/streamed_files.h"

#include "errors.h"
#include "io/alignment.h"
#include "io/labels.h"
#include "io/segments.h"
#include "preview.h"

#include <cmath>
#include <limits>

namespace topoflow::app
{
namespace
{

constexpr double Megabyte = 1 << 20;
constexpr double ShareOfBlock = 1.0 / 8;
/** Without a limit, bounded objects are read from the files when the whole image would take more than this. */
constexpr double LargestCasualRun = 512 * Megabyte;

double
GetLimitInBytes(const GraphCutOptions & options)
{
  return options.memoryLimit > 0 ? options.memoryLimit * Megabyte : std::numeric_limits<double>::infinity();
}

/** What keeps the files that go with the image from being read box by box, if anything does. */
std::string
FindObstacle(const GraphCutOptions & options, const Geometry & grid, Run & run)
{
  for (const std::string & path :
       { options.initial, options.foregroundSeeds, options.backgroundSeeds, options.mask, options.boundaryWeightImage })
  {
    if (path.empty())
    {
      continue;
    }
    const ImageFile file =
      ImageFile::OpenCompanion(path,
                               run,
                               path == options.boundaryWeightImage ? Content::Intensities : Content::Labels,
                               MaximumStreamedVoxelCount);
    if (file.GetHeader().channels > 1)
    {
      return Quoted(path) + " has colours or layers; save it as an image of one channel";
    }
    if (NeedsResampling(file, grid, run))
    {
      return Quoted(path) + " would have to be resampled whole; save it on the image's grid";
    }
  }
  return "";
}

void
AppendBlocks(const Box & box, double largest, std::vector<Box> & blocks)
{
  if (static_cast<double>(box.GetNumberOfVoxels()) <= largest)
  {
    blocks.push_back(box);
    return;
  }
  for (const Box & half : Halve(box, 4))
  {
    AppendBlocks(half, largest, blocks);
  }
}

/** Every `step`-th voxel along each axis. */
template <typename TValue>
Raster<TValue>
ReadCoarsely(const BoxSource<TValue> & read, const Geometry & geometry, unsigned channels, std::ptrdiff_t step)
{
  Raster<TValue> coarse{ geometry, channels, {} };
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    coarse.geometry.size[axis] = (geometry.size[axis] + step - 1) / step;
    coarse.geometry.spacing[axis] *= static_cast<double>(step);
  }
  const Box           whole = GetBox(geometry);
  std::vector<TValue> row(whole.GetLength(0) * channels);
  ForEachRow(whole, [&](const detail::Point & start) {
    if (start[1] % step == 0 && start[2] % step == 0)
    {
      read(detail::streaming::GetRun(start, whole.GetLength(0)), row.data());
      for (std::size_t x = 0; x < whole.GetLength(0); x += step)
      {
        coarse.values.insert(coarse.values.end(), &row[x * channels], &row[x * channels] + channels);
      }
    }
  });
  return coarse;
}

} // namespace

std::unique_ptr<StreamedFiles>
StreamedFiles::Open(const GraphCutOptions & options,
                    ImageFile &             input,
                    double                  bytesPerVoxel,
                    std::string             wholeImageFlag,
                    Run &                   run)
{
  const double needed = bytesPerVoxel * static_cast<double>(input.GetGeometry().GetVoxelCount());
  const bool   mustStream = needed > GetLimitInBytes(options);
  const bool   isBounded = !options.initial.empty() && (options.growthRadius > 0 || !options.mask.empty());
  if (!mustStream && !(isBounded && needed > LargestCasualRun))
  {
    return nullptr;
  }
  wholeImageFlag = !options.surface.empty() ? "--surface" : (!options.segment.empty() ? "--segment" : wholeImageFlag);
  const std::string obstacle =
    wholeImageFlag.empty() ? FindObstacle(options, input.GetGeometry(), run) : wholeImageFlag + " needs whole images";
  if (mustStream && !obstacle.empty())
  {
    throw BadInput(Text("the run takes ",
                        std::ceil(needed / Megabyte),
                        " MB in memory, more than --memory-limit, and cannot be streamed: ",
                        obstacle));
  }
  return obstacle.empty() ? std::make_unique<StreamedFiles>(options, input, run) : nullptr;
}

StreamedFiles::StreamedFiles(const GraphCutOptions & options, ImageFile & input, Run & run)
  : geometry(input.GetGeometry())
  , labels(options.labels, geometry, options.initial.empty(), GetLimitInBytes(options))
  , image([&input](const Box & box, float * values) { input.Read(box, values); })
  , m_Options(options)
  , m_Run(run)
{
  input.PrepareForBoxes(options.labels, GetLimitInBytes(options), run);
  channels = input.CountChannels();
  const auto openMask = [this](const std::string & path) {
    return path.empty() ? nullptr : OpenLabels(OpenCompanion(path, Content::Labels), m_Run);
  };
  initial = openMask(options.initial);
  foregroundSeeds = openMask(options.foregroundSeeds);
  backgroundSeeds = openMask(options.backgroundSeeds);
  mask = openMask(options.mask);
  if (!options.boundaryWeightImage.empty())
  {
    ImageFile & weights = OpenCompanion(options.boundaryWeightImage, Content::Intensities);
    boundaryWeights = [&weights](const Box & box, float * values) { weights.Read(box, values); };
  }
}

ImageFile &
StreamedFiles::OpenCompanion(const std::string & path, Content content)
{
  ImageFile & file =
    m_Companions.emplace_back(ImageFile::OpenCompanion(path, m_Run, content, MaximumStreamedVoxelCount));
  file.PrepareForBoxes(m_Options.labels, GetLimitInBytes(m_Options), m_Run);
  return file;
}

std::vector<Box>
StreamedFiles::ListBlocks() const
{
  // Smaller blocks than this would be mostly padding.
  constexpr double smallest = 1 << 15;
  const double     limit = m_Options.memoryLimit > 0 ? GetLimitInBytes(m_Options) : LargestCasualRun / 4;
  std::vector<Box> blocks;
  AppendBlocks(GetBox(geometry), std::max(smallest, ShareOfBlock * limit / sizeof(Label)), blocks);
  return blocks;
}

double
StreamedFiles::GetLimitForFilter() const
{
  return (1 - ShareOfBlock) * m_Options.memoryLimit;
}

std::string
StreamedFiles::Finish()
{
  labels.Write(ReadSegments(m_Options.initial, m_Options.segment, m_Run), m_Run);
  if (!m_Options.preview.empty())
  {
    WriteCoarsePreview();
  }
  return ReportTopology(labels.MeasureTopology(m_Options.connectivity), geometry, m_Options.connectivity, m_Run);
}

void
StreamedFiles::WriteCoarsePreview()
{
  constexpr double mostVoxels = 1 << 21;
  const double     excess = static_cast<double>(geometry.GetVoxelCount()) / mostVoxels;
  const auto       step = static_cast<std::ptrdiff_t>(std::ceil(std::pow(excess, 1.0 / geometry.GetDimension())));
  const auto       readRow = [this](const Box & row, Label * values) {
    labels.Read(GetBox(geometry).ToIndex(row.begin), row.GetLength(0), values);
  };
  WritePreview(m_Options.preview,
               ReadCoarsely(image, geometry, channels, step),
               ReadCoarsely<Label>(readRow, geometry, 1, step),
               m_Run);
}

} // namespace topoflow::app
