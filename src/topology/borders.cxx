// SPDX-License-Identifier: Apache-2.0
#include "topology/borders.h"

#include "topology/depth_queue.h"
#include "topology/disjoint_sets.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

namespace topoflow::detail
{
namespace
{

/** A saddle is clear if it lies below this share of the depths of both objects. */
constexpr double ClearSaddle = 0.8;

/** A climb ends on a ridge, where a step gains less than this share of the toll. */
constexpr double SteepSlope = 0.75;

class Partition
{
public:
  Partition(const Lattice &   cells,
            const BitVolume & open,
            Connectivity      connectivity,
            DepthMap &        depths,
            const Context &   context)
    : m_Cells(cells)
    , m_Adjacent(AdjacentPattern(connectivity))
    , m_Depths(depths)
    , m_Context(context)
    , m_Open(open)
    , m_Owned(cells)
    , m_Owners(cells.GetNumberOfSites())
  {}

  /** Gives an object its cells, and those on its way up. */
  void
  Settle(const Patch & object)
  {
    const auto owner = static_cast<std::uint32_t>(m_Peaks.size());
    Site       top = object.front();
    for (const Site cell : object)
    {
      Claim(cell, owner);
      top = m_Depths[cell] > m_Depths[top] ? cell : top;
    }
    for (Site next = StepUp(top); next != top; next = StepUp(top))
    {
      top = next;
      Claim(top, owner);
    }
    m_Peaks.push_back(m_Depths[top]);
  }

  void
  Share()
  {
    const BitVolume homes = m_Owned;
    RunWatershed();
    DisjointSets groups(m_Peaks.size());
    ForEachContact([&](Site lower, Site higher) {
      if (m_Depths[lower] >= ClearSaddle * std::min(m_Peaks[m_Owners[lower]], m_Peaks[m_Owners[higher]]))
      {
        groups.Unite(m_Owners[lower], m_Owners[higher]);
      }
    });
    if (groups.GetNumberOfSets() < m_Peaks.size())
    {
      ShareByDistance(homes, groups);
    }

    Patch border;
    ForEachContact([&border](Site lower, Site) { border.push_back(lower); });
    std::for_each(border.begin(), border.end(), [this](Site cell) { m_Depths[cell] = 0; });
  }

private:
  void
  Claim(Site cell, std::uint32_t owner)
  {
    m_Open.Erase(cell);
    m_Owned.Insert(cell);
    m_Owners[cell] = owner;
  }

  /** A depth is the cell's toll plus the least depth beside it. */
  [[nodiscard]] int
  GetToll(Site cell) const
  {
    const Pattern plane = m_Cells.GetGrid().dimension == 2 ? 0xFFFF'0000 : ~Pattern{};
    Depth         least = std::numeric_limits<Depth>::max();
    m_Cells.ForEachNeighbor(cell, FacePattern & plane, [&](Site other) { least = std::min(least, m_Depths[other]); });
    return std::max(m_Depths[cell] - least, 1);
  }

  /** The deepest open cell that lies steeply above this one, or else the cell itself. */
  [[nodiscard]] Site
  StepUp(Site cell) const
  {
    Site best = cell;
    m_Cells.ForEachNeighbor(cell, m_Open.Gather(cell) & FacePattern, [&](Site other) {
      const bool isSteep = m_Depths[other] - m_Depths[cell] >= SteepSlope * GetToll(other);
      best = isSteep && m_Depths[other] > m_Depths[best] ? other : best;
    });
    return best;
  }

  void
  RunWatershed()
  {
    DepthQueue queue(m_Depths);
    (m_Open.Dilated() & m_Owned).ForEach([&queue](Site cell) { queue.Push(cell); });
    while (!queue.IsEmpty())
    {
      const Site cell = queue.Pop();
      m_Cells.ForEachNeighbor(cell, m_Open.Gather(cell) & m_Adjacent, [&](Site other) {
        Claim(other, m_Owners[cell]);
        queue.Push(other);
      });
      Poll();
    }
  }

