// SPDX-License-Identifier: Apache-2.0
#include "streaming/tiled_cut.h"

#include "streaming/sparse_cut.h"

#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <numeric>

namespace topoflow::detail::streaming
{
namespace
{
/** The undecided voxels, as their bounding box in each small cell. */
std::vector<Box>
FindSpots(const Sides & sides)
{
  constexpr std::ptrdiff_t Cell = 8;
  std::map<Point, Box>     cells;
  const std::uint8_t *     values = sides.values.data();
  const std::size_t        count = sides.values.size();
  for (std::size_t i = 0; i < count; ++i)
  {
    const void * const found = std::memchr(values + i, Undecided, count - i);
    if (found == nullptr)
    {
      break;
    }
    i = static_cast<const std::uint8_t *>(found) - values;
    const Point point = sides.box.ToPoint(i);
    Box &       spot = cells[{ point[0] / Cell, point[1] / Cell, point[2] / Cell }];
    spot = Enclose(spot, GetRun(point, 1));
  }
  std::vector<Box> spots;
  spots.reserve(cells.size());
  for (const auto & cell : cells)
  {
    spots.push_back(cell.second);
  }
  return spots;
}

bool
HasUndecided(const Sides & sides, const Box & part)
{
  bool found = false;
  ForEachRow(part, [&](const Point & start) {
    found = found || std::memchr(&sides.values[sides.box.ToIndex(start)], Undecided, part.GetLength(0)) != nullptr;
  });
  return found;
}

/** The weight of the cut edges of one kind that start in the core. */
double
SumCutEdges(const Box & core, const Tile & tile, const Sides & sides, const GridEdge & edge)
{
  const Box starts = Intersect(core, { Subtract(sides.box.begin, edge.step), Subtract(sides.box.end, edge.step) });
  const std::size_t length = starts.GetLength(0);
  double            sum = 0.0;
  ForEachRow(starts, [&](const Point & start) {
    const std::uint8_t * const here = &sides.values[sides.box.ToIndex(start)];
    const std::uint8_t * const there = &sides.values[sides.box.ToIndex(Add(start, edge.step))];
    if (tile.energy.boundaryFactor == nullptr)
    {
      sum += edge.weight * std::inner_product(here, here + length, there, 0U, std::plus<>(), std::bit_xor<>());
      return;
    }
    const std::size_t p = tile.box.ToIndex(start);
    const std::size_t q = tile.box.ToIndex(Add(start, edge.step));
    for (std::size_t i = 0; i < length; ++i)
    {
      sum += here[i] != there[i] ? tile.energy.GetWeight(edge, p + i, q + i) : 0.0;
    }
  });
  return sum;
}
} // namespace

TiledCut::TiledCut(const Grid &                  grid,
                   const std::vector<GridEdge> & edges,
                   double                        largestBoundaryFactor,
                   MemoryBudget                  budget)
  : m_Whole(GetBox(grid))
  , m_Dimension(grid.dimension)
  , m_Reach(GetReach(edges))
  , m_LargestBoundaryFactor(largestBoundaryFactor)
  , m_Budget(budget)
{}

void
TiledCut::Cut(const Box & region, const TileReader & read, const Writer & write, const Context & context)
{
  Tally tally;
  ForEachCore(
    region,
    [&](const Box & core, const Context & stage) {
      const Box box = Grow(core, m_Reach, m_Whole);
      Sides     sides(box);
      Tile      tile;
      m_Remembered.Recall(sides);
      if (HasUndecided(sides, box))
      {
        sides = Solve(core, box, read, tile, stage);
      }
      else
      {
        tile = Read(box, read);
      }
      Count(core, tile, sides, tally);
      write(core, sides);
    },
    context);
  Book(region, tally);
}

double
TiledCut::GetEnergy() const
{
  const bool isCovered = m_Total.numberOfVoxels == m_Whole.GetNumberOfVoxels();
  return isCovered ? m_Total.energy : std::numeric_limits<double>::quiet_NaN();
}

void
TiledCut::ForEachCore(const Box & region, const CoreVisitor & visit, const Context & context) const
{
  if (region.IsEmpty())
  {
    return;
  }
  double done = 0.0;
  SplitToFit(region, m_Padding, [&](const Box & core) {
    const double share =
      static_cast<double>(core.GetNumberOfVoxels()) / static_cast<double>(region.GetNumberOfVoxels());
    visit(core, context.Stage(done, done + share));
    done += share;
    context.ReportProgress(done);
  });
}

Tile
TiledCut::Read(const Box & box, const TileReader & read) const
{
  Tile tile = read(box);
  tile.energy.largestBoundaryFactor = m_LargestBoundaryFactor;
  return tile;
}

Tile
TiledCut::ReadPadded(const Box & core, const TileReader & read) const
{
  return Read(Grow(core, m_Padding, m_Whole), read);
}

Tile
TiledCut::ReadWidelyPadded(const Box & core, const TileReader & read) const
{
  std::ptrdiff_t padding = 2 * LeastPadding;
  while (padding > m_Padding && !m_Budget.Holds(Grow(core, padding, m_Whole)))
  {
    --padding;
  }
  return Read(Grow(core, padding, m_Whole), read);
}

Sides
TiledCut::Solve(const Box & core, const Box & box, const TileReader & read, Tile & tile, const Context & context)
{
  tile = ReadPadded(core, read);
  Sides sides(box);
  Learn(BoundTile(tile, Sides(), m_Whole, context), sides);
  const std::size_t voxelsOfRepairs = Widen(sides, sides, read, context.Stage(1.0, 1.0));
  AdaptPadding(tile.box.GetNumberOfVoxels(), voxelsOfRepairs);
  if (voxelsOfRepairs > 0)
  {
    tile = Read(box, read);
  }
  return sides;
}

std::size_t
TiledCut::Widen(Sides & wanted, const Sides & known, const TileReader & read, const Context & context) const
{
  std::size_t      voxelsRead = 0;
  std::ptrdiff_t   padding = m_Padding;
  bool             triedSparsely = false;
  const TileReader readAndCount = [&](const Box & box) {
    voxelsRead += box.GetNumberOfVoxels();
    return Read(box, read);
  };
  for (Boxes spots = FindSpots(wanted); !spots.empty(); spots = FindSpots(wanted))
  {
    // Tiles are quicker while they fit, with a core as wide as the doubled padding.
    if (!triedSparsely && !m_Budget.Holds(Grow(Box{}, 6 * padding, m_Whole)))
    {
      triedSparsely = true;
      DecideSparsely(wanted, m_Whole, m_Budget.GetPreferredVoxels(), readAndCount, context);
      continue;
    }
    padding *= 2;
    Boxes groups;
    Gather(spots.begin(), spots.end(), padding, groups);
    for (const Box & group : groups)
    {
      SplitToFit(group, padding, [&](const Box & part) {
        if (HasUndecided(wanted, part))
        {
          const Tile tile = readAndCount(Grow(part, padding, m_Whole));
          Learn(BoundTile(tile, known, m_Whole, context), wanted);
        }
      });
    }
  }
  return voxelsRead;
}

void
TiledCut::SplitToFit(const Box &                              box,
                     const std::ptrdiff_t &                   padding,
                     const std::function<void(const Box &)> & visit) const
{
  const Box  padded = Grow(box, padding, m_Whole);
  const auto longest = static_cast<std::ptrdiff_t>(std::max({ box.GetLength(0), box.GetLength(1), box.GetLength(2) }));
  // Parts that are thinner than their padding save little memory, and cost much time.
  const bool isSlim = longest <= 4 * padding;
  if (padded.GetNumberOfVoxels() > m_Budget.GetPreferredVoxels() && (!isSlim || !m_Budget.Holds(padded)) &&
      longest > padding)
  {
    const auto thickest = static_cast<std::ptrdiff_t>(std::max(box.GetLength(1), box.GetLength(2)));
    for (const Box & half : Halve(box, thickest > 16 * padding ? 4 : 1))
    {
      SplitToFit(half, padding, visit);
    }
    return;
  }
  if (!m_Budget.Holds(padded))
  {
    const std::string place = std::to_string(box.begin[0]) + ", " + std::to_string(box.begin[1]) +
                              (m_Dimension == 3 ? ", " + std::to_string(box.begin[2]) : "");
    m_Budget.Require(padded,
                     "The exact labels near voxel (" + place + ") need a padding of " + std::to_string(padding) +
                       " voxels or more.",
                     "Raise the limit, lower the smoothness or boundary weight, or mask out wide regions that favour "
                     "neither side.");
  }
  visit(box);
}

std::size_t
TiledCut::Gather(Boxes::iterator first, Boxes::iterator last, std::ptrdiff_t padding, Boxes & groups) const
{
  const Box         all = std::accumulate(first, last, Box{}, Enclose);
  const std::size_t together = Grow(all, padding, m_Whole).GetNumberOfVoxels();
  const Box         half = Halve(all, 1)[0];
  const auto        middle = std::partition(first, last, [&](const Box & spot) { return half.Contains(spot.begin); });
  if (middle != first && middle != last)
  {
    const std::size_t before = groups.size();
    std::size_t       apart = Gather(first, middle, padding, groups);
    apart += Gather(middle, last, padding, groups);
    if (apart < together)
    {
      return apart;
    }
    groups.resize(before);
  }
  groups.push_back(all);
  return together;
}

void
TiledCut::AdaptPadding(std::size_t voxelsOfTile, std::size_t voxelsOfRepairs)
{
  // A tile keeps at least half its width as core.
  const double width = std::pow(static_cast<double>(m_Budget.GetPreferredVoxels()), 1.0 / m_Dimension);
  if (voxelsOfRepairs > voxelsOfTile / 2)
  {
    m_Padding = std::max(m_Padding, std::min(m_Padding * 3 / 2, static_cast<std::ptrdiff_t>(width / 4.0)));
  }
  else if (voxelsOfRepairs < voxelsOfTile / 32)
  {
    m_Padding = std::max(m_Padding - 1, LeastPadding);
  }
}

void
TiledCut::Count(const Box & core, const Tile & tile, const Sides & sides, Tally & tally)
{
  GridEnergy row;
  row.grid = GetRun({}, core.GetLength(0)).ToGrid(tile.energy.grid);
  const Context      serial;
  const Constraint * constraints = tile.energy.constraints;
  ForEachRow(core, [&](const Point & start) {
    const std::size_t first = tile.box.ToIndex(start);
    row.cost = tile.energy.cost + first;
    tally.energy += EvaluateEnergy(row, &sides.values[sides.box.ToIndex(start)], serial);

    unsigned int missing = 0;
    std::for_each(row.cost, row.cost + row.grid.size[0], [&missing](float cost) { missing += std::isnan(cost); });
    for (std::size_t i = 0; i < row.grid.size[0] && missing > 0 && constraints != nullptr; ++i)
    {
      missing -= std::isnan(row.cost[i]) && constraints[first + i] == Constraint::Background ? 1 : 0;
    }
    tally.numberOfNaN += missing;
  });
  for (const GridEdge & edge : tile.energy.edges)
  {
    tally.energy += SumCutEdges(core, tile, sides, edge);
  }
}

void
TiledCut::Book(const Box & region, const Tally & tally)
{
  if (region.Contains(m_Whole))
  {
    m_Booked.clear();
    m_Total = {};
  }
  if (std::all_of(m_Booked.begin(), m_Booked.end(), [&](const Box & box) { return Intersect(box, region).IsEmpty(); }))
  {
    m_Booked.push_back(region);
    m_Total.energy += tally.energy;
    m_Total.numberOfNaN += tally.numberOfNaN;
    m_Total.numberOfVoxels += region.GetNumberOfVoxels();
  }
}
} // namespace topoflow::detail::streaming
