// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_python_repair_h
#define topoflow_python_repair_h

#include "filters.h"

namespace topoflow::python
{
Results
RunRepair(const Call & call);
} // namespace topoflow::python

#endif
