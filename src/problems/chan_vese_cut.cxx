// SPDX-License-Identifier: Apache-2.0
#include "problems/chan_vese_cut.h"

#include "os/os.h"
#include "segmentation/local_costs.h"

#include <utility>

namespace topoflow::detail
{
namespace
{
/** Gives the tile a buffer for costs: the caller's, unless keeping them all could exceed the memory limit. */
float *
AllocateCosts(CutJob & job, Tile & tile)
{
  const bool    isKept = job.problem.memoryLimit == 0.0 || tile.box.Contains(job.whole);
  float * const costs = isKept ? job.problem.chanVese->keepCosts(tile.box) : job.buffers.MakeCosts(tile.box);
  os::AdviseHugePages(costs, tile.box.GetNumberOfVoxels() * sizeof(float));
  tile.energy.cost = costs;
  return costs;
}

void
FinishIteration(CutJob & job, double intensityScale)
{
  job.result.fit.intensityScale = intensityScale;
  ++job.result.fit.numberOfIterations;
  job.problem.chanVese->onIteration();
}

/** Adds the phases of the result to `sums`, and reports their means. */
void
SolveLocally(CutJob & job, Tile tile, PhaseSums & sums, const Context & context)
{
  const ChanVeseProblem & given = *job.problem.chanVese;
  LocalSettings           settings;
  settings.foregroundWeight = given.foregroundWeight;
  settings.backgroundWeight = given.backgroundWeight;
  settings.boundaryWeight = job.problem.boundaryWeight;
  settings.darkForeground = given.darkForeground;
  settings.maximumNumberOfIterations = given.maximumNumberOfIterations;
  settings.keepsTopology = job.problem.keepsTopology;
  settings.connectivity = job.connectivity;
  settings.directions = job.problem.directions;
  settings.onIteration = [&job](double typicalContrast) { FinishIteration(job, typicalContrast); };

  float * const     costs = AllocateCosts(job, tile);
  const Marks       marks{ tile.initialLabels, tile.energy.constraints };
  const Territories territories = ComputeLocalCosts(tile.image, marks, settings, costs, context.Stage(0.0, 0.7));
  const Label *     owners = territories.owners.empty() ? nullptr : territories.owners.data();
  tile.initialLabels = owners != nullptr ? territories.initialLabels.data() : tile.initialLabels;
  sums.Add(tile.image, job.Solve(tile, context.Stage(0.7, 1.0), owners), context);
  job.result.fit.foregroundMean = sums.GetMean(Phase::Foreground);
  job.result.fit.backgroundMean = sums.GetMean(Phase::Background);
}
} // namespace

streaming::FitSettings
GetFitSettings(CutJob & job)
{
  const ChanVeseProblem & given = *job.problem.chanVese;
  const PhaseMeans        fixedMeans{ given.fixedForegroundMean, given.fixedBackgroundMean };
  return { { given.foregroundWeight, given.backgroundWeight, fixedMeans, given.tolerance },
           given.darkForeground,
           given.maximumNumberOfIterations,
           [&job](const ChanVeseModel & model) {
             job.result.fit.foregroundMean = model.GetMeans().foreground;
             job.result.fit.backgroundMean = model.GetMeans().background;
             FinishIteration(job, model.GetScale());
           } };
}

void
SolveChanVese(CutJob & job, Tile tile, const Context & context)
{
  const streaming::Pieces      pieces{ { tile.box }, [&tile](const Box &) { return tile; }, nullptr, {} };
  const std::vector<Quantizer> quantizers = MakeQuantizers(pieces, context.Stage(0.0, 0.0));
  if (job.problem.chanVese->isLocal)
  {
    PhaseSums sums(quantizers);
    SolveLocally(job, tile, sums, context);
    return;
  }
  const streaming::FitSettings settings = GetFitSettings(job);
  ChanVeseModel                model = MakeFirstModel(pieces, settings, quantizers, context.Stage(0.0, 0.0));
  float * const                costs = AllocateCosts(job, tile);

  // The number of iterations is unknown, so each gets a share of the progress that is left.
  Context rest = context;
  for (bool isMoving = true; isMoving; rest = rest.Stage(0.3, 1.0))
  {
    model.ComputeCosts(tile.image, costs, context);
    if (job.problem.keepsTopology)
    {
      job.Solve(tile, rest.Stage(0.0, 0.3));
    }
    else
    {
      job.segmenter.Cut(tile.energy, rest.Stage(0.0, 0.3)); // Only the last cut needs its energy.
    }
    settings.onIteration(model);

    PhaseSums sums(quantizers);
    sums.Add(tile.image, job.segmenter.GetMask().data(), context);
    isMoving = job.result.fit.numberOfIterations < settings.maximumNumberOfIterations && model.Update(sums);
  }
  if (!job.problem.keepsTopology)
  {
    job.Solve(tile, rest);
  }
}

ClusterSolver
PrepareChanVese(CutJob & job, const streaming::Pieces & clusters, const Context & context)
{
  if (clusters.boxes.size() == 1)
  {
    return [&job](const Tile & tile, const Context & stage) { SolveChanVese(job, tile, stage); };
  }
  if (!job.problem.chanVese->isLocal)
  {
    return [&job, model = FitChanVese(clusters, GetFitSettings(job), context)](Tile tile, const Context & stage) {
      model.ComputeCosts(tile.image, AllocateCosts(job, tile), stage);
      job.Solve(tile, stage);
    };
  }
  // The fit has the median of the clusters' scales, and the most iterations that any took.
  return [&job, sums = PhaseSums(MakeQuantizers(clusters, context)), scales = std::vector<double>()](
           const Tile & tile, const Context & stage) mutable {
    ChanVeseFit &      fit = job.result.fit;
    const unsigned int mostIterations = std::exchange(fit.numberOfIterations, 0);
    SolveLocally(job, tile, sums, stage);
    scales.insert(std::lower_bound(scales.begin(), scales.end(), fit.intensityScale), fit.intensityScale);
    fit.intensityScale = scales[scales.size() / 2];
    fit.numberOfIterations = std::max(fit.numberOfIterations, mostIterations);
  };
}
} // namespace topoflow::detail
