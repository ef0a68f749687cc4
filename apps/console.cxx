// SPDX-License-Identifier: Apache-2.0
#include "console.h"

#include "errors.h"
#include "os/os.h"

#include <algorithm>
#include <cstdio>

namespace topoflow::app
{
namespace
{

constexpr std::size_t               BarWidth = 30;
constexpr std::chrono::milliseconds RedrawInterval{ 100 };

// Not through std::cerr, which is diverted while a library reads a file.
void
Print(const std::string & text)
{
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

} // namespace

Console::Console()
  : m_IsTerminal(detail::os::IsStandardErrorATerminal())
{}

void
Console::ShowMessage(const std::string & message)
{
  EraseBar();
  Print(message + "\n");
}

void
Console::ShowProgress(const std::string & stage, double fraction)
{
  if (fraction >= 1.0)
  {
    EraseBar();
    return;
  }
  const auto now = std::chrono::steady_clock::now();
  if (!m_IsTerminal || (m_BarLength > 0 && now - m_LastDrawn < RedrawInterval))
  {
    return;
  }
  const double done = std::max(0.0, fraction);
  std::string  bar(static_cast<std::size_t>(done * BarWidth), '#');
  bar.resize(BarWidth, '.');
  std::string line = Text(stage, " [", bar, "] ", static_cast<int>(100 * done), '%');
  m_BarLength = std::max(m_BarLength, line.size());
  line.resize(m_BarLength, ' ');
  Print("\r" + line);
  m_LastDrawn = now;
}

void
Console::EraseBar()
{
  if (m_BarLength > 0)
  {
    Print("\r" + std::string(m_BarLength, ' ') + "\r");
    m_BarLength = 0;
  }
}

} // namespace topoflow::app
