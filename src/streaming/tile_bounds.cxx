// SPDX-License-Identifier: Apache-2.0
#include "streaming/tile_bounds.h"

#include "maxflow/grid_cut.h"

namespace topoflow::detail::streaming
{
namespace
{
std::vector<Constraint>
GatherConstraints(const Tile & tile, const Sides & known)
{
  std::vector<Constraint> constraints(tile.box.GetNumberOfVoxels(), Constraint::Free);
  if (tile.energy.constraints != nullptr)
  {
    std::copy_n(tile.energy.constraints, constraints.size(), constraints.begin());
  }
  const Box shared = Intersect(tile.box, known.box);
  ForEachRow(shared, [&](const Point & start) {
    const std::uint8_t * const sides = &known.values[known.box.ToIndex(start)];
    Constraint * const         row = &constraints[tile.box.ToIndex(start)];
    std::transform(sides, sides + shared.GetLength(0), row, row, [](std::uint8_t side, Constraint given) {
      const Constraint bound = side == 1 ? Constraint::Foreground : Constraint::Background;
      return side == Undecided ? given : bound;
    });
  });
  return constraints;
}

std::vector<Constraint *>
ListFreeRim(const Box & box, const Box & interior, std::vector<Constraint> & constraints)
{
  std::vector<Constraint *> rim;
  const auto                add = [&rim](Constraint * first, const Constraint * last) {
    for (; first != last; ++first)
    {
      if (*first == Constraint::Free)
      {
        rim.push_back(first);
      }
    }
  };
  ForEachRow(box, [&](const Point & start) {
    Constraint * const row = &constraints[box.ToIndex(start)];
    const bool         crossesInterior = interior.Contains(Point{ interior.begin[0], start[1], start[2] });
    add(row, row + (crossesInterior ? interior.begin[0] - start[0] : 0));
    add(row + (crossesInterior ? interior.end[0] - start[0] : 0), row + box.GetLength(0));
  });
  return rim;
}
} // namespace

void
Learn(const Sides & bounds, Sides & sides)
{
  const Box shared = Intersect(bounds.box, sides.box);
  ForEachRow(shared, [&](const Point & start) {
    const std::uint8_t * const found = &bounds.values[bounds.box.ToIndex(start)];
    std::uint8_t * const       row = &sides.values[sides.box.ToIndex(start)];
    std::transform(found, found + shared.GetLength(0), row, row, [](std::uint8_t side, std::uint8_t before) {
      return before == Undecided ? side : before;
    });
  });
}

Box
GetInterior(const Tile & tile, const Box & whole)
{
  const std::ptrdiff_t reach = GetReach(tile.energy.edges);
  Box                  interior = tile.box;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    interior.begin[axis] += interior.begin[axis] > whole.begin[axis] ? reach : 0;
    interior.end[axis] -= interior.end[axis] < whole.end[axis] ? reach : 0;
  }
  return interior;
}

Sides
BoundTile(const Tile & tile, const CostBounds & costs, const Sides & known, const Box & whole, const Context & context)
{
  std::vector<Constraint>         constraints = GatherConstraints(tile, known);
  const std::vector<Constraint *> rim = ListFreeRim(tile.box, GetInterior(tile, whole), constraints);

  GridEnergy energy = tile.energy;
  energy.constraints = constraints.data();
  GridCut    cut;
  const auto solve = [&](Constraint side, std::uint8_t * mask, const Context & stage) {
    for (Constraint * voxel : rim)
    {
      *voxel = side;
    }
    energy.cost = costs(side == Constraint::Foreground);
    cut.Solve(energy, stage, mask);
  };
  Sides                     sides(tile.box);
  LargeBuffer<std::uint8_t> most(sides.values.size());
  solve(Constraint::Background, sides.values.data(), context.Stage(0.0, 0.7));
  solve(Constraint::Foreground, most.data(), context.Stage(0.7, 1.0));
  std::transform(most.begin(), most.end(), sides.values.begin(), sides.values.begin(), GetAgreedSide);
  return sides;
}

Sides
BoundTile(const Tile & tile, const Sides & known, const Box & whole, const Context & context)
{
  const CostBounds costs = [&tile](bool /*lowest*/) { return tile.energy.cost; };
  return BoundTile(tile, costs, known, whole, context);
}
} // namespace topoflow::detail::streaming
