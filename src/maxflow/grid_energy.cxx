// SPDX-License-Identifier: Apache-2.0
#include "maxflow/grid_energy.h"

#include "vector_clones.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>

namespace topoflow::detail
{
namespace
{
/** Sums in independent lanes, which the compiler may vectorise without changing the result. */
TOPOFLOW_VECTOR_CLONES double
SumForegroundCosts(const float * cost, const std::uint8_t * mask, std::size_t count)
{
  constexpr std::size_t     Lanes = 16;
  std::array<double, Lanes> sums{};
  const auto                term = [&](std::size_t i) {
    const float value = cost[i] * static_cast<float>(mask[i]);
    return std::abs(value) <= std::numeric_limits<float>::max() ? value : 0.0F;
  };
  std::size_t i = 0;
  for (; i + Lanes <= count; i += Lanes)
  {
    std::array<std::uint64_t, 2> labels;
    std::memcpy(labels.data(), mask + i, Lanes);
    if ((labels[0] | labels[1]) != 0)
    {
      std::array<float, Lanes> terms;
      for (std::size_t lane = 0; lane < Lanes; ++lane)
      {
        terms[lane] = term(i + lane);
      }
      for (std::size_t lane = 0; lane < Lanes; ++lane)
      {
        sums[lane] += terms[lane];
      }
    }
  }
  for (; i < count; ++i)
  {
    sums[0] += term(i);
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/** The weight of the cut edges of one kind that start in one row. */
double
SumCutWeights(const GridEnergy & energy, const GridEdge & edge, const std::uint8_t * mask, const Point & rowStart)
{
  const Grid &         grid = energy.grid;
  const RowSpan        span = GetRowSpan(grid, rowStart, edge.step);
  const std::size_t    first = grid.ToIndex(rowStart) + span.first;
  const std::size_t    last = first + span.count;
  const std::ptrdiff_t offset = grid.ToIndex(edge.step);
  std::uint32_t        cuts = 0;
  for (std::size_t p = first; p < last; ++p)
  {
    cuts += static_cast<std::uint8_t>(mask[p] ^ mask[p + offset]);
  }
  if (energy.boundaryFactor == nullptr || cuts == 0)
  {
    return edge.weight * cuts;
  }
  double sum = 0.0;
  for (std::size_t p = first; p < last; ++p)
  {
    if (mask[p] != mask[p + offset])
    {
      sum += energy.GetWeight(edge, p, p + offset);
    }
  }
  return sum;
}
} // namespace

double
EvaluateEnergy(const GridEnergy & energy, const std::uint8_t * mask, const Context & context)
{
  constexpr std::size_t RowsPerTask = 256;
  const Grid &          grid = energy.grid;
  const std::size_t     width = grid.size[0];
  std::vector<double>   sums(grid.GetNumberOfRows() / RowsPerTask + 1);
  context.ParallelRanges(grid.GetNumberOfRows(), RowsPerTask, [&](std::size_t begin, std::size_t end) {
    double sum = grid.GetVoxelVolume() *
                 SumForegroundCosts(energy.cost + begin * width, mask + begin * width, (end - begin) * width);
    for (std::size_t row = begin; row < end; ++row)
    {
      const Point rowStart = grid.ToPoint(row * width);
      for (const GridEdge & edge : energy.edges)
      {
        sum += SumCutWeights(energy, edge, mask, rowStart);
      }
    }
    sums[begin / RowsPerTask] = sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}
} // namespace topoflow::detail
