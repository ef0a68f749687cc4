// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_grow_potts_energy_h
#define topoflow_grow_potts_energy_h

#include "topoflow/context.h"
#include "maxflow/cauchy_crofton.h"

#include <array>
#include <cstdint>
#include <vector>

namespace topoflow::detail::grow
{
/** The labels of a problem are numbered from 0. */
using Place = std::uint16_t;
constexpr Place NoPlace = 0xFFFF;

/** How many labels compete for one voxel. It keeps time and memory from growing with the number of labels. */
constexpr std::size_t NumberOfRivals = 3;

/** Different labels, of which there is at least one, and then NoPlace at the ceiling's cost. The least cost is 0. */
struct Rivals
{
  std::array<float, NumberOfRivals> costs;
  std::array<Place, NumberOfRivals> places;
};

/** The energy of a labelling: each voxel's cost for its label, plus the weight of every edge between two labels.
 *
 * This is a view: the buffers belong to the caller and hold one value per voxel. */
struct PottsEnergy
{
  Grid                  grid;
  std::vector<GridEdge> edges;
  std::size_t           numberOfLabels = 0;
  const Rivals *        rivals = nullptr;
  /** From 0 to 1. An edge's weight is multiplied by the mean of this at its two ends. */
  const float * factors = nullptr;
  /** The cost of a label that is no rival, and the most that one costs. It exceeds GetSumOfEdges(), so no minimum pays
   * it. */
  float ceiling = 0.0F;

  /** The most that all the edges of one voxel can weigh. */
  [[nodiscard]] double
  GetSumOfEdges() const;

  [[nodiscard]] float
  GetCost(std::size_t voxel, Place place) const
  {
    float cost = ceiling;
    for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
    {
      cost = rivals[voxel].places[rank] == place ? rivals[voxel].costs[rank] : cost;
    }
    return cost;
  }

  /** Calls `visit(neighbor, kind of edge, weight)` for each edge of a voxel. */
  template <typename TVisitor>
  void
  ForEachEdge(std::size_t voxel, TVisitor visit) const
  {
    const Point point = grid.ToPoint(voxel);
    for (std::size_t kind = 0; kind < edges.size(); ++kind)
    {
      for (const Point & end : { Add(point, edges[kind].step), Subtract(point, edges[kind].step) })
      {
        if (grid.Contains(end))
        {
          const std::size_t neighbor = grid.ToIndex(end);
          visit(neighbor, kind, 0.5 * edges[kind].weight * (double{ factors[voxel] } + factors[neighbor]));
        }
      }
    }
  }

  /** It does not depend on the threads. */
  [[nodiscard]] double
  Evaluate(const Place * labels, const Context & context) const;
};

/** The number of rows that make a task. */
inline std::size_t
GetRowGrain(const Grid & grid)
{
  return 1 + (std::size_t{ 1 } << 14) / grid.size[0];
}
} // namespace topoflow::detail::grow

#endif
