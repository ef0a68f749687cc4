// SPDX-License-Identifier: Apache-2.0
#include "topoflow/topology/betti_numbers.h"

#include "topology/components.h"
#include "topology/disjoint_sets.h"

#include <algorithm>
#include <limits>

namespace topoflow::detail
{
namespace
{

struct Interval
{
  std::int64_t begin;
  std::int64_t end;
};

struct Row
{
  const Interval * begin;
  const Interval * end;
};

/** The maximal intervals of a set in each row of a box. */
struct RowSet
{
  [[nodiscard]] Row
  GetRow(std::size_t y, std::size_t z) const
  {
    const std::size_t row = y + height * z;
    return { intervals.data() + starts[row], intervals.data() + starts[row + 1] };
  }

  /** The position of the first row, which may have wrapped round. */
  std::uint32_t            firstY = 0;
  std::uint32_t            firstZ = 0;
  std::size_t              height = 0;
  std::size_t              depth = 0;
  std::vector<Interval>    intervals;
  std::vector<std::size_t> starts{ 0 };
};

/** Lays the runs out in their bounding box, with an empty row on each side. */
RowSet
ArrangeInRows(const std::vector<Run> & runs)
{
  const auto [lowest, highest] =
    std::minmax_element(runs.begin(), runs.end(), [](const Run & a, const Run & b) { return a.y < b.y; });
  RowSet set;
  set.firstY = lowest->y - 1;
  set.firstZ = runs.front().z - 1;
  set.height = std::size_t{ highest->y } - lowest->y + 3;
  set.depth = std::size_t{ runs.back().z } - runs.front().z + 3;
  set.intervals.reserve(runs.size());
  set.starts.reserve(set.height * set.depth + 1);
  for (const Run & run : runs)
  {
    const std::size_t row = run.y - lowest->y + 1 + set.height * (run.z - runs.front().z + 1);
    set.starts.resize(row + 1, set.intervals.size());
    if (set.intervals.size() > set.starts.back() && set.intervals.back().end == run.begin)
    {
      set.intervals.back().end = run.end;
    }
    else
    {
      set.intervals.push_back({ run.begin, run.end });
    }
  }
  set.starts.resize(set.height * set.depth + 1, set.intervals.size());
  return set;
}

RowSet
Complement(const RowSet & set)
{
  constexpr std::int64_t far = std::numeric_limits<std::int64_t>::max() / 2;

  RowSet complement;
  complement.firstY = set.firstY;
  complement.firstZ = set.firstZ;
  complement.height = set.height;
  complement.depth = set.depth;
  complement.starts.resize(set.starts.size());
  complement.intervals.resize(set.intervals.size() + set.starts.size() - 1);
  for (std::size_t row = 0; row + 1 < set.starts.size(); ++row)
  {
    // Each row has one interval more than in the set.
    std::int64_t begin = -far;
    for (std::size_t i = set.starts[row]; i < set.starts[row + 1]; ++i)
    {
      complement.intervals[i + row] = { begin, set.intervals[i].begin };
      begin = set.intervals[i].end;
    }
    complement.intervals[set.starts[row + 1] + row] = { begin, far };
    complement.starts[row + 1] = set.starts[row + 1] + row + 1;
  }
  return complement;
}

/** Visits the pairs of intervals that overlap, or with a reach of 1 touch diagonally. */
template <typename TVisitor>
void
ForEachOverlap(Row first, Row second, std::int64_t reach, TVisitor visit)
{
  while (first.begin != first.end && second.begin != second.end)
  {
    if (first.begin->begin < second.begin->end + reach && second.begin->begin < first.begin->end + reach)
    {
      visit(first.begin, second.begin);
    }
    ++(first.begin->end < second.begin->end ? first : second).begin;
  }
}

DisjointSets
JoinIntervals(const RowSet & set, Connectivity connectivity)
{
  const bool   isFull = connectivity == Connectivity::Full;
  DisjointSets components(set.intervals.size());
  const auto   unite = [&](const Interval * a, const Interval * b) {
    components.Unite(static_cast<std::size_t>(a - set.intervals.data()),
                     static_cast<std::size_t>(b - set.intervals.data()));
  };
  for (std::size_t z = 0; z < set.depth; ++z)
  {
    for (std::size_t y = 0; y < set.height; ++y)
    {
      // A step back from the first row wraps round to a large number.
      const auto join = [&](std::size_t otherY, std::size_t otherZ) {
        if (otherY < set.height && otherZ < set.depth)
        {
          ForEachOverlap(set.GetRow(y, z), set.GetRow(otherY, otherZ), isFull ? 1 : 0, unite);
        }
      };
      join(y - 1, z);
      join(y, z - 1);
      if (isFull)
      {
        join(y - 1, z - 1);
        join(y + 1, z - 1);
      }
    }
  }
  return components;
}

/** The runs of each component, without the first if `skipsFirst`. */
std::vector<std::vector<Run>>
SplitComponents(const RowSet & set, Connectivity connectivity, bool skipsFirst)
{
  DisjointSets                  sets = JoinIntervals(set, connectivity);
  std::vector<std::vector<Run>> components;
  std::vector<std::size_t>      componentOfRoot(set.intervals.size());
  for (std::size_t row = 0; row + 1 < set.starts.size(); ++row)
  {
    for (std::size_t i = set.starts[row]; i < set.starts[row + 1]; ++i)
    {
      const std::size_t root = sets.Find(i);
      if (root == 0 && skipsFirst)
      {
        continue;
      }
      if (root == i)
      {
        componentOfRoot[root] = components.size();
        components.emplace_back();
      }
      components[componentOfRoot[root]].push_back({ static_cast<std::uint32_t>(set.intervals[i].begin),
                                                    static_cast<std::uint32_t>(set.intervals[i].end),
                                                    static_cast<std::uint32_t>(set.firstY + row % set.height),
                                                    static_cast<std::uint32_t>(set.firstZ + row / set.height) });
    }
  }
  return components;
}

Row
Intersect(Row first, Row second, std::vector<Interval> & storage)
{
  storage.clear();
  ForEachOverlap(first, second, 0, [&](const Interval * a, const Interval * b) {
    storage.push_back({ std::max(a->begin, b->begin), std::min(a->end, b->end) });
  });
  return { storage.data(), storage.data() + storage.size() };
}

std::ptrdiff_t
FaceConnectedEulerCharacteristic(const RowSet & set)
{
  const auto count = [](Row row) { return row.end - row.begin; };

  std::array<std::vector<Interval>, 3> storage;
  auto                                 characteristic = static_cast<std::ptrdiff_t>(set.intervals.size());
  for (std::size_t z = 0; z < set.depth; ++z)
  {
    Row previousAlongZ{};
    for (std::size_t y = 0; y < set.height; ++y)
    {
      const Row row = set.GetRow(y, z);
      if (row.begin == row.end)
      {
        previousAlongZ = {};
        continue;
      }
      const Row alongZ = Intersect(row, z > 0 ? set.GetRow(y, z - 1) : Row{}, storage[y % 2]);
      characteristic -= count(alongZ);
      characteristic -= count(Intersect(row, y > 0 ? set.GetRow(y - 1, z) : Row{}, storage[2]));
      characteristic += count(Intersect(alongZ, previousAlongZ, storage[2]));
      previousAlongZ = alongZ;
    }
  }
  return characteristic;
}

} // namespace

BettiNumbers
ComputeBettiNumbers(const std::vector<Run> & runs, Connectivity connectivity)
{
  if (runs.empty())
  {
    return {};
  }
  const RowSet object = ArrangeInRows(runs);
  const RowSet background = Complement(object);

  const std::size_t components = JoinIntervals(object, connectivity).GetNumberOfSets();
  const std::size_t cavities = JoinIntervals(background, Dual(connectivity)).GetNumberOfSets() - 1;

  // By Alexander duality the background has the object's handles, and one component more than it has cavities.
  const std::ptrdiff_t characteristic = connectivity == Connectivity::Face
                                          ? FaceConnectedEulerCharacteristic(object)
                                          : FaceConnectedEulerCharacteristic(background) - 1;
  const std::ptrdiff_t handles = static_cast<std::ptrdiff_t>(components + cavities) - characteristic;
  return { components, static_cast<std::size_t>(handles), cavities };
}

std::vector<std::vector<Run>>
FindComponents(const std::vector<Run> & runs, Connectivity connectivity)
{
  return runs.empty() ? std::vector<std::vector<Run>>() : SplitComponents(ArrangeInRows(runs), connectivity, false);
}

std::vector<std::vector<Run>>
FindEnclosures(const std::vector<Run> & runs, Connectivity connectivity, unsigned int dimension)
{
  if (runs.empty())
  {
    return {};
  }
  RowSet object = ArrangeInRows(runs);
  if (dimension == 2)
  {
    // Without the empty slices on either side, holes are closed.
    object.starts.erase(object.starts.begin(), object.starts.begin() + static_cast<std::ptrdiff_t>(object.height));
    object.starts.resize(object.height + 1);
    object.depth = 1;
    ++object.firstZ;
  }
  return SplitComponents(Complement(object), Dual(connectivity), true);
}

} // namespace topoflow::detail
