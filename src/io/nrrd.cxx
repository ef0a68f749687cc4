// SPDX-License-Identifier: Apache-2.0
// NRRD. Its own library parses the header. ITK's NrrdImageIO reads and writes only whole files, skips the checksum, and
// does not notice a full disk.
#include "io/formats.h"

#include "NrrdIO.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

/** A header without voxels after it may have empty lines. The library would stop at the first, as at a byte-order mark,
 * and would drop a last line that has no line break. */
TextHeader
ReadText(const std::string & path)
{
  bool isDetached = GetExtension(path) == ".nhdr";
  return TextHeader(path, [&isDetached](const std::string & line) {
    const std::string field = ToLowerCase(line);
    const bool        namesData = field.rfind("data file:", 0) == 0 || field.rfind("datafile:", 0) == 0;
    isDetached = isDetached || namesData;
    // The library would read standard input for the one, and give the other to printf.
    if (namesData && (Trim(line.substr(line.find(':') + 1)) == "-" || std::count(line.begin(), line.end(), '%') > 1))
    {
      throw BadInput("the name of its data file is not valid");
    }
    return line.empty() && !isDetached;
  });
}

/** What the library has read of a file. */
struct Parsed
{
  Parsed(const std::string & path, const std::string & text, bool withVoxels)
  {
    state->skipData = state->keepNrrdDataFileOpen = withVoxels ? 0 : 1;
    state->path = airStrdup(fs::absolute(path).parent_path().string().c_str());
    if ((text.empty() ? nrrdLoad(nrrd.get(), path.c_str(), state.get())
                      : nrrdStringRead(nrrd.get(), text.c_str(), state.get())) != 0)
    {
      // It lists a chain of causes, of which the last is the root.
      const std::unique_ptr<char, void * (*)(void *)> causes(biffGetDone(NRRD), airFree);
      const std::string                               chain = causes.get();
      const std::size_t                               root = chain.find(": ", chain.rfind('\n', chain.size() - 2)) + 2;
      throw BadInput(Text(TruncatedMessage, " (", chain.substr(root, chain.size() - 1 - root), ")"));
    }
    if (state->dataFile != nullptr)
    {
      dataStart = std::ftell(state->dataFile);
      state->dataFile = airFclose(state->dataFile);
    }
  }

  [[nodiscard]] std::string
  GetValue(const std::string & key) const
  {
    const std::unique_ptr<char, void * (*)(void *)> value(nrrdKeyValueGet(nrrd.get(), key.c_str()), airFree);
    return value ? value.get() : "";
  }

  std::shared_ptr<Nrrd>        nrrd{ nrrdNew(), nrrdNuke };
  std::shared_ptr<NrrdIoState> state{ nrrdIoStateNew(), nrrdIoStateNix };
  long                         dataStart{ -1 }; // if the voxels are in one other file
};

void
ReadPlacement(const Nrrd & nrrd, const std::vector<unsigned> & axes, ImageHeader & header)
{
  Geometry & geometry = header.geometry;
  const bool isRas = nrrd.space == nrrdSpaceRightAnteriorSuperior || nrrd.space == nrrdSpaceRightAnteriorSuperiorTime;
  const bool isLas = nrrd.space == nrrdSpaceLeftAnteriorSuperior || nrrd.space == nrrdSpaceLeftAnteriorSuperiorTime;
  const Vector3 toLps{ isRas ? -1.0 : 1.0, isRas || isLas ? -1.0 : 1.0, 1 };
  const auto    getUnit = [&](unsigned i) {
    const char * const unit =
      i < nrrd.spaceDim ? nrrd.spaceUnits[i] : (i < axes.size() ? nrrd.axis[axes[i]].units : nullptr);
    return NameUnit(unit != nullptr ? unit : "");
  };
  const auto getScale = [&](unsigned i) { return GetUnitRatio(getUnit(i), getUnit(0)); };
  geometry.unit = IsLength(getUnit(0)) ? getUnit(0) : "";
  std::array<double, NRRD_DIM_MAX> origin{};
  std::copy_n(nrrd.spaceOrigin, nrrd.spaceDim, origin.begin());
  if (nrrd.spaceDim == 0)
  {
    nrrdOriginCalculate(&nrrd, const_cast<unsigned *>(axes.data()), axes.size(), nrrdCenterCell, origin.data());
  }
  geometry.hasPosition = true;
  geometry.storedDimension = std::max<std::size_t>(2, axes.size());
  for (unsigned axis = 0; axis < axes.size(); ++axis)
  {
    const NrrdAxisInfo & info = nrrd.axis[axes[axis]];
    geometry.size[axis] = info.size;
    geometry.origin[axis] = std::isnan(origin[axis]) ? 0 : toLps[axis] * getScale(axis) * origin[axis];
    geometry.spacing[axis] = std::isnan(info.spacing) ? 1 : getScale(axis) * info.spacing;
    header.hasSpacing[axis] = !std::isnan(info.spacing) || (nrrd.spaceDim > 0 && !std::isnan(info.spaceDirection[0]));
    if (nrrd.spaceDim > 0 && !std::isnan(info.spaceDirection[0]))
    {
      for (unsigned i = 0; i < 3; ++i)
      {
        geometry.axes[axis][i] = i < nrrd.spaceDim ? toLps[i] * getScale(i) * info.spaceDirection[i] : 0;
      }
      geometry.spacing[axis] = Normalize(geometry.axes[axis]);
      std::fill(geometry.axes[axis].begin() + axes.size(), geometry.axes[axis].end(), 0);
      Normalize(geometry.axes[axis]);
    }
  }
}

