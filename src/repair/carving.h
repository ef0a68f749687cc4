// SPDX-License-Identifier: Apache-2.0
//
// The last resort, for a feature of which a shape has no trace. It is made at the scale of the shape: a cut through
// its middle, a wall across its widest bay, or a hollow or a bore through its thickest part. The goal changes with it,
// or the search would shrink it to a speck.
#ifndef topoflow_repair_carving_h
#define topoflow_repair_carving_h

#include "repair/shape.h"

namespace topoflow::detail
{

/** Raises the Betti number at `index`, and perhaps others. Fails if the shape is too small for that. */
bool
CarveFeature(Shape & shape, std::size_t index);

} // namespace topoflow::detail

#endif
