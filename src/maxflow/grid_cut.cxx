// SPDX-License-Identifier: Apache-2.0
#include "maxflow/grid_cut.h"

#include "maxflow/boykov_kolmogorov.h"
#include "maxflow/flow_balancer.h"
#include "maxflow/grid_graph.h"

#include <atomic>
#include <cstring>

namespace topoflow::detail
{
class GridCut::Engine
{
public:
  virtual ~Engine() = default;
  virtual const Capacities &
  GetCapacities() const = 0;
  virtual const Tree *
  GetTrees() const = 0;
  virtual void
  SolveFromScratch(const GridEnergy & energy, const Context & context) = 0;
  virtual void
  SolveAgain(const GridEnergy & energy, const Context & context) = 0;
};

namespace
{
constexpr std::size_t Grain = 1 << 18;

const std::uint8_t *
FindNonZero(const std::uint8_t * at, const std::uint8_t * end)
{
  constexpr std::array<std::uint8_t, 8> Zeros{};
  while (end - at >= 8 && std::memcmp(at, Zeros.data(), Zeros.size()) == 0)
  {
    at += Zeros.size();
  }
  return std::find_if(at, end, [](std::uint8_t value) { return value != 0; });
}

/** Solves slabs apart, then joins neighbours pair by pair and goes on from their flows and trees (Liu and Sun,
 * "Parallel graph-cuts by adaptive bottom-up merging", 2010). */
template <typename TGraph>
class SlabEngine final : public GridCut::Engine
{
  using Solver = BoykovKolmogorov<TGraph>;
  using Arc = typename TGraph::Arc;
  using NodeList = std::vector<std::uint32_t>;

public:
  SlabEngine(const GridEnergy & energy, const Context & context)
    : m_Graph(energy, context)
    , m_Terminals(energy.grid.GetNumberOfVoxels())
    , m_Width(energy.grid.size[0])
    , m_Rows(energy.grid.GetNumberOfRows())
  {}

  const Capacities &
  GetCapacities() const override
  {
    return m_Graph.GetCapacities();
  }

  const Tree *
  GetTrees() const override
  {
    return m_Graph.GetTrees();
  }

  void
  SolveFromScratch(const GridEnergy & energy, const Context & context) override
  {
    context.ParallelRanges(m_Terminals.size(), Grain, [&](std::size_t begin, std::size_t end) {
      GetCapacities().GetTerminals(energy, begin, end - begin, &m_Terminals[begin]);
    });
    const std::vector<Slab> slabs = SplitIntoSlabs(energy.grid, context.GetNumberOfThreads());
    FlowBalancer            balancer(energy, GetCapacities(), m_Graph.GetMemory(), sizeof(typename TGraph::Node));
    const bool              balanced = balancer.Run(m_Terminals.data(), slabs, context.Stage(0.0, 0.4));
    m_HasDeepTrees = !balanced || balancer.HasGivenUp();
    m_Graph.SetThreshold(balanced ? 0 : Solver::ChooseThreshold(GetCapacities().GetLargestEdge()));

    context.ParallelFor(slabs.size(), [&](std::size_t i) {
      RowBuilder builder(energy, GetCapacities(), slabs[i], m_Graph.GetThreshold());
      for (std::size_t row = slabs[i].beginRow; row < slabs[i].endRow; ++row)
      {
        if (balanced)
        {
          balancer.GetFlows(row, builder.GetFlows(row));
        }
        m_Graph.InitializeRow(row, builder.Build(row, &m_Terminals[row * m_Width]));
        PollAtRow(row, context);
      }
    });
    SolveSlabs(slabs, context.Stage(0.6, balanced ? 1.0 : 0.7), [&](std::size_t i, Solver & solver) {
      ForEachSeamNode(slabs[i], 0, slabs[i].beginRow, [this](std::size_t p, std::uint32_t arcs) {
        TGraph::ForEachOf(arcs, [&](Arc arc) { m_Graph.ReceiveFlow(p, arc); });
      });
      std::vector<std::uint8_t> scratch(m_Width);
      for (std::size_t row = slabs[i].beginRow; row < slabs[i].endRow; ++row)
      {
        ActivateFrontier(row, slabs[i], scratch.data(), solver);
        PollAtRow(row, context);
      }
    });
    AdmitNarrowArcs(slabs, context.Stage(0.7, 1.0));
    m_HasDeepTrees = false;
  }

