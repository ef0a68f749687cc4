// SPDX-License-Identifier: Apache-2.0
#include "streaming/sparse_cut.h"

#include "streaming/rim_network.h"

#include <cmath>
#include <map>
#include <set>

namespace topoflow::detail::streaming
{
namespace
{
using Value = Capacities::Value;

struct Cell
{
  Sides sides;
  /** The voxels that its tile left undecided, in rising order, and for each its terminal and then its arcs. */
  std::vector<std::uint32_t> voxels;
  std::vector<Value>         capacities;
};

/** The undecided voxels that edges join to the wanted ones. */
struct Network : RimNetwork
{
  std::uint32_t
  Enter(const Point & point)
  {
    const auto [entry, isNew] = numbers.try_emplace(point, static_cast<std::uint32_t>(nodes.size()));
    if (isNew)
    {
      nodes.emplace_back();
      points.push_back(point);
    }
    return entry->second;
  }

  std::vector<Point>             points;
  std::vector<Value>             terminals;
  std::map<Point, std::uint32_t> numbers;
  std::set<Point>                cellsOnRim;
};

class SparseCut
{
public:
  SparseCut(const Box & whole, std::size_t mostVoxels, const TileReader & read, const Context & context)
    : m_Whole(whole)
    , m_MostVoxels(mostVoxels)
    , m_Read(read)
    , m_Context(context)
  {
    const double width = std::pow(static_cast<double>(mostVoxels), whole.GetLength(2) > 1 ? 1.0 / 3 : 1.0 / 2);
    m_Padding = std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(width / 5), 3, 12);
    m_CellWidth = 2 * m_Padding;
  }

  /** Returns false if memory runs out first. */
  bool
  Decide(const Point & point)
  {
    Network network;
    network.cellsOnRim.insert(GetCorner(point));
    while (ReadCells(network.cellsOnRim))
    {
      network = {};
      if (GetSide(point) != Undecided)
      {
        return true;
      }
      if (!Connect(point, network))
      {
        return false;
      }
      const std::vector<std::uint8_t> sides = network.Bound(network.terminals, m_Context);
      for (std::size_t i = 0; i < sides.size(); ++i)
      {
        GetSide(network.points[i]) = sides[i];
      }
      // What is left of the network touches fewer cells.
      network = {};
      if (GetSide(point) == Undecided)
      {
        Connect(point, network);
      }
    }
    return false;
  }

  std::uint8_t &
  GetSide(const Point & point)
  {
    Sides & sides = m_Cells.at(GetCorner(point)).sides;
    return sides.values[sides.box.ToIndex(point)];
  }

private:
  // A voxel of a tile takes over 40 bytes, and a node of a network about 300.
  static constexpr std::size_t BytesForCells = 16;
  static constexpr std::size_t VoxelsPerNode = 12;

  [[nodiscard]] Point
  GetCorner(const Point & point) const
  {
    return Subtract(point, { point[0] % m_CellWidth, point[1] % m_CellWidth, point[2] % m_CellWidth });
  }

  bool
  ReadCells(const std::set<Point> & corners)
  {
    return std::all_of(corners.begin(), corners.end(), [this](const Point & corner) {
      if (m_Cells.count(corner) == 0)
      {
        ReadCell(Intersect({ corner, Add(corner, { m_CellWidth, m_CellWidth, m_CellWidth }) }, m_Whole));
      }
      return m_Bytes <= m_MostVoxels * BytesForCells;
    });
  }

  void
  ReadCell(const Box & box)
  {
    const Tile       tile = m_Read(Grow(box, m_Padding, m_Whole));
    const Sides      bounds = BoundTile(tile, Sides(), m_Whole, m_Context);
    const Capacities capacities(tile.energy, m_Context);
    m_Steps.clear();
    for (const GridEdge & edge : tile.energy.edges)
    {
      m_Steps.insert(m_Steps.end(), { edge.step, Subtract({}, edge.step) });
    }

    Cell & cell = m_Cells.emplace(box.begin, Cell{ Sides(box), {}, {} }).first->second;
    CopyBox(box, tile.box, bounds.values.data(), box, cell.sides.values.data());
    for (std::uint32_t voxel = 0; voxel < cell.sides.values.size(); ++voxel)
    {
      if (cell.sides.values[voxel] != Undecided)
      {
        continue;
      }
      const Point       point = box.ToPoint(voxel);
      const std::size_t p = tile.box.ToIndex(point);
      cell.voxels.push_back(voxel);
      capacities.GetTerminals(tile.energy, p, 1, &cell.capacities.emplace_back());
      for (std::size_t arc = 0; arc < m_Steps.size(); ++arc)
      {
        const Point neighbor = Add(point, m_Steps[arc]);
        cell.capacities.push_back(
          m_Whole.Contains(neighbor) ? capacities.GetEdge(arc / 2, p, tile.box.ToIndex(neighbor)) : 0);
      }
    }
    m_Bytes += cell.sides.values.size() + sizeof(Value) * (cell.voxels.capacity() + cell.capacities.capacity());
  }

  /** Returns false if the network grows too large. */
  bool
  Connect(const Point & start, Network & network)
  {
    network.Enter(start);
    for (std::uint32_t i = 0; i < network.nodes.size() && i <= m_MostVoxels / VoxelsPerNode; ++i)
    {
      const Point   point = network.points[i];
      const Cell &  cell = m_Cells.at(GetCorner(point));
      const auto    place = std::lower_bound(cell.voxels.begin(), cell.voxels.end(), cell.sides.box.ToIndex(point));
      const Value * capacities = &cell.capacities[(place - cell.voxels.begin()) * (1 + m_Steps.size())];
      network.terminals.push_back(*capacities);
      for (const Point & step : m_Steps)
      {
        const Point neighbor = Add(point, step);
        const Value capacity = *++capacities;
        if (capacity == 0)
        {
          continue;
        }
        if (m_Cells.count(GetCorner(neighbor)) == 0)
        {
          network.nodes[i].edgesToRim += capacity;
          network.cellsOnRim.insert(GetCorner(neighbor));
        }
        else if (const std::uint8_t side = GetSide(neighbor); side != Undecided)
        {
          network.nodes[i].pull += side == 1 ? capacity : -capacity;
        }
        else if (const std::uint32_t other = network.Enter(neighbor); other > i)
        {
          network.edges.push_back({ i, other, capacity });
        }
      }
    }
    return network.nodes.size() <= m_MostVoxels / VoxelsPerNode;
  }

  Box                   m_Whole;
  std::size_t           m_MostVoxels;
  const TileReader &    m_Read;
  const Context &       m_Context;
  std::ptrdiff_t        m_Padding;
  std::ptrdiff_t        m_CellWidth;
  std::vector<Point>    m_Steps;
  std::map<Point, Cell> m_Cells;
  std::size_t           m_Bytes = 0;
};
} // namespace

void
DecideSparsely(Sides &            wanted,
               const Box &        whole,
               std::size_t        mostVoxels,
               const TileReader & read,
               const Context &    context)
{
  SparseCut cut(whole, mostVoxels, read, context);
  for (std::size_t i = 0; i < wanted.values.size(); ++i)
  {
    if (wanted.values[i] == Undecided)
    {
      const Point point = wanted.box.ToPoint(i);
      if (!cut.Decide(point))
      {
        return;
      }
      wanted.values[i] = cut.GetSide(point);
    }
  }
}
} // namespace topoflow::detail::streaming
