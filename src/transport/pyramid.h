// SPDX-License-Identifier: Apache-2.0
// The hierarchy of ever coarser problems that every transport solver climbs.
#ifndef topoflow_transport_pyramid_h
#define topoflow_transport_pyramid_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

#include <numeric>

namespace topoflow::detail::transport
{
/** The problem and up to `halvings` coarser ones, finest first. Each halving sums blocks of two voxels a side
 * (fewer at the end of an odd axis), and the halving stops at a single voxel. A metric keeps its weights, which
 * only rescales it; a custom cost is taken between the heaviest voxels of the blocks. */
[[nodiscard]] std::vector<TransportProblem>
BuildPyramid(TransportProblem finest, unsigned int halvings);

constexpr unsigned int AllHalvings = 32;

[[nodiscard]] inline Coordinates
ParentOf(const Coordinates & at)
{
  return { at[0] / 2, at[1] / 2, at[2] / 2 };
}

/** Rounds a lifted potential down to the parity of the cost from the first voxel. All slacks are then even, which
 * leaves more arcs tight and half as many distances to search. Feasible potentials stay so. */
[[nodiscard]] inline UnitCost
AlignParity(const TransportProblem & problem, const Coordinates & at, UnitCost potential)
{
  return potential -
         ((potential + std::inner_product(at.begin(), at.end(), problem.weights.begin(), UnitCost{ 0 })) & 1);
}

/** The weight of the lightest axis that is longer than a voxel. */
[[nodiscard]] UnitCost
LeastWeight(const Coordinates & size, const std::array<UnitCost, 3> & weights);

/** How many voxels an iterative method must carry news across. A long, thin grid counts as a square of its area, so
 * that the work is at most the voxels to the power 1.5. */
[[nodiscard]] double
WidthOf(const TransportProblem & problem);

/** The part of a solve's progress that belongs to one level, if each level takes four times the last one's time. */
[[nodiscard]] Context
LevelStage(const Context & context, std::size_t level);
} // namespace topoflow::detail::transport

#endif
