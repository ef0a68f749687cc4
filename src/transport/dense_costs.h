// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_transport_dense_costs_h
#define topoflow_transport_dense_costs_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
/** The cost of every pair of a source voxel and a target voxel that have mass, which are the rows and the columns. */
class DenseCosts
{
public:
  DenseCosts(const TransportProblem & problem, const Context & context);

  [[nodiscard]] const UnitCost *
  Row(Site row) const
  {
    return m_Costs.data() + row * targets.size();
  }

  std::vector<Site> sources; ///< The voxel of each row.
  std::vector<Site> targets; ///< The voxel of each column.

private:
  std::vector<UnitCost> m_Costs;
};

[[nodiscard]] std::vector<Site>
VoxelsWithMass(const std::vector<Mass> & image);

[[nodiscard]] std::vector<Mass>
MassesAt(const std::vector<Mass> & image, const std::vector<Site> & voxels);

/** Throws std::invalid_argument if there would be more than MaximumDensePairs pairs. */
void
ValidateDenseSize(const TransportProblem & problem);

/** The north-west corner rule: sources and targets are used up in order, until either runs out. */
[[nodiscard]] std::vector<Shipment>
GreedyPlan(std::vector<Mass> source, std::vector<Mass> target);
} // namespace topoflow::detail::transport

#endif
