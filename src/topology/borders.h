// SPDX-License-Identifier: Apache-2.0
//
// Problem: decide where objects that grow into one blob should meet. Flooding by depth alone lets the object that
// starts deepest overrun the others, and so does the energy, whose optimum leaves all but one a single voxel.
//
// Method: each object climbs the slope that it stands on, and a watershed of the depth shares out the blob. Where two
// neighbours meet in a clear saddle, a waist or a dark seam, that is their border. Those that do not share their ground
// by distance instead, the deeper one with a head start, which parts overlapping balls where their surfaces cross.
//
// Complexity: linear, and n log n in the ground that is shared by distance.
#ifndef topoflow_topology_borders_h
#define topoflow_topology_borders_h

#include "topology/depth_map.h"
#include "topology/patches.h"

#include <vector>

namespace topoflow::detail
{

/** Shares the `open` cells among the objects, and sets the depth of the borders to 0, so that floods get there last. */
void
SinkBorders(const Lattice &            cells,
            const std::vector<Patch> & objects,
            const BitVolume &          open,
            Connectivity               connectivity,
            DepthMap &                 depths,
            const Context &            context);

} // namespace topoflow::detail

#endif
