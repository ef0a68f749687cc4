// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_python_grow_h
#define topoflow_python_grow_h

#include "filters.h"

namespace topoflow::python
{
/** Keeps its filter, with the first call's image, in the call's memory. */
Results
RunGrow(const Call & call);

/** Spells out the energy of the filter that RunGrow() has kept. */
Results
SpellOutGrowEnergy(const Call & call);
} // namespace topoflow::python

#endif
