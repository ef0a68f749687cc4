// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_grid_cut_h
#define topoflow_maxflow_grid_cut_h

#include "maxflow/grid_energy.h"
#include "topoflow/context.h"

#include <cstdint>
#include <memory>

namespace topoflow::detail
{
/** Finds the global minimum of a GridEnergy as a minimum cut.
 *
 * The energy is rounded to integers (see capacities.h), and of all its minimisers the one with the smallest foreground
 * is returned. That one is unique, so it depends neither on the threads nor on what was solved before. */
class GridCut
{
public:
  GridCut();
  ~GridCut();
  GridCut(GridCut &&) noexcept;
  GridCut &
  operator=(GridCut &&) noexcept;

  /** Writes 1 for foreground and 0 for background to `mask`.
   *
   * When only costs and constraints differ from the last call, which it checks itself, it starts from that call's flow
   * and trees. Throws std::invalid_argument for a grid that is too large or a bad boundary factor. */
  void
  Solve(const GridEnergy & energy, const Context & context, std::uint8_t * mask);

  /** Frees the flow and the trees. */
  void
  Release();

  /** The memory that solving this energy takes, its own buffers and the mask aside. */
  static std::size_t
  GetBytesPerVoxel(std::size_t numberOfEdges, bool hasBoundaryFactor);

  class Engine;

private:
  std::unique_ptr<Engine> m_Engine;
};
} // namespace topoflow::detail

#endif
