// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_outputs_h
#define topoflow_io_outputs_h

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

namespace topoflow::detail::io
{

/** The files that one run writes. Each is written in a hidden folder beside its destination, and Commit() renames
 * them all at the end. So a run that fails or is interrupted leaves every earlier file as it was. */
class Outputs
{
public:
  Outputs() = default;
  Outputs(const Outputs &) = delete;
  Outputs &
  operator=(const Outputs &) = delete;
  ~Outputs();

  /** Call before the work starts. Throws BadInput if the file cannot be written, or was reserved already. */
  void
  Reserve(const std::string & path);

  /** Makes a folder and its parents. Those that are new and still empty at the end are removed again. */
  void
  MakeFolder(const std::string & path);

  /** Has `write` make the file under a temporary name. Files that it makes next to that one are committed too. */
  void
  WriteFile(const std::string & path, const std::function<void(const std::string & temporaryPath)> & write);

  void
  WriteText(const std::string & path, const std::function<void(std::ostream &)> & write);

  void
  Commit();

private:
  struct StagedFile
  {
    std::filesystem::path temporary;
    std::filesystem::path destination;
  };

  std::vector<std::filesystem::path> m_Reserved;
  std::vector<std::filesystem::path> m_NewFolders;
  std::vector<StagedFile>            m_Staged;
};

/** From now on, Ctrl-C and requests to terminate remove the temporary files and end the process at once. */
void
HandleInterrupts();

} // namespace topoflow::detail::io

#endif
