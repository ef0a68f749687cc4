// SPDX-License-Identifier: Apache-2.0
// What a matching will take, judged before it starts. docs/benchmarks/matching.md has the measurements.
#ifndef topoflow_app_match_effort_h
#define topoflow_app_match_effort_h

#include "io/raster.h"
#include "run.h"

namespace topoflow::app
{

struct MatchSettings
{
  std::string metric;
  std::string method;
  double      tolerance;
};

/** Throws unless there is the memory that any matching in this box needs, and `moreBytes` for each channel. */
void
RequireMatchMemory(const Geometry & box, unsigned channels, double moreBytes = 0.0);

/** Checks the memory that these images need, and tells the user if the run will be long. */
void
CheckMatchEffort(const MatchSettings &  settings,
                 const Geometry &       box,
                 const Raster<double> & source,
                 const Raster<double> & target,
                 Run &                  run);

} // namespace topoflow::app

#endif
