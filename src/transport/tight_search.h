// SPDX-License-Identifier: Apache-2.0
// The first part of a round's search (primal_dual.h) on a grid: the nodes that are at no distance from a deficit.
//
// Near the optimum that is almost all of them. So the tight arcs are first gathered into one byte for each voxel, in a
// pass that vectorises, and the search itself then touches no flow and no potential.
#ifndef topoflow_transport_tight_search_h
#define topoflow_transport_tight_search_h

#include "primal_dual.h"

namespace topoflow::detail::transport
{
constexpr Site Unreached = std::numeric_limits<Site>::max() / 4;

/** How far a search has come. */
struct Frontier
{
  std::vector<Site> labels;       ///< Per node, the number of arcs on its path to a deficit, or Unreached.
  std::vector<Site> order;        ///< The nodes as they were reached, with room for one more.
  Site              reached = 0;  ///< How many those are.
  Site              scanned = 0;  ///< How many of them have had their neighbours looked at.
  Site              excesses = 0; ///< How many nodes with an excess are still to be scanned.
};

inline void
PollSometimes(const Context & context, std::size_t step)
{
  constexpr std::size_t Interval = 1 << 15;
  if (step % Interval == Interval - 1)
  {
    context.Poll();
  }
}

/** Goes on breadth first, until the tight arcs or the excesses run out. `sign` is -1 in a backward round. */
void
SearchTightArcs(const NeighborNetwork & network,
                const Pseudoflow &      state,
                int                     sign,
                Frontier &              frontier,
                const Context &         context);
} // namespace topoflow::detail::transport

#endif
