// SPDX-License-Identifier: Apache-2.0
// Transport at any cost, by listing arcs as they are needed: first those of a greedy plan, which make the network
// feasible, then each source's cheapest under the current potentials, until no arc is violated.
#include "cost_solvers.h"
#include "dense_costs.h"
#include "primal_dual.h"

#include <algorithm>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
constexpr std::size_t ArcsPerPricing = 8;
constexpr std::size_t RoundsBetweenPricings = 50;

/** Gives each source the highest potential that the targets allow, and returns its tightest arcs that are new. */
std::vector<ListedNetwork::Arc>
Price(const DenseCosts &      costs,
      const ListedNetwork &   network,
      std::vector<UnitCost> & potential,
      const Context &         context)
{
  const auto                             rows = static_cast<Site>(costs.sources.size());
  std::vector<ListedNetwork::Arc>        arcs;
  std::vector<std::pair<UnitCost, Site>> bounds(costs.targets.size());
  const auto                             tightest = bounds.begin() + std::min(ArcsPerPricing, bounds.size());
  for (Site row = 0; row < rows; ++row)
  {
    for (Site column = 0; column < static_cast<Site>(bounds.size()); ++column)
    {
      bounds[column] = { costs.Row(row)[column] + potential[rows + column], rows + column };
    }
    std::partial_sort(bounds.begin(), tightest, bounds.end());
    potential[row] = bounds.front().first;
    for (auto bound = bounds.begin(); bound != tightest; ++bound)
    {
      if (!network.HasArc(row, bound->second))
      {
        arcs.push_back({ row, bound->second, costs.Row(row)[bound->second - rows] });
      }
    }
    context.Poll();
  }
  return arcs;
}

TransportSolution
ExtractSolution(const DenseCosts & costs, const ListedNetwork & network, const Pseudoflow & state, Site voxels)
{
  const auto        rows = static_cast<Site>(costs.sources.size());
  TransportSolution solution{ {}, std::vector<UnitCost>(voxels), std::vector<UnitCost>(voxels), {} };
  network.ForEachArc([&](Site number, const ListedNetwork::Arc & arc) {
    if (state.flow[number] > 0)
    {
      solution.plan.push_back({ costs.sources[arc.from], costs.targets[arc.to - rows], state.flow[number] });
    }
  });
  for (Site row = 0; row < rows; ++row)
  {
    const UnitCost potential = state.potential[row];
    solution.sourcePotential[costs.sources[row]] = state.spare.empty() ? potential : std::min<UnitCost>(potential, 0);
  }
  for (std::size_t column = 0; column < costs.targets.size(); ++column)
  {
    solution.targetPotential[costs.targets[column]] = -state.potential[rows + column];
  }
  return solution;
}
} // namespace

TransportSolution
SolveCustom(const TransportProblem & problem, const Context & context)
{
  const DenseCosts        costs(problem, context);
  const std::vector<Mass> supplies = MassesAt(problem.source, costs.sources);
  const std::vector<Mass> demands = MassesAt(problem.target, costs.targets);
  const auto              rows = static_cast<Site>(supplies.size());

  Pseudoflow state;
  state.excess = supplies;
  std::transform(demands.begin(), demands.end(), std::back_inserter(state.excess), std::negate<>{});
  state.potential.resize(state.excess.size());
  if (TotalMass(supplies) > TotalMass(demands))
  {
    state.spare = supplies;
    state.unused.resize(rows);
  }

  ListedNetwork                   network(static_cast<Site>(state.excess.size()));
  std::vector<ListedNetwork::Arc> greedyArcs;
  for (const Shipment & shipment : GreedyPlan(supplies, demands))
  {
    greedyArcs.push_back({ shipment.source, rows + shipment.target, costs.Row(shipment.source)[shipment.target] });
  }
  network.AddArcs(greedyArcs);

  while (true)
  {
    network.AddArcs(Price(costs, network, state.potential, context));
    state.flow.resize(network.NumberOfArcs());
    state.DropSlackFlow(network);
    state.UpdateUnused();
    if (state.IsBalanced())
    {
      return ExtractSolution(costs, network, state, problem.NumberOfVoxels());
    }
    BalanceFlow(network, state, RoundsBetweenPricings, context);
  }
}
} // namespace topoflow::detail::transport
