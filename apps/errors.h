// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_errors_h
#define topoflow_app_errors_h

#include "io/errors.h"

namespace topoflow::app
{
// The program speaks in the file library's terms: its errors, rasters and files.
using namespace detail::io;
} // namespace topoflow::app

#endif
