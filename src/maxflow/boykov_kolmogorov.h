// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_boykov_kolmogorov_h
#define topoflow_maxflow_boykov_kolmogorov_h

#include "maxflow/poller.h"
#include "maxflow/search_trees.h"

#include <utility>

namespace topoflow::detail
{
/** Maximum flow by two search trees that are repaired after each augmentation, never rebuilt (see SearchTrees).
 *
 * A node of a tree is passive only if its tree cannot grow from it. Once none is active the flow is maximal, the source
 * tree is what the source still reaches, and the sink tree is what still reaches the sink. The worst case is
 * O(arcs · nodes² · flow); on images the time is close to linear. */
template <typename TGraph>
class BoykovKolmogorov : public SearchTrees<TGraph, BoykovKolmogorov<TGraph>>
{
  using Base = SearchTrees<TGraph, BoykovKolmogorov>;
  using Base::m_Graph;
  using Base::m_Orphans;
  using typename Base::Arc;
  using typename Base::Capacity;
  using typename Base::Node;
  friend Base;

public:
  BoykovKolmogorov(TGraph & graph, std::size_t begin, std::size_t end, std::uint32_t time, Context context)
    : Base(graph, begin, end, time)
    , m_Poller(std::move(context))
  {}

  /** Suits deep trees, in which most of the time would go on orphans' walks to their roots. Distances are then never
   * measured again, and only keep the nodes of a branch in order. Every stamp must be 0, and then stays so. */
  void
  AdoptNearby()
  {
    constexpr std::uint32_t Rise = 16; // It leaves room to put nodes between two others.
    this->m_Rise = Rise;
    m_Indifference = Rise;
  }

  void
  Activate(std::size_t p)
  {
    Node & node = m_Graph[p];
    if (!node.active)
    {
      node.active = true;
      m_Waiting.push_back(static_cast<std::uint32_t>(p));
    }
  }

  /** Grows from the active nodes, first come first served, until there is none. */
  void
  Run()
  {
    while (!m_Waiting.empty())
    {
      m_Growing.clear();
      m_Growing.swap(m_Waiting);
      for (const std::uint32_t & p : m_Growing)
      {
        this->LookAhead(m_Growing, p);
        Node & node = m_Graph[p];
        while (node.tree != NoTree && (node.tree == SourceTree ? Grow<SourceTree>(p) : Grow<SinkTree>(p)))
        {
          m_Poller.Tick();
        }
        node.active = false;
        m_Poller.Tick();
      }
    }
  }

  /** Where the search is to begin with wide arcs alone, the residual that makes an arc wide. */
  static Capacity
  ChooseThreshold(Capacity typicalCapacity)
  {
    return typicalCapacity / ScalingFactor;
  }

  /** A search that began with wide arcs alone admits narrower ones in stages, counted from 1 (Juan and Boykov,
   * "Capacity scaling for graph cuts in vision", 2007). Where roots are few and paths long, this saves most of the
   * augmentations. */
  static Capacity
  GetNextThreshold(Capacity threshold, int stage)
  {
    constexpr int Stages = 3;
    return stage < Stages ? threshold / ScalingFactor : 0;
  }

  /** Runs those stages, on a graph that has LowerThreshold(). */
  void
  RunDownToNarrowArcs()
  {
    for (int stage = 1; m_Graph.GetThreshold() > 0; ++stage)
    {
      m_Graph.LowerThreshold(GetNextThreshold(m_Graph.GetThreshold(), stage), [this](std::size_t p) {
        Activate(p);
        m_Poller.Tick();
      });
      Run();
    }
  }

  /** Restores the invariants after the listed nodes had their excess changed, or were marked as orphans.
   *
   * Kohli and Torr ("Dynamic graph cuts", 2007) move a node whose excess has the wrong sign to the other tree, which
   * costs an augmentation each. Here such excess first runs up the existing branches, merging as it goes. */
  void
  Repair(std::vector<std::uint32_t> unsettled)
  {
    constexpr int Rounds = 4;
    for (int round = 1; !unsettled.empty(); ++round)
    {
      PushTowardRoots(unsettled);
      std::sort(unsettled.begin(), unsettled.end());
      unsettled.erase(std::unique(unsettled.begin(), unsettled.end()), unsettled.end());
      for (const std::uint32_t p : unsettled)
      {
        if (m_Graph[p].parent != TGraph::Orphan)
        {
          continue;
        }
        if (round < Rounds || m_Graph[p].excess == 0)
        {
          m_Orphans.push_back(p);
        }
        else
        {
          m_Graph[p].tree == SourceTree ? this->template Free<SourceTree>(p) : this->template Free<SinkTree>(p);
        }
      }
      this->AdoptOrphans();
      const auto isSettled = [this](std::uint32_t p) { return m_Graph[p].excess == 0; };
      unsettled.erase(std::remove_if(unsettled.begin(), unsettled.end(), isSettled), unsettled.end());
    }
  }

private:
  static constexpr Capacity ScalingFactor = 16;

  template <Tree VTree>
  void
  Adopt(std::size_t p)
  {
    this->m_Rise == 1 ? Base::template Adopt<VTree>(p) : AdoptWithoutMeasuring<VTree>(p);
  }

