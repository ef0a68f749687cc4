// SPDX-License-Identifier: Apache-2.0
//
// Problem: the two phases of one Chan-Vese model after another, in an image that is read one tile at a time.
//
// Method: a pass over the image bounds each tile for every model within a bracket round the present one. While the
// means stay in the bracket, an iteration solves only the few voxels that this leaves undecided (residual_cut.h). Their
// networks are kept as far as the spare memory allows, and else read again. A core with many such voxels is cut whole
// each time.
//
// Invariant: the sums are exactly those of the whole image's cut. The bracket affects only the time.
#ifndef topoflow_streaming_tiled_phases_h
#define topoflow_streaming_tiled_phases_h

#include "streaming/cost_bracket.h"
#include "streaming/residual_cut.h"
#include "streaming/tiled_cut.h"

#include <memory>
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
  struct BoundedCore
  {
    Box                          box;
    std::unique_ptr<ResidualCut> residual;
    /** Whether the residual cut is of a widely padded tile, with the bounds of the neighbouring cores too. */
    bool isWide = false;
  };

  /** The bounds and the residual cuts have half of the spare memory, and the sides found have the other half. A
   * pass has found none yet, so its first residual cuts may borrow that half. */
  [[nodiscard]] std::size_t
  GetShareOfSpare() const;

  [[nodiscard]] std::size_t
  GetMostNodes(const Context & context) const;

  void
  Record(const Sides & sides, const Box & core);

  void
  ChooseBracket(const ChanVeseModel & model);

  void
  BoundAllTiles(const Context & context);

  /** Returns false if the core's undecided voxels are too many. While there is room, it also makes a residual cut of
   * the tile that it has read. */
  bool
  BoundCore(const Box & core, const Context & context);

  void
  AddResiduals(const ChanVeseModel & model, const TileReader & read, PhaseSums & sums, const Context & context);

  void
  MakeWideResidual(BoundedCore & core, const Context & context) const;

  /** Decides what the core's residual cut has left open in `mask`, and records the core's sides. */
  void
  Finish(const BoundedCore & core, std::vector<std::uint8_t> & mask, const TileReader & read, const Context & context);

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
  PackedSides              m_Bounds;
  std::vector<BoundedCore> m_BoundedCores;
  std::size_t              m_BytesOfFirstResiduals = 0;
  std::vector<Box>         m_PlainCores;
  PackedSides              m_Recorded;
};
} // namespace topoflow::detail::streaming

#endif
