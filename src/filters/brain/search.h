// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_search_h
#define topoflow_brain_search_h

#include "edges.h"

namespace itk::detail::brain
{
/** The scales that the brain may have. */
struct ScaleRange
{
  double smallest = 1.0;
  double largest = 1.0;
};

struct Fit
{
  Pose pose;
  /** The evidence for the pose: positive where the edges are better than chance, and at most 1. */
  double score = 0.0;
};

/** The pose at which the shape best follows the edges of the image.
 *
 * Many starts each settle on the edges near them, as an active shape model does. The best places are tried facing
 * every way, and the best of those are settled finely. */
Fit
FindPose(const EdgeImage & image, const ScaleRange & range, const Context & context);

/** The best pose near one that is nearly right. */
Fit
RefinePose(const Pose & pose, const EdgeImage & image, const ScaleRange & range, const Context & context);
} // namespace itk::detail::brain

#endif
