// SPDX-License-Identifier: Apache-2.0
// The hierarchical flow algorithm: a greedy flow at the coarsest level, then at each level cancel cycles and lift.
#include "lift.h"
#include "pyramid.h"
#include "robust_dijkstra.h"
#include "transport/solvers.h"

#include <utility>

namespace topoflow::detail::transport
{
namespace
{
/** Cancels the graph's negative cycles, and records their number, the plan and the potentials. */
template <typename TGraph>
void
FindOptimalFlow(const TransportProblem & problem, TGraph & graph, TransportSolution & solution, const Context & context)
{
  GraphWithTerminal residual(graph, problem, graph.Plan(context));
  RobustDijkstra    search(residual);
  solution.cancellations.push_back(search.CancelNegativeCycles(context));
  solution.plan = graph.Plan(context);

  const Mass     surplus = TotalMass(problem.source) - TotalMass(problem.target);
  const UnitCost zero = search.Potential(residual.Terminal());
  solution.sourcePotential.assign(problem.NumberOfVoxels(), 0);
  solution.targetPotential.assign(problem.NumberOfVoxels(), 0);
  for (Site voxel = 0; voxel < problem.NumberOfVoxels(); ++voxel)
  {
    if (problem.source[voxel] > 0)
    {
      const UnitCost potential = zero - search.Potential(graph.SourceNode(voxel));
      solution.sourcePotential[voxel] = surplus > 0 ? std::min<UnitCost>(potential, 0) : potential;
    }
    if (problem.target[voxel] > 0)
    {
      const UnitCost potential = search.Potential(graph.TargetNode(voxel)) - zero;
      solution.targetPotential[voxel] = surplus < 0 ? std::min<UnitCost>(potential, 0) : potential;
    }
  }
  context.ReportProgress(1.0);
}

TransportSolution
SolveOnDenseGraphs(const std::vector<TransportProblem> & levels, const Context & context)
{
  ValidateDenseSize(levels.front());
  TransportSolution solution;
  for (std::size_t level = levels.size(); level-- > 0;)
  {
    const TransportProblem & problem = levels[level];
    const auto               plan = level + 1 == levels.size() ? GreedyPlan(problem.source, problem.target)
                                                               : LiftPlan(levels[level + 1], solution.plan, problem);
    DenseGraph               graph(problem, plan, context);
    FindOptimalFlow(problem, graph, solution, LevelStage(context, level));
  }
  return solution;
}

TransportSolution
SolveOnLinearGraphs(const std::vector<TransportProblem> & levels, const Context & context)
{
  const int   layers = levels.front().NumberOfAxes();
  LinearGraph graph(levels.back(), layers);
  for (const Shipment & shipment : GreedyPlan(levels.back().source, levels.back().target))
  {
    graph.Route(shipment);
    context.Poll();
  }
  TransportSolution solution;
  FindOptimalFlow(levels.back(), graph, solution, LevelStage(context, levels.size() - 1));
  for (std::size_t level = levels.size() - 1; level-- > 0;)
  {
    LinearGraph finer(levels[level], layers);
    LiftMiniflows(levels[level + 1], graph, levels[level], finer, context);
    graph = std::move(finer);
    FindOptimalFlow(levels[level], graph, solution, LevelStage(context, level));
  }
  return solution;
}
} // namespace

TransportSolution
SolveByCycleCancelling(TransportProblem problem, unsigned int halvings, const Context & context)
{
  ValidateTransportProblem(problem);
  const bool        isL1 = problem.metric == TransportMetric::L1 && !problem.customCost;
  const auto        levels = BuildPyramid(std::move(problem), halvings);
  TransportSolution solution = isL1 ? SolveOnLinearGraphs(levels, context) : SolveOnDenseGraphs(levels, context);
  SortAndMergePlan(solution.plan, levels.front().NumberOfVoxels());
  return solution;
}
} // namespace topoflow::detail::transport
