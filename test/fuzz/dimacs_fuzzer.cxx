// SPDX-License-Identifier: Apache-2.0
//
// libFuzzer's entry to the DIMACS reader and the solver behind it; scripts/fuzz runs it.
// Any bytes must give either BadInput or a feasible flow of the value that is printed.

#include "dimacs_solution.h"

#include <cmath>
#include <cstdlib>
#include <map>
#include <sstream>

namespace
{
using namespace topoflow::app;

template <typename TCapacity>
void
CheckSolution(const DimacsNetwork & problem, const std::vector<TCapacity> & capacities)
{
  std::stringstream text;
  DimacsSolution<TCapacity>(problem, capacities).Print(text);
  std::string word;
  long double value = 0;
  text >> word >> value;
  const long double tolerance = std::is_integral_v<TCapacity> ? 0 : 1e-9 * value + 1e-300;

  std::map<std::uint32_t, long double> outflow{ { problem.source, -value }, { problem.sink, value } };
  for (const TCapacity capacity : capacities)
  {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    long double   flow = 0;
    if (!(text >> word >> from >> to >> flow) || flow < 0 || flow > capacity + tolerance)
    {
      std::abort();
    }
    outflow[from] += flow;
    outflow[to] -= flow;
  }
  for (const auto & [node, imbalance] : outflow)
  {
    if (std::abs(imbalance) > tolerance)
    {
      std::abort();
    }
  }
}
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  try
  {
    const DimacsNetwork problem = ParseDimacs(std::string(data, data + size));
    problem.realCapacities.empty() ? CheckSolution(problem, problem.wholeCapacities)
                                   : CheckSolution(problem, problem.realCapacities);
  }
  catch (const BadInput &)
  {
    return 0; // A refusal is a right answer.
  }
  return 0;
}
