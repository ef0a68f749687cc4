// SPDX-License-Identifier: Apache-2.0
#include "streaming/volume_file.h"

#include "errors.h"
#include "io/labels.h"
#include "streaming/text_headers.h"

#include "itk_zlib.h"

#include <algorithm>
#include <cmath>

namespace topoflow::app
{
namespace
{

constexpr std::size_t ChunkSize = std::size_t{ 1 } << 16;
constexpr double      Megabyte = 1 << 20;
constexpr auto        StreamedFormats = "uncompressed MetaImage (.mha, .mhd), NRRD (.nrrd, .nhdr) and NIfTI (.nii)";

BadInput
MakeDamageError(const std::string & path)
{
  return BadInput("cannot read " + Quoted(path) + ": " + TruncatedMessage);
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

void
ForEachStretch(const Box & box, const Box & whole, const std::function<void(std::size_t, std::size_t)> & visit)
{
  const bool        hasWholeRows = box.GetLength(0) == whole.GetLength(0);
  const std::size_t length = box.GetLength(0) * (hasWholeRows ? box.GetLength(1) : 1);
  for (std::size_t done = 0; done < box.GetNumberOfVoxels(); done += length)
  {
    const std::size_t first = whole.ToIndex(box.ToPoint(done));
    for (std::size_t offset = 0; offset < length; offset += ChunkSize)
    {
      visit(first + offset, std::min(ChunkSize, length - offset));
    }
  }
}

VolumeFile::VolumeFile(ImageFile & file, const std::string & output, double memoryLimit, Run & run)
  : m_Path(file.GetPath())
  , m_Header(file.GetHeader())
  , m_Run(run)
  , m_Channels(m_Header.channels)
{
  std::optional<StoredData> data = file.LocateData();
  if (!data && !std::filesystem::is_directory(m_Path))
  {
    data = LocateDataAfterText(m_Path, m_Header);
  }
  if (data && !data->isCompressed)
  {
    m_Layout = *data;
    if (std::filesystem::file_size(data->path) < data->offset + GetVoxelBytes() * m_Header.geometry.GetVoxelCount())
    {
      throw MakeDamageError(m_Path);
    }
    m_File = std::make_unique<RawFile>(data->path);
  }
  else
  {
    data ? Inflate(*data, output) : CopySlices(file, output, memoryLimit);
    run.Inform(Text(Quoted(m_Path), " was unpacked to a scratch file; ", StreamedFormats, " stream in place"));
  }
  file.Close();
  if (m_Header.isColor && m_Channels == 3 && IsGrey())
  {
    m_Channels = 1;
  }
}

void
VolumeFile::Inflate(const StoredData & data, const std::string & output)
{
  m_Layout = data;
  m_Layout.offset = 0;
  m_File = std::make_unique<RawFile>(output, 0);
  std::ifstream packed(data.path, std::ios::binary);
  packed.seekg(static_cast<std::streamoff>(data.offset));

  constexpr int zlibOrGzip = MAX_WBITS + 32;
  z_stream      stream{};
  if (inflateInit2(&stream, zlibOrGzip) != Z_OK)
  {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, &inflateEnd);

  const std::size_t  expected = GetVoxelBytes() * m_Header.geometry.GetVoxelCount();
  std::vector<Bytef> input(ChunkSize);
  std::vector<Bytef> unpacked(ChunkSize);
  std::size_t        written = 0;
  // It goes on to the end of the stream, where the checksum is.
  for (int status = Z_OK; written <= expected && (status != Z_STREAM_END || written < expected);)
  {
    if (status == Z_STREAM_END) // a gzip file may have several members
    {
      inflateReset(&stream);
    }
    if (stream.avail_in == 0)
    {
      stream.next_in = input.data();
      stream.avail_in = static_cast<uInt>(packed.read(reinterpret_cast<char *>(input.data()), ChunkSize).gcount());
    }
    stream.next_out = unpacked.data();
    stream.avail_out = ChunkSize;
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
    {
      throw MakeDamageError(m_Path);
    }
    m_File->Write(written, ChunkSize - stream.avail_out, unpacked.data());
    written += ChunkSize - stream.avail_out;
  }
}

void
VolumeFile::CopySlices(ImageFile & file, const std::string & output, double memoryLimit)
{
  const auto & size = m_Header.geometry.size;
  const bool   isFolder = std::filesystem::is_directory(m_Path);
  const Format format = isFolder ? Format::Dicom : GetInputFormat(m_Path);
  const bool   comesInSlices =
    isFolder || format == Format::Tiff || (format == Format::Nifti && (m_Channels == 1 || m_Header.isColor));
  const std::size_t length = size[0] * size[1] * m_Channels;
  const auto        needed =
    static_cast<double>(GetSliceBytes(m_Header) * (comesInSlices ? 1 : size[2]) + length * sizeof(float));
  if (needed > memoryLimit)
  {
    throw BadInput(Text(Quoted(m_Path),
                        comesInSlices ? " can only be read by whole slices" : " can only be read whole",
                        ", which takes ",
                        std::ceil(needed / Megabyte),
                        " MB and exceeds the memory limit. The formats that stream are ",
                        StreamedFormats));
  }

  // The slices of a DICOM series may differ in type.
  const SampleType type = !isFolder && GetSampleSize(m_Header.type) <= 2 ? m_Header.type : SampleType::Float32;
  m_Layout.samples = { nullptr, type, m_Channels };
  m_File = std::make_unique<RawFile>(output, 0);
  std::vector<float> slice(length);
  for (std::size_t z = 0; z < size[2]; ++z)
  {
    file.ReadSlice(z, slice.data());
    for (std::size_t first = 0; first < length; first += ChunkSize)
    {
      VisitSampleType(type, [&](auto zero) {
        const std::vector<decltype(zero)> samples(&slice[first], &slice[first] + std::min(ChunkSize, length - first));
        m_File->Write((z * length + first) * sizeof(zero), samples.size() * sizeof(zero), samples.data());
      });
    }
  }
}

bool
VolumeFile::IsGrey()
{
  const std::size_t  voxels = m_Header.geometry.GetVoxelCount();
  std::vector<float> colors;
  for (std::size_t first = 0; first < voxels; first += ChunkSize)
  {
    colors.resize(3 * std::min(ChunkSize, voxels - first));
    Read(first, colors.size() / 3, colors.data());
    for (std::size_t i = 0; i < colors.size(); i += 3)
    {
      if (colors[i] != colors[i + 1] || colors[i] != colors[i + 2])
      {
        return false;
      }
    }
  }
  return true;
}

void
VolumeFile::Load(std::size_t firstVoxel, std::size_t count)
{
  m_Bytes.resize(std::max(m_Bytes.size(), count * GetVoxelBytes()));
  m_File->Read(m_Layout.offset + firstVoxel * GetVoxelBytes(), count * GetVoxelBytes(), m_Bytes.data());
  const std::size_t sampleSize = GetSampleSize(m_Layout.samples.type);
  for (std::size_t i = 0; m_Layout.isSwapped && i < count * GetVoxelBytes(); i += sampleSize)
  {
    std::reverse(&m_Bytes[i], &m_Bytes[i] + sampleSize);
  }
}

void
VolumeFile::Convert(std::size_t firstLoaded, std::size_t count, float * values)
{
  m_Layout.samples.data = &m_Bytes[firstLoaded * GetVoxelBytes()];
  ConvertToFloats(m_Layout.samples, count, m_Channels, values);
}

void
VolumeFile::Read(std::size_t firstVoxel, std::size_t count, float * values)
{
  Load(firstVoxel, count);
  Convert(0, count, values);
}

void
VolumeFile::Read(const Box & box, float * values)
{
  // A call to the system costs as much as copying this many bytes, so shorter gaps between rows are read along.
  constexpr std::size_t LongestGap = 8192;
  constexpr std::size_t RowsAtOnce = 32;
  const Box             whole = GetBox(m_Header.geometry);
  const std::size_t     width = whole.GetLength(0);
  const bool            readsGaps = (width - box.GetLength(0)) * GetVoxelBytes() < LongestGap;
  std::size_t           begin = 0;
  std::size_t           end = 0;
  ForEachStretch(box, whole, [&](std::size_t first, std::size_t count) {
    if (first + count > end)
    {
      const std::size_t rowsLeft = box.end[1] - whole.ToPoint(first)[1];
      const bool        isPartOfRow = count < width && count == box.GetLength(0);
      begin = first;
      end = first + count + (readsGaps && isPartOfRow ? (std::min(rowsLeft, RowsAtOnce) - 1) * width : 0);
      Load(begin, end - begin);
    }
    Convert(first - begin, count, values);
    values += count * m_Channels;
  });
}

void
VolumeFile::Read(const Box & box, Label * labels)
{
  Raster<float> numbers;
  ForEachStretch(box, GetBox(m_Header.geometry), [&](std::size_t first, std::size_t count) {
    numbers.geometry.size[0] = count;
    numbers.values.resize(count);
    Read(first, count, numbers.values.data());
    if (m_Header.type == SampleType::UInt8 || m_Header.type == SampleType::UInt16)
    {
      labels = std::copy(numbers.values.begin(), numbers.values.end(), labels);
      return;
    }
    const auto isMissing = [](float value) { return !std::isfinite(value); };
    if (std::any_of(numbers.values.begin(), numbers.values.end(), isMissing))
    {
      m_Run.Warn(Quoted(m_Path) + ": some voxels are NaN or infinite, and count as background");
      std::replace_if(numbers.values.begin(), numbers.values.end(), isMissing, 0.0F);
    }
    labels = std::copy_n(ConvertToLabels(numbers, m_Path, m_Run).values.begin(), count, labels);
  });
}

} // namespace topoflow::app
