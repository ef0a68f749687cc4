// SPDX-License-Identifier: Apache-2.0
#include "surface/label_surface.h"

#include "surface/taubin_smoothing.h"
#include "surface/vertex_sliding.h"

namespace topoflow::detail
{
VoxelSurface
MakeLabelSurface(const Label *   labels,
                 const Grid &    grid,
                 unsigned        connectivity,
                 bool            smoothing,
                 const Context & context)
{
  const bool isSlice = grid.size[0] == 1 || grid.size[1] == 1 || grid.size[2] == 1;
  if (connectivity == 0 || (isSlice && connectivity == 8))
  {
    connectivity = 26;
  }
  else if (isSlice && connectivity == 4)
  {
    connectivity = 6;
  }
  VoxelSurface surface = ExtractVoxelSurface(labels, grid, connectivity, context.Stage(0.0, 0.25));
  if (smoothing && !isSlice)
  {
    SlideTowardProposal(surface, ProposeSmoothPoints(surface, context.Stage(0.25, 0.85)));
  }
  SlideToVoxelVolume(surface, context.Stage(0.85, 0.98));
  return surface;
}
} // namespace topoflow::detail
