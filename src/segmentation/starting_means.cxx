// SPDX-License-Identifier: Apache-2.0
#include "segmentation/starting_means.h"

#include "large_buffer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace topoflow::detail
{
namespace
{
/** With fewer marked voxels than this, their own spread says little about the noise. */
constexpr std::uint64_t SmallestSample = 8;

template <typename TPredicate>
void
Select(LargeBuffer<std::uint8_t> & selection, const Context & context, TPredicate isSelected)
{
  context.ParallelRanges(selection.size(), std::size_t{ 1 } << 18, [&](std::size_t begin, std::size_t end) {
    std::uint8_t * const flags = selection.data();
    const TPredicate     predicate = isSelected;
    for (std::size_t i = begin; i < end; ++i)
    {
      flags[i] = predicate(i) ? 1 : 0;
    }
  });
}

PhaseMeans
SwapIf(bool condition, PhaseMeans means)
{
  if (condition)
  {
    std::swap(means.foreground, means.background);
  }
  return means;
}

bool
IsNearerToForeground(const Intensity & value, const PhaseMeans & means)
{
  return GetDistance(value, means.foreground) <= GetDistance(value, means.background);
}

/** Whether the step from background to foreground points the same way in both. */
bool
Agree(const PhaseMeans & first, const PhaseMeans & second)
{
  double product = 0.0;
  for (std::size_t channel = 0; channel < first.foreground.size(); ++channel)
  {
    product += (first.foreground[channel] - first.background[channel]) *
               (second.foreground[channel] - second.background[channel]);
  }
  return product >= 0.0;
}
} // namespace

StartingMeans::StartingMeans(const std::vector<Quantizer> & quantizers, const IntensityHistogram & histogram)
  : m_Split(histogram.FindSplit())
  , m_StandardDeviation(histogram.GetStandardDeviation())
  , m_AboveSplit(quantizers)
  , m_ForegroundMarks(quantizers)
  , m_BackgroundMarks(quantizers)
  , m_ForegroundHistogram(quantizers)
{}

void
StartingMeans::Add(const Channels & tile, const Marks & marks, const Context & context)
{
  LargeBuffer<std::uint8_t> selection(tile.grid.GetNumberOfVoxels());
  Select(selection,
         context,
         [values = tile.planes[m_Split.channel], threshold = static_cast<float>(m_Split.threshold)](std::size_t i) {
           return values[i] > threshold;
         });
  m_AboveSplit.Add(tile, selection.data(), context);

  if (marks.initialLabels != nullptr || marks.constraints != nullptr)
  {
    Select(selection, context, [marks](std::size_t i) {
      return (marks.initialLabels != nullptr && marks.initialLabels[i] != 0) ||
             (marks.constraints != nullptr && marks.constraints[i] == Constraint::Foreground);
    });
    m_ForegroundMarks.Add(tile, selection.data(), context);
    m_ForegroundHistogram.Add(tile, selection.data(), context);
  }
  if (marks.constraints != nullptr)
  {
    Select(selection, context, [marks](std::size_t i) { return marks.constraints[i] == Constraint::Background; });
    m_BackgroundMarks.Add(tile, selection.data(), context);
  }
}

PhaseMeans
StartingMeans::GetSplitMeans() const
{
  const Intensity low = m_AboveSplit.GetMean(Phase::Background);
  const Intensity high = m_AboveSplit.GetMean(Phase::Foreground);
  if (low.empty() || high.empty())
  {
    const Intensity & only = low.empty() ? high : low;
    return { only, only };
  }
  const auto brightness = [](const Intensity & mean) { return std::accumulate(mean.begin(), mean.end(), 0.0); };
  return SwapIf(brightness(high) < brightness(low), { high, low });
}

double
StartingMeans::GetMarginOfError() const
{
  const std::uint64_t count = m_ForegroundMarks.GetCount(Phase::Foreground);
  const double        spread =
    count < SmallestSample ? m_StandardDeviation / 3.0 : m_ForegroundHistogram.GetStandardDeviation();
  return 3.0 * spread / std::sqrt(static_cast<double>(count));
}

PhaseMeans
StartingMeans::Choose(bool darkForeground) const
{
  const PhaseMeans split = GetSplitMeans();
  const Intensity  backgroundMarks = m_BackgroundMarks.GetMean(Phase::Foreground);
  PhaseMeans       marked{ m_ForegroundMarks.GetMean(Phase::Foreground),
                     backgroundMarks.empty() ? m_ForegroundMarks.GetMean(Phase::Background) : backgroundMarks };
  if (marked.foreground.empty() || marked.background.empty())
  {
    return SwapIf(backgroundMarks.empty() ? darkForeground : IsNearerToForeground(backgroundMarks, split), split);
  }

  const double contrast = GetDistance(marked.foreground, marked.background);
  if (contrast > m_StandardDeviation)
  {
    return marked;
  }
  // A loose box round an object differs little from the rest, but it does so reliably. A few seeds in the larger phase
  // differ from the rest by chance.
  return SwapIf(contrast > GetMarginOfError() ? !Agree(marked, split) : !IsNearerToForeground(marked.foreground, split),
                split);
}
} // namespace topoflow::detail
