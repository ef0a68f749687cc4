// SPDX-License-Identifier: Apache-2.0
#include "streaming/rim_network.h"

#include "topoflow/maxflow/flow_network.h"

#include <cstdlib>

namespace topoflow::detail::streaming
{
std::vector<std::uint8_t>
RimNetwork::Bound(const std::vector<Value> & terminals, const Context & context) const
{
  const auto cut = [&](std::int64_t signOfRim) {
    const std::size_t source = nodes.size();
    const std::size_t sink = source + 1;
    FlowNetwork       network(sink + 1);
    network.ReserveArcs(nodes.size() + edges.size());
    for (std::size_t i = 0; i < nodes.size(); ++i)
    {
      const std::int64_t pull = signOfRim * nodes[i].edgesToRim + nodes[i].pull + terminals[i];
      network.AddArc(pull > 0 ? source : i, pull > 0 ? i : sink, std::abs(pull));
    }
    for (const Edge & edge : edges)
    {
      network.AddArc(edge.from, edge.to, edge.capacity, edge.capacity);
    }
    network.Solve(source, sink, [&context] { context.Poll(); });

    std::vector<std::uint8_t> sides(nodes.size());
    for (std::size_t i = 0; i < sides.size(); ++i)
    {
      sides[i] = network.GetSide(i) == NodeSide::Source ? 1 : 0;
    }
    return sides;
  };

  std::vector<std::uint8_t> sides = cut(-1);
  if (std::any_of(nodes.begin(), nodes.end(), [](const Node & node) { return node.edgesToRim > 0; }))
  {
    const std::vector<std::uint8_t> most = cut(1);
    std::transform(most.begin(), most.end(), sides.begin(), sides.begin(), GetAgreedSide);
  }
  return sides;
}
} // namespace topoflow::detail::streaming
