// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_location_h
#define topoflow_brain_location_h

#include "search.h"
#include "survey.h"

namespace itk::detail::brain
{
/** Between the voxels that the outline is found on, in millimetres of an adult's head. */
constexpr double WorkingSpacing = 2.0;

/** The brain, found to within a few millimetres.
 *
 * A small head is magnified to an adult's size, so that every length in the method suits it. All here is in those
 * magnified millimetres. */
struct Location
{
  double zoom;
  /** The head round the brain, flattened by `gain` and lowered by `floor`, so that tissue is about 1 and bone 0. */
  Field     flat;
  Field     gain;
  float     floor;
  EdgeImage edges;
  Pose      pose;
  /** The signed distance from the posed shape, and from that shape once it is bent toward the edges. */
  Field shape;
  Field bent;
  Cover cover;
  /** What the scan looks like, whatever it was said to be. */
  BrainExtractionEnums::Contrast contrast;
};

/** `scan` is prepared, and its frame ends up magnified. The search begins at `zoom`, to which the scales apply. */
Location
Locate(Field & scan, double zoom, ScaleRange range, const Context & context);
} // namespace itk::detail::brain

#endif
