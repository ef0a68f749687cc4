// SPDX-License-Identifier: Apache-2.0
#include "grow/strokes.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <stdexcept>

namespace topoflow::detail::grow
{
void
Standardize(const Orientation & orientation, const Grid & storedGrid, std::vector<Stroke> & strokes)
{
  if (!orientation.IsStandard())
  {
    const auto   store = [&](const Point & point) { return storedGrid.ToPoint(orientation.ToStoredIndex(point)); };
    const Grid & grid = orientation.GetStandardGrid();
    // What a step along each stored axis adds to the standard index.
    const Point first = store({});
    Point       strides{};
    for (const Point & step : { Point{ 1, 0, 0 }, Point{ 0, 1, 0 }, Point{ 0, 0, 1 } })
    {
      const Point stored = grid.Contains(step) ? Subtract(store(step), first) : Point{};
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        strides[axis] += stored[axis] * grid.ToIndex(step);
      }
    }
    for (Stroke & stroke : strokes)
    {
      const Point offset = Subtract(storedGrid.ToPoint(stroke.voxel), first);
      stroke.voxel = std::inner_product(offset.begin(), offset.end(), strides.begin(), std::ptrdiff_t{ 0 });
    }
  }
  if (!std::is_sorted(strokes.begin(), strokes.end(), IsEarlier))
  {
    std::sort(strokes.begin(), strokes.end(), IsEarlier);
  }
}

std::vector<std::int64_t>
ListLabels(const std::vector<Stroke> & strokes)
{
  std::set<std::int64_t> labels;
  for (std::size_t index = 0; index < strokes.size(); ++index)
  {
    if (index == 0 || strokes[index].label != strokes[index - 1].label)
    {
      labels.insert(strokes[index].label);
    }
  }
  return { labels.begin(), labels.end() };
}

void
Verify(const std::vector<std::int64_t> & labels, const GrowSettings & settings, const BettiRequests & betti)
{
  constexpr double LargestSmoothness = 1e6;
  if (!(settings.smoothness >= 0.0 && settings.smoothness <= LargestSmoothness))
  {
    throw std::invalid_argument("The smoothness must be from 0 to a million.");
  }
  if (labels.empty())
  {
    throw std::invalid_argument("The strokes are empty: paint at least one voxel with a label other than 0.");
  }
  if (labels.size() >= NoPlace)
  {
    throw std::invalid_argument("The strokes have " + std::to_string(labels.size()) + " labels, but the most is " +
                                std::to_string(NoPlace - 1) + ".");
  }
  if (settings.background && !std::binary_search(labels.begin(), labels.end(), *settings.background))
  {
    throw std::invalid_argument("No stroke has the background's label, " + std::to_string(*settings.background) +
                                ". Their labels run from " + std::to_string(labels.front()) + " to " +
                                std::to_string(labels.back()) + ".");
  }
  if (settings.background && labels.size() == 1)
  {
    throw std::invalid_argument("The only strokes are the background's: paint a structure too.");
  }
  for (const auto & [label, numbers] : betti.byLabel)
  {
    if (FindPlace(labels, label) == NoPlace || label == settings.background)
    {
      throw std::invalid_argument("Betti numbers are asked of label " + std::to_string(label) + ", which " +
                                  (label == settings.background ? "is the background." : "no stroke has."));
    }
  }
}

Place
FindPlace(const std::vector<std::int64_t> & labels, std::int64_t label)
{
  const auto found = std::lower_bound(labels.begin(), labels.end(), label);
  return found != labels.end() && *found == label ? static_cast<Place>(found - labels.begin()) : NoPlace;
}

std::vector<Seed>
ToSeeds(const std::vector<Stroke> & strokes, const std::vector<std::int64_t> & labels)
{
  std::vector<Seed> seeds(strokes.size());
  std::transform(strokes.begin(), strokes.end(), seeds.begin(), [&](const Stroke & stroke) {
    return Seed{ stroke.voxel, FindPlace(labels, stroke.label) };
  });
  return seeds;
}
} // namespace topoflow::detail::grow
