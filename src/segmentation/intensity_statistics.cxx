// SPDX-License-Identifier: Apache-2.0
#include "segmentation/intensity_statistics.h"

#include "vector_clones.h"

#include <cmath>
#include <cstring>
#include <mutex>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace topoflow::detail
{
namespace
{
constexpr std::size_t   Grain = std::size_t{ 1 } << 17;
constexpr std::int32_t  CodesPerBin = 64;
constexpr std::size_t   NumberOfBins = (Quantizer::LargestCode + 1) / CodesPerBin;
constexpr std::uint64_t VoxelsPerOutlier = 10000;
constexpr std::uint64_t SmallestClippedSample = 1000;

using Counts = std::vector<std::uint64_t>;

/** Turns the bits of a float into an integer that sorts as the float does, and back. Compilers vectorise the extremes
 * of integers, but not those of floats. */
std::int32_t
Reorder(std::int32_t bits)
{
  return bits < 0 ? bits ^ std::numeric_limits<std::int32_t>::max() : bits;
}

template <typename TTo, typename TFrom>
TTo
CastBits(TFrom value)
{
  TTo result;
  std::memcpy(&result, &value, sizeof result);
  return result;
}

struct RangeScan
{
  float         minimum;
  float         maximum;
  std::uint32_t missing;
};

TOPOFLOW_VECTOR_CLONES RangeScan
ScanRange(const float * values, std::size_t count)
{
  const std::int32_t top = Reorder(CastBits<std::int32_t>(std::numeric_limits<float>::infinity()));
  const std::int32_t bottom = Reorder(CastBits<std::int32_t>(-std::numeric_limits<float>::infinity()));
  std::int32_t       minimum = top;
  std::int32_t       maximum = bottom;
  std::uint32_t      missing = 0;
  for (std::size_t i = 0; i < count; ++i)
  {
    const std::int32_t key = Reorder(CastBits<std::int32_t>(values[i]));
    const std::int32_t isMissing = -static_cast<std::int32_t>(std::isnan(values[i]));
    minimum = std::min(minimum, (key & ~isMissing) | (top & isMissing));
    maximum = std::max(maximum, (key & ~isMissing) | (bottom & isMissing));
    missing += isMissing & 1;
  }
  return { CastBits<float>(Reorder(minimum)), CastBits<float>(Reorder(maximum)), missing };
}

/** Enters the values, times `sign`, among the falling `peaks`. `highest` is the highest of them. */
template <typename TPeaks>
void
AddPeaks(const float * values, std::size_t count, float sign, float highest, TPeaks & peaks)
{
  for (std::size_t i = 0; i < count && highest > peaks.back(); ++i)
  {
    if (sign * values[i] > peaks.back())
    {
      peaks.back() = sign * values[i];
      std::rotate(
        std::upper_bound(peaks.begin(), peaks.end() - 1, peaks.back(), std::greater<>()), peaks.end() - 1, peaks.end());
    }
  }
}

/** Moves the outliers at either end into the nearest bin that remains, unless only one bin would. */
Counts
ClipOutliers(Counts counts)
{
  const std::uint64_t total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{ 0 });
  const std::uint64_t outliers = total / VoxelsPerOutlier + (total >= SmallestClippedSample ? 1 : 0);
  std::size_t         first = 0;
  std::size_t         last = counts.size() - 1;
  std::uint64_t       below = 0;
  std::uint64_t       above = 0;
  while (first < last && below + counts[first] <= outliers)
  {
    below += counts[first++];
  }
  while (first < last && above + counts[last] <= outliers)
  {
    above += counts[last--];
  }
  if (first < last)
  {
    std::fill_n(counts.data(), first, 0);
    std::fill_n(counts.data() + last + 1, counts.size() - last - 1, 0);
    counts[first] += below;
    counts[last] += above;
  }
  return counts;
}

/** In units of bins. */
struct Moments
{
  double count = 0.0;
  double sum = 0.0;
  double sumOfSquares = 0.0;

  void
  Add(double bin, double voxels)
  {
    count += voxels;
    sum += voxels * bin;
    sumOfSquares += voxels * bin * bin;
  }
};

Moments
GetMoments(const Counts & counts)
{
  Moments moments;
  for (std::size_t bin = 0; bin < counts.size(); ++bin)
  {
    moments.Add(bin, counts[bin]);
  }
  return moments;
}

double
GetSquaredBinWidth(const Quantizer & quantizer)
{
  const double width = quantizer.Decode(CodesPerBin) - quantizer.Decode(0);
  return width * width;
}

struct BlockSums
{
  std::uint64_t count = 0;
  std::uint64_t sum = 0;
  std::uint64_t foregroundCount = 0;
  std::uint64_t foregroundSum = 0;
};

TOPOFLOW_VECTOR_CLONES BlockSums
SumPhases(const float * values, const std::uint8_t * mask, std::size_t count, Quantizer quantizer)
{
  // So many codes fit in 32 bits, of which a vector register holds twice as many as of 64.
  constexpr std::size_t BlockSize = 1024;

  BlockSums sums;
  for (std::size_t first = 0; first < count; first += BlockSize)
  {
    const std::size_t end = std::min(count, first + BlockSize);
    std::uint32_t     present = 0;
    std::uint32_t     sum = 0;
    std::uint32_t     foregroundPresent = 0;
    std::uint32_t     foregroundSum = 0;
    for (std::size_t i = first; i < end; ++i)
    {
      const auto          code = static_cast<std::uint32_t>(quantizer.Encode(values[i]));
      const auto          isPresent = static_cast<std::uint32_t>(!std::isnan(values[i]));
      const std::uint32_t isForeground = 0U - mask[i];
      present += isPresent;
      sum += code;
      foregroundPresent += isPresent & isForeground;
      foregroundSum += code & isForeground;
    }
    sums.count += present;
    sums.sum += sum;
    sums.foregroundCount += foregroundPresent;
    sums.foregroundSum += foregroundSum;
  }
  return sums;
}
} // namespace

