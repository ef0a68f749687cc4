// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_maximum_flow_h
#define topoflow_maxflow_maximum_flow_h

#include "maxflow/adjacency_graph.h"
#include "maxflow/boykov_kolmogorov.h"
#include "maxflow/incremental_search.h"

#include <stdexcept>

namespace topoflow::detail
{
template <typename TStored>
struct ListedArc
{
  std::uint32_t from;
  std::uint32_t to;
  TStored       capacity;
  TStored       reverseCapacity;
};

template <typename TStored>
using ArcList = LargeBuffer<ListedArc<TStored>>;

template <typename TCapacity>
struct ArcState
{
  TCapacity flow;
  TCapacity residual;
  TCapacity reverseResidual;
};

/** A maximum flow through a list of arcs, found at construction.
 *
 * The arcs at the terminals are folded into one excess per node, and unfolded again after the search. Where many nodes
 * have an excess, paths are short and breadth-first trees are the quickest. Where few have, those trees are deep and
 * dear to keep, and the plain search on wide arcs first does better. */
template <typename TCapacity, typename TStored>
class MaximumFlow
{
  using Graph = AdjacencyGraph<TCapacity, TStored>;
  using Arc = ListedArc<TStored>;

public:
  /** Throws std::overflow_error if the value reaches the largest TCapacity. */
  MaximumFlow(std::size_t              numberOfNodes,
              const ArcList<TStored> & arcs,
              std::size_t              source,
              std::size_t              sink,
              const Context &          context)
    : m_NumberOfNodes(numberOfNodes)
    , m_Source(source)
    , m_Sink(sink)
    , m_Graph(numberOfNodes)
    , m_Places(arcs.size())
  {
    SortArcs(arcs);
    const bool hasFewRoots = 2 * (m_SourceArcs.size() + m_SinkArcs.size()) < numberOfNodes;
    m_Graph.Allocate(hasFewRoots ? BoykovKolmogorov<Graph>::ChooseThreshold(EstimateMedianCapacity(arcs)) : 0);
    AddInnerArcs(arcs);
    hasFewRoots ? SearchWideArcsFirst(context) : IncrementalSearch(m_Graph, numberOfNodes, context).Run();
    UnfoldTerminals();
    m_Graph.SetTree(source, SourceTree);
    m_Graph.SetTree(sink, SinkTree);
  }

  TCapacity
  GetValue() const
  {
    return m_Value;
  }

  Tree
  GetTree(std::size_t node) const
  {
    return m_Graph.GetTree(node);
  }

  /** `arc` is the one of the list at `index`. */
  ArcState<TCapacity>
  GetState(std::size_t index, const Arc & arc) const
  {
    TCapacity flow = 0;
    if (IsInner(arc))
    {
      const TCapacity forward = m_Graph.template GetResidual<Outward>(arc.from, m_Places[index], arc.to);
      const TCapacity backward = m_Graph.template GetResidual<Inward>(arc.from, m_Places[index], arc.to);
      // The smaller residual has lost the least to rounding.
      return { forward < backward ? arc.capacity - forward : backward - arc.reverseCapacity, forward, backward };
    }
    if (arc.from != arc.to)
    {
      flow = (IsAtSource(arc) ? m_SourceArcs : m_SinkArcs)[m_Places[index]].amount;
      flow = arc.to == m_Source || arc.from == m_Sink ? 0 - flow : flow;
    }
    return { flow, arc.capacity - flow, arc.reverseCapacity + flow };
  }

private:
  static constexpr TCapacity Largest = std::numeric_limits<TCapacity>::max();

  /** An arc at a terminal, turned to lead from the source or to the sink. */
  struct TerminalArc
  {
    std::uint32_t node;
    TStored       amount; // Its capacity before the search, and its flow afterwards.
  };

  bool
  IsAtSource(const Arc & arc) const
  {
    return arc.from == m_Source || arc.to == m_Source;
  }

  bool
  IsInner(const Arc & arc) const
  {
    return arc.from != arc.to && !IsAtSource(arc) && arc.from != m_Sink && arc.to != m_Sink;
  }

