// SPDX-License-Identifier: Apache-2.0
//
// Problem: lower a PottsEnergy until no label can gain by taking any set of voxels at once. Such a labelling has at
// most twice the least energy (Boykov, Veksler and Zabih, "Fast approximate energy minimization via graph cuts", 2001).
//
// Method: the best set for a label is a minimum cut. An edge between two other labels is cut unless both its voxels
// are taken, which is half its weight on the edge and half as a reward at either end, so every edge stays symmetric.
// A label's move starts from the flow of its last one (Alahari, Kohli and Torr, "Reduce, reuse & recycle", 2008).
//
// Invariant: a move takes the smallest of its best sets, so each one that takes anything lowers the rounded energy.
//
// Complexity: a few cuts of the open voxels for each rival.
#ifndef topoflow_grow_expansion_h
#define topoflow_grow_expansion_h

#include "grow/potts_energy.h"

namespace topoflow::detail::grow
{
/** Labels the voxels that have NoPlace, starting from their cheapest labels. The others stay. */
void
Expand(const PottsEnergy & energy, Place * labels, const Context & context);
} // namespace topoflow::detail::grow

#endif
