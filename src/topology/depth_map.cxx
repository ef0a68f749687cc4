// SPDX-License-Identifier: Apache-2.0
#include "topology/depth_map.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace topoflow::detail
{
namespace
{

using Toll = std::uint8_t;

constexpr float TypicalToll = 8.0F;
constexpr float LargestToll = std::numeric_limits<Toll>::max();
constexpr Depth LargestDepth = std::numeric_limits<Depth>::max() - std::numeric_limits<Toll>::max();

/** toll = perCost · (the cost that supports the voxel's label) + perFactor · boundary factor. */
struct TollRates
{
  float perCost;
  float perFactor;
};

/** Scales the tolls so that the median of a sample, in the cheaper phase, is TypicalToll. */
TollRates
ChooseTollRates(const GridEnergy & energy, const std::uint8_t * mask)
{
  double twoFaces = 0.0;
  for (const GridEdge & edge : energy.edges)
  {
    const auto crossings = std::abs(edge.step[0]) + std::abs(edge.step[1]) + std::abs(edge.step[2]);
    twoFaces += 2.0 * edge.weight * static_cast<double>(crossings) / energy.grid.dimension;
  }

  constexpr std::size_t              sampleSize = 4096;
  constexpr std::size_t              largePrime = 2'654'435'761;
  const std::size_t                  count = energy.grid.GetNumberOfVoxels();
  const double                       volume = energy.grid.GetVoxelVolume();
  std::array<std::vector<double>, 2> samples;
  for (std::size_t i = 0; i < std::min(count, sampleSize); ++i)
  {
    const std::size_t voxel = i * largePrime % count;
    const double      toll = std::abs(energy.cost[voxel]) * volume +
                        twoFaces * (energy.boundaryFactor != nullptr ? energy.boundaryFactor[voxel] : 1.0F);
    if (std::isfinite(toll) && toll > 0.0)
    {
      samples[mask[voxel]].push_back(toll);
    }
  }

  double typical = std::numeric_limits<double>::infinity();
  for (std::vector<double> & sample : samples)
  {
    if (!sample.empty())
    {
      const auto median = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() / 2);
      std::nth_element(sample.begin(), median, sample.end());
      typical = std::min(typical, *median);
    }
  }
  const auto toRate = [typical](double amount) {
    return static_cast<float>(std::min<double>(amount * TypicalToll / typical, std::numeric_limits<float>::max()));
  };
  return { toRate(volume), toRate(twoFaces) };
}

void
ComputeRowTolls(const GridEnergy & energy, const std::uint8_t * mask, TollRates rates, std::size_t row, Toll * tolls)
{
  const std::size_t width = energy.grid.size[0];
  const std::size_t first = row * width;
  const auto        fill = [&, cost = energy.cost + first, side = mask + first](auto factorAt) {
    for (std::size_t x = 0; x < width; ++x)
    {
      // Written so that NaN gets the largest toll.
      const float support = cost[x] * rates.perCost * static_cast<float>(1 - 2 * side[x]);
      const float toll = (support < 0.0F ? 0.0F : support) + rates.perFactor * factorAt(x) + 1.0F;
      tolls[x] = static_cast<Toll>(toll < LargestToll ? toll : LargestToll);
    }
  };
  if (energy.boundaryFactor != nullptr)
  {
    fill([factor = energy.boundaryFactor + first](std::size_t x) { return factor[x]; });
  }
  else
  {
    fill([](std::size_t) { return 1.0F; });
  }
  if (energy.constraints != nullptr)
  {
    const Constraint * const constraints = energy.constraints + first;
    for (std::size_t x = 0; x < width; ++x)
    {
      tolls[x] = constraints[x] != Constraint::Free ? std::numeric_limits<Toll>::max() : tolls[x];
    }
  }
}

/** The tolls and the first depths of one phase, per site. */
struct Layer
{
  LargeBuffer<Toll> tolls;
  DepthMap          depths;
  Depth             outside;
};

/** Sums the tolls of the voxels in a row of cells, phase by phase. */
class CellRow
{
public:
  CellRow(const GridEnergy & energy, const std::uint8_t * mask, TollRates rates, std::size_t cellWidth)
    : m_Energy(energy)
    , m_Mask(mask)
    , m_Rates(rates)
    , m_CellWidth(cellWidth)
    , m_Tolls(energy.grid.size[0])
  {}

  void
  Collect(const Point & cell)
  {
    const Grid & grid = m_Energy.grid;
    for (auto * sums : { &m_Total, &m_Foreground, &m_Count })
    {
      sums->assign(grid.size[0] + 1, 0);
    }
    for (std::size_t z = cell[2] * m_CellWidth; z < std::min(grid.size[2], (cell[2] + 1) * m_CellWidth); ++z)
    {
      for (std::size_t y = cell[1] * m_CellWidth; y < std::min(grid.size[1], (cell[1] + 1) * m_CellWidth); ++y)
      {
        AddRow(y + grid.size[1] * z);
      }
    }
    if (m_CellWidth == 2)
    {
      for (auto * sums : { &m_Total, &m_Foreground, &m_Count })
      {
        m_Pairs.resize((grid.size[0] + 1) / 2);
        for (std::size_t x = 0; x < m_Pairs.size(); ++x)
        {
          m_Pairs[x] = (*sums)[2 * x] + (*sums)[2 * x + 1];
        }
        sums->swap(m_Pairs);
      }
    }
  }

  /** A cell that one phase fills starts at the largest depth in it, and any other at its share of the tolls. */
  void
  Write(bool isForeground, std::size_t width, Toll * tolls, Depth * depths) const
  {
    const unsigned int log2OfSection = m_CellWidth == 2 ? m_Energy.grid.dimension - 1 : 0;
    const auto         filled = static_cast<Sum>(isForeground ? m_CellWidth << log2OfSection : 0);
    const auto         roundUp = static_cast<Sum>((1U << log2OfSection) - 1);
    const Sum * const  total = m_Total.data();
    const Sum * const  foreground = m_Foreground.data();
    const Sum * const  count = m_Count.data();
    for (std::size_t x = 0; x < width; ++x)
    {
      const auto share = static_cast<Sum>((isForeground ? foreground[x] : total[x] - foreground[x]) + roundUp);
      const auto toll = std::min<Depth>(static_cast<Depth>(share >> log2OfSection), std::numeric_limits<Toll>::max());
      tolls[x] = static_cast<Toll>(toll);
      depths[x] = count[x] == filled ? LargestDepth : toll;
    }
  }

private:
  using Sum = std::int16_t;

  void
  AddRow(std::size_t row)
  {
    const std::size_t width = m_Tolls.size();
    ComputeRowTolls(m_Energy, m_Mask, m_Rates, row, m_Tolls.data());
    const auto add = [width](Sum * sums, auto term) {
      for (std::size_t x = 0; x < width; ++x)
      {
        sums[x] = static_cast<Sum>(sums[x] + term(x));
      }
    };
    const Toll * const         tolls = m_Tolls.data();
    const std::uint8_t * const sides = m_Mask + row * width;
    add(m_Total.data(), [=](std::size_t x) { return tolls[x]; });
    add(m_Foreground.data(), [=](std::size_t x) { return tolls[x] * sides[x]; });
    add(m_Count.data(), [=](std::size_t x) { return sides[x]; });
  }

  const GridEnergy &   m_Energy;
  const std::uint8_t * m_Mask;
  TollRates            m_Rates;
  std::size_t          m_CellWidth;
  std::vector<Toll>    m_Tolls;
  std::vector<Sum>     m_Total;
  std::vector<Sum>     m_Foreground;
  std::vector<Sum>     m_Count;
  std::vector<Sum>     m_Pairs;
};

/** Relaxes every row from the rows before it and along itself, forward for a `Sign` of 1 and backward for -1. */
template <int Sign>
void
Sweep(const Lattice & cells, Layer & layer, const Context & context)
{
  const std::size_t    rows = cells.GetGrid().GetNumberOfRows();
  const auto           width = static_cast<std::ptrdiff_t>(cells.GetGrid().size[0]);
  const std::ptrdiff_t rowStep = Sign * std::ptrdiff_t{ cells.GetRowStride() };
  const std::ptrdiff_t sliceStep = Sign * std::ptrdiff_t{ std::max(cells.GetSliceStride(), cells.GetRowStride()) };
  for (std::size_t i = 0; i < rows; ++i)
  {
    const Site         start = cells.GetRowStart(Sign > 0 ? i : rows - 1 - i);
    const Toll * const tolls = layer.tolls.data() + start;
    Depth * const      depths = layer.depths.data() + start;
    for (std::ptrdiff_t x = 0; x < width; ++x)
    {
      const auto through = static_cast<Depth>(std::min(depths[x - rowStep], depths[x - sliceStep]) + tolls[x]);
      depths[x] = std::min(depths[x], through);
    }
    int depth = layer.outside;
    for (std::ptrdiff_t step = 0; step < width; ++step)
    {
      const std::ptrdiff_t x = Sign > 0 ? step : width - 1 - step;
      depth = std::min<int>(depths[x], depth + tolls[x]);
      depths[x] = static_cast<Depth>(depth);
    }
    if (i % 4096 == 0)
    {
      context.Poll();
    }
  }
}

} // namespace

