// SPDX-License-Identifier: Apache-2.0
#include "maxflow/flow_balancer.h"

#include "vector_clones.h"

#include <cmath>
#include <new>

namespace topoflow::detail
{
namespace
{
using Short = std::int16_t;

/** One short unit, in capacities. A voxel's edges sum to under 2^13 of them, so a difference of excesses fits. */
constexpr Capacities::Value Unit = 1 << 16;

/** The shorts in a vector. A row's excesses have that many to spare on either side, for steps that run off its ends. */
constexpr std::size_t Lanes = 16;

constexpr unsigned int SweepsPerPass = 4;
constexpr std::size_t  Grain = 1 << 18;

/** Rounds up, so that an edge that is saturated here is saturated in the graph. */
Short
ShortenCapacity(Capacities::Value capacity)
{
  return static_cast<Short>((capacity + Unit - 1) / Unit);
}

/** Moves the difference of two excesses, less `damping` / 2^16 of it, from one to the other. Half would level them. */
inline void
Level(Short & from, Short & to, Short & flow, Short capacity, Short damping)
{
  const auto  difference = static_cast<Short>(from - to);
  const auto  wanted = static_cast<Short>(flow + difference - static_cast<Short>((difference * damping) >> 16));
  const auto  lowest = static_cast<Short>(-capacity);
  const Short below = wanted < capacity ? wanted : capacity;
  const Short allowed = below > lowest ? below : lowest;
  const auto  moved = static_cast<Short>(allowed - flow);
  flow = allowed;
  from = static_cast<Short>(from - moved);
  to = static_cast<Short>(to + moved);
}

TOPOFLOW_VECTOR_CLONES void
LevelRows(Short * __restrict from,
          Short * __restrict to,
          Short * __restrict flows,
          const Short * __restrict capacities,
          std::size_t count,
          Short       damping)
{
  for (std::size_t i = 0; i < count / Lanes * Lanes; ++i)
  {
    Level(from[i], to[i], flows[i], capacities[i], damping);
  }
}

TOPOFLOW_VECTOR_CLONES void
LevelPairs(Short * __restrict pairs,
           Short * __restrict flows,
           const Short * __restrict capacities,
           std::size_t count,
           Short       damping)
{
  for (std::size_t i = 0; i < count / Lanes * Lanes; ++i)
  {
    Level(pairs[2 * i], pairs[2 * i + 1], flows[i], capacities[i], damping);
  }
}
} // namespace

FlowBalancer::FlowBalancer(const GridEnergy & energy,
                           const Capacities & capacities,
                           void *             memory,
                           std::size_t        bytesPerVoxel)
  : m_Energy(energy)
  , m_Capacities(capacities)
  , m_Memory(static_cast<std::byte *>(memory))
  , m_Width(energy.grid.size[0])
  , m_PaddedWidth((m_Width + 2 * Lanes - 1) / (2 * Lanes) * (2 * Lanes))
  , m_BytesPerRow(m_Width * bytesPerVoxel)
  , m_ShortsPerRow(2 * Lanes + m_PaddedWidth * (1 + energy.edges.size() * (energy.boundaryFactor != nullptr ? 2 : 1)))
{
  for (std::size_t kind = 0; kind < energy.edges.size() && energy.boundaryFactor == nullptr; ++kind)
  {
    m_UniformCapacities.resize((kind + 1) * m_PaddedWidth);
    FillCapacities(kind, { 0, energy.edges[kind].step[1] < 0 ? 1 : 0, 0 }, &m_UniformCapacities[kind * m_PaddedWidth]);
  }
}

bool
FlowBalancer::Run(const Capacities::Value * terminals, const std::vector<Slab> & slabs, const Context & context)
{
  const unsigned int sweeps = m_Sweeps = ChooseSweeps(terminals);
  if (sweeps == 0 || m_ShortsPerRow * sizeof(Short) > m_BytesPerRow)
  {
    return false;
  }
  context.ParallelRanges(m_Energy.grid.GetNumberOfRows(), 1 + Grain / m_Width, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row)
    {
      LoadRow(row, terminals + row * m_Width);
    }
  });
  const auto getSeam = [&](std::size_t i) { return slabs[i].endRow - GetSeamDepth(m_Energy.grid, slabs[i]); };
  for (unsigned int left = sweeps; left > 0;)
  {
    const unsigned int now = std::min(left, SweepsPerPass);
    context.ParallelFor(slabs.size(), [&](std::size_t i) {
      Pass({ slabs[i].beginRow, getSeam(i) }, left, now, context);
    });
    context.ParallelFor(slabs.size(), [&](std::size_t i) {
      Pass({ getSeam(i), slabs[i].endRow }, left, now, context);
    });
    left -= now;
    context.ReportProgress(1.0 - static_cast<double>(left) / sweeps);
  }
  return true;
}

void
FlowBalancer::GetFlows(std::size_t row, Capacities::Value * flows) const
{
  const std::size_t width = m_Width;
  const Short *     even = GetShortFlows(row, 0);
  const Short *     odd = even + GetPlace(0, 1);
  for (std::size_t i = 0; i < width / 2; ++i)
  {
    flows[2 * i] = even[i] * Unit;
    flows[2 * i + 1] = odd[i] * Unit;
  }
  for (std::size_t kind = 1; kind < m_Energy.edges.size(); ++kind)
  {
    const Short * shortFlows = GetShortFlows(row, kind);
    std::transform(shortFlows, shortFlows + width, flows + kind * width, [](Short flow) { return flow * Unit; });
  }
}

Short *
FlowBalancer::GetExcesses(std::size_t row) const
{
  return std::launder(reinterpret_cast<Short *>(m_Memory + row * m_BytesPerRow)) + Lanes;
}

