// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_components_h
#define topoflow_topology_components_h

#include "topoflow/topology/betti_numbers.h"

#include <vector>

namespace topoflow::detail
{

/** The runs of each component of a set, which is given as for ComputeBettiNumbers. */
std::vector<std::vector<Run>>
FindComponents(const std::vector<Run> & runs, Connectivity connectivity);

/** The runs of each cavity of the set, or in 2D of each hole. `connectivity` is that of the set. */
std::vector<std::vector<Run>>
FindEnclosures(const std::vector<Run> & runs, Connectivity connectivity, unsigned int dimension);

} // namespace topoflow::detail

#endif
