// SPDX-License-Identifier: Apache-2.0
#include "io/dimacs.h"

#include "io/errors.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string_view>

namespace topoflow::detail::io
{
namespace
{
constexpr std::string_view ByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view NoBreakSpace = "\xC2\xA0";

/** Only ASCII means anything in this format, so every other character of UTF-16 becomes a question mark. */
void
NarrowUtf16(std::string & text)
{
  const bool littleEndian = text.rfind("\xFF\xFE", 0) == 0;
  if (littleEndian || text.rfind("\xFE\xFF", 0) == 0)
  {
    const std::size_t length = text.size() / 2 - 1;
    for (std::size_t i = 0; i < length; ++i)
    {
      const char low = text[2 * i + (littleEndian ? 2 : 3)];
      const char high = text[2 * i + (littleEndian ? 3 : 2)];
      text[i] = high == 0 && (low & 0x80) == 0 ? low : '?';
    }
    text.resize(length);
  }
}

/** The length of the blank that `text` starts with, or 0. */
std::size_t
MeasureBlank(std::string_view text)
{
  constexpr char EndOfFile = '\x1A'; // As DOS marks it.
  const char     first = text.front();
  if (first == ' ' || first == '\t' || first == '\f' || first == EndOfFile)
  {
    return 1;
  }
  for (const std::string_view blank : { ByteOrderMark, NoBreakSpace })
  {
    if (first == blank.front() && text.substr(0, blank.size()) == blank)
    {
      return blank.size();
    }
  }
  return 0;
}

/** A word as a message shows it: short, and safe for a terminal. */
std::string
Show(std::string_view word)
{
  constexpr std::size_t Longest = 32;
  std::string           shown(word.substr(0, Longest));
  std::replace_if(
    shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return word.empty() ? "nothing" : Quoted(shown + (word.size() > Longest ? "..." : ""));
}

template <typename TNumber>
bool
ParseNumber(std::string_view word, TNumber & number)
{
  const char * const end = word.data() + word.size();
  const auto         result = std::from_chars(word.data() + (word.size() > 1 && word[0] == '+' ? 1 : 0), end, number);
  return result.ec == std::errc() && result.ptr == end;
}

class Parser
{
public:
  DimacsNetwork
  Parse(std::string_view text)
  {
    while (!text.empty())
    {
      const std::size_t length =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; }) - text.begin();
      m_Rest = text.substr(0, length);
      text.remove_prefix(std::min(text.size(), length + (text.substr(length, 2) == "\r\n" ? 2 : 1)));
      ++m_Line;
      ParseLine();
    }
    CheckIsComplete();
    return std::move(m_Network);
  }

private:
  template <typename... TParts>
  [[noreturn]] void
  Fail(const TParts &... parts) const
  {
    throw BadInput(Text("line ", m_Line, ": ", parts...));
  }

  std::string_view
  TakeWord()
  {
    while (!m_Rest.empty() && MeasureBlank(m_Rest) > 0)
    {
      m_Rest.remove_prefix(MeasureBlank(m_Rest));
    }
    std::size_t length = 0;
    while (length < m_Rest.size() && MeasureBlank(m_Rest.substr(length)) == 0)
    {
      ++length;
    }
    const std::string_view word = m_Rest.substr(0, length);
    m_Rest.remove_prefix(length);
    return word;
  }

  static bool
  Is(std::string_view word, std::string_view lowerCase)
  {
    return std::equal(word.begin(), word.end(), lowerCase.begin(), lowerCase.end(), [](char given, char wanted) {
      return given == wanted || given == wanted - 'a' + 'A';
    });
  }

  std::uint32_t
  TakeNumber(const char * what, std::uint32_t lowest, std::uint32_t highest)
  {
    const std::string_view word = TakeWord();
    std::uint32_t          number = 0;
    if (!ParseNumber(word, number) || number < lowest || number > highest)
    {
      Fail(what, " must be from ", lowest, " to ", highest, ", but is ", Show(word));
    }
    return number;
  }

  std::uint32_t
  TakeNode()
  {
    if (m_ProblemLine == 0)
    {
      Fail("the line 'p max NODES ARCS' must come before any node or arc");
    }
    return TakeNumber("a node", 1, m_Network.numberOfNodes);
  }