Short *
FlowBalancer::GetShortFlows(std::size_t row, std::size_t kind) const
{
  return GetExcesses(row) + Lanes + (1 + kind) * m_PaddedWidth;
}

const Short *
FlowBalancer::GetShortCapacities(std::size_t row, std::size_t kind) const
{
  return m_UniformCapacities.empty() ? GetShortFlows(row, m_Energy.edges.size() + kind)
                                     : &m_UniformCapacities[kind * m_PaddedWidth];
}

void
FlowBalancer::FillCapacities(std::size_t kind, const Point & rowStart, Short * capacities) const
{
  const Point &        step = m_Energy.edges[kind].step;
  const RowSpan        span = GetRowSpan(m_Energy.grid, rowStart, step);
  const std::ptrdiff_t offset = m_Energy.grid.ToIndex(step);
  for (std::size_t x = span.first, p = m_Energy.grid.ToIndex(rowStart) + x; x < span.first + span.count; ++x, ++p)
  {
    capacities[GetPlace(kind, x)] = ShortenCapacity(m_Capacities.GetEdge(kind, p, p + offset));
  }
}

std::size_t
FlowBalancer::GetPlace(std::size_t kind, std::size_t x) const
{
  return kind == 0 ? x % 2 * (m_PaddedWidth / 2) + x / 2 : x;
}

unsigned int
FlowBalancer::ChooseSweeps(const Capacities::Value * terminals) const
{
  constexpr std::size_t Scatter = 2654435761U; // A prime, so that the samples cover the grid.
  const std::size_t     voxels = m_Energy.grid.GetNumberOfVoxels();
  const std::size_t     samples = std::min<std::size_t>(voxels, 4096);
  std::size_t           roots = 0;
  double                sumOfEdges = 0.0;
  double                sumOfTerminals = 1.0;
  for (std::size_t sample = 0; sample < samples; ++sample)
  {
    const std::size_t p = sample * Scatter % voxels;
    double            edges = 0.0;
    for (std::size_t kind = 0; kind < m_Energy.edges.size(); ++kind)
    {
      edges += 2.0 * m_Capacities.GetEdge(kind, p, p);
    }
    roots += terminals[p] != 0 ? 1 : 0;
    sumOfEdges += edges;
    sumOfTerminals += std::min<double>(edges, std::abs(terminals[p]));
  }
  // With seeds alone, sweeping only breaks a few large roots into many small ones.
  if (2 * roots < samples)
  {
    return 0;
  }
  // Excess travels about as many voxels as edges outweigh terminals, and three sweeps settle one voxel of that.
  return static_cast<unsigned int>(std::min<double>(3.0 * sumOfEdges / sumOfTerminals, MostSweeps));
}

void
FlowBalancer::LoadRow(std::size_t row, const Capacities::Value * terminals)
{
  ::new (m_Memory + row * m_BytesPerRow) Short[m_ShortsPerRow]{};
  std::transform(
    terminals, terminals + m_Width, GetExcesses(row), [](Capacities::Value value) { return value / Unit; });
  const std::size_t kinds = m_Energy.edges.size();
  for (std::size_t kind = 0; kind < kinds && m_UniformCapacities.empty(); ++kind)
  {
    FillCapacities(kind, m_Energy.grid.ToPoint(row * m_Width), GetShortFlows(row, kinds + kind));
  }
}

void
FlowBalancer::Pass(const Slab & rows, unsigned int left, unsigned int sweeps, const Context & context)
{
  const std::size_t lag = GetRowsPerLayer(m_Energy.grid) + 2;
  const std::size_t batch = std::min(lag, 1 + Grain / m_Width);
  for (std::size_t front = rows.beginRow; front < rows.endRow + (sweeps - 1) * lag; front += batch)
  {
    for (unsigned int sweep = 0; sweep < sweeps && front + batch > rows.beginRow + sweep * lag; ++sweep)
    {
      // Overshooting carries excess far, and damping it towards the end lets the ripples die down.
      const auto        damping = static_cast<Short>(32767.0 / (1.0 + 0.5 * (left - sweep - 1)));
      const std::size_t begin = std::max(front, rows.beginRow + sweep * lag) - sweep * lag;
      SweepRows(begin, std::min(front + batch - sweep * lag, rows.endRow), damping);
    }
    context.Poll();
  }
}

void
FlowBalancer::SweepRows(std::size_t begin, std::size_t end, Short damping)
{
  const std::size_t half = m_PaddedWidth / 2;
  Point             start = m_Energy.grid.ToPoint(begin * m_Width);
  for (std::size_t row = begin; row < end; ++row)
  {
    Short * excesses = GetExcesses(row);
    LevelPairs(excesses, GetShortFlows(row, 0), GetShortCapacities(row, 0), half, damping);
    LevelPairs(excesses + 1, GetShortFlows(row, 0) + half, GetShortCapacities(row, 0) + half, half, damping);
    for (std::size_t kind = 1; kind < m_Energy.edges.size(); ++kind)
    {
      const Point & step = m_Energy.edges[kind].step;
      if (const RowSpan span = GetRowSpan(m_Energy.grid, start, step); span.count > 0)
      {
        Short * targets = GetExcesses(span.targetRow) + step[0];
        LevelRows(excesses, targets, GetShortFlows(row, kind), GetShortCapacities(row, kind), m_PaddedWidth, damping);
      }
    }
    start = m_Energy.grid.Contains(Add(start, { 0, 1, 0 })) ? Add(start, { 0, 1, 0 }) : Point{ 0, 0, start[2] + 1 };
  }
}
} // namespace topoflow::detail