  void
  SolveAgain(const GridEnergy & energy, const Context & context) override
  {
    const NodeList unsettled = UpdateTerminals(energy, context);
    // Splitting cuts the trees along every seam, which only a large change repays.
    const std::size_t       seams = 2 * unsettled.size() / (GetRowsPerLayer(energy.grid) * m_Width);
    const std::size_t       count = std::min<std::size_t>(context.GetNumberOfThreads(), seams + 1);
    const std::vector<Slab> slabs = SplitIntoSlabs(energy.grid, count, unsettled);
    SolveSlabs(slabs, context, [&](std::size_t i, Solver & solver) {
      const auto find = [&](std::size_t row) {
        return std::lower_bound(unsettled.begin(), unsettled.end(), row * m_Width);
      };
      NodeList nodes(find(slabs[i].beginRow), find(slabs[i].endRow));
      Detach(slabs[i], nodes);
      solver.Repair(std::move(nodes));
    });
  }

private:
  static void
  PollAtRow(std::size_t row, const Context & context)
  {
    if (constexpr std::size_t Interval = 256; row % Interval == 0)
    {
      context.Poll();
    }
  }

  /** Each stage is solved in slabs too, and leaves their joins little to do. */
  void
  AdmitNarrowArcs(const std::vector<Slab> & slabs, Context context)
  {
    for (int stage = 1; m_Graph.GetThreshold() > 0; ++stage, context = context.Stage(0.5, 1.0))
    {
      m_Graph.SetThreshold(Solver::GetNextThreshold(m_Graph.GetThreshold(), stage));
      SolveSlabs(slabs, context.Stage(0.0, 0.5), [&](std::size_t i, Solver & solver) {
        NodeList orphans;
        Detach(slabs[i], orphans);
        for (std::size_t row = slabs[i].beginRow; row < slabs[i].endRow; ++row)
        {
          const std::uint32_t arcs = m_Graph.GetArcsToRows(row, slabs[i].beginRow, slabs[i].endRow);
          m_Graph.Admit(row, arcs, [&](std::size_t p) { solver.Activate(p); });
          PollAtRow(row, context);
        }
        solver.Repair(std::move(orphans));
      });
    }
    context.ReportProgress(1.0);
  }

  /** Solves each slab, after `prepare(index, solver)` has woken its nodes, and then joins them all. */
  template <typename TPrepare>
  void
  SolveSlabs(std::vector<Slab> slabs, const Context & context, TPrepare prepare)
  {
    std::vector<std::uint32_t> times(slabs.size(), m_Time);
    std::atomic<std::size_t>   done{ 0 };
    const auto                 solve = [&](std::size_t i, auto wake) {
      Solver solver(m_Graph, slabs[i].beginRow * m_Width, slabs[i].endRow * m_Width, times[i], context);
      if (m_HasDeepTrees)
      {
        solver.AdoptNearby();
      }
      wake(solver);
      solver.Run();
      times[i] = solver.GetTime();
      context.ReportProgress(static_cast<double>(++done) / static_cast<double>(2 * slabs.size() - 1));
    };
    context.ParallelFor(slabs.size(), [&](std::size_t i) { solve(i, [&](Solver & solver) { prepare(i, solver); }); });
    for (std::size_t stride = 1; stride < slabs.size(); stride *= 2)
    {
      context.ParallelFor((slabs.size() + stride - 1) / (2 * stride), [&](std::size_t pair) {
        const std::size_t i = 2 * pair * stride;
        const Slab        first = slabs[i];
        const Slab        second = slabs[i + stride];
        slabs[i].endRow = second.endRow;
        times[i] = std::max(times[i], times[i + stride]);
        solve(i, [&](Solver & solver) {
          Join(first, second, solver);
          Join(second, first, solver);
        });
      });
    }
    m_Time = times[0];
  }

