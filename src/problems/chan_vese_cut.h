// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_problems_chan_vese_cut_h
#define topoflow_problems_chan_vese_cut_h

#include "problems/cut_job.h"
#include "streaming/piecewise_fit.h"

// The cuts of a job whose costs are fitted to the image.
namespace topoflow::detail
{
/** They report each iteration to the job. */
streaming::FitSettings
GetFitSettings(CutJob & job);

/** As CutJob::Solve(), for a tile that holds all the data there is. */
void
SolveChanVese(CutJob & job, Tile tile, const Context & context);

using ClusterSolver = std::function<void(const Tile &, const Context &)>;

/** Learns what the clusters have in common, and returns what solves each as CutJob::Solve() does. */
ClusterSolver
PrepareChanVese(CutJob & job, const streaming::Pieces & clusters, const Context & context);
} // namespace topoflow::detail

#endif
