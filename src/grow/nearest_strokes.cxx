// SPDX-License-Identifier: Apache-2.0
#include "grow/nearest_strokes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace topoflow::detail::grow
{
namespace
{
using List = NearestStrokes::List;

/** What a flat voxel of the finest axis costs, in tones. */
constexpr double FlatCost = 0.1;
/** A rise of this many tones counts half, and a smaller one less, since it is likely noise. */
constexpr float Noise = 0.5F;
/** Slices that are this many times as thick as their pixels are wide have diagonal steps within them, as images do. */
constexpr double ThickSlice = 2.0;

constexpr std::uint32_t RingSize = 1 << 13;
constexpr std::uint32_t Unreached = std::numeric_limits<std::uint32_t>::max();
/** No path is counted as longer, so that no sum overflows. */
constexpr std::uint32_t Farthest = Unreached - RingSize;

// The search spends its time on branches that cannot be predicted, so these do without.

/** The entry that a label has, or else the last, which it would replace. */
inline std::size_t
FindRank(const List & list, Place place)
{
  return 2 - 2 * static_cast<std::size_t>(list.places[0] == place) - static_cast<std::size_t>(list.places[1] == place);
}

/** Enters a label's distance in a list, and returns whether that changed it. */
inline bool
Offer(List & list, Place place, std::uint32_t distance)
{
  const auto getKey = [&list](std::size_t rank) {
    return std::uint64_t{ list.distances[rank] } << 16U | list.places[rank];
  };
  const std::size_t   rank = FindRank(list, place);
  const std::uint64_t key = std::uint64_t{ distance } << 16U | place;
  if (key >= getKey(rank))
  {
    return false;
  }
  const std::uint64_t low = getKey(static_cast<std::size_t>(rank == 0));
  const std::uint64_t high = getKey(2 - static_cast<std::size_t>(rank == 2));
  const std::uint64_t first = std::min(low, key);
  const std::uint64_t third = std::max(high, key);
  const std::uint64_t second = low ^ high ^ key ^ first ^ third;
  list.distances = { static_cast<std::uint32_t>(first >> 16U),
                     static_cast<std::uint32_t>(second >> 16U),
                     static_cast<std::uint32_t>(third >> 16U) };
  list.places = { static_cast<Place>(first), static_cast<Place>(second), static_cast<Place>(third) };
  return true;
}

inline bool
Holds(const List & list, Place place, std::uint32_t distance)
{
  const std::size_t rank = FindRank(list, place);
  return ((list.places[rank] ^ place) | (list.distances[rank] ^ distance)) == 0;
}

std::uint16_t
GetWall(std::size_t axis, std::ptrdiff_t direction)
{
  return static_cast<std::uint16_t>(direction == 0 ? 0U : 1U << (2 * axis + (direction > 0 ? 1 : 0)));
}

inline void
Prefetch([[maybe_unused]] const void * address)
{
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}
} // namespace

class NearestStrokes::Search
{
public:
  explicit Search(NearestStrokes & owner)
    : m_Steps(owner.m_Steps)
    , m_Lists(owner.m_Lists.data())
    , m_Heights(owner.m_Terrain.heights.data())
    , m_Channels(owner.m_Terrain.tones.size())
    , m_Grid(owner.m_Terrain.grid)
    , m_Ring(RingSize)
    , m_Hopes(Batch * m_Steps.size())
  {}

  void
  Reach(std::size_t voxel, Place place, std::uint32_t distance)
  {
    if (Offer(m_Lists[voxel], place, distance))
    {
      m_Ring[distance % RingSize].push_back({ static_cast<std::uint32_t>(voxel), place });
      ++m_Waiting;
    }
  }

  void
  Run(const Context & context)
  {
    std::size_t done = 0;
    std::size_t batches = 0;
    for (std::uint32_t distance = 0; m_Waiting > 0; distance += distance < Farthest ? 1 : 0)
    {
      const std::vector<Visit> visits = TakeBucket(distance);
      for (std::size_t first = 0; first < visits.size(); first += Batch)
      {
        m_Channels == 1 ? StepFrom<true>(visits, first, distance) : StepFrom<false>(visits, first, distance);
        if (constexpr std::size_t Interval = 256; ++batches % Interval == 0)
        {
          context.ReportProgress(static_cast<double>(done + first) /
                                 static_cast<double>(NumberOfRivals * m_Grid.GetNumberOfVoxels()));
        }
      }
      done += visits.size();
    }
  }

private:
  static constexpr std::size_t Batch = 32;

  struct Visit
  {
    std::uint32_t voxel;
    Place         place;
  };

  struct Hope
  {
    Visit         visit;
    std::uint32_t distance;
  };

  /** Without the visits that a shorter path or nearer labels have overtaken. */
  std::vector<Visit>
  TakeBucket(std::uint32_t distance)
  {
    constexpr std::size_t Lead = 16;
    std::vector<Visit>    visits = std::exchange(m_Ring[distance % RingSize], {});
    m_Waiting -= visits.size();
    std::size_t count = 0;
    for (std::size_t index = 0; index < visits.size(); ++index)
    {
      Prefetch(m_Lists + visits[std::min(index + Lead, visits.size() - 1)].voxel);
      const Visit visit = visits[count] = visits[index];
      count += Holds(m_Lists[visit.voxel], visit.place, distance) ? 1 : 0;
    }
    visits.resize(count);
    return visits;
  }

  template <bool VIsGrey>
  [[nodiscard]] float
  GetRise(std::size_t p, std::size_t q) const
  {
    float sum = 0.0F;
    for (std::size_t channel = 0; channel < m_Channels && !VIsGrey; ++channel)
    {
      const float rise = m_Heights[p * m_Channels + channel] - m_Heights[q * m_Channels + channel];
      sum += rise * rise;
    }
    return VIsGrey ? std::abs(m_Heights[p] - m_Heights[q]) : std::sqrt(sum);
  }

  /** Lists the steps from a batch of visits that may shorten a path, and then takes them. */
  template <bool VIsGrey>
  void
  StepFrom(const std::vector<Visit> & visits, std::size_t first, std::uint32_t distance)
  {
    constexpr std::size_t Lead = 6;
    const std::size_t     last = m_Grid.GetNumberOfVoxels() - 1;
    const std::ptrdiff_t  row = m_Grid.ToIndex({ 0, 1, 0 });
    const std::ptrdiff_t  slice = m_Grid.ToIndex({ 0, 0, 1 });
    Hope *                end = m_Hopes.data();
    for (std::size_t index = first; index < std::min(visits.size(), first + Batch); ++index)
    {
      for (const std::ptrdiff_t offset : { -slice, -row, std::ptrdiff_t{ 0 }, row, slice })
      {
        const std::size_t ahead =
          std::min<std::size_t>(visits[std::min(index + Lead, visits.size() - 1)].voxel + offset, last);
        Prefetch(m_Lists + ahead);
        Prefetch(m_Heights + ahead * m_Channels);
      }
      const auto [voxel, place] = visits[index];
      const std::uint16_t walls = m_Lists[voxel].walls;
      for (const Step & step : m_Steps)
      {
        const std::size_t   next = voxel + ((walls & step.walls) == 0 ? step.offset : 0);
        const float         rise = GetRise<VIsGrey>(voxel, next);
        const float         length = std::min(float{ RingSize - 1 }, step.length + Unit * rise * rise / (rise + Noise));
        const std::uint32_t total = std::min(Farthest, distance + static_cast<std::uint32_t>(length));
        *end = { { static_cast<std::uint32_t>(next), place }, total };
        end += total <= m_Lists[next].distances[FindRank(m_Lists[next], place)] ? 1 : 0;
      }
    }
    std::for_each(
      m_Hopes.data(), end, [this](const Hope & hope) { Reach(hope.visit.voxel, hope.visit.place, hope.distance); });
  }

  const std::vector<Step> &       m_Steps;
  List *                          m_Lists;
  const float *                   m_Heights;
  std::size_t                     m_Channels;
  Grid                            m_Grid;
  std::vector<std::vector<Visit>> m_Ring;
  std::size_t                     m_Waiting = 0;
  std::vector<Hope>               m_Hopes;
};

NearestStrokes::NearestStrokes(const Terrain & terrain)
  : m_Terrain(terrain)
  , m_Lists(terrain.grid.GetNumberOfVoxels())
{
  const Grid & grid = terrain.grid;
  for (std::ptrdiff_t code = 0; code < 27; ++code)
  {
    const Point  step{ code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1 };
    const auto   axes = 3 - std::count(step.begin(), step.end(), 0);
    const auto   across = static_cast<std::size_t>(std::find(step.begin(), step.end(), 0) - step.begin());
    const double length = std::hypot(step[0] * grid.spacing[0], step[1] * grid.spacing[1], step[2] * grid.spacing[2]);
    const bool   isInSlice =
      axes == 2 && (grid.dimension == 2 || grid.spacing[across] * std::sqrt(2.0) >= ThickSlice * length);
    if ((axes == 1 || isInSlice) && (grid.dimension == 3 || step[2] == 0))
    {
      m_Steps.push_back(
        { grid.ToIndex(step),
          static_cast<float>(Unit * FlatCost * length),
          static_cast<std::uint16_t>(GetWall(0, step[0]) | GetWall(1, step[1]) | GetWall(2, step[2])) });
    }
  }
}

void
NearestStrokes::Clear(const Context & context)
{
  const Grid & grid = m_Terrain.grid;
  context.ParallelRanges(grid.GetNumberOfRows(), GetRowGrain(grid), [&](std::size_t begin, std::size_t end) {
    for (std::size_t first = begin * grid.size[0]; first < end * grid.size[0]; first += grid.size[0])
    {
      List        empty{ { Unreached, Unreached, Unreached }, { NoPlace, NoPlace, NoPlace }, 0 };
      const Point start = grid.ToPoint(first);
      for (std::size_t axis = 1; axis < 3; ++axis)
      {
        empty.walls |= GetWall(axis, start[axis] == 0 ? -1 : 0);
        empty.walls |= GetWall(axis, static_cast<std::size_t>(start[axis]) + 1 == grid.size[axis] ? 1 : 0);
      }
      std::fill_n(&m_Lists[first], grid.size[0], empty);
      m_Lists[first].walls |= GetWall(0, -1);
      m_Lists[first + grid.size[0] - 1].walls |= GetWall(0, 1);
    }
  });
}

void
NearestStrokes::Add(const std::vector<Seed> & seeds, const Context & context)
{
  Search search(*this);
  std::for_each(seeds.begin(), seeds.end(), [&](const Seed & seed) { search.Reach(seed.voxel, seed.place, 0); });
  search.Run(context);
}

void
NearestStrokes::Renumber(const std::vector<Place> & places, const Context & context)
{
  context.ParallelRanges(m_Lists.size(), std::size_t{ 1 } << 16, [&](std::size_t begin, std::size_t end) {
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      for (Place & place : m_Lists[voxel].places)
      {
        place = place == NoPlace ? NoPlace : places[place];
      }
    }
  });
}
} // namespace topoflow::detail::grow
