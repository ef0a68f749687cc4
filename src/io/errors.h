// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_errors_h
#define topoflow_io_errors_h

#include <cerrno>
#include <sstream>
#include <stdexcept>
#include <string>
#include <system_error>

namespace topoflow::detail::io
{

/** Bad usage or input, which ends the program with status 2. Every other exception gives status 1. */
using BadInput = std::invalid_argument;

/** Joins the parts of a message, as a stream prints them. */
template <typename... TParts>
std::string
Text(const TParts &... parts)
{
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << parts);
  return stream.str();
}

/** A file or segment name as messages show it. */
inline std::string
Quoted(const std::string & name)
{
  return "'" + name + "'";
}

/** The cause in an ITK exception's description, without the class name and address that ITK puts before it. */
inline std::string
StripItkPrefix(const std::string & description)
{
  std::string       cause = description;
  const std::size_t address = cause.find("(0x");
  if (const std::size_t end = cause.find("): ", address); end != std::string::npos)
  {
    cause.erase(0, end + 3);
  }
  return cause.erase(cause.find_last_not_of(" \n") + 1);
}

constexpr const char * TruncatedMessage = "the file is truncated or damaged";

inline void
RequireSound(bool isSound)
{
  if (!isSound)
  {
    throw BadInput(TruncatedMessage);
  }
}

/** Throws the system's reason for a write that failed. */
inline void
CheckWrite(bool succeeded)
{
  if (!succeeded)
  {
    throw std::system_error(errno != 0 ? errno : EIO, std::generic_category());
  }
}

} // namespace topoflow::detail::io

#endif
