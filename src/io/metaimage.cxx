// SPDX-License-Identifier: Apache-2.0
// MetaImage. MetaIO parses the header. ITK's MetaImageIO unpacks only whole files, parses the header anew for each
// region of the others, and notices neither a truncated file nor a full disk.
#include "io/error_capture.h"
#include "io/formats.h"

#include "metaImage.h"

#include <algorithm>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

// In the order of SampleType.
constexpr std::array<const char *, 10> TypeNames{ "UCHAR", "CHAR",       "USHORT",    "SHORT", "UINT",
                                                  "INT",   "ULONG_LONG", "LONG_LONG", "FLOAT", "DOUBLE" };

/** The value of a field, under the name in lower case. */
std::optional<std::string>
GetField(const std::string & line, const std::string & name)
{
  const std::size_t split = line.find_first_of("=:");
  const bool        isThat = split != std::string::npos && ToLowerCase(Trim(line.substr(0, split))) == name;
  return isThat ? std::optional(Trim(line.substr(split + 1))) : std::nullopt;
}

/** MetaIO stops at the name of the data file, so fields that were added after it are moved up. It takes a number that
 * it cannot read for 0, and then misses every later field, so those are checked. */
TextHeader
ReadText(const std::string & path)
{
  const auto getDataFile = [](const std::string & line) { return GetField(line, "elementdatafile"); };
  TextHeader text(path, [&](const std::string & line) {
    const std::string name = ToLowerCase(getDataFile(line).value_or(""));
    return name == "local" || name.rfind("list", 0) == 0;
  });
  std::stable_partition(
    text.lines.begin(), text.lines.end(), [&](const std::string & line) { return !getDataFile(line); });
  double dimension = 0;
  for (const std::string & line : text.lines)
  {
    // MetaIO copies a field's name into a buffer of this size, unchecked.
    constexpr std::size_t nameBuffer = 255;
    RequireSound(std::min(line.find('='), line.size()) < nameBuffer);
    if (const auto value = GetField(line, "ndims"))
    {
      constexpr double most = 9;
      dimension = ParseNumber(*value, 0);
      RequireSound(dimension >= 1 && dimension <= most);
    }
    for (const char * name : { "dimsize", "elementspacing", "elementsize", "offset", "origin", "position" })
    {
      if (const auto value = GetField(line, name); value && ParseNumbers(*value, ' ').size() < std::max(1.0, dimension))
      {
        throw BadInput(Text(TruncatedMessage, " (", Quoted(line), " needs a number, with a point, for each axis)"));
      }
    }
  }
  return text;
}

ImageHeader
Describe(const MetaImage & image)
{
  const std::string name = MET_ValueTypeName[image.ElementType()];
  const bool        isFloat = name.rfind("MET_FLOAT", 0) == 0 || name.rfind("MET_DOUBLE", 0) == 0;
  const auto        type = FindSampleType(MET_ValueTypeSize[image.ElementType()], name.rfind("MET_U", 0) != 0, isFloat);
  if (!type)
  {
    throw BadInput("its voxels are not real numbers of a known type");
  }
  ImageHeader header;
  Geometry &  geometry = header.geometry;
  const int   dimension = std::min(3, image.NDims());
  header.type = *type;
  header.channels = std::max(0, image.ElementNumberOfChannels());
  geometry.storedDimension = std::max(2, dimension);
  geometry.hasPosition = true;
  geometry.unit = IsLength(image.DistanceUnitsName()) ? image.DistanceUnitsName() : "";
  for (int axis = 0; axis < dimension; ++axis)
  {
    geometry.size[axis] = std::max(0, image.DimSize(axis));
    geometry.spacing[axis] = image.ElementSpacing(axis);
    geometry.origin[axis] = image.Position(axis);
    std::copy_n(
      image.TransformMatrix() + std::ptrdiff_t{ axis } * image.NDims(), dimension, geometry.axes[axis].begin());
    Normalize(geometry.axes[axis]);
  }
  for (int axis = dimension; axis < image.NDims(); ++axis)
  {
    header.volumes = ToCount(1.0 * header.volumes * image.DimSize(axis));
  }
  return header;
}

