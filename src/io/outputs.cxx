// SPDX-License-Identifier: Apache-2.0
#include "io/outputs.h"

#include "io/errors.h"
#include "os/os.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <mutex>
#include <random>
#include <set>
#include <thread>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

/** The hidden folders that exist now, shared with the thread that answers signals. */
struct StagingFolders
{
  std::mutex         mutex;
  std::set<fs::path> paths;
};

StagingFolders &
GetStagingFolders()
{
  // Never destroyed, because that thread outlives main.
  static auto * const folders = new StagingFolders;
  return *folders;
}

void
RemoveFolder(const fs::path & folder)
{
  // A writer on another thread may add a file in the middle of an attempt.
  constexpr int   attempts = 3;
  std::error_code error;
  for (int attempt = 0; attempt < attempts && fs::exists(folder, error); ++attempt)
  {
    fs::remove_all(folder, error);
  }
}

void
StopIfInterrupted()
{
  if (os::WasInterrupted())
  {
    StagingFolders &      folders = GetStagingFolders();
    const std::lock_guard lock(folders.mutex);
    std::for_each(folders.paths.begin(), folders.paths.end(), RemoveFolder);
    os::DieOfInterrupt();
  }
}

/** A device or a pipe is written to and never replaced. */
bool
IsStream(const fs::path & path)
{
  return os::IsStream(path.string());
}

/** The file that a path stands for, behind any symbolic link. */
fs::path
Resolve(const fs::path & path)
{
  std::error_code error;
  const fs::path  resolved = fs::weakly_canonical(fs::absolute(path), error);
  return error || IsStream(path) ? path : resolved;
}

fs::path
MakeStagingFolder(const fs::path & destination)
{
  const fs::path        parent = IsStream(destination) ? fs::temp_directory_path() : destination.parent_path();
  StagingFolders &      folders = GetStagingFolders();
  const std::lock_guard lock(folders.mutex);
  fs::path              folder;
  do
  {
    folder = parent / Text(".topoflow-", std::hex, std::random_device()());
  } while (!fs::create_directory(folder));
  folders.paths.insert(folder);
  return folder;
}

void
DiscardStagingFolder(const fs::path & folder)
{
  StagingFolders &      folders = GetStagingFolders();
  const std::lock_guard lock(folders.mutex);
  RemoveFolder(folder);
  folders.paths.erase(folder);
}

std::string
CannotWrite(const fs::path & path, const std::string & cause)
{
  return "cannot write " + Quoted(path.string()) + ": " + cause;
}

void
CopyToStream(const fs::path & file, const fs::path & destination)
{
  std::ofstream stream(destination, std::ios::binary | std::ios::app);
  if (!(stream << std::ifstream(file, std::ios::binary).rdbuf() << std::flush))
  {
    throw std::runtime_error(CannotWrite(destination, std::generic_category().message(errno)));
  }
}

void
Replace(const fs::path & file, const fs::path & destination)
{
  std::error_code ignored;
  if (const fs::file_status earlier = fs::status(destination, ignored); fs::is_regular_file(earlier))
  {
    fs::permissions(file, earlier.permissions(), ignored);
  }
  fs::rename(file, destination);
}

} // namespace

Outputs::~Outputs()
{
  for (const StagedFile & file : m_Staged)
  {
    DiscardStagingFolder(file.temporary.parent_path());
  }
  for (auto folder = m_NewFolders.rbegin(); folder != m_NewFolders.rend(); ++folder)
  {
    std::error_code notEmpty;
    fs::remove(*folder, notEmpty);
  }
}

void
Outputs::MakeFolder(const std::string & path)
{
  fs::path folder;
  for (const fs::path & part : fs::path(path))
  {
    folder /= part;
    std::error_code error;
    if (!fs::is_directory(folder, error) && fs::create_directory(folder, error))
    {
      m_NewFolders.push_back(folder);
    }
    if (error)
    {
      throw BadInput("cannot make the folder " + Quoted(path) + ": " + error.message());
    }
  }
}

void
Outputs::Reserve(const std::string & path)
{
  if (IsStream(path))
  {
    return;
  }
  const fs::path destination = Resolve(path);
  if (std::find(m_Reserved.begin(), m_Reserved.end(), destination) != m_Reserved.end())
  {
    throw BadInput(Quoted(path) + " is given for two outputs");
  }
  try
  {
    if (fs::is_directory(destination) || !destination.has_filename())
    {
      throw BadInput(CannotWrite(path, "it is a folder"));
    }
    if (!fs::is_directory(destination.parent_path()))
    {
      throw BadInput(CannotWrite(path, "its folder does not exist"));
    }
    if (fs::exists(destination) && !std::ofstream(destination, std::ios::app))
    {
      throw BadInput(CannotWrite(path, "the file is read-only"));
    }
    DiscardStagingFolder(MakeStagingFolder(destination));
  }
  catch (const fs::filesystem_error & error)
  {
    throw BadInput(CannotWrite(path, error.code().message()));
  }
  m_Reserved.push_back(destination);
}

void
Outputs::WriteFile(const std::string & path, const std::function<void(const std::string &)> & write)
{
  try
  {
    const fs::path destination = Resolve(path);
    m_Staged.push_back({ MakeStagingFolder(destination) / fs::path(path).filename(), destination });
    errno = 0;
    write(m_Staged.back().temporary.string());
  }
  catch (const std::system_error & error)
  {
    throw std::runtime_error(CannotWrite(path, error.code().message()));
  }
}

void
Outputs::WriteText(const std::string & path, const std::function<void(std::ostream &)> & write)
{
  WriteFile(path, [&write](const std::string & temporaryPath) {
    std::ofstream stream(temporaryPath, std::ios::binary);
    write(stream);
    stream.close();
    CheckWrite(stream.good());
  });
}

void
Outputs::Commit()
{
  // Streams go first: they can block or fail, and renaming hardly can.
  std::vector<StagedFile> renames;
  for (const StagedFile & file : m_Staged)
  {
    if (IsStream(file.destination))
    {
      CopyToStream(file.temporary, file.destination);
      continue;
    }
    for (const fs::path & sibling : fs::directory_iterator(file.temporary.parent_path()))
    {
      if (sibling != file.temporary)
      {
        renames.push_back({ sibling, file.destination.parent_path() / sibling.filename() });
      }
    }
    renames.push_back(file);
  }
  StopIfInterrupted();
  const std::lock_guard lock(GetStagingFolders().mutex);
  for (const StagedFile & file : renames)
  {
    Replace(file.temporary, file.destination);
  }
}

void
HandleInterrupts()
{
  os::CatchInterrupts();
  // A signal handler may not touch the file system, so a thread does it.
  std::thread([] {
    constexpr std::chrono::milliseconds interval{ 20 };
    for (;;)
    {
      std::this_thread::sleep_for(interval);
      StopIfInterrupted();
    }
  }).detach();
}

} // namespace topoflow::detail::io
