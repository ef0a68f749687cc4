// SPDX-License-Identifier: Apache-2.0
#include "io/formats.h"

#include <algorithm>
#include <iomanip>
#include <string_view>

namespace topoflow::detail::io
{
namespace
{

using namespace std::string_view_literals;

struct Signature
{
  std::size_t      offset;
  std::string_view bytes;
  Format           format;
};

// DICOM comes first, because its preamble may hold a TIFF header.
constexpr std::array<Signature, 9> Signatures{ { { 128, "DICM"sv, Format::Dicom },
                                                 { 0, "\x89PNG"sv, Format::Png },
                                                 { 0, "\xFF\xD8\xFF"sv, Format::Jpeg },
                                                 { 0, "II*\0"sv, Format::Tiff },
                                                 { 0, "MM\0*"sv, Format::Tiff },
                                                 { 0, "II+\0"sv, Format::Tiff },
                                                 { 0, "MM\0+"sv, Format::Tiff },
                                                 { 0, "NRRD"sv, Format::Nrrd },
                                                 { 344, "n+1\0"sv, Format::Nifti } } };

Format
GetFormatOfExtension(const std::string & extension)
{
  static const std::map<std::string, Format> formats{
    { ".nii", Format::Nifti },     { ".nii.gz", Format::Nifti }, { ".hdr", Format::Nifti },
    { ".hdr.gz", Format::Nifti },  { ".img", Format::Nifti },    { ".img.gz", Format::Nifti },
    { ".nrrd", Format::Nrrd },     { ".nhdr", Format::Nrrd },    { ".mha", Format::MetaImage },
    { ".mhd", Format::MetaImage }, { ".tif", Format::Tiff },     { ".tiff", Format::Tiff },
    { ".png", Format::Png },       { ".jpg", Format::Jpeg },     { ".jpeg", Format::Jpeg },
    { ".bmp", Format::Bmp },       { ".dcm", Format::Dicom },    { ".ima", Format::Dicom }
  };
  const auto found = formats.find(extension);
  return found == formats.end() ? Format::Other : found->second;
}

} // namespace

std::string
ToLowerCase(std::string text)
{
  std::transform(text.begin(), text.end(), text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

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
  return GetFormatOfExtension(GetExtension(path));
}

Format
GetOutputFormat(const std::string & path)
{
  const std::string extension = GetExtension(path);
  const Format      format = GetFormatOfExtension(extension);
  const bool        isWritable = format == Format::Nifti ? extension.rfind(".nii", 0) == 0 : format <= Format::Png;
  if (!isWritable)
  {
    throw BadInput("cannot write " + Quoted(path) +
                   ": its extension must be .nii.gz, .nii, .nrrd, .nhdr, .mha, .mhd, .tif, .tiff or .png");
  }
  return format;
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
