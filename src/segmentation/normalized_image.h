// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_segmentation_normalized_image_h
#define topoflow_segmentation_normalized_image_h

#include "segmentation/smoothing.h"
#include "topoflow/segmentation/channels.h"
#include "topology/orientation.h"

#include <vector>

namespace topoflow::detail
{
/** An image freed of all that must not matter: its axes are in standard order, the finest has a spacing of 1, its
 * intensities span about 1, voxels without data have the median, and hot pixels are like their neighbours. */
class NormalizedImage
{
public:
  /** Throws std::invalid_argument as IntensityRange does. */
  NormalizedImage(const Channels & image, const AxisDirections & directions, const Context & context);

  [[nodiscard]] const Orientation &
  GetOrientation() const
  {
    return m_Orientation;
  }

  [[nodiscard]] const Grid &
  GetGrid() const
  {
    return m_Grid;
  }

  [[nodiscard]] const std::vector<Field> &
  GetPlanes() const
  {
    return m_Planes;
  }

  /** The length, in the image's own unit, that is 1 here. */
  [[nodiscard]] double
  GetLengthUnit() const
  {
    return m_LengthUnit;
  }

  /** The difference of intensity that is 1 here. */
  [[nodiscard]] double
  GetIntensityUnit() const
  {
    return m_IntensityUnit;
  }

  /** The brightness along `color`, which has one weight per channel and is not all zero. */
  [[nodiscard]] Field
  Project(const Intensity & color) const;

private:
  Orientation        m_Orientation;
  Grid               m_Grid;
  double             m_LengthUnit;
  double             m_IntensityUnit = 0.0;
  std::vector<Field> m_Planes;
};
} // namespace topoflow::detail

#endif
