// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_adjacency_graph_h
#define topoflow_maxflow_adjacency_graph_h

#include "large_buffer.h"
#include "maxflow/search_trees.h"

#include <cmath>

namespace topoflow::detail
{
/** A residual graph of any shape for SearchTrees, with each node's arcs side by side in one array.
 *
 * Build it by CountEdge() for every edge and by setting Supply() and Demand(), then Allocate(), then AddEdge() for the
 * same edges. GridGraph documents the functions that the searches use. An arc's residual is kept as a TStored, which
 * holds the sum of both ways. */
template <typename TCapacity, typename TStored>
class AdjacencyGraph
{
public:
  using Capacity = TCapacity;
  using Arc = std::uint32_t;

  static constexpr Arc           Terminal = 0xFFFFFFFE;
  static constexpr Arc           Orphan = 0xFFFFFFFF;
  static constexpr std::uint32_t LargestStamp = 0xFFFFFFFF;

  struct Node
  {
    Capacity      excess;
    Arc           firstArc;
    Arc           endArc;
    Arc           parent;
    std::uint32_t parentNode; // Spares a walk to the root one dependent load per step.
    std::uint32_t stamp;
    std::uint16_t distance;
    Tree          tree;
    bool          active;
  };

  explicit AdjacencyGraph(std::size_t numberOfNodes)
    : m_Nodes(numberOfNodes, Node{ 0, 0, 0, Terminal, 0, 0, 1, NoTree, false })
    , m_Throughputs(numberOfNodes, Capacity{ 0 })
  {}

  void
  CountEdge(std::size_t p, std::size_t q)
  {
    ++m_Nodes[p].endArc;
    ++m_Nodes[q].endArc;
  }

  /** The capacity from the source, until Allocate(). */
  Capacity &
  Supply(std::size_t p)
  {
    return m_Nodes[p].excess;
  }

  /** The capacity to the sink, until Allocate(). */
  Capacity &
  Demand(std::size_t p)
  {
    return m_Throughputs[p];
  }

  /** Makes room for the arcs, and leaves each node the excess of its supply over its demand. */
  void
  Allocate(Capacity threshold)
  {
    m_Threshold = threshold;
    Arc next = 0;
    for (std::size_t p = 0; p < m_Nodes.size(); ++p)
    {
      Node &         node = m_Nodes[p];
      const Capacity supply = Supply(p);
      node.excess = supply - Demand(p);
      node.tree = GetTreeOfExcess(node.excess);
      m_Throughputs[p] = std::min(supply, Demand(p));
      node.firstArc = next;
      next += node.endArc;
      node.endArc = node.firstArc;
    }
    m_Arcs.resize(next);
  }

  /** Returns the arc from `p` to `q`. If they are in different trees, both become active, and two roots
   * exchange what they can. */
  Arc
  AddEdge(std::uint32_t p, std::uint32_t q, TStored capacity, TStored reverseCapacity)
  {
    Node &    tail = m_Nodes[p];
    Node &    head = m_Nodes[q];
    const Arc arc = tail.endArc++;
    const Arc reverse = head.endArc++;
    m_Arcs[arc] = { capacity, q, reverse, reverseCapacity > m_Threshold };
    m_Arcs[reverse] = { reverseCapacity, p, arc, capacity > m_Threshold };
    if (tail.tree != head.tree)
    {
      tail.active = head.active = true;
      if (tail.tree != NoTree && head.tree != NoTree)
      {
        tail.tree == SourceTree ? PushBetweenRoots(p, arc, q) : PushBetweenRoots(q, reverse, p);
      }
    }
    return arc;
  }

  Capacity
  GetThreshold() const
  {
    return m_Threshold;
  }

  template <typename TWake>
  void
  LowerThreshold(Capacity threshold, TWake wake)
  {
    for (const ArcRecord & arc : m_Arcs)
    {
      if (arc.residual <= m_Threshold && arc.residual > threshold)
      {
        m_Arcs[arc.reverse].isReverseOpen = true;
        wake(arc.head);
        wake(m_Arcs[arc.reverse].head);
      }
    }
    m_Threshold = threshold;
  }

  Node &
  operator[](std::size_t p)
  {
    return m_Nodes[p];
  }

