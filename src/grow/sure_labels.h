// SPDX-License-Identifier: Apache-2.0
//
// Problem: find the voxels that have the same label in every minimum of a PottsEnergy.
//
// Method: one binary cut for each label, against a rival that costs each voxel what its cheapest other label does. A
// voxel that the label wins even so is its own, and giving it that label never raises the energy of any labelling
// (Kovtun, "Partial optimal labeling search for a NP-hard subclass of (max,+) problems", 2003). That holds as well if
// the label is kept within a box.
//
// Invariant: the edges of a label's cut never change with the costs, so it starts from its last flow.
//
// Complexity: for each label, a cut of the box in which it is the cheapest somewhere.
#ifndef topoflow_grow_sure_labels_h
#define topoflow_grow_sure_labels_h

#include "grow/potts_energy.h"
#include "large_buffer.h"
#include "maxflow/grid_cut.h"
#include "topoflow/streaming/box.h"

namespace topoflow::detail::grow
{
class SureLabels
{
public:
  /** Writes NoPlace where no label is sure. The grid and the factors must be those of every earlier call. */
  void
  Find(const PottsEnergy & energy, Place * labels, const Context & context);

  /** Follows a renumbering of the labels: `places` has the new number of each old one, or NoPlace. */
  void
  Renumber(const std::vector<Place> & places, std::size_t numberOfLabels);

private:
  struct Contest
  {
    /** The box of the graph, which holds the label's with a rim to spare. */
    streaming::Box            box;
    GridCut                   cut;
    LargeBuffer<float>        factors;
    LargeBuffer<float>        costs;
    LargeBuffer<std::uint8_t> mask;

    void
    Solve(const PottsEnergy & energy, Place place, const streaming::Box & reach, const Context & context);
  };

  std::vector<Contest> m_Contests;
};
} // namespace topoflow::detail::grow

#endif
