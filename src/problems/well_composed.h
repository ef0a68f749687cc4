// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_problems_well_composed_h
#define topoflow_problems_well_composed_h

#include "maxflow/grid_energy.h"
#include "topoflow/problems/graph_cut.h"

namespace topoflow::detail
{
/** Changes the labels of a cut, where `energy` finds it cheap, until each is well-composed. Bound voxels, the topology
 * that the problem keeps and its gaps between labels all stay. Throws std::invalid_argument if they leave no room. */
void
MakeCutWellComposed(const CutProblem & problem, const GridEnergy & energy, Label * labels, const Context & context);
} // namespace topoflow::detail

#endif
