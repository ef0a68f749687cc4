// SPDX-License-Identifier: Apache-2.0
#include "cost_solvers.h"
#include "transport/solvers.h"

#include <algorithm>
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
SolveWithHeavierSource(TransportProblem problem, double tolerance, const Context & context)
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
  if (problem.metric == TransportMetric::L1)
  {
    return SolveL1(std::move(problem), tolerance, context);
  }
  return problem.metric == TransportMetric::Squared ? SolveSquared(problem, tolerance, context)
                                                    : SolveEuclidean(problem, tolerance, context);
}
} // namespace

void
LeaveCommonMass(const TransportProblem & problem, TransportSolution & solution)
{
  solution.targetPotential.resize(problem.NumberOfVoxels());
  for (Site voxel = 0; voxel < problem.NumberOfVoxels(); ++voxel)
  {
    if (const Mass common = std::min(problem.source[voxel], problem.target[voxel]); common > 0)
    {
      solution.plan.push_back({ voxel, voxel, common });
    }
    solution.targetPotential[voxel] = -solution.sourcePotential[voxel];
  }
}

TransportSolution
SolveByPrimalDual(TransportProblem problem, const Context & context, double tolerance)
{
  ValidateTransportProblem(problem);
  const Site voxels = problem.NumberOfVoxels();
  const bool swapped = TotalMass(problem.source) < TotalMass(problem.target);
  if (swapped)
  {
    SwapImages(problem);
  }
  TransportSolution solution = SolveWithHeavierSource(std::move(problem), tolerance, context.Stage(0.0, 0.95));
  if (swapped)
  {
    SwapImages(solution);
  }
  SortAndMergePlan(solution.plan, voxels);
  context.ReportProgress(1.0);
  return solution;
}
} // namespace topoflow::detail::transport
