// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_flip_energy_h
#define topoflow_topology_flip_energy_h

#include "maxflow/grid_energy.h"
#include "topology/bit_volume.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace topoflow::detail
{

/** What flips do to an energy. */
struct EnergyChange
{
  /** Infinite for a flip that breaks a constraint, and minus that for one that restores it. */
  double value = 0.0;
  /** The sum of the magnitudes of the finite terms. */
  double magnitude = 0.0;

  /** Whether the energy falls by more than the rounding of the sum. */
  [[nodiscard]] bool
  IsGain() const
  {
    return value < -1e-12 * magnitude;
  }

  EnergyChange &
  operator+=(const EnergyChange & other)
  {
    value += other.value;
    magnitude += other.magnitude;
    return *this;
  }
};

/** A GridEnergy as seen from single sites. */
class FlipEnergy
{
public:
  FlipEnergy(const GridEnergy & energy, const Lattice & lattice)
    : m_Energy(energy)
    , m_Lattice(lattice)
  {
    for (const GridEdge & edge : energy.edges)
    {
      for (const Point & step : { edge.step, Subtract({}, edge.step) })
      {
        m_Arcs.push_back({ { step, edge.weight }, lattice.ToOffset(step), energy.grid.ToIndex(step) });
      }
    }
  }

  /** The change if a voxel moved to the other side of `foreground`. */
  [[nodiscard]] EnergyChange
  Evaluate(Site site, const BitVolume & foreground) const
  {
    const Point  point = m_Lattice.ToPoint(site);
    const auto   voxel = static_cast<std::size_t>(m_Energy.grid.ToIndex(point));
    const bool   isForeground = foreground.Contains(site);
    const double cost = GetCost(voxel);

    EnergyChange change{ isForeground ? -cost : cost, std::isinf(cost) ? 0.0 : std::abs(cost) };
    ForEachArc(point, [&](const Arc & arc) {
      const double weight = m_Energy.GetWeight(arc.edge, voxel, voxel + arc.voxelOffset);
      change.value += weight * (1 - 2 * static_cast<int>(foreground.Contains(site + arc.siteOffset) != isForeground));
      change.magnitude += weight;
    });
    return change;
  }

  /** Visits the sites that share an edge of the graph with this one. */
  template <typename TVisitor>
  void
  ForEachNeighbor(Site site, TVisitor visit) const
  {
    ForEachArc(m_Lattice.ToPoint(site), [&](const Arc & arc) { visit(site + arc.siteOffset); });
  }

private:
  struct Arc
  {
    GridEdge       edge;
    Site           siteOffset;
    std::ptrdiff_t voxelOffset;
  };

  /** Of joining the foreground. */
  [[nodiscard]] double
  GetCost(std::size_t voxel) const
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (m_Energy.constraints != nullptr && m_Energy.constraints[voxel] != Constraint::Free)
    {
      return m_Energy.constraints[voxel] == Constraint::Foreground ? -infinity : infinity;
    }
    return std::isnan(m_Energy.cost[voxel]) ? infinity : m_Energy.cost[voxel] * m_Energy.grid.GetVoxelVolume();
  }

  template <typename TVisitor>
  void
  ForEachArc(const Point & point, TVisitor visit) const
  {
    // No edge is longer than two steps along an axis.
    const Grid & grid = m_Energy.grid;
    const Point  reach{ 2, 2, grid.dimension == 3 ? 2 : 0 };
    const bool   isInterior = grid.Contains(Add(point, reach)) && grid.Contains(Subtract(point, reach));
    for (const Arc & arc : m_Arcs)
    {
      if (isInterior || grid.Contains(Add(point, arc.edge.step)))
      {
        visit(arc);
      }
    }
  }

  const GridEnergy & m_Energy;
  const Lattice &    m_Lattice;
  std::vector<Arc>   m_Arcs;
};

} // namespace topoflow::detail

#endif