/** Voxels that are text, or are spread over several files. MetaIO tells of too few only on std::cerr. */
const void *
ReadWhole(const std::string & path, MetaImage & image)
{
  const ErrorStreamCapture capture;
  RequireSound(image.Read(path.c_str()) && capture.IsEmpty());
  image.ElementByteOrderFix();
  return image.ElementData();
}

} // namespace

Reader
OpenMetaImage(const std::string & path, const Request & /*request*/)
{
  const TextHeader         text = ReadText(path);
  const ErrorStreamCapture capture;
  const auto               image = std::make_shared<MetaImage>();
  std::stringbuf           lines(text.Join());
  std::ifstream            stream(path); // MetaIO takes no other kind
  stream.std::istream::rdbuf(&lines);
  RequireSound(image->ReadStream(0, &stream, false) && image->NDims() > 0);
  const ImageHeader header = Describe(*image);
  const bool        isLocal = ToLowerCase(image->ElementDataFileName()) == "local";
  const fs::path    dataPath = isLocal ? fs::path(path) : fs::path(path).parent_path() / image->ElementDataFileName();

  Block block(header, header.channels);
  if (!image->BinaryData() || !fs::is_regular_file(dataPath))
  {
    const std::string name = image->ElementDataFileName(); // which MetaIO gives to printf
    RequireSound(std::count(name.begin(), name.end(), '%') <= 1);
    block.open = [=] { return LoadWhenRead([=] { return ReadWhole(path, *image); }); };
    return OpenBlock(header, block);
  }
  const std::size_t size = fs::file_size(dataPath);
  std::size_t       start = isLocal ? text.length : 0;
  start = image->HeaderSize() > 0 ? image->HeaderSize() : start;
  if (image->HeaderSize() == -1 && !image->CompressedData()) // the voxels end the file
  {
    start = size - std::min(size - start, block.volumeStride * header.volumes * GetSampleSize(header.type));
  }
  block.SetFile(dataPath.string(), image->CompressedData() ? Compression::Zlib : Compression::None, start);
  block.isSwapped = image->BinaryDataByteOrderMSB() != IsMachineBigEndian();
  return OpenBlock(header, block);
}

void
WriteMetaImage(const std::string & path, const OutputImage & image)
{
  const Geometry & grid = image.geometry;
  const bool       isDetached = GetExtension(path) == ".mhd";
  const fs::path   dataPath = fs::path(path).replace_extension(image.isCompressed ? ".zraw" : ".raw");
  const auto join = [&](const auto & values) { return JoinAxes(grid, " ", [&](unsigned i) { return values[i]; }); };
  const auto makeHeader = [&](std::size_t compressedSize) {
    std::string size = Text("True\nCompressedDataSize = ", compressedSize);
    size.resize(48, ' '); // so that the header can be written again in place
    return Text("ObjectType = Image\nNDims = ", grid.storedDimension, "\nBinaryData = True") +
           Text("\nBinaryDataByteOrderMSB = ", IsMachineBigEndian() ? "True" : "False") +
           "\nCompressedData = " + (image.isCompressed ? size : "False") + "\nTransformMatrix = " + join(grid.axes[0]) +
           ' ' + join(grid.axes[1]) + (grid.storedDimension == 3 ? ' ' + join(grid.axes[2]) : "") +
           "\nOffset = " + join(grid.origin) + "\nElementSpacing = " + join(grid.spacing) +
           (grid.unit == "mm" ? "\nDistanceUnits = mm" : "") + "\nDimSize = " + join(grid.size) +
           Text("\nElementNumberOfChannels = ", image.channels) + "\nElementType = MET_" +
           TypeNames[static_cast<std::size_t>(image.type)] +
           "\nElementDataFile = " + (isDetached ? dataPath.filename().string() : "LOCAL") + '\n';
  };
  FileWriter file(isDetached ? dataPath.string() : path);
  file.Write(makeHeader(0).data(), isDetached ? 0 : makeHeader(0).size());
  file.Compress(image.isCompressed ? Compression::Zlib : Compression::None);
  const std::size_t compressedSize = WriteVoxels(image, file);
  std::ofstream     text(path, isDetached ? std::ios::binary : std::ios::binary | std::ios::in);
  CheckWrite((text << makeHeader(compressedSize) << std::flush).good());
}

} // namespace topoflow::detail::io
