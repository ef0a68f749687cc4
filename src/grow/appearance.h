// SPDX-License-Identifier: Apache-2.0
//
// Problem: how unlike each label's strokes a voxel looks, for any number of channels.
//
// Method: the image's tones are reduced to a palette, by halving the widest box of a sample again and again. A label's
// histogram over the palette is blurred, the more the fewer and the more varied its voxels are.
//
// Complexity: one pass over the image at first, and then the square of the palette for each label whose strokes change.
#ifndef topoflow_grow_appearance_h
#define topoflow_grow_appearance_h

#include "grow/nearest_strokes.h"

#include <map>

namespace topoflow::detail::grow
{
class Appearance
{
public:
  static constexpr std::size_t LargestPalette = 256;
  using Table = std::array<float, LargestPalette>;

  Appearance(const Terrain & terrain, const Context & context);

  [[nodiscard]] std::uint8_t
  GetColor(std::size_t voxel) const
  {
    return m_Colors[voxel];
  }

  /** For each label and colour, the logarithm of how much likelier the colour is under the label that suits it best. */
  [[nodiscard]] std::vector<Table>
  Learn(const std::vector<Seed> & seeds, std::size_t numberOfLabels);

private:
  using Histogram = std::array<std::size_t, LargestPalette>;

  [[nodiscard]] Table
  EstimateDensity(const Histogram & histogram) const;

  LargeBuffer<std::uint8_t> m_Colors;
  /** Between each two colours, in tones. */
  std::vector<Table> m_SquaredDistances;
  /** Those of the last call. */
  std::map<Histogram, Table> m_Densities;
};
} // namespace topoflow::detail::grow

#endif
