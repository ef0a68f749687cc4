// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_context_h
#define topoflow_context_h

#include "topoflow/export.h"

#include <cstddef>
#include <functional>
#include <memory>

namespace topoflow::detail
{
/** What a solver gets from its caller: threads, a place to report progress, and a way to be stopped.
 *
 * Copies are cheap and share their state. A default context has one thread and never stops. */
class TopoFlow_EXPORT Context
{
public:
  using Task = std::function<void(std::size_t)>;
  using RangeTask = std::function<void(std::size_t begin, std::size_t end)>;

  struct Backend
  {
    unsigned int threads = 1;
    /** Calls the task with 0 to count - 1, each on a thread of its own if it can, and waits for them. */
    std::function<void(std::size_t count, const Task &)> launch;
    /** Gets fractions that never fall, and only on the thread that made the context. */
    std::function<void(double)> progress;
    /** Throws to stop the solver. Any thread may call it. */
    std::function<void()> throwIfCancelled;
  };

  Context();
  explicit Context(Backend backend);

  unsigned int
  GetNumberOfThreads() const;

  /** Runs the task for 0 to count - 1, in any order, and rethrows the first exception. It polls between tasks.
   * Called from within a task, it stays on that task's thread. */
  void
  ParallelFor(std::size_t count, const Task & task) const;

  /** Runs the task on consecutive ranges of `grain` items that cover [0, count). The ranges do not depend on the
   * number of threads, so sums kept at `begin / grain` are reproducible. */
  void
  ParallelRanges(std::size_t count, std::size_t grain, const RangeTask & task) const;

  /** Reports the finished fraction of this context's stage, and polls. */
  void
  ReportProgress(double fraction) const;

  /** Throws if the caller wants to stop. Long loops call it every few milliseconds. It repeats the last progress
   * ten times a second, since observers of progress are how most callers get to ask. */
  void
  Poll() const;

  /** A context whose progress from 0 to 1 covers `begin` to `end` of this one's. */
  Context
  Stage(double begin, double end) const;

private:
  struct State;
  std::shared_ptr<State> m_State;
  double                 m_Begin = 0.0;
  double                 m_Span = 1.0;
};
} // namespace topoflow::detail

#endif
