// SPDX-License-Identifier: Apache-2.0
#ifndef _WIN32
#  include "os/os.h"

#  include <algorithm>
#  include <atomic>
#  include <cerrno>
#  include <csignal>
#  include <fstream>
#  include <limits>
#  include <memory>
#  include <sstream>
#  include <system_error>

#  include <sys/mman.h>
#  include <sys/stat.h>
#  include <sys/wait.h>
#  include <unistd.h>

namespace topoflow::detail::os
{
namespace
{
constexpr double Unlimited = std::numeric_limits<double>::infinity();
constexpr double Kibibyte = 1024;

/** The number after `key` in one of Linux's status files. Other systems lack them, and so have no known limit. */
double
ReadNumber(const std::string & path, const std::string & key, double otherwise)
{
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);)
  {
    double number = 0;
    if (line.rfind(key, 0) == 0 && std::istringstream(line.substr(key.size())) >> number)
    {
      return number;
    }
  }
  return otherwise;
}

std::atomic<int> pendingSignal{ 0 };

void
NoteSignal(int number)
{
  pendingSignal = number;
}

void
LeaveQuietly(int /*signal*/)
{
  _exit(1);
}
} // namespace

double
GetFreeMemory()
{
  const auto   used = [](const char * key) { return Kibibyte * ReadNumber("/proc/self/status", key, 0); };
  const auto   limit = [](const char * key) { return ReadNumber("/proc/self/limits", key, Unlimited); };
  const double machine =
    Kibibyte * (ReadNumber("/proc/meminfo", "MemAvailable:", Unlimited) + ReadNumber("/proc/meminfo", "SwapFree:", 0));
  const double container = std::min(ReadNumber("/sys/fs/cgroup/memory.max", "", Unlimited),
                                    ReadNumber("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", Unlimited));
  return std::max(0.0,
                  std::min({ machine,
                             container - used("VmRSS:"),
                             limit("Max address space") - used("VmSize:"),
                             limit("Max data size") - used("VmData:") }));
}

void
AdviseHugePages([[maybe_unused]] void * memory, [[maybe_unused]] std::size_t bytes)
{
#  ifdef MADV_HUGEPAGE
  constexpr std::size_t HugePage = std::size_t{ 2 } << 20;
  if (std::align(HugePage, HugePage, memory, bytes) != nullptr)
  {
    madvise(memory, bytes - bytes % HugePage, MADV_HUGEPAGE); // Only advice: a refusal changes nothing.
  }
#  endif
}

bool
IsStandardErrorATerminal()
{
  return isatty(STDERR_FILENO) != 0;
}

bool
IsStream(const std::string & path)
{
  using Status = struct stat;
  Status status{};
  return path == "/dev/stdout" || // even if that leads to a file
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

void
CatchInterrupts()
{
  static_cast<void>(std::signal(SIGINT, NoteSignal));
  static_cast<void>(std::signal(SIGTERM, NoteSignal));
  if (std::signal(SIGHUP, NoteSignal) == SIG_IGN)
  {
    static_cast<void>(std::signal(SIGHUP, SIG_IGN)); // under nohup
  }
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

bool
WasInterrupted()
{
  return pendingSignal != 0;
}

void
DieOfInterrupt()
{
  const int number = pendingSignal;
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
  _exit(128 + number); // The first process of a container ignores the signal.
}

bool
FillInIsolation(std::string & result, unsigned int seconds, const std::function<bool(char *)> & fill)
{
  // The first byte says that the rest is complete.
  constexpr std::size_t start = 16;
  const std::size_t     size = start + result.size();
  void * const          memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED)
  {
    throw std::bad_alloc();
  }
  const std::shared_ptr<char> shared(static_cast<char *>(memory), [size](char * all) { munmap(all, size); });
  const pid_t                 child = fork();
  if (child < 0)
  {
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  }
  if (child == 0)
  {
    for (const int number : { SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGILL, SIGSEGV })
    {
      static_cast<void>(std::signal(number, LeaveQuietly));
    }
    alarm(seconds);
    close(STDERR_FILENO);
    [&]() noexcept { *shared = fill(shared.get() + start) ? 1 : 0; }();
    _exit(0);
  }
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR)
  {}
  std::copy_n(shared.get() + start, result.size(), result.begin());
  return *shared == 1;
}
} // namespace topoflow::detail::os
#endif
