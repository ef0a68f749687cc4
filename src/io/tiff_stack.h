// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_tiff_stack_h
#define topoflow_io_tiff_stack_h

#include "io/formats.h"

// TIFF knows only pages. What they are is in the description of the first, in the manner of ImageJ, OME or tifffile.
namespace topoflow::detail::io
{

struct TiffAxis
{
  char        kind; // 'Z' for slices, 'C' for channels, 'T' for volumes
  std::size_t length;
};

/** Planes that are pages, one after another, of one file. */
struct TiffPages
{
  std::string path;
  std::size_t first;
  std::size_t count;
};

/** How pages make up an image. */
struct TiffStack
{
  [[nodiscard]] std::size_t
  GetLength(char kind) const;

  /** No more than 2^40. */
  [[nodiscard]] std::size_t
  CountPlanes() const;

  [[nodiscard]] std::size_t
  GetPlane(std::size_t channel, std::size_t z, std::size_t volume) const;

  std::vector<TiffAxis>            axes;            // along which planes run, the fastest first
  char                             sampleKind{ 0 }; // what the samples of a page are, if that is stated
  std::map<std::size_t, TiffPages> pages;           // by first plane; if empty, the planes are this file's pages
  bool                             mayBeOneDirectory{ false };
  Vector3                          spacing{}; // 0 where it is not stated
  std::string                      unit;
  std::array<double, 3>            unitScales{ 1, 1, 1 }; // from each axis's own unit to that
  double                           intercept{ 0 };
  std::vector<std::string>         warnings;
};

/** The size of a file's first page. */
struct TiffPageSize
{
  std::size_t width;
  std::size_t height;
  std::size_t samples;
};

/** From the description of a file's first page. There are no axes if that says nothing. */
TiffStack
ParseTiffDescription(const std::string &  text,
                     const std::string &  path,
                     const TiffPageSize & page,
                     const Request &      request);

/** The series that `request` picks among those of an OME description. */
TiffStack
ParseOme(const std::string & xml, const std::string & path, const TiffPageSize & page, const Request & request);

/** From the block that Zeiss puts in an LSM file. */
TiffStack
ParseLsm(const std::string & bytes);

/** The description of a file's first page. */
std::string
ReadTiffDescription(const std::string & path);

} // namespace topoflow::detail::io

#endif
