// SPDX-License-Identifier: Apache-2.0
//
// Problem: find labels of low energy that can be reached from given ones by simple-point flips. The best are NP-hard
// to find, so this is the heuristic `refined` method.
//
// Method: deform the labels toward the unconstrained minimum (deformer.h). The voxels that still differ from it are
// the defects: cuts and tunnels that the foreground lacks, membranes and threads that it has in excess. Then try, for
// each defect, the other way out (plugs.h) and a step aside, keeping what lowers the energy (local_search.h).
//
// Invariants: labels change through LabelField alone. No thread is spun to a part of the minimum that the labels never
// touched, though that may lower the energy: keeping out of such parts is what the initial mask is for. At the end, no
// simple-point flip lowers the energy. The result does not depend on the number of threads.
//
// Complexity: linear in the voxels for each of a fixed number of rounds, plus the flips of the trials.
#ifndef topoflow_topology_refinement_h
#define topoflow_topology_refinement_h

#include "maxflow/grid_energy.h"
#include "topoflow/context.h"
#include "topology/label_field.h"

#include <cstdint>

namespace topoflow::detail
{

/** Deforms the labels toward `minimum`, the unconstrained minimum of the energy as a mask of 0 and 1. */
void
Refine(const GridEnergy & energy, const std::uint8_t * minimum, LabelField & field, const Context & context);

} // namespace topoflow::detail

#endif
