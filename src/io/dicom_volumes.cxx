// SPDX-License-Identifier: Apache-2.0
#include "io/dicom_frames.h"

#include "io/errors.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace topoflow::detail::io::dicom
{
namespace
{

bool
AreAlike(const Frame & a, const Frame & b, double leastCosine)
{
  const auto isSame = [&](unsigned axis) {
    constexpr double rounding = 1e-3;
    return Dot(a.axes[axis], b.axes[axis]) > leastCosine &&
           std::abs(a.spacing[axis] - b.spacing[axis]) <= rounding * a.spacing[axis];
  };
  return a.size == b.size && a.pixels->GetChannels() == b.pixels->GetChannels() && a.hasPosition == b.hasPosition &&
         isSame(0) && isSame(1);
}

/** Keeps the most numerous kind of frame, since a series may include a localizer. Returns how many it drops. */
std::size_t
DropStrays(Frames & frames, double leastCosine)
{
  constexpr std::size_t                              mostKinds = 256;
  std::vector<std::pair<std::size_t, const Frame *>> kinds;
  for (const Frame & frame : frames)
  {
    const auto kind = std::find_if(
      kinds.begin(), kinds.end(), [&](const auto & known) { return AreAlike(*known.second, frame, leastCosine); });
    if (kind != kinds.end())
    {
      ++kind->first;
    }
    else if (kinds.size() < mostKinds)
    {
      kinds.emplace_back(1, &frame);
    }
  }
  const auto        isRarer = [](const auto & a, const auto & b) { return a.first < b.first; };
  const Frame       typical = *std::max_element(kinds.begin(), kinds.end(), isRarer)->second;
  const std::size_t before = frames.size();
  const auto        isStray = [&](const Frame & frame) { return !AreAlike(typical, frame, leastCosine); };
  frames.erase(std::remove_if(frames.begin(), frames.end(), isStray), frames.end());
  return before - frames.size();
}

/** The frames at each position, from the lowest position up. Frames keep their order within one. */
std::vector<Frames>
GroupByPosition(Frames frames)
{
  const Vector3 normal = frames.front().axes[2];
  const auto    height = [&normal](const Frame & frame) { return Dot(frame.position, normal); };
  const double  rounding = 0.01 * std::min(1.0, frames.front().spacing[0] > 0 ? frames.front().spacing[0] : 1);
  std::stable_sort(
    frames.begin(), frames.end(), [&](const Frame & a, const Frame & b) { return height(a) < height(b); });
  std::vector<Frames> groups;
  for (Frame & frame : frames)
  {
    if (groups.empty() || height(frame) - height(groups.back().front()) > rounding)
    {
      groups.emplace_back();
    }
    groups.back().push_back(std::move(frame));
  }
  for (Frames & group : groups)
  {
    std::stable_sort(group.begin(), group.end(), [](const Frame & a, const Frame & b) { return a.traits < b.traits; });
  }
  return groups;
}

/** Whether stacks cover the same place, rather than lie end to end or between one another's slices. */
bool
AreRepeats(const std::vector<Frames> & stacks, bool mayHaveMoved)
{
  const Vector3 normal = stacks.front().front().axes[2];
  const auto    getEnds = [&normal](const Frames & stack) {
    const auto [low, high] = std::minmax_element(stack.begin(), stack.end(), [&](const Frame & a, const Frame & b) {
      return Dot(a.position, normal) < Dot(b.position, normal);
    });
    return std::pair(Dot(low->position, normal), Dot(high->position, normal));
  };
  const auto   first = getEnds(stacks.front());
  const double length = first.second - first.first;
  const double allowed = length / 4 / (mayHaveMoved ? 1 : static_cast<double>(stacks.front().size()));
  return stacks.size() > 1 && std::all_of(stacks.begin(), stacks.end(), [&](const Frames & stack) {
           const auto ends = getEnds(stack);
           return std::abs(ends.first - first.first) < allowed && std::abs(ends.second - first.second) < allowed;
         });
}

/** A scanner that follows the patient's motion moves each volume a little, so positions alone would not find them. */
std::vector<Frames>
SplitInTime(Frames frames)
{
  const bool isMosaic = frames.front().isTile;
  for (const Trait trait : { Time, Acquisition })
  {
    std::vector<Frames>                                 parts;
    std::map<std::pair<double, const Pixels *>, Frames> byValue;
    for (const Frame & frame : frames)
    {
      byValue[{ frame.traits[trait], isMosaic ? frame.pixels.get() : nullptr }].push_back(frame);
    }
    parts.reserve(byValue.size());
    for (auto & [value, part] : byValue)
    {
      parts.push_back(std::move(part));
    }
    if (isMosaic || AreRepeats(parts, trait == Time))
    {
      return parts;
    }
  }
  return { std::move(frames) };
}

/** Where some volumes lack frames, rank at a position says nothing, and a frame's traits must name its volume.
 * Returns nothing if they do not. */
std::vector<Frames>
SplitByTraits(const std::vector<Frames> & groups, std::size_t count)
{
  std::vector<std::size_t> telling;
  for (std::size_t trait = 0; trait < Instance; ++trait)
  {
    std::set<double> values;
    bool             varies = false;
    for (const Frames & group : groups)
    {
      for (const Frame & frame : group)
      {
        values.insert(frame.traits[trait]);
        varies = varies || frame.traits[trait] != group.front().traits[trait];
      }
    }
    telling.insert(telling.end(), varies && values.size() <= count ? 1 : 0, trait);
  }
  std::map<std::vector<double>, Frames> named;
  for (const Frames & group : groups)
  {
    std::set<std::vector<double>> here;
    for (const Frame & frame : group)
    {
      std::vector<double> name(telling.size());
      std::transform(telling.begin(), telling.end(), name.begin(), [&](std::size_t i) { return frame.traits[i]; });
      named[name].push_back(frame);
      if (!here.insert(name).second || named.size() > count)
      {
        return {};
      }
    }
  }
  std::vector<Frames> volumes;
  std::transform(named.begin(), named.end(), std::back_inserter(volumes), [](auto & pair) { return pair.second; });
  return volumes;
}

/** A scan in several runs may repeat a slice where they join, which makes no second volume. */
std::vector<Frames>
SplitUnevenly(const std::vector<Frames> & groups, std::size_t count, std::vector<std::string> & warnings)
{
  std::vector<Frames> volumes = SplitByTraits(groups, count);
  const std::size_t   repeated =
    std::count_if(groups.begin(), groups.end(), [](const Frames & group) { return group.size() > 1; });
  const auto isComplete = [&groups](const Frames & volume) { return volume.size() == groups.size(); };
  if (4 * repeated <= groups.size() && std::none_of(volumes.begin(), volumes.end(), isComplete))
  {
    volumes.assign(1, {});
    std::transform(
      groups.begin(), groups.end(), std::back_inserter(volumes[0]), [](const Frames & group) { return group[0]; });
    warnings.push_back(Text(repeated, " of its positions have several images, of which the first was read"));
  }
  if (volumes.empty())
  {
    throw BadInput("some of its positions have more images than others, as in a time series that lacks some, and "
                   "nothing says which volume each belongs to");
  }
  return volumes;
}

std::vector<Frames>
SplitByRank(const std::vector<Frames> & groups, std::vector<std::string> & warnings)
{
  const auto bySize = [](const Frames & a, const Frames & b) { return a.size() < b.size(); };
  const auto [fewest, most] = std::minmax_element(groups.begin(), groups.end(), bySize);
  if (fewest->size() != most->size())
  {
    return SplitUnevenly(groups, most->size(), warnings);
  }
  std::vector<Frames> volumes(most->size());
  for (const Frames & group : groups)
  {
    for (std::size_t rank = 0; rank < group.size(); ++rank)
    {
      volumes[rank].push_back(group[rank]);
    }
  }
  return volumes;
}

/** Returns how many frames were there twice, as when a file was copied. */
std::size_t
DropCopies(Frames & frames)
{
  const auto getKey = [](const Frame & frame) { return std::tie(frame.traits, frame.uid, frame.position); };
  std::stable_sort(
    frames.begin(), frames.end(), [&](const Frame & a, const Frame & b) { return getKey(a) < getKey(b); });
  const std::size_t before = frames.size();
  const auto        isCopy = [&](const Frame & a, const Frame & b) {
    return !a.uid.empty() && (a.hasPosition || a.traits[Instance] != 0) && getKey(a) == getKey(b);
  };
  frames.erase(std::unique(frames.begin(), frames.end(), isCopy), frames.end());
  return before - frames.size();
}

void
StackByNumber(Frames & frames, std::vector<std::string> & warnings)
{
  const auto getKey = [](const Frame & frame) { return std::pair(frame.traits[Instance], frame.number); };
  std::sort(frames.begin(), frames.end(), [&](const Frame & a, const Frame & b) { return getKey(a) < getKey(b); });
  if (std::adjacent_find(frames.begin(), frames.end(), [&](auto & a, auto & b) { return getKey(a) == getKey(b); }) !=
      frames.end())
  {
    throw BadInput("its images have neither positions nor numbers that put them in order");
  }
  if (frames.size() > 1)
  {
    warnings.emplace_back("its images have no positions, and were stacked in the order of their numbers");
  }
}

} // namespace

std::vector<Frames>
SortIntoVolumes(Frames frames, std::vector<std::string> & warnings)
{
  constexpr double withinMotion = 0.99;
  constexpr double withinRounding = 0.9999;
  if (const std::size_t copies = DropCopies(frames); copies > 0)
  {
    warnings.push_back(Text(copies, " images are there twice, and were read once"));
  }
  std::size_t         strays = DropStrays(frames, withinMotion);
  std::vector<Frames> volumes;
  if (!frames.front().hasPosition)
  {
    StackByNumber(frames, warnings);
    volumes.push_back(std::move(frames));
  }
  else
  {
    for (Frames & part : SplitInTime(std::move(frames)))
    {
      strays += DropStrays(part, withinRounding);
      for (Frames & volume : SplitByRank(GroupByPosition(std::move(part)), warnings))
      {
        volumes.push_back(std::move(volume));
      }
    }
  }
  std::stable_sort(
    volumes.begin(), volumes.end(), [](const Frames & a, const Frames & b) { return a[0].traits < b[0].traits; });
  if (strays > 0)
  {
    warnings.push_back(Text(strays, " images of another size or orientation were left out of the series"));
  }
  return volumes;
}

} // namespace topoflow::detail::io::dicom
