// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_piecewise_fit_h
#define topoflow_streaming_piecewise_fit_h

#include "segmentation/chan_vese.h"
#include "streaming/tiled_cut.h"

// Chan-Vese's iterations for an image that is never in memory whole. They visit the very models of the whole image's.
namespace topoflow::detail::streaming
{
/** The boxes in which a problem is solved: the tiles of a cut, or clusters that no edge joins. */
struct Pieces
{
  /** They do not overlap, and they cover every voxel that has data. */
  std::vector<Box> boxes;
  TileReader       read;
  /** For tiles. */
  TiledCut * tiledCut = nullptr;
  /** For clusters: the foreground, as 0 and 1, of one that has its costs. */
  std::function<const std::uint8_t *(const Tile &, const Context &)> solveCluster;
};

struct FitSettings
{
  ChanVeseSettings                           model;
  bool                                       darkForeground = false;
  unsigned int                               maximumNumberOfIterations = 1;
  std::function<void(const ChanVeseModel &)> onIteration;
};

/** Throws as IntensityRange does. */
std::vector<Quantizer>
MakeQuantizers(const Pieces & pieces, const Context & context);

ChanVeseModel
MakeFirstModel(const Pieces &                 pieces,
               const FitSettings &            settings,
               const std::vector<Quantizer> & quantizers,
               const Context &                context);

/** The model of the last iteration, whose cut is the result. */
ChanVeseModel
FitChanVese(const Pieces & pieces, const FitSettings & settings, const Context & context);
} // namespace topoflow::detail::streaming

#endif
