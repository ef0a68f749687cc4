// SPDX-License-Identifier: Apache-2.0
// TIFF through libtiff. ITK's TIFFImageIO reads 32-bit integers and doubles as garbage and tiles as 8-bit colour, takes
// a hyperstack's channels for slices, and knows no spacing between slices.
#include "io/formats.h"
#include "io/tiff_description.h"

#if __has_include("itk_tiff.h")
#  include "itk_tiff.h"
#else
#  include <tiffio.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstring>

namespace topoflow::detail::io
{
namespace
{

using TiffFile = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

constexpr double MillimetersPerInch = 25.4;
constexpr double MillimetersPerCentimeter = 10;

TiffFile
OpenQuietly(const std::string & path, const char * mode)
{
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  return { TIFFOpen(path.c_str(), mode), &TIFFClose };
}

template <typename TValue>
TValue
GetField(TIFF * file, std::uint32_t tag, TValue otherwise)
{
  TValue value = otherwise;
  return TIFFGetField(file, tag, &value) == 1 ? value : otherwise;
}

/** How a page stores its pixels. */
struct PageLayout
{
  explicit PageLayout(TIFF * file)
    : width(GetField<std::uint32_t>(file, TIFFTAG_IMAGEWIDTH, 0))
    , height(GetField<std::uint32_t>(file, TIFFTAG_IMAGELENGTH, 0))
    , samples(GetField<std::uint16_t>(file, TIFFTAG_SAMPLESPERPIXEL, 1))
    , bits(GetField<std::uint16_t>(file, TIFFTAG_BITSPERSAMPLE, 1))
    , format(GetField<std::uint16_t>(file, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT))
    , planes(GetField<std::uint16_t>(file, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE ? samples : 1)
  {}

  bool
  operator==(const PageLayout & other) const
  {
    return std::tie(width, height, samples, bits, format, planes) ==
           std::tie(other.width, other.height, other.samples, other.bits, other.format, other.planes);
  }

  std::size_t width;
  std::size_t height;
  unsigned    samples;
  unsigned    bits;
  unsigned    format;
  unsigned    planes;
};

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

class TiffReader : public ImageReader
{
public:
  explicit TiffReader(const std::string & path)
    : m_File(OpenOrThrow(path))
    , m_Layout(m_File.get())
    , m_Description(ParseTiffDescription(GetField(m_File.get(), TIFFTAG_IMAGEDESCRIPTION, ""), m_Layout.samples))
  {
    ReadType();
    ReadGreyPalette();
    ReadSpacing();
    FindPages();
  }

  Samples
  Read(const Stretch & stretch) override
  {
    const std::size_t pixels = m_Layout.width * m_Layout.height;
    const std::size_t sampleSize = GetSampleSize(header.type);
    const std::size_t pages = m_Description.channels;
    const std::size_t depth = header.geometry.size[2];
    const std::size_t c = pages > 1 ? stretch.channel : 0;
    if (header.volumes > 1 && !m_Description.timeVariesSlowest)
    {
      throw BadInput("its frames are interleaved; save it with time as the last axis, or each frame as a file");
    }
    const std::size_t page = stretch.volume * pages * depth +
                             (m_Description.channelsVaryFastest ? stretch.z * pages + c : c * depth + stretch.z);
    auto & [number, bytes] = m_Decoded[c];
    if (!bytes || number != page)
    {
      bytes.reset(new unsigned char[pixels * m_Layout.samples * sampleSize]); // not filled: the file may be far shorter
      ReadPage(number = page, bytes.get());
      std::for_each_n(bytes.get(), m_Greys.empty() ? 0 : pixels, [this](auto & index) { index = m_Greys[index]; });
    }
    const std::size_t stride = m_Layout.samples / m_Layout.planes;
    const std::size_t first = stretch.first * stride + (stretch.channel - c) * (stride > 1 ? 1 : pixels);
    return { &bytes[first * sampleSize], header.type, stride };
  }

private:
  static TiffFile
  OpenOrThrow(const std::string & path)
  {
    TiffFile file = OpenQuietly(path, "rm");
    RequireSound(file != nullptr);
    return file;
  }

