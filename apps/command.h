// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_command_h
#define topoflow_app_command_h

#include "json.h"
#include "run.h"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI // NOLINT(readability-identifier-naming)
{
class App;
class Option;
} // namespace CLI

namespace topoflow::app
{

enum class OutputKind
{
  Image,   // its extension must name an image format
  Picture, // a PNG file
  Surface, // for WriteSurface
  Lines,   // for WriteLines
  Folder,  // made if need be, so that outputs declared after it may lie in it
  Other
};

/** Declares one command: its arguments, and the function that does its work. It keeps CLI11, which is slow to
 * compile, out of the commands' files.
 *
 * A name in capitals, such as "MASK", is a required positional argument, and "--mask" is a flag. Every argument goes
 * into the report's settings. Outputs are checked before the work starts. See commands/topology.cxx for an example. */
class Command
{
public:
  explicit Command(CLI::App & parser);

  /** A line for the list of commands, and a few more (details, examples) for the command's own help. */
  void
  Describe(const std::string & summary, const std::string & details);

  /** Sets the function that does the work. Returns the options that it will be given, to bind arguments to. */
  template <typename TOptions>
  TOptions &
  SetAction(void (*action)(const TOptions &, Run &))
  {
    const auto options = std::make_shared<TOptions>();
    m_Action = [action, options](Run & run) { action(*options, run); };
    return *options;
  }

  void
  AddInput(const std::string & name, std::string & path, const std::string & help);

  void
  AddInputs(const std::string & name, std::vector<std::string> & paths, const std::string & help);

  void
  AddOutput(const std::string & name, std::string & path, OutputKind kind, const std::string & help);

  /** For std::string, and for unsigned and double, plain or in std::optional. Numbers are finite and not negative. */
  template <typename TValue>
  void
  AddOption(const std::string & name, TValue & value, const std::string & help);

  /** A number that may be negative. */
  void
  AddSignedOption(const std::string & name, std::optional<double> & value, const std::string & help);

  /** A flag with `count` values. */
  void
  AddList(const std::string & name, std::vector<std::string> & values, int count, const std::string & help);

  /** A flag with one value, which may be given several times. `form` stands for the value in the help. */
  void
  AddRepeated(const std::string &        name,
              std::vector<std::string> & values,
              const std::string &        form,
              const std::string &        help);

  void
  AddChoice(const std::string &              name,
            std::string &                    value,
            const std::vector<std::string> & choices,
            const std::string &              help);

  void
  AddSwitch(const std::string & name, bool & value, const std::string & help);

  /** Makes a flag that was added before compulsory. */
  void
  Require(const std::string & name);

  /** Adds --spacing, --unit, --series, --volume and --channel, which ImageFile obeys. */
  void
  AddImageFlags();

  /** Adds --report, --threads and --quiet. The program calls it for every command. */
  void
  AddCommonFlags();

  /** Runs the command with the arguments that were parsed. */
  void
  Execute(Console & console) const;

private:
  struct Output
  {
    const std::string * path;
    OutputKind          kind;
  };

  template <typename TValue>
  CLI::Option *
  Bind(const std::string & name, TValue & value, const std::string & help);

  template <typename TValue>
  void
  AddSetting(const std::string & name, const TValue & value);

  void
  CheckOutput(const Output & output, Run & run) const;

  CLI::App &                              m_Parser;
  CommonOptions                           m_Common;
  std::function<void(Run &)>              m_Action;
  std::vector<std::function<void(Run &)>> m_Settings;
  std::vector<const std::string *>        m_PositionalInputs;
  std::vector<Output>                     m_Outputs;
};

struct CommandEntry
{
  const char * name;
  void (*declare)(Command &);
};

/** Parses `arguments` and runs the command that they name, or prints help. Throws BadInput for bad usage. */
void
ParseAndExecute(const std::vector<CommandEntry> & entries, std::vector<std::string> arguments, Console & console);

} // namespace topoflow::app

#endif
