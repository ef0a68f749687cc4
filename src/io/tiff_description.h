// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_tiff_description_h
#define topoflow_io_tiff_description_h

#include <array>
#include <cstddef>
#include <string>

namespace topoflow::detail::io
{

/** What ImageJ, OME or tifffile say about a stack in the ImageDescription tag of its first page. */
struct TiffDescription
{
  std::size_t           pages{ 0 }; // 0 if it does not say
  std::size_t           channels{ 1 };
  std::size_t           volumes{ 1 };
  bool                  channelsVaryFastest{ true };
  bool                  timeVariesSlowest{ true };
  std::array<double, 3> spacing{}; // 0 where it does not say
  std::string           unit;
};

TiffDescription
ParseTiffDescription(const std::string & text, std::size_t samplesPerPixel);

} // namespace topoflow::detail::io

#endif