Quantizer::Quantizer(float minimum, float maximum)
  : m_Minimum(minimum)
  , m_Maximum(maximum)
  , m_Step((double{ maximum } - minimum) / LargestCode)
{
  if (m_Step >= std::numeric_limits<float>::min())
  {
    m_CodesPerUnit = static_cast<float>(1.0 / m_Step);
  }
}

void
IntensityRange::Add(const Channels & tile, const Context & context)
{
  // Few blocks this small hold a peak, and only those are read twice.
  constexpr std::size_t BlockSize = 8192;

  Peaks none;
  none.fill(-std::numeric_limits<float>::infinity());
  m_Peaks.resize(tile.planes.size(), { none, none });
  std::mutex mutex;
  context.ParallelRanges(tile.grid.GetNumberOfVoxels(), Grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t channel = 0; channel < tile.planes.size(); ++channel)
    {
      for (std::size_t first = begin; first < end; first += BlockSize)
      {
        const float * const values = tile.planes[channel] + first;
        const std::size_t   count = std::min(BlockSize, end - first);
        const RangeScan     scan = ScanRange(values, count);

        const std::lock_guard<std::mutex> lock(mutex);
        AddPeaks(values, count, 1.0F, scan.maximum, m_Peaks[channel][0]);
        AddPeaks(values, count, -1.0F, -scan.minimum, m_Peaks[channel][1]);
        m_NumberOfValues += channel == 0 ? count - scan.missing : 0;
      }
    }
  });
}

std::vector<Quantizer>
IntensityRange::MakeQuantizers() const
{
  if (m_NumberOfValues == 0)
  {
    throw std::invalid_argument("The image has no data: every voxel is NaN or outside the domain mask.");
  }
  const std::size_t      suspects = std::min<std::size_t>(m_NumberOfValues / SmallestClippedSample, Peaks().size() - 1);
  std::vector<Quantizer> quantizers;
  for (const auto & [highs, lows] : m_Peaks)
  {
    if (!std::isfinite(highs.front() + lows.front()))
    {
      throw std::invalid_argument("The image has intensities that are infinite, or too large for single precision.");
    }
    const float span = highs[suspects] + lows[suspects];
    const auto  findEnd = [&](const Peaks & peaks) {
      const auto isOrdinary = [&](float peak) { return span == 0.0F || peak - peaks[suspects] <= span; };
      return *std::find_if(peaks.begin(), peaks.end(), isOrdinary);
    };
    quantizers.emplace_back(-findEnd(lows), findEnd(highs));
  }
  return quantizers;
}

