// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_problems_chunk_cut_h
#define topoflow_problems_chunk_cut_h

#include "topoflow/problems/graph_cut.h"

namespace topoflow::detail
{
/** How a piece lies in a larger image, of which the rest is elsewhere. */
struct Surroundings
{
  /** For each axis that is longer than one voxel, x first: does the image go on before the piece, and after it? */
  std::vector<bool> goesOn;
  /** Of the whole image, so that all pieces round alike. */
  double largestBoundaryFactor = 0.0;
};

/** Writes the sides that the piece alone proves for the cut of the whole image (streaming/tile_bounds.h): 0, 1, or 2
 * where it cannot tell. The problem is that of the piece, and has its costs given and no topology. */
void
BoundChunk(const CutProblem &   problem,
           const Surroundings & surroundings,
           VoxelSource &        source,
           LabelSink &          sink,
           const Context &      context);
} // namespace topoflow::detail

#endif
