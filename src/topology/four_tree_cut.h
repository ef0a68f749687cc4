// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_four_tree_cut_h
#define topoflow_topology_four_tree_cut_h

#include "maxflow/grid_energy.h"
#include "topoflow/context.h"
#include "topology/label_field.h"

namespace topoflow::detail
{
/** Lowers the energy of `labels` by simple-point flips made while the search trees grow: section 3 of Daněk and Maška,
 * "A simple topology preserving max-flow algorithm for graph cut based image segmentation" (2011).
 *
 * Each terminal's tree is split by label, which makes four. A node passes its label to the free nodes that it recruits,
 * and to neighbours of the same terminal whose label is the other terminal's, if they are simple. Active nodes nearest
 * to the boundary, by L1 distance, go first. Here the source stands for the foreground.
 *
 * Where the paper is silent, a node that flips within its tree keeps its parent, counts as lying on the boundary from
 * then on, and never flips against a hard constraint. The result is a local optimum at best: a blocked voxel is not
 * tried again when its neighbours change. */
void
SolveFourTreeCut(const GridEnergy & energy, LabelField & labels, const Context & context);
} // namespace topoflow::detail

#endif
