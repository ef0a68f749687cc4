// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_preparation_h
#define topoflow_brain_preparation_h

#include "itkBrainExtractionEnums.h"
#include "volume.h"

namespace itk::detail::brain
{
/** Brings any scan to the range from 0 to 1, with air and bone dark: a CT is seen through a window on soft tissue, and
 * the noise that fills the air of an MP2RAGE is silenced. Voxels that are not finite become 0.
 *
 * Returns whether the scan looks like a CT. Throws std::invalid_argument if it is constant. */
bool
Prepare(Field & scan, BrainExtractionEnums::Contrast contrast, const Context & context);

/** A prepared scan in cubic voxels. Larger voxels blur a thin skull away, so a scan that has them is sharpened. */
Field
MakeWorkingImage(const Field & scan, double spacing, const Context & context);
} // namespace itk::detail::brain

#endif