/** Sorts the axes into space, channels and volumes. A list holds the layers of a segmentation, and otherwise volumes,
 * as in a Slicer sequence or a diffusion scan, unless only a channel is asked for. */
Block
ReadAxes(const Nrrd & nrrd, bool listsChannels, ImageHeader & header)
{
  const auto            hasDirection = [](const NrrdAxisInfo & info) { return !std::isnan(info.spaceDirection[0]); };
  const bool            hasDirections = nrrd.spaceDim > 0 && std::any_of(nrrd.axis, nrrd.axis + nrrd.dim, hasDirection);
  Block                 block(header, 1);
  std::vector<unsigned> space;
  std::size_t           stride = 1;
  for (unsigned axis = 0; axis < nrrd.dim; stride *= nrrd.axis[axis++].size)
  {
    const auto [kind, size] = std::pair(nrrd.axis[axis].kind, nrrd.axis[axis].size);
    const bool isDomain = kind == nrrdKindUnknown || nrrdKindIsDomain(kind) != 0;
    const bool isSpace = isDomain && kind != nrrdKindTime && (!hasDirections || hasDirection(nrrd.axis[axis]));
    const bool isList = kind == nrrdKindList || (kind == nrrdKindUnknown && !isSpace);
    if (!isSpace && size > 1 && space.size() == 1)
    {
      throw BadInput("its channels or volumes lie between x and y; permute its axes");
    }
    if (isSpace && space.size() < 3)
    {
      block.samples.stride = space.empty() ? stride : block.samples.stride;
      block.sliceStride = stride;
      space.push_back(axis);
    }
    else if (size > 1 && (isList ? !listsChannels : isDomain))
    {
      if (header.volumes > 1 && stride != block.volumeStride * header.volumes)
      {
        throw BadInput("its volumes lie along several axes; permute them");
      }
      block.volumeStride = header.volumes == 1 ? stride : block.volumeStride;
      header.volumes *= size;
    }
    else if (size > 1)
    {
      if (header.channels > 1 || size > 1U << 30)
      {
        throw BadInput("its channels lie along several axes");
      }
      const bool hasAlpha = kind == nrrdKindRGBAColor || kind == nrrdKind4Color;
      header.isColor = hasAlpha || kind == nrrdKindRGBColor || kind == nrrdKind3Color;
      header.channels = size - (hasAlpha ? 1 : 0);
      block.channelStride = stride;
    }
    if (kind == nrrdKindComplex || nrrd.type == nrrdTypeBlock)
    {
      throw BadInput("its voxels are not real numbers of a known type");
    }
  }
  RequireSound(!space.empty());
  ReadPlacement(nrrd, space, header);
  return block;
}

/** Slicer's older files have a layer for each segment, and no values. */
void
ReadSegments(const Parsed & file, ImageHeader & header)
{
  for (unsigned number = 0;; ++number)
  {
    const auto get = [&](const char * field) { return file.GetValue(Text("Segment", number, '_', field)); };
    const auto getNumber = [&](const char * field, unsigned otherwise) {
      return get(field).empty() ? otherwise : static_cast<unsigned>(std::strtoul(get(field).c_str(), nullptr, 10));
    };
    if (get("ID").empty() && get("Name").empty())
    {
      return;
    }
    header.segments.push_back({ get("Name").empty() ? get("ID") : get("Name"),
                                getNumber("Layer", header.channels > 1 ? number : 0),
                                getNumber("LabelValue", 1),
                                getNumber("LabelValue", number + 1),
                                {} });
    for (const char * field : { "ID", "Color", "ColorAutoGenerated", "NameAutoGenerated", "Tags" })
    {
      if (!get(field).empty())
      {
        header.segments.back().fields[field] = get(field);
      }
    }
  }
}

/** The lines that make a label image a 3D Slicer segmentation of one layer. */
std::string
DescribeSegments(const OutputImage & image)
{
  const auto & [width, height, depth] = image.geometry.size;
  std::string text = image.segments.empty() ? "" : "Segmentation_ReferenceImageExtentOffset:=0 0 0\n";
  for (std::size_t number = 0; number < image.segments.size(); ++number)
  {
    const Segment & segment = image.segments[number];
    auto            fields = segment.fields;
    fields.insert({ { "ID", Text("Label_", segment.label) },
                    { "Name", segment.name },
                    { "LabelValue", Text(segment.label) },
                    { "Layer", "0" },
                    { "Extent", Text("0 ", width - 1, " 0 ", height - 1, " 0 ", depth - 1) } });
    for (const auto & [field, value] : fields)
    {
      text += Text("Segment", number, '_', field, ":=");
      for (const char c : value)
      {
        text += c == '\n' ? "\\n" : c == '\\' ? "\\\\" : std::string(1, c);
      }
      text += '\n';
    }
  }
  return text;
}

} // namespace

