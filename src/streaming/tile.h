// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_tile_h
#define topoflow_streaming_tile_h

#include "maxflow/grid_energy.h"
#include "topoflow/segmentation/channels.h"
#include "topoflow/streaming/box.h"

#include <cstdint>
#include <functional>
#include <string>

namespace topoflow::detail::streaming
{
/** A view of the inputs within a box. */
struct Tile
{
  Box        box;
  GridEnergy energy;
  /** The intensities, if the costs are made from any. */
  Channels      image;
  const Label * initialLabels = nullptr;
};

/** A tile stays valid until the next is read. */
using TileReader = std::function<Tile(const Box &)>;

/** How much of an image may be in memory at once. */
class MemoryBudget
{
public:
  /** `megabytes` is 0 for no limit. Solving takes `bytesPerVoxel`, and `spareShare` of the limit is kept from it. */
  MemoryBudget(double megabytes, std::size_t bytesPerVoxel, double spareShare = 0.0);

  /** Keeps tiles to this size where it can, even if the limit allows more. */
  void
  Prefer(std::size_t numberOfVoxels);

  [[nodiscard]] std::size_t
  GetPreferredVoxels() const
  {
    return m_PreferredVoxels;
  }

  [[nodiscard]] bool
  Holds(const Box & box) const
  {
    return box.GetNumberOfVoxels() <= m_LargestVoxels;
  }

  /** What may be kept from one tile to the next. */
  [[nodiscard]] std::size_t
  GetSpareBytes() const;

  /** Throws std::invalid_argument unless the box fits. The message opens with `cause` and ends with `advice`. */
  void
  Require(const Box & box, const std::string & cause, const std::string & advice) const;

private:
  double      m_Megabytes;
  double      m_BytesPerVoxel; // with its share of the spare memory
  double      m_SpareShare;
  std::size_t m_LargestVoxels;
  std::size_t m_PreferredVoxels;
};

/** The longest step of any edge along any axis. */
std::ptrdiff_t
GetReach(const std::vector<GridEdge> & edges);
} // namespace topoflow::detail::streaming

#endif
