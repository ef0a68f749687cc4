// SPDX-License-Identifier: Apache-2.0
//
// Problem: the energy of Chan-Vese's local mode, for an image as the filter has it. The model is in object_model.h.
//
// Invariant: the initial labels change by simple-point flips alone.
#ifndef topoflow_segmentation_local_costs_h
#define topoflow_segmentation_local_costs_h

#include "segmentation/starting_means.h"
#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"
#include "topology/orientation.h"

#include <functional>
#include <vector>

namespace topoflow::detail
{
struct LocalSettings
{
  double       foregroundWeight = 1.0;
  double       backgroundWeight = 1.0;
  double       boundaryWeight = 0.0;
  bool         darkForeground = false;
  unsigned int maximumNumberOfIterations = 1;
  /** Whether the initial labels set the topology, and so need territories. */
  bool           keepsTopology = false;
  Connectivity   connectivity = Connectivity::Full;
  AxisDirections directions = StandardDirections;
  /** Called after each round, with the median contrast of the objects. */
  std::function<void(double)> onIteration = [](double) {};
};

/** Both are empty unless the topology is kept. */
struct Territories
{
  /** For each voxel, the only label that may take it, or 0 for any. */
  std::vector<Label> owners;
  /** The initial labels, withdrawn from each other's territory. */
  std::vector<Label> initialLabels;
};

/** Writes a cost for each voxel, NaN where the image has no data.
 *
 * The objects are the pieces of the initial labels, or else of the foreground seeds, or else the image's blobs. */
Territories
ComputeLocalCosts(const Channels &      image,
                  const Marks &         marks,
                  const LocalSettings & settings,
                  float *               costs,
                  const Context &       context);
} // namespace topoflow::detail

#endif
