// SPDX-License-Identifier: Apache-2.0
#include "topoflow/streaming/packed_sides.h"

namespace topoflow::detail::streaming
{
namespace
{
/** A run is one byte: its side times this, plus its length less one. */
constexpr std::ptrdiff_t LongestRun = 64;
} // namespace

PackedSides::PackedSides(const Sides & sides, const Box & box)
  : m_Box(box)
{
  ForEachRow(box, [&](const Point & start) {
    const std::uint8_t * at = &sides.values[sides.box.ToIndex(start)];
    for (const std::uint8_t * const end = at + box.GetLength(0); at != end;)
    {
      const std::uint8_t * const next = std::find_if(
        at, at + std::min(LongestRun, end - at), [side = *at](std::uint8_t other) { return other != side; });
      m_Runs.push_back(static_cast<std::uint8_t>(*at * LongestRun + (next - at - 1)));
      at = next;
    }
  });
  m_Runs.shrink_to_fit();
}

Sides
PackedSides::Unpack() const
{
  Sides sides(m_Box);
  auto  at = sides.values.begin();
  for (const std::uint8_t run : m_Runs)
  {
    at = std::fill_n(at, run % LongestRun + 1, static_cast<std::uint8_t>(run / LongestRun));
  }
  return sides;
}
} // namespace topoflow::detail::streaming
