// SPDX-License-Identifier: Apache-2.0
// NRRD. Its own library parses the header. ITK's NrrdImageIO reads and writes only whole files, skips the checksum, and
// does not notice a full disk.
#include "io/formats.h"
#include "io/integrity.h"

#include "NrrdIO.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

/** What the library has read of a file. */
struct Parsed
{
  Parsed(const std::string & path, bool withVoxels)
  {
    state->skipData = state->keepNrrdDataFileOpen = withVoxels ? 0 : 1;
    if (nrrdLoad(nrrd.get(), path.c_str(), state.get()) != 0)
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
  long                         dataStart{ -1 }; // if the voxels are in one file
};

void
ReadPlacement(const Nrrd & nrrd, const std::vector<unsigned> & axes, Geometry & geometry)
{
  const bool    isRas = nrrd.space == nrrdSpaceRightAnteriorSuperior;
  const Vector3 toLps{ isRas ? -1.0 : 1.0, isRas || nrrd.space == nrrdSpaceLeftAnteriorSuperior ? -1.0 : 1.0, 1 };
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
    geometry.origin[axis] = std::isnan(origin[axis]) ? 0 : toLps[axis] * origin[axis];
    geometry.spacing[axis] = std::isnan(info.spacing) ? 1 : info.spacing;
    if (nrrd.spaceDim > 0 && !std::isnan(info.spaceDirection[0]))
    {
      for (unsigned i = 0; i < 3; ++i)
      {
        geometry.axes[axis][i] = i < nrrd.spaceDim ? toLps[i] * info.spaceDirection[i] : 0;
      }
      geometry.spacing[axis] = Normalize(geometry.axes[axis]);
      std::fill(geometry.axes[axis].begin() + axes.size(), geometry.axes[axis].end(), 0);
      Normalize(geometry.axes[axis]);
    }
  }
}

/** Sorts the axes into space, channels and volumes. */
Block
ReadAxes(const Nrrd & nrrd, ImageHeader & header)
{
  Block                 block(header, 1);
  std::vector<unsigned> space;
  std::size_t           stride = 1;
  for (unsigned axis = 0; axis < nrrd.dim; stride *= nrrd.axis[axis++].size)
  {
    const auto [kind, size] = std::pair(nrrd.axis[axis].kind, nrrd.axis[axis].size);
    const bool isDomain = kind == nrrdKindUnknown || nrrdKindIsDomain(kind) != 0;
    if (isDomain && space.size() < 3)
    {
      block.samples.stride = space.empty() ? stride : block.samples.stride;
      block.sliceStride = stride;
      space.push_back(axis);
    }
    else if (size > 1 && isDomain)
    {
      block.volumeStride = header.volumes == 1 ? stride : block.volumeStride;
      header.volumes *= size;
    }
    else if (size > 1)
    {
      if (header.channels > 1 || space.size() == 1 || size > 1U << 30)
      {
        throw BadInput("its channels lie along several axes, or between x and y");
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
  ReadPlacement(nrrd, space, header.geometry);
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
                                getNumber("LabelValue", number + 1) });
  }
}

} // namespace

Reader
OpenNrrd(const std::string & path)
{
  CheckIsWhole(path, Format::Nrrd);
  const Parsed        file(path, false);
  const NrrdIoState & state = *file.state;
  const int           type = file.nrrd->type;
  ImageHeader         header;
  header.type = FindSampleType(nrrdTypeSize[type], nrrdTypeIsUnsigned[type] == 0, nrrdTypeIsIntegral[type] == 0)
                  .value_or(SampleType::UInt8);
  Block block = ReadAxes(*file.nrrd, header);
  ReadSegments(file, header);
  const bool isGzip = state.encoding == nrrdEncodingGzip && state.byteSkip >= 0;
  if (file.dataStart < 0 || state.dataFNFormat != nullptr || (state.encoding != nrrdEncodingRaw && !isGzip))
  {
    const auto whole = std::make_shared<std::optional<Parsed>>();
    block.open = [=] { return LoadWhenRead([=] { return whole->emplace(path, true).nrrd->data; }); };
    return OpenBlock(header, block);
  }
  const fs::path dataPath = state.dataFNArr->len > 0 ? fs::path(path).parent_path() / state.dataFN[0] : fs::path(path);
  block.SetFile(dataPath.string(), isGzip ? Compression::Gzip : Compression::None, file.dataStart);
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
  const fs::path     dataPath = fs::path(path).replace_extension(image.compress ? ".raw.gz" : ".raw");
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
  text << "\nkinds: " << (hasChannels ? (image.isColor ? "RGB-color " : "vector ") : "") << "domain domain"
       << (grid.storedDimension == 3 ? " domain" : "") << "\nendian: " << (IsMachineBigEndian() ? "big" : "little")
       << "\nencoding: " << (image.compress ? "gzip" : "raw") << "\nspace origin: ("
       << JoinAxes(grid, ",", [&](unsigned axis) { return grid.origin[axis]; }) << ")\n"
       << (isDetached ? "data file: ./" + dataPath.filename().string() : "") << '\n';
  FileWriter file(path);
  file.Write(text.str().data(), text.str().size());
  if (isDetached)
  {
    file.Close();
    file = FileWriter(dataPath.string());
  }
  file.Compress(image.compress ? Compression::Gzip : Compression::None);
  WriteVoxels(image, file);
}

} // namespace topoflow::detail::io
