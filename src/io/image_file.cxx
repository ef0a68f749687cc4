// SPDX-License-Identifier: Apache-2.0
#include "io/image_file.h"

#include "io/free_memory.h"
#include "io/header_checks.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <utility>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

constexpr std::size_t ChunkVoxels = std::size_t{ 1 } << 16;
constexpr unsigned    MaximumChannelCount = 4096;

/** Runs `read`, and puts the file's name before the cause of any refusal. */
template <typename TFunction>
auto
NamingFile(const std::string & path, const TFunction & read)
{
  try
  {
    return read();
  }
  catch (const BadInput & error)
  {
    throw BadInput("cannot read " + Quoted(path) + ": " + error.what());
  }
  catch (const fs::filesystem_error & error)
  {
    throw BadInput("cannot read " + Quoted(path) + ": " + error.code().message());
  }
}

Reader
OpenReader(const std::string & path, const Request & request)
{
  if (!fs::exists(path))
  {
    throw BadInput("the file does not exist");
  }
  if (fs::is_directory(path))
  {
    Reader series = OpenDicomFolder(path, request);
    return series ? std::move(series) : OpenSliceFolder(path, request);
  }
  if (!fs::is_regular_file(path))
  {
    throw BadInput("it is a pipe or a device; save the image to a file first");
  }
  if (!std::ifstream(path))
  {
    throw BadInput(std::generic_category().message(errno));
  }
  if (fs::is_empty(path))
  {
    throw BadInput("the file is empty");
  }
  return OpenFile(path, request);
}

template <typename TSample, typename TValue>
void
Convert(const Samples & samples, std::size_t first, std::size_t count, TValue * values, unsigned channels)
{
  const auto * data = static_cast<const TSample *>(samples.data) + first * samples.stride;
  if (samples.stride == 1 && channels == 1 && samples.slope == 1 && samples.intercept == 0)
  {
    std::copy_n(data, count, values);
    return;
  }
  for (std::size_t i = 0; i < count; ++i)
  {
    values[i * channels] =
      static_cast<TValue>(samples.slope * static_cast<double>(data[i * samples.stride]) + samples.intercept);
  }
}

/** A box in the three axes of its file. */
Box
ToStoredAxes(const Box & box, const Geometry & geometry)
{
  Box stored{ {}, { 1, 1, 1 } };
  for (unsigned axis = 0; axis < geometry.GetDimension(); ++axis)
  {
    stored.begin[geometry.GetStoredAxis(axis)] = box.begin[axis];
    stored.end[geometry.GetStoredAxis(axis)] = box.end[axis];
  }
  return stored;
}

template <typename TValue>
void
ReadBox(ImageReader & reader, const Stretch & from, unsigned channels, const Box & box, TValue * values)
{
  // A call to the system costs as much as copying this many bytes, so shorter gaps between rows are read along.
  constexpr std::size_t longestGap = 8192;
  const std::size_t     width = reader.header.geometry.size[0];
  const std::size_t     chunk = std::max<std::size_t>(1, sizeof(float) * ChunkVoxels / reader.pixelBytes);
  const bool            readsGaps = (width - box.GetLength(0)) * reader.pixelBytes < longestGap && width <= chunk;
  const std::size_t     most = readsGaps ? chunk / width * box.GetLength(0) : std::min(chunk, box.GetLength(0));
  for (const Box & part : Split(box, std::min(most, box.GetLength(0) * box.GetLength(1))))
  {
    const auto [x, y, z] = part.begin;
    const std::size_t length = part.GetLength(0);
    const std::size_t span = (part.GetLength(1) - 1) * width + length;
    for (unsigned c = 0; c < channels; ++c)
    {
      const Samples samples =
        reader.Read({ from.volume, from.channel + c, static_cast<std::size_t>(z), y * width + x, span });
      VisitSampleType(samples.type, [&](auto zero) {
        for (std::size_t row = 0; row < part.GetLength(1); ++row)
        {
          Convert<decltype(zero)>(samples, row * width, length, values + row * length * channels + c, channels);
        }
      });
    }
    values += part.GetNumberOfVoxels() * channels;
  }
}

} // namespace

