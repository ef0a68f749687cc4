// SPDX-License-Identifier: Apache-2.0
#include "run.h"

#include <algorithm>
#include <chrono>

namespace topoflow::app
{
namespace
{

constexpr int ReportVersion = 1;

void
SetMember(Json::Members & members, const std::string & key, const Json & value)
{
  const auto found =
    std::find_if(members.begin(), members.end(), [&key](auto & member) { return member.first == key; });
  if (found == members.end())
  {
    members.emplace_back(key, value);
  }
  else
  {
    found->second = value;
  }
}

} // namespace

Run::Run(const std::string & command, CommonOptions options, Console & console)
  : m_Options(std::move(options))
  , m_Console(console)
  , m_Report{ { "version", ReportVersion }, { "command", command }, { "settings", Json() } }
{}

void
Run::Warn(const std::string & message)
{
  const std::string warning = NameSegment(message);
  if (std::find(m_Warnings.begin(), m_Warnings.end(), warning) == m_Warnings.end())
  {
    m_Warnings.push_back(warning);
    m_Console.ShowMessage("topoflow: warning: " + warning);
  }
}

std::string
Run::NameSegment(std::string message) const
{
  for (const Segment & segment : m_Segments)
  {
    if (const std::string subject = Text("Label ", segment.label, ' '); message.rfind(subject, 0) == 0)
    {
      return message.insert(subject.size(), "(" + Quoted(segment.name) + ") ");
    }
  }
  return message;
}

void
Run::Inform(const std::string & message)
{
  if (!m_Options.quiet)
  {
    m_Console.ShowMessage(message);
  }
}

void
Run::ShowProgress(const std::string & stage, double fraction)
{
  if (!m_Options.quiet)
  {
    m_Console.ShowProgress(stage, fraction);
  }
}

void
Run::Compute(const std::function<void()> & work)
{
  const auto start = std::chrono::steady_clock::now();
  work();
  m_Seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void
Run::PauseComputing(const std::function<void()> & work)
{
  const double before = m_Seconds;
  Compute(work);
  m_Seconds = before - (m_Seconds - before);
}

void
Run::Report(const std::string & key, const Json & value)
{
  SetMember(m_Report, key, value);
}

void
Run::ReportSetting(const std::string & key, const Json & value)
{
  SetMember(m_Settings, key, value);
}

void
Run::Finish()
{
  Report("settings", Json::Object(m_Settings));
  Report("seconds", m_Seconds);
  Report("warnings", m_Warnings);
  if (!m_Options.report.empty())
  {
    GetOutputs().WriteText(m_Options.report,
                           [this](std::ostream & stream) { stream << Json::Object(m_Report, true).GetText() << '\n'; });
  }
  GetOutputs().Commit();
  if (!m_Summary.empty())
  {
    Inform(m_Summary);
  }
  m_Console.ShowResults(m_Report);
}

} // namespace topoflow::app
