// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_run_h
#define topoflow_app_run_h

#include "console.h"
#include "errors.h"
#include "io/session.h"
#include "json.h"

#include <functional>
#include <string>
#include <vector>

namespace topoflow::app
{

/** The flags that commands share. */
struct CommonOptions : ReadOptions
{
  std::string report;
  unsigned    threads{ 0 }; // 0 for every core
  bool        quiet{ false };
};

/** One run of one command: what it tells the user, its report, and its output files. */
class Run : public Session
{
public:
  Run(const std::string & command, CommonOptions options, Console & console);

  [[nodiscard]] const CommonOptions &
  GetOptions() const override
  {
    return m_Options;
  }

  /** Shown even under --quiet, and listed in the report. */
  void
  Warn(const std::string & message) override;

  /** From now on, a message that starts with one of these labels gives its segment's name too. */
  void
  SetSegments(std::vector<Segment> segments)
  {
    m_Segments = std::move(segments);
  }

  [[nodiscard]] std::string
  NameSegment(std::string message) const;

  /** Shown unless --quiet. */
  void
  Inform(const std::string & message) override;

  /** The run's last message, held back until every output is in place. */
  void
  Summarize(std::string message)
  {
    m_Summary = std::move(message);
  }

  void
  ShowProgress(const std::string & stage, double fraction);

  /** Runs `work`, and adds its time to the report's `seconds`. */
  void
  Compute(const std::function<void()> & work);

  /** Within Compute(), runs `work` without counting its time. */
  void
  PauseComputing(const std::function<void()> & work);

  /** Sets a member of the report. */
  void
  Report(const std::string & key, const Json & value);

  /** Sets a member of the report's `settings`. Flags are there already: use it for a default that a filter chose. */
  void
  ReportSetting(const std::string & key, const Json & value);

  /** Writes the report, and puts every output in place. */
  void
  Finish();

private:
  CommonOptions            m_Options;
  Console &                m_Console;
  Json::Members            m_Report;
  Json::Members            m_Settings;
  std::vector<std::string> m_Warnings;
  std::vector<Segment>     m_Segments;
  std::string              m_Summary;
  double                   m_Seconds{ 0 };
};

} // namespace topoflow::app

#endif
