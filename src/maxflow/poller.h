// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_poller_h
#define topoflow_maxflow_poller_h

#include "topoflow/context.h"

#include <cstdint>
#include <utility>

namespace topoflow::detail
{
/** Polls a context from a loop whose steps are too short to poll at each. */
class Poller
{
public:
  explicit Poller(Context context)
    : m_Context(std::move(context))
  {}

  void
  Tick()
  {
    constexpr std::uint32_t Interval = 1024;
    if (++m_Ticks % Interval == 0)
    {
      m_Context.Poll();
    }
  }

private:
  Context       m_Context;
  std::uint32_t m_Ticks = 0;
};
} // namespace topoflow::detail

#endif
