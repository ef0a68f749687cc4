// SPDX-License-Identifier: Apache-2.0
#include "repair/shape.h"

#include "topology/components.h"

#include <cmath>
#include <utility>

namespace topoflow::detail
{

Shape::Shape(const Lattice &             lattice,
             BitVolume                   goal,
             Costs                       costs,
             RepairMeans                 means,
             std::optional<Connectivity> connectivity)
  : m_Lattice(lattice)
  , m_Box(lattice)
  , m_Voxels(goal)
  , m_Goal(std::move(goal))
  , m_Pinned(lattice)
  , m_Costs(std::move(costs))
  , m_Means(means)
  , m_ForbidsContacts(!connectivity)
  , m_Connectivity(connectivity.value_or(Connectivity::Full))
  , m_IsSimple(m_Connectivity)
  , m_Neighborhood(GetDimension() == 2 ? FullPattern & 0xFFFF'0000 : FullPattern)
{
  m_Box.InsertBox(lattice, {}, lattice.GetGrid().ToPoint(lattice.GetGrid().GetNumberOfVoxels() - 1));
  const std::vector<Run> runs = ListRuns();
  m_Volume = CountVoxels(runs);
  if (!m_Costs.cut)
  {
    return;
  }

  constexpr std::size_t sampleSize = 1024;
  std::vector<float>    sample;
  for (std::size_t i = 0; i < runs.size(); i += 1 + runs.size() / sampleSize)
  {
    for (const std::uint32_t x : { runs[i].begin, runs[i].end - 1 })
    {
      const float value = m_Costs.cut(lattice.ToSite(Point{ x, runs[i].y, runs[i].z }));
      if (std::isfinite(value) && value > 0.0F)
      {
        sample.push_back(value);
      }
    }
  }
  std::sort(sample.begin(), sample.end());
  m_Unit = sample.empty() ? 1.0F : sample[sample.size() / 2];
}

void
Shape::SetConnectivity(Connectivity connectivity)
{
  m_Connectivity = connectivity;
  m_IsSimple = SimplePointTest(connectivity);
}

int
Shape::CountParts(Pattern object, bool phase) const
{
  constexpr Pattern corners = 0x0505'0000'0505;
  const bool        isFull = GetConnectivity(phase) == Connectivity::Full;
  const Pattern     members = Select(object, phase) & (isFull ? FullPattern : ~corners);

  int count = 0;
  for (Pattern starts = members & (isFull ? FullPattern : FacePattern); starts != 0; ++count)
  {
    Pattern part = starts & (~starts + 1);
    for (Pattern before = 0; part != before;)
    {
      before = part;
      for (const unsigned int stride : { 1U, 4U, 16U })
      {
        const Pattern from = isFull ? part : before;
        part = (part | from << stride | from >> stride) & (FullPattern | CenterPattern);
      }
      part &= members;
    }
    starts &= ~part;
  }
  return count;
}

void
Shape::Impose(Site site, bool phase)
{
  if (m_Goal.Contains(site) != phase)
  {
    if (GetCost(site) >= ForbiddenCost)
    {
      return;
    }
    m_Goal.Toggle(site);
  }
  phase ? m_Voxels.Insert(site) : m_Voxels.Erase(site);
}

void
Shape::Pin(Site site, bool phase)
{
  Impose(site, phase);
  m_Pinned.Insert(site);
  m_HasPins = true;
}

bool
Shape::HasForbiddenDefects() const
{
  bool isFound = false;
  (m_Voxels ^ m_Goal).ForEach([&](Site site) { isFound = isFound || GetCost(site) >= ForbiddenCost; });
  return isFound;
}

std::vector<Run>
ListRuns(const Lattice & lattice, const BitVolume & voxels)
{
  std::vector<Run> runs;
  std::uint64_t    carry = 0;
  Site             begin = 0;
  for (std::size_t first = 0; first < lattice.GetNumberOfSites(); first += 64)
  {
    if (first % 256 == 0 && carry == 0 && voxels.IsVoidFrom(first))
    {
      first += 256 - 64;
      continue;
    }
    const std::uint64_t word = voxels.ReadSites(first);
    for (std::uint64_t edges = word ^ (word << 1 | carry); edges != 0; edges &= edges - 1)
    {
      const unsigned int bit = FindLowestBit(edges);
      if ((word >> bit & 1U) != 0)
      {
        begin = static_cast<Site>(first + bit);
        continue;
      }
      const Point start = lattice.ToPoint(begin);
      runs.push_back({ static_cast<std::uint32_t>(start[0]),
                       static_cast<std::uint32_t>(start[0] + first + bit - begin),
                       static_cast<std::uint32_t>(start[1]),
                       static_cast<std::uint32_t>(start[2]) });
    }
    carry = word >> 63;
  }
  return runs;
}

std::vector<std::vector<Run>>
Shape::FindPieces(bool phase) const
{
  return phase ? FindComponents(ListRuns(), m_Connectivity)
               : FindEnclosures(ListRuns(), m_Connectivity, GetDimension());
}

std::size_t
CountVoxels(const std::vector<Run> & runs)
{
  std::size_t count = 0;
  for (const Run & run : runs)
  {
    count += run.end - run.begin;
  }
  return count;
}

} // namespace topoflow::detail
