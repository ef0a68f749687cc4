// SPDX-License-Identifier: Apache-2.0
#include "maxflow/row_builder.h"

#include "vector_clones.h"

namespace topoflow::detail
{
namespace
{
using Value = Capacities::Value;

/** Books the flows of edges at one of their ends: `sign` is 1 at the earlier voxel and -1 at the later. */
TOPOFLOW_VECTOR_CLONES void
BookFlows(Value * __restrict flows,
          const Value * __restrict capacities,
          Value         sign,
          Value         threshold,
          std::uint32_t arcBit,
          Value * __restrict excesses,
          std::uint32_t * __restrict outward,
          std::uint32_t * __restrict inward,
          std::size_t count)
{
  const Value negate = sign < 0 ? -1 : 0;
  for (std::size_t i = 0; i < count; ++i)
  {
    const Value capacity = capacities[i];
    const Value below = flows[i] < capacity ? flows[i] : capacity;
    const Value flow = below > -capacity ? below : -capacity;
    const Value outflow = (flow ^ negate) - negate;
    flows[i] = flow;
    excesses[i] -= outflow;
    outward[i] |= capacity - outflow > threshold ? arcBit : 0;
    inward[i] |= capacity + outflow > threshold ? arcBit : 0;
  }
}
} // namespace

RowBuilder::RowBuilder(const GridEnergy & energy, const Capacities & capacities, const Slab & slab, Value threshold)
  : m_Energy(energy)
  , m_Capacities(capacities)
  , m_Slab(slab)
  , m_Threshold(threshold)
  , m_Width(energy.grid.size[0])
  , m_RowsKept(GetRowsPerLayer(energy.grid) + 2)
  , m_Flows(m_RowsKept * m_Width * energy.edges.size())
  , m_EdgeCapacities(m_Width)
  , m_Excesses(m_Width)
{}

Value *
RowBuilder::GetFlows(std::size_t row)
{
  return &m_Flows[row % m_RowsKept * m_Width * m_Energy.edges.size()];
}

InitialRow
RowBuilder::Build(std::size_t row, const Value * terminals)
{
  const Grid & grid = m_Energy.grid;
  const Point  start = grid.ToPoint(row * m_Width);
  m_Excesses.assign(terminals, terminals + m_Width);
  m_Open[0].assign(m_Width, 0);
  m_Open[1].assign(m_Width, 0);
  for (std::size_t arc = 0; arc < 2 * m_Energy.edges.size(); ++arc)
  {
    const std::size_t kind = arc / 2;
    const bool        forward = arc % 2 == 0;
    const Point       step = forward ? m_Energy.edges[kind].step : Subtract({}, m_Energy.edges[kind].step);
    const RowSpan     span = GetRowSpan(grid, start, step);
    if (span.count == 0 || span.targetRow < m_Slab.beginRow)
    {
      continue;
    }
    const std::size_t p = row * m_Width + span.first;
    m_Capacities.GetEdges(kind, p, p + grid.ToIndex(step), span.count, m_EdgeCapacities.data());
    BookFlows((forward ? GetFlows(row) + span.first : GetFlows(span.targetRow) + (span.first + step[0])) +
                kind * m_Width,
              m_EdgeCapacities.data(),
              forward ? 1 : -1,
              m_Threshold,
              span.targetRow < m_Slab.endRow ? 1U << arc : 0U,
              &m_Excesses[span.first],
              &m_Open[0][span.first],
              &m_Open[1][span.first],
              span.count);
  }
  return { m_Excesses.data(), GetFlows(row), { m_Open[0].data(), m_Open[1].data() } };
}
} // namespace topoflow::detail
