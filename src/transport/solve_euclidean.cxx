// SPDX-License-Identifier: Apache-2.0
// Transport at the Euclidean distance, rounded up. That keeps the triangle inequality, so the mass that both images
// have at a voxel may stay there, and only their difference moves.
//
// The network simplex method starts from the arcs under the plan at half the size. Each source then looks for the arcs
// that would lower the cost most, and the method goes on with those, until no source finds one.
#include "cost_solvers.h"
#include "dense_costs.h"
#include "network_simplex.h"
#include "pyramid.h"
#include "target_tree.h"
#include "tolerance.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace topoflow::detail::transport
{
namespace
{
constexpr std::size_t VoxelsPerTask = 256;
constexpr std::size_t ArcsPerPricing = 8;
constexpr double      CoarseTolerance = 1e-3;

TransportProblem
Difference(TransportProblem problem)
{
  for (Site voxel = 0; voxel < problem.NumberOfVoxels(); ++voxel)
  {
    const Mass common = std::min(problem.source[voxel], problem.target[voxel]);
    problem.source[voxel] -= common;
    problem.target[voxel] -= common;
  }
  return problem;
}

/** A problem in which no voxel is both a source and a target, and some voxel is a target. */
class Level
{
public:
  explicit Level(const TransportProblem & problem)
    : m_Problem(problem)
    , m_Sources(VoxelsWithMass(problem.source))
    , m_Targets(VoxelsWithMass(problem.target))
    , m_FirstTarget(static_cast<Site>(m_Sources.size()))
    , m_HasSurplus(TotalMass(problem.source) > TotalMass(problem.target))
    , m_Simplex(MassesAt(problem.source, m_Sources),
                MassesAt(problem.target, m_Targets),
                2 * problem.CostBetween(0, problem.NumberOfVoxels() - 1) + 1)
    , m_Tree(problem, m_Targets)
  {}

  /** Returns the plan, between voxels. */
  std::vector<Shipment>
  Solve(const TransportProblem & coarse, std::vector<Shipment> coarsePlan, Tolerance tolerance, const Context & context)
  {
    std::vector<ListedNetwork::Arc> arcs = ArcsUnder(coarse, std::move(coarsePlan));
    for (double firstGap = 0.0;;)
    {
      m_Simplex.Optimize(arcs, context);
      std::vector<Shipment> plan = m_Simplex.Shipments();
      Bounds                bounds = Price(arcs, context);
      Mass                  missing = TotalMass(m_Problem.target);
      for (Shipment & shipment : plan)
      {
        shipment = { m_Sources[shipment.source], m_Targets[shipment.target - m_FirstTarget], shipment.mass };
        bounds.AddFlow(shipment.mass, m_Problem.CostBetween(shipment.source, shipment.target), 0);
        missing -= shipment.mass;
      }
      if (missing == 0 && tolerance.Accepts(bounds))
      {
        return plan;
      }
      // The gap falls about geometrically, by some seven orders of magnitude in all.
      firstGap = std::max(firstGap, bounds.gap);
      tolerance.Stage(0.0, 1.0).ReportProgress(std::log10((firstGap + 1) / (bounds.gap + 1)) / 7);
    }
  }

  /** For every voxel, the highest potential that the targets allow. It changes no faster than the distance does. */
  [[nodiscard]] std::vector<UnitCost>
  Potentials(const Context & context) const
  {
    std::vector<UnitCost> potentials(m_Problem.NumberOfVoxels());
    context.ParallelRanges(potentials.size(), VoxelsPerTask, [&](std::size_t begin, std::size_t end) {
      std::vector<TargetTree::Offer> offers;
      for (auto voxel = static_cast<Site>(begin); voxel < static_cast<Site>(end); ++voxel)
      {
        m_Tree.FindCheapest(voxel, m_HasSurplus ? 0 : std::numeric_limits<UnitCost>::max(), 1, offers);
        potentials[voxel] = offers.empty() ? 0 : offers.front().total;
      }
    });
    return potentials;
  }

private:
  /** The arcs within each coarse voxel, and between those that the coarse plan joins. A feasible flow runs on them. */
  [[nodiscard]] std::vector<ListedNetwork::Arc>
  ArcsUnder(const TransportProblem & coarse, std::vector<Shipment> pairs) const
  {
    std::vector<Site> nodeAt(m_Problem.NumberOfVoxels(), -1);
    for (Site node = 0; node < m_FirstTarget + static_cast<Site>(m_Targets.size()); ++node)
    {
      nodeAt[node < m_FirstTarget ? m_Sources[node] : m_Targets[node - m_FirstTarget]] = node;
    }
    const auto forEachChild = [&](Site parent, const std::vector<Mass> & image, const auto & visit) {
      const Coordinates corner = coarse.CoordinatesOf(parent);
      ForEachSite({ 2, 2, 2 }, [&](Site, const Coordinates & step) {
        const Coordinates at{ 2 * corner[0] + step[0], 2 * corner[1] + step[1], 2 * corner[2] + step[2] };
        if (std::equal(at.begin(), at.end(), m_Problem.size.begin(), std::less<>{}) && image[m_Problem.VoxelAt(at)] > 0)
        {
          visit(nodeAt[m_Problem.VoxelAt(at)], at);
        }
      });
    };
    for (Site parent = 0; parent < coarse.NumberOfVoxels(); ++parent)
    {
      pairs.push_back({ parent, parent, 0 });
    }
    std::vector<ListedNetwork::Arc> arcs;
    for (const Shipment & pair : pairs)
    {
      forEachChild(pair.source, m_Problem.source, [&](Site from, const Coordinates & start) {
        forEachChild(pair.target, m_Problem.target, [&](Site to, const Coordinates & end) {
          arcs.push_back({ from, to, m_Problem.CostBetween(start, end) });
        });
      });
    }
    return arcs;
  }

  /** Lists the arcs that the potentials violate most. The gap is what lowering the sources to obey them would lose. */
  Bounds
  Price(std::vector<ListedNetwork::Arc> & arcs, const Context & context)
  {
    std::vector<UnitCost> potentials(m_Targets.size());
    std::vector<Site>     senders = m_Targets;
    for (std::size_t target = 0; target < m_Targets.size(); ++target)
    {
      potentials[target] = m_Simplex.Potential(m_FirstTarget + static_cast<Site>(target));
      if (const Site supplier = m_Simplex.SupplierOf(m_FirstTarget + static_cast<Site>(target)); supplier >= 0)
      {
        senders[target] = m_Sources[supplier];
      }
    }
    m_Tree.SetPotentials(potentials, senders);

    std::vector<std::vector<ListedNetwork::Arc>> found(m_Sources.size() / VoxelsPerTask + 1);
    std::vector<UnitCost>                        violations(m_Sources.size());
    context.ParallelRanges(m_Sources.size(), VoxelsPerTask, [&](std::size_t begin, std::size_t end) {
      std::vector<TargetTree::Offer> offers;
      for (auto source = static_cast<Site>(begin); source < static_cast<Site>(end); ++source)
      {
        m_Tree.FindCheapest(m_Sources[source], m_Simplex.Potential(source), ArcsPerPricing, offers);
        for (const auto & [target, total] : offers)
        {
          found[begin / VoxelsPerTask].push_back({ source, m_FirstTarget + target, total - potentials[target] });
        }
        violations[source] = offers.empty() ? 0 : m_Simplex.Potential(source) - offers.front().total;
      }
    });
    arcs.clear();
    for (const auto & some : found)
    {
      arcs.insert(arcs.end(), some.begin(), some.end());
    }
    Bounds bounds;
    for (std::size_t source = 0; source < m_Sources.size(); ++source)
    {
      bounds.AddFlow(m_Problem.source[m_Sources[source]], 0, violations[source]);
    }
    return bounds;
  }

  const TransportProblem & m_Problem;
  std::vector<Site>        m_Sources; ///< Their voxels.
  std::vector<Site>        m_Targets;
  Site                     m_FirstTarget; ///< As a node.
  bool                     m_HasSurplus;
  NetworkSimplex           m_Simplex;
  TargetTree               m_Tree;
};
} // namespace

TransportSolution
SolveEuclidean(const TransportProblem & problem, double tolerance, const Context & context)
{
  std::vector<TransportProblem> levels = BuildPyramid(problem, AllHalvings);
  TransportSolution             solution;
  solution.sourcePotential.resize(problem.NumberOfVoxels());
  for (std::size_t index = levels.size() - 1; index-- > 0;)
  {
    levels[index] = Difference(std::move(levels[index]));
    if (TotalMass(levels[index].target) > 0)
    {
      Level           level(levels[index]);
      const Tolerance goal(index == 0 ? tolerance : std::max(tolerance, CoarseTolerance), LevelStage(context, index));
      solution.plan = level.Solve(levels[index + 1], std::move(solution.plan), goal, context);
      if (index == 0)
      {
        solution.sourcePotential = level.Potentials(context);
      }
    }
  }
  LeaveCommonMass(problem, solution);
  return solution;
}
} // namespace topoflow::detail::transport
