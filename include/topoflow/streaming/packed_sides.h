// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_packed_sides_h
#define topoflow_streaming_packed_sides_h

#include "topoflow/streaming/tile_bounds.h"

namespace topoflow::detail::streaming
{
/** The sides within a box, as runs. Those of a smooth cut take about a twentieth of a byte per voxel. */
class PackedSides
{
public:
  /** `sides` covers `box`. */
  PackedSides(const Sides & sides, const Box & box);

  [[nodiscard]] Sides
  Unpack() const;

  [[nodiscard]] const Box &
  GetBox() const
  {
    return m_Box;
  }

  [[nodiscard]] std::size_t
  GetBytes() const
  {
    return sizeof(*this) + m_Runs.size();
  }

private:
  Box                       m_Box;
  std::vector<std::uint8_t> m_Runs;
};
} // namespace topoflow::detail::streaming

#endif
