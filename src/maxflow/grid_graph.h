// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_grid_graph_h
#define topoflow_maxflow_grid_graph_h

#include "large_buffer.h"
#include "maxflow/row_builder.h"
#include "maxflow/search_trees.h"
#include "numerics.h"

#include <stdexcept>
#include <string>
#include <type_traits>

namespace topoflow::detail
{
/** The residual graph of a GridEnergy with up to VEdges kinds of edge: one record per voxel, in row-major order.
 *
 * Neighbours are implicit. Arc 2k takes the step of edge k, and arc 2k + 1 takes it backwards. An edge has the same
 * capacity both ways, so one signed flow, kept by its earlier voxel, gives both residuals. Each node also has a bit per
 * arc and way that says whether it is open. Searches read only those bits, and an arc that would leave the grid, or a
 * thread's share of it, simply has none. */
template <std::size_t VEdges>
class GridGraph
{
public:
  using Capacity = Capacities::Value;
  using Arc = std::uint32_t;
  using ArcSet = std::conditional_t<2 * VEdges <= 8, std::uint8_t, std::uint32_t>;

  static constexpr Arc           Terminal = 30;
  static constexpr Arc           Orphan = 31;
  static constexpr std::uint32_t LargestStamp = (1U << 24) - 1;

  struct Node
  {
    std::uint32_t                parent : 5;
    std::uint32_t                tree : 2;
    std::uint32_t                active : 1;
    std::uint32_t                stamp : 24;
    std::uint16_t                distance;
    std::array<ArcSet, 2>        open; // By Way.
    Capacity                     excess;
    std::array<Capacity, VEdges> flow;
  };

  /** Allocates the nodes, which InitializeRow() fills. */
  GridGraph(const GridEnergy & energy, const Context & context)
    : m_Grid(CheckSize(energy.grid))
    , m_Capacities(energy, context)
    , m_NumberOfArcs(static_cast<Arc>(2 * energy.edges.size()))
    , m_Nodes(m_Grid.GetNumberOfVoxels())
    , m_Trees(m_Grid.GetNumberOfVoxels())
  {
    for (Arc arc = 0; arc < m_NumberOfArcs; ++arc)
    {
      const Point & step = energy.edges[arc / 2].step;
      m_Steps.at(arc) = arc % 2 == 0 ? step : Subtract({}, step);
      m_Offsets[arc] = m_Grid.ToIndex(m_Steps[arc]);
    }
  }

  const Grid &
  GetGrid() const
  {
    return m_Grid;
  }

  const Capacities &
  GetCapacities() const
  {
    return m_Capacities;
  }

  /** Each node's Tree again, as an image that can be scanned with vector instructions. */
  const Tree *
  GetTrees() const
  {
    return m_Trees.data();
  }

  Node &
  operator[](std::size_t p)
  {
    return m_Nodes[p];
  }

  /** Starts to load a node that will soon be visited, and its neighbours along the first three edges. */
  void
  Prefetch([[maybe_unused]] std::size_t p) const
  {
#ifdef __GNUC__
    for (Arc arc = 0; arc < 2 * 3; ++arc)
    {
      __builtin_prefetch(&m_Nodes[std::min(GetHead(p, arc), m_Nodes.size() - 1)]);
    }
#endif
  }

  void
  SetTree(std::size_t p, Tree tree)
  {
    m_Nodes[p].tree = tree;
    m_Trees[p] = tree;
  }

  void
  SetParent(std::size_t p, Arc arc, std::size_t /*head*/)
  {
    m_Nodes[p].parent = arc;
  }

  std::size_t
  GetParent(std::size_t p) const
  {
    return GetHead(p, m_Nodes[p].parent);
  }

  std::size_t
  GetHead(std::size_t p, Arc arc) const
  {
    return p + m_Offsets[arc];
  }

  static Arc
  GetReverse(Arc arc)
  {
    return arc ^ 1U;
  }

  const Point &
  GetStep(Arc arc) const
  {
    return m_Steps[arc];
  }

  template <Way VWay>
  bool
  IsOpen(std::size_t p, Arc arc) const
  {
    return ((m_Nodes[p].open[VWay] >> arc) & 1U) != 0;
  }

  /** Calls `isWanted(arc, head)` for the open arcs of `p` until it returns true, and returns whether it did. */
  template <Way VWay, typename TPredicate>
  bool
  FindOpenArc(std::size_t p, TPredicate isWanted) const
  {
    for (std::uint32_t arcs = m_Nodes[p].open[VWay]; arcs != 0; arcs &= arcs - 1)
    {
      const Arc arc = FindLowestBit(arcs);
      if (isWanted(arc, GetHead(p, arc)))
      {
        return true;
      }
    }
    return false;
  }

