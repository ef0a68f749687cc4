// SPDX-License-Identifier: Apache-2.0
#include "streaming/packed_sides.h"

namespace topoflow::detail::streaming
{
namespace
{
/** A run is one byte: its side times this, plus its length less one. */
constexpr std::ptrdiff_t LongestRun = 64;
} // namespace

void
PackedSides::Add(const Sides & sides, const Box & box)
{
  std::vector<std::uint8_t> runs;
  ForEachRow(box, [&](const Point & start) {
    const std::uint8_t * at = &sides.values[sides.box.ToIndex(start)];
    for (const std::uint8_t * const end = at + box.GetLength(0); at != end;)
    {
      const std::uint8_t * const next = std::find_if(
        at, at + std::min(LongestRun, end - at), [side = *at](std::uint8_t other) { return other != side; });
      runs.push_back(static_cast<std::uint8_t>(*at * LongestRun + (next - at - 1)));
      at = next;
    }
  });
  m_Parts.push_back({ box, runs });
  m_Bytes += sizeof(Part) + runs.size();
}

void
PackedSides::Recall(Sides & sides) const
{
  for (const Part & part : m_Parts)
  {
    if (Intersect(part.box, sides.box).IsEmpty())
    {
      continue;
    }
    Sides unpacked(part.box);
    auto  at = unpacked.values.begin();
    for (const std::uint8_t run : part.runs)
    {
      at = std::fill_n(at, run % LongestRun + 1, static_cast<std::uint8_t>(run / LongestRun));
    }
    Learn(unpacked, sides);
  }
}
} // namespace topoflow::detail::streaming
