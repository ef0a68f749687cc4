// SPDX-License-Identifier: Apache-2.0
// TIFF pages as an image.
#include "io/tiff_file.h"
#include "io/tiff_stack.h"

#include <cmath>
#include <iomanip>

namespace topoflow::detail::io
{
namespace
{

constexpr std::uint32_t LsmTag = 34412;
constexpr std::uint32_t MetaMorphPlanesTag = 33629; // one value for each plane

TiffStack
ReadStack(const TiffFile & file, const std::string & path, const Request & request)
{
  if (const std::string block = file.GetPrivateField(LsmTag); !block.empty())
  {
    return ParseLsm(block);
  }
  const PageLayout & first = file.GetPages()[0].layout;
  TiffStack          stack = ParseTiffDescription(
    file.GetField(TIFFTAG_IMAGEDESCRIPTION, ""), path, { first.width, first.height, first.samples }, request);
  if (const std::size_t planes = file.GetPrivateField(MetaMorphPlanesTag).size(); planes > 1 && stack.axes.empty())
  {
    stack.axes = { { 'Z', planes } };
    stack.mayBeOneDirectory = true;
  }
  return stack;
}

/** Where the description does not say, the planes are the pages that are not thumbnails. */
void
AssignPages(const TiffFile & file, const std::string & path, TiffStack & stack)
{
  const std::size_t stated = stack.CountPlanes();
  if (stack.mayBeOneDirectory && file.HoldsBarePlanes(stated))
  {
    stack.pages[0] = { path, 0, stated };
    return;
  }
  const std::vector<TiffPage> & pages = file.GetPages();
  std::size_t                   count = 0;
  for (std::size_t page = 0; page < pages.size(); ++page)
  {
    if (pages[page].layout == pages[0].layout)
    {
      stack.pages[count++] = { path, page, 1 };
    }
    else if (!pages[page].isThumbnail)
    {
      throw BadInput("its pages differ in size or type, so they are not one stack");
    }
  }
  if (count < stated)
  {
    throw BadInput(Text(TruncatedMessage, ": it has ", count, " of its ", stated, " pages"));
  }
  // More was appended in the same manner: slices to slices, or volumes to a volume.
  const bool hasSlices = stack.GetLength('Z') > 1 || stack.GetLength('T') > 1 || stack.sampleKind == 'Z';
  stack.axes.push_back({ hasSlices ? 'T' : 'Z', count / stated });
  if (count % stated != 0)
  {
    stack.warnings.push_back(Text("its last ", count % stated, " pages are not in its description, and were left out"));
  }
}

void
ReadSpacing(const TiffFile & file, TiffStack stack, ImageHeader & header)
{
  const auto                 tagged = file.GetField<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
  const std::array<float, 2> resolution{ file.GetField(TIFFTAG_XRESOLUTION, 0.0F),
                                         file.GetField(TIFFTAG_YRESOLUTION, 0.0F) };
  // Picture editors write these whatever the picture shows.
  const bool isPrintSize =
    tagged == RESUNIT_INCH && (resolution[0] == 72 || resolution[0] == 96 || resolution[0] == 300);
  // ImageJ's own unit overrules inches, which are TIFF's default.
  const bool isInOwnUnit =
    tagged == RESUNIT_NONE || (tagged == RESUNIT_INCH && !stack.unit.empty() && stack.unit != "in");
  const char * tagUnit = tagged == RESUNIT_INCH ? "in" : "cm";
  if (stack.spacing[0] == 0 && (isInOwnUnit ? !stack.unit.empty() : !isPrintSize))
  {
    // In single precision, so that 25.4 dots an inch are 1 mm exactly.
    const auto scale = static_cast<float>(isInOwnUnit ? 1 : GetUnitRatio(tagUnit, "mm"));
    for (unsigned axis = 0; axis < 2; ++axis)
    {
      stack.spacing[axis] = resolution[axis] > 0 ? scale / resolution[axis] * stack.unitScales[axis] : 0;
    }
    if (!isInOwnUnit && resolution[0] > 0)
    {
      stack.spacing[2] *= GetUnitRatio(IsLength(stack.unit) ? stack.unit : tagUnit, "mm");
      stack.unit = "mm";
    }
  }
  stack.spacing[2] *= stack.unitScales[2];
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    header.hasSpacing[axis] = stack.spacing[axis] > 0;
    header.geometry.spacing[axis] = header.hasSpacing[axis] ? stack.spacing[axis] : 1;
  }
  header.geometry.unit = header.hasSpacing[0] || header.hasSpacing[2] ? stack.unit : "";
}

class TiffReader : public ImageReader
{
public:
  TiffReader(const std::string & path, const Request & request)
    : m_Path(path)
  {
    m_Stack = ReadStack(GetFile(path), path, request);
    if (m_Stack.pages.empty())
    {
      AssignPages(GetFile(path), path, m_Stack);
    }
    const auto        isHere = [&path](const auto & pair) { return pair.second.path == path; };
    const auto        here = std::find_if(m_Stack.pages.begin(), m_Stack.pages.end(), isHere);
    const TiffPages & typical = (here != m_Stack.pages.end() ? here : m_Stack.pages.begin())->second;
    TiffFile &        file = GetFile(typical.path);
    file.SelectPage(typical.first);
    m_Layout = file.GetPages()[typical.first].layout;
    m_Greys = file.GetGreyPalette();
    header.warnings = m_Stack.warnings;
    header.spansFiles = !std::all_of(m_Stack.pages.begin(), m_Stack.pages.end(), isHere);
    ReadSpacing(file, m_Stack, header);
    ReadSize(file, request);
  }

