// SPDX-License-Identifier: Apache-2.0
//
// Problem: a region of the smallest minimum cut of an image that is read one tile at a time.
//
// Method: the region is split into cores, and each core is padded to a tile and bounded (tile_bounds.h). Voxels that
// stay undecided are gathered into small boxes, which are bounded again with twice the padding.
//
// Invariant: a side that has been decided is that of the whole image's cut. If a tile outgrows the memory budget, the
// answer is an exception and never a guess.
//
// Complexity: about two cuts of every padded tile, while the padding that is needed stays small beside the tiles.
#ifndef topoflow_streaming_tiled_cut_h
#define topoflow_streaming_tiled_cut_h

#include "streaming/packed_sides.h"

namespace topoflow::detail::streaming
{
class TiledCut
{
public:
  /** The padding that is tried first, rim included. */
  static constexpr std::ptrdiff_t LeastPadding = 6;

  using CoreVisitor = std::function<void(const Box & core, const Context & stage)>;
  /** The sides cover at least the core, and are all decided. */
  using Writer = std::function<void(const Box & core, const Sides & sides)>;

  /** Every tile is given `largestBoundaryFactor`, as GridEnergy asks. */
  TiledCut(const Grid & grid, const std::vector<GridEdge> & edges, double largestBoundaryFactor, MemoryBudget budget);

  /** Writes the region core by core, and books its share of the energy. */
  void
  Cut(const Box & region, const TileReader & read, const Writer & write, const Context & context);

  /** Tells Cut() sides that were found before for the same costs. It only reads the cores that they cover. */
  void
  Remember(PackedSides sides)
  {
    m_Remembered = std::move(sides);
  }

  /** The energy of the whole cut. NaN until regions that do not overlap have covered the image. */
  [[nodiscard]] double
  GetEnergy() const;

  /** How many costs of those regions are NaN, at voxels that are not bound to the background anyway. */
  [[nodiscard]] std::size_t
  GetNumberOfNaN() const
  {
    return m_Total.numberOfNaN;
  }

  [[nodiscard]] const Box &
  GetWhole() const
  {
    return m_Whole;
  }

  [[nodiscard]] const MemoryBudget &
  GetBudget() const
  {
    return m_Budget;
  }

  // The steps of Cut(), for callers that cut the same image many times.

  /** Splits a region as it goes, by the padding that the cores so far have needed. */
  void
  ForEachCore(const Box & region, const CoreVisitor & visit, const Context & context) const;

  [[nodiscard]] Tile
  ReadPadded(const Box & core, const TileReader & read) const;

  /** The same with twice the least padding, as far as the limit allows. */
  [[nodiscard]] Tile
  ReadWidelyPadded(const Box & core, const TileReader & read) const;

  /** The sides of `box`, which is a core or exceeds one by the length of an edge. Leaves `tile` as a valid tile that
   * covers it. */
  Sides
  Solve(const Box & core, const Box & box, const TileReader & read, Tile & tile, const Context & context);

  /** Decides `wanted` with ever more padding, and returns how many voxels it read. What `known` holds is relied on. */
  std::size_t
  Widen(Sides & wanted, const Sides & known, const TileReader & read, const Context & context) const;

private:
  struct Tally
  {
    double      energy = 0.0;
    std::size_t numberOfNaN = 0;
    std::size_t numberOfVoxels = 0;
  };

  using Boxes = std::vector<Box>;

  [[nodiscard]] Tile
  Read(const Box & box, const TileReader & read) const;

  /** Calls `visit` with parts of `box` that fit in memory once padded. It may change `padding` for the next. */
  void
  SplitToFit(const Box & box, const std::ptrdiff_t & padding, const std::function<void(const Box &)> & visit) const;

  /** Appends boxes that cover the spots with few padded voxels, and returns that number. */
  std::size_t
  Gather(Boxes::iterator first, Boxes::iterator last, std::ptrdiff_t padding, Boxes & groups) const;

  void
  AdaptPadding(std::size_t voxelsOfTile, std::size_t voxelsOfRepairs);

  static void
  Count(const Box & core, const Tile & tile, const Sides & sides, Tally & tally);

  void
  Book(const Box & region, const Tally & tally);

  Box            m_Whole;
  unsigned int   m_Dimension;
  std::ptrdiff_t m_Reach;
  double         m_LargestBoundaryFactor;
  MemoryBudget   m_Budget;
  std::ptrdiff_t m_Padding = LeastPadding;
  Boxes          m_Booked;
  Tally          m_Total;

  PackedSides m_Remembered;
};
} // namespace topoflow::detail::streaming

#endif
