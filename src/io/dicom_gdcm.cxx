// SPDX-License-Identifier: Apache-2.0
// GDCM's decoders assert, or overrun their buffers, on data that they do not expect. So they run in a child process.
#include "io/dicom_pixels.h"

#include "gdcmImage.h"
#include "gdcmSequenceOfFragments.h"

#ifndef _WIN32
#  include <csignal>
#  include <sys/mman.h>
#  include <sys/wait.h>
#  include <unistd.h>
#endif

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

#ifndef _WIN32
extern "C" void
LeaveQuietly(int /*signal*/)
{
  _exit(1);
}
#endif

} // namespace

bool
DecodeWithGdcm(const Pixels & pixels, const std::string & encoded, std::string & decoded)
{
  const std::size_t size = pixels.columns * pixels.rows * pixels.samples * (pixels.bitsAllocated / 8);
#ifdef _WIN32
  decoded.resize(size);
  return Decode(pixels, encoded, decoded.data(), size);
#else
  // The first byte says that the rest is complete.
  constexpr std::size_t start = 16;
  void * const          memory = mmap(nullptr, start + size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED)
  {
    throw std::bad_alloc();
  }
  const std::shared_ptr<char> shared(static_cast<char *>(memory), [size](char * all) { munmap(all, start + size); });
  const pid_t                 child = fork();
  if (child < 0)
  {
    throw std::system_error(errno, std::generic_category(), "cannot start a process to decode DICOM");
  }
  if (child == 0)
  {
    constexpr unsigned patience = 60; // seconds, and one more for each megabyte
    for (const int number : { SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGILL, SIGSEGV })
    {
      static_cast<void>(std::signal(number, LeaveQuietly));
    }
    alarm(patience + (size >> 20));
    close(STDERR_FILENO);
    [&]() noexcept { *shared = Decode(pixels, encoded, shared.get() + start, size) ? 1 : 0; }();
    _exit(0);
  }
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR)
  {}
  decoded.assign(shared.get() + start, *shared == 1 ? size : 0);
  return *shared == 1;
#endif
}

} // namespace topoflow::detail::io::dicom
