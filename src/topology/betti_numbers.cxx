// SPDX-License-Identifier: Apache-2.0
#include "topoflow/topology/betti_numbers.h"

#include "topology/components.h"
#include "topology/disjoint_sets.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace topoflow::detail
{
namespace
{

struct Interval
{
  std::uint32_t begin;
  std::uint32_t end;
};

struct Row
{
  [[nodiscard]] std::ptrdiff_t
  GetSize() const
  {
    return end - begin;
  }

  const Interval * begin;
  const Interval * end;
};

/** The maximal intervals of a set in each row of its bounding box, with an empty row on each side. */
struct RowSet
{
  explicit RowSet(const std::vector<Run> & runs)
  {
    const auto [lowest, highest] =
      std::minmax_element(runs.begin(), runs.end(), [](const Run & a, const Run & b) { return a.y < b.y; });
    firstY = lowest->y - 1;
    firstZ = runs.front().z - 1;
    height = std::size_t{ highest->y } - lowest->y + 3;
    depth = std::size_t{ runs.back().z } - runs.front().z + 3;
    intervals.reserve(runs.size());
    starts.resize(height * depth + 1);
    for (const Run & run : runs)
    {
      std::size_t & count = starts[run.y - firstY + height * (run.z - firstZ) + 1];
      if (count > 0 && intervals.back().end == run.begin)
      {
        intervals.back().end = run.end;
        continue;
      }
      intervals.push_back({ run.begin, run.end });
      ++count;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
  }

  [[nodiscard]] Row
  GetRow(std::size_t row) const
  {
    return { intervals.data() + starts[row], intervals.data() + starts[row + 1] };
  }

  [[nodiscard]] std::size_t
  GetIndex(const Interval * interval) const
  {
    return static_cast<std::size_t>(interval - intervals.data());
  }

  /** The position of the first row, which may have wrapped round. */
  std::uint32_t            firstY;
  std::uint32_t            firstZ;
  std::size_t              height;
  std::size_t              depth;
  std::vector<Interval>    intervals;
  std::vector<std::size_t> starts;
};

/** Visits the pairs of intervals that overlap, or with a reach of 1 touch diagonally, and returns how many they are. */
template <typename TVisitor>
std::ptrdiff_t
ForEachOverlap(Row first, Row second, std::uint64_t reach, TVisitor visit)
{
  std::ptrdiff_t count = 0;
  while (first.begin != first.end && second.begin != second.end)
  {
    const Interval a = *first.begin;
    const Interval b = *second.begin;
    if (std::max(a.begin, b.begin) < std::min(a.end, b.end) + reach)
    {
      visit(first.begin, second.begin);
      ++count;
    }
    first.begin += a.end <= b.end ? 1 : 0;
    second.begin += b.end <= a.end ? 1 : 0;
  }
  return count;
}

/** The intervals that two rows in adjacent slices make together: their union under full connectivity, and their
 * intersection under the other. */
class Bridges
{
public:
  void
  Build(const RowSet & set, Row first, Row second, bool isFull, DisjointSets & components)
  {
    m_Intervals.clear();
    m_Members.clear();
    if (!isFull)
    {
      ForEachOverlap(first, second, 0, [&](const Interval * a, const Interval * b) {
        Add({ std::max(a->begin, b->begin), std::min(a->end, b->end) }, set.GetIndex(a));
        components.Unite(set.GetIndex(a), set.GetIndex(b));
      });
      return;
    }
    while (first.begin != first.end || second.begin != second.end)
    {
      const bool takesFirst =
        second.begin == second.end || (first.begin != first.end && first.begin->begin < second.begin->begin);
      const Interval * const next = takesFirst ? first.begin++ : second.begin++;
      if (m_Intervals.empty() || m_Intervals.back().end < next->begin)
      {
        Add(*next, set.GetIndex(next));
        continue;
      }
      m_Intervals.back().end = std::max(m_Intervals.back().end, next->end);
      components.Unite(m_Members.back(), set.GetIndex(next));
    }
  }

  [[nodiscard]] Row
  GetRow() const
  {
    return { m_Intervals.data(), m_Intervals.data() + m_Intervals.size() };
  }

  /** One of the set's intervals that a bridge is made of. */
  [[nodiscard]] std::size_t
  GetMember(const Interval * bridge) const
  {
    return m_Members[bridge - m_Intervals.data()];
  }

private:
  void
  Add(Interval interval, std::size_t member)
  {
    m_Intervals.push_back(interval);
    m_Members.push_back(member);
  }

  std::vector<Interval>    m_Intervals;
  std::vector<std::size_t> m_Members;
};

/** Joins the intervals into components, and returns the set's Euler characteristic. That of a slice, or of the bridges
 * between two, is the number of its intervals less the pairs that meet. */
std::ptrdiff_t
JoinIntervals(const RowSet & set, Connectivity connectivity, DisjointSets & components)
{
  const bool             isFull = connectivity == Connectivity::Full;
  const std::uint64_t    reach = isFull ? 1 : 0;
  std::ptrdiff_t         ofSlices = 0;
  std::ptrdiff_t         ofBridges = 0;
  std::array<Bridges, 2> bridges;
  std::size_t            lastBuilt = 0;
  for (std::size_t row = set.height + 1; row < set.height * set.depth; ++row)
  {
    const Row own = set.GetRow(row);
    const Row below = set.GetRow(row - set.height);
    if (own.GetSize() == 0 && (!isFull || below.GetSize() == 0))
    {
      continue;
    }
    ofSlices +=
      own.GetSize() - ForEachOverlap(own, set.GetRow(row - 1), reach, [&](const Interval * a, const Interval * b) {
        if (!isFull) // Else the bridges join them.
        {
          components.Unite(set.GetIndex(a), set.GetIndex(b));
        }
      });
    Bridges &       now = bridges[row % 2];
    const Bridges & before = bridges[1 - row % 2];
    now.Build(set, own, below, isFull, components);
    ofBridges += now.GetRow().GetSize();
    if (std::exchange(lastBuilt, row) == row - 1)
    {
      ofBridges -= ForEachOverlap(now.GetRow(), before.GetRow(), reach, [&](const Interval * a, const Interval * b) {
        if (isFull)
        {
          components.Unite(now.GetMember(a), before.GetMember(b));
        }
      });
    }
  }
  return isFull ? ofBridges - ofSlices : ofSlices - ofBridges;
}

/** Joins the gaps of two rows where they meet. A gap goes by the interval after it, and both ends of a row by 0. */
void
JoinGapsOf(const RowSet & set, Row first, Row second, std::int64_t reach, DisjointSets & gaps)
{
  constexpr std::int64_t far = std::int64_t{ 1 } << 40;
  const auto getBegin = [](Row row, const Interval * after) { return after == row.begin ? -far : after[-1].end; };
  const auto getEnd = [](Row row, const Interval * after) { return after == row.end ? far : after->begin; };
  const auto getIndex = [&set](Row row, const Interval * after) {
    return after == row.begin || after == row.end ? 0 : set.GetIndex(after);
  };
  for (const Interval *a = first.begin, *b = second.begin; a != first.end || b != second.end;)
  {
    const std::int64_t endOfA = getEnd(first, a);
    const std::int64_t endOfB = getEnd(second, b);
    if (std::max(getBegin(first, a), getBegin(second, b)) < std::min(endOfA, endOfB) + reach)
    {
      gaps.Unite(getIndex(first, a), getIndex(second, b));
    }
    a += endOfA <= endOfB ? 1 : 0;
    b += endOfB <= endOfA ? 1 : 0;
  }
}

/** The components of the background, where 0 is the outside. The first interval of each other row stays alone. */
DisjointSets
JoinGaps(const RowSet & set, Connectivity connectivity, unsigned int dimension)
{
  const bool   isFull = connectivity == Connectivity::Full;
  DisjointSets gaps(set.intervals.size());
  for (std::size_t row = set.height + 1; row < set.height * set.depth; ++row)
  {
    // A step past the side of the box leads from one empty row to another.
    const Row  own = set.GetRow(row);
    const auto join = [&](std::size_t back) {
      if (const Row other = set.GetRow(row - back); own.GetSize() > 1 || other.GetSize() > 1)
      {
        JoinGapsOf(set, own, other, isFull ? 1 : 0, gaps);
      }
    };
    join(1);
    if (dimension == 3)
    {
      join(set.height);
    }
    if (dimension == 3 && isFull)
    {
      join(set.height + 1);
      join(set.height - 1);
    }
  }
  return gaps;
}

/** The runs of each component, or of each one but the outside if the sets are of gaps. */
std::vector<std::vector<Run>>
ListPieces(const RowSet & set, DisjointSets & sets, bool areGaps)
{
  std::vector<std::vector<Run>> pieces;
  std::vector<std::size_t>      pieceOfRoot(set.intervals.size());
  for (std::size_t row = 0; row + 1 < set.starts.size(); ++row)
  {
    for (std::size_t i = set.starts[row] + (areGaps ? 1 : 0); i < set.starts[row + 1]; ++i)
    {
      const std::size_t root = sets.Find(i);
      if (root == 0 && areGaps)
      {
        continue;
      }
      if (root == i)
      {
        pieceOfRoot[root] = pieces.size();
        pieces.emplace_back();
      }
      const Interval own = areGaps ? Interval{ set.intervals[i - 1].end, set.intervals[i].begin } : set.intervals[i];
      pieces[pieceOfRoot[root]].push_back({ own.begin,
                                            own.end,
                                            static_cast<std::uint32_t>(set.firstY + row % set.height),
                                            static_cast<std::uint32_t>(set.firstZ + row / set.height) });
    }
  }
  return pieces;
}

} // namespace

BettiNumbers
ComputeBettiNumbers(const std::vector<Run> & runs, Connectivity connectivity)
{
  if (runs.empty())
  {
    return {};
  }
  const RowSet         set(runs);
  DisjointSets         sets(set.intervals.size());
  const std::ptrdiff_t characteristic = JoinIntervals(set, connectivity, sets);
  const std::size_t    components = sets.GetNumberOfSets();
  std::size_t          cavities = JoinGaps(set, Dual(connectivity), 3).GetNumberOfSets();
  for (std::size_t row = 0; row + 1 < set.starts.size(); ++row)
  {
    cavities -= set.GetRow(row).GetSize() > 0 ? 1 : 0;
  }
  return { components,
           static_cast<std::size_t>(static_cast<std::ptrdiff_t>(components + cavities) - characteristic),
           cavities };
}

std::vector<std::vector<Run>>
FindComponents(const std::vector<Run> & runs, Connectivity connectivity)
{
  if (runs.empty())
  {
    return {};
  }
  const RowSet set(runs);
  DisjointSets components(set.intervals.size());
  JoinIntervals(set, connectivity, components);
  return ListPieces(set, components, false);
}

std::vector<std::vector<Run>>
FindEnclosures(const std::vector<Run> & runs, Connectivity connectivity, unsigned int dimension)
{
  if (runs.empty())
  {
    return {};
  }
  const RowSet set(runs);
  DisjointSets gaps = JoinGaps(set, Dual(connectivity), dimension);
  return ListPieces(set, gaps, true);
}

} // namespace topoflow::detail
