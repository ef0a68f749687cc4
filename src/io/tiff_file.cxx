// SPDX-License-Identifier: Apache-2.0
#include "io/tiff_file.h"

#include <cmath>
#include <cstring>

namespace topoflow::detail::io
{
namespace
{

/** Copies a row of samples. Those of under 8 bits are widened to a byte. */
void
CopySamples(const unsigned char * from, std::size_t count, unsigned bits, unsigned char * to)
{
  if (bits >= 8)
  {
    std::memcpy(to, from, count * bits / 8);
    return;
  }
  for (std::size_t i = 0; i < count; ++i)
  {
    to[i] = (from[i * bits / 8] >> (8 - bits - i * bits % 8)) & ((1U << bits) - 1);
  }
}

/** In place, from the end. */
void
WidenHalves(unsigned char * bytes, std::size_t count)
{
  for (std::size_t i = count; i-- > 0;)
  {
    std::uint16_t half = 0;
    std::memcpy(&half, bytes + i * sizeof half, sizeof half);
    const int   exponent = half >> 10U & 0x1F;
    const int   fraction = half & 0x3FF;
    const float finite =
      std::ldexp(static_cast<float>(fraction + (exponent > 0 ? 0x400 : 0)), std::max(exponent, 1) - 25);
    const float value =
      (half >> 15U != 0 ? -1.0F : 1.0F) * (exponent < 0x1F ? finite : (fraction == 0 ? INFINITY : NAN));
    std::memcpy(bytes + i * sizeof value, &value, sizeof value);
  }
}

std::size_t
CountSamples(const PageLayout & layout)
{
  return ToCount(1.0 * layout.width * layout.height * layout.samples);
}

void
CheckCodec(std::uint16_t compression, std::uint16_t photometric)
{
  if (TIFFIsCODECConfigured(compression) == 0)
  {
    const TIFFCodec * const codec = TIFFFindCODEC(compression);
    const bool              isJpeg2000 = compression == 34712 || (compression >= 33003 && compression <= 33005);
    const std::string name = isJpeg2000 ? "JPEG 2000" : (codec != nullptr ? codec->name : Text("codec ", compression));
    throw BadInput("it is compressed with " + name + ", which is not supported; save it plain or with Deflate");
  }
  if (photometric == PHOTOMETRIC_YCBCR && compression != COMPRESSION_JPEG)
  {
    throw BadInput("its colours are coded as YCbCr, which is not supported; save it as plain grey or RGB");
  }
}

/** The libtiff of ITK 5 lacks TIFFGetStrileOffset. */
std::uint64_t
FindFirstStrip(TIFF * file)
{
  const std::uint64_t * offsets = nullptr;
  return TIFFGetField(file, TIFFTAG_STRIPOFFSETS, &offsets) != 0 && offsets != nullptr ? offsets[0] : 0;
}

} // namespace

TiffHandle
OpenQuietly(const std::string & path, const char * mode)
{
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  return { TIFFOpen(path.c_str(), mode), &TIFFClose };
}

bool
PageLayout::operator==(const PageLayout & other) const
{
  return std::tie(width, height, samples, bits, format, planes) ==
         std::tie(other.width, other.height, other.samples, other.bits, other.format, other.planes);
}

SampleType
PageLayout::GetType() const
{
  const bool isFloat = format == SAMPLEFORMAT_IEEEFP;
  const auto type =
    FindSampleType(isFloat && bits == 16 ? 4 : (bits + 7) / 8, format == SAMPLEFORMAT_INT && bits >= 8, isFloat);
  if (!type || (bits & (bits - 1)) != 0 || format > SAMPLEFORMAT_VOID)
  {
    throw BadInput(Text("its ", bits, "-bit samples are of an unusual type; save it with 8, 16 or 32 bits"));
  }
  return *type;
}

TiffFile::TiffFile(const std::string & path)
  : m_Path(path)
  , m_File(OpenQuietly(path, "rm"))
{
  RequireSound(m_File != nullptr);
  for (bool isLast = false; !isLast;)
  {
    const unsigned samples = GetField<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
    m_Pages.push_back({ TIFFCurrentDirOffset(m_File.get()),
                        { GetField<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0),
                          GetField<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0),
                          samples,
                          GetField<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1),
                          GetField<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                          GetField<std::uint16_t>(TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE ? samples : 1 },
                        (GetField<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0 });
    isLast = TIFFLastDirectory(m_File.get()) != 0;
    RequireSound(samples > 0 && (isLast || TIFFReadDirectory(m_File.get()) != 0));
  }
  SelectPage(0);
}

void
TiffFile::SelectPage(std::size_t page)
{
  RequireSound(page < m_Pages.size());
  RequireSound(TIFFCurrentDirOffset(m_File.get()) == m_Pages[page].offset ||
               TIFFSetSubDirectory(m_File.get(), m_Pages[page].offset) != 0);
  CheckCodec(GetField<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE),
             GetField<std::uint16_t>(TIFFTAG_PHOTOMETRIC, 0));
}

