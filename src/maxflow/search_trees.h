// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_search_trees_h
#define topoflow_maxflow_search_trees_h

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace topoflow::detail
{
/** The terminal whose search tree holds a node. */
enum Tree : std::uint8_t
{
  NoTree = 0,
  SourceTree = 1,
  SinkTree = 2
};

template <typename TCapacity>
constexpr Tree
GetTreeOfExcess(TCapacity excess)
{
  return static_cast<Tree>((excess > 0 ? SourceTree : NoTree) | (excess < 0 ? SinkTree : NoTree));
}

/** Which way flow would run along an arc, seen from the node that lists the arc. */
enum Way : std::uint8_t
{
  Outward = 0,
  Inward = 1
};

/** The way that flow runs between a node of this tree and its children, and between it and its parent. */
template <Tree VTree>
constexpr Way ChildWay = VTree == SourceTree ? Outward : Inward;
template <Tree VTree>
constexpr Way ParentWay = VTree == SourceTree ? Inward : Outward;

/** The augmentation and adoption stages of Boykov and Kolmogorov, "An experimental comparison of min-cut/max-flow
 * algorithms for energy minimization in vision" (2004). The derived class brings the growth stage.
 *
 * The terminals are not nodes. A node's `excess` is its residual capacity from the source if positive, and to the sink
 * if negative. Between augmentations:
 * - a node with an excess is a root of that terminal's tree;
 * - every other node of a tree has an open arc with its parent: one whose residual is above the graph's threshold,
 *   which is zero in the end;
 * - towards the root, `stamp` never falls, and `distance` never rises among equal stamps. These two cache how far a
 *   node is from its terminal and when that was last known.
 *
 * TGraph has the types Capacity, Arc and Node, the parent values Terminal and Orphan, LargestStamp, and the functions
 * that GridGraph documents. TDerived has Activate(p) if it calls AdoptOrphans(), and may hide MayAdopt() and
 * Adopt(). */
template <typename TGraph, typename TDerived>
class SearchTrees
{
public:
  using Capacity = typename TGraph::Capacity;
  using Arc = typename TGraph::Arc;
  using Node = typename TGraph::Node;

  std::uint32_t
  GetTime() const
  {
    return m_Time;
  }

protected:
  /** Works on nodes `begin` to `end` - 1, which no open arc leaves and whose stamps are at most `time`. */
  SearchTrees(TGraph & graph, std::size_t begin, std::size_t end, std::uint32_t time)
    : m_Graph(graph)
    , m_Begin(begin)
    , m_End(end)
    , m_Time(time)
  {}

  bool
  MayAdopt(std::size_t /*parent*/, std::size_t /*orphan*/) const
  {
    return true;
  }

  /** Hangs the head `q` of `arc` under its tail `p`. */
  void
  Attach(std::size_t p, Arc arc, std::size_t q)
  {
    const Node & parent = m_Graph[p];
    Node &       child = m_Graph[q];
    m_Graph.SetParent(q, m_Graph.GetReverse(arc), p);
    child.stamp = parent.stamp;
    child.distance = Saturate(parent.distance + m_Rise);
  }

  /** Prefetches the node that comes a few places after `current`, which is an element of the list. */
  void
  LookAhead(const std::vector<std::uint32_t> & nodes, const std::uint32_t & current) const
  {
    if (static_cast<std::size_t>(&nodes.back() - &current) >= Lead)
    {
      m_Graph.Prefetch((&current)[Lead]);
    }
  }

  void
  MakeRoot(Node & node) const
  {
    node.parent = TGraph::Terminal;
    node.stamp = m_Time;
    node.distance = 1;
  }

  void
  MakeOrphan(std::size_t p)
  {
    m_Graph[p].parent = TGraph::Orphan;
    m_Orphans.push_back(static_cast<std::uint32_t>(p));
  }

  /** Pushes over `arc`, from the source's tree to the sink's, as much as the branches at its ends can carry. */
  Capacity
  PushOverBridge(std::size_t p, Arc arc, std::size_t q)
  {
    Capacity amount = m_Graph.template GetResidual<Outward>(p, arc, q);
    amount = FindBottleneck<SourceTree>(p, amount);
    amount = FindBottleneck<SinkTree>(q, amount);
    m_Graph.template Push<Outward>(p, arc, q, amount);
    return amount;
  }

  /** Lists the orphans that this makes, the nearest to the root last. */
  template <Tree VTree>
  void
  PushAlongBranch(std::size_t p, Capacity amount)
  {
    for (Arc arc = m_Graph[p].parent; arc != TGraph::Terminal; arc = m_Graph[p].parent)
    {
      const std::size_t parent = m_Graph.GetParent(p);
      if (m_Graph.template Push<ParentWay<VTree>>(p, arc, parent, amount))
      {
        MakeOrphan(p);
      }
      p = parent;
    }
    m_Graph.Drain(p, VTree == SourceTree ? amount : -amount);
    if (m_Graph[p].excess == 0)
    {
      MakeOrphan(p);
    }
  }

  /** Pushes all it can from the source to `p`, over `arc` to `q` and on to the sink, then restores the trees. */
  void
  Augment(std::size_t p, Arc arc, std::size_t q)
  {
    const Capacity amount = PushOverBridge(p, arc, q);
    PushAlongBranch<SourceTree>(p, amount);
    PushAlongBranch<SinkTree>(q, amount);
    AdoptOrphans();
  }

  /** The same, for an arc from `p`, of the given tree, to the other tree. */
  template <Tree VTree>
  void
  AugmentFrom(std::size_t p, Arc arc)
  {
    const std::size_t q = m_Graph.GetHead(p, arc);
    VTree == SourceTree ? Augment(p, arc, q) : Augment(q, m_Graph.GetReverse(arc), p);
  }

  /** Takes the orphans last first, which is nearest to their terminal first, each with all that it orphans in turn. */
  void
  AdoptOrphans()
  {
    AdvanceTime();
    while (!m_Orphans.empty())
    {
      const std::size_t first = m_Orphans.size() - 1;
      if (first >= Lead)
      {
        m_Graph.Prefetch(m_Orphans[first - Lead]);
      }
      for (std::size_t i = first; i < m_Orphans.size(); ++i)
      {
        const std::size_t p = m_Orphans[i];
        if (m_Graph[p].tree == SourceTree)
        {
          static_cast<TDerived *>(this)->template Adopt<SourceTree>(p);
        }
        else
        {
          static_cast<TDerived *>(this)->template Adopt<SinkTree>(p);
        }
      }
      m_Orphans.resize(first);
    }
  }

  /** Takes `p` out of its tree: orphans its children, and wakes the neighbours that could take it back. */
  template <Tree VTree>
  void
  Free(std::size_t p)
  {
    m_Graph.SetTree(p, NoTree);
    m_Graph.ForEachArc(p, [&](Arc arc, std::size_t q) {
      const Node & neighbor = m_Graph[q];
      if (neighbor.tree == VTree)
      {
        if (m_Graph.template IsOpen<ParentWay<VTree>>(p, arc))
        {
          static_cast<TDerived *>(this)->Activate(q);
        }
        if (neighbor.parent == m_Graph.GetReverse(arc))
        {
          MakeOrphan(q);
        }
      }
    });
  }

  using Distance = decltype(Node::distance);
  static constexpr std::uint32_t Unreachable = std::numeric_limits<std::uint32_t>::max();

  static Distance
  Saturate(std::uint32_t distance)
  {
    return static_cast<Distance>(std::min<std::uint32_t>(distance, std::numeric_limits<Distance>::max()));
  }

  /** Hangs an orphan under the neighbour that is nearest to the terminal, or else frees it. */
  template <Tree VTree>
  void
  Adopt(std::size_t p)
  {
    Arc           best = TGraph::Orphan;
    std::uint32_t bestDistance = Unreachable;
    m_Graph.template FindOpenArc<ParentWay<VTree>>(p, [&](Arc arc, std::size_t q) {
      if (m_Graph[q].tree == VTree && static_cast<TDerived *>(this)->MayAdopt(q, p))
      {
        const std::uint32_t distance = MeasureDistance(q);
        if (distance < bestDistance)
        {
          best = arc;
          bestDistance = distance;
        }
      }
      return bestDistance == 1;
    });
    if (bestDistance == Unreachable)
    {
      Free<VTree>(p);
      return;
    }
    Node & node = m_Graph[p];
    m_Graph.SetParent(p, best, m_Graph.GetHead(p, best));
    node.stamp = m_Time;
    node.distance = Saturate(bestDistance + 1);
  }

  TGraph &                   m_Graph;
  std::vector<std::uint32_t> m_Orphans;
  /** What an arc adds to the distance of a node that a tree recruits. */
  std::uint32_t m_Rise = 1;

private:
  static constexpr std::size_t Lead = 6;

  void
  AdvanceTime()
  {
    if (m_Time == TGraph::LargestStamp)
    {
      for (std::size_t p = m_Begin; p < m_End; ++p)
      {
        m_Graph[p].stamp = 0;
        m_Graph[p].distance = 1;
      }
      m_Time = 0;
    }
    ++m_Time;
  }

  template <Tree VTree>
  Capacity
  FindBottleneck(std::size_t p, Capacity amount) const
  {
    for (Arc arc = m_Graph[p].parent; arc != TGraph::Terminal; arc = m_Graph[p].parent)
    {
      const std::size_t parent = m_Graph.GetParent(p);
      amount = std::min(amount, m_Graph.template GetResidual<ParentWay<VTree>>(p, arc, parent));
      p = parent;
    }
    return std::min(amount, VTree == SourceTree ? m_Graph[p].excess : -m_Graph[p].excess);
  }

  /** The number of arcs from `start` to its terminal, or Unreachable if an orphan is in the way. */
  std::uint32_t
  MeasureDistance(std::size_t start)
  {
    std::uint32_t steps = 0;
    std::size_t   p = start;
    for (; m_Graph[p].stamp != m_Time; ++steps)
    {
      Node & node = m_Graph[p];
      if (node.parent == TGraph::Orphan)
      {
        return Unreachable;
      }
      if (node.parent == TGraph::Terminal)
      {
        node.stamp = m_Time;
        node.distance = 1;
        break;
      }
      p = m_Graph.GetParent(p);
    }
    const std::uint32_t total = steps + m_Graph[p].distance;
    std::uint32_t       distance = total;
    for (std::size_t q = start; q != p; q = m_Graph.GetParent(q))
    {
      m_Graph[q].stamp = m_Time;
      m_Graph[q].distance = Saturate(distance--);
    }
    return total;
  }

  std::size_t   m_Begin;
  std::size_t   m_End;
  std::uint32_t m_Time;
};
} // namespace topoflow::detail

#endif