IntensityHistogram::IntensityHistogram(std::vector<Quantizer> quantizers)
  : m_Quantizers(std::move(quantizers))
  , m_Counts(m_Quantizers.size(), Counts(NumberOfBins))
{}

void
IntensityHistogram::Add(const Channels & tile, const std::uint8_t * selection, const Context & context)
{
  std::mutex mutex;
  context.ParallelRanges(tile.grid.GetNumberOfVoxels(), 8 * Grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t channel = 0; channel < tile.planes.size(); ++channel)
    {
      const float * const        values = tile.planes[channel];
      const Quantizer            quantizer = m_Quantizers[channel];
      std::vector<std::uint32_t> counts(NumberOfBins);
      for (std::size_t i = begin; i < end; ++i)
      {
        if ((selection == nullptr || selection[i] != 0) && !std::isnan(values[i]))
        {
          ++counts[static_cast<std::uint32_t>(quantizer.Encode(values[i])) / CodesPerBin];
        }
      }
      const std::lock_guard<std::mutex> lock(mutex);
      std::transform(counts.begin(), counts.end(), m_Counts[channel].begin(), m_Counts[channel].begin(), std::plus<>());
    }
  });
}

double
IntensityHistogram::GetStandardDeviation() const
{
  double variance = 0.0;
  for (std::size_t channel = 0; channel < m_Counts.size(); ++channel)
  {
    const Moments all = GetMoments(ClipOutliers(m_Counts[channel]));
    if (all.count > 0.0)
    {
      const double mean = all.sum / all.count;
      variance += std::max(0.0, all.sumOfSquares / all.count - mean * mean) * GetSquaredBinWidth(m_Quantizers[channel]);
    }
  }
  return std::sqrt(variance);
}

IntensitySplit
IntensityHistogram::FindSplit() const
{
  IntensitySplit split{ 0, std::numeric_limits<double>::infinity() };
  double         largestGain = 0.0;
  for (std::size_t channel = 0; channel < m_Counts.size(); ++channel)
  {
    const Counts  counts = ClipOutliers(m_Counts[channel]);
    const Moments all = GetMoments(counts);
    const double  squaredBinWidth = GetSquaredBinWidth(m_Quantizers[channel]);
    Moments       low;
    for (std::size_t bin = 0; bin < counts.size(); ++bin)
    {
      low.Add(bin, counts[bin]);
      if (counts[bin] == 0 || low.count == all.count)
      {
        continue;
      }
      const double lowMean = low.sum / low.count;
      const double highMean = (all.sum - low.sum) / (all.count - low.count);
      const double contrast = highMean - lowMean;
      const double gain = low.count * (all.count - low.count) * contrast * contrast * squaredBinWidth;
      if (gain > largestGain)
      {
        largestGain = gain;
        split = { channel, m_Quantizers[channel].Decode(0.5 * (lowMean + highMean + 1.0) * CodesPerBin) };
      }
    }
  }
  return split;
}

PhaseSums::PhaseSums(std::vector<Quantizer> quantizers)
  : m_Quantizers(std::move(quantizers))
  , m_Sums(m_Quantizers.size())
{}

void
PhaseSums::Add(const Channels & tile, const std::uint8_t * mask, const Context & context)
{
  std::mutex mutex;
  context.ParallelRanges(tile.grid.GetNumberOfVoxels(), Grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t channel = 0; channel < tile.planes.size(); ++channel)
    {
      const BlockSums sums = SumPhases(tile.planes[channel] + begin, mask + begin, end - begin, m_Quantizers[channel]);
      const std::lock_guard<std::mutex> lock(mutex);
      m_Sums[channel][0] += sums.sum - sums.foregroundSum;
      m_Sums[channel][1] += sums.foregroundSum;
      if (channel == 0)
      {
        m_Counts[0] += sums.count - sums.foregroundCount;
        m_Counts[1] += sums.foregroundCount;
      }
    }
  });
}

Intensity
PhaseSums::GetMean(Phase phase) const
{
  Intensity mean;
  for (std::size_t channel = 0; channel < m_Sums.size() && GetCount(phase) > 0; ++channel)
  {
    const auto sum = static_cast<double>(m_Sums[channel][static_cast<std::size_t>(phase)]);
    mean.push_back(m_Quantizers[channel].Decode(sum / static_cast<double>(GetCount(phase))));
  }
  return mean;
}
} // namespace topoflow::detail
