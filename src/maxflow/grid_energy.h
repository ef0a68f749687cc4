// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_grid_energy_h
#define topoflow_maxflow_grid_energy_h

#include "maxflow/cauchy_crofton.h"
#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <cstdint>
#include <vector>

namespace topoflow::detail
{
/** The side that a voxel is bound to, whatever it costs. */
enum class Constraint : std::uint8_t
{
  Free,
  Foreground,
  Background
};

/** The energy of a labelling: cost · voxel volume summed over the foreground, plus the weight of every edge between
 * foreground and background. Negative cost favours foreground, and the border of the grid is free.
 *
 * This is a view: the buffers belong to the caller and hold one value per voxel. */
struct GridEnergy
{
  Grid                  grid;
  std::vector<GridEdge> edges;
  /** Per unit of volume. NaN binds a free voxel to the background, and an infinity to the side that it favours;
   * neither adds to the energy. */
  const float * cost = nullptr;
  /** Optional, finite and not negative. An edge's weight is multiplied by the mean of this at its two ends. */
  const float * boundaryFactor = nullptr;
  /** Optional. */
  const Constraint * constraints = nullptr;
  /** For a tile, the largest boundary factor of the whole image, so that both round alike. Otherwise 0. */
  double largestBoundaryFactor = 0.0;

  /** The weight of `edge` where it joins voxels `p` and `q`. */
  double
  GetWeight(const GridEdge & edge, std::size_t p, std::size_t q) const
  {
    return boundaryFactor != nullptr ? edge.weight * 0.5 * (double{ boundaryFactor[p] } + boundaryFactor[q])
                                     : edge.weight;
  }
};

/** The energy of a mask of 0 and 1, without any rounding to capacities. It does not depend on the threads. */
double
EvaluateEnergy(const GridEnergy & energy, const std::uint8_t * mask, const Context & context);
} // namespace topoflow::detail

#endif
