// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_rim_network_h
#define topoflow_streaming_rim_network_h

#include "maxflow/capacities.h"
#include "streaming/tile_bounds.h"

namespace topoflow::detail::streaming
{
/** Some undecided voxels, with the very integers of the grid's graph. Beyond them lies a rim whose sides are unknown.
 */
struct RimNetwork
{
  using Value = Capacities::Value;

  struct Node
  {
    /** Towards the foreground, from decided neighbours. */
    Value pull = 0;
    Value edgesToRim = 0;
  };

  struct Edge
  {
    std::uint32_t from;
    std::uint32_t to;
    Value         capacity;
  };

  /** The side of each node, given its terminal capacity. It is Undecided if it depends on the rim. */
  [[nodiscard]] std::vector<std::uint8_t>
  Bound(const std::vector<Value> & terminals, const Context & context) const;

  std::vector<Node> nodes;
  std::vector<Edge> edges;
};
} // namespace topoflow::detail::streaming

#endif
