// SPDX-License-Identifier: Apache-2.0
#include "streaming/cost_bracket.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::streaming
{
namespace
{
/** Far more than single precision loses in a cost, relative to its two terms. */
constexpr double RoundingAllowance = 1e-5;
/** Far more than a cost that underflows can lose. */
constexpr float UnderflowAllowance = 1e-30F;

/** One channel's share of the largest difference between two weighted squared distances, each to an interval. */
struct LargestDifference
{
  float addedLow;
  float addedHigh;
  float addedFactor;
  float takenLow;
  float takenHigh;
  float takenFactor;

  float
  operator()(float value) const
  {
    const float farthest = std::max(value - addedLow, addedHigh - value) * addedFactor;
    const float nearest = std::max(std::max(takenLow - value, value - takenHigh), 0.0F) * takenFactor;
    return (farthest - nearest) * (farthest + nearest) + UnderflowAllowance;
  }
};
} // namespace

CostBracket::CostBracket(const ChanVeseModel &    model,
                         const ChanVeseSettings & settings,
                         const PhaseMeans &       lead,
                         double                   slack)
  : m_Foreground{ settings.foregroundWeight, {} }
  , m_Background{ settings.backgroundWeight, {} }
{
  // The scale follows the distance between the means.
  double     drift = 0.0;
  const auto spread = [&](const Intensity & mean, const Intensity & ahead, PhaseRange & range) {
    for (std::size_t channel = 0; channel < mean.size(); ++channel)
    {
      range.means.push_back({ mean[channel] + std::min(ahead[channel], 0.0) - slack,
                              mean[channel] + std::max(ahead[channel], 0.0) + slack });
    }
    drift += GetDistance(ahead, Intensity(ahead.size())) + slack;
  };
  spread(model.GetMeans().foreground, lead.foreground, m_Foreground);
  spread(model.GetMeans().background, lead.background, m_Background);
  const double scale = model.GetScale();
  m_Scale = { std::max(scale - 0.5 * drift, 0.5 * scale), scale + 0.5 * drift };
}

bool
CostBracket::Contains(const ChanVeseModel & model) const
{
  const auto isWithin = [](double value, const Interval & interval) {
    return interval.low <= value && value <= interval.high;
  };
  const PhaseMeans & means = model.GetMeans();
  return isWithin(model.GetScale(), m_Scale) &&
         std::equal(means.foreground.begin(), means.foreground.end(), m_Foreground.means.begin(), isWithin) &&
         std::equal(means.background.begin(), means.background.end(), m_Background.means.begin(), isWithin);
}

void
CostBracket::ComputeCosts(const Channels & tile, bool lowest, float * costs, const Context & context) const
{
  // The lowest cost is minus the highest with the phases swapped.
  const PhaseRange & added = lowest ? m_Background : m_Foreground;
  const PhaseRange & taken = lowest ? m_Foreground : m_Background;
  const float        sign = lowest ? -1.0F : 1.0F;
  const auto addedFactor = static_cast<float>(std::sqrt(added.weight) / m_Scale.low * (1.0 + RoundingAllowance));
  const auto takenFactor = static_cast<float>(std::sqrt(taken.weight) / m_Scale.high * (1.0 - RoundingAllowance));
  context.ParallelRanges(
    tile.grid.GetNumberOfVoxels(), std::size_t{ 1 } << 16, [&](std::size_t begin, std::size_t end) {
      std::fill(costs + begin, costs + end, 0.0F);
      for (std::size_t channel = 0; channel < tile.planes.size(); ++channel)
      {
        const LargestDifference difference{
          static_cast<float>(added.means[channel].low), static_cast<float>(added.means[channel].high), addedFactor,
          static_cast<float>(taken.means[channel].low), static_cast<float>(taken.means[channel].high), takenFactor
        };
        const float * const values = tile.planes[channel];
        std::transform(values + begin, values + end, costs + begin, costs + begin, [=](float value, float sum) {
          return sum + sign * difference(value);
        });
      }
    });
}
} // namespace topoflow::detail::streaming