Reader
OpenNrrd(const std::string & path, const Request & request)
{
  const TextHeader text = ReadText(path);
  RequireSound(!text.lines.empty() && text.lines[0].rfind("NRRD", 0) == 0);
  const Parsed        file(path, text.Join(), false);
  const NrrdIoState & state = *file.state;
  const int           type = file.nrrd->type;
  ImageHeader         header;
  header.type = FindSampleType(nrrdTypeSize[type], nrrdTypeIsUnsigned[type] == 0, nrrdTypeIsIntegral[type] == 0)
                  .value_or(SampleType::UInt8);
  const bool isSegmentation = !file.GetValue("Segment0_ID").empty() || !file.GetValue("Segment0_Name").empty();
  const bool isSequence = text.Join().find(" index type:=") != std::string::npos;
  Block block = ReadAxes(*file.nrrd, isSegmentation || (request.channel && !request.volume && !isSequence), header);
  ReadSegments(file, header);
  const bool isAttached = state.dataFNArr->len == 0 && state.dataFNFormat == nullptr;
  const bool isGzip = state.encoding == nrrdEncodingGzip && state.byteSkip >= 0;
  const bool isLocated =
    isAttached ? state.lineSkip == 0 && state.byteSkip == 0 : file.dataStart >= 0 && state.dataFNFormat == nullptr;
  if (!isLocated || (state.encoding != nrrdEncodingRaw && !isGzip))
  {
    const auto whole = std::make_shared<std::optional<Parsed>>();
    const auto load = [=] { return whole->emplace(path, isAttached ? "" : text.Join(), true).nrrd->data; };
    block.open = [load] { return LoadWhenRead(load); };
    return OpenBlock(header, block);
  }
  const fs::path dataPath = isAttached ? fs::path(path) : fs::path(path).parent_path() / state.dataFN[0];
  block.SetFile(
    dataPath.string(), isGzip ? Compression::Gzip : Compression::None, isAttached ? text.length : file.dataStart);
  block.offset += isGzip ? state.byteSkip : 0;
  block.isSwapped = state.endian != airEndianUnknown && state.endian != airMyEndian();
  return OpenBlock(header, block);
}

void
WriteNrrd(const std::string & path, const OutputImage & image)
{
  const Geometry &   grid = image.geometry;
  const bool         isDetached = GetExtension(path) == ".nhdr";
  const bool         hasChannels = image.channels > 1;
  const fs::path     dataPath = fs::path(path).replace_extension(image.isCompressed ? ".raw.gz" : ".raw");
  const std::size_t  bits = 8 * GetSampleSize(image.type);
  std::ostringstream text;
  text << "NRRD0004\ntype: "
       << (IsFloatingPoint(image.type) ? (bits == 32 ? "float" : "double")
                                       : Text(IsSigned(image.type) ? "int" : "uint", bits))
       << "\ndimension: " << grid.storedDimension + (hasChannels ? 1 : 0)
       << (grid.storedDimension == 3 ? "\nspace: left-posterior-superior" : "\nspace dimension: 2")
       << "\nsizes: " << (hasChannels ? Text(image.channels, ' ') : "")
       << JoinAxes(grid, " ", [&](unsigned axis) { return grid.size[axis]; })
       << "\nspace directions:" << (hasChannels ? " none" : "");
  for (unsigned axis = 0; axis < grid.storedDimension; ++axis)
  {
    text << " (" << JoinAxes(grid, ",", [&](unsigned i) { return grid.axes[axis][i] * grid.spacing[axis]; }) << ')';
  }
  for (unsigned axis = 0; axis < grid.storedDimension && IsLength(grid.unit); ++axis)
  {
    text << (axis == 0 ? "\nspace units: \"" : " \"") << grid.unit << '"';
  }
  text << "\nkinds: " << (hasChannels ? (image.isColor ? "RGB-color " : "vector ") : "") << "domain domain"
       << (grid.storedDimension == 3 ? " domain" : "") << "\nendian: " << (IsMachineBigEndian() ? "big" : "little")
       << "\nencoding: " << (image.isCompressed ? "gzip" : "raw") << "\nspace origin: ("
       << JoinAxes(grid, ",", [&](unsigned axis) { return grid.origin[axis]; }) << ")\n"
       << DescribeSegments(image) << (isDetached ? "data file: ./" + dataPath.filename().string() : "") << '\n';
  FileWriter file(path);
  file.Write(text.str().data(), text.str().size());
  if (isDetached)
  {
    file.Close();
    file = FileWriter(dataPath.string());
  }
  file.Compress(image.isCompressed ? Compression::Gzip : Compression::None);
  WriteVoxels(image, file);
}

} // namespace topoflow::detail::io
