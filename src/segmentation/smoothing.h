// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_segmentation_smoothing_h
#define topoflow_segmentation_smoothing_h

#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <vector>

namespace topoflow::detail
{
/** One value per voxel. */
using Field = std::vector<float>;

/** Convolves with a sampled Gaussian whose `sigma` is in the unit of the spacing. The border is repeated outward.
 * Unlike a recursive Gaussian, it is sound below one voxel and on axes of any length. */
Field
Smooth(const Grid & grid, const Field & field, double sigma, const Context & context);

/** The value below which the given share of the samples lie. It reorders them, and there must be some. */
float
GetQuantile(std::vector<float> & samples, double share);

/** Measures noise by second differences along the finest axis, which a smooth signal hardly enters. */
class NoiseMeter
{
public:
  NoiseMeter(const Grid & grid, const Field & field);

  void
  Add(std::size_t voxel);

  /** The standard deviation of the noise at the voxels added, or 0 without any. */
  [[nodiscard]] double
  GetNoise() const;

private:
  const Field * m_Field;
  std::size_t   m_Stride;
  double        m_Sum = 0.0;
  std::size_t   m_Count = 0;
};
} // namespace topoflow::detail

#endif
