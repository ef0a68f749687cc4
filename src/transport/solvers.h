// SPDX-License-Identifier: Apache-2.0
// The two exact solvers of the transport problem (problem.h). Both solve it at half the size first, and so on down,
// and both prove their plan. Each throws std::invalid_argument for a problem that is malformed or past the limits.
#ifndef topoflow_transport_solvers_h
#define topoflow_transport_solvers_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
/** The fastest method for the cost (cost_solvers.h). It may stop at a plan whose cost is at most 1 + `tolerance` times
 * the lower bound from its potentials. The result does not depend on the threads.
 *
 * For a metric, memory grows with the voxels. A custom cost is evaluated on a dense graph, of at most MaximumDensePairs
 * arcs, and always solved to the optimum. */
[[nodiscard]] TransportSolution
SolveByPrimalDual(TransportProblem problem, const Context & context, double tolerance = 0.0);

/** Hierarchical cycle cancelling with Robust Dijkstra, started from a greedy flow after `halvings` halvings, or as
 * many as leave one voxel. L1 runs on a graph of linear size; any other cost on a dense graph, of at most
 * MaximumDensePairs arcs. */
[[nodiscard]] TransportSolution
SolveByCycleCancelling(TransportProblem problem, unsigned int halvings, const Context & context);
} // namespace topoflow::detail::transport

#endif
