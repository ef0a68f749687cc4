// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_grow_terrain_h
#define topoflow_grow_terrain_h

#include "large_buffer.h"
#include "segmentation/normalized_image.h"

namespace topoflow::detail::grow
{
/** All that growing needs of an image, whatever the strokes. The voxels are in standard order.
 *
 * A channel's tone is the root of its intensity above its floor, since noise grows with brightness. Its unit is the
 * typical difference between two neighbours, and the channels share that unit equally. A noisy channel is smoothed. */
struct Terrain
{
  Terrain(const NormalizedImage & image, const Channels & stored, const Context & context);

  Orientation orientation;
  /** Its finest spacing is 1. */
  Grid               grid;
  std::vector<Field> tones;
  /** The tones smoothed a little, with the channels of a voxel side by side. */
  LargeBuffer<float> heights;
  /** The price of border at each voxel: 1 where the image is flat, and less at an edge. */
  LargeBuffer<float> factors;
  /** The voxels without data, in order. They have the floor's tone. */
  std::vector<std::size_t> gaps;
};

/** The distance between the voxels of an even sample of about `count`. */
std::size_t
GetSampleStride(const Grid & grid, std::size_t count);
} // namespace topoflow::detail::grow

#endif
