// SPDX-License-Identifier: Apache-2.0
//
// Problem: carry the labels of one frame to the next, as the initial mask from which local mode starts.
//
// An outline that is handed on from frame to frame keeps every error, and the model trusts it more than a seed. So a
// compact object is handed on as one voxel: its centre, moved by the shift that best correlates the two frames round
// it. Any other object keeps its outline, which a seed could not stand for.
//
// Invariant: each label keeps its Betti numbers, and no two labels come into contact.
//
// Complexity: a few times an object's volume for each voxel that it moves.
#ifndef topoflow_tracking_h
#define topoflow_tracking_h

#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"

#include <vector>

namespace topoflow::detail
{
class TopoFlow_EXPORT SeedPredictor
{
public:
  /** Replaces the `labels` of the last call's frame with seeds for this one. The first call leaves them as they are.
   * Throws std::invalid_argument for a frame without data, or of another size than the last. */
  void
  Advance(const Channels &       frame,
          const AxisDirections & directions,
          Connectivity           connectivity,
          Label *                labels,
          const Context &        context);

private:
  /** The last frame, smoothed and in standard order. */
  Grid                            m_Grid;
  std::vector<std::vector<float>> m_Planes;
};
} // namespace topoflow::detail

#endif
