// SPDX-License-Identifier: Apache-2.0
#include "topology/four_tree_cut.h"

#include "maxflow/grid_graph.h"

#include <cmath>
#include <map>
#include <queue>

namespace topoflow::detail
{
namespace
{
using Distance = std::uint16_t;
constexpr Distance OnBoundary = 1;

/** The L1 distance from each voxel to the nearest one of the other phase, by a sweep each way along each axis. */
std::vector<Distance>
MeasureDistances(const Grid & grid, const std::vector<std::uint8_t> & isForeground, const Context & context)
{
  std::vector<Distance> distances(isForeground.size(), std::numeric_limits<Distance>::max() - 1);
  const auto            relax = [&](std::size_t p, std::size_t q) {
    distances[p] = isForeground[p] != isForeground[q] ? OnBoundary : std::min<Distance>(distances[p], distances[q] + 1);
  };
  std::size_t stride = 1;
  for (const std::size_t size : grid.size)
  {
    for (std::size_t first = 0; first < distances.size(); first += stride * size)
    {
      for (std::size_t p = first + stride; p < first + stride * size; ++p)
      {
        relax(p, p - stride);
      }
      for (std::size_t p = first + stride * (size - 1); p-- > first;)
      {
        relax(p, p + stride);
      }
    }
    stride *= size;
    context.Poll();
  }
  return distances;
}

template <typename TGraph>
class FourTrees : public SearchTrees<TGraph, FourTrees<TGraph>>
{
  using Base = SearchTrees<TGraph, FourTrees>;
  using Base::m_Graph;
  using typename Base::Arc;

public:
  FourTrees(TGraph & graph, const GridEnergy & energy, LabelField & labels)
    : Base(graph, 0, energy.grid.GetNumberOfVoxels(), 0)
    , m_Energy(energy)
    , m_Labels(labels)
    , m_IsForeground(energy.grid.GetNumberOfVoxels())
  {}

  void
  Run(const Context & context)
  {
    Initialize(context);
    for (std::size_t visits = 0; !m_Active.empty(); ++visits)
    {
      const auto        nearest = m_Active.begin();
      const std::size_t p = nearest->second.front();
      nearest->second.pop();
      if (nearest->second.empty())
      {
        m_Active.erase(nearest);
      }
      const auto & node = m_Graph[p];
      while (node.active && node.tree != NoTree && (node.tree == SourceTree ? Grow<SourceTree>(p) : Grow<SinkTree>(p)))
      {}
      m_Graph[p].active = false;
      if (constexpr std::size_t PollingInterval = 1024; visits % PollingInterval == 0)
      {
        context.ReportProgress(static_cast<double>(visits) / static_cast<double>(visits + m_Distances.size()));
      }
    }
  }

  void
  Activate(std::size_t p)
  {
    if (!m_Graph[p].active)
    {
      m_Graph[p].active = true;
      m_Active[m_Distances[p]].push(static_cast<std::uint32_t>(p));
    }
  }

  bool
  MayAdopt(std::size_t parent, std::size_t orphan) const
  {
    return m_IsForeground[parent] == m_IsForeground[orphan];
  }

private:
  void
  Initialize(const Context & context)
  {
    const Grid &                   grid = m_Energy.grid;
    const std::size_t              width = grid.size[0];
    std::vector<Capacities::Value> terminals(width);
    RowBuilder                     builder(m_Energy, m_Graph.GetCapacities(), { 0, grid.GetNumberOfRows() });
    for (std::size_t row = 0; row < grid.GetNumberOfRows(); ++row)
    {
      m_Graph.GetCapacities().GetTerminals(m_Energy, row * width, width, terminals.data());
      m_Graph.InitializeRow(row, builder.Build(row, terminals.data()));
      const Site start = m_Labels.GetLattice().GetRowStart(row);
      for (Site x = 0; x < width; ++x)
      {
        m_IsForeground[row * width + x] = m_Labels.GetLabel(start + x) != 0 ? 1 : 0;
      }
      context.Poll();
    }
    m_Distances = MeasureDistances(grid, m_IsForeground, context);
    for (std::size_t p = 0; p < m_Distances.size(); ++p)
    {
      if (m_Graph[p].tree != NoTree)
      {
        Activate(p);
      }
    }
  }

  /** Gives `q` the label of `p`, if `q` is simple and not bound to its side, and puts it at the front of the growth. */
  bool
  TryToRelabel(std::size_t q, std::size_t p)
  {
    const Lattice & lattice = m_Labels.GetLattice();
    const Label     label = m_Labels.GetLabel(lattice.ToSite(p));
    const Site      site = lattice.ToSite(q);
    if (IsBound(q) || !m_Labels.CanFlip(site, label))
    {
      return false;
    }
    m_Labels.Flip(site, label);
    m_IsForeground[q] = m_IsForeground[p];
    m_Distances[q] = OnBoundary;
    m_Graph[q].active = false; // An entry at its former distance goes stale.
    Activate(q);
    return true;
  }

  bool
  IsBound(std::size_t q) const
  {
    if (m_Energy.constraints != nullptr && m_Energy.constraints[q] != Constraint::Free)
    {
      return (m_Energy.constraints[q] == Constraint::Foreground) == (m_IsForeground[q] != 0);
    }
    return !std::isfinite(m_Energy.cost[q]) && (m_Energy.cost[q] < 0.0F) == (m_IsForeground[q] != 0);
  }

  /** The three cases of section 3.2. Returns true after an augmentation. */
  template <Tree VTree>
  bool
  Grow(std::size_t p)
  {
    return m_Graph.template FindOpenArc<ChildWay<VTree>>(p, [&](Arc arc, std::size_t q) {
      const bool sameLabel = m_IsForeground[q] == m_IsForeground[p];
      if (m_Graph[q].tree == NoTree)
      {
        if (sameLabel || TryToRelabel(q, p))
        {
          m_Graph.SetTree(q, VTree);
          this->Attach(p, arc, q);
          Activate(q);
        }
        return false;
      }
      if (m_Graph[q].tree != VTree)
      {
        this->template AugmentFrom<VTree>(p, arc);
        return true;
      }
      if (!sameLabel && (m_IsForeground[q] != 0) != (VTree == SourceTree))
      {
        TryToRelabel(q, p);
      }
      return false;
    });
  }

  const GridEnergy &                            m_Energy;
  LabelField &                                  m_Labels;
  std::vector<std::uint8_t>                     m_IsForeground;
  std::vector<Distance>                         m_Distances;
  std::map<Distance, std::queue<std::uint32_t>> m_Active;
};
} // namespace

void
SolveFourTreeCut(const GridEnergy & energy, LabelField & labels, const Context & context)
{
  DispatchGridGraph(energy.edges.size(), [&](auto tag) {
    using Graph = typename decltype(tag)::Type;
    Graph graph(energy, context);
    FourTrees<Graph>(graph, energy, labels).Run(context);
  });
}
} // namespace topoflow::detail
