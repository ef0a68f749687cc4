// SPDX-License-Identifier: Apache-2.0
// NIfTI-1 and Analyze, through the reference library's header. ITK's NiftiImageIO is no use here: it turns
// NaN and the rest of a truncated file into zeros, refuses skewed axes, and does not notice a full disk.
#include "io/formats.h"
#include "io/nifti_placement.h"

#include "nifti1_io.h"

#include <algorithm>
#include <cmath>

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

/** Says whether the bytes are swapped. */
bool
ReadFileHeader(const std::string & path, nifti_1_header & header)
{
  OpenBytes(path, FindCompression(path))->Read(0, HeaderSize, &header);
  const bool isSwapped = header.sizeof_hdr != HeaderSize && header.sizeof_hdr != Nifti2HeaderSize;
  if (isSwapped)
  {
    swap_nifti_header(&header, NIFTI_VERSION(header));
  }
  if (header.sizeof_hdr == Nifti2HeaderSize)
  {
    throw BadInput("it is NIfTI-2; save it as NIfTI-1, for instance with nibabel's nib-convert");
  }
  if (header.sizeof_hdr != HeaderSize || header.dim[0] < 1 || header.dim[0] > 7)
  {
    throw BadInput("it is not a NIfTI file, or its header is damaged");
  }
  std::fill(header.dim + header.dim[0] + 1, std::end(header.dim), 1);
  return isSwapped;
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
Describe(const nifti_1_header & header, const Samples & samples)
{
  const auto length = [&header](unsigned axis) { return static_cast<std::size_t>(std::max<int>(header.dim[axis], 0)); };
  ImageHeader image;
  image.type = samples.slope == 1 && samples.intercept == 0 ? samples.type : SampleType::Float32;
  image.isColor = samples.stride > 1;
  image.channels = image.isColor ? 3 : std::max(1U, static_cast<unsigned>(length(5)));
  image.volumes = length(4) * length(6) * length(7) * (image.isColor ? length(5) : 1);
  image.geometry.size = { length(1), length(2), length(3) };
  const bool isFlatVectorImage = image.channels > 1 && !image.isColor && length(3) == 1;
  image.geometry.storedDimension = header.dim[0] < 3 || isFlatVectorImage ? 2 : 3;
  if (image.channels > 1 && !image.isColor && image.volumes > length(4))
  {
    throw BadInput("it has more than five dimensions");
  }
  ReadNiftiPlacement(header, image.geometry);
  return image;
}

nifti_1_header
MakeFileHeader(const ImageHeader & image)
{
  const Geometry & geometry = image.geometry;
  nifti_1_header   header{};
  header.sizeof_hdr = HeaderSize;
  std::fill(std::begin(header.dim), std::end(header.dim), 1);
  std::fill(std::begin(header.pixdim), std::end(header.pixdim), 1.0F);
  std::copy(geometry.size.begin(), geometry.size.end(), header.dim + 1);
  header.dim[0] = static_cast<short>(image.channels > 1 ? 5 : geometry.storedDimension);
  header.dim[5] = static_cast<short>(image.channels);
  header.intent_code = image.channels > 1 ? NIFTI_INTENT_VECTOR : NIFTI_INTENT_NONE;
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
OpenNifti(const std::string & path)
{
  nifti_1_header    header{};
  const bool        isSwapped = ReadFileHeader(FindPart(path, ".hdr", ".HDR"), header);
  const Samples     samples = ReadType(header);
  const ImageHeader image = Describe(header, samples);
  const std::string dataPath = FindPart(path, ".img", ".IMG");
  const bool        isSingleFile = NIFTI_VERSION(header) != 0 && NIFTI_ONEFILE(header);
  constexpr float   largestOffset = 1e12F;

  Block block(image, samples.stride);
  block.SetFile(dataPath, FindCompression(dataPath));
  block.offset = header.vox_offset > 0 && header.vox_offset < largestOffset ? header.vox_offset : 0;
  block.offset = std::max<std::size_t>(block.offset, isSingleFile ? DataOffset : 0);
  block.samples = samples;
  block.isSwapped = isSwapped;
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