  /** No node that is nearer than an orphan descends from it, so a neighbour's branch is followed only that far. An
   * orphan that would need a detour is freed, and its tree then grows back by a shorter way. */
  template <Tree VTree>
  void
  AdoptWithoutMeasuring(std::size_t p)
  {
    constexpr std::uint32_t LongestDetour = 2;
    const std::uint32_t     own = m_Graph[p].distance;
    std::uint32_t           bestDistance = own + LongestDetour * this->m_Rise + 1;
    std::uint32_t           bestSteps = 0;
    std::uint32_t           top = 0;
    Arc                     best = TGraph::Orphan;
    m_Graph.template FindOpenArc<ParentWay<VTree>>(p, [&](Arc arc, std::size_t q) {
      if (m_Graph[q].tree != VTree || m_Graph[q].distance >= bestDistance)
      {
        return false;
      }
      std::uint32_t steps = 0;
      for (; m_Graph[q].distance >= own && m_Graph[q].parent != TGraph::Terminal && m_Graph[q].parent != TGraph::Orphan;
           ++steps)
      {
        q = m_Graph.GetParent(q);
      }
      const std::uint32_t distance = Base::Saturate(m_Graph[q].distance + steps * this->m_Rise);
      if (m_Graph[q].parent != TGraph::Orphan && distance < bestDistance)
      {
        best = arc;
        bestDistance = distance;
        bestSteps = steps;
        top = m_Graph[q].distance;
      }
      return false;
    });
    if (best == TGraph::Orphan)
    {
      this->template Free<VTree>(p);
      return;
    }
    // The orphan and all below it keep their distances, and the nodes that were followed close up above it.
    std::size_t q = m_Graph.GetHead(p, best);
    m_Graph.SetParent(p, best, q);
    for (std::uint64_t step = bestSteps; step > 0; --step, q = m_Graph.GetParent(q))
    {
      m_Graph[q].distance = static_cast<typename Base::Distance>(top + (own - top) * step / (bestSteps + 1));
    }
  }

  /** Recruits the free neighbours of `p`. If it meets the other tree first, it augments and returns true. */
  template <Tree VTree>
  bool
  Grow(std::size_t p)
  {
    const Node & node = m_Graph[p];
    Arc          bridge{};
    const bool   met = m_Graph.template FindOpenArc<ChildWay<VTree>>(p, [&](Arc arc, std::size_t q) {
      const Node & neighbor = m_Graph[q];
      if (neighbor.tree == VTree)
      {
        if (neighbor.distance > node.distance + m_Indifference && neighbor.stamp <= node.stamp)
        {
          this->Attach(p, arc, q); // A shorter way to the terminal.
        }
        return false;
      }
      if (neighbor.tree == NoTree)
      {
        m_Graph.SetTree(q, VTree);
        this->Attach(p, arc, q);
        Activate(q);
        return false;
      }
      bridge = arc;
      return true;
    });
    if (met)
    {
      this->template AugmentFrom<VTree>(p, bridge);
    }
    return met;
  }

  /** Leaves in `nodes` those that it marked as orphans, and nowhere else an excess against the invariants. */
  void
  PushTowardRoots(std::vector<std::uint32_t> & nodes)
  {
    std::vector<std::uint32_t> orphans;
    std::vector<std::uint32_t> parents;
    for (; !nodes.empty(); nodes.swap(parents))
    {
      parents.clear();
      for (const std::uint32_t & p : nodes)
      {
        this->LookAhead(nodes, p);
        Node &     node = m_Graph[p];
        const Tree wanted = GetTreeOfExcess(node.excess);
        if (node.tree == NoTree)
        {
          if (wanted != NoTree)
          {
            m_Graph.SetTree(p, wanted);
            this->MakeRoot(node);
            Activate(p);
          }
        }
        else if (node.tree == wanted)
        {
          this->MakeRoot(node);
        }
        else if (node.parent == TGraph::Terminal || node.parent == TGraph::Orphan ||
                 (wanted == SinkTree && PushToParent<SourceTree>(p, parents)) ||
                 (wanted == SourceTree && PushToParent<SinkTree>(p, parents)))
        {
          node.parent = TGraph::Orphan;
          orphans.push_back(p);
        }
        m_Poller.Tick();
      }
    }
    nodes.swap(orphans);
  }

  /** Hands the excess of `p`, which has the other tree's sign, to its parent. Returns whether that saturated the arc.
   */
  template <Tree VTree>
  bool
  PushToParent(std::size_t p, std::vector<std::uint32_t> & parents)
  {
    constexpr Capacity Sign = VTree == SourceTree ? 1 : -1;
    const Arc          arc = m_Graph[p].parent;
    const std::size_t  q = m_Graph.GetHead(p, arc);
    const Capacity     amount =
      std::min(-Sign * m_Graph[p].excess, m_Graph.template GetResidual<ParentWay<VTree>>(p, arc, q));
    const bool wasListed = Sign * m_Graph[q].excess < 0;
    m_Graph[p].excess += Sign * amount;
    m_Graph[q].excess -= Sign * amount;
    if (!wasListed && Sign * m_Graph[q].excess <= 0)
    {
      parents.push_back(static_cast<std::uint32_t>(q));
    }
    return m_Graph.template Push<ParentWay<VTree>>(p, arc, q, amount);
  }

  /** A node moves to another parent only if that is nearer than itself by more than this. */
  std::uint32_t              m_Indifference = 0;
  Poller                     m_Poller;
  std::vector<std::uint32_t> m_Growing;
  std::vector<std::uint32_t> m_Waiting;
};
} // namespace topoflow::detail

#endif
