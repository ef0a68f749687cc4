// SPDX-License-Identifier: Apache-2.0
//
// Problem: give labels the Betti numbers that are asked of them, and raise their energy as little as can be found.
//
// Method: repair, where a change costs what it adds to the voxel's cost and a share of its edges. That share is a
// guess, so the voxels round the changes then move between labels, one at a time, while that lowers the true energy.
//
// Invariant: those moves keep each label with a request well-composed, and are simple for it.
#ifndef topoflow_grow_requested_topology_h
#define topoflow_grow_requested_topology_h

#include "grow/potts_energy.h"
#include "topoflow/repair.h"

namespace topoflow::detail::grow
{
struct TopologyRequest
{
  BettiRequests betti;
  /** The label of each place, in rising order. */
  std::vector<std::int64_t> labels;
  /** It has no topology of its own, and takes the voxels that no other can. */
  Place background = NoPlace;
  /** For each voxel, whether it must keep its label. */
  std::vector<bool> isBound;
};

/** Returns warnings. Throws std::invalid_argument if the request cannot be met. */
std::vector<std::string>
ImposeTopology(const PottsEnergy & energy, const TopologyRequest & request, Place * places, const Context & context);
} // namespace topoflow::detail::grow

#endif
