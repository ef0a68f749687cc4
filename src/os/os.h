// SPDX-License-Identifier: Apache-2.0
//
// Every call to the operating system that standard C++ lacks. posix.cxx and windows.cxx each implement them all.
#ifndef topoflow_os_os_h
#define topoflow_os_os_h

#include <cstddef>
#include <functional>
#include <string>

namespace topoflow::detail::os
{
/** In bytes: the least that the machine, the container and the process's own limits leave. Infinite where the system
 * does not tell. */
double
GetFreeMemory();

/** Asks the system to back fresh memory with huge pages, where it has them. Faulting a volume in by small pages takes
 * longer than an easy cut does. */
void
AdviseHugePages(void * memory, std::size_t bytes);

bool
IsStandardErrorATerminal();

/** Whether a path names a device or a pipe, such as /dev/stdout or NUL. */
bool
IsStream(const std::string & path);

/** From now on, Ctrl-C and requests to terminate are only noted. A limit on file size fails a write, as a full disk
 * does. */
void
CatchInterrupts();

bool
WasInterrupted();

/** Ends the process as that interrupt would have, which also stops a shell loop that it runs in. */
[[noreturn]] void
DieOfInterrupt();

/** Has `fill` write all of `result`, and survives if it aborts or crashes. Returns whether it ended and said true.
 * It may run in another process, so nothing else that it changes is kept. Such a process is stopped after `seconds`. */
bool
FillInIsolation(std::string & result, unsigned int seconds, const std::function<bool(char *)> & fill);
} // namespace topoflow::detail::os

#endif
