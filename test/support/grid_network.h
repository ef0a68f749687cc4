// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_support_grid_network_h
#define topoflow_test_support_grid_network_h

#include "maxflow/capacities.h"

#include <vector>

namespace topoflow::test
{
/** Spells a grid's integer network out for a general solver, by `addTerminal(p, capacity)`, negative for the sink, and
 * `addEdge(p, q, capacity)`. */
template <typename TAddTerminal, typename TAddEdge>
void
SpellOutNetwork(const detail::GridEnergy & energy, TAddTerminal addTerminal, TAddEdge addEdge)
{
  const detail::Grid &                   grid = energy.grid;
  const detail::Capacities               capacities(energy, detail::Context());
  std::vector<detail::Capacities::Value> terminals(grid.size[0]);
  for (std::size_t p = 0; p < grid.GetNumberOfVoxels();)
  {
    capacities.GetTerminals(energy, p, terminals.size(), terminals.data());
    detail::Point point = grid.ToPoint(p);
    for (const detail::Capacities::Value terminal : terminals)
    {
      addTerminal(p, terminal);
      for (std::size_t kind = 0; kind < energy.edges.size(); ++kind)
      {
        const detail::Point neighbor = detail::Add(point, energy.edges[kind].step);
        if (grid.Contains(neighbor))
        {
          const std::size_t q = grid.ToIndex(neighbor);
          addEdge(p, q, capacities.GetEdge(kind, p, q));
        }
      }
      ++p;
      ++point[0];
    }
  }
}

/** The same for a solver with AddArc(), whose source and sink are the two nodes after the voxels. */
template <typename TNetwork>
void
AddGridArcs(const detail::GridEnergy & energy, TNetwork & network)
{
  const std::size_t source = energy.grid.GetNumberOfVoxels();
  SpellOutNetwork(
    energy,
    [&](std::size_t p, std::int64_t terminal) {
      if (terminal != 0)
      {
        terminal > 0 ? network.AddArc(source, p, terminal) : network.AddArc(p, source + 1, -terminal);
      }
    },
    [&](std::size_t p, std::size_t q, std::int64_t capacity) { network.AddArc(p, q, capacity, capacity); });
}

/** The capacity of the cut that has the mask's ones on the source's side. */
inline std::int64_t
SumCutCapacities(const detail::GridEnergy & energy, const std::vector<std::uint8_t> & mask)
{
  std::int64_t sum = 0;
  SpellOutNetwork(
    energy,
    [&](std::size_t p, std::int64_t terminal) {
      sum += std::max<std::int64_t>(mask[p] == 1 ? -terminal : terminal, 0);
    },
    [&](std::size_t p, std::size_t q, std::int64_t capacity) { sum += mask[p] != mask[q] ? capacity : 0; });
  return sum;
}
} // namespace topoflow::test

#endif
