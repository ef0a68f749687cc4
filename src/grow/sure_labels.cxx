// SPDX-License-Identifier: Apache-2.0
#include "grow/sure_labels.h"

#include <algorithm>
#include <atomic>
#include <mutex>

namespace topoflow::detail::grow
{
namespace
{
using streaming::Box;

/** In voxels: how far a label may go beyond those where it is cheapest, and how far that may move in one graph. */
constexpr std::ptrdiff_t Reach = 2;
constexpr std::ptrdiff_t Slack = 4;

Place
GetCheapest(const Rivals & rivals)
{
  return rivals.places[rivals.costs[0] == 0.0F ? 0 : rivals.costs[1] == 0.0F ? 1 : 2];
}

/** For each label, the box of the voxels where it is the cheapest. */
std::vector<Box>
FindBoxes(const PottsEnergy & energy, const Context & context)
{
  const Grid &     grid = energy.grid;
  std::vector<Box> boxes(energy.numberOfLabels);
  std::mutex       mutex;
  context.ParallelRanges(grid.GetNumberOfRows(), GetRowGrain(grid), [&](std::size_t begin, std::size_t end) {
    std::vector<Box> found(boxes.size());
    for (std::size_t first = begin * grid.size[0]; first < end * grid.size[0]; first += grid.size[0])
    {
      const Rivals * const row = energy.rivals + first;
      Point                start = grid.ToPoint(first);
      for (std::size_t x = 0; x < grid.size[0]; start[0] = static_cast<std::ptrdiff_t>(x))
      {
        const Place place = GetCheapest(row[x]);
        const auto  differs = [place](const Rivals & rivals) { return GetCheapest(rivals) != place; };
        x = std::find_if(row + x, row + grid.size[0], differs) - row;
        found[place] = Enclose(found[place], streaming::GetRun(start, x - start[0]));
      }
    }
    const std::lock_guard lock(mutex);
    for (std::size_t place = 0; place < boxes.size(); ++place)
    {
      boxes[place] = Enclose(boxes[place], found[place]);
    }
  });
  return boxes;
}

/** What a label costs more than the cheapest other one. */
float
GetMargin(const Rivals & rivals, Place place, float ceiling)
{
  const auto & [first, second, third] = rivals.costs;
  return rivals.places[0] == place   ? first - std::min(second, third)
         : rivals.places[1] == place ? second - std::min(first, third)
         : rivals.places[2] == place ? third - std::min(first, second)
                                     : ceiling;
}
} // namespace

void
SureLabels::Contest::Solve(const PottsEnergy & energy, Place place, const Box & reach, const Context & context)
{
  const Box whole = streaming::GetBox(energy.grid);
  if (!box.Contains(Grow(reach, 1, whole)))
  {
    cut.Release();
    box = Grow(reach, Slack, whole);
    factors.resize(box.GetNumberOfVoxels());
    costs.resize(factors.size());
    mask.resize(factors.size());
    CopyBox(box, whole, energy.factors, box, factors.data());
  }
  const Grid grid = box.ToGrid({ energy.grid.dimension });
  context.ParallelRanges(grid.GetNumberOfRows(), GetRowGrain(grid), [&](std::size_t begin, std::size_t end) {
    for (std::size_t first = begin * grid.size[0]; first < end * grid.size[0]; first += grid.size[0])
    {
      std::fill_n(&costs[first], grid.size[0], energy.ceiling);
      Point start = box.ToPoint(first);
      start[0] = reach.begin[0];
      if (reach.Contains(start))
      {
        const Rivals * const row = energy.rivals + energy.grid.ToIndex(start);
        std::transform(row,
                       row + reach.GetLength(0),
                       &costs[box.ToIndex(start)],
                       [place, top = energy.ceiling](const Rivals & rivals) { return GetMargin(rivals, place, top); });
      }
    }
  });
  cut.Solve({ grid, energy.edges, costs.data(), factors.data(), nullptr, 1.0 }, context, mask.data());
}

void
SureLabels::Find(const PottsEnergy & energy, Place * labels, const Context & context)
{
  const Box        whole = streaming::GetBox(energy.grid);
  std::vector<Box> reaches = FindBoxes(energy, context);
  m_Contests.resize(reaches.size());
  std::vector<Place> order;
  std::size_t        total = 0;
  for (std::size_t place = 0; place < reaches.size(); ++place)
  {
    if (!reaches[place].IsEmpty())
    {
      reaches[place] = Grow(reaches[place], Reach, whole);
      total += reaches[place].GetNumberOfVoxels();
      order.push_back(static_cast<Place>(place));
    }
  }
  const auto getSize = [&](Place place) { return reaches[place].GetNumberOfVoxels(); };
  std::sort(order.begin(), order.end(), [&](Place a, Place b) { return getSize(a) > getSize(b); });

  // A cut that is more than a thread's share of the work gets all the threads, and the others one each.
  std::atomic<std::size_t> done{ 0 };
  const auto               solve = [&](Place place) {
    m_Contests[place].Solve(energy, place, reaches[place], context.Stage(0.0, 0.0));
    context.ReportProgress(static_cast<double>(++done) / static_cast<double>(order.size()));
  };
  auto small = order.begin();
  for (; small != order.end() && getSize(*small) * context.GetNumberOfThreads() > total; ++small)
  {
    solve(*small);
    total -= getSize(*small);
  }
  context.ParallelFor(order.end() - small, [&](std::size_t index) { solve(small[index]); });

  std::fill_n(labels, energy.grid.GetNumberOfVoxels(), NoPlace);
  for (const Place place : order)
  {
    const Contest & contest = m_Contests[place];
    ForEachRow(reaches[place], [&, place, length = reaches[place].GetLength(0)](const Point & start) {
      const std::uint8_t * const mask = &contest.mask[contest.box.ToIndex(start)];
      Place * const              row = labels + energy.grid.ToIndex(start);
      // Rounding can give a voxel to two labels, so the order of the labels must not matter.
      std::transform(row, row + length, mask, row, [place](Place old, std::uint8_t isWon) {
        return std::min(old, isWon != 0 ? place : NoPlace);
      });
    });
  }
}

void
SureLabels::Renumber(const std::vector<Place> & places, std::size_t numberOfLabels)
{
  std::vector<Contest> contests(numberOfLabels);
  for (std::size_t old = 0; old < std::min(places.size(), m_Contests.size()); ++old)
  {
    if (places[old] != NoPlace)
    {
      contests[places[old]] = std::move(m_Contests[old]);
    }
  }
  m_Contests = std::move(contests);
}
} // namespace topoflow::detail::grow
