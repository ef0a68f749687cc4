// SPDX-License-Identifier: Apache-2.0
// Minimum-cost flow without capacities, from a warm start.
//
// Invariant: along no arc does the potential fall by more than the arc's cost, and flow runs only on tight arcs, where
// it falls by exactly the cost. So the flow is optimal as soon as no node has an excess or a deficit.
//
// A round has two steps. The search, Dijkstra's from all deficits at once, moves the potentials so that each excess has
// a tight path to a deficit, and labels the nodes with the number of arcs on that path. The drain, push-relabel on the
// tight arcs, moves the excesses along for a bounded number of steps. A round takes O(m log m) time and cancels
// at least one unit; from the solution of the problem at half the size, a few dozen rounds usually cancel everything.
// Moving excesses merges them, so when the deficits are far more numerous the round runs backwards and moves those.
//
// This is the primal-dual method of Ford and Fulkerson (Ahuja, Magnanti and Orlin, Network Flows, 1993, section 9.8).
#ifndef topoflow_transport_primal_dual_h
#define topoflow_transport_primal_dual_h

#include "networks.h"
#include "topoflow/context.h"

#include <limits>

namespace topoflow::detail::transport
{
struct Pseudoflow
{
  std::vector<Mass>     flow;      ///< Per arc.
  std::vector<UnitCost> potential; ///< Per node.
  std::vector<Mass>     excess;    ///< Per node; negative for a deficit.

  /** When supply exceeds demand, the first nodes may each leave up to `spare` units `unused`, as if on a free arc to a
   * node of potential zero: all of them where their potential is positive, and none where it is negative. Otherwise
   * both are empty. */
  std::vector<Mass> spare;
  std::vector<Mass> unused;

  /** How much more a node can leave unused; or, if `sign` is -1, take back. */
  [[nodiscard]] Mass
  RoomToLeaveUnused(Site node, int sign) const
  {
    return sign > 0 ? spare[node] - unused[node] : unused[node];
  }

  /** Makes `unused` agree with potentials that have changed. */
  void
  UpdateUnused();

  /** Takes the flow off every arc that is not tight. */
  void
  DropSlackFlow(const ListedNetwork & network);

  [[nodiscard]] bool
  IsBalanced() const;
};

/** Runs rounds until the flow is balanced, which the network must allow, or until `rounds` have run.
 * No round moves a potential by more than `reach`, which keeps them near those for which the arcs were listed. Returns
 * how many ran. */
template <typename TNetwork>
std::size_t
BalanceFlow(const TNetwork & network,
            Pseudoflow &     state,
            std::size_t      rounds,
            const Context &  context,
            UnitCost         reach = std::numeric_limits<UnitCost>::max());
} // namespace topoflow::detail::transport

#endif
