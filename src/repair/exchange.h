// SPDX-License-Identifier: Apache-2.0
//
// Problem: replace defects by cheaper ones that serve the same topology, such as a cut through a handle by a membrane
// across its hole, or the reverse.
//
// Method: the plugs of topology/plugs.h, but found and priced near the defects alone, with no pass over the image.
// Each plug is tried by itself, and then together with all others that touch the same defect.
#ifndef topoflow_repair_exchange_h
#define topoflow_repair_exchange_h

#include "repair/shape.h"

namespace topoflow::detail
{

void
ExchangeDefects(Shape & shape, const Context & context);

/** Moves defects sideways, a voxel at a time, while that pays. */
void
SlideDefects(Shape & shape, const Context & context);

} // namespace topoflow::detail

#endif
