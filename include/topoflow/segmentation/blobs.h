// SPDX-License-Identifier: Apache-2.0
//
// Problem: one point in each roundish blob of an image.
//
// The candidates are the maxima of a difference of Gaussians, at a geometric series of scales. The strongest wins where
// two overlap. The winners' typical radius, unless one is given, then narrows the scales for a second contest.
//
// Complexity: linear in the voxels, since the image is thinned out as the scale grows.
//
// Lindeberg, "Feature detection with automatic scale selection", 1998.
#ifndef topoflow_segmentation_blobs_h
#define topoflow_segmentation_blobs_h

#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"

#include <vector>

namespace topoflow::detail
{
class NormalizedImage;

struct BlobSettings
{
  /** The typical radius in the image's own unit, or 0 to estimate it. */
  double radius = 0.0;
  /** The least response of a blob, as a share of the typical one. */
  double threshold = 0.2;
  bool   dark = false;
};

struct Blobs
{
  /** On the normalized image's grid, in the order of its voxels. */
  std::vector<Point> centers;
  /** The typical radius in the image's own unit. */
  double radius = 0.0;
};

Blobs
FindBlobs(const NormalizedImage & image, const BlobSettings & settings, const Context & context);

struct Seeds
{
  /** Indices into the image's own buffer. Their order is the same in physical space however the image is stored. */
  std::vector<std::size_t> voxels;
  double                   radius = 0.0;
};

/** The blobs whose centres have data. */
TopoFlow_EXPORT Seeds
FindSeeds(const Channels &       image,
          const AxisDirections & directions,
          const BlobSettings &   settings,
          const Context &        context);
} // namespace topoflow::detail

#endif
