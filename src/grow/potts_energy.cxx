// SPDX-License-Identifier: Apache-2.0
#include "grow/potts_energy.h"

#include <algorithm>
#include <numeric>

namespace topoflow::detail::grow
{
double
PottsEnergy::GetSumOfEdges() const
{
  return std::accumulate(
    edges.begin(), edges.end(), 0.0, [](double sum, const GridEdge & edge) { return sum + 2.0 * edge.weight; });
}

double
PottsEnergy::Evaluate(const Place * labels, const Context & context) const
{
  const std::size_t   grain = GetRowGrain(grid);
  std::vector<double> sums(grid.GetNumberOfRows() / grain + 1);
  context.ParallelRanges(grid.GetNumberOfRows(), grain, [&](std::size_t begin, std::size_t end) {
    double sum = 0.0;
    for (std::size_t first = begin * grid.size[0]; first < end * grid.size[0]; first += grid.size[0])
    {
      for (std::size_t p = first; p < first + grid.size[0]; ++p)
      {
        sum += labels[p] == rivals[p].places[0] ? rivals[p].costs[0] : GetCost(p, labels[p]);
      }
      const Point start = grid.ToPoint(first);
      for (const GridEdge & edge : edges)
      {
        const RowSpan        span = GetRowSpan(grid, start, edge.step);
        const std::ptrdiff_t offset = grid.ToIndex(edge.step);
        for (std::size_t p = first + span.first; p < first + span.first + span.count; ++p)
        {
          if (labels[p] != labels[p + offset])
          {
            sum += 0.5 * edge.weight * (double{ factors[p] } + factors[p + offset]);
          }
        }
      }
    }
    sums[begin / grain] = sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}
} // namespace topoflow::detail::grow
