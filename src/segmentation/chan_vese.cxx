// SPDX-License-Identifier: Apache-2.0
#include "segmentation/chan_vese.h"

#include "vector_clones.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

namespace topoflow::detail
{
namespace
{
void
ExpandFixedMean(Intensity & mean, std::size_t numberOfChannels, const std::string & phase)
{
  if (!std::all_of(mean.begin(), mean.end(), [](double value) { return std::isfinite(static_cast<float>(value)); }))
  {
    throw std::invalid_argument("The fixed " + phase + " mean must be finite.");
  }
  if (mean.size() == 1)
  {
    mean = Intensity(numberOfChannels, mean.front());
  }
  if (!mean.empty() && mean.size() != numberOfChannels)
  {
    throw std::invalid_argument("The fixed " + phase + " mean has " + std::to_string(mean.size()) +
                                " values, but the image has " + std::to_string(numberOfChannels) +
                                (numberOfChannels == 1 ? " channel." : " channels."));
  }
}

/** One channel's share of the cost. Intensities are scaled before they are squared, lest they overflow. */
struct ChannelCost
{
  float foregroundMean;
  float backgroundMean;
  float foregroundFactor;
  float backgroundFactor;

  float
  operator()(float value) const
  {
    const float inside = (value - foregroundMean) * foregroundFactor;
    const float outside = (value - backgroundMean) * backgroundFactor;
    return (inside - outside) * (inside + outside);
  }
};

TOPOFLOW_VECTOR_CLONES void
WriteCosts(ChannelCost cost, const float * values, std::size_t count, bool adds, float * costs)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    costs[i] = adds ? costs[i] + cost(values[i]) : cost(values[i]);
  }
}
} // namespace

double
GetDistance(const Intensity & first, const Intensity & second)
{
  double sum = 0.0;
  for (std::size_t channel = 0; channel < first.size(); ++channel)
  {
    sum += (first[channel] - second[channel]) * (first[channel] - second[channel]);
  }
  return std::sqrt(sum);
}

ChanVeseModel::ChanVeseModel(ChanVeseSettings settings, PhaseMeans means, double standardDeviation)
  : m_Settings(std::move(settings))
  , m_StandardDeviation(standardDeviation)
{
  ExpandFixedMean(m_Settings.fixedMeans.foreground, means.foreground.size(), "foreground");
  ExpandFixedMean(m_Settings.fixedMeans.background, means.background.size(), "background");

  // A mean that is fixed alone claims the phase nearer to it, and the other mean starts from the other phase.
  const auto isNearer = [](const Intensity & fixed, const Intensity & first, const Intensity & second) {
    return GetDistance(fixed, first) < GetDistance(fixed, second);
  };
  if (isNearer(m_Settings.fixedMeans.foreground, means.background, means.foreground) ||
      isNearer(m_Settings.fixedMeans.background, means.foreground, means.background))
  {
    std::swap(means.foreground, means.background);
  }
  m_History.push_back(ApplyFixedMeans(std::move(means)));
}

PhaseMeans
ChanVeseModel::ApplyFixedMeans(PhaseMeans means) const
{
  if (!m_Settings.fixedMeans.foreground.empty())
  {
    means.foreground = m_Settings.fixedMeans.foreground;
  }
  if (!m_Settings.fixedMeans.background.empty())
  {
    means.background = m_Settings.fixedMeans.background;
  }
  return means;
}

double
ChanVeseModel::GetScale() const
{
  const double scale = std::max(GetDistance(GetMeans().foreground, GetMeans().background), 2.0 * m_StandardDeviation);
  return scale >= std::numeric_limits<float>::min() ? scale : 1.0;
}

void
ChanVeseModel::ComputeCosts(const Channels & tile, float * costs, const Context & context) const
{
  const auto foregroundFactor = static_cast<float>(std::sqrt(m_Settings.foregroundWeight) / GetScale());
  const auto backgroundFactor = static_cast<float>(std::sqrt(m_Settings.backgroundWeight) / GetScale());
  context.ParallelRanges(
    tile.grid.GetNumberOfVoxels(), std::size_t{ 1 } << 16, [&](std::size_t begin, std::size_t end) {
      for (std::size_t channel = 0; channel < tile.planes.size(); ++channel)
      {
        const ChannelCost cost{ static_cast<float>(GetMeans().foreground[channel]),
                                static_cast<float>(GetMeans().background[channel]),
                                foregroundFactor,
                                backgroundFactor };
        WriteCosts(cost, tile.planes[channel] + begin, end - begin, channel > 0, costs + begin);
      }
    });
}

bool
ChanVeseModel::Update(const PhaseSums & sums)
{
  const auto meanOr = [&sums](Phase phase, const Intensity & previous) {
    return sums.GetCount(phase) > 0 ? sums.GetMean(phase) : previous;
  };
  PhaseMeans next = ApplyFixedMeans(
    { meanOr(Phase::Foreground, GetMeans().foreground), meanOr(Phase::Background, GetMeans().background) });

  const double tolerance = m_Settings.tolerance * GetScale();
  if (std::any_of(m_History.begin(), m_History.end(), [&](const PhaseMeans & earlier) {
        return GetDistance(next.foreground, earlier.foreground) <= tolerance &&
               GetDistance(next.background, earlier.background) <= tolerance;
      }))
  {
    return false;
  }
  m_History.push_back(std::move(next));
  return true;
}
} // namespace topoflow::detail
