// SPDX-License-Identifier: Apache-2.0
//
// Problem: the boxes in which objects that may grow only so far can be solved apart.
//
// Method: each voxel that can be foreground is grown by the length of an edge, and boxes that overlap are replaced by
// the box round both until none do. The result does not depend on the order, so neither on the tiling.
//
// Invariant: within the image a cluster is lined with background, so no edge that can be cut leaves it, and no object
// in it touches one in another.
//
// Complexity: one pass, and per run of voxels at worst the number of clusters in its tile.
#ifndef topoflow_streaming_clusters_h
#define topoflow_streaming_clusters_h

#include "streaming/tile.h"

namespace topoflow::detail::streaming
{
class ClusterFinder
{
public:
  /** Objects may grow `radius`, in physical units, beyond the voxels that are added. */
  ClusterFinder(const Grid & grid, const std::vector<GridEdge> & edges, double radius);

  /** `occupied` covers the box, and is 1 or 0. */
  void
  Add(const Box & box, const std::uint8_t * occupied);

  [[nodiscard]] const std::vector<Box> &
  GetClusters() const
  {
    return m_Clusters;
  }

private:
  Box              m_Whole;
  Point            m_Margin{};
  std::vector<Box> m_Clusters;
};

/** 1 for each voxel that is farther than `radius`, in physical units, from every label, and 0 for the others. */
std::vector<std::uint8_t>
FindDistantVoxels(const Grid & grid, const Label * labels, double radius, const Context & context);
} // namespace topoflow::detail::streaming

#endif
