// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_flow_balancer_h
#define topoflow_maxflow_flow_balancer_h

#include "maxflow/capacities.h"
#include "maxflow/slabs.h"

#include <cstddef>

namespace topoflow::detail
{
/** Guesses most of a grid's maximum flow with vector instructions, before any search.
 *
 * A sweep lets each edge in turn level the excess of its two ends, as far as its capacity allows. That is projected
 * over-relaxation on the dual of total-variation denoising, in whose limit the sign of the excess is the minimum cut
 * (Chambolle, "Total variation minimization and a class of binary MRF models", 2005). A few sweeps in 16-bit numbers
 * leave the search a few percent of its augmentations. Any flow is a valid start, so the guess affects only the time.
 *
 * It borrows its memory, row by row, from the graph that is about to be filled. */
class FlowBalancer
{
public:
  /** `memory` has `bytesPerVoxel` for each voxel. */
  FlowBalancer(const GridEnergy & energy, const Capacities & capacities, void * memory, std::size_t bytesPerVoxel);

  /** Sweeps the more often the more the edges outweigh the terminals. Returns false if sweeping would not pay, or if
   * the rows are too short to lend the memory. */
  bool
  Run(const Capacities::Value * terminals, const std::vector<Slab> & slabs, const Context & context);

  /** Whether the last run stopped at the most sweeps, because the terminals are so faint. Paths are then long. */
  bool
  HasGivenUp() const
  {
    return m_Sweeps == MostSweeps;
  }

  /** Writes a row's flows, all those of one kind of edge after another. They may exceed their capacities a little. */
  void
  GetFlows(std::size_t row, Capacities::Value * flows) const;

private:
  using Short = std::int16_t;
  static constexpr unsigned int MostSweeps = 500;

  /** A row's memory holds its excesses, its flows kind by kind, and, if they vary, its capacities likewise.
   * Each array is padded to whole vectors, with edges of no capacity. */
  Short *
  GetExcesses(std::size_t row) const;
  Short *
  GetShortFlows(std::size_t row, std::size_t kind) const;
  const Short *
  GetShortCapacities(std::size_t row, std::size_t kind) const;

  void
  FillCapacities(std::size_t kind, const Point & rowStart, Short * capacities) const;

  /** Where the edge at a column is kept. Those along x are sorted even first, since only every other one can be
   * levelled at once. */
  std::size_t
  GetPlace(std::size_t kind, std::size_t x) const;

  unsigned int
  ChooseSweeps(const Capacities::Value * terminals) const;
  void
  LoadRow(std::size_t row, const Capacities::Value * terminals);

  /** Makes the next few of the sweeps that are left, one layer behind another, so that they share the cache. */
  void
  Pass(const Slab & rows, unsigned int left, unsigned int sweeps, const Context & context);
  void
  SweepRows(std::size_t begin, std::size_t end, Short damping);

  const GridEnergy & m_Energy;
  const Capacities & m_Capacities;
  std::byte *        m_Memory;
  std::size_t        m_Width;
  std::size_t        m_PaddedWidth;
  std::size_t        m_BytesPerRow;
  std::size_t        m_ShortsPerRow;
  std::vector<Short> m_UniformCapacities;
  unsigned int       m_Sweeps = 0;
};
} // namespace topoflow::detail

#endif
