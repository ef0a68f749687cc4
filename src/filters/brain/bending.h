// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_bending_h
#define topoflow_brain_bending_h

#include "edges.h"

namespace itk::detail::brain
{
/** The signed distance from the posed shape, once that has been bent smoothly toward the edges near it.
 *
 * `shape` is the distance before bending. Where there is no edge, the surface follows its surroundings. */
Field
BendShape(const Pose & pose, const Field & shape, const EdgeImage & image, const Context & context);
} // namespace itk::detail::brain

#endif
