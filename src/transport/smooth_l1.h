// SPDX-License-Identifier: Apache-2.0
// A first-order method for L1 transport, which brings a rough start close to the optimum.
//
// It is the primal-dual hybrid gradient method of Chambolle and Pock, with reflected Halpern steps and restarts. An
// iteration is two passes of single-precision arithmetic over the grid, far quicker than a round of the
// exact method. It need not converge, since the exact method takes over from wherever it ends.
#ifndef topoflow_transport_smooth_l1_h
#define topoflow_transport_smooth_l1_h

#include "primal_dual.h"

namespace topoflow::detail::transport
{
/** Changes the flow and the potentials, and leaves them fit for BalanceFlow(). */
void
SmoothL1(const TransportProblem & problem,
         const NeighborNetwork &  network,
         Pseudoflow &             state,
         const Context &          context);
} // namespace topoflow::detail::transport

#endif
