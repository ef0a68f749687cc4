// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_transport_lockstep_h
#define topoflow_transport_lockstep_h

#include "topoflow/context.h"

namespace topoflow::detail::transport
{
/** One of the equal parts into which a step is cut. */
struct Part
{
  std::size_t index;
  std::size_t count;

  /** Where its share of so many items begins and ends. */
  [[nodiscard]] std::size_t
  Begin(std::size_t items) const
  {
    return items * index / count;
  }
  [[nodiscard]] std::size_t
  End(std::size_t items) const
  {
    return items * (index + 1) / count;
  }
};

/** Runs the steps from `first` to before `last` in order, each in parts that the threads share. A step has about
 * `values` values to work on. Steps may be far shorter than it takes to wake a thread, since the threads stay for many.
 * The task must not throw, and its result must not depend on the number of parts. */
void
RunInLockstep(std::size_t                                         first,
              std::size_t                                         last,
              std::size_t                                         values,
              const Context &                                     context,
              const std::function<void(std::size_t step, Part)> & task);
} // namespace topoflow::detail::transport

#endif
