// SPDX-License-Identifier: Apache-2.0
//
// Problem: the range, histogram and phase means of an image that may arrive tile by tile.
//
// Invariant: every accumulator holds extremes, or integer sums of values that were quantised against the range of the
// whole image. The results therefore depend neither on the tiling nor on the threads.
//
// Complexity: one pass for each Add.
#ifndef topoflow_segmentation_intensity_statistics_h
#define topoflow_segmentation_intensity_statistics_h

#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

namespace topoflow::detail
{
/** Maps the range of a channel to the integers from 0 to `LargestCode`. */
class Quantizer
{
public:
  static constexpr std::int32_t LargestCode = (1 << 22) - 1;

  Quantizer(float minimum, float maximum);

  /** A value outside the range counts as its nearer end, and NaN gives 0. */
  [[nodiscard]] std::int32_t
  Encode(float value) const
  {
    const float clamped = std::min(std::max(m_Minimum, value), m_Maximum);
    // Adding 2^23 rounds to an integer, which the low bits then hold.
    const float  shifted = (clamped - m_Minimum) * m_CodesPerUnit + 0x1p23F;
    std::int32_t bits = 0;
    std::memcpy(&bits, &shifted, sizeof bits);
    return std::min(bits & ((1 << 23) - 1), LargestCode);
  }

  [[nodiscard]] double
  Decode(double code) const
  {
    return m_Minimum + code * m_Step;
  }

private:
  float  m_Minimum;
  float  m_Maximum;
  float  m_CodesPerUnit = 0.0F;
  double m_Step;
};

/** The range leaves out hot pixels: up to one voxel in 1000, and 8 in all, at either end, if they lie beyond the others
 * by more than the others' range. More of them could be a small object. */
class IntensityRange
{
public:
  void
  Add(const Channels & tile, const Context & context);

  /** One per channel. Throws std::invalid_argument if an intensity is infinite, or if no voxel has data. */
  [[nodiscard]] std::vector<Quantizer>
  MakeQuantizers() const;

private:
  /** The highest values of a channel, or of its negative, in falling order. */
  using Peaks = std::array<float, 9>;

  std::vector<std::array<Peaks, 2>> m_Peaks;
  std::size_t                       m_NumberOfValues = 0;
};

/** Otsu's threshold: the channel and the level that best split the voxels in two. */
struct IntensitySplit
{
  std::size_t channel = 0;
  double      threshold = 0.0;
};

/** Both results clip the most extreme voxel in 10,000 at either end, so that hot pixels do not sway them. */
class IntensityHistogram
{
public:
  explicit IntensityHistogram(std::vector<Quantizer> quantizers);

  /** With a `selection`, only the voxels at which it is not zero count. */
  void
  Add(const Channels & tile, const std::uint8_t * selection, const Context & context);

  /** The root of the variance summed over the channels. */
  [[nodiscard]] double
  GetStandardDeviation() const;

  [[nodiscard]] IntensitySplit
  FindSplit() const;

private:
  std::vector<Quantizer>                  m_Quantizers;
  std::vector<std::vector<std::uint64_t>> m_Counts;
};

enum class Phase : std::uint8_t
{
  Background,
  Foreground
};

class PhaseSums
{
public:
  explicit PhaseSums(std::vector<Quantizer> quantizers);

  /** `mask` is 1 for foreground and 0 for background. */
  void
  Add(const Channels & tile, const std::uint8_t * mask, const Context & context);

  [[nodiscard]] std::uint64_t
  GetCount(Phase phase) const
  {
    return m_Counts[static_cast<std::size_t>(phase)];
  }

  /** Empty for a phase without voxels. */
  [[nodiscard]] Intensity
  GetMean(Phase phase) const;

private:
  std::vector<Quantizer>                    m_Quantizers;
  std::array<std::uint64_t, 2>              m_Counts{};
  std::vector<std::array<std::uint64_t, 2>> m_Sums;
};
} // namespace topoflow::detail

#endif
