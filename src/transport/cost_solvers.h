// SPDX-License-Identifier: Apache-2.0
// The default solver for each kind of cost. Each takes a valid problem whose target has some mass, but no more than
// the source, and returns a plan in any order.
#ifndef topoflow_transport_cost_solvers_h
#define topoflow_transport_cost_solvers_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
[[nodiscard]] TransportSolution
SolveL1(TransportProblem problem, double tolerance, const Context & context);

[[nodiscard]] TransportSolution
SolveSquared(const TransportProblem & problem, double tolerance, const Context & context);

[[nodiscard]] TransportSolution
SolveEuclidean(const TransportProblem & problem, double tolerance, const Context & context);

[[nodiscard]] TransportSolution
SolveCustom(const TransportProblem & problem, const Context & context);

/** For a cost that is a distance, turns a plan for the difference of the images, and one potential for each voxel in
 * `sourcePotential`, into a solution for the images. */
void
LeaveCommonMass(const TransportProblem & problem, TransportSolution & solution);
} // namespace topoflow::detail::transport

#endif