  /** Calls `visit(arc, head)` for the arcs of `p` that are open either way. */
  template <typename TVisitor>
  void
  ForEachArc(std::size_t p, TVisitor visit) const
  {
    ForEachOf(m_Nodes[p].open[Outward] | m_Nodes[p].open[Inward], [&](Arc arc) { visit(arc, GetHead(p, arc)); });
  }

  template <typename TVisitor>
  static void
  ForEachOf(std::uint32_t arcs, TVisitor visit)
  {
    for (; arcs != 0; arcs &= arcs - 1)
    {
      visit(FindLowestBit(arcs));
    }
  }

  /** What may still flow the given way along `arc`, which leads from `p` to `q`. */
  template <Way VWay>
  Capacity
  GetResidual(std::size_t p, Arc arc, std::size_t q) const
  {
    return m_Capacities.GetEdge(arc / 2, p, q) - GetSign<VWay>(arc) * m_Nodes[std::min(p, q)].flow[arc / 2];
  }

  /** Sends a positive amount the given way along `arc`, and returns whether that closed it. */
  template <Way VWay>
  bool
  Push(std::size_t p, Arc arc, std::size_t q, Capacity amount)
  {
    const Capacity capacity = m_Capacities.GetEdge(arc / 2, p, q);
    const Capacity flow = GetSign<VWay>(arc) * (m_Nodes[std::min(p, q)].flow[arc / 2] += GetSign<VWay>(arc) * amount);
    const bool     saturated = capacity - flow <= m_Threshold;
    if (capacity + flow > m_Threshold)
    {
      m_Nodes[p].open[1 - VWay] |= ToSet(arc);
      m_Nodes[q].open[VWay] |= ToSet(GetReverse(arc));
    }
    if (saturated)
    {
      m_Nodes[p].open[VWay] &= ~ToSet(arc);
      m_Nodes[q].open[1 - VWay] &= ~ToSet(GetReverse(arc));
    }
    return saturated;
  }

  /** Takes an amount, negative for the sink, out of a root's excess. */
  void
  Drain(std::size_t p, Capacity amount)
  {
    m_Nodes[p].excess -= amount;
  }

  /** The arcs that lead from `row` to one of the rows `begin` to `end` - 1. */
  std::uint32_t
  GetArcsToRows(std::size_t row, std::size_t begin, std::size_t end) const
  {
    const Point   start = m_Grid.ToPoint(row * m_Grid.size[0]);
    std::uint32_t arcs = 0;
    for (Arc arc = 0; arc < m_NumberOfArcs; ++arc)
    {
      const RowSpan span = GetRowSpan(m_Grid, start, m_Steps[arc]);
      arcs |= span.count > 0 && span.targetRow >= begin && span.targetRow < end ? 1U << arc : 0U;
    }
    return arcs;
  }

  /** Those of a row's arcs that do not run off its ends from column `x`. */
  std::uint32_t
  ClipToRow(std::uint32_t arcs, std::size_t x) const
  {
    constexpr std::size_t LongestStep = 2;
    if (x < LongestStep || x + LongestStep >= m_Grid.size[0])
    {
      ForEachOf(arcs, [&](Arc arc) { arcs &= x + m_Steps[arc][0] < m_Grid.size[0] ? ~0U : ~(1U << arc); });
    }
    return arcs;
  }

  /** The memory of the nodes, which is free for other use until their row is initialised. */
  void *
  GetMemory()
  {
    return m_Nodes.data();
  }

  /** Each node that has an excess becomes a root. */
  void
  InitializeRow(std::size_t row, const InitialRow initial)
  {
    const std::size_t width = m_Grid.size[0];
    const std::size_t lastKind = m_NumberOfArcs / 2 - 1;
    Node * const      nodes = &m_Nodes[row * width];
    Tree * const      trees = &m_Trees[row * width];
    std::transform(
      initial.excesses, initial.excesses + width, trees, [](Capacity excess) { return GetTreeOfExcess(excess); });
    for (std::size_t x = 0; x < width; ++x)
    {
      const std::array open{ static_cast<ArcSet>(initial.open[Outward][x]),
                             static_cast<ArcSet>(initial.open[Inward][x]) };
      Node &           node = *::new (nodes + x) Node;
      node.parent = Terminal;
      node.tree = trees[x];
      node.active = false;
      node.stamp = 0;
      node.distance = 1;
      node.open = open;
      node.excess = initial.excesses[x];
      for (std::size_t kind = 0; kind < VEdges; ++kind)
      {
        node.flow[kind] = initial.flows[std::min(kind, lastKind) * width + x];
      }
    }
  }

