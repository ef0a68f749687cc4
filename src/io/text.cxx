// SPDX-License-Identifier: Apache-2.0
#include "io/text.h"

#include "io/errors.h"

#include <algorithm>
#include <cmath>
#include <fstream>

namespace topoflow::detail::io
{
namespace
{

void
AppendUtf8(unsigned code, std::string & text)
{
  const int following = code < 0x80 ? 0 : (code < 0x800 ? 1 : 2);
  text += static_cast<char>(following == 0 ? code : (following == 1 ? 0xC0 : 0xE0) | code >> (6 * following));
  for (int i = following - 1; i >= 0; --i)
  {
    text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
  }
}

/** Reads a file's characters, of one byte or two. */
class Characters
{
public:
  explicit Characters(const std::string & path)
    : m_File(path, std::ios::binary)
  {
    std::string start(3, ' ');
    m_File.read(start.data(), 3).clear();
    const bool hasWideMark = start.rfind("\xFF\xFE", 0) == 0 || start.rfind("\xFE\xFF", 0) == 0;
    m_IsBigEndian = start[0] == '\xFE' || start[0] == 0;
    m_IsWide = hasWideMark || start[0] == 0 || start[1] == 0;
    m_File.seekg(static_cast<std::streamoff>(position = hasWideMark ? 2 : (start == "\xEF\xBB\xBF" ? 3 : 0)));
  }

  /** False at the end. */
  bool
  ReadLine(std::string & line)
  {
    line.clear();
    int code = Take();
    for (; code >= 0 && code != '\n' && code != '\r'; code = Take())
    {
      m_IsWide ? AppendUtf8(code, line) : line.push_back(static_cast<char>(code));
    }
    // Voxels may start with any byte, so the first line shows whether a line feed follows a return.
    if (const std::size_t before = position; code == '\r' && m_EndsInPairs && Take() != '\n')
    {
      m_EndsInPairs = false;
      m_File.clear();
      m_File.seekg(static_cast<std::streamoff>(position = before));
    }
    return code >= 0 || !line.empty();
  }

  std::size_t position{ 0 };

private:
  int
  Take()
  {
    constexpr std::size_t longest = 1 << 26;
    RequireSound(position < longest);
    const int first = m_File.get();
    const int second = m_IsWide ? m_File.get() : 0;
    if (first < 0 || second < 0)
    {
      return -1;
    }
    position += m_IsWide ? 2 : 1;
    return m_IsWide && m_IsBigEndian ? first << 8 | second : second << 8 | first;
  }

  std::ifstream m_File;
  bool          m_IsWide;
  bool          m_IsBigEndian;
  bool          m_EndsInPairs{ true };
};

} // namespace

std::string
ToLowerCase(std::string text)
{
  std::transform(text.begin(), text.end(), text.begin(), [](char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; });
  return text;
}

std::string
Trim(const std::string & text)
{
  const std::string padding(" \t\r\n\x1A\0", 6);
  const std::size_t first = text.find_first_not_of(padding);
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(padding) + 1 - first);
}

std::vector<double>
ParseNumbers(const std::string & text, char separator)
{
  std::vector<double> numbers;
  std::istringstream  stream(Trim(text));
  stream.imbue(std::locale::classic());
  for (double number = 0; stream >> number;)
  {
    numbers.push_back(number);
    if (stream.eof() || (stream >> std::ws).eof())
    {
      return numbers;
    }
    if (separator != ' ' && stream.get() != separator)
    {
      break;
    }
  }
  return {};
}

double
ParseNumber(const std::string & text, double otherwise)
{
  const std::vector<double> numbers = ParseNumbers(text, ' ');
  return numbers.size() == 1 ? numbers.front() : otherwise;
}

std::size_t
ToCount(double number)
{
  return number > 0 ? static_cast<std::size_t>(std::min(number, std::ldexp(1.0, 40))) : 0;
}

TextHeader::TextHeader(const std::string & path, const std::function<bool(const std::string &)> & isLast)
{
  Characters file(path);
  for (std::string line; (lines.empty() || !isLast(lines.back())) && file.ReadLine(line);)
  {
    RequireSound(Trim(line).find('\0') == std::string::npos);
    lines.push_back(Trim(line));
  }
  length = file.position;
}

std::string
TextHeader::Join() const
{
  std::string text;
  for (const std::string & line : lines)
  {
    text += line.empty() ? "" : line + '\n';
  }
  return text;
}

} // namespace topoflow::detail::io
