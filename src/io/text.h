// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_text_h
#define topoflow_io_text_h

#include <functional>
#include <string>
#include <vector>

// The text in files' headers.
namespace topoflow::detail::io
{

std::string
ToLowerCase(std::string text);

/** Without white space and null characters at either end. */
std::string
Trim(const std::string & text);

/** Empty unless every part is a finite number. It does not depend on the locale. */
std::vector<double>
ParseNumbers(const std::string & text, char separator);

double
ParseNumber(const std::string & text, double otherwise);

/** A number as a count: 0 if it is negative, and no more than 2^40. */
std::size_t
ToCount(double number);

/** The lines of a header, however an editor saved them: trimmed, and in UTF-8 without a byte-order mark. */
struct TextHeader
{
  /** Reads up to and with the line for which `isLast` holds, or to the end. */
  TextHeader(const std::string & path, const std::function<bool(const std::string &)> & isLast);

  /** The lines that are not empty. */
  [[nodiscard]] std::string
  Join() const;

  std::vector<std::string> lines;
  std::size_t              length{ 0 }; // in the file
};

} // namespace topoflow::detail::io

#endif