  Samples
  Read(const Stretch & stretch) override
  {
    const std::size_t index = m_Stack.GetPlane(stretch.channel, stretch.z, stretch.volume);
    auto & [plane, bytes] = m_Decoded[stretch.channel / (m_Stack.axes[0].kind == 'C' ? m_Samples : 1)];
    if (!bytes || plane != index / m_Samples)
    {
      bytes.reset();
      bytes = ReadPlane(plane = index / m_Samples);
    }
    const std::size_t stride = m_Layout.samples / m_Layout.planes;
    const std::size_t first =
      stretch.first * stride + index % m_Samples * (stride > 1 ? 1 : m_Layout.width * m_Layout.height);
    const SampleType type = m_Layout.GetType();
    return { &bytes[first * GetSampleSize(type)], type, stride, 1, m_Stack.intercept };
  }

private:
  /** From here on, the samples of a page are the stack's first axis. */
  void
  ReadSize(const TiffFile & file, const Request & request)
  {
    const auto photometric = file.GetField<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    const bool isStated = m_Stack.sampleKind != 0;
    const bool isRgb = (photometric == PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_YCBCR) && !isStated;
    const bool mayBePlanes = isRgb && m_Layout.planes > 1;
    const bool dropsAlpha = file.HasAlpha() && m_Layout.samples > 1 && !isStated && !(mayBePlanes && request.channel);
    m_Samples = m_Layout.samples - (dropsAlpha ? 1 : 0);
    header.isColor = isRgb && m_Stack.GetLength('C') == 1;
    if (mayBePlanes && !request.channel)
    {
      header.warnings.push_back(
        Text("its ", m_Layout.planes, " planes are tagged as colour, and were read as the channels") +
        " red, green and blue" + (dropsAlpha ? ", without the fourth" : "") +
        "; --channel picks one. If they are slices, " + "save it as grey (in tifffile, photometric='minisblack')");
    }
    m_Stack.axes.insert(m_Stack.axes.begin(), { isStated ? m_Stack.sampleKind : 'C', m_Samples });
    m_Stack.intercept = m_Layout.GetType() == SampleType::UInt16 ? m_Stack.intercept : 0;
    RequireSound(m_Stack.CountPlanes() < 1U << 31);
    header.type = m_Stack.intercept != 0 ? SampleType::Int16 : m_Layout.GetType();
    header.channels = m_Stack.GetLength('C');
    header.volumes = m_Stack.GetLength('T');
    header.geometry.size = { m_Layout.width, m_Layout.height, m_Stack.GetLength('Z') };
    header.geometry.storedDimension = header.geometry.size[2] > 1 ? 3 : 2;
  }

