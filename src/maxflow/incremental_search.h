// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_incremental_search_h
#define topoflow_maxflow_incremental_search_h

#include "maxflow/poller.h"
#include "maxflow/search_trees.h"

#include <array>
#include <utility>

namespace topoflow::detail
{
/** Boykov and Kolmogorov's search with trees that stay breadth-first: Goldberg, Hed, Kaplan, Tarjan and Werneck,
 * "Maximum flows by incremental breadth-first search" (2011).
 *
 * A node's `stamp` is its level, the fewest open arcs between it and its terminal. Levels never fall, so an orphan
 * needs no walk to the root to find a parent. The trees grow in turn, a level at a time, and only a tree's top level
 * can have open arcs that leave it. The worst case is O(arcs · nodes²). */
template <typename TGraph>
class IncrementalSearch : SearchTrees<TGraph, IncrementalSearch<TGraph>>
{
  using Base = SearchTrees<TGraph, IncrementalSearch>;
  using Base::m_Graph;
  using Base::m_Orphans;
  using typename Base::Arc;
  using typename Base::Capacity;
  using typename Base::Node;

public:
  /** Every node of a tree is a root, at level 0, and is `active` if it has a neighbour outside that tree. */
  IncrementalSearch(TGraph & graph, std::size_t numberOfNodes, Context context)
    : Base(graph, 0, numberOfNodes, 0)
    , m_NumberOfNodes(numberOfNodes)
    , m_Poller(std::move(context))
  {}

  void
  Run()
  {
    // The roots of both trees go together, which stays in the cache where numbering follows neighbourhood.
    for (std::size_t p = 0; p < m_NumberOfNodes; ++p)
    {
      if (m_Graph[p].active)
      {
        m_Graph[p].tree == SourceTree ? Scan<SourceTree>(p, 0) : Scan<SinkTree>(p, 0);
      }
    }
    const Front & source = m_Fronts[SourceTree];
    const Front & sink = m_Fronts[SinkTree];
    while (!source.nodes.empty() || !sink.nodes.empty())
    {
      const bool isTurnOfSource = sink.nodes.empty() || (!source.nodes.empty() && source.work <= sink.work);
      isTurnOfSource ? GrowLevel<SourceTree>() : GrowLevel<SinkTree>();
    }
  }

private:
  /** The top level of a tree. It lists all the nodes there, and perhaps some that have left. */
  struct Front
  {
    std::uint32_t              level = 1;
    std::vector<std::uint32_t> nodes;
    std::size_t                work = 0;
  };

  template <Tree VTree>
  void
  GrowLevel()
  {
    Front & front = m_Fronts[VTree];
    m_Growing.clear();
    m_Growing.swap(front.nodes);
    front.work += m_Growing.size();
    const std::uint32_t level = front.level++;
    for (const std::uint32_t p : m_Growing)
    {
      Scan<VTree>(p, level);
    }
  }

  /** Recruits the free neighbours of `p` and augments to those of the other tree, while it stays at this level. */
  template <Tree VTree>
  void
  Scan(std::size_t p, std::uint32_t level)
  {
    const Node & node = m_Graph[p];
    m_Poller.Tick();
    for (Arc arc = node.firstArc; arc != node.endArc && node.tree == VTree && node.stamp == level;)
    {
      const std::size_t q = m_Graph.GetHead(p, arc);
      if (!m_Graph.template IsOpen<ChildWay<VTree>>(p, arc) || m_Graph[q].tree == VTree)
      {
        ++arc;
      }
      else if (m_Graph[q].tree == NoTree)
      {
        m_Graph.SetTree(q, VTree);
        Hang<VTree>(q, m_Graph.GetReverse(arc), p);
      }
      else
      {
        VTree == SourceTree ? Augment(p, arc, q) : Augment(q, m_Graph.GetReverse(arc), p);
      }
    }
  }

  /** Puts `p` on a new level, under the head of `arc`. */
  template <Tree VTree>
  void
  Hang(std::size_t p, Arc arc, std::size_t parent)
  {
    m_Graph.SetParent(p, arc, parent);
    m_Graph[p].stamp = m_Graph[parent].stamp + 1;
    if (m_Graph[p].stamp == m_Fronts[VTree].level)
    {
      m_Fronts[VTree].nodes.push_back(static_cast<std::uint32_t>(p));
    }
  }

  void
  Augment(std::size_t p, Arc arc, std::size_t q)
  {
    const Capacity amount = this->PushOverBridge(p, arc, q);
    this->template PushAlongBranch<SourceTree>(p, amount);
    AdoptOrphans<SourceTree>();
    this->template PushAlongBranch<SinkTree>(q, amount);
    AdoptOrphans<SinkTree>();
  }

  template <Tree VTree>
  void
  AdoptOrphans()
  {
    std::reverse(m_Orphans.begin(), m_Orphans.end());
    for (std::size_t i = 0; i < m_Orphans.size(); ++i)
    {
      Adopt<VTree>(m_Orphans[i]);
      m_Poller.Tick();
    }
    m_Fronts[VTree].work += m_Orphans.size();
    m_Orphans.clear();
  }

  /** Finds `p` a parent one level below it. Failing that it orphans its children, and rises or leaves the tree. */
  template <Tree VTree>
  void
  Adopt(std::size_t p)
  {
    const std::uint32_t level = m_Graph[p].stamp;
    std::uint32_t       lowest = m_Fronts[VTree].level;
    Arc                 best = TGraph::Orphan;
    m_Graph.template FindOpenArc<ParentWay<VTree>>(p, [&](Arc arc, std::size_t q) {
      if (m_Graph[q].tree == VTree && m_Graph[q].stamp < lowest)
      {
        lowest = m_Graph[q].stamp;
        best = arc;
      }
      return lowest < level;
    });
    if (lowest < level)
    {
      m_Graph.SetParent(p, best, m_Graph.GetHead(p, best));
      return;
    }
    m_Graph.ForEachArc(p, [&](Arc arc, std::size_t q) {
      if (m_Graph[q].tree == VTree && m_Graph[q].parent == m_Graph.GetReverse(arc))
      {
        this->MakeOrphan(q);
      }
    });
    best == TGraph::Orphan ? m_Graph.SetTree(p, NoTree) : Hang<VTree>(p, best, m_Graph.GetHead(p, best));
  }

  std::size_t                m_NumberOfNodes;
  Poller                     m_Poller;
  std::array<Front, 3>       m_Fronts; // By Tree.
  std::vector<std::uint32_t> m_Growing;
};
} // namespace topoflow::detail

#endif
