// SPDX-License-Identifier: Apache-2.0
#include "commands/label_file.h"

#include "io/write_image.h"
#include "streaming/betti_counter.h"

#include <algorithm>
#include <numeric>

namespace topoflow::app
{

LabelFile::LabelFile(const std::string & path, const Geometry & geometry, bool isBinary, double memoryLimit)
  : m_Path(path)
  , m_Geometry(geometry)
  , m_StoredType(isBinary ? SampleType::UInt8 : SampleType::UInt32)
  , m_File(path, geometry.GetVoxelCount() * GetSampleSize(m_StoredType))
{
  // The writer holds the slice twice.
  const std::size_t needed = 2 * geometry.size[0] * geometry.size[1] * GetSampleSize(m_StoredType);
  if (GetOutputFormat(path) == Format::Tiff && static_cast<double>(needed) > memoryLimit)
  {
    throw BadInput(Quoted(path) + " can only be written by whole slices, which exceed the memory limit. The formats "
                                  "that stream any image are MetaImage (.mha, .mhd) and NRRD (.nrrd, .nhdr)");
  }
}

void
LabelFile::Store(const Box & box, const Label * labels)
{
  const Box         whole = GetBox(m_Geometry);
  const std::size_t length = box.GetLength(0) * (box.GetLength(0) == whole.GetLength(0) ? box.GetLength(1) : 1);
  const std::size_t size = GetSampleSize(m_StoredType);
  std::vector<char> bytes;
  for (const Box & stretch : Split(box, std::min<std::size_t>(length, 1 << 16)))
  {
    const std::size_t count = stretch.GetNumberOfVoxels();
    const Label       largest =
      std::accumulate(labels, labels + count, Label{}, [](Label a, Label b) { return std::max(a, b); });
    m_Largest = std::max(m_Largest, largest);
    if (largest > 0)
    {
      m_File.Write(whole.ToIndex(stretch.begin) * size, count * size, ConvertTo(m_StoredType, labels, count, bytes));
    }
    labels += count;
  }
}

void
LabelFile::Read(std::size_t firstVoxel, std::size_t count, Label * labels)
{
  VisitSampleType(m_StoredType, [&](auto zero) {
    std::vector<decltype(zero)> stored(count);
    m_File.Read(firstVoxel * sizeof(zero), count * sizeof(zero), stored.data());
    std::copy(stored.begin(), stored.end(), labels);
  });
}

Topology
LabelFile::MeasureTopology(unsigned connectivity)
{
  const unsigned    dimension = m_Geometry.GetDimension();
  const auto        adjacency = detail::ParseConnectivity(connectivity, dimension);
  const Box         whole = GetBox(m_Geometry);
  const std::size_t height = dimension == 3 ? whole.GetLength(1) : 1;
  const Box layers = detail::streaming::GetBox({ 3, { whole.GetLength(0), height, whole.GetLength(dimension - 1) } });

  // Several labels are objects whose surroundings fitted in memory, so their runs do.
  Topology                                  topology;
  detail::streaming::BettiCounter           counter(height, adjacency);
  std::map<Label, std::vector<detail::Run>> runsOfLabel;
  std::vector<detail::Run>                  layer;
  std::vector<Label>                        labels;
  const auto                                addRun = [&](const detail::Point & start, std::size_t length, Label label) {
    const auto        to32 = [](auto value) { return static_cast<std::uint32_t>(value); };
    const detail::Run run{ to32(start[0]), to32(start[0] + length), to32(start[1]), to32(start[2]) };
    topology.voxels[label] += length;
    if (m_Largest > 1)
    {
      runsOfLabel[label].push_back(run);
    }
    if (layer.empty() || layer.back().y != run.y || layer.back().end != run.begin)
    {
      layer.push_back(run);
    }
    layer.back().end = run.end;
  };
  for (const Box & plane : Split(layers, whole.GetLength(0) * height))
  {
    layer.clear();
    for (const Box & part : Split(plane, std::size_t{ 1 } << 16))
    {
      labels.resize(part.GetNumberOfVoxels());
      Read(layers.ToIndex(part.begin), labels.size(), labels.data());
      ForEachRun(part, labels.data(), addRun);
    }
    counter.AddLayer(layer);
  }

  const auto trim = [dimension](const detail::BettiNumbers & betti) {
    return BettiNumbers(betti.begin(), betti.begin() + dimension);
  };
  topology.ofAll = trim(counter.Finish());
  for (const auto & [label, voxels] : topology.voxels)
  {
    topology.ofLabel[label] = m_Largest > 1 ? trim(ComputeBettiNumbers(runsOfLabel[label], adjacency)) : topology.ofAll;
  }
  return topology;
}

void
LabelFile::Write(const std::vector<Segment> & segments, Run & run)
{
  OutputImage image;
  image.geometry = m_Geometry;
  image.type = ChooseLabelType(m_Largest);
  image.segments = segments;
  image.isCompressed = false;
  std::vector<Label> labels;
  image.read = [&, bytes = std::vector<char>()](std::size_t first, std::size_t count) mutable {
    labels.resize(count);
    Read(first, count, labels.data());
    return ConvertTo(image.type, labels.data(), count, bytes);
  };
  WriteImage(m_Path, image, run);
}

} // namespace topoflow::app
