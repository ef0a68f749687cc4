// SPDX-License-Identifier: Apache-2.0
// NIfTI and Analyze, through the reference library's header. ITK's NiftiImageIO is no use here: it turns
// NaN and the rest of a truncated file into zeros, refuses skewed axes, and does not notice a full disk.
#include "io/formats.h"
#include "io/nifti_placement.h"

#include "nifti1_io.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace topoflow::detail::io
{
namespace
{

constexpr int HeaderSize = 348;
constexpr int Nifti2HeaderSize = 540;
constexpr int DataOffset = 352;

// In the order of SampleType.
constexpr std::array<short, 10> DataTypes{ DT_UINT8, DT_INT8,   DT_UINT16, DT_INT16,   DT_UINT32,
                                           DT_INT32, DT_UINT64, DT_INT64,  DT_FLOAT32, DT_FLOAT64 };

/** The header or the data of a .hdr/.img pair, given either. A single file is both. */
std::string
FindPart(const std::string & path, const std::string & part, const std::string & upperCasePart)
{
  const std::string extension = GetExtension(path);
  const std::string kind = extension.substr(0, part.size());
  if (kind == part || (kind != ".hdr" && kind != ".img"))
  {
    return path;
  }
  const std::string stem = path.substr(0, path.size() - extension.size());
  for (const std::string & name : { part, part + ".gz", upperCasePart, upperCasePart + ".GZ" })
  {
    if (std::filesystem::exists(stem + name))
    {
      return stem + name;
    }
  }
  throw BadInput("its other half, " + Quoted(stem + part) + ", is missing");
}

/** Either version's header as one of NIfTI-1, but for what does not fit in that. */
struct FileHeader
{
  nifti_1_header        fields{};
  std::array<double, 8> lengths{};
  double                offset{ 0 };
  bool                  isSwapped{ false };
};

/** ITK's copy of the reference library lacks NIfTI-2, which has the same fields in wider types. */
void
ReadSecondVersion(ByteSource & source, FileHeader & file)
{
  std::array<char, Nifti2HeaderSize> bytes{};
  source.Read(0, bytes.size(), bytes.data());
  const auto copy = [&](auto stored, std::size_t offset, std::size_t count, auto * fields) {
    for (std::size_t i = 0; i < count; ++i)
    {
      std::memcpy(&stored, &bytes[offset + i * sizeof stored], sizeof stored);
      SwapBytes(&stored, sizeof stored, file.isSwapped ? sizeof stored : 1);
      fields[i] = stored;
    }
  };
  nifti_1_header & header = file.fields = {};
  copy(std::int16_t{}, 12, 1, &header.datatype);
  copy(std::int64_t{}, 16, 8, file.lengths.data());
  copy(double{}, 104, 8, header.pixdim);
  copy(std::int64_t{}, 168, 1, &file.offset);
  copy(std::int32_t{}, 344, 1, &header.qform_code);
  copy(std::int32_t{}, 348, 1, &header.sform_code);
  copy(std::int32_t{}, 500, 1, &header.xyzt_units);
  copy(double{}, 176, 1, &header.scl_slope);
  copy(double{}, 184, 1, &header.scl_inter);
  std::size_t offset = 352;
  for (float * field : { &header.quatern_b,
                         &header.quatern_c,
                         &header.quatern_d,
                         &header.qoffset_x,
                         &header.qoffset_y,
                         &header.qoffset_z })
  {
    copy(double{}, std::exchange(offset, offset + sizeof(double)), 1, field);
  }
  copy(double{}, 400, 4, header.srow_x);
  copy(double{}, 432, 4, header.srow_y);
  copy(double{}, 464, 4, header.srow_z);
  std::copy_n(&bytes[4], 4, header.magic);
}

FileHeader
ReadFileHeader(const std::string & path)
{
  const auto       source = OpenBytes(path, FindCompression(path));
  FileHeader       file;
  nifti_1_header & header = file.fields;
  source->Read(0, HeaderSize, &header);
  file.isSwapped = header.sizeof_hdr != HeaderSize && header.sizeof_hdr != Nifti2HeaderSize;
  if (file.isSwapped)
  {
    swap_nifti_header(&header, NIFTI_VERSION(header));
  }
  const int size = header.sizeof_hdr;
  std::copy_n(header.dim, file.lengths.size(), file.lengths.begin());
  file.offset = header.vox_offset;
  if (size == Nifti2HeaderSize)
  {
    ReadSecondVersion(*source, file);
  }
  if ((size != HeaderSize && size != Nifti2HeaderSize) || file.lengths[0] < 1 || file.lengths[0] > 7)
  {
    throw BadInput("it is not a NIfTI file, or its header is damaged");
  }
  std::fill(file.lengths.begin() + static_cast<int>(file.lengths[0]) + 1, file.lengths.end(), 1);
  const bool isSingleFile = NIFTI_VERSION(header) != 0 && NIFTI_ONEFILE(header);
  file.offset = std::max(static_cast<double>(ToCount(file.offset)), isSingleFile ? size + 4.0 : 0.0);
  return file;
}

Samples
ReadType(const nifti_1_header & header)
{
  if (header.datatype == DT_RGB24 || header.datatype == DT_RGBA32)
  {
    return { nullptr, SampleType::UInt8, header.datatype == DT_RGB24 ? 3U : 4U };
  }
  const auto * const found = std::find(DataTypes.begin(), DataTypes.end(), header.datatype);
  if (found == DataTypes.end())
  {
    throw BadInput(
      Text("its voxels are of type ", nifti_datatype_string(header.datatype), ", and must be real numbers"));
  }
  Samples samples{ nullptr, static_cast<SampleType>(found - DataTypes.begin()) };
  if (NIFTI_VERSION(header) != 0 && std::isfinite(header.scl_slope) && header.scl_slope != 0)
  {
    samples.slope = header.scl_slope;
    samples.intercept = std::isfinite(header.scl_inter) ? header.scl_inter : 0;
  }
  return samples;
}

ImageHeader
Describe(const FileHeader & file, const Samples & samples)
{
  const auto  length = [&file](unsigned axis) { return ToCount(file.lengths[axis]); };
  ImageHeader image;
  image.type = samples.slope == 1 && samples.intercept == 0 ? samples.type : SampleType::Float32;
  image.isColor = samples.stride > 1;
  image.channels = image.isColor ? 3 : std::clamp<std::size_t>(length(5), 1, 1U << 31);
  image.volumes = ToCount(1.0 * length(4) * length(6) * length(7) * (image.isColor ? length(5) : 1));
  image.geometry.size = { length(1), length(2), length(3) };
  const bool isFlatVectorImage = image.channels > 1 && !image.isColor && length(3) == 1;
  image.geometry.storedDimension = length(0) < 3 || isFlatVectorImage ? 2 : 3;
  if (image.channels > 1 && !image.isColor && image.volumes > length(4))
  {
    throw BadInput("it has more than five dimensions");
  }
  ReadNiftiPlacement(file.fields, image.geometry, image.warnings);
  return image;
}

nifti_1_header
MakeFileHeader(const OutputImage & image)
{
  const Geometry & geometry = image.geometry;
  nifti_1_header   header{};
  header.sizeof_hdr = HeaderSize;
  std::fill(std::begin(header.dim), std::end(header.dim), 1);
  std::fill(std::begin(header.pixdim), std::end(header.pixdim), 1.0F);
  std::copy(geometry.size.begin(), geometry.size.end(), header.dim + 1);
  header.dim[0] = static_cast<short>(image.channels > 1 ? 5 : geometry.storedDimension);
  header.dim[5] = static_cast<short>(image.channels);
  header.intent_code = image.channels > 1 ? (image.isDisplacement ? NIFTI_INTENT_DISPVECT : NIFTI_INTENT_VECTOR) : 0;
  header.datatype = DataTypes[static_cast<std::size_t>(image.type)];
  header.bitpix = static_cast<short>(8 * GetSampleSize(image.type));
  header.vox_offset = DataOffset;
  header.scl_slope = 1;
  std::copy_n("n+1", 4, header.magic);

  WriteNiftiPlacement(geometry, header);
  return header;
}

} // namespace

Reader
OpenNifti(const std::string & path, const Request & /*request*/)
{
  const FileHeader  file = ReadFileHeader(FindPart(path, ".hdr", ".HDR"));
  const Samples     samples = ReadType(file.fields);
  const ImageHeader image = Describe(file, samples);
  const std::string dataPath = FindPart(path, ".img", ".IMG");
  // Bare voxels may happen to start as gzip does.
  const bool isBare = GetExtension(dataPath) == ".img" && file.offset == 0;

  Block block(image, samples.stride);
  block.SetFile(dataPath, isBare ? Compression::None : FindCompression(dataPath));
  block.offset = ToCount(file.offset);
  block.samples = samples;
  block.isSwapped = file.isSwapped;
  block.channelStride = image.isColor ? 1 : block.volumeStride * image.volumes;
  return OpenBlock(image, block);
}

void
WriteNifti(const std::string & path, const OutputImage & image)
{
  const nifti_1_header header = MakeFileHeader(image);
  FileWriter           file(path);
  file.Compress(GetExtension(path) == ".nii.gz" ? Compression::Gzip : Compression::None);
  file.Write(&header, HeaderSize);
  file.Write("\0\0\0", DataOffset - HeaderSize);
  WriteVoxels(image, file, true);
}

} // namespace topoflow::detail::io
