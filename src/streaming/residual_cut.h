// SPDX-License-Identifier: Apache-2.0
//
// Problem: cut a core again for other costs, without reading it.
//
// Method: bounds that hold for all of those costs leave few voxels undecided. Those of the core, and those that edges
// join to them, become a small network, in which each decided neighbour is a pull to its side.
//
// Invariant: the capacities are the very integers of the grid's graph, so the cut is the same.
//
// Complexity: that of a maximum flow on the undecided voxels.
#ifndef topoflow_streaming_residual_cut_h
#define topoflow_streaming_residual_cut_h

#include "segmentation/chan_vese.h"
#include "streaming/rim_network.h"

namespace topoflow::detail::streaming
{
class ResidualCut
{
public:
  /** `bounds` covers the tile, and need not include its constraints. Beyond `mostNodes` voxels it gives up, and leaves
   * all of them undecided. */
  ResidualCut(const Tile &    tile,
              const Box &     core,
              Sides           bounds,
              const Box &     whole,
              std::size_t     mostNodes,
              const Context & context);

  [[nodiscard]] std::size_t
  GetBytes() const;

  /** The undecided voxels of the core, as indices in it. */
  [[nodiscard]] const std::vector<std::uint32_t> &
  GetVoxels() const
  {
    return m_Voxels;
  }

  /** Their intensities, as one row. */
  [[nodiscard]] Channels
  GetIntensities() const
  {
    return GetRow(m_Voxels.size());
  }

  /** Their sides. A voxel stays Undecided if it depends on the rim. */
  [[nodiscard]] std::vector<std::uint8_t>
  Solve(const ChanVeseModel & model, const Context & context) const;

private:
  using Value = Capacities::Value;

  /** Extends `nodes`, which are indices in the tile, by the undecided voxels that edges lead to. */
  void
  Connect(const Tile &                 tile,
          const Sides &                bounds,
          const Box &                  interior,
          std::size_t                  mostNodes,
          std::vector<std::uint32_t> & nodes,
          const Context &              context);

  [[nodiscard]] Channels
  GetRow(std::size_t length) const;

  Capacities                      m_Rounding;
  bool                            m_IsComplete = false;
  std::vector<std::uint32_t>      m_Voxels; // The first nodes.
  RimNetwork                      m_Network;
  std::vector<std::vector<float>> m_Intensities;
};
} // namespace topoflow::detail::streaming

#endif
