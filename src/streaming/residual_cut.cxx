// SPDX-License-Identifier: Apache-2.0
#include "streaming/residual_cut.h"

#include <limits>

namespace topoflow::detail::streaming
{
namespace
{
constexpr std::uint32_t NoNode = std::numeric_limits<std::uint32_t>::max();

/** Rounds as the energy does, and holds none of its boundary factors but the first. */
Capacities
MakeRounding(GridEnergy energy, const Context & context)
{
  energy.grid.size = { 1, 1, 1 };
  return { energy, context };
}

void
DecideConstrained(const Constraint * constraints, Sides & sides)
{
  for (std::size_t p = 0; constraints != nullptr && p < sides.values.size(); ++p)
  {
    if (constraints[p] != Constraint::Free)
    {
      sides.values[p] = constraints[p] == Constraint::Foreground ? 1 : 0;
    }
  }
}
} // namespace

ResidualCut::ResidualCut(const Tile &    tile,
                         const Box &     core,
                         Sides           bounds,
                         const Box &     whole,
                         std::size_t     mostNodes,
                         const Context & context)
  : m_Rounding(MakeRounding(tile.energy, context))
{
  DecideConstrained(tile.energy.constraints, bounds);
  std::vector<std::uint32_t> nodes;
  ForEachRow(core, [&](const Point & start) {
    const std::uint8_t * const row = &bounds.values[tile.box.ToIndex(start)];
    const std::uint8_t * const end = row + core.GetLength(0);
    for (const std::uint8_t * at = row; (at = std::find(at, end, Undecided)) != end; ++at)
    {
      nodes.push_back(static_cast<std::uint32_t>(at - bounds.values.data()));
      m_Voxels.push_back(static_cast<std::uint32_t>(core.ToIndex(start) + (at - row)));
    }
  });
  Connect(tile, bounds, GetInterior(tile, whole), mostNodes, nodes, context);
  m_IsComplete = nodes.size() <= mostNodes;
  for (const float * plane : tile.image.planes)
  {
    std::vector<float> & values = m_Intensities.emplace_back(nodes.size());
    std::transform(nodes.begin(), nodes.end(), values.begin(), [plane](std::uint32_t voxel) { return plane[voxel]; });
  }
  m_Voxels.shrink_to_fit();
  m_Network.nodes.shrink_to_fit();
  m_Network.edges.shrink_to_fit();
}

void
ResidualCut::Connect(const Tile &                 tile,
                     const Sides &                bounds,
                     const Box &                  interior,
                     std::size_t                  mostNodes,
                     std::vector<std::uint32_t> & nodes,
                     const Context &              context)
{
  const Capacities           capacities(tile.energy, context);
  LargeBuffer<std::uint32_t> nodeOf(tile.box.GetNumberOfVoxels(), NoNode);
  for (std::uint32_t node = 0; node < nodes.size(); ++node)
  {
    nodeOf[nodes[node]] = node;
  }
  for (std::uint32_t node = 0; node < nodes.size() && nodes.size() <= mostNodes; ++node)
  {
    const std::size_t p = nodes[node];
    const Point       point = tile.box.ToPoint(p);
    auto &            sums = m_Network.nodes.emplace_back();
    for (std::size_t arc = 0; arc < 2 * tile.energy.edges.size(); ++arc)
    {
      const Point & step = tile.energy.edges[arc / 2].step;
      const Point   neighbor = arc % 2 == 0 ? Add(point, step) : Subtract(point, step);
      if (!tile.box.Contains(neighbor))
      {
        continue;
      }
      const std::size_t q = tile.box.ToIndex(neighbor);
      const Value       capacity = capacities.GetEdge(arc / 2, p, q);
      if (bounds.values[q] != Undecided)
      {
        sums.pull += bounds.values[q] == 1 ? capacity : -capacity;
        continue;
      }
      if (!interior.Contains(neighbor))
      {
        sums.edgesToRim += capacity;
        continue;
      }
      if (nodeOf[q] == NoNode)
      {
        nodeOf[q] = static_cast<std::uint32_t>(nodes.size());
        nodes.push_back(static_cast<std::uint32_t>(q));
      }
      if (nodeOf[q] > node)
      {
        m_Network.edges.push_back({ node, nodeOf[q], capacity });
      }
    }
  }
}

std::size_t
ResidualCut::GetBytes() const
{
  // A side for each voxel is kept while all tiles are solved.
  return sizeof(*this) + m_Voxels.size() * (sizeof(std::uint32_t) + 1) +
         m_Network.edges.size() * sizeof(RimNetwork::Edge) +
         m_Network.nodes.size() * (sizeof(RimNetwork::Node) + m_Intensities.size() * sizeof(float));
}

Channels
ResidualCut::GetRow(std::size_t length) const
{
  Channels row{ GetRun({}, length).ToGrid(), {} };
  for (const std::vector<float> & values : m_Intensities)
  {
    row.planes.push_back(values.data());
  }
  return row;
}

std::vector<std::uint8_t>
ResidualCut::Solve(const ChanVeseModel & model, const Context & context) const
{
  if (!m_IsComplete)
  {
    std::vector<std::uint8_t> sides(m_Voxels.size(), Undecided);
    return sides;
  }
  std::vector<float> costs(m_Network.nodes.size());
  model.ComputeCosts(GetRow(costs.size()), costs.data(), context);
  GridEnergy energy;
  energy.cost = costs.data();
  std::vector<Value> terminals(costs.size());
  m_Rounding.GetTerminals(energy, 0, terminals.size(), terminals.data());

  std::vector<std::uint8_t> sides = m_Network.Bound(terminals, context);
  sides.resize(m_Voxels.size());
  return sides;
}
} // namespace topoflow::detail::streaming