  /** Only a few are kept open. */
  TiffFile &
  GetFile(const std::string & path)
  {
    if (constexpr std::size_t most = 16; m_Files.size() >= most && m_Files.count(path) == 0)
    {
      m_Files.clear();
    }
    if (!std::filesystem::is_regular_file(path))
    {
      throw BadInput("some of its planes are in " + Quoted(path) + ", which is missing");
    }
    return NamingPart(path, path != m_Path, [&] { return m_Files.try_emplace(path, path); }).first->second;
  }

  std::unique_ptr<unsigned char[]>
  ReadPlane(std::size_t plane)
  {
    auto run = m_Stack.pages.upper_bound(plane);
    RequireSound(run != m_Stack.pages.begin());
    const auto & [firstPlane, pages] = *--run;
    RequireSound(plane - firstPlane < pages.count);
    TiffFile &        file = GetFile(pages.path);
    const std::size_t page = pages.first + plane - firstPlane;
    const bool        isListed = page < file.GetPages().size();
    RequireSound((isListed || m_Stack.mayBeOneDirectory) && file.GetPages()[isListed ? page : 0].layout == m_Layout);
    auto bytes = file.Read(page);
    std::for_each_n(bytes.get(), m_Greys.empty() ? 0 : m_Layout.width * m_Layout.height, [this](auto & index) {
      index = m_Greys[index];
    });
    return bytes;
  }

  std::string                     m_Path;
  std::map<std::string, TiffFile> m_Files;
  TiffStack                       m_Stack;
  PageLayout                      m_Layout{};
  std::size_t                     m_Samples{ 1 }; // without alpha
  std::vector<unsigned char>      m_Greys;

  std::map<std::size_t, std::pair<std::size_t, std::unique_ptr<unsigned char[]>>> m_Decoded; // each channel's plane
};

/** In ImageJ's manner, which is the usual way to give the spacing between slices. Millimetres become centimetres, which
 * TIFF itself has a tag for. */
void
SetSpacingFields(TIFF * file, const Geometry & geometry, bool isFirstPage)
{
  if (geometry.unit.empty() && geometry.spacing == Vector3{ 1, 1, 1 })
  {
    return;
  }
  const bool        isMillimeters = geometry.unit.empty() || geometry.unit == "mm";
  const double      scale = isMillimeters ? GetUnitRatio("cm", "mm") : 1;
  const std::string unit = isMillimeters ? "cm" : (geometry.unit == "um" ? "micron" : geometry.unit);
  TIFFSetField(file, TIFFTAG_RESOLUTIONUNIT, isMillimeters ? RESUNIT_CENTIMETER : RESUNIT_NONE);
  TIFFSetField(file, TIFFTAG_XRESOLUTION, scale / geometry.spacing[0]);
  TIFFSetField(file, TIFFTAG_YRESOLUTION, scale / geometry.spacing[1]);
  if (isFirstPage)
  {
    // With no count of images, ImageJ follows the pages and does not take their data to be contiguous.
    const std::string description = Text("ImageJ=1.11a\nslices=", geometry.size[2], "\nunit=", unit) +
                                    Text("\nspacing=", std::setprecision(10), geometry.spacing[2] / scale, "\n");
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

std::string
ReadTiffDescription(const std::string & path)
{
  return TiffFile(path).GetField(TIFFTAG_IMAGEDESCRIPTION, "");
}

Reader
OpenTiff(const std::string & path, const Request & request)
{
  return std::make_unique<TiffReader>(path, request);
}

void
WriteTiff(const std::string & path, const OutputImage & image)
{
  constexpr std::size_t classicLimit = std::size_t{ 3 } << 30;
  const auto [width, height, pages] = image.geometry.size;
  const std::size_t pageBytes = GetSliceBytes(image);
  const TiffHandle  file = OpenQuietly(path, pageBytes * pages < classicLimit ? "w" : "w8");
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