  void
  ReadType()
  {
    const unsigned bits = m_Layout.bits;
    const auto     type = FindSampleType(
      (bits + 7) / 8, m_Layout.format == SAMPLEFORMAT_INT && bits >= 8, m_Layout.format == SAMPLEFORMAT_IEEEFP);
    if (!type || (bits & (bits - 1)) != 0 || m_Layout.format > SAMPLEFORMAT_VOID)
    {
      throw BadInput(Text("its ", bits, "-bit samples are of an unusual type; save it with 8, 16 or 32 bits"));
    }
    const auto compression = GetField<std::uint16_t>(m_File.get(), TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    const auto photometric = GetField<std::uint16_t>(m_File.get(), TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    if (TIFFIsCODECConfigured(compression) == 0 ||
        (photometric == PHOTOMETRIC_YCBCR && compression != COMPRESSION_JPEG))
    {
      throw BadInput("its compression or colour coding is not supported; save it as plain grey or RGB");
    }
    if (m_Description.channels > 1 && m_Layout.samples > 1)
    {
      throw BadInput("it has several channels that are each in colour; save one of them");
    }
    std::uint16_t   extraCount = 0;
    std::uint16_t * extraKinds = nullptr;
    TIFFGetField(m_File.get(), TIFFTAG_EXTRASAMPLES, &extraCount, &extraKinds);
    const bool hasAlpha = extraCount > 0 && extraKinds[extraCount - 1] != EXTRASAMPLE_UNSPECIFIED;
    header.type = *type;
    header.isColor = photometric == PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_YCBCR;
    header.channels = m_Description.channels * (m_Layout.samples - (hasAlpha ? 1 : 0));
  }

  /** A coloured palette is only a way to display the values, as in ImageJ. A grey one gives them. */
  void
  ReadGreyPalette()
  {
    std::uint16_t * red = nullptr;
    std::uint16_t * green = nullptr;
    std::uint16_t * blue = nullptr;
    if (m_Layout.bits > 8 || TIFFGetField(m_File.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 1)
    {
      return;
    }
    std::uint16_t * const end = red + (std::size_t{ 1 } << m_Layout.bits);
    if (std::equal(red, end, green) && std::equal(red, end, blue))
    {
      std::transform(red, end, std::back_inserter(m_Greys), [](std::uint16_t grey) { return grey >> 8; });
    }
  }

  void
  ReadSpacing()
  {
    Geometry &                  geometry = header.geometry;
    const auto                  unit = GetField<std::uint16_t>(m_File.get(), TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    const std::array<double, 2> resolution{ GetField(m_File.get(), TIFFTAG_XRESOLUTION, 0.0F),
                                            GetField(m_File.get(), TIFFTAG_YRESOLUTION, 0.0F) };
    // Picture editors write these whatever the picture shows.
    const bool isPrintSize =
      unit == RESUNIT_INCH && (resolution[0] == 72 || resolution[0] == 96 || resolution[0] == 300);
    const bool   isKnown = unit == RESUNIT_NONE ? !m_Description.unit.empty() : !isPrintSize;
    const double scale =
      unit == RESUNIT_NONE ? 1 : (unit == RESUNIT_INCH ? MillimetersPerInch : MillimetersPerCentimeter);
    const bool isAllInDescription = m_Description.spacing[0] > 0;
    for (unsigned axis = 0; axis < 3; ++axis)
    {
      if (m_Description.spacing[axis] > 0)
      {
        geometry.spacing[axis] = m_Description.spacing[axis] * (isAllInDescription ? 1 : scale);
      }
      else if (axis < 2 && isKnown && resolution[axis] > 0)
      {
        // In single precision, so that 25.4 dots an inch are 1 mm exactly.
        geometry.spacing[axis] = static_cast<float>(scale) / static_cast<float>(resolution[axis]);
      }
    }
    geometry.unit = isAllInDescription || unit == RESUNIT_NONE ? m_Description.unit : "";
  }

  void
  FindPages()
  {
    TIFF * const file = m_File.get();
    for (;;)
    {
      const bool isThumbnail = (GetField<std::uint32_t>(file, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0;
      if (PageLayout(file) == m_Layout)
      {
        m_Pages.push_back(TIFFCurrentDirOffset(file));
      }
      else if (!isThumbnail)
      {
        throw BadInput("its pages differ in size or type, so they are not one stack");
      }
      if (TIFFLastDirectory(file) != 0)
      {
        break;
      }
      RequireSound(TIFFReadDirectory(file) != 0);
    }
    if (m_Pages.size() < std::max(m_Description.pages, m_Description.channels))
    {
      throw BadInput(Text(TruncatedMessage, ": it has ", m_Pages.size(), " of its ", m_Description.pages, " pages"));
    }
    header.volumes = m_Description.volumes;
    header.geometry.size = { m_Layout.width,
                             m_Layout.height,
                             m_Pages.size() / m_Description.channels / header.volumes };
    header.geometry.storedDimension = header.geometry.size[2] > 1 ? 3 : 2;
  }

  /** A strip is read as a tile as wide as the page. */
  void
  ReadPage(std::size_t page, unsigned char * pixels)
  {
    TIFF * const file = m_File.get();
    RequireSound(TIFFSetSubDirectory(file, m_Pages[page]) != 0);
    if (GetField<std::uint16_t>(file, TIFFTAG_COMPRESSION, 0) == COMPRESSION_JPEG)
    {
      TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    }
    const auto [width, height] = std::pair(m_Layout.width, m_Layout.height);
    const bool        isTiled = TIFFIsTiled(file) != 0;
    const std::size_t tileWidth = GetField<std::uint32_t>(file, TIFFTAG_TILEWIDTH, width);
    const std::size_t tileHeight =
      GetField<std::uint32_t>(file, isTiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, height);
    const std::size_t samples = m_Layout.samples / m_Layout.planes;
    const std::size_t rowBytes = (tileWidth * samples * m_Layout.bits + 7) / 8;
    const std::size_t bytesPerPixel = samples * GetSampleSize(header.type);

    const std::unique_ptr<unsigned char[]> tile(new unsigned char[rowBytes * std::min(tileHeight, height)]);
    std::uint32_t                          tileNumber = 0;
    for (std::size_t plane = 0; plane < m_Layout.planes; ++plane)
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
                        m_Layout.bits,
                        pixels + ((plane * height + top + row) * width + left) * bytesPerPixel);
          }
        }
      }
    }
  }

  TiffFile                   m_File;
  PageLayout                 m_Layout;
  TiffDescription            m_Description;
  std::vector<toff_t>        m_Pages;
  std::vector<unsigned char> m_Greys;

  std::map<std::size_t, std::pair<std::size_t, std::unique_ptr<unsigned char[]>>> m_Decoded; // each channel's page
};

/** In ImageJ's manner, which is the usual way to give the spacing between slices. */
void
SetSpacingFields(TIFF * file, const Geometry & geometry, bool isFirstPage)
{
  if (geometry.unit.empty() && geometry.spacing == Vector3{ 1, 1, 1 })
  {
    return;
  }
  const double scale = geometry.unit.empty() ? MillimetersPerCentimeter : 1;
  TIFFSetField(file, TIFFTAG_RESOLUTIONUNIT, geometry.unit.empty() ? RESUNIT_CENTIMETER : RESUNIT_NONE);
  TIFFSetField(file, TIFFTAG_XRESOLUTION, scale / geometry.spacing[0]);
  TIFFSetField(file, TIFFTAG_YRESOLUTION, scale / geometry.spacing[1]);
  if (isFirstPage)
  {
    // With no count of images, ImageJ follows the pages and does not take their data to be contiguous.
    const std::string description = Text("ImageJ=1.11a\nslices=",
                                         geometry.size[2],
                                         "\nunit=",
                                         geometry.unit.empty() ? "cm" : geometry.unit,
                                         "\nspacing=",
                                         geometry.spacing[2] / scale,
                                         "\n");
    TIFFSetField(file, TIFFTAG_IMAGEDESCRIPTION, description.c_str());
  }
}

void
SetPageFields(TIFF * file, const ImageHeader & header)
{
  const auto height = static_cast<std::uint32_t>(header.geometry.size[1]);
  const int  integerFormat = IsSigned(header.type) ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
  TIFFSetField(file, TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(header.geometry.size[0]));
  TIFFSetField(file, TIFFTAG_IMAGELENGTH, height);
  TIFFSetField(file, TIFFTAG_ROWSPERSTRIP, height);
  TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, header.channels);
  TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, static_cast<int>(8 * GetSampleSize(header.type)));
  TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, IsFloatingPoint(header.type) ? SAMPLEFORMAT_IEEEFP : integerFormat);
  TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(file, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
  TIFFSetField(file, TIFFTAG_ZIPQUALITY, 1);
  if (const std::vector<std::uint16_t> extra(header.channels - 1, EXTRASAMPLE_UNSPECIFIED); !extra.empty())
  {
    TIFFSetField(file, TIFFTAG_EXTRASAMPLES, header.channels - 1, extra.data());
  }
}

} // namespace

Reader
OpenTiff(const std::string & path)
{
  return std::make_unique<TiffReader>(path);
}

void
WriteTiff(const std::string & path, const OutputImage & image)
{
  constexpr std::size_t classicLimit = std::size_t{ 3 } << 30;
  const auto [width, height, pages] = image.geometry.size;
  const std::size_t pageBytes = GetSliceBytes(image);
  const TiffFile    file = OpenQuietly(path, pageBytes * pages < classicLimit ? "w" : "w8");
  CheckWrite(file != nullptr);
  for (std::size_t z = 0; z < pages; ++z)
  {
    SetPageFields(file.get(), image);
    SetSpacingFields(file.get(), image.geometry, z == 0);
    // libtiff changes the buffer only to swap bytes or to predict, and neither is asked for.
    void * const page = const_cast<void *>(image.read(z * width * height, width * height));
    CheckWrite(TIFFWriteEncodedStrip(file.get(), 0, page, pageBytes) >= 0);
    CheckWrite(TIFFWriteDirectory(file.get()) != 0);
  }
}

} // namespace topoflow::detail::io
