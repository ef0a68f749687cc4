// SPDX-License-Identifier: Apache-2.0
//
// Problem: choose the plugs to keep. They depend on one another like the edges of a tree: a cut into a large hole may
// be possible only after a cut into a small one, which alone would not pay.
//
// Method: first keep each plug that pays by itself, and retry those that it exposes. Then search depth first from each
// plug that lost, keeping a branch when it pays as a whole, as in a prize-collecting tree.
//
// Complexity: a plug is tried once, again for each kept plug that exposes it, and twice at most in branches.
#ifndef topoflow_topology_plug_trials_h
#define topoflow_topology_plug_trials_h

#include "topology/local_search.h"

#include <vector>

namespace topoflow::detail
{

/** Tries to give the plugs to one phase. */
void
TryPlugs(const Lattice & lattice, const std::vector<Patch> & plugs, bool toForeground, LocalSearch & search);

} // namespace topoflow::detail

#endif
