// SPDX-License-Identifier: Apache-2.0
// The two exact solvers of the transport problem (problem.h). Both solve it at half the size first, and so on down,
// and both run until the plan is proven optimal. Each throws std::invalid_argument for a problem that is malformed or
// past the limits.
#ifndef topoflow_transport_solvers_h
#define topoflow_transport_solvers_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
/** The primal-dual method, started from the coarser level's potentials.
 *
 * For L1 and squared cost, memory grows with the voxels, and time about as their number to the power 1.3.
 * A custom cost is evaluated on a dense graph, of at most MaximumDensePairs arcs. */
[[nodiscard]] TransportSolution
SolveByPrimalDual(TransportProblem problem, const Context & context);

/** Hierarchical cycle cancelling with Robust Dijkstra, started from a greedy flow after `halvings` halvings, or as
 * many as leave one voxel. L1 runs on a graph of linear size; any other cost on a dense graph, of at most
 * MaximumDensePairs arcs. */
[[nodiscard]] TransportSolution
SolveByCycleCancelling(TransportProblem problem, unsigned int halvings, const Context & context);
} // namespace topoflow::detail::transport

#endif
