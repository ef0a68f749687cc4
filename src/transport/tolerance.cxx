// SPDX-License-Identifier: Apache-2.0
#include "tolerance.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
/** Leaves room for the rounding of the sums, which callers repeat in another order. */
constexpr double Caution = 1.0 - 1e-6;

struct Imbalance
{
  Coordinates at;
  Mass        mass;
};

/** Settles the voxels of one block, whose coordinates differ from `bit` of `axis` downwards. Moves those that are left
 * over, which are of one sign, to the front, and returns their end. */
Imbalance *
Settle(const TransportProblem & grid,
       Imbalance *              first,
       Imbalance *              last,
       int                      bit,
       int                      axis,
       std::vector<Shipment> &  plan)
{
  if (last - first < 2)
  {
    return last;
  }
  Imbalance * const middle =
    std::stable_partition(first, last, [=](const Imbalance & voxel) { return (voxel.at[axis] >> bit & 1) == 0; });
  const int   nextBit = axis == 0 ? bit - 1 : bit;
  const int   nextAxis = (axis + 2) % 3;
  Imbalance * lowEnd = Settle(grid, first, middle, nextBit, nextAxis, plan);
  Imbalance * highEnd = Settle(grid, middle, last, nextBit, nextAxis, plan);
  Imbalance * high = middle;
  while (lowEnd != first && high != highEnd && (lowEnd[-1].mass > 0) != (high->mass > 0))
  {
    Imbalance & from = high->mass > 0 ? *high : lowEnd[-1];
    Imbalance & to = high->mass > 0 ? lowEnd[-1] : *high;
    const Mass  mass = std::min(from.mass, -to.mass);
    plan.push_back({ grid.VoxelAt(from.at), grid.VoxelAt(to.at), mass });
    from.mass -= mass;
    to.mass += mass;
    lowEnd -= lowEnd[-1].mass == 0;
    high += high->mass == 0;
  }
  return lowEnd == high ? highEnd : std::copy(high, highEnd, lowEnd);
}

/** Adds shipments until the excesses or the deficits run out, and takes them off `imbalance`. */
void
PairNearby(const TransportProblem & grid, std::vector<Mass> & imbalance, std::vector<Shipment> & plan)
{
  std::vector<Imbalance> voxels;
  ForEachSite(grid.size, [&](Site voxel, const Coordinates & at) {
    if (imbalance[voxel] != 0)
    {
      voxels.push_back({ at, std::exchange(imbalance[voxel], 0) });
    }
  });
  const int highestBit = std::ilogb(*std::max_element(grid.size.begin(), grid.size.end()));
  std::for_each(voxels.data(),
                Settle(grid, voxels.data(), voxels.data() + voxels.size(), highestBit, 2, plan),
                [&](const Imbalance & left) { imbalance[grid.VoxelAt(left.at)] = left.mass; });
}
} // namespace

Bounds
BoundsOf(const TransportProblem & problem, const TransportSolution & solution)
{
  const bool        hasSurplus = TotalMass(problem.source) > TotalMass(problem.target);
  std::vector<Mass> unused = hasSurplus ? problem.source : problem.target;
  Bounds            bounds;
  for (const Shipment & shipment : solution.plan)
  {
    const UnitCost cost = problem.CostBetween(shipment.source, shipment.target);
    bounds.AddFlow(shipment.mass,
                   cost,
                   cost - solution.sourcePotential[shipment.source] - solution.targetPotential[shipment.target]);
    unused[hasSurplus ? shipment.source : shipment.target] -= shipment.mass;
  }
  const std::vector<UnitCost> & potential = hasSurplus ? solution.sourcePotential : solution.targetPotential;
  for (std::size_t voxel = 0; voxel < unused.size(); ++voxel)
  {
    bounds.AddFlow(unused[voxel], 0, -potential[voxel]);
  }
  return bounds;
}

Tolerance::Tolerance(double tolerance, Context context)
  : m_Tolerance(tolerance)
  , m_Context(std::move(context))
{}

bool
Tolerance::Accepts(const Bounds & bounds)
{
  const double wanted = Caution * m_Tolerance / (1.0 + m_Tolerance);
  if (bounds.gap <= wanted * bounds.cost)
  {
    return true;
  }
  if (!IsZero())
  {
    const double share = bounds.gap < bounds.cost ? bounds.gap / bounds.cost : 1.0;
    m_FirstShare = m_FirstShare > 0.0 ? m_FirstShare : std::max(share, 2 * wanted);
    m_Context.ReportProgress(std::log(share / m_FirstShare) / std::log(wanted / m_FirstShare));
  }
  return false;
}

void
CompletePlan(const TransportProblem &  grid,
             std::vector<Mass>         difference,
             const std::vector<Mass> & reserve,
             std::vector<Shipment> &   plan)
{
  std::transform(reserve.begin(), reserve.end(), difference.begin(), difference.begin(), [](Mass kept, Mass all) {
    return all - kept;
  });
  for (Shipment & shipment : plan)
  {
    shipment.mass =
      std::max<Mass>(std::min({ shipment.mass, difference[shipment.source], -difference[shipment.target] }), 0);
    difference[shipment.source] -= shipment.mass;
    difference[shipment.target] += shipment.mass;
  }
  plan.erase(std::remove_if(plan.begin(), plan.end(), [](const Shipment & shipment) { return shipment.mass == 0; }),
             plan.end());
  PairNearby(grid, difference, plan);
  std::transform(reserve.begin(), reserve.end(), difference.begin(), difference.begin(), std::plus<>{});
  PairNearby(grid, difference, plan);
}
} // namespace topoflow::detail::transport