  /** Adds to a freshly initialised node the flow that reaches it by an arc that its row was not given. */
  void
  ReceiveFlow(std::size_t p, Arc backward)
  {
    m_Nodes[p].excess += m_Nodes[GetHead(p, backward)].flow[backward / 2];
    SetTree(p, GetTreeOfExcess(m_Nodes[p].excess));
  }

  /** Hides arcs of `p` from the searches that start at `p`. Their flow stays. */
  void
  Hide(std::size_t p, std::uint32_t arcs)
  {
    m_Nodes[p].open[Outward] &= ~arcs;
    m_Nodes[p].open[Inward] &= ~arcs;
  }

  /** Undoes Hide() for one arc. */
  void
  Reveal(std::size_t p, Arc arc)
  {
    const std::size_t q = GetHead(p, arc);
    m_Nodes[p].open[Outward] |= GetResidual<Outward>(p, arc, q) > m_Threshold ? ToSet(arc) : 0;
    m_Nodes[p].open[Inward] |= GetResidual<Inward>(p, arc, q) > m_Threshold ? ToSet(arc) : 0;
  }

  /** The residual that an arc must exceed to be open. Set it before the rows are initialised, or Admit() them. */
  void
  SetThreshold(Capacity threshold)
  {
    m_Threshold = threshold;
  }

  Capacity
  GetThreshold() const
  {
    return m_Threshold;
  }

  /** After the threshold has fallen, opens a row's `arcs` anew, and calls `wake(p)` for each node that gains one. */
  template <typename TWake>
  void
  Admit(std::size_t row, std::uint32_t arcs, TWake wake)
  {
    for (std::size_t x = 0, p = row * m_Grid.size[0]; x < m_Grid.size[0]; ++x, ++p)
    {
      const std::array before = m_Nodes[p].open;
      ForEachOf(ClipToRow(arcs, x) & ~(before[Outward] & before[Inward]), [&](Arc arc) { Reveal(p, arc); });
      if (m_Nodes[p].open[Outward] != before[Outward] || m_Nodes[p].open[Inward] != before[Inward])
      {
        wake(p);
      }
    }
  }

private:
  static Grid
  CheckSize(const Grid & grid)
  {
    if (grid.GetNumberOfVoxels() > std::numeric_limits<std::uint32_t>::max())
    {
      throw std::invalid_argument("one cut takes fewer than 2^32 voxels, but this one has " +
                                  std::to_string(grid.GetNumberOfVoxels()));
    }
    return grid;
  }

  static ArcSet
  ToSet(Arc arc)
  {
    return static_cast<ArcSet>(1U << arc);
  }

  /** 1 if flow that runs the given way along `arc` runs from the earlier voxel to the later, else -1. */
  template <Way VWay>
  static Capacity
  GetSign(Arc arc)
  {
    return 1 - 2 * static_cast<Capacity>((arc ^ VWay) & 1U);
  }

  Grid                                   m_Grid;
  Capacities                             m_Capacities;
  Arc                                    m_NumberOfArcs;
  std::array<Point, 2 * VEdges>          m_Steps{};
  std::array<std::ptrdiff_t, 2 * VEdges> m_Offsets{};
  Capacity                               m_Threshold = 0;
  LargeBuffer<Node>                      m_Nodes;
  LargeBuffer<Tree>                      m_Trees;
};

template <typename T>
struct TypeTag
{
  using Type = T;
};

/** Calls `use(TypeTag<Graph>())` with the smallest of the compiled graphs that holds this many kinds of edge. */
template <typename TUser>
auto
DispatchGridGraph(std::size_t numberOfEdges, TUser use)
{
  if (numberOfEdges <= 3)
  {
    return use(TypeTag<GridGraph<3>>());
  }
  if (numberOfEdges <= 4)
  {
    return use(TypeTag<GridGraph<4>>());
  }
  if (numberOfEdges <= 9)
  {
    return use(TypeTag<GridGraph<9>>());
  }
  return use(TypeTag<GridGraph<Capacities::MaximumNumberOfEdges>>());
}
} // namespace topoflow::detail

#endif