  void
  ParseLine()
  {
    const std::string_view kind = TakeWord();
    if (kind.empty() || Is(kind.substr(0, 1), "c"))
    {
      return;
    }
    if (Is(kind, "a"))
    {
      ParseArc();
    }
    else if (Is(kind, "n"))
    {
      ParseTerminal();
    }
    else if (Is(kind, "p"))
    {
      ParseProblem();
    }
    else
    {
      Fail("a line starts with c, p, n or a, but this one with ", Show(kind));
    }
    if (const std::string_view extra = TakeWord(); !extra.empty())
    {
      Fail("unexpected ", Show(extra), " at the end of the line");
    }
  }

  void
  ParseProblem()
  {
    if (m_ProblemLine != 0)
    {
      Fail("line ", m_ProblemLine, " has stated the problem already");
    }
    if (const std::string_view problem = TakeWord(); !Is(problem, "max"))
    {
      Fail("the problem must be 'max', but is ", Show(problem));
    }
    m_ProblemLine = m_Line;
    m_Network.numberOfNodes = TakeNumber("the number of nodes", 2, std::numeric_limits<std::uint32_t>::max() - 1);
    m_StatedArcs = TakeNumber("the number of arcs", 0, (1U << 30) - 1);
  }

  void
  ParseTerminal()
  {
    const std::uint32_t    node = TakeNode();
    const std::string_view role = TakeWord();
    if (!Is(role, "s") && !Is(role, "t"))
    {
      Fail("a node is marked s or t, but this one ", Show(role));
    }
    std::uint32_t & terminal = Is(role, "s") ? m_Network.source : m_Network.sink;
    if (terminal != 0 && terminal != node)
    {
      Fail("node ", terminal, " is the ", Is(role, "s") ? "source" : "sink", " already");
    }
    terminal = node;
    if (m_Network.source == m_Network.sink)
    {
      Fail("the source and the sink are both node ", node);
    }
  }

  void
  ParseArc()
  {
    const std::uint32_t from = TakeNode();
    const std::uint32_t to = TakeNode();
    if (m_Network.arcs.size() == m_StatedArcs)
    {
      Fail("there are more arcs than the ", m_StatedArcs, " that line ", m_ProblemLine, " states");
    }
    m_Network.arcs.push_back({ from, to });
    AddCapacity(TakeWord());
  }

  void
  AddCapacity(std::string_view word)
  {
    auto &       whole = m_Network.wholeCapacities;
    auto &       real = m_Network.realCapacities;
    std::int64_t integer = 0;
    double       number = 0.0;
    const bool   isInteger = ParseNumber(word, integer) && integer >= 0;
    if (isInteger && real.empty())
    {
      whole.push_back(integer);
      return;
    }
    if (!ParseNumber(word, number) || !std::isfinite(number) || number < 0.0)
    {
      Fail("a capacity must be a finite number that is not negative, but is ", Show(word));
    }
    if (!isInteger && word.find_first_of(".eE") == std::string_view::npos)
    {
      Fail("the capacity ", Show(word), " is beyond 2^63 - 1; write it with a decimal point to have it rounded");
    }
    real.insert(real.end(), whole.begin(), whole.end());
    whole.clear();
    real.push_back(std::abs(number));
  }

  void
  CheckIsComplete()
  {
    if (m_ProblemLine == 0)
    {
      throw BadInput(m_Line == 0 ? "the file is empty" : "there is no line 'p max NODES ARCS'");
    }
    m_Line = m_ProblemLine;
    if (m_Network.arcs.size() != m_StatedArcs)
    {
      Fail("it states ", m_StatedArcs, " arcs, but the file has ", m_Network.arcs.size());
    }
    if (m_Network.source == 0 || m_Network.sink == 0)
    {
      Fail("this problem has no ", m_Network.source == 0 ? "source (a line 'n NODE s')" : "sink (a line 'n NODE t')");
    }
  }

  DimacsNetwork    m_Network;
  std::string_view m_Rest;
  std::size_t      m_Line = 0;
  std::size_t      m_ProblemLine = 0;
  std::size_t      m_StatedArcs = 0;
};
} // namespace

DimacsNetwork
ParseDimacs(std::string text)
{
  NarrowUtf16(text);
  return Parser().Parse(text);
}
} // namespace topoflow::detail::io
