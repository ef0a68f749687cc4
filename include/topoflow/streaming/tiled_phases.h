// SPDX-License-Identifier: Apache-2.0
//
// Problem: the two phases of one Chan-Vese model after another, in an image that is read one tile at a time.
//
// Method: a pass over the image bounds each tile for every model within a bracket round the present one, and keeps the
// few undecided voxels (residual_cut.h). While the means stay in the bracket, an iteration solves only those, and reads
// next to nothing. A tile whose undecided voxels do not fit in the spare memory is read and cut each time.
//
// Invariant: the sums are exactly those of the whole image's cut. The bracket affects only the time.
#ifndef topoflow_streaming_tiled_phases_h
#define topoflow_streaming_tiled_phases_h

#include "topoflow/streaming/cost_bracket.h"
#include "topoflow/streaming/residual_cut.h"
#include "topoflow/streaming/tiled_cut.h"

#include <optional>

namespace topoflow::detail::streaming
{
class TiledPhases
{
public:
  /** The reader's tiles need an image, and no costs. */
  TiledPhases(TiledCut & cut, TileReader read, ChanVeseSettings settings, std::vector<Quantizer> quantizers);

  PhaseSums
  Measure(const ChanVeseModel & model, const Context & context);

  /** Hands the cut the sides that the last Measure() found, as far as they fitted in the spare memory. */
  void
  Settle();

private:
  /** Half of the spare memory is for residual cuts, and half for sides. */
  [[nodiscard]] std::size_t
  GetShareOfSpare() const;

  void
  Record(const Sides & sides, const Box & core);

  void
  ChooseBracket(const ChanVeseModel & model);

  void
  BoundAllTiles(const Context & context);

  /** Returns false if the core's undecided voxels are too many to keep. */
  bool
  BoundCore(const Box & core, const Context & context);

  void
  AddResiduals(const ChanVeseModel & model, const TileReader & read, PhaseSums & sums, const Context & context);

  float *
  GetCostBuffer(const Tile & tile);

  TiledCut &             m_Cut;
  TileReader             m_Read;
  ChanVeseSettings       m_Settings;
  std::vector<Quantizer> m_Quantizers;
  LargeBuffer<float>     m_Costs;

  std::optional<PhaseMeans>  m_PreviousMeans;
  std::optional<CostBracket> m_Bracket;
  /** The farthest that a bracket may reach from its means, as a share of the scale. */
  double m_Widest = 0.05;
  double m_Width = 0.0;

  PhaseSums                m_DecidedSums;
  std::vector<ResidualCut> m_Residuals;
  std::vector<PackedSides> m_BoundsOfResiduals;
  std::size_t              m_BytesKept = 0;
  std::vector<Box>         m_PlainCores;

  std::vector<PackedSides> m_Recorded;
  std::size_t              m_BytesRecorded = 0;
};
} // namespace topoflow::detail::streaming

#endif