Box
GetBox(const Geometry & geometry)
{
  Box box{ {}, { 1, 1, 1 } };
  for (unsigned axis = 0; axis < geometry.GetDimension(); ++axis)
  {
    box.end[axis] = static_cast<std::ptrdiff_t>(geometry.size[geometry.GetStoredAxis(axis)]);
  }
  return box;
}

ImageFile::ImageFile(const std::string & path, Session & session, Content content, std::size_t mostVoxels)
  : ImageFile(path, session, { session.GetOptions(), content, false }, mostVoxels)
{}

ImageFile
ImageFile::OpenCompanion(const std::string & path, Session & session, Content content, std::size_t mostVoxels)
{
  Request request{ session.GetOptions(), content, true };
  request.channel = content == Content::Labels ? std::nullopt : request.channel;
  return { path, session, request, mostVoxels };
}

ImageFile::ImageFile(const std::string & path, Session & session, const Request & request, std::size_t mostVoxels)
  : m_Path(path)
{
  const Geometry & geometry = m_Header.geometry;
  NamingFile(path, [&] {
    m_Reader = OpenReader(path, request);
    m_Header = m_Reader->header;
    CheckSize(m_Header, mostVoxels);
    Pick(request, session);
    ApplyLengths(request, m_Header);
    CheckPlacement(geometry);
  });
  m_Channels = m_Header.channels;
  m_MayBeGrey = m_Header.isColor && m_Channels == 3 && m_Header.volumes == 1;
  if (geometry.IsSkewed())
  {
    m_Header.warnings.push_back(Text("its axes are skewed (not orthonormal) by ",
                                     std::setprecision(2),
                                     geometry.GetSkew(),
                                     " degrees; lengths are measured as if they were not"));
  }
  for (const std::string & warning : m_Header.warnings)
  {
    session.Warn(Quoted(path) + ": " + warning);
  }
}

void
ImageFile::Pick(const Request & request, Session & session)
{
  const auto pick = [&request](std::optional<unsigned> wanted, std::size_t count, const char * name) {
    if (wanted.value_or(0) >= count && !(request.isCompanion && count == 1))
    {
      throw BadInput(Text("--", name, " is ", wanted.value_or(0), ", and it has ", count, ' ', name) +
                     (count == 1 ? "" : "s") + "; they count from 0");
    }
    return count == 1 ? 0 : wanted.value_or(0);
  };
  if (request.channel && m_Header.channels == 1 && m_Header.volumes > 1 && !request.volume && request.channel > 0U &&
      !request.isCompanion)
  {
    throw BadInput(Text("it has one channel and ", m_Header.volumes, " volumes; pick one with --volume"));
  }
  m_Volume = pick(request.volume, m_Header.volumes, "volume");
  m_FirstChannel = pick(request.channel, m_Header.channels, "channel");
  if (m_Header.volumes > 1 && !request.volume)
  {
    if (request.content == Content::Head)
    {
      session.Inform(
        Text(Quoted(m_Path), " has ", m_Header.volumes, " volumes, and the first is used; --volume picks another"));
    }
    else if (request.content != Content::TimeSeries)
    {
      throw BadInput(Text("it is a time series or other 4D image of ", m_Header.volumes, " volumes; pick one with ") +
                     Text("--volume, from 0 to ", m_Header.volumes - 1));
    }
  }
  m_Header.volumes = request.content == Content::TimeSeries && !request.volume ? m_Header.volumes : 1;
  if (request.channel && m_Header.channels > 1)
  {
    m_Header.channels = 1;
    m_Header.isColor = false;
    m_Header.segments.clear();
  }
  if (m_Header.channels > MaximumChannelCount)
  {
    throw BadInput(Text("it has ", m_Header.channels, " channels; pick one with --channel"));
  }
}

void
ImageFile::RequireMemoryPerVoxel(double bytes) const
{
  RequireMemory(bytes * static_cast<double>(GetGeometry().GetVoxelCount()),
                Text(Quoted(m_Path), ", of ", GetGeometry().DescribeSize(), " voxels,"));
}

unsigned
ImageFile::CountChannels()
{
  if (!std::exchange(m_MayBeGrey, false))
  {
    return m_Channels;
  }
  std::vector<float> colors(3 * ChunkVoxels);
  for (const Box & part : Split(GetBox(GetGeometry()), ChunkVoxels))
  {
    Read(part, colors.data());
    for (std::size_t i = 0; i < 3 * part.GetNumberOfVoxels(); i += 3)
    {
      if (colors[i] != colors[i + 1] || colors[i] != colors[i + 2])
      {
        return m_Channels;
      }
    }
  }
  return m_Channels = 1;
}