std::array<DepthMap, 2>
ComputeDepthMaps(const GridEnergy &   energy,
                 const std::uint8_t * mask,
                 const Lattice &      cells,
                 std::size_t          cellWidth,
                 const Context &      context)
{
  std::array<Layer, 2> layers{ Layer{ {}, {}, LargestDepth }, Layer{ {}, {}, 0 } };
  context.ParallelFor(layers.size(), [&](std::size_t phase) {
    layers[phase].tolls.resize(cells.GetNumberOfSites());
    layers[phase].depths.assign(cells.GetNumberOfSites(), layers[phase].outside);
  });

  const TollRates rates = ChooseTollRates(energy, mask);
  const Grid &    grid = cells.GetGrid();
  context.ParallelRanges(grid.GetNumberOfRows(), 256, [&](std::size_t begin, std::size_t end) {
    CellRow cellRow(energy, mask, rates, cellWidth);
    for (std::size_t row = begin; row < end; ++row)
    {
      const Site start = cells.GetRowStart(row);
      cellRow.Collect(cells.ToPoint(start));
      for (std::size_t phase = 0; phase < layers.size(); ++phase)
      {
        cellRow.Write(phase == 1, grid.size[0], &layers[phase].tolls[start], &layers[phase].depths[start]);
      }
    }
  });

  context.ParallelFor(layers.size(), [&](std::size_t phase) {
    Sweep<1>(cells, layers[phase], context);
    Sweep<-1>(cells, layers[phase], context);
  });
  return { std::move(layers[0].depths), std::move(layers[1].depths) };
}

} // namespace topoflow::detail
