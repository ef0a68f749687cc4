// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_dicom_pixels_h
#define topoflow_io_dicom_pixels_h

#include "io/dicom_file.h"

#include <array>

// The pixels of a DICOM file. GDCM decodes the JPEG family, in a process of its own. Plain and run-length data are read
// here, because GDCM gives wrong colours for the latter at 16 and 32 bits.
namespace topoflow::detail::io::dicom
{

struct Pixels
{
  Pixels(PixelData stored, const DataSet & root);

  /** Throws BadInput, naming the cause, unless Decode() knows such pixels and there are enough of them. */
  void
  Check() const;

  [[nodiscard]] unsigned
  GetChannels() const
  {
    return palette[0].empty() ? samples : 3;
  }

  /** The least and the greatest value that Decode() can give. */
  [[nodiscard]] std::array<double, 2>
  GetRange() const;

  /** One frame's values before any rescaling: grey that rises with brightness, or red, green and blue together. */
  [[nodiscard]] std::vector<float>
  Decode(std::size_t frame) const;

  PixelData   data;
  std::size_t frames;
  std::size_t columns;
  std::size_t rows;
  unsigned    samples;
  unsigned    bitsAllocated;
  unsigned    bitsStored;
  bool        isSigned;
  bool        isPlanar;
  std::string photometric;

  std::array<std::vector<float>, 3> palette;
  double                            firstInPalette{ 0 };
};

/** Gives the samples of each pixel together, in the machine's byte order. Returns false if it cannot. */
bool
DecodeWithGdcm(const Pixels & pixels, const std::string & encoded, std::string & decoded);

} // namespace topoflow::detail::io::dicom

#endif