  /** Calls `visit(p, arcs)` for each node of the slab that has arcs to rows `begin` to `end` - 1, next to the slab. */
  template <typename TVisitor>
  void
  ForEachSeamNode(const Slab & slab, std::size_t begin, std::size_t end, TVisitor visit)
  {
    const std::size_t depth = GetSeamDepth(m_Graph.GetGrid(), slab);
    const std::size_t firstRow = begin < slab.beginRow ? slab.beginRow : slab.endRow - depth;
    for (std::size_t row = firstRow; row < firstRow + depth && begin < end; ++row)
    {
      const std::uint32_t arcs = m_Graph.GetArcsToRows(row, begin, end);
      for (std::size_t x = 0; x < m_Width; ++x)
      {
        visit(row * m_Width + x, m_Graph.ClipToRow(arcs, x));
      }
    }
  }

  /** Reveals the arcs from one slab to the other, and wakes the nodes that face another tree. */
  void
  Join(const Slab & slab, const Slab & other, Solver & solver)
  {
    const Tree * trees = GetTrees();
    ForEachSeamNode(slab, other.beginRow, other.endRow, [&](std::size_t p, std::uint32_t arcs) {
      TGraph::ForEachOf(arcs, [&](Arc arc) {
        m_Graph.Reveal(p, arc);
        if (trees[p] != NoTree && trees[p] != trees[m_Graph.GetHead(p, arc)])
        {
          solver.Activate(p);
        }
      });
    });
  }

  /** Hides the arcs that leave the slab, and lists as orphans the nodes whose parents are beyond them. */
  void
  Detach(const Slab & slab, NodeList & orphans)
  {
    const auto detach = [&](std::size_t p, std::uint32_t arcs) {
      m_Graph.Hide(p, arcs);
      if (m_Graph[p].tree != NoTree && ((arcs >> m_Graph[p].parent) & 1U) != 0)
      {
        m_Graph[p].parent = TGraph::Orphan;
        orphans.push_back(static_cast<std::uint32_t>(p));
      }
    };
    ForEachSeamNode(slab, 0, slab.beginRow, detach);
    ForEachSeamNode(slab, slab.endRow, m_Rows, detach);
  }

  /** Wakes the nodes of a row that have a neighbour outside their tree. All the others start passive. */
  void
  ActivateFrontier(std::size_t row, const Slab & slab, std::uint8_t * differs, Solver & solver)
  {
    const Tree * trees = GetTrees() + row * m_Width;
    const auto   width = static_cast<std::ptrdiff_t>(m_Width);
    std::fill_n(differs, width, 0);
    TGraph::ForEachOf(m_Graph.GetArcsToRows(row, slab.beginRow, slab.endRow), [=](Arc arc) {
      const std::ptrdiff_t dx = m_Graph.GetStep(arc)[0];
      const std::ptrdiff_t offset = m_Graph.GetGrid().ToIndex(m_Graph.GetStep(arc));
      const std::ptrdiff_t end = std::min(width, width - dx);
      for (std::ptrdiff_t x = std::max<std::ptrdiff_t>(0, -dx); x < end; ++x)
      {
        differs[x] |= trees[x] & ~trees[x + offset];
      }
    });
    for (const std::uint8_t *at = differs, *end = differs + width; (at = FindNonZero(at, end)) != end; ++at)
    {
      solver.Activate(row * m_Width + (at - differs));
    }
  }

  /** Adds the change in each terminal capacity to the node's excess, and lists in order the nodes that this unsettles.
   */
  NodeList
  UpdateTerminals(const GridEnergy & energy, const Context & context)
  {
    std::vector<NodeList> parts(m_Terminals.size() / Grain + 1);
    context.ParallelRanges(m_Terminals.size(), Grain, [&](std::size_t begin, std::size_t end) {
      parts[begin / Grain] = UpdateTerminals(energy, begin, end);
    });
    NodeList unsettled;
    for (const NodeList & part : parts)
    {
      unsettled.insert(unsettled.end(), part.begin(), part.end());
    }
    return unsettled;
  }

