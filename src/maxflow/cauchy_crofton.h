// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_cauchy_crofton_h
#define topoflow_maxflow_cauchy_crofton_h

#include "topoflow/grid.h"

#include <vector>

namespace topoflow::detail
{
/** An undirected edge that every voxel has, and the price of cutting it. */
struct GridEdge
{
  Point  step;
  double weight;
};

/** The edges of a neighborhood, weighted so that a cut costs `boundaryWeight` times its physical area.
 *
 * Each edge is listed once, by the step that leads to a later voxel, and the first is the step along x. An edge e has
 * the area Δφ · det(M) / (|Me| · k), where M is the spacing matrix, Δφ the share of the unit circle or sphere nearest
 * to the direction Me, and k is 2 in 2D and π in 3D (Boykov and Kolmogorov, "Computing geodesics and minimal surfaces
 * via graph cuts", 2003).
 *
 * The neighborhood is 4, 8 or 16 in 2D and 6, 18 or 26 in 3D; 0 stands for GetDefaultNeighborhood().
 * Throws std::invalid_argument for any other, and for a weight or spacing that is negative or not finite. */
std::vector<GridEdge>
MakeCauchyCroftonEdges(const Grid & grid, unsigned int neighborhood, double boundaryWeight);

constexpr unsigned int
GetDefaultNeighborhood(unsigned int dimension)
{
  return dimension == 2 ? 4 : 6;
}
} // namespace topoflow::detail

#endif
