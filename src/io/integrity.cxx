// SPDX-License-Identifier: Apache-2.0
#include "io/integrity.h"

#include <cmath>
#include <numeric>

namespace topoflow::detail::io
{
namespace
{

/** Reads a file from its start, and throws rather than pass its end. */
struct Cursor
{
  explicit Cursor(const std::string & path)
    : file(path)
    , left(file.GetSize())
  {}

  std::string
  Take(std::size_t count)
  {
    Skip(count);
    std::string bytes(count, '\0');
    file.Read(position - count, count, bytes.data());
    return bytes;
  }

  void
  Skip(std::size_t count)
  {
    RequireSound(count <= left);
    left -= count;
    position += count;
  }

  RawFile     file;
  std::size_t left;
  std::size_t position{ 0 };
};

std::uint32_t
FromBigEndian(const std::string & bytes)
{
  return std::accumulate(bytes.begin(), bytes.end(), 0U, [](unsigned sum, unsigned char c) { return sum << 8U | c; });
}

std::uint32_t
FromLittleEndian(const std::string & bytes)
{
  return FromBigEndian({ bytes.rbegin(), bytes.rend() });
}

/** Reads the four to eight bytes between a DICOM element's tag and its value. */
std::uint32_t
ReadValueLength(Cursor & cursor, bool isExplicit)
{
  const std::string bytes = cursor.Take(4);
  const std::string representation = bytes.substr(0, 2);
  if (!isExplicit || representation.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") != std::string::npos)
  {
    return FromLittleEndian(bytes);
  }
  const bool isLong = std::string("OB OD OF OL OV OW SQ SV UC UN UR UT UV").find(representation) != std::string::npos;
  return FromLittleEndian(isLong ? cursor.Take(4) : bytes.substr(2));
}

void
CheckJpegIsWhole(const std::string & path)
{
  // Each scan must reach the marker that ends an image. Segments are skipped whole, since one may hold a thumbnail.
  Cursor cursor(path);
  cursor.Skip(2);
  for (std::string marker; marker != "\xFF\xDA";)
  {
    marker = cursor.Take(2);
    cursor.Skip(std::size_t{ FromBigEndian(cursor.Take(2)) } - 2);
  }
  RequireSound(cursor.Take(cursor.left).find("\xFF\xD9") != std::string::npos);
}

void
CheckBmpIsWhole(const std::string & path)
{
  constexpr std::size_t headerSize = 34;
  constexpr std::size_t shortestModernInfo = 40;
  Cursor                cursor(path);
  const auto            size = static_cast<double>(cursor.left);
  const std::string     header = cursor.Take(headerSize);
  const auto            field = [&header](std::size_t offset, std::size_t length = 4) {
    return std::abs(static_cast<double>(static_cast<std::int32_t>(FromLittleEndian(header.substr(offset, length)))));
  };
  const bool   isRunLengthCoded = field(30) == 1 || field(30) == 2;
  const double pixelBytes = field(18) * field(22) * field(28, 2) / 8;
  RequireSound(header.rfind("BM", 0) == 0 && field(2) <= size);
  RequireSound(field(14) < shortestModernInfo || isRunLengthCoded || field(10) + pixelBytes <= size);
}

/** A text editor may have saved the header in a form that the format does not allow. */
void
CheckHeaderEncoding(const std::string & path, Format format)
{
  const std::string start = Cursor(path).Take(3);
  if (start.rfind("\xFF\xFE", 0) == 0 || start.rfind("\xFE\xFF", 0) == 0 ||
      (format == Format::Nrrd && start == "\xEF\xBB\xBF"))
  {
    throw BadInput("its header starts with a byte-order mark; save it as plain ASCII text");
  }
}

/** The NRRD library drops a last line that has no line break, which could lose the spacing in silence. */
void
CheckLastFieldIsEnded(const std::string & path)
{
  Cursor            cursor(path);
  const std::string text = cursor.Take(cursor.left);
  const std::size_t start = text.find_first_not_of(" \t", text.find_last_of("\r\n") + 1);
  if (start != std::string::npos && text[start] != '#')
  {
    throw BadInput("its last line has no line break; add one, unless the file is truncated");
  }
}

} // namespace

bool
IsDicomImage(const std::string & path)
{
  constexpr std::size_t   preamble = 128;
  constexpr std::uint32_t transferSyntaxTag = 0x0010'0002; // as stored: the element above the group
  constexpr std::uint32_t pixelGroup = 0x7FE0;
  constexpr std::uint32_t itemGroup = 0xFFFE;
  constexpr std::uint32_t undefinedLength = 0xFFFF'FFFF;

  Cursor cursor(path);
  cursor.Skip(preamble);
  if (cursor.Take(4) != "DICM")
  {
    return true; // an old file with no preamble, which is left to GDCM
  }
  std::string syntax;
  bool        hasPixels = false;
  int         depth = 0;
  while (cursor.left > 0 && !(hasPixels && depth == 0))
  {
    const std::uint32_t tag = FromLittleEndian(cursor.Take(4));
    const std::uint32_t group = tag & 0xFFFFU;
    const bool          isExplicit = group != itemGroup && (group == 2 || syntax != "1.2.840.10008.1.2");
    const std::uint32_t length = ReadValueLength(cursor, isExplicit);
    hasPixels = hasPixels || (group == pixelGroup && tag >> 16U != 0 && depth == 0);
    if (tag == transferSyntaxTag)
    {
      syntax = cursor.Take(length);
      syntax.erase(syntax.find_last_of("0123456789") + 1);
      if (syntax == "1.2.840.10008.1.2.2" || syntax == "1.2.840.10008.1.2.1.99")
      {
        return true; // big-endian or deflated, and left to GDCM too
      }
    }
    else if (length == undefinedLength)
    {
      ++depth;
    }
    else
    {
      constexpr std::uint32_t itemTag = 0xE000'FFFE; // the group's other tags each end something of undefined length
      depth -= group == itemGroup && tag != itemTag ? 1 : 0;
      cursor.Skip(length);
    }
  }
  RequireSound(depth <= 0 && !syntax.empty());
  return hasPixels;
}

void
CheckIsWhole(const std::string & path, Format format)
{
  if (format == Format::Nrrd || format == Format::MetaImage)
  {
    CheckHeaderEncoding(path, format);
    return GetExtension(path) == ".nhdr" ? CheckLastFieldIsEnded(path) : void();
  }
  if (format == Format::Jpeg || format == Format::Bmp)
  {
    return format == Format::Jpeg ? CheckJpegIsWhole(path) : CheckBmpIsWhole(path);
  }
  if (format == Format::Dicom && !IsDicomImage(path))
  {
    throw BadInput("it is a DICOM file without an image, or is truncated");
  }
}

} // namespace topoflow::detail::io