  NodeList
  UpdateTerminals(const GridEnergy & energy, std::size_t begin, std::size_t end)
  {
    constexpr std::size_t                  Stretch = 512;
    constexpr std::size_t                  Block = 16;
    std::array<Capacities::Value, Stretch> terminals{};
    std::array<std::uint32_t, Stretch>     found{};
    NodeList                               unsettled;
    for (std::size_t first = begin; first < end; first += Stretch)
    {
      const std::size_t count = std::min(Stretch, end - first);
      GetCapacities().GetTerminals(energy, first, count, terminals.data());
      Capacities::Value * const applied = &m_Terminals[first];
      if (std::memcmp(terminals.data(), applied, count * sizeof(*applied)) == 0)
      {
        continue;
      }
      auto * const    nodes = &m_Graph[first];
      std::uint32_t * next = found.data();
      for (std::size_t block = 0; block < count; block += Block)
      {
        const std::size_t blockEnd = std::min(block + Block, count);
        if (blockEnd == block + Block && std::memcmp(&terminals[block], applied + block, Block * sizeof(*applied)) == 0)
        {
          continue;
        }
        // Only roots have an excess, so a node stays settled if that keeps its sign. Branches would be mispredicted.
        for (std::size_t i = block; i < blockEnd; ++i)
        {
          const std::int64_t before = nodes[i].excess;
          const std::int64_t after = nodes[i].excess += terminals[i] - applied[i];
          *next = static_cast<std::uint32_t>(first + i);
          next += static_cast<int>(before != after) & static_cast<int>(before * after <= 0);
        }
      }
      std::copy_n(terminals.begin(), count, applied);
      unsettled.insert(unsettled.end(), found.data(), next);
    }
    return unsettled;
  }

  TGraph                         m_Graph;
  LargeBuffer<Capacities::Value> m_Terminals;
  std::size_t                    m_Width;
  std::size_t                    m_Rows;
  std::uint32_t                  m_Time = 0;
  bool                           m_HasDeepTrees = false;
};
} // namespace

GridCut::GridCut() = default;
GridCut::~GridCut() = default;
GridCut::GridCut(GridCut &&) noexcept = default;
GridCut &
GridCut::operator=(GridCut &&) noexcept = default;

void
GridCut::Solve(const GridEnergy & energy, const Context & context, std::uint8_t * mask)
{
  if (energy.grid.GetNumberOfVoxels() == 0)
  {
    return;
  }
  // An exception leaves the trees half repaired, so the engine is kept only on success.
  std::unique_ptr<Engine> engine = std::move(m_Engine);
  if (engine != nullptr && engine->GetCapacities().HasEdgesOf(energy, context))
  {
    engine->SolveAgain(energy, context);
  }
  else
  {
    engine.reset();
    engine = DispatchGridGraph(energy.edges.size(), [&](auto graph) -> std::unique_ptr<Engine> {
      return std::make_unique<SlabEngine<typename decltype(graph)::Type>>(energy, context);
    });
    engine->SolveFromScratch(energy, context);
  }
  const Tree * trees = engine->GetTrees();
  context.ParallelRanges(energy.grid.GetNumberOfVoxels(), Grain, [=](std::size_t begin, std::size_t end) {
    std::transform(trees + begin, trees + end, mask + begin, [](Tree tree) { return tree == SourceTree ? 1 : 0; });
  });
  m_Engine = std::move(engine);
}

void
GridCut::Release()
{
  m_Engine.reset();
}

std::size_t
GridCut::GetBytesPerVoxel(std::size_t numberOfEdges, bool hasBoundaryFactor)
{
  const std::size_t node =
    DispatchGridGraph(numberOfEdges, [](auto graph) { return sizeof(typename decltype(graph)::Type::Node); });
  return node + sizeof(Tree) + sizeof(Capacities::Value) + (hasBoundaryFactor ? sizeof(float) : 0);
}
} // namespace topoflow::detail
