// SPDX-License-Identifier: Apache-2.0
#include "grow/appearance.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace topoflow::detail::grow
{
namespace
{
constexpr std::size_t SampleSize = 1 << 13;
/** The blur of one voxel's colour, in tones. A share of the strokes' own deviation adds to it. */
constexpr double SmallestBlur = 1.0;
constexpr double BlurPerDeviation = 0.3;
/** A colour that is rarer than this under every label says nothing. */
constexpr float SmallestDensity = 1e-6F;
/** No colour rules a label out. */
constexpr float SmallestOdds = 1e-3F;

/** A box of tones. Its halves, if it has any, are at `firstHalf` and the next place. */
struct Cell
{
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t channel = 0;
  float       width = 0.0F;
  float       middle = 0.0F;
  std::size_t firstHalf = 0;
  std::size_t color = 0;
};

/** Reorders the sample so that each cell has a stretch of it. */
std::vector<Cell>
SplitIntoCells(const std::vector<Field> & tones, std::vector<std::size_t> & sample)
{
  const auto enclose = [&](std::size_t begin, std::size_t end) {
    Cell cell{ begin, end };
    for (std::size_t channel = 0; channel < tones.size(); ++channel)
    {
      float lowest = tones[channel][sample[begin]];
      float highest = lowest;
      for (std::size_t index = begin; index < end; ++index)
      {
        lowest = std::min(lowest, tones[channel][sample[index]]);
        highest = std::max(highest, tones[channel][sample[index]]);
      }
      if (const float middle = 0.5F * (lowest + highest); highest - lowest > cell.width && middle < highest)
      {
        cell = { begin, end, channel, highest - lowest, middle };
      }
    }
    return cell;
  };
  std::vector<Cell> cells{ enclose(0, sample.size()) };
  while (cells.size() < 2 * Appearance::LargestPalette - 1)
  {
    Cell & widest =
      *std::max_element(cells.begin(), cells.end(), [](const Cell & a, const Cell & b) { return a.width < b.width; });
    if (std::exchange(widest.width, 0.0F) == 0.0F)
    {
      break;
    }
    const auto        isLow = [&](std::size_t voxel) { return tones[widest.channel][voxel] <= widest.middle; };
    const std::size_t split = std::partition(&sample[widest.begin], sample.data() + widest.end, isLow) - sample.data();
    widest.firstHalf = cells.size();
    cells.insert(cells.end(), { enclose(widest.begin, split), enclose(split, widest.end) });
  }
  return cells;
}
} // namespace

Appearance::Appearance(const Terrain & terrain, const Context & context)
  : m_Colors(terrain.grid.GetNumberOfVoxels())
{
  const std::vector<Field> & tones = terrain.tones;
  std::vector<std::size_t>   sample;
  const std::size_t          stride = GetSampleStride(terrain.grid, SampleSize);
  for (std::size_t voxel = 0; voxel < m_Colors.size(); voxel += stride)
  {
    sample.push_back(voxel);
  }
  // A small object may be all that is bright or dark.
  for (const Field & plane : tones)
  {
    const auto [lowest, highest] = std::minmax_element(plane.begin(), plane.end());
    sample.push_back(lowest - plane.begin());
    sample.push_back(highest - plane.begin());
  }
  std::vector<Cell>        cells = SplitIntoCells(tones, sample);
  std::vector<std::size_t> examples;
  for (Cell & cell : cells)
  {
    if (cell.firstHalf == 0)
    {
      cell.color = examples.size();
      examples.push_back(sample[(cell.begin + cell.end) / 2]);
    }
  }

  m_SquaredDistances.resize(examples.size());
  for (const Field & plane : tones)
  {
    for (std::size_t first = 0; first < examples.size(); ++first)
    {
      for (std::size_t second = 0; second < examples.size(); ++second)
      {
        const float difference = plane[examples[first]] - plane[examples[second]];
        m_SquaredDistances[first][second] += difference * difference;
      }
    }
  }
  context.ParallelRanges(m_Colors.size(), std::size_t{ 1 } << 14, [&](std::size_t begin, std::size_t end) {
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      const Cell * cell = cells.data();
      while (cell->firstHalf != 0)
      {
        cell = &cells[cell->firstHalf + (tones[cell->channel][voxel] > cell->middle ? 1 : 0)];
      }
      m_Colors[voxel] = static_cast<std::uint8_t>(cell->color);
    }
  });
}

Appearance::Table
Appearance::EstimateDensity(const Histogram & histogram) const
{
  const std::size_t colors = m_SquaredDistances.size();
  const double      count = std::max(1.0, std::accumulate(histogram.begin(), histogram.end(), 0.0));
  double            variance = 0.0;
  for (std::size_t color = 0; color < colors; ++color)
  {
    if (histogram[color] > 0)
    {
      variance += 0.5 * static_cast<double>(histogram[color]) / (count * count) *
                  std::inner_product(histogram.begin(), histogram.end(), m_SquaredDistances[color].begin(), 0.0);
    }
  }
  // The kernel narrows with the count as in Silverman's rule.
  const double blur = (SmallestBlur + BlurPerDeviation * std::sqrt(variance)) * std::pow(count, -0.2);
  const auto   decay = static_cast<float>(0.5 / (blur * blur));

  Table density{};
  for (std::size_t color = 0; color < colors; ++color)
  {
    if (histogram[color] > 0)
    {
      constexpr float Negligible = 16.0F;
      Table           kernel{};
      std::transform(
        m_SquaredDistances[color].data(),
        m_SquaredDistances[color].data() + colors,
        kernel.begin(),
        [decay](float squared) { return decay * squared < Negligible ? std::exp(-decay * squared) : 0.0F; });
      const auto share = static_cast<float>(static_cast<double>(histogram[color]) / count /
                                            std::accumulate(kernel.begin(), kernel.end(), 0.0));
      std::transform(density.begin(), density.end(), kernel.begin(), density.begin(), [share](float sum, float value) {
        return sum + share * value;
      });
    }
  }
  return density;
}

std::vector<Appearance::Table>
Appearance::Learn(const std::vector<Seed> & seeds, std::size_t numberOfLabels)
{
  std::vector<Histogram> histograms(numberOfLabels);
  for (const Seed & seed : seeds)
  {
    ++histograms[seed.place][m_Colors[seed.voxel]];
  }
  const std::map<Histogram, Table> known = std::exchange(m_Densities, {});
  std::vector<Table>               tables;
  Table                            highest{};
  for (const Histogram & histogram : histograms)
  {
    const auto entry = known.find(histogram);
    tables.push_back(m_Densities[histogram] = entry != known.end() ? entry->second : EstimateDensity(histogram));
    std::transform(highest.begin(), highest.end(), tables.back().begin(), highest.begin(), [](float a, float b) {
      return std::max(a, b);
    });
  }
  for (Table & table : tables)
  {
    std::transform(table.begin(), table.end(), highest.begin(), table.begin(), [](float density, float best) {
      return -std::log(SmallestOdds + (density + SmallestDensity) / (best + SmallestDensity));
    });
  }
  return tables;
}
} // namespace topoflow::detail::grow
