// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_error_capture_h
#define topoflow_io_error_capture_h

#include <iostream>
#include <sstream>

namespace topoflow::detail::io
{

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