std::string
TiffFile::GetPrivateField(std::uint32_t tag) const
{
  const TIFFField * const field = TIFFFindField(m_File.get(), tag, TIFF_ANY);
  std::uint32_t           count = 0;
  const char *            bytes = nullptr;
  if (field == nullptr || TIFFFieldReadCount(field) != TIFF_VARIABLE2 || TIFFFieldPassCount(field) == 0 ||
      TIFFGetField(m_File.get(), tag, &count, &bytes) != 1 || bytes == nullptr)
  {
    return {};
  }
  return { bytes, count };
}

bool
TiffFile::HasAlpha() const
{
  std::uint16_t   count = 0;
  std::uint16_t * kinds = nullptr;
  TIFFGetField(m_File.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
  return count > 0 && kinds[count - 1] != EXTRASAMPLE_UNSPECIFIED;
}

std::vector<unsigned char>
TiffFile::GetGreyPalette() const
{
  const unsigned             bits = GetField<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  std::uint16_t *            red = nullptr;
  std::uint16_t *            green = nullptr;
  std::uint16_t *            blue = nullptr;
  std::vector<unsigned char> greys;
  if (bits <= 8 && TIFFGetField(m_File.get(), TIFFTAG_COLORMAP, &red, &green, &blue) == 1)
  {
    std::uint16_t * const end = red + (std::size_t{ 1 } << bits);
    if (std::equal(red, end, green) && std::equal(red, end, blue))
    {
      std::transform(red, end, std::back_inserter(greys), [](std::uint16_t grey) { return grey >> 8; });
    }
  }
  return greys;
}

bool
TiffFile::HoldsBarePlanes(std::size_t count) const
{
  const PageLayout & layout = m_Pages[0].layout;
  const double       end =
    static_cast<double>(FindFirstStrip(m_File.get())) + 1.0 * count * CountSamples(layout) * layout.bits / 8;
  return m_Pages.size() == 1 && layout.bits >= 8 && TIFFIsTiled(m_File.get()) == 0 &&
         GetField<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE &&
         end <= static_cast<double>(std::filesystem::file_size(m_Path));
}

std::unique_ptr<unsigned char[]>
TiffFile::Read(std::size_t page)
{
  const bool isBare = page > 0 && HoldsBarePlanes(page + 1);
  SelectPage(isBare ? 0 : page);
  const PageLayout & layout = m_Pages[isBare ? 0 : page].layout;
  const std::size_t  count = CountSamples(layout);
  const std::size_t  stored = (layout.bits + 7) / 8;
  const std::size_t  size = GetSampleSize(layout.GetType());

  std::unique_ptr<unsigned char[]> pixels(new unsigned char[count * size]); // not filled: the file may be far shorter
  if (isBare)
  {
    RawFile(m_Path).Read(FindFirstStrip(m_File.get()) + page * count * stored, count * stored, pixels.get());
    SwapBytes(pixels.get(), count * stored, TIFFIsByteSwapped(m_File.get()) != 0 ? stored : 1);
  }
  else
  {
    ReadTiles(layout, pixels.get());
  }
  WidenHalves(pixels.get(), size > stored ? count : 0);
  return pixels;
}

/** A strip is read as a tile as wide as the page. */
void
TiffFile::ReadTiles(const PageLayout & layout, unsigned char * pixels)
{
  TIFF * const file = m_File.get();
  if (GetField<std::uint16_t>(TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG)
  {
    TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  }
  const auto [width, height] = std::pair(layout.width, layout.height);
  const bool        isTiled = TIFFIsTiled(file) != 0;
  const std::size_t tileWidth = isTiled ? GetField<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : width;
  const std::size_t tileHeight = GetField<std::uint32_t>(isTiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, height);
  const std::size_t samples = layout.samples / layout.planes;
  const std::size_t rowBytes = (tileWidth * samples * layout.bits + 7) / 8;
  const std::size_t bytesPerPixel = samples * ((layout.bits + 7) / 8);
  RequireSound(tileWidth > 0 && tileHeight > 0 && ToCount(1.0 * rowBytes * std::min(tileHeight, height)) < 1ULL << 36);

  const std::unique_ptr<unsigned char[]> tile(new unsigned char[rowBytes * std::min(tileHeight, height)]);
  std::uint32_t                          tileNumber = 0;
  for (std::size_t plane = 0; plane < layout.planes; ++plane)
  {
    for (std::size_t top = 0; top < height; top += tileHeight)
    {
      const std::size_t rows = std::min(tileHeight, height - top);
      const auto        wanted = static_cast<tmsize_t>(rows * rowBytes);
      for (std::size_t left = 0; left < width; left += tileWidth)
      {
        RequireSound((isTiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file, tileNumber++, tile.get(), wanted) ==
                     wanted);
        for (std::size_t row = 0; row < rows; ++row)
        {
          CopySamples(&tile[row * rowBytes],
                      std::min(tileWidth, width - left) * samples,
                      layout.bits,
                      pixels + ((plane * height + top + row) * width + left) * bytesPerPixel);
        }
      }
    }
  }
}

} // namespace topoflow::detail::io
