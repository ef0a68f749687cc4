// SPDX-License-Identifier: Apache-2.0
//
// A low-pass filter on the points of a closed mesh: each step toward the neighbours' mean is followed by one away from
// it, which removes the staircase of the voxels and leaves the broad shape its size.
//
// It commutes with translation. VTK 9.1's windowed sinc does not: it moves a mesh at index 1000 by more than a voxel.
//
// Taubin, "A signal processing approach to fair surface design", SIGGRAPH 1995.
#ifndef topoflow_surface_taubin_smoothing_h
#define topoflow_surface_taubin_smoothing_h

#include "topoflow/context.h"
#include "surface/voxel_surface.h"

#include <vector>

namespace topoflow::detail
{
/** One point for each vertex, free of its grid edge. */
std::vector<Vector3>
ProposeSmoothPoints(const VoxelSurface & surface, const Context & context);
} // namespace topoflow::detail

#endif
