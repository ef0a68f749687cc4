// SPDX-License-Identifier: Apache-2.0
// L1 transport as a flow between neighbouring voxels (Ling and Okada, IEEE TPAMI 29(5), 2007). By the triangle
// inequality, the mass that both images have at a voxel may stay there, so only their difference flows.
#include "cost_solvers.h"
#include "flow_paths.h"
#include "primal_dual.h"
#include "pyramid.h"
#include "smooth_l1.h"
#include "tolerance.h"

#include <algorithm>
#include <limits>

namespace topoflow::detail::transport
{
namespace
{
/** Twice the coarse potentials, interpolated linearly, which keeps them feasible: an arc is half as long here. */
std::vector<UnitCost>
LiftPotentials(const TransportProblem & fine, const TransportProblem & coarse, const std::vector<UnitCost> & potential)
{
  std::vector<UnitCost> lifted(fine.NumberOfVoxels());
  ForEachSite(fine.size, [&](Site voxel, const Coordinates & at) {
    UnitCost sum = 0;
    ForEachSite({ 2, 2, 2 }, [&](Site, const Coordinates & corner) {
      Coordinates sample;
      for (int axis = 0; axis < 3; ++axis)
      {
        sample[axis] = std::min((at[axis] + corner[axis]) / 2, coarse.size[axis] - 1);
      }
      sum += potential[coarse.VoxelAt(sample)];
    });
    lifted[voxel] = (sum - (sum & 3)) / 4; // Rounding everything the same way also keeps them feasible.
  });
  return lifted;
}

/** Spreads each coarse flow evenly over the fine arcs that run along it, as far as those are tight. */
void
LiftFlow(const TransportProblem &  fine,
         const NeighborNetwork &   network,
         const TransportProblem &  coarse,
         const std::vector<Mass> & coarseFlow,
         Pseudoflow &              state)
{
  const NeighborNetwork coarseNetwork(coarse);
  const Coordinates     strides = fine.Strides();
  const Coordinates     coarseStrides = coarse.Strides();
  state.flow.assign(network.NumberOfArcs(), 0);
  ForEachSite(fine.size, [&](Site voxel, const Coordinates & at) {
    const Site parent = coarse.VoxelAt(ParentOf(at));
    int        children = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      children *= (at[axis] | 1) < fine.size[axis] ? 2 : 1;
    }
    for (int axis = 0; axis < coarse.NumberOfAxes(); ++axis)
    {
      if (at[axis] + 1 == fine.size[axis])
      {
        continue;
      }
      const Mass after = coarseFlow[coarseNetwork.ArcAfter(parent, axis)];
      const Mass before = at[axis] < 2 ? 0 : coarseFlow[coarseNetwork.ArcAfter(parent - coarseStrides[axis], axis)];
      const Mass flow = (after + (at[axis] % 2 == 0 ? before : after)) / children;
      const Site next = voxel + strides[axis];
      if (state.potential[voxel] - state.potential[next] == (flow > 0 ? fine.weights[axis] : -fine.weights[axis]))
      {
        state.flow[network.ArcAfter(voxel, axis)] = flow;
        state.excess[voxel] -= flow;
        state.excess[next] += flow;
      }
    }
  });
}

Pseudoflow
Lift(const TransportProblem & fine,
     const NeighborNetwork &  network,
     const TransportProblem & coarse,
     const Pseudoflow &       solved,
     bool                     hasSurplus)
{
  Pseudoflow state;
  state.potential = LiftPotentials(fine, coarse, solved.potential);
  state.excess = fine.source;
  ForEachSite(fine.size, [&](Site voxel, const Coordinates & at) {
    state.excess[voxel] -= fine.target[voxel];
    if (hasSurplus)
    {
      state.spare.push_back(std::max<Mass>(state.excess[voxel], 0));
    }
    else
    {
      state.potential[voxel] = AlignParity(fine, at, state.potential[voxel]);
    }
  });
  state.unused.resize(state.spare.size());
  LiftFlow(fine, network, coarse, solved.flow, state);
  state.UpdateUnused();
  return state;
}

/** Brings the highest potential down to zero. With a surplus, zero is a fixed level above which nothing flows. */
void
NormalizePotentials(std::vector<UnitCost> & potentials, bool hasSurplus)
{
  const UnitCost shift = hasSurplus ? 0 : *std::max_element(potentials.begin(), potentials.end());
  for (UnitCost & potential : potentials)
  {
    potential = std::min<UnitCost>(potential - shift, 0);
  }
}

/** Not if the coarser levels took few rounds, nor if most of the grid is empty, which rounds pass over quickly. */
bool
IsWorthSmoothing(const TransportProblem & problem, std::size_t coarseRounds)
{
  const Site differences = std::inner_product(
    problem.source.begin(), problem.source.end(), problem.target.begin(), 0, std::plus<>{}, std::not_equal_to<>{});
  return coarseRounds > 8 && differences > problem.NumberOfVoxels() / 2;
}

/** The flow as a solution. What it leaves unbalanced is moved to the nearest voxels that lack mass, roughly. */
TransportSolution
ExtractSolution(const TransportProblem & problem,
                const NeighborNetwork &  network,
                const Pseudoflow &       state,
                const Context &          context)
{
  TransportSolution solution;
  solution.plan = FlowPaths(network, state.flow, problem.NumberOfVoxels()).Trace(context);
  if (!state.IsBalanced())
  {
    std::vector<Mass> imbalance(problem.NumberOfVoxels());
    std::transform(
      problem.source.begin(), problem.source.end(), problem.target.begin(), imbalance.begin(), std::minus<>{});
    CompletePlan(problem, std::move(imbalance), state.unused, solution.plan);
  }
  solution.sourcePotential = state.potential;
  NormalizePotentials(solution.sourcePotential, !state.spare.empty());
  LeaveCommonMass(problem, solution);
  return solution;
}
} // namespace

TransportSolution
SolveL1(TransportProblem problem, double tolerance, const Context & context)
{
  constexpr std::size_t AllRounds = std::numeric_limits<std::size_t>::max();
  const bool            hasSurplus = TotalMass(problem.source) > TotalMass(problem.target);
  const auto            levels = BuildPyramid(std::move(problem), AllHalvings);

  NeighborNetwork network(levels.back());
  Pseudoflow      state;
  state.flow.resize(network.NumberOfArcs());
  state.potential = { 0 };
  std::size_t coarseRounds = 0;
  for (std::size_t level = levels.size() - 1; level-- > 0;)
  {
    network = NeighborNetwork(levels[level]);
    state = Lift(levels[level], network, levels[level + 1], state, hasSurplus);
    if (IsWorthSmoothing(levels[level], coarseRounds))
    {
      SmoothL1(levels[level], network, state, context);
    }
    if (level > 0)
    {
      coarseRounds = std::max(coarseRounds, BalanceFlow(network, state, AllRounds, LevelStage(context, level)));
      NormalizePotentials(state.potential, hasSurplus);
    }
  }

  Tolerance goal(tolerance, LevelStage(context, 0));
  for (std::size_t rounds = goal.IsZero() ? AllRounds : 1;; rounds *= 2)
  {
    BalanceFlow(network, state, rounds, goal.Stage(0.0, 1.0));
    TransportSolution solution = ExtractSolution(levels.front(), network, state, context);
    if (state.IsBalanced() || goal.Accepts(BoundsOf(levels.front(), solution)))
    {
      return solution;
    }
  }
}
} // namespace topoflow::detail::transport
