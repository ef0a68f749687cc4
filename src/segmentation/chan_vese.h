// SPDX-License-Identifier: Apache-2.0
//
// Problem: split an image into two phases of nearly constant intensity. A voxel of intensity I costs
//
//   (foregroundWeight · |I − foreground mean|² − backgroundWeight · |I − background mean|²) / scale²,
//
// where the scale is the distance between the means or twice the image's standard deviation, whichever is larger. The
// first makes a boundary weight mean the same at any contrast, and the second keeps the phases from splitting noise.
// The caller alternates cuts for these costs with updates of the means.
//
// Invariant: only costs change from one cut to the next, so the flow stays valid.
//
// Complexity: two passes over the image per iteration, beside the cut.
//
// Chan and Vese, "Active contours without edges", 2001.
#ifndef topoflow_segmentation_chan_vese_h
#define topoflow_segmentation_chan_vese_h

#include "segmentation/intensity_statistics.h"
#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"

#include <vector>

namespace topoflow::detail
{
struct PhaseMeans
{
  Intensity foreground;
  Intensity background;
};

struct ChanVeseSettings
{
  double foregroundWeight = 1.0;
  double backgroundWeight = 1.0;
  /** Each is empty if it is to be estimated. A single value stands for every channel. */
  PhaseMeans fixedMeans;
  /** The means have settled when they move by at most this share of the scale. */
  double tolerance = 0.0;
};

double
GetDistance(const Intensity & first, const Intensity & second);

class ChanVeseModel
{
public:
  /** Starts from `means`, or from the fixed ones. Throws std::invalid_argument for bad fixed means. */
  ChanVeseModel(ChanVeseSettings settings, PhaseMeans means, double standardDeviation);

  /** NaN where the tile has no data. */
  void
  ComputeCosts(const Channels & tile, float * costs, const Context & context) const;

  /** Moves the means to those of the phases, and returns true. An empty phase keeps its mean. If that would bring them
   * back to where they are or have been, it changes nothing and returns false. */
  bool
  Update(const PhaseSums & sums);

  [[nodiscard]] const PhaseMeans &
  GetMeans() const
  {
    return m_History.back();
  }

  [[nodiscard]] double
  GetScale() const;

private:
  [[nodiscard]] PhaseMeans
  ApplyFixedMeans(PhaseMeans means) const;

  ChanVeseSettings        m_Settings;
  double                  m_StandardDeviation;
  std::vector<PhaseMeans> m_History;
};
} // namespace topoflow::detail

#endif
