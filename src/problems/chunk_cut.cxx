// SPDX-License-Identifier: Apache-2.0
#include "problems/chunk_cut.h"

#include "problems/cut_job.h"
#include "streaming/tile_bounds.h"

namespace topoflow::detail
{
void
BoundChunk(const CutProblem &   problem,
           const Surroundings & surroundings,
           VoxelSource &        source,
           LabelSink &          sink,
           const Context &      context)
{
  TileBuffers buffers;
  Segmenter   segmenter;
  CutResult   result;
  CutJob      job{ problem, source, sink, buffers, segmenter, result };
  Tile        tile = job.Read(job.whole, context);
  tile.energy.largestBoundaryFactor = surroundings.largestBoundaryFactor;

  Box         image = job.whole;
  std::size_t side = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    if (problem.grid.size[axis] > 1)
    {
      image.begin[axis] -= surroundings.goesOn.at(side++) ? 1 : 0;
      image.end[axis] += surroundings.goesOn.at(side++) ? 1 : 0;
    }
  }
  const streaming::Sides sides = BoundTile(tile, streaming::Sides(), image, context);
  sink.Allocate();
  sink.Write(0, sides.values.size(), sides.values.data());
}
} // namespace topoflow::detail
