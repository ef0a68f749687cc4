// SPDX-License-Identifier: Apache-2.0
#include "topology/deformer.h"

#include "topology/borders.h"
#include "topology/depth_queue.h"

#include <map>
#include <utility>

namespace topoflow::detail
{
namespace
{

Grid
MakeCellGrid(Grid grid, std::size_t cellWidth)
{
  for (std::size_t & size : grid.size)
  {
    size = (size + cellWidth - 1) / cellWidth;
  }
  return grid;
}

struct Visit
{
  bool hasFlipped;
  bool isFinished;
};

/** Visits the `front`, and each cell of `asleep` when a neighbour has flipped. Returns whether any has. */
template <typename TVisitor>
bool
VisitByDepth(const Lattice &   cells,
             const DepthMap &  depths,
             const BitVolume & front,
             BitVolume         asleep,
             TVisitor          visitCell,
             const Context &   context)
{
  DepthQueue queue(depths);
  const auto wake = [&](Site cell) {
    asleep.Erase(cell);
    queue.Push(cell);
  };
  front.ForEach(wake);

  bool hasFlipped = false;
  for (std::size_t step = 1; !queue.IsEmpty(); ++step)
  {
    const Site  cell = queue.Pop();
    const Visit visit = visitCell(cell);
    if (!visit.isFinished)
    {
      asleep.Insert(cell);
    }
    if (visit.hasFlipped)
    {
      hasFlipped = true;
      cells.ForEachNeighbor(cell, asleep.Gather(cell), wake);
    }
    if (step % 16384 == 0)
    {
      context.Poll();
    }
  }
  return hasFlipped;
}

} // namespace

Deformer::Deformer(const GridEnergy & energy, const std::uint8_t * mask, bool useBlocks, const Context & context)
  : m_CellWidth(useBlocks ? 2 : 1)
  , m_Cells(MakeCellGrid(energy.grid, m_CellWidth))
  , m_Depths(ComputeDepthMaps(energy, mask, m_Cells, m_CellWidth, context))
{}

bool
Deformer::Flood(LabelField & field, const BitVolume & wanted, bool toForeground, const Context & context) const
{
  if (wanted.IsEmpty())
  {
    return false;
  }
  const BitVolume & foreground = field.GetForeground();
  const BitVolume   front = toForeground ? foreground.Dilated() & wanted : wanted - foreground.Eroded();
  const DepthMap &  depths = m_Depths[toForeground ? 1 : 0];
  if (m_CellWidth == 1)
  {
    const auto visitVoxel = [&field](Site site) {
      const bool hasFlipped = field.TryToggle(site);
      return Visit{ hasFlipped, hasFlipped };
    };
    return VisitByDepth(m_Cells, depths, front, wanted, visitVoxel, context);
  }

  const Lattice & lattice = field.GetLattice();
  const Pattern   inversion = toForeground ? ~Pattern{} : Pattern{};
  const auto      visitBlock = [&](Site cell) {
    const Point   point = m_Cells.ToPoint(cell);
    const Site    site = lattice.ToSite(Add(point, point));
    const Pattern pattern = foreground.GatherBlock(site);
    const Pattern waiting = wanted.ReadBlock(site) & (pattern ^ inversion);
    const Pattern toggled = field.TryToggleBlock(site, pattern, waiting);
    return Visit{ toggled != 0, toggled == waiting };
  };
  return VisitByDepth(
    m_Cells, depths, front.Halved(lattice, m_Cells), wanted.Halved(lattice, m_Cells), visitBlock, context);
}

void
Deformer::Deform(LabelField & field, const BitVolume & goal, const Context & context)
{
  const BitVolume missing = goal - field.GetForeground();
  if (field.GetRules().territories == nullptr && !missing.IsEmpty())
  {
    if (const std::vector<Patch> objects = FindObjects(field, context); objects.size() > 1)
    {
      const BitVolume open = ToCells(field, missing) - ToCells(field, field.GetForeground());
      SinkBorders(m_Cells, objects, open, field.GetRules().connectivity, m_Depths[1], context);
    }
  }
  Flood(field, missing, true, context);
  while (Flood(field, field.GetForeground() - goal, false, context) &&
         Flood(field, goal - field.GetForeground(), true, context))
  {}
}

BitVolume
Deformer::ToCells(const LabelField & field, const BitVolume & voxels) const
{
  return m_CellWidth == 1 ? voxels : voxels.Halved(field.GetLattice(), m_Cells);
}

std::vector<Patch>
Deformer::FindObjects(const LabelField & field, const Context & context) const
{
  const BitVolume    occupied = ToCells(field, field.GetForeground());
  std::vector<Patch> components = FindPatches(m_Cells, occupied, occupied, field.GetRules().connectivity, context);
  if (field.IsBinary())
  {
    return components;
  }
  std::vector<Patch> objects;
  for (const Patch & component : components)
  {
    std::map<Label, Patch> byLabel;
    for (const Site site : component)
    {
      byLabel[field.GetLabel(site)].push_back(site);
    }
    for (auto & entry : byLabel)
    {
      objects.push_back(std::move(entry.second));
    }
  }
  return objects;
}

Depth
Deformer::GetForegroundDepth(const Point & voxel) const
{
  const Point cell{ voxel[0] / m_CellWidth, voxel[1] / m_CellWidth, voxel[2] / m_CellWidth };
  return m_Depths[1][m_Cells.ToSite(cell)];
}

} // namespace topoflow::detail
