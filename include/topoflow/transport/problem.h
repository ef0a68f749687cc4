// SPDX-License-Identifier: Apache-2.0
// The transport problem between two images on one grid.
//
// Each voxel of the source supplies its value and each voxel of the target demands its value. A plan moves
// min(total source, total target) units, takes no more from a voxel than it has and brings no more than it wants.
// The solvers find a plan of least cost, and potentials that prove it.
#ifndef topoflow_transport_problem_h
#define topoflow_transport_problem_h

#include "topoflow/export.h"

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace topoflow::detail::transport
{
using Mass = std::int64_t;
using UnitCost = std::int64_t;

/** A voxel's offset in a row-major buffer, or a node of a network. */
using Site = std::int32_t;

/** Sizes or coordinates along x, y and z. A 2D grid has one slice. */
using Coordinates = std::array<Site, 3>;

/** Limits that keep every flow and potential within 64 bits, and every node and arc number within 32. */
constexpr Mass     MaximumTotalMass = Mass{ 1 } << 60;
constexpr UnitCost MaximumUnitCost = UnitCost{ 1 } << 48;
constexpr UnitCost MaximumEuclideanCost = UnitCost{ 1 } << 37;
constexpr Site     MaximumTransportVoxels = Site{ 1 } << 25;

/** The most pairs of a source voxel and a target voxel, both with mass, that a dense graph may have. */
constexpr std::int64_t MaximumDensePairs = std::int64_t{ 1 } << 24;

enum class TransportMetric : std::uint8_t
{
  L1,       ///< The sum over the axes of weight * |offset|.
  Squared,  ///< The sum over the axes of weight * offset^2.
  Euclidean ///< The root of the sum of (weight * offset)^2, rounded up.
};

/** The cost of moving one unit from a source voxel to a target voxel, within [0, MaximumUnitCost]. */
using UnitCostFunction = std::function<UnitCost(Site, Site)>;

struct TopoFlow_EXPORT TransportProblem
{
  Coordinates             size{ 1, 1, 1 };
  std::vector<Mass>       source;
  std::vector<Mass>       target;
  TransportMetric         metric{ TransportMetric::L1 };
  std::array<UnitCost, 3> weights{ 1, 1, 1 };

  /** Replaces the metric and the weights when set. It is asked only about voxels that have mass. */
  UnitCostFunction customCost;

  [[nodiscard]] Site
  NumberOfVoxels() const
  {
    return size[0] * size[1] * size[2];
  }

  [[nodiscard]] int
  NumberOfAxes() const
  {
    return size[2] > 1 ? 3 : 2;
  }

  [[nodiscard]] Coordinates
  CoordinatesOf(Site voxel) const
  {
    return { voxel % size[0], voxel / size[0] % size[1], voxel / size[0] / size[1] };
  }

  [[nodiscard]] Site
  VoxelAt(const Coordinates & at) const
  {
    return at[0] + size[0] * (at[1] + size[1] * at[2]);
  }

  [[nodiscard]] Coordinates
  Strides() const
  {
    return { 1, size[0], size[0] * size[1] };
  }

  [[nodiscard]] UnitCost
  CostBetween(Site from, Site to) const;

  /** By the metric. */
  [[nodiscard]] UnitCost
  CostBetween(const Coordinates & start, const Coordinates & end) const;
};

struct Shipment
{
  Site source;
  Site target;
  Mass mass;
};

/** A plan with its certificate.
 *
 * sourcePotential[i] + targetPotential[j] <= cost(i, j) wherever both voxels have mass, with equality on the plan.
 * When the totals differ, the heavier image's potentials are at most zero, and zero wherever mass is left over.
 * So the potentials, weighted by the masses, add up to the plan's cost. A solver that stops within a tolerance keeps
 * only the inequalities, and the sum is then a lower bound on the cost of any plan. */
struct TransportSolution
{
  /** Sorted by source and then target, with each pair once and every mass positive. */
  std::vector<Shipment> plan;
  std::vector<UnitCost> sourcePotential;
  std::vector<UnitCost> targetPotential;

  /** For cycle cancelling, the cycles cancelled at each level, coarsest first. */
  std::vector<std::uint64_t> cancellations;
};

/** Throws std::invalid_argument if a grid of this size is empty or too large. */
TopoFlow_EXPORT void
ValidateTransportSize(const std::array<double, 3> & size);

/** Throws std::invalid_argument, naming the cause, unless the problem is well formed and within the limits. */
void
ValidateTransportProblem(const TransportProblem & problem);

[[nodiscard]] Mass
TotalMass(const std::vector<Mass> & image);

/** Sorts a plan and merges the shipments that join the same pair. */
void
SortAndMergePlan(std::vector<Shipment> & plan, Site voxels);

/** Calls visit(voxel, coordinates) in buffer order. */
template <typename TVisitor>
void
ForEachSite(const Coordinates & size, const TVisitor & visit)
{
  Site voxel = 0;
  for (Site z = 0; z < size[2]; ++z)
  {
    for (Site y = 0; y < size[1]; ++y)
    {
      for (Site x = 0; x < size[0]; ++x)
      {
        visit(voxel++, Coordinates{ x, y, z });
      }
    }
  }
}
} // namespace topoflow::detail::transport

#endif
