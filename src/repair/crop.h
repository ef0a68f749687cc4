// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_repair_crop_h
#define topoflow_repair_crop_h

#include "topoflow/topology/betti_numbers.h"
#include "topology/orientation.h"

#include <vector>

namespace topoflow::detail
{

/** The part of the standard grid in which a label is repaired. */
struct Crop
{
  Point origin{};
  Grid  grid;
};

/** The box round some runs of the stored image, with a margin. */
Crop
FindCrop(const std::vector<Run> & runs, const Orientation & orientation);

/** Whether no voxel of one is next to a voxel of the other. */
bool
AreApart(const Crop & a, const Crop & b);

} // namespace topoflow::detail

#endif
