// SPDX-License-Identifier: Apache-2.0
//
// Problem: for each voxel, the few labels whose strokes are nearest, and how near. A step costs its length a little,
// and its rise or fall in the terrain's heights much more, so a structure's own voxels are near and those beyond an
// edge far.
//
// Method: Dijkstra's search from all strokes at once, with Dial's ring of buckets. A label that is not among a voxel's
// nearest is not among those of any voxel that it would reach by way of it, so its search ends there.
//
// Invariant: lengths are integers and the lower label wins a tie, so adding strokes later gives the very same lists.
//
// Complexity: NumberOfRivals visits to each voxel, however many labels there are. New strokes visit only the voxels
// that they bring nearer.
#ifndef topoflow_grow_nearest_strokes_h
#define topoflow_grow_nearest_strokes_h

#include "grow/strokes.h"
#include "grow/terrain.h"

namespace topoflow::detail::grow
{
class NearestStrokes
{
public:
  /** The length of a rise by one tone. */
  static constexpr float Unit = 32.0F;

  /** The nearest first, and NoPlace where there are too few labels. */
  struct List
  {
    std::array<std::uint32_t, NumberOfRivals> distances;
    std::array<Place, NumberOfRivals>         places;
    /** Bits 2a and 2a + 1: whether the voxel is the first and the last along axis a. */
    std::uint16_t walls;
  };

  /** Keeps a reference to the terrain. */
  explicit NearestStrokes(const Terrain & terrain);

  /** Forgets all strokes. It must precede the first Add(). */
  void
  Clear(const Context & context);

  void
  Add(const std::vector<Seed> & seeds, const Context & context);

  /** `places` has the new number of each old label, in the same order. */
  void
  Renumber(const std::vector<Place> & places, const Context & context);

  const List &
  operator[](std::size_t voxel) const
  {
    return m_Lists[voxel];
  }

private:
  struct Step
  {
    std::ptrdiff_t offset;
    float          length;
    std::uint16_t  walls;
  };

  class Search;

  const Terrain &   m_Terrain;
  std::vector<Step> m_Steps;
  LargeBuffer<List> m_Lists;
};
} // namespace topoflow::detail::grow

#endif
