// SPDX-License-Identifier: Apache-2.0
// The primal network simplex method for a transport problem whose arcs are given a few at a time.
//
// The flow runs on a spanning tree, along whose arcs the potential falls by exactly the cost. A pivot adds an arc along
// which it falls by more, sends flow round the cycle that this closes, and drops an arc that runs dry. The tree stays
// strongly feasible, so no tree comes twice (Ahuja, Magnanti and Orlin, Network Flows, 1993, chapter 11).
//
// It serves costs that have hardly any ties, where a round of the primal-dual method would find few tight arcs.
#ifndef topoflow_transport_network_simplex_h
#define topoflow_transport_network_simplex_h

#include "networks.h"
#include "topoflow/context.h"

namespace topoflow::detail::transport
{
class NetworkSimplex
{
public:
  /** The nodes are the sources, and then the targets, which must not be heavier. All masses are positive. A root takes
   * what the sources leave for nothing, and gives what the targets lack at a `penalty` above every cost. */
  NetworkSimplex(const std::vector<Mass> & supplies, const std::vector<Mass> & demands, UnitCost penalty);

  /** Adds the arcs, each from a source to a target, and pivots until none that is kept would lower the cost. Those
   * with the most slack are then forgotten, which is safe because the tree has only improved. */
  void
  Optimize(const std::vector<ListedNetwork::Arc> & arcs, const Context & context);

  /** With the root at zero. */
  [[nodiscard]] UnitCost
  Potential(Site node) const
  {
    return m_Potential[node] - m_Potential.back();
  }

  /** Between nodes. */
  [[nodiscard]] std::vector<Shipment>
  Shipments() const;

  /** The source that a target hangs from in the tree, or a negative number if that is the root. */
  [[nodiscard]] Site
  SupplierOf(Site target) const
  {
    return m_Tree[target].parent < m_Sources ? m_Tree[target].parent : -1;
  }

private:
  /** A node and the arc to its parent, which leaves a source and enters a target. */
  struct Branch
  {
    Site parent;
    Site size; ///< Of its subtree.
    Mass flow;
  };

  /** The nodes form a ring in depth-first order, so a subtree is a stretch of it. */
  struct Neighbors
  {
    Site previous;
    Site last; ///< Of its subtree.
  };

  [[nodiscard]] UnitCost
  Slack(const ListedNetwork::Arc & arc) const
  {
    return arc.cost + m_Potential[arc.to] - m_Potential[arc.from];
  }

  void
  Pivot(const ListedNetwork::Arc & arc);

  void
  Rehang(Site top, Site bottom, Site parent, Site apex, Mass flow);

  void
  Join(Site before, Site after)
  {
    m_Next[before] = after;
    m_Ring[after].previous = before;
  }

  void
  ForgetSlackArcs();

  Site                            m_Sources;
  Site                            m_Root;
  std::vector<Branch>             m_Tree;
  std::vector<Neighbors>          m_Ring;
  std::vector<Site>               m_Next;
  std::vector<UnitCost>           m_Potential;
  std::vector<ListedNetwork::Arc> m_Arcs; ///< Those from each source to the root are always among them.
};
} // namespace topoflow::detail::transport

#endif
