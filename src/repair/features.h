// SPDX-License-Identifier: Apache-2.0
//
// Problem: give a shape one more component, handle or cavity, where its goal has it or most nearly has it.
//
// Method: a handle that was removed comes back when its defect is broken. For any other feature one phase floods the
// other by simple flips, shallowest voxel first. A voxel that would make the feature sleeps until the flood has filled
// the feature up, and the depth that passes meanwhile is the feature's persistence in the signed distance. The flood is
// rewound to the most persistent voxel, takes it, and then ebbs by simple flips, which leaves a thread across the gap,
// a membrane over the leak or a cut through the neck.
#ifndef topoflow_repair_features_h
#define topoflow_repair_features_h

#include "repair/shape.h"

namespace topoflow::detail
{

/** Brings back the handles of a 3D goal whose removal costs most, until the shape has those of `request`. */
void
RestoreHandles(Shape & shape, const BettiRequest & request, const Context & context);

/** Adds one to the Betti number at `index`, if the shape nearly has such a feature. A positive `rivalRadius` is that of
 * a speck that could serve instead, and then only a feature that is plainly meant will do. */
bool
CompleteFeature(Shape & shape, std::size_t index, double rivalRadius, const Context & context);

} // namespace topoflow::detail

#endif