  Tree
  GetTree(std::size_t p) const
  {
    return m_Nodes[p].tree;
  }

  void
  Prefetch(std::size_t /*p*/) const
  {}

  void
  SetTree(std::size_t p, Tree tree)
  {
    m_Nodes[p].tree = tree;
  }

  void
  SetParent(std::size_t p, Arc arc, std::size_t head)
  {
    m_Nodes[p].parent = arc;
    m_Nodes[p].parentNode = static_cast<std::uint32_t>(head);
  }

  std::size_t
  GetParent(std::size_t p) const
  {
    return m_Nodes[p].parentNode;
  }

  std::size_t
  GetHead(std::size_t /*p*/, Arc arc) const
  {
    return m_Arcs[arc].head;
  }

  Arc
  GetReverse(Arc arc) const
  {
    return m_Arcs[arc].reverse;
  }

  template <Way VWay>
  bool
  IsOpen(std::size_t /*p*/, Arc arc) const
  {
    return VWay == Outward ? m_Arcs[arc].residual > m_Threshold : m_Arcs[arc].isReverseOpen;
  }

  template <Way VWay, typename TPredicate>
  bool
  FindOpenArc(std::size_t p, TPredicate isWanted) const
  {
    for (Arc arc = m_Nodes[p].firstArc, end = m_Nodes[p].endArc; arc != end; ++arc)
    {
      if (IsOpen<VWay>(p, arc) && isWanted(arc, m_Arcs[arc].head))
      {
        return true;
      }
    }
    return false;
  }

  template <typename TVisitor>
  void
  ForEachArc(std::size_t p, TVisitor visit) const
  {
    for (Arc arc = m_Nodes[p].firstArc, end = m_Nodes[p].endArc; arc != end; ++arc)
    {
      visit(arc, m_Arcs[arc].head);
    }
  }

  template <Way VWay>
  Capacity
  GetResidual(std::size_t /*p*/, Arc arc, std::size_t /*q*/) const
  {
    return m_Arcs[VWay == Outward ? arc : GetReverse(arc)].residual;
  }

  template <Way VWay>
  bool
  Push(std::size_t /*p*/, Arc arc, std::size_t /*q*/, Capacity amount)
  {
    ArcRecord & along = m_Arcs[VWay == Outward ? arc : GetReverse(arc)];
    ArcRecord & against = m_Arcs[VWay == Outward ? GetReverse(arc) : arc];
    along.residual -= static_cast<TStored>(amount);
    against.residual += static_cast<TStored>(amount);
    along.isReverseOpen = against.residual > m_Threshold;
    against.isReverseOpen = along.residual > m_Threshold;
    return !against.isReverseOpen;
  }

  void
  Drain(std::size_t p, Capacity amount)
  {
    m_Nodes[p].excess -= amount;
    m_Throughputs[p] += std::abs(amount);
  }

  /** The node's flow from the source or to the sink, whichever is more. With real numbers, the fall of a huge excess
   * would not tell. */
  Capacity &
  Throughput(std::size_t p)
  {
    return m_Throughputs[p];
  }

private:
  struct ArcRecord
  {
    TStored       residual;
    std::uint32_t head;
    std::uint32_t reverse : 31;
    std::uint32_t isReverseOpen : 1; // Spares a search the trip to the reverse arc.
  };

  /** A path of one arc, taken while its ends are in the cache. A root that it drains has no children to orphan yet. */
  void
  PushBetweenRoots(std::size_t p, Arc arc, std::size_t q)
  {
    const Capacity amount = std::min<Capacity>({ m_Nodes[p].excess, m_Arcs[arc].residual, -m_Nodes[q].excess });
    Push<Outward>(p, arc, q, amount);
    Drain(p, amount);
    Drain(q, -amount);
    for (const std::size_t root : { p, q })
    {
      if (m_Nodes[root].excess == 0)
      {
        SetTree(root, NoTree);
        ForEachArc(root, [this](Arc, std::size_t neighbor) { m_Nodes[neighbor].active = true; });
      }
    }
  }

  Capacity               m_Threshold = 0;
  LargeBuffer<Node>      m_Nodes;
  LargeBuffer<Capacity>  m_Throughputs;
  LargeBuffer<ArcRecord> m_Arcs;
};
} // namespace topoflow::detail

#endif
