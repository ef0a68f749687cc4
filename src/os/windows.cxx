// SPDX-License-Identifier: Apache-2.0
#ifdef _WIN32
#  include "os/os.h"

#  include <algorithm>
#  include <atomic>
#  include <csignal>
#  include <cstdlib>
#  include <limits>
#  include <memory>
#  include <mutex>
#  include <system_error>

#  ifndef NOMINMAX
#    define NOMINMAX
#  endif
#  include <windows.h>

namespace topoflow::detail::os
{
namespace
{
std::atomic<bool> wasInterrupted{ false };

void
NoteSignal(int number)
{
  wasInterrupted = true;
  static_cast<void>(std::signal(number, NoteSignal)); // Windows forgets a handler once it has run.
  if (number == SIGBREAK)
  {
    // This comes on a thread of its own. If the console was closed, returning would end the process at once.
    constexpr DWORD graceInMilliseconds = 4000;
    Sleep(graceInMilliseconds);
  }
}

std::atomic<DWORD> isolatedThread{ 0 };

void
LeaveIsolatedThread(int /*signal*/)
{
  if (GetCurrentThreadId() == isolatedThread)
  {
    ExitThread(1);
  }
}

LONG WINAPI
LeaveAfterFault(EXCEPTION_POINTERS * exception)
{
  const DWORD code = exception->ExceptionRecord->ExceptionCode;
  if (code == EXCEPTION_ACCESS_VIOLATION || code == EXCEPTION_ILLEGAL_INSTRUCTION ||
      code == EXCEPTION_INT_DIVIDE_BY_ZERO)
  {
    LeaveIsolatedThread(0);
  }
  return EXCEPTION_CONTINUE_SEARCH;
}

DWORD WINAPI
RunIsolatedThread(void * work)
{
  isolatedThread = GetCurrentThreadId();
  try
  {
    (*static_cast<std::function<void()> *>(work))();
    return 0;
  }
  catch (...)
  {
    return 1;
  }
}
} // namespace

double
GetFreeMemory()
{
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof(status);
  // Despite its name, the first is what this process may still commit, in memory and the page file together.
  return GlobalMemoryStatusEx(&status) != 0
           ? static_cast<double>(std::min(status.ullAvailPageFile, status.ullAvailVirtual))
           : std::numeric_limits<double>::infinity();
}

void
AdviseHugePages(void * /*memory*/, std::size_t /*bytes*/)
{
  // Windows grants large pages only to a privileged user, and only when they are allocated.
}

bool
IsStandardErrorATerminal()
{
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode) != 0; // _isatty would count NUL too.
}

bool
IsStream(const std::string & path)
{
  // Devices and pipes have full names such as \\.\NUL.
  std::string fullName(MAX_PATH, '\0');
  GetFullPathNameA(path.c_str(), MAX_PATH, fullName.data(), nullptr);
  return fullName.rfind(R"(\\.\)", 0) == 0;
}

void
CatchInterrupts()
{
  for (const int number : { SIGINT, SIGTERM, SIGBREAK })
  {
    static_cast<void>(std::signal(number, NoteSignal));
  }
}

bool
WasInterrupted()
{
  return wasInterrupted;
}

void
DieOfInterrupt()
{
  TerminateProcess(GetCurrentProcess(), CONTROL_C_EXIT);
  std::_Exit(EXIT_FAILURE);
}

/** Windows cannot fork, so a thread does the work, and ends at an abort or a fault. That neither limits its time, nor
 * undoes a stray write to memory that is mapped. */
bool
FillInIsolation(std::string & result, unsigned int /*seconds*/, const std::function<bool(char *)> & fill)
{
  static std::mutex     oneAtATime;
  const std::lock_guard lock(oneAtATime);

  bool                        isFilled = false;
  std::function<void()>       work = [&] { isFilled = fill(result.data()); };
  const auto                  onAbort = std::signal(SIGABRT, LeaveIsolatedThread);
  const std::shared_ptr<void> faultHandler(AddVectoredExceptionHandler(1, LeaveAfterFault), [onAbort](void * handler) {
    RemoveVectoredExceptionHandler(handler);
    static_cast<void>(std::signal(SIGABRT, onAbort));
    isolatedThread = 0;
  });
  const HANDLE                thread = CreateThread(nullptr, 0, RunIsolatedThread, &work, 0, nullptr);
  if (thread == nullptr)
  {
    throw std::system_error(static_cast<int>(GetLastError()), std::system_category(), "cannot start a thread");
  }
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
  return isFilled;
}
} // namespace topoflow::detail::os
#endif
