// SPDX-License-Identifier: Apache-2.0
#include "cost_solvers.h"
#include "transport/solvers.h"

#include <utility>

namespace topoflow::detail::transport
{
namespace
{
void
SwapImages(TransportProblem & problem)
{
  problem.source.swap(problem.target);
  if (problem.customCost)
  {
    problem.customCost = [cost = problem.customCost](Site from, Site to) { return cost(to, from); };
  }
}

void
SwapImages(TransportSolution & solution)
{
  solution.sourcePotential.swap(solution.targetPotential);
  for (Shipment & shipment : solution.plan)
  {
    std::swap(shipment.source, shipment.target);
  }
}

TransportSolution
SolveWithHeavierSource(TransportProblem problem, const Context & context)
{
  if (TotalMass(problem.target) == 0)
  {
    const std::vector<UnitCost> zeros(problem.NumberOfVoxels());
    return { {}, zeros, zeros, {} };
  }
  if (problem.customCost)
  {
    return SolveCustom(problem, context);
  }
  return problem.metric == TransportMetric::L1 ? SolveL1(std::move(problem), context)
                                               : SolveSquared(std::move(problem), context);
}
} // namespace

TransportSolution
SolveByPrimalDual(TransportProblem problem, const Context & context)
{
  ValidateTransportProblem(problem);
  const Site voxels = problem.NumberOfVoxels();
  const bool swapped = TotalMass(problem.source) < TotalMass(problem.target);
  if (swapped)
  {
    SwapImages(problem);
  }
  TransportSolution solution = SolveWithHeavierSource(std::move(problem), context.Stage(0.0, 0.95));
  if (swapped)
  {
    SwapImages(solution);
  }
  SortAndMergePlan(solution.plan, voxels);
  context.ReportProgress(1.0);
  return solution;
}
} // namespace topoflow::detail::transport
