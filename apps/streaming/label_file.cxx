// SPDX-License-Identifier: Apache-2.0
#include "streaming/label_file.h"

#include "errors.h"
#include "io/write_image.h"
#include "streaming/text_headers.h"

#include "streaming/betti_counter.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace topoflow::app
{
namespace
{

bool
HasTextHeader(const std::string & path)
{
  return GetOutputFormat(path) == Format::MetaImage || GetOutputFormat(path) == Format::Nrrd;
}

template <typename TVisitor>
void
VisitLabelType(SampleType type, TVisitor visit)
{
  type == SampleType::UInt8 ? visit(std::uint8_t{}) : visit(Label{});
}

} // namespace

LabelFile::LabelFile(const std::string & path, const Geometry & geometry, bool isBinary, double memoryLimit)
  : m_Path(path)
  , m_Geometry(geometry)
  , m_StoredType(isBinary ? SampleType::UInt8 : SampleType::UInt16)
  , m_File(path, geometry.GetVoxelCount() * GetSampleSize(m_StoredType))
{
  // A writer holds the slice twice.
  const std::size_t needed = 2 * geometry.size[0] * geometry.size[1] * GetSampleSize(m_StoredType);
  if (!HasTextHeader(path) && static_cast<double>(needed) > memoryLimit)
  {
    throw BadInput(Quoted(path) + " can only be written by whole slices, which exceed the memory limit. The formats "
                                  "that stream any image are MetaImage (.mha, .mhd) and NRRD (.nrrd, .nhdr)");
  }
}

void
LabelFile::Store(const Box & box, const Label * labels)
{
  ForEachStretch(box, GetBox(m_Geometry), [&](std::size_t first, std::size_t count) {
    const Label largest =
      std::accumulate(labels, labels + count, Label{}, [](Label a, Label b) { return std::max(a, b); });
    m_Largest = std::max(m_Largest, largest);
    if (largest > 0)
    {
      VisitLabelType(m_StoredType, [&](auto zero) {
        const std::vector<decltype(zero)> stored(labels, labels + count);
        m_File.Write(first * sizeof(zero), count * sizeof(zero), stored.data());
      });
    }
    labels += count;
  });
}

template <typename TValue>
void
LabelFile::Read(std::size_t firstVoxel, std::size_t count, TValue * labels)
{
  VisitLabelType(m_StoredType, [&](auto zero) {
    std::vector<decltype(zero)> stored(count);
    m_File.Read(firstVoxel * sizeof(zero), count * sizeof(zero), stored.data());
    std::copy(stored.begin(), stored.end(), labels);
  });
}

template void
LabelFile::Read(std::size_t, std::size_t, Label *);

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
LabelFile::Write(Run & run)
{
  ImageHeader header;
  header.geometry = m_Geometry;
  header.type = m_Largest <= std::numeric_limits<std::uint8_t>::max() ? SampleType::UInt8 : SampleType::UInt16;

  std::vector<char> bytes;
  const auto        load = [&](std::size_t first, std::size_t count) {
    bytes.resize(count * GetSampleSize(header.type));
    VisitLabelType(header.type,
                   [&](auto zero) { Read(first, count, reinterpret_cast<decltype(zero) *>(bytes.data())); });
    return bytes.data();
  };
  const auto writeVoxels = [&](std::ostream & stream) {
    ForEachStretch(GetBox(m_Geometry), GetBox(m_Geometry), [&](std::size_t first, std::size_t count) {
      load(first, count);
      CheckWrite(stream.write(bytes.data(), static_cast<std::streamsize>(bytes.size())).good());
    });
  };
  const std::size_t sliceLength = m_Geometry.size[0] * m_Geometry.size[1];
  run.GetOutputs().WriteFile(m_Path, [&](const std::string & temporary) {
    HasTextHeader(m_Path)
      ? WriteAfterText(temporary, header, writeVoxels)
      : WriteInFormat(temporary, header, [&](std::size_t z) { return load(z * sliceLength, sliceLength); });
  });
}

} // namespace topoflow::app
