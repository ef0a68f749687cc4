// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_survey_h
#define topoflow_brain_survey_h

#include "itkBrainExtractionEnums.h"
#include "shape.h"

// What kind of scan this is. `flat` is a flattened head, so intensities are shares of the tissue's.
namespace itk::detail::brain
{
/** Whether the outermost bright layer near the vault has a darker one under it, and so is scalp and not brain. The pose
 * may follow either. */
bool
HasBrightScalp(const Field & flat, const Pose & pose);

/** What typically lies over the vault of the brain. */
struct Cover
{
  /** The darkest intensity just outside it. */
  float bone = 0.0F;
  /** The brightest intensity beyond that. */
  float scalp = 0.0F;

  [[nodiscard]] bool
  IsStripped() const
  {
    return scalp < 0.005F;
  }
};

Cover
SurveyCover(const Field & flat, const Pose & pose);

/** How the intensities vary inside the brain. */
struct Texture
{
  /** The extremes of the fine detail, which is made by the fluid in the sulci and hardly by a tumour. */
  float brightDetail = 0.0F;
  float darkDetail = 0.0F;
  /** From the median to the quantiles that lie a standard deviation away in a normal distribution. */
  float above = 0.0F;
  float below = 0.0F;
};

/** `shape` is the signed distance from the posed shape. */
Texture
SurveyTexture(const Field & flat, const Field & shape, const Context & context);

/** Tells the MRI contrasts apart. The voxel's volume is in cubic millimetres. */
BrainExtractionEnums::Contrast
RecognizeContrast(const Texture & texture, const Cover & cover, double voxelVolume, bool isSmall);
} // namespace itk::detail::brain

#endif
