// SPDX-License-Identifier: Apache-2.0
// GDCM's decoders assert, or overrun their buffers, on data that they do not expect. So they run in isolation.
#include "io/dicom_pixels.h"

#include "os/os.h"

#include "gdcmImage.h"
#include "gdcmSequenceOfFragments.h"

namespace topoflow::detail::io::dicom
{
namespace
{

bool
Decode(const Pixels & pixels, const std::string & encoded, char * decoded, std::size_t size)
{
  gdcm::Fragment fragment;
  fragment.SetByteValue(encoded.data(), static_cast<std::uint32_t>(encoded.size()));
  const gdcm::SmartPointer<gdcm::SequenceOfFragments> fragments = new gdcm::SequenceOfFragments;
  fragments->AddFragment(fragment);
  gdcm::DataElement element(gdcm::Tag(0x7FE0, 0x0010));
  element.SetValue(*fragments);
  element.SetVLToUndefined();

  using Photometric = gdcm::PhotometricInterpretation;
  const bool  isHighThroughput = pixels.data.syntax.rfind("1.2.840.10008.1.2.4.20", 0) == 0; // OpenJPEG tells it apart
  gdcm::Image image;
  image.SetNumberOfDimensions(2);
  image.SetDimension(0, pixels.columns);
  image.SetDimension(1, pixels.rows);
  image.SetPixelFormat(gdcm::PixelFormat(
    pixels.samples, pixels.bitsAllocated, pixels.bitsStored, pixels.bitsStored - 1, pixels.isSigned ? 1 : 0));
  image.SetPhotometricInterpretation(pixels.samples == 1 ? Photometric::MONOCHROME2
                                                         : Photometric::GetPIType(pixels.photometric.c_str()));
  image.SetTransferSyntax(isHighThroughput ? gdcm::TransferSyntax::JPEG2000
                                           : gdcm::TransferSyntax::GetTSType(pixels.data.syntax.c_str()));
  image.SetDataElement(element);
  // Decoding corrects the description where the data contradicts it.
  return image.GetBufferLength() == size && image.GetBuffer(decoded) && image.GetBufferLength() == size &&
         image.GetColumns() == pixels.columns;
}

} // namespace

bool
DecodeWithGdcm(const Pixels & pixels, const std::string & encoded, std::string & decoded)
{
  const std::size_t  size = pixels.columns * pixels.rows * pixels.samples * (pixels.bitsAllocated / 8);
  constexpr unsigned patience = 60; // seconds, and one more for each megabyte
  decoded.resize(size);
  return os::FillInIsolation(
    decoded, patience + (size >> 20), [&](char * bytes) { return Decode(pixels, encoded, bytes, size); });
}

} // namespace topoflow::detail::io::dicom
