// SPDX-License-Identifier: Apache-2.0
//
// Problem: the Betti numbers of a set of voxels that arrives layer by layer, in memory for a few layers.
//
// Method: the components of the set and of its complement are followed from one layer's runs to the next's, and counted
// when they end. The Euler characteristic is summed over slabs that share a layer, less that of each shared layer. The
// handles follow.
//
// Complexity: nearly linear in the number of runs and rows.
#ifndef topoflow_streaming_betti_counter_h
#define topoflow_streaming_betti_counter_h

#include "topoflow/topology/betti_numbers.h"

#include <cstddef>
#include <vector>

namespace topoflow::detail::streaming
{
class BettiCounter
{
public:
  /** Layers have `height` rows. Those of a 2D image are its rows, one each. A slab ends once it has `runsPerSlab`. */
  BettiCounter(std::size_t height, Connectivity connectivity, std::size_t runsPerSlab = std::size_t{ 1 } << 16);

  /** The runs are in row-major order, and neither overlap nor abut. Their z is ignored. */
  void
  AddLayer(const std::vector<Run> & runs);

  /** Call once, after the last layer. */
  BettiNumbers
  Finish();

private:
  /** Counts the components of a set, given the runs of each layer in turn. */
  class ComponentCounter
  {
  public:
    explicit ComponentCounter(Connectivity connectivity)
      : m_Connectivity(connectivity)
    {}

    void
    AddLayer(std::vector<Run> runs);

    [[nodiscard]] std::size_t
    GetCount() const
    {
      return m_Count;
    }

  private:
    Connectivity             m_Connectivity;
    std::vector<Run>         m_Runs;
    std::vector<std::size_t> m_Roots; // For each run, the first of its layer that is known to be connected to it.
    std::size_t              m_Count = 0;
  };

  void
  EndSlab();

  [[nodiscard]] std::ptrdiff_t
  GetSlabCharacteristic() const;

  std::uint32_t    m_Height;
  Connectivity     m_Connectivity;
  std::size_t      m_RunsPerSlab;
  ComponentCounter m_Objects;
  ComponentCounter m_Background;
  std::vector<Run> m_Slab;
  std::uint32_t    m_Depth = 0;
  std::ptrdiff_t   m_Characteristic = 0;
};
} // namespace topoflow::detail::streaming

#endif