  /** Visits each pair of adjacent cells that have different owners. */
  template <typename TVisitor>
  void
  ForEachContact(TVisitor visit)
  {
    m_Owned.ForEach([&](Site cell) {
      m_Cells.ForEachNeighbor(cell, m_Owned.Gather(cell) & m_Adjacent & (CenterPattern - 1), [&](Site other) {
        if (m_Owners[other] != m_Owners[cell])
        {
          m_Depths[cell] < m_Depths[other] ? visit(cell, other) : visit(other, cell);
        }
      });
      Poll();
    });
  }

  /** Within each group, Dijkstra's search for the greatest reach: the depth of a home less the tolls from there. */
  void
  ShareByDistance(const BitVolume & homes, DisjointSets & groups)
  {
    std::vector<bool> isShared(m_Peaks.size());
    for (std::size_t owner = 0; owner < m_Peaks.size(); ++owner)
    {
      if (groups.Find(owner) != owner)
      {
        isShared[owner] = isShared[groups.Find(owner)] = true;
      }
    }
    BitVolume                                   unsettled = m_Owned - homes;
    LargeBuffer<float>                          reaches(m_Owners.size());
    std::priority_queue<std::pair<float, Site>> queue;
    unsettled.ForEach([&reaches](Site cell) { reaches[cell] = std::numeric_limits<float>::lowest(); });
    (unsettled.Dilated() & homes).ForEach([&](Site cell) {
      if (isShared[m_Owners[cell]])
      {
        queue.emplace(reaches[cell] = m_Depths[cell], cell);
      }
    });

    while (!queue.empty())
    {
      const float reach = queue.top().first;
      const Site  cell = queue.top().second;
      queue.pop();
      if (reach < reaches[cell])
      {
        continue;
      }
      unsettled.Erase(cell);
      const auto        toll = static_cast<float>(GetToll(cell));
      const std::size_t group = groups.Find(m_Owners[cell]);
      for (Pattern rest = unsettled.Gather(cell) & m_Adjacent; rest != 0; rest &= rest - 1)
      {
        const unsigned int position = FindLowestBit(rest);
        const Site         other = m_Cells.GetNeighbor(cell, position);
        const float        further = reach - toll * GetStepLength(position);
        if (further > reaches[other] && groups.Find(m_Owners[other]) == group)
        {
          m_Owners[other] = m_Owners[cell];
          queue.emplace(reaches[other] = further, other);
        }
      }
      Poll();
    }
  }

  static float
  GetStepLength(unsigned int position)
  {
    const int axes = (position % 4 != 1 ? 1 : 0) + (position / 4 % 4 != 1 ? 1 : 0) + (position / 16 != 1 ? 1 : 0);
    return std::sqrt(static_cast<float>(axes));
  }

  void
  Poll()
  {
    if (++m_Steps % 16384 == 0)
    {
      m_Context.Poll();
    }
  }

  const Lattice & m_Cells;
  Pattern         m_Adjacent;
  DepthMap &      m_Depths;
  const Context & m_Context;
  BitVolume       m_Open;
  BitVolume       m_Owned;
  /** Per site; it means something only for cells that are owned. */
  LargeBuffer<std::uint32_t> m_Owners;
  /** Per object, the depth that it has climbed to. */
  std::vector<Depth> m_Peaks;
  std::size_t        m_Steps = 0;
};

} // namespace

void
SinkBorders(const Lattice &            cells,
            const std::vector<Patch> & objects,
            const BitVolume &          open,
            Connectivity               connectivity,
            DepthMap &                 depths,
            const Context &            context)
{
  Partition partition(cells, open, connectivity, depths, context);
  for (const Patch & object : objects)
  {
    partition.Settle(object);
  }
  partition.Share();
}

} // namespace topoflow::detail
