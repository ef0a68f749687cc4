// SPDX-License-Identifier: Apache-2.0
//
// Smooths a voxel surface without giving up what it guarantees.
//
// A mesh smoother alone shrinks small objects to points and pushes thin walls through each other. Here it only makes a
// proposal: vertices slide along their own grid edges toward it, and stop short of the voxel centres. Every triangle
// therefore stays in its cell, and every voxel centre on its side of the surface.
//
// Time and memory are linear in the size of the mesh.
#ifndef topoflow_surface_vertex_sliding_h
#define topoflow_surface_vertex_sliding_h

#include "topoflow/context.h"
#include "surface/voxel_surface.h"

#include <vector>

namespace topoflow::detail
{
/** Slides each vertex to where its edge meets the mesh that has the same triangles on the points `proposal`. */
void
SlideTowardProposal(VoxelSurface & surface, const std::vector<Vector3> & proposal);

/** Slides all the vertices of each shell by one amount, so that it encloses the volume of the voxels inside it.
 * A vertex that faces another label stays in its own half of the edge, so a label that others hem in can fall short. */
void
SlideToVoxelVolume(VoxelSurface & surface, const Context & context);
} // namespace topoflow::detail

#endif
