// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_integrity_h
#define topoflow_io_integrity_h

#include "io/formats.h"

#include <iostream>

namespace topoflow::detail::io
{

/** Walks the structure of a JPEG, BMP or DICOM file, and throws BadInput if it is cut short. Their libraries, as
 * ITK calls them, would abort the process or fill in the rest. Of NRRD and MetaImage it checks the text encoding. */
void
CheckIsWhole(const std::string & path, Format format);

/** The same check, which also tells an image from a DICOM report or index. */
bool
IsDicomImage(const std::string & path);

/** Collects what a library prints on std::cerr. */
class ErrorStreamCapture
{
public:
  ErrorStreamCapture()
    : m_Original(std::cerr.rdbuf(&m_Buffer))
  {}
  ErrorStreamCapture(const ErrorStreamCapture &) = delete;
  ErrorStreamCapture &
  operator=(const ErrorStreamCapture &) = delete;
  ~ErrorStreamCapture() { std::cerr.rdbuf(m_Original); }

  [[nodiscard]] bool
  IsEmpty() const
  {
    return m_Buffer.str().empty();
  }

private:
  std::stringbuf   m_Buffer;
  std::streambuf * m_Original;
};

} // namespace topoflow::detail::io

#endif
