// SPDX-License-Identifier: Apache-2.0
// Two ways to bring the target of a matching onto the source's lattice without resampling it.
#ifndef topoflow_app_match_geometry_h
#define topoflow_app_match_geometry_h

#include "errors.h"
#include "io/geometry.h"

namespace topoflow::app
{

/** The target's voxels, laid on the source's from the first voxel on. */
Geometry
LayOnSource(const Geometry & target, Geometry source);

/** Parallel slices are matched within their plane, whatever their thickness and the distance between them. */
Geometry
MoveIntoPlane(Geometry slice, const Geometry & plane);

} // namespace topoflow::app

#endif
