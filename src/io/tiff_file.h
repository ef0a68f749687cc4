// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_tiff_file_h
#define topoflow_io_tiff_file_h

#include "io/formats.h"

#if __has_include("itk_tiff.h")
#  include "itk_tiff.h"
#else
#  include <tiffio.h>
#endif

// The pages of a TIFF file, through libtiff. ITK's TIFFImageIO reads 32-bit integers and doubles as garbage and tiles
// as 8-bit colour, takes a hyperstack's channels for slices, and knows no spacing between slices.
namespace topoflow::detail::io
{

using TiffHandle = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

/** Null if it fails. */
TiffHandle
OpenQuietly(const std::string & path, const char * mode);

/** How a page stores its pixels. */
struct PageLayout
{
  bool
  operator==(const PageLayout & other) const;

  /** What they are decoded to. Throws BadInput if they cannot be. */
  [[nodiscard]] SampleType
  GetType() const;

  std::size_t width;
  std::size_t height;
  unsigned    samples;
  unsigned    bits;
  unsigned    format;
  unsigned    planes; // 1 if the samples of a pixel lie together
};

struct TiffPage
{
  toff_t     offset;
  PageLayout layout;
  bool       isThumbnail;
};

class TiffFile
{
public:
  /** Lists the pages, and leaves the first as the current one. */
  explicit TiffFile(const std::string & path);

  [[nodiscard]] const std::vector<TiffPage> &
  GetPages() const
  {
    return m_Pages;
  }

  void
  SelectPage(std::size_t page);

  /** Of the current page, as are the next three. */
  template <typename TValue>
  TValue
  GetField(std::uint32_t tag, TValue otherwise) const
  {
    TValue value = otherwise;
    return TIFFGetField(m_File.get(), tag, &value) == 1 ? value : otherwise;
  }

  /** The bytes of a tag that libtiff does not know, or nothing. */
  [[nodiscard]] std::string
  GetPrivateField(std::uint32_t tag) const;

  [[nodiscard]] bool
  HasAlpha() const;

  /** A coloured palette is only a way to display the values, as in ImageJ. A grey one gives them. */
  [[nodiscard]] std::vector<unsigned char>
  GetGreyPalette() const;

  /** Whether so many planes follow the pixels of the only page, as ImageJ writes past 4 GB. */
  [[nodiscard]] bool
  HoldsBarePlanes(std::size_t count) const;

  /** Decodes a page, or such a plane, sample plane after sample plane. */
  std::unique_ptr<unsigned char[]>
  Read(std::size_t page);

private:
  void
  ReadTiles(const PageLayout & layout, unsigned char * pixels);

  std::string           m_Path;
  TiffHandle            m_File;
  std::vector<TiffPage> m_Pages;
};

} // namespace topoflow::detail::io

#endif
