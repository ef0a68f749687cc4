// SPDX-License-Identifier: Apache-2.0
#include "streaming/betti_counter.h"

#include "topology/disjoint_sets.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace topoflow::detail::streaming
{
namespace
{
/** The gaps between the runs of a layer that is framed by background, and so moved by one along x and y. */
std::vector<Run>
ListGaps(const std::vector<Run> & runs, std::uint32_t height)
{
  std::vector<Run> gaps;
  auto             run = runs.begin();
  for (std::uint32_t y = 0; y < height + 2; ++y)
  {
    std::uint32_t begin = 0;
    for (; run != runs.end() && run->y + 1 == y; ++run)
    {
      gaps.push_back({ begin, run->begin + 1, y, 0 });
      begin = run->end + 1;
    }
    gaps.push_back({ begin, std::numeric_limits<std::uint32_t>::max(), y, 0 });
  }
  return gaps;
}

/** Calls `visit(i, j)` where run j of `others`, `rise` rows up, overlaps run i, or with a reach of 1 meets its corner.
 */
template <typename TVisitor>
void
ForEachContact(const std::vector<Run> & runs, const std::vector<Run> & others, int rise, int reach, TVisitor visit)
{
  using Place = std::pair<std::int64_t, std::int64_t>;
  std::size_t first = 0;
  for (std::size_t i = 0; i < runs.size(); ++i)
  {
    const std::int64_t y = std::int64_t{ runs[i].y } + rise;
    const Place        from{ y, std::int64_t{ runs[i].begin } - reach };
    const Place        to{ y, std::int64_t{ runs[i].end } + reach };
    while (first < others.size() && Place{ others[first].y, others[first].end } <= from)
    {
      ++first;
    }
    for (std::size_t j = first; j < others.size() && Place{ others[j].y, others[j].begin } < to; ++j)
    {
      visit(i, j);
    }
  }
}
} // namespace

void
BettiCounter::ComponentCounter::AddLayer(std::vector<Run> runs)
{
  // The new runs come first, so that their roots are among them.
  const std::size_t count = runs.size();
  DisjointSets      sets(count + m_Runs.size());
  for (std::size_t i = 0; i < m_Roots.size(); ++i)
  {
    sets.Unite(count + i, count + m_Roots[i]);
  }
  const std::size_t before = sets.GetNumberOfSets();
  const int         reach = m_Connectivity == Connectivity::Full ? 1 : 0;
  ForEachContact(runs, runs, -1, reach, [&](std::size_t i, std::size_t j) { sets.Unite(i, j); });
  for (int rise = -reach; rise <= reach; ++rise)
  {
    ForEachContact(runs, m_Runs, rise, reach, [&](std::size_t i, std::size_t j) { sets.Unite(i, count + j); });
  }
  m_Count = m_Count + count - (before - sets.GetNumberOfSets());

  m_Roots.resize(count);
  for (std::size_t i = 0; i < count; ++i)
  {
    m_Roots[i] = sets.Find(i);
  }
  m_Runs = std::move(runs);
}

BettiCounter::BettiCounter(std::size_t height, Connectivity connectivity, std::size_t runsPerSlab)
  : m_Height(static_cast<std::uint32_t>(height))
  , m_Connectivity(connectivity)
  , m_RunsPerSlab(runsPerSlab)
  , m_Objects(connectivity)
  , m_Background(Dual(connectivity))
{
  m_Background.AddLayer(ListGaps({}, m_Height));
}

void
BettiCounter::AddLayer(const std::vector<Run> & runs)
{
  m_Objects.AddLayer(runs);
  m_Background.AddLayer(ListGaps(runs, m_Height));
  for (const Run & run : runs)
  {
    m_Slab.push_back({ run.begin, run.end, run.y, m_Depth });
  }
  // Rows take memory too, even if they are empty.
  if (!m_Slab.empty() && m_Slab.size() + std::size_t{ m_Depth - m_Slab.front().z } * m_Height >= m_RunsPerSlab)
  {
    EndSlab();
  }
  ++m_Depth;
}

void
BettiCounter::EndSlab()
{
  m_Characteristic += GetSlabCharacteristic();
  m_Slab.erase(m_Slab.begin(),
               std::find_if(m_Slab.begin(), m_Slab.end(), [this](const Run & run) { return run.z == m_Depth; }));
  m_Characteristic -= GetSlabCharacteristic();
}

std::ptrdiff_t
BettiCounter::GetSlabCharacteristic() const
{
  const BettiNumbers betti = ComputeBettiNumbers(m_Slab, m_Connectivity);
  return static_cast<std::ptrdiff_t>(betti[0] + betti[2]) - static_cast<std::ptrdiff_t>(betti[1]);
}

BettiNumbers
BettiCounter::Finish()
{
  AddLayer({});
  EndSlab();
  const std::size_t components = m_Objects.GetCount();
  const std::size_t cavities = m_Background.GetCount() - 1;
  const auto        handles = static_cast<std::ptrdiff_t>(components + cavities) - m_Characteristic;
  return { components, static_cast<std::size_t>(handles), cavities };
}
} // namespace topoflow::detail::streaming
