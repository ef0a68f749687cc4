// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_row_builder_h
#define topoflow_maxflow_row_builder_h

#include "maxflow/capacities.h"
#include "maxflow/slabs.h"

namespace topoflow::detail
{
/** The first state of one row of a GridGraph, with one value per voxel in each array. */
struct InitialRow
{
  const Capacities::Value * excesses;
  /** One array after another, for each kind of edge. */
  const Capacities::Value * flows;
  /** A bit for each arc that is open, by Way. */
  std::array<const std::uint32_t *, 2> open;
};

/** Works out the rows of a slab, in order and with vector instructions, from their terminals and a guessed flow.
 *
 * Arcs that leave the slab stay hidden. The flow that goes out by them is counted, and the flow that comes in is not.
 */
class RowBuilder
{
public:
  /** An arc is open if its residual is above `threshold`. */
  RowBuilder(const GridEnergy & energy,
             const Capacities & capacities,
             const Slab &       slab,
             Capacities::Value  threshold = 0);

  /** Where to put the guess for the row that is built next, laid out as InitialRow's. It is zero if never written. */
  Capacities::Value *
  GetFlows(std::size_t row);

  /** Trims the guess to the capacities. The result holds until the next call. */
  InitialRow
  Build(std::size_t row, const Capacities::Value * terminals);

private:
  const GridEnergy &                        m_Energy;
  const Capacities &                        m_Capacities;
  Slab                                      m_Slab;
  Capacities::Value                         m_Threshold;
  std::size_t                               m_Width;
  std::size_t                               m_RowsKept;
  std::vector<Capacities::Value>            m_Flows; // Of the latest rows, as far back as an edge reaches.
  std::vector<Capacities::Value>            m_EdgeCapacities;
  std::vector<Capacities::Value>            m_Excesses;
  std::array<std::vector<std::uint32_t>, 2> m_Open;
};
} // namespace topoflow::detail

#endif
