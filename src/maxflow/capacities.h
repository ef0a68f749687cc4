// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_capacities_h
#define topoflow_maxflow_capacities_h

#include "large_buffer.h"
#include "maxflow/grid_energy.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace topoflow::detail
{
/** Rounds a GridEnergy to integer capacities that cannot overflow.
 *
 * The scale puts the sum S of one voxel's edges between 2^28 and 2^29. It ignores the costs, so a tile rounds as the
 * whole image does and a flow stays valid when the costs change. A voxel whose cost outweighs S takes the side that it
 * favours in every minimum cut. Costs are therefore clamped to just over S without changing any minimiser, and that
 * same value makes a constraint truly hard. A node's excess is its terminal capacity plus at most S of net inflow,
 * which fits in 31 bits. */
class Capacities
{
public:
  using Value = std::int32_t;
  static constexpr std::size_t MaximumNumberOfEdges = 13;

  /** Copies the boundary factors, and throws std::invalid_argument if one is negative or not finite. */
  Capacities(const GridEnergy & energy, const Context & context);

  /** Whether `energy` differs from the one given at construction in costs and constraints at most. */
  bool
  HasEdgesOf(const GridEnergy & energy, const Context & context) const;

  /** The capacity, in each direction, of the edge of the given kind between voxels `p` and `q`. */
  Value
  GetEdge(std::size_t kind, std::size_t p, std::size_t q) const
  {
    return m_Factors.empty() ? m_Uniform[kind] : Round(m_HalfWeights[kind] * (double{ m_Factors[p] } + m_Factors[q]));
  }

  Value
  GetLargestEdge() const
  {
    return *std::max_element(m_Uniform.begin(), m_Uniform.end());
  }

  /** GetEdge() for `count` such edges in a row. */
  void
  GetEdges(std::size_t kind, std::size_t p, std::size_t q, std::size_t count, Value * capacities) const;

  /** Writes the terminal capacities of `count` voxels: from the source (foreground) if positive, else to the sink.
   * A cost that is not zero keeps its sign, however small it is. */
  void
  GetTerminals(const GridEnergy & energy, std::size_t first, std::size_t count, Value * terminals) const;

private:
  static Value
  Round(double positive)
  {
    return static_cast<Value>(positive + 0.5); // NOLINT(bugprone-incorrect-roundings): never negative
  }

  Grid                                     m_Grid;
  std::vector<GridEdge>                    m_Edges;
  LargeBuffer<float>                       m_Factors;
  double                                   m_StatedLargestFactor;
  std::array<double, MaximumNumberOfEdges> m_HalfWeights{};
  std::array<Value, MaximumNumberOfEdges>  m_Uniform{};
  std::array<float, 2>                     m_CostScale{}; // A product, since it may be beyond the range of one float.
  float                                    m_Hard = 1.0F;
};
} // namespace topoflow::detail

#endif
