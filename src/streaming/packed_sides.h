// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_packed_sides_h
#define topoflow_streaming_packed_sides_h

#include "streaming/tile_bounds.h"

namespace topoflow::detail::streaming
{
/** The sides within some boxes, as runs. Those of a smooth cut take a small part of a byte per voxel. */
class PackedSides
{
public:
  /** `sides` covers `box`. */
  void
  Add(const Sides & sides, const Box & box);

  /** Fills in the undecided voxels of `sides`, as far as they are known here. */
  void
  Recall(Sides & sides) const;

  [[nodiscard]] std::size_t
  GetBytes() const
  {
    return m_Bytes;
  }

private:
  struct Part
  {
    Box                       box;
    std::vector<std::uint8_t> runs;
  };

  std::vector<Part> m_Parts;
  std::size_t       m_Bytes = 0;
};
} // namespace topoflow::detail::streaming

#endif