  /** No flow that fits can tell a sum of capacities from the largest number that it exceeds. */
  static void
  AddSaturating(TCapacity & sum, TCapacity term)
  {
    sum = term > Largest - sum ? Largest : sum + term;
  }

  static TCapacity
  EstimateMedianCapacity(const ArcList<TStored> & arcs)
  {
    std::vector<TStored> samples{ 0 };
    for (std::size_t i = 0; i < arcs.size(); i += 1 + 2 * (arcs.size() / 2048))
    {
      samples.push_back(std::max(arcs[i].capacity, arcs[i].reverseCapacity));
    }
    const auto median = samples.begin() + samples.size() / 2;
    std::nth_element(samples.begin(), median, samples.end());
    return *median;
  }

  /** Lists and sums the arcs at the terminals, and counts the others. */
  void
  SortArcs(const ArcList<TStored> & arcs)
  {
    m_SourceArcs.reserve(std::min(m_NumberOfNodes, arcs.size()));
    m_SinkArcs.reserve(std::min(m_NumberOfNodes, arcs.size()));
    for (std::size_t i = 0; i < arcs.size(); ++i)
    {
      const Arc & arc = arcs[i];
      if (IsInner(arc))
      {
        m_Graph.CountEdge(arc.from, arc.to);
      }
      else if (arc.from != arc.to)
      {
        const bool atSource = IsAtSource(arc);
        const bool forward = atSource ? arc.from == m_Source : arc.to == m_Sink;
        auto &     list = atSource ? m_SourceArcs : m_SinkArcs;
        m_Places[i] = static_cast<std::uint32_t>(list.size());
        TerminalArc & added = list.emplace_back();
        added.node = forward == atSource ? arc.to : arc.from;
        added.amount = forward ? arc.capacity : arc.reverseCapacity;
        AddSaturating(atSource ? m_Graph.Supply(added.node) : m_Graph.Demand(added.node), added.amount);
      }
    }
    m_Graph.Demand(m_Sink) = Largest;
  }

  void
  AddInnerArcs(const ArcList<TStored> & arcs)
  {
    for (std::size_t i = 0; i < arcs.size(); ++i)
    {
      if (const Arc & arc = arcs[i]; IsInner(arc))
      {
        m_Places[i] = m_Graph.AddEdge(arc.from, arc.to, arc.capacity, arc.reverseCapacity);
      }
    }
  }

  void
  SearchWideArcsFirst(const Context & context)
  {
    BoykovKolmogorov<Graph> solver(m_Graph, 0, m_NumberOfNodes, 0, context);
    for (std::size_t p = 0; p < m_NumberOfNodes; ++p)
    {
      if (std::exchange(m_Graph[p].active, false) && m_Graph[p].tree != NoTree)
      {
        solver.Activate(p);
      }
    }
    solver.Run();
    solver.RunDownToNarrowArcs();
  }

  /** A node's arcs with at least one terminal are saturated. Those with the other share out its throughput. */
  void
  UnfoldTerminals()
  {
    const auto share = [this](TerminalArc & arc) {
      TCapacity & rest = m_Graph.Throughput(arc.node);
      arc.amount = static_cast<TStored>(std::min<TCapacity>(rest, arc.amount));
      rest -= arc.amount;
    };
    for (TerminalArc & arc : m_SourceArcs)
    {
      if (m_Graph[arc.node].excess > 0)
      {
        share(arc);
      }
      AddSaturating(m_Value, arc.amount);
    }
    if (m_Value == Largest)
    {
      throw std::overflow_error("the maximum flow is too large for the type of the capacities");
    }
    for (TerminalArc & arc : m_SinkArcs)
    {
      if (m_Graph[arc.node].excess < 0)
      {
        share(arc);
      }
    }
  }

  std::size_t                m_NumberOfNodes;
  std::size_t                m_Source;
  std::size_t                m_Sink;
  Graph                      m_Graph;
  LargeBuffer<TerminalArc>   m_SourceArcs;
  LargeBuffer<TerminalArc>   m_SinkArcs;
  LargeBuffer<std::uint32_t> m_Places; // Of each arc, in the graph or in one of those two lists.
  TCapacity                  m_Value = 0;
};
} // namespace topoflow::detail

#endif
