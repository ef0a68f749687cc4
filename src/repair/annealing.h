// SPDX-License-Identifier: Apache-2.0
//
// Problem: lower the cost of a shape's defects and remove its contacts, without changing its topology.
//
// Method: simulated annealing over flips of simple voxels next to the defects and the contacts, with a penalty for each
// contact that rises as the temperature falls. Clusters of flips that do not touch are independent, so each cluster
// that ends worse than it began is undone, and a further run can only help. Contacts that resist get runs of their own,
// at ever higher temperatures and penalties.
//
// The random numbers are seeded, and the work is divided by slabs that do not depend on the number of threads.
//
// Complexity: linear in the defects and the contacts.
#ifndef topoflow_repair_annealing_h
#define topoflow_repair_annealing_h

#include "repair/shape.h"

namespace topoflow::detail
{

/** Returns whether the shape is free of the contacts that it forbids. */
bool
Anneal(Shape & shape, bool keepsTopology, const Context & context);

} // namespace topoflow::detail

#endif
