// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_image_operations_h
#define topoflow_brain_image_operations_h

#include "volume.h"

// Standard operations, as functions of volumes.
namespace itk::detail::brain
{
/** Interpolates linearly. Beyond the field of view, the nearest voxel stands in. */
Field
Resample(const Field & field, const Frame & frame, const Context & context);

/** Resamples to cubic voxels, and averages those that are finer. */
Field
Coarsen(const Field & field, double millimeters, const Context & context);

/** Convolves with a Gaussian. */
Field
Smooth(const Field & field, double sigma, const Context & context);

/** The smooth mean of the values inside the mask. Far from the mask it is `fallback`. */
Field
SmoothWithin(const Field & field, const Mask & mask, double sigma, float fallback, const Context & context);

/** Millimetres from the outline of a mask, negative inside. The border of the frame is no outline. */
Field
SignedDistance(const Mask & mask, const Context & context);

/** The largest face-connected component. */
Mask
KeepLargest(const Mask & mask, const Context & context);

/** Otsu's threshold. */
float
SplitInTwo(const Field & field, const Context & context);
} // namespace itk::detail::brain

#endif
