// SPDX-License-Identifier: Apache-2.0
// PNG through libpng. ITK 5.2's PNGImageIO crashes on a damaged header and on a full disk.
#include "io/formats.h"

#include "itk_png.h"

#include <algorithm>
#include <csetjmp>
#include <cstdio>

namespace topoflow::detail::io
{
namespace
{

using File = std::unique_ptr<std::FILE, int (*)(std::FILE *)>;

extern "C" void
JumpBack(png_structp png, png_const_charp /*message*/)
{
  png_longjmp(png, 1);
}

extern "C" void
IgnoreWarning(png_structp /*png*/, png_const_charp /*message*/)
{}

/** libpng's state for reading or writing one file. */
class Codec
{
public:
  Codec(std::FILE * file, bool isWriting)
    : png((isWriting ? png_create_write_struct
                     : png_create_read_struct)(PNG_LIBPNG_VER_STRING, nullptr, JumpBack, IgnoreWarning))
    , info(png_create_info_struct(png))
    , m_IsWriting(isWriting)
  {
    png_init_io(png, file);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }

  Codec(const Codec &) = delete;
  Codec &
  operator=(const Codec &) = delete;

  ~Codec() { m_IsWriting ? png_destroy_write_struct(&png, &info) : png_destroy_read_struct(&png, &info, nullptr); }

  /** An error jumps out of `calls`, so nothing in there may need a destructor. */
  [[nodiscard]] bool
  Try(const std::function<void()> & calls) const
  {
    if (info == nullptr)
    {
      return false;
    }
    if (setjmp(png_jmpbuf(png)) != 0)
    {
      return false;
    }
    calls();
    return true;
  }

  /** PNG's 16-bit samples are big-endian. */
  void
  UseNativeByteOrder() const
  {
    if (!IsMachineBigEndian())
    {
      png_set_swap(png);
    }
  }

  png_structp png;
  png_infop   info;

private:
  bool m_IsWriting;
};

class PngReader : public ImageReader
{
public:
  PngReader(const std::string & path, Content content)
    : m_File(std::fopen(path.c_str(), "rb"), &std::fclose)
    , m_Codec(m_File.get(), false)
  {
    auto * const png = m_Codec.png;
    auto * const info = m_Codec.info;
    RequireSound(m_File && m_Codec.Try([&] { png_read_info(png, info); }));
    header.access = Access::Whole;
    m_KeepsIndices = content == Content::Labels && HasColorPalette();
    header.isColor = (png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR) != 0 && !m_KeepsIndices;
    header.channels = header.isColor ? 3 : 1;
    header.type = png_get_bit_depth(png, info) == 16 ? SampleType::UInt16 : SampleType::UInt8;

    Geometry & geometry = header.geometry;
    geometry.storedDimension = 2;
    geometry.size = { png_get_image_width(png, info), png_get_image_height(png, info), 1 };
    int unit = 0; // ITK keeps its spacing here, and ignores the unit
    header.hasSpacing.fill(png_get_sCAL(png, info, &unit, geometry.spacing.data(), &geometry.spacing[1]) != 0);
  }

  Samples
  Read(const Stretch & stretch) override
  {
    if (!m_Bytes)
    {
      m_Bytes.reset(new png_byte[GetSliceBytes(header)]); // not filled, since the file may be far shorter
      RequireSound(m_Codec.Try([this] { ReadRows(); }));
    }
    const std::size_t first = stretch.first * header.channels + stretch.channel;
    return { &m_Bytes[first * GetSampleSize(header.type)], header.type, header.channels };
  }

private:
  [[nodiscard]] bool
  HasColorPalette() const
  {
    png_colorp colors = nullptr;
    int        count = 0;
    png_get_PLTE(m_Codec.png, m_Codec.info, &colors, &count);
    return png_get_color_type(m_Codec.png, m_Codec.info) == PNG_COLOR_TYPE_PALETTE &&
           std::any_of(colors, colors + count, [](png_color c) { return c.red != c.green || c.red != c.blue; });
  }

  void
  ReadRows()
  {
    auto * const png = m_Codec.png;
    m_KeepsIndices ? png_set_packing(png) : png_set_expand(png);
    png_set_strip_alpha(png);
    m_Codec.UseNativeByteOrder();
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, m_Codec.info);
    const std::size_t rows = header.geometry.size[1];
    for (std::size_t i = 0; i < passes * rows; ++i)
    {
      png_read_row(png, &m_Bytes[i % rows * (GetSliceBytes(header) / rows)], nullptr);
    }
    png_read_end(png, nullptr);
  }

  File                        m_File;
  Codec                       m_Codec;
  bool                        m_KeepsIndices{ false };
  std::unique_ptr<png_byte[]> m_Bytes;
};

void
WriteRows(const Codec & codec, const OutputImage & image)
{
  const Geometry &  geometry = image.geometry;
  const unsigned    across = geometry.GetStoredAxis(0);
  const unsigned    down = geometry.GetStoredAxis(1);
  const std::size_t rows = geometry.size[down];
  png_set_IHDR(codec.png,
               codec.info,
               geometry.size[across],
               rows,
               8 * GetSampleSize(image.type),
               image.channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY,
               PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  if (geometry.spacing[across] != 1 || geometry.spacing[down] != 1)
  {
    png_set_sCAL(codec.png, codec.info, PNG_SCALE_METER, geometry.spacing[across], geometry.spacing[down]);
  }
  png_write_info(codec.png, codec.info);
  codec.UseNativeByteOrder();
  for (std::size_t row = 0; row < rows; ++row)
  {
    png_write_row(codec.png,
                  static_cast<png_const_bytep>(image.read(row * geometry.size[across], geometry.size[across])));
  }
  png_write_end(codec.png, nullptr);
}

} // namespace

Reader
OpenPng(const std::string & path, const Request & request)
{
  return std::make_unique<PngReader>(path, request.content);
}

void
WritePng(const std::string & path, const OutputImage & image)
{
  File file(std::fopen(path.c_str(), "wb"), &std::fclose);
  CheckWrite(file != nullptr);
  const Codec codec(file.get(), true);
  CheckWrite(codec.Try([&] { WriteRows(codec, image); }));
  CheckWrite(std::fclose(file.release()) == 0);
}

} // namespace topoflow::detail::io
