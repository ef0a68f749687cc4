// SPDX-License-Identifier: Apache-2.0
#include "module.h"

#include "errors.h"
#include "io/text.h"
#include "program.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>
#include <utility>

namespace topoflow::slicer
{
namespace
{

using Arguments = std::vector<std::string>;

/** How a module's parameters differ from its command's. Flags have the same names, with underscores for hyphens. */
struct Module
{
  std::string command;

  /** Slicer insists on a parameter only if it is positional. These flags are therefore passed without their names, so
   * many places from the end. */
  std::map<std::string, std::size_t> positionalFlags;

  /** For each return parameter, a JSON pointer into the command's report. */
  std::map<std::string, std::string> results;
};

Module
GetModule(const std::string & name)
{
  const std::map<std::string, Module> modules{
    { "TopoFlowBrainExtraction", { "brain", {}, { { "volume", "/volume_ml" }, { "confidence", "/confidence" } } } },
    { "TopoFlowSegmentation",
      { "segment",
        { { "--initial", 2 } },
        { { "pieces", "/betti/0" },
          { "tunnels", "/betti/1" },
          { "cavities", "/betti/2" },
          { "energy", "/energy" },
          { "lowerBound", "/lower_bound" } } } },
    { "TopoFlowGrow", { "grow", {}, { { "energy", "/energy" } } } },
    { "TopoFlowRepair",
      { "repair",
        {},
        { { "added", "/added" },
          { "removed", "/removed" },
          { "piecesBefore", "/betti_before/0" },
          { "tunnelsBefore", "/betti_before/1" },
          { "cavitiesBefore", "/betti_before/2" },
          { "pieces", "/betti/0" },
          { "tunnels", "/betti/1" },
          { "cavities", "/betti/2" } } } },
    { "TopoFlowImageMatching",
      { "match",
        { { "--displacement", 1 } },
        { { "cost", "/cost" }, { "lower_bound", "/lower_bound" }, { "mass", "/mass" } } } }
  };
  return modules.at(name);
}

/** Removes a flag and its value, and returns the value, or nothing. */
std::string
TakeValue(Arguments & arguments, const std::string & flag)
{
  const auto found = std::find(arguments.begin(), arguments.end(), flag);
  if (arguments.end() - found < 2)
  {
    return {};
  }
  std::string value = found[1];
  arguments.erase(found, found + 2);
  return value;
}

/** A flag with its value, as the command takes it. A panel always gives a value, even one that means "not set". */
Arguments
TranslateFlag(const std::string & flag, const std::string & value)
{
  const std::string word = app::ToLowerCase(value);
  if (value.empty() || (flag == "--only" && word == "both") || (flag == "--connectivity" && word == "any"))
  {
    return {};
  }
  if (flag != "--betti")
  {
    return { flag + "=" + (flag == "--segment" || flag == "--background" ? value : word) };
  }
  Arguments          requests;
  std::istringstream list(value);
  for (std::string request; std::getline(list >> std::ws, request, ';');)
  {
    requests.push_back(flag + "=" + app::Trim(request));
  }
  return requests;
}

Arguments
ToCommandLine(const Module & module, Arguments arguments)
{
  Arguments words{ module.command };
  for (const char * flag :
       { "--background", "--betti", "--connectivity", "--contrast", "--metric", "--only", "--segment" })
  {
    const Arguments translated = TranslateFlag(flag, TakeValue(arguments, flag));
    words.insert(words.end(), translated.begin(), translated.end());
  }
  for (std::string & argument : arguments)
  {
    if (argument.rfind("--", 0) == 0)
    {
      std::replace(argument.begin(), argument.end(), '_', '-');
    }
  }
  for (const auto & [flag, fromEnd] : module.positionalFlags)
  {
    if (arguments.size() > fromEnd)
    {
      arguments.insert(arguments.end() - static_cast<std::ptrdiff_t>(fromEnd), flag);
    }
  }
  words.insert(words.end(), arguments.begin(), arguments.end());
  return words;
}

/** Slicer reads progress from standard output, and shows all of standard error as an error. */
class SlicerConsole : public app::Console
{
public:
  SlicerConsole(Module module, std::string resultsPath)
    : m_Module(std::move(module))
    , m_ResultsPath(std::move(resultsPath))
  {}

  void
  ShowMessage(const std::string & message) override
  {
    if (message.rfind("topoflow: ", 0) == 0) // A warning or an error.
    {
      Console::ShowMessage(message);
    }
    else
    {
      std::cout << message << '\n' << std::flush;
    }
  }

  /** The number of stages is not known ahead, and the first is the longest: each takes most of what is left. */
  void
  ShowProgress(const std::string & stage, double fraction) override
  {
    constexpr double shareOfStage = 0.85;
    if (stage != m_Stage)
    {
      m_Stage = stage;
      m_StageStart = m_Progress;
      std::cout << "<filter-start><filter-name>TopoFlow</filter-name><filter-comment>" << stage
                << "</filter-comment></filter-start>\n";
    }
    ShowOverallProgress(m_StageStart + (1 - m_StageStart) * shareOfStage * fraction);
  }

  void
  ShowResults(const app::Json::Members & members) override
  {
    if (!m_ResultsPath.empty())
    {
      WriteResults(nlohmann::json::parse(app::Json::Object(members).GetText()));
    }
    ShowOverallProgress(1);
  }

private:
  void
  ShowOverallProgress(double progress)
  {
    m_Progress = std::max(m_Progress, progress);
    std::cout << "<filter-progress>" << m_Progress << "</filter-progress>" << '\n' << std::flush;
  }

  void
  WriteResults(const nlohmann::json & report) const
  {
    std::ofstream file(m_ResultsPath);
    for (const auto & [parameter, place] : m_Module.results)
    {
      const nlohmann::json::json_pointer pointer(place);
      file << parameter << " = " << (report.contains(pointer) ? report[pointer].dump() : "0")
           << '\n'; // A slice has no cavities.
    }
    std::string warnings;
    for (const auto & warning : report.at("warnings"))
    {
      warnings += (warnings.empty() ? "" : "; ") + warning.get<std::string>();
    }
    std::replace(warnings.begin(), warnings.end(), '\n', ' ');
    if (!(file << "warnings = " << warnings << '\n' << std::flush))
    {
      throw std::runtime_error("cannot write " + app::Quoted(m_ResultsPath));
    }
  }

  Module      m_Module;
  std::string m_ResultsPath;
  std::string m_Stage;
  double      m_StageStart{ 0 };
  double      m_Progress{ 0 };
};

} // namespace

int
RunModule(const std::string & name, const std::string & description, Arguments arguments)
{
  if (arguments == Arguments{ "--xml" })
  {
    return std::cout << description << std::flush ? 0 : 1;
  }
  const Module  module = GetModule(name);
  SlicerConsole console(module, TakeValue(arguments, "--returnparameterfile"));
  return app::RunProgram(ToCommandLine(module, std::move(arguments)), console);
}

} // namespace topoflow::slicer
