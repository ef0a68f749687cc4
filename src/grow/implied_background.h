// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_grow_implied_background_h
#define topoflow_grow_implied_background_h

#include "grow/terrain.h"
#include "topoflow/grow.h"

namespace topoflow::detail::grow
{
/** Strokes of the label 0 for a lone label to compete with: the voxels that clearly look unlike
 * its strokes. There are none if the image is like them all over. Both lists are in the order of the voxels. */
std::vector<Stroke>
ImplyBackground(const Terrain & terrain, const std::vector<Stroke> & strokes, const Context & context);
} // namespace topoflow::detail::grow

#endif
