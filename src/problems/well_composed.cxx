// SPDX-License-Identifier: Apache-2.0
#include "problems/well_composed.h"

#include "topoflow/repair.h"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace topoflow::detail
{
namespace
{
constexpr float Forbidden = std::numeric_limits<float>::infinity();

bool
TouchesAnother(const Grid & grid, const Label * labels, std::size_t voxel, Label label)
{
  const Point point = grid.ToPoint(voxel);
  for (int i = 0; i < 27; ++i)
  {
    const Point neighbor = Add(point, { i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1 });
    const Label other = grid.Contains(neighbor) ? labels[grid.ToIndex(neighbor)] : 0;
    if (other != 0 && other != label)
    {
      return true;
    }
  }
  return false;
}

/** About what a voxel's move to the other side adds to the energy, per unit of volume: its cost, and one edge. */
float
GetPrice(const GridEnergy & energy, std::size_t voxel, bool toForeground)
{
  const Constraint bound = energy.constraints != nullptr ? energy.constraints[voxel] : Constraint::Free;
  const float      cost = std::isnan(energy.cost[voxel]) ? Forbidden : energy.cost[voxel];
  const float      rise = toForeground ? cost : -cost;
  if (bound != Constraint::Free ? (bound == Constraint::Foreground) != toForeground : rise == Forbidden)
  {
    return Forbidden;
  }
  const double edge = energy.GetWeight(energy.edges.front(), voxel, voxel) / energy.grid.GetVoxelVolume();
  const double price = edge + (bound == Constraint::Free ? std::max(rise, 0.0F) : 0.0F);
  return static_cast<float>(std::min<double>(price, std::numeric_limits<float>::max()));
}
} // namespace

void
MakeCutWellComposed(const CutProblem & problem, const GridEnergy & energy, Label * labels, const Context & context)
{
  RepairProblem repair;
  repair.grid = energy.grid;
  repair.directions = problem.directions;
  repair.betti.others = AnyRequest;
  repair.changeCost = [&](std::size_t voxel, Label label) {
    const bool makesContact = label != 0 && !problem.allowContact && TouchesAnother(energy.grid, labels, voxel, label);
    return makesContact ? Forbidden : GetPrice(energy, voxel, label != 0);
  };
  try
  {
    problem.keepsTopology
      ? MakeWellComposed(repair, ParseConnectivity(problem.connectivity, problem.grid.dimension), labels, context)
      : RepairTopology(repair, labels, context);
  }
  catch (const std::invalid_argument & error)
  {
    throw std::invalid_argument(
      std::string("The seeds, the domain or other labels leave no room for a well-composed result. ") + error.what());
  }
}
} // namespace topoflow::detail
