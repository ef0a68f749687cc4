// SPDX-License-Identifier: Apache-2.0
#include "lockstep.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace topoflow::detail::transport
{
namespace
{
constexpr std::size_t LeastValuesPerPart = std::size_t{ 1 } << 13;
constexpr std::size_t ValuesBetweenPolls = std::size_t{ 1 } << 24;
constexpr int         SpinsBeforeYielding = 1 << 14;

struct alignas(64) Counter
{
  std::atomic<std::size_t> value{ 0 };
};
} // namespace

void
RunInLockstep(std::size_t                                         first,
              std::size_t                                         last,
              std::size_t                                         values,
              const Context &                                     context,
              const std::function<void(std::size_t step, Part)> & task)
{
  const std::size_t parts = std::clamp<std::size_t>(values / LeastValuesPerPart, 1, context.GetNumberOfThreads());
  const std::size_t batch = 1 + ValuesBetweenPolls / (values + 1);
  for (; first < last; first += batch)
  {
    // A thread takes its own part, whose data it has in its cache, and then any that is still free. So one thread alone
    // finishes too, and none waits for another that has yet to start.
    const std::size_t    steps = std::min(batch, last - first);
    std::vector<Counter> stepsTaken(parts);
    Counter              partsDone;
    context.ParallelFor(parts, [&](std::size_t own) {
      for (std::size_t step = 0; step < steps; ++step)
      {
        for (std::size_t offset = 0; offset < parts; ++offset)
        {
          const std::size_t part = (own + offset) % parts;
          if (std::size_t expected = step;
              stepsTaken[part].value == step && stepsTaken[part].value.compare_exchange_strong(expected, step + 1))
          {
            task(first + step, { part, parts });
            ++partsDone.value;
          }
        }
        for (int spins = 0; partsDone.value < (step + 1) * parts; spins += spins < SpinsBeforeYielding)
        {
          if (spins == SpinsBeforeYielding)
          {
            std::this_thread::yield();
          }
        }
      }
    });
  }
}
} // namespace topoflow::detail::transport
