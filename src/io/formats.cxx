// SPDX-License-Identifier: Apache-2.0
#include "io/formats.h"

#include <iomanip>
#include <string_view>

namespace topoflow::detail::io
{
namespace
{

using namespace std::string_view_literals;

struct Entry
{
  Format           format;
  std::string_view written; // extensions, each followed by a space
  std::string_view onlyRead;
  Reader (*open)(const std::string &, const Request &);
  void (*write)(const std::string &, const OutputImage &);
};

constexpr std::array<Entry, 10> Formats{
  { { Format::Nifti, ".nii .nii.gz ", ".hdr .hdr.gz .img .img.gz ", OpenNifti, WriteNifti },
    { Format::Nrrd, ".nrrd .nhdr ", "", OpenNrrd, WriteNrrd },
    { Format::MetaImage, ".mha .mhd ", "", OpenMetaImage, WriteMetaImage },
    { Format::Mgh, ".mgz .mgh ", ".mgh.gz ", OpenMgh, WriteMgh },
    { Format::Tiff, ".tif .tiff ", "", OpenTiff, WriteTiff },
    { Format::Png, ".png ", "", OpenPng, WritePng },
    { Format::Jpeg, "", ".jpg .jpeg ", OpenWithItk, nullptr },
    { Format::Bmp, "", ".bmp ", OpenWithItk, nullptr },
    { Format::Dicom, "", ".dcm .ima ", OpenDicom, nullptr },
    { Format::Other, "", "", OpenWithItk, nullptr } }
};

struct Signature
{
  std::size_t      offset;
  std::string_view bytes;
  Format           format;
};

// DICOM comes first, because its preamble may hold a TIFF header.
constexpr std::array<Signature, 10> Signatures{ { { 128, "DICM"sv, Format::Dicom },
                                                  { 0, "\x89PNG"sv, Format::Png },
                                                  { 0, "\xFF\xD8\xFF"sv, Format::Jpeg },
                                                  { 0, "II*\0"sv, Format::Tiff },
                                                  { 0, "MM\0*"sv, Format::Tiff },
                                                  { 0, "II+\0"sv, Format::Tiff },
                                                  { 0, "MM\0+"sv, Format::Tiff },
                                                  { 0, "NRRD"sv, Format::Nrrd },
                                                  { 344, "n+1\0"sv, Format::Nifti },
                                                  { 4, "n+2\0"sv, Format::Nifti } } };

/** Old files have neither a preamble nor an extension. They start with a short element of group 2 or 8. */
bool
StartsAsBareDicom(std::string_view start)
{
  const bool isEarlyTag =
    (start[0] == 2 || start[0] == 8) && start[1] == 0 && start[2] >= 0 && start[2] <= 0x16 && start[3] == 0;
  const bool isExplicit = "UL OB CS DA UI"sv.find(start.substr(4, 2)) != std::string_view::npos;
  const bool isImplicit = start[4] > 0 && start[4] % 2 == 0 && start.substr(5, 3) == "\0\0\0"sv;
  return isEarlyTag && (isExplicit || isImplicit);
}

const Entry &
FindByExtension(const std::string & path, bool isWritten)
{
  const std::string extension = GetExtension(path) + ' ';
  return *std::find_if(Formats.begin(), Formats.end() - 1, [&](const Entry & entry) {
    const std::string known = Text(' ', entry.written, isWritten ? "" : entry.onlyRead);
    return extension.size() > 1 && known.find(' ' + extension) != std::string::npos;
  });
}

} // namespace

std::string
GetExtension(const std::string & path)
{
  const std::filesystem::path name = ToLowerCase(path);
  const std::string           last = name.extension().string();
  return last == ".gz" ? name.stem().extension().string() + last : last;
}

Format
GetInputFormat(const std::string & path)
{
  constexpr std::streamsize length = 348;
  std::string               start(length, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), length);
  for (const auto & [offset, bytes, format] : Signatures)
  {
    if (start.compare(offset, bytes.size(), bytes) == 0)
    {
      return format;
    }
  }
  const Format format = FindByExtension(path, false).format;
  return format == Format::Other && StartsAsBareDicom(start) && GetExtension(path) != ".raw" ? Format::Dicom : format;
}

Format
GetOutputFormat(const std::string & path)
{
  const Format format = FindByExtension(path, true).format;
  if (format == Format::Other)
  {
    throw BadInput("cannot write " + Quoted(path) +
                   ": its extension must be .nii.gz, .nii, .nrrd, .nhdr, .mha, .mhd, .mgz, .mgh, .tif, .tiff or .png");
  }
  return format;
}

Reader
OpenFile(const std::string & path, const Request & request)
{
  return Formats[static_cast<std::size_t>(GetInputFormat(path))].open(path, request);
}

void
WriteFile(const std::string & path, const OutputImage & image)
{
  Formats[static_cast<std::size_t>(GetOutputFormat(path))].write(path, image);
}

std::size_t
ChooseSeries(const std::vector<SeriesName> & all, const Request & request)
{
  const std::string wanted = request.isCompanion && all.size() == 1 ? "" : request.series;
  const auto        isWanted = [&wanted](const SeriesName & series) {
    return wanted.empty() || wanted == series.uid || wanted == series.number ||
           ToLowerCase(wanted) == ToLowerCase(series.description);
  };
  const auto matches = std::count_if(all.begin(), all.end(), isWanted);
  if (matches == 1)
  {
    return std::find_if(all.begin(), all.end(), isWanted) - all.begin();
  }
  std::string message =
    wanted.empty() ? Text("it holds ", matches, " series") : Text(matches, " of its series match ", Quoted(wanted));
  message += "; give --series the number, description or UID of one:";
  std::vector<SeriesName> sorted = all;
  std::stable_sort(sorted.begin(), sorted.end(), [](const SeriesName & a, const SeriesName & b) {
    return ParseNumber(a.number, 0) < ParseNumber(b.number, 0);
  });
  for (const SeriesName & series : sorted)
  {
    message += Text("\n  ", series.number, "  ", Quoted(series.description), "  ", series.size, "  ", series.uid);
  }
  throw BadInput(message);
}

std::string
JoinAxes(const Geometry & geometry, const char * separator, const std::function<double(unsigned)> & valueAt)
{
  std::string text;
  for (unsigned axis = 0; axis < geometry.storedDimension; ++axis)
  {
    text += Text(axis > 0 ? separator : "", std::setprecision(17), valueAt(axis) + 0.0); // never -0
  }
  return text;
}

} // namespace topoflow::detail::io