void
ImageFile::PrepareForBoxes(const std::string & output, double memoryLimit, Session & session)
{
  constexpr auto streamed = "uncompressed MetaImage (.mha, .mhd), NRRD (.nrrd, .nhdr) and NIfTI (.nii)";
  if (m_Header.access == Access::InPlace)
  {
    return Verify();
  }
  const bool   isWhole = m_Header.access == Access::Whole;
  const auto & size = GetGeometry().size;
  const auto   needed = static_cast<double>(
    (isWhole ? GetSliceBytes(m_Reader->header) * size[2] * m_Reader->header.volumes : GetSliceBytes(m_Header)) +
    size[0] * size[1] * sizeof(float));
  if (m_Header.access != Access::InOrder && needed > memoryLimit)
  {
    throw BadInput(Text(Quoted(m_Path),
                        isWhole ? " can only be read whole" : " can only be read by whole slices",
                        ", which takes ",
                        std::ceil(needed / (1 << 20)),
                        " MB and exceeds the memory limit. The formats that stream are ",
                        streamed));
  }
  Unpack(output);
  session.Inform(Text(Quoted(m_Path), " was unpacked to a scratch file; ", streamed, " stream in place"));
}

void
ImageFile::Verify()
{
  NamingFile(m_Path, [&] { m_Reader->Verify(); });
}

void
ImageFile::Unpack(const std::string & output)
{
  const auto  scratch = std::make_shared<RawFile>(output, 0);
  ImageHeader header = m_Header;
  header.channels = CountChannels();
  header.volumes = 1;
  std::size_t         written = 0;
  std::vector<double> values;
  std::vector<char>   bytes;
  for (const Box & part : Split(GetBox(GetGeometry()), ChunkVoxels / 8))
  {
    values.resize(part.GetNumberOfVoxels() * header.channels);
    Read(part, values.data());
    ConvertTo(header.type, values.data(), values.size(), bytes);
    scratch->Write(written, bytes.size(), bytes.data());
    written += bytes.size();
  }
  Verify();
  Block block(header, header.channels);
  block.open = [scratch]() -> std::shared_ptr<ByteSource> { return scratch; };
  m_Reader = OpenBlock(header, block);
  m_Volume = m_FirstChannel = 0;
}

template <typename TValue>
void
ImageFile::Read(const Box & box, TValue * values)
{
  const unsigned channels = CountChannels();
  NamingFile(m_Path, [&] {
    ReadBox(*m_Reader, { m_Volume, m_FirstChannel, 0, 0, 0 }, channels, ToStoredAxes(box, GetGeometry()), values);
  });
}

template <typename TValue>
Raster<TValue>
ImageFile::Read()
{
  RequireMemoryPerVoxel(static_cast<double>(m_Header.channels * (sizeof(TValue) + GetSampleSize(m_Header.type))));

  // Growing part by part touches no memory that a truncated file cannot fill.
  Raster<TValue> image{ GetGeometry(), CountChannels(), {} };
  image.values.reserve(GetGeometry().GetVoxelCount() * image.channels);
  for (const Box & part : Split(GetBox(GetGeometry()), ChunkVoxels))
  {
    const std::size_t first = image.values.size();
    image.values.resize(first + part.GetNumberOfVoxels() * image.channels);
    Read(part, &image.values[first]);
  }
  if (m_Volume + 1 >= m_Header.volumes)
  {
    Verify();
  }
  return image;
}

template Raster<float>
ImageFile::Read();
template Raster<double>
ImageFile::Read();
template void
ImageFile::Read(const Box &, float *);
template void
ImageFile::Read(const Box &, double *);
template void
ImageFile::Read(const Box &, Label *);

void
RequireOneChannel(ImageFile & file)
{
  if (file.CountChannels() != 1)
  {
    throw BadInput(Text(
      Quoted(file.GetPath()), " has ", file.CountChannels(), " channels, and must have one; pick it with --channel"));
  }
}

Raster<float>
ReadScalars(ImageFile & file)
{
  RequireOneChannel(file);
  return file.Read<float>();
}

} // namespace topoflow::detail::io
