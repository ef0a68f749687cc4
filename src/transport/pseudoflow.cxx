// SPDX-License-Identifier: Apache-2.0
#include "primal_dual.h"

#include <algorithm>

namespace topoflow::detail::transport
{
void
Pseudoflow::UpdateUnused()
{
  for (std::size_t node = 0; node < spare.size(); ++node)
  {
    const Mass inHand = excess[node] + unused[node];
    unused[node] = std::clamp(inHand, potential[node] > 0 ? spare[node] : 0, potential[node] < 0 ? 0 : spare[node]);
    excess[node] = inHand - unused[node];
  }
}

void
Pseudoflow::DropSlackFlow(const ListedNetwork & network)
{
  network.ForEachArc([&](Site number, const ListedNetwork::Arc & arc) {
    if (flow[number] != 0 && potential[arc.from] - potential[arc.to] != arc.cost)
    {
      excess[arc.from] += flow[number];
      excess[arc.to] -= flow[number];
      flow[number] = 0;
    }
  });
}

bool
Pseudoflow::IsBalanced() const
{
  return std::all_of(excess.begin(), excess.end(), [](Mass amount) { return amount == 0; });
}
} // namespace topoflow::detail::transport
