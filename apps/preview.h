// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_preview_h
#define topoflow_app_preview_h

#include "io/raster.h"
#include "run.h"

#include <string>
#include <vector>

namespace topoflow::app
{

/** An axis of the image as it runs across or down the picture. */
struct Direction
{
  unsigned axis;
  bool     isReversed;

  Direction
  operator-() const
  {
    return { axis, !isReversed };
  }
};

struct View
{
  Direction across;
  Direction down;
};

/** Axial, coronal and sagittal as a radiologist sees them, with the patient's left on the right; or one view in 2D. */
std::vector<View>
ChooseViews(const Geometry & geometry);

/** Draws the outlines of the labels over the image, in true proportions, as a PNG file. A volume gives its axial,
 * coronal and sagittal slices through the middle of the labels. An empty path draws nothing. */
void
WritePreview(const std::string & path, const Raster<float> & image, const Raster<Label> & labels, Run & run);

} // namespace topoflow::app

#endif
