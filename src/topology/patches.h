// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_patches_h
#define topoflow_topology_patches_h

#include "topoflow/context.h"
#include "topology/bit_volume.h"

#include <vector>

namespace topoflow::detail
{

/** A connected set of voxels. */
using Patch = std::vector<Site>;

/** Moves out of `set` the component of one of its members. */
Patch
TakePatch(const Lattice & lattice, BitVolume & set, Site start, Connectivity connectivity, const Context & context);

/** The components of `set` that hold one of the `starts`, which are members of it. */
std::vector<Patch>
FindPatches(const Lattice &   lattice,
            BitVolume         set,
            const BitVolume & starts,
            Connectivity      connectivity,
            const Context &   context);

inline bool
IsSmaller(const Patch & first, const Patch & second)
{
  return first.size() < second.size();
}

void
Insert(const Patch & patch, BitVolume & set);

/** Whether a voxel of the patch has a neighbour in `set`. */
bool
Touches(const Patch & patch, const BitVolume & set);

} // namespace topoflow::detail

#endif
