// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_surface_label_surface_h
#define topoflow_surface_label_surface_h

#include "surface/voxel_surface.h"

namespace topoflow::detail
{
/** The surface that the front ends give: meshed, perhaps smoothed, and brought to the volume of its voxels.
 * `connectivity` is 26 or 6, for a single slice also 8 or 4, or 0 for the default. A slice is not smoothed. */
VoxelSurface
MakeLabelSurface(const Label *   labels,
                 const Grid &    grid,
                 unsigned        connectivity,
                 bool            smoothing,
                 const Context & context);
} // namespace topoflow::detail

#endif
