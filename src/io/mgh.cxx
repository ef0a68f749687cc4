// SPDX-License-Identifier: Apache-2.0
// FreeSurfer's MGH and MGZ: 284 big-endian bytes, then the voxels. ITK reads them only with a remote module that few
// builds have.
#include "io/formats.h"

#include <cmath>
#include <cstring>

namespace topoflow::detail::io
{
namespace
{

constexpr std::size_t HeaderSize = 284;
constexpr Vector3     RasToLps{ -1, -1, 1 };

/** Version, width, height, depth, frames, type and degrees of freedom. */
using Counts = std::array<std::int32_t, 7>;

/** The spacing, the three axes, and the centre, in RAS. They follow the counts and a flag of two bytes. */
using Placement = std::array<std::array<float, 3>, 5>;
constexpr std::size_t PlacementStart = sizeof(Counts) + 2;

/** By code. */
std::map<std::int32_t, SampleType>
ListTypes()
{
  return { { 0, SampleType::UInt8 },
           { 1, SampleType::Int32 },
           { 3, SampleType::Float32 },
           { 4, SampleType::Int16 },
           { 10, SampleType::UInt16 } };
}

template <typename TWords>
TWords
SwapToOrFromFile(TWords words)
{
  SwapBytes(&words, sizeof words, IsMachineBigEndian() ? 1 : 4);
  return words;
}

Vector3
GetCenter(const Geometry & grid)
{
  return grid.ToPoint({ 0.5 * grid.size[0], 0.5 * grid.size[1], 0.5 * grid.size[2] });
}

} // namespace

Reader
OpenMgh(const std::string & path, const Request & /*request*/)
{
  std::array<char, HeaderSize> bytes{};
  OpenBytes(path, FindCompression(path))->Read(0, HeaderSize, bytes.data());
  Counts    counts{};
  Placement placement{};
  std::memcpy(&counts, bytes.data(), sizeof counts);
  std::memcpy(&placement, &bytes[PlacementStart], sizeof placement);
  counts = SwapToOrFromFile(counts);
  RequireSound(counts[0] == 1);
  if (ListTypes().count(counts[5]) == 0)
  {
    throw BadInput("its voxels are not real numbers of a known type");
  }
  // Without a placement, FreeSurfer assumes coronal slices of 1 mm.
  const Placement coronal{ { { 1, 1, 1 }, { -1, 0, 0 }, { 0, 0, -1 }, { 0, 1, 0 }, {} } };
  placement = bytes[PlacementStart - 1] > 0 ? SwapToOrFromFile(placement) : coronal;

  ImageHeader header;
  Geometry &  grid = header.geometry;
  Vector3     center{};
  header.type = ListTypes().at(counts[5]);
  header.volumes = ToCount(counts[4]);
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    for (unsigned i = 0; i < 3; ++i)
    {
      grid.axes[axis][i] = RasToLps[i] * placement[1 + axis][i];
    }
    Normalize(grid.axes[axis]);
    grid.size[axis] = ToCount(counts[1 + axis]);
    grid.spacing[axis] = placement[0][axis];
    center[axis] = RasToLps[axis] * placement[4][axis];
  }
  grid.origin = Difference(center, GetCenter(grid));
  grid.hasPosition = true;
  grid.unit = "mm";

  Block block(header, 1);
  block.SetFile(path, FindCompression(path));
  block.offset = HeaderSize;
  block.isSwapped = !IsMachineBigEndian();
  return OpenBlock(header, block);
}

void
WriteMgh(const std::string & path, const OutputImage & image)
{
  // Few programs know the unsigned type of 16 bits, and there is none wider than 32.
  const bool  isKept = image.type == SampleType::UInt8 || image.type == SampleType::Int16;
  OutputImage stored = image;
  stored.type = isKept ? image.type : (IsFloatingPoint(image.type) ? SampleType::Float32 : SampleType::Int32);
  std::vector<char> bytes;
  stored.read = [&](std::size_t first, std::size_t count) {
    VisitSampleType(image.type, [&](auto zero) {
      const auto *              samples = static_cast<const decltype(zero) *>(image.read(first, count));
      const std::vector<double> values(samples, samples + count * image.channels);
      if (stored.type == SampleType::Int32 &&
          !std::all_of(values.begin(), values.end(), [](double value) { return std::abs(value + 0.5) < 0x80000000U; }))
      {
        throw BadInput("FreeSurfer's format holds whole numbers only up to 2147483647; use .nii.gz or .nrrd");
      }
      ConvertTo(stored.type, values.data(), values.size(), bytes);
    });
    SwapBytes(bytes.data(), bytes.size(), IsMachineBigEndian() ? 1 : GetSampleSize(stored.type));
    return bytes.data();
  };

  const Geometry grid = ConvertUnit(image.geometry, "mm");
  Counts         counts{ 1, 0, 0, 0, static_cast<std::int32_t>(image.channels) };
  Placement      placement{};
  for (const auto & [code, type] : ListTypes())
  {
    counts[5] = type == stored.type ? code : counts[5];
  }
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    for (unsigned i = 0; i < 3; ++i)
    {
      placement[1 + axis][i] = RasToLps[i] * grid.axes[axis][i];
    }
    counts[1 + axis] = grid.size[axis];
    placement[0][axis] = grid.spacing[axis];
    placement[4][axis] = RasToLps[axis] * GetCenter(grid)[axis];
  }
  std::array<char, HeaderSize> start{};
  std::memcpy(start.data(), SwapToOrFromFile(counts).data(), sizeof counts);
  std::memcpy(&start[PlacementStart], SwapToOrFromFile(placement).data(), sizeof placement);
  start[PlacementStart - 1] = 1;
  FileWriter file(path);
  file.Compress(GetExtension(path) == ".mgh" ? Compression::None : Compression::Gzip);
  file.Write(start.data(), start.size());
  WriteVoxels(stored, file, true);
}

} // namespace topoflow::detail::io
