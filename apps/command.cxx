// SPDX-License-Identifier: Apache-2.0
#include "command.h"

#include "errors.h"
#include "filters.h"
#include "io/formats.h"
#include "write_mesh.h"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <cmath>
#include <list>

namespace topoflow::app
{
namespace
{

bool
IsPositional(const std::string & name)
{
  return name.front() != '-';
}

/** "--boundary-weight" gives "boundary_weight". */
std::string
ToSettingKey(const std::string & name)
{
  std::string key = ToLowerCase(name.substr(name.find_first_not_of('-')));
  std::replace(key.begin(), key.end(), '-', '_');
  return key;
}

template <typename TValue>
Json
ToSetting(const TValue & value)
{
  return value;
}

Json
ToSetting(const std::string & value)
{
  return value.empty() ? Json() : Json(value);
}

template <typename TValue>
Json
ToSetting(const std::optional<TValue> & value)
{
  return value ? Json(*value) : Json();
}

template <typename TValue>
Json
ToSetting(const std::vector<TValue> & values)
{
  return values.empty() ? Json() : Json(values);
}

std::string
CheckNumber(const std::string & text)
{
  char *       end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  const bool   isValid = !text.empty() && *end == '\0' && std::isfinite(number) && number >= 0;
  return isValid ? "" : "needs a finite number that is not negative, not " + Quoted(text);
}

std::string
CheckCount(const std::string & text)
{
  const bool isValid = !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
  return isValid ? "" : "needs a whole number that is not negative, not " + Quoted(text);
}

// An unset shell variable must not turn a flag off in silence.
std::string
CheckFileName(const std::string & text)
{
  return text.empty() ? "the file name is empty" : "";
}

std::string
DescribeUsageError(const CLI::App & parser, const CLI::ParseError & error)
{
  const auto chosen = parser.get_subcommands();
  if (chosen.empty())
  {
    const auto unknown = parser.remaining();
    return (unknown.empty() ? "no command was given" : Quoted(unknown.front()) + " is not a command") +
           "\nRun 'topoflow --help' for the list.";
  }
  return Text(error.what(), "\nRun 'topoflow ", chosen.front()->get_name(), " --help' for the usage.");
}

} // namespace

Command::Command(CLI::App & parser)
  : m_Parser(parser)
{}

template <typename TValue>
void
Command::AddSetting(const std::string & name, const TValue & value)
{
  m_Settings.emplace_back([key = ToSettingKey(name), &value](Run & run) { run.ReportSetting(key, ToSetting(value)); });
}

template <typename TValue>
CLI::Option *
Command::Bind(const std::string & name, TValue & value, const std::string & help)
{
  AddSetting(name, value);
  return m_Parser.add_option(name, value, help)->required(IsPositional(name));
}

void
Command::Describe(const std::string & summary, const std::string & details)
{
  m_Parser.description(summary);
  m_Parser.footer(details);
}

void
Command::AddInput(const std::string & name, std::string & path, const std::string & help)
{
  Bind(name, path, help)->type_name("FILE")->check(CheckFileName);
  if (IsPositional(name))
  {
    m_PositionalInputs.push_back(&path);
  }
}

void
Command::AddInputs(const std::string & name, std::vector<std::string> & paths, const std::string & help)
{
  Bind(name, paths, help)->type_name("FILE")->check(CheckFileName);
}

void
Command::AddOutput(const std::string & name, std::string & path, OutputKind kind, const std::string & help)
{
  Bind(name, path, help)->type_name(kind == OutputKind::Folder ? "FOLDER" : "FILE")->check(CheckFileName);
  m_Outputs.push_back({ &path, kind });
}

template <typename TValue>
void
Command::AddOption(const std::string & name, TValue & value, const std::string & help)
{
  CLI::Option * option = Bind(name, value, help);
  if constexpr (std::is_same_v<TValue, double> || std::is_same_v<TValue, std::optional<double>>)
  {
    option->type_name("X")->check(CheckNumber);
  }
  else if constexpr (!std::is_same_v<TValue, std::string>)
  {
    option->type_name("N")->check(CheckCount);
  }
}

template void
Command::AddOption(const std::string &, std::string &, const std::string &);
template void
Command::AddOption(const std::string &, unsigned &, const std::string &);
template void
Command::AddOption(const std::string &, double &, const std::string &);
template void
Command::AddOption(const std::string &, std::optional<unsigned> &, const std::string &);
template void
Command::AddOption(const std::string &, std::optional<double> &, const std::string &);

void
Command::AddSignedOption(const std::string & name, std::optional<double> & value, const std::string & help)
{
  Bind(name, value, help)->type_name("X");
}

void
Command::AddList(const std::string & name, std::vector<std::string> & values, int count, const std::string & help)
{
  Bind(name, values, help)->type_name("X")->expected(count)->allow_extra_args(false);
}

void
Command::AddRepeated(const std::string &        name,
                     std::vector<std::string> & values,
                     const std::string &        form,
                     const std::string &        help)
{
  Bind(name, values, help)->type_name(form)->allow_extra_args(false);
}

void
Command::AddChoice(const std::string &              name,
                   std::string &                    value,
                   const std::vector<std::string> & choices,
                   const std::string &              help)
{
  std::string list;
  for (const std::string & choice : choices)
  {
    list += (list.empty() ? "" : "|") + choice;
  }
  Bind(name, value, value.empty() ? help : help + " (default: " + value + ")")
    ->type_name(list)
    ->transform(CLI::IsMember(choices, CLI::ignore_case).description(""));
}

void
Command::AddSwitch(const std::string & name, bool & value, const std::string & help)
{
  AddSetting(name, value);
  m_Parser.add_flag(name, value, help);
}

void
Command::Require(const std::string & name)
{
  m_Parser.get_option(name)->required();
}

void
Command::AddImageFlags()
{
  Bind("--spacing", m_Common.spacing, "Voxel size as X Y [Z], in place of the file's. For TIFF and PNG")
    ->type_name("X")
    ->delimiter(',')
    ->check(CheckNumber);
  AddOption(
    "--unit", m_Common.unit, "Unit of the spacing and of every other length, such as um; by default the file's");
  AddOption("--series", m_Common.series, "Number, description or UID of the series, in a DICOM folder or an OME file");
  AddOption("--volume", m_Common.volume, "Read this volume of a time series or other 4D image, from 0");
  AddOption("--channel", m_Common.channel, "Read only this channel, from 0");
}

void
Command::AddCommonFlags()
{
  AddOutput("--report", m_Common.report, OutputKind::Other, "Write the settings and results as JSON");
  AddOption("--threads", m_Common.threads, "Number of threads; by default one for each core");
  m_Parser.add_flag("-q,--quiet", m_Common.quiet, "Print only warnings and errors");
}

void
Command::CheckOutput(const Output & output, Run & run) const
{
  const std::string & path = *output.path;
  if (output.kind == OutputKind::Folder)
  {
    run.GetOutputs().MakeFolder(path);
    return;
  }
  std::vector<const std::string *> inputs(m_PositionalInputs.begin(), m_PositionalInputs.end());
  for (const CLI::Option * option : m_Parser.get_options())
  {
    if (option->get_positional() && option->get_items_expected_max() > 1) // a list, from AddInputs
    {
      for (const std::string & input : option->results())
      {
        inputs.push_back(&input);
      }
    }
  }
  for (const std::string * input : inputs)
  {
    if (std::error_code ignored; std::filesystem::equivalent(*input, path, ignored))
    {
      throw BadInput("the output " + Quoted(path) + " would overwrite the input");
    }
  }
  run.GetOutputs().Reserve(path);
  if (output.kind == OutputKind::Image)
  {
    GetOutputFormat(path);
  }
  if (output.kind == OutputKind::Picture && GetExtension(path) != ".png")
  {
    throw BadInput("the picture " + Quoted(path) + " needs the extension .png");
  }
  if (output.kind == OutputKind::Surface)
  {
    CheckSurfaceOutput(path);
  }
  if (output.kind == OutputKind::Lines)
  {
    CheckLinesOutput(path);
  }
}

void
Command::Execute(Console & console) const
{
  Run run(m_Parser.get_name(), m_Common, console);
  for (const auto & reportSetting : m_Settings)
  {
    reportSetting(run);
  }
  for (const Output & output : m_Outputs)
  {
    if (!output.path->empty())
    {
      CheckOutput(output, run);
    }
  }
  ExecuteWithItk(m_Action, run);
  run.Finish();
}

void
ParseAndExecute(const std::vector<CommandEntry> & entries, std::vector<std::string> arguments, Console & console)
{
  CLI::App parser("Graph-cut segmentation that keeps topology, and exact image matching.", "topoflow");
  parser.set_version_flag("--version", "topoflow " TOPOFLOW_VERSION);
  parser.require_subcommand(1);
  parser.footer("Run 'topoflow COMMAND --help' for a command's arguments.");
  parser.get_formatter()->label("SUBCOMMAND", "COMMAND");

  std::list<Command> commands;
  for (const CommandEntry & entry : entries)
  {
    CLI::App & subcommand = *parser.add_subcommand(entry.name)->group("Commands");
    Command &  command = commands.emplace_back(subcommand);
    entry.declare(command);
    command.AddCommonFlags();
    subcommand.callback([&command, &console] { command.Execute(console); });
  }
  try
  {
    std::reverse(arguments.begin(), arguments.end());
    parser.parse(arguments);
  }
  catch (const CLI::Success & request)
  {
    parser.exit(request);
  }
  catch (const CLI::ParseError & error)
  {
    throw BadInput(DescribeUsageError(parser, error));
  }
}

} // namespace topoflow::app
