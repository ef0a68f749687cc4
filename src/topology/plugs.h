// SPDX-License-Identifier: Apache-2.0
//
// Problem: propose the other way out of each defect. Where a handle is cut, a membrane across its hole would do too;
// where a tunnel opens a cavity, so would filling the cavity. With the phases exchanged, a cut can replace a membrane,
// and dropping an island can replace the thread that leads to it.
//
// Method: on a scratch copy, mend the defects, drown their surroundings in the phase that the defects lacked, and let
// the other phase flood back. What it cannot reach by simple flips are the plugs. They are proposals only, so the copy
// needs no particular topology.
#ifndef topoflow_topology_plugs_h
#define topoflow_topology_plugs_h

#include "topology/deformer.h"
#include "topology/patches.h"

#include <vector>

namespace topoflow::detail
{

/** Patches that might be given to a phase so that `defects`, which that phase lacks, can be given to it too,
 * smallest first. The search shares its effort among `numberOfDefects`, these and others. */
std::vector<Patch>
FindPlugs(const LabelField &         field,
          const std::vector<Patch> & defects,
          bool                       toForeground,
          std::size_t                numberOfDefects,
          const Deformer &           deformer,
          const Context &            context);

} // namespace topoflow::detail

#endif
