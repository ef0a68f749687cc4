// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_grow_strokes_h
#define topoflow_grow_strokes_h

#include "grow/potts_energy.h"
#include "topoflow/grow.h"
#include "topoflow/repair.h"
#include "topology/orientation.h"

namespace topoflow::detail::grow
{
/** A stroke whose label is given by its place. */
struct Seed
{
  std::size_t voxel;
  Place       place;
};

inline bool
IsEarlier(const Stroke & first, const Stroke & second)
{
  return first.voxel < second.voxel || (first.voxel == second.voxel && first.label < second.label);
}

/** Moves the strokes to the standard grid, and sorts them. */
void
Standardize(const Orientation & orientation, const Grid & storedGrid, std::vector<Stroke> & strokes);

/** In rising order. */
std::vector<std::int64_t>
ListLabels(const std::vector<Stroke> & strokes);

/** Throws std::invalid_argument unless the labels and the settings go together. */
void
Verify(const std::vector<std::int64_t> & labels, const GrowSettings & settings, const BettiRequests & betti);

/** NoPlace for a label that is not listed. */
Place
FindPlace(const std::vector<std::int64_t> & labels, std::int64_t label);

std::vector<Seed>
ToSeeds(const std::vector<Stroke> & strokes, const std::vector<std::int64_t> & labels);
} // namespace topoflow::detail::grow

#endif
