// SPDX-License-Identifier: Apache-2.0
//
// Problem: the means from which Chan-Vese starts, and with them which phase is the foreground.
//
// Marks that stand out from the rest of the image give the means themselves. Otherwise the means are those of Otsu's
// two phases, and the marks only choose between them.
//
// Invariant: as in intensity_statistics.h, the result depends neither on the tiling nor on the threads.
//
// Complexity: a few passes over the image.
#ifndef topoflow_segmentation_starting_means_h
#define topoflow_segmentation_starting_means_h

#include "maxflow/grid_energy.h"
#include "segmentation/chan_vese.h"
#include "topology/label_field.h"

#include <cstdint>
#include <vector>

namespace topoflow::detail
{
/** What the user has said of the voxels. Either buffer may be null. */
struct Marks
{
  const Label *      initialLabels = nullptr;
  const Constraint * constraints = nullptr;
};

class StartingMeans
{
public:
  /** `histogram` is that of the whole image. */
  StartingMeans(const std::vector<Quantizer> & quantizers, const IntensityHistogram & histogram);

  void
  Add(const Channels & tile, const Marks & marks, const Context & context);

  /** Without marks, the foreground is the brighter phase or, if `darkForeground`, the darker. */
  [[nodiscard]] PhaseMeans
  Choose(bool darkForeground) const;

private:
  /** Otsu's phases, the brighter as the foreground. */
  [[nodiscard]] PhaseMeans
  GetSplitMeans() const;

  /** How far the marked foreground's mean may be from the rest's by chance. */
  [[nodiscard]] double
  GetMarginOfError() const;

  IntensitySplit     m_Split;
  double             m_StandardDeviation;
  PhaseSums          m_AboveSplit;
  PhaseSums          m_ForegroundMarks;
  PhaseSums          m_BackgroundMarks;
  IntensityHistogram m_ForegroundHistogram;
};
} // namespace topoflow::detail

#endif
