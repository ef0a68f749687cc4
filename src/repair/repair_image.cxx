// SPDX-License-Identifier: Apache-2.0
#include "topoflow/repair.h"

#include "repair/label_repair.h"
#include "repair/probabilities.h"
#include "repair/shape.h"

#include <cmath>
#include <stdexcept>
#include <tuple>

namespace topoflow::detail
{
namespace
{

/** That of the thickest voxels, or the last. */
unsigned int
FindSliceAxis(const Grid & grid)
{
  constexpr double rounding = 1.01;
  unsigned int     across = 2;
  for (const unsigned int axis : { 1U, 0U })
  {
    across = grid.spacing[axis] > rounding * grid.spacing[across] ? axis : across;
  }
  return across;
}

RepairProblem
MakeProblem(const RepairSettings & settings, const Grid & grid, const AxisDirections & directions)
{
  RepairProblem problem;
  problem.grid = grid;
  problem.directions = directions;
  problem.means = settings.means;
  problem.nested = settings.nested;
  if (settings.perSlice && grid.dimension == 3)
  {
    problem.sliceAxis = FindSliceAxis(grid);
  }
  problem.betti = ParseBettiRequests(settings.betti, problem.sliceAxis ? 2 : grid.dimension);
  problem.betti.others = problem.betti.others.value_or(BallRequest);
  if (settings.connectivity != 0)
  {
    const bool isOfSlices = problem.sliceAxis && (settings.connectivity == 4 || settings.connectivity == 8);
    problem.connectivity = ParseConnectivity(settings.connectivity, isOfSlices ? 2 : grid.dimension);
  }
  return problem;
}

/** This is the one pass over every voxel, so the threads share it. */
LabelRuns<Label>
FindRuns(const Label * labels, const Grid & grid, const Context & context)
{
  const std::size_t             slabs = std::min<std::size_t>(context.GetNumberOfThreads(), grid.size[2]);
  const auto                    getStart = [&](std::size_t slab) { return grid.size[2] * slab / slabs; };
  LabelRuns<Label>              all(labels, { 0, 0, 0 });
  std::vector<LabelRuns<Label>> parts(slabs, all);
  context.ParallelFor(slabs, [&](std::size_t slab) {
    parts[slab] = { labels + getStart(slab) * grid.size[0] * grid.size[1],
                    { grid.size[0], grid.size[1], getStart(slab + 1) - getStart(slab) } };
  });
  for (std::size_t slab = 0; slab < slabs; ++slab)
  {
    const auto append = [start = getStart(slab)](const std::vector<Run> & runs, std::vector<Run> & to) {
      const auto added = to.insert(to.end(), runs.begin(), runs.end());
      std::for_each(added, to.end(), [start](Run & run) { run.z += start; });
    };
    append(parts[slab].foreground, all.foreground);
    for (const auto & [label, runs] : parts[slab].byLabel)
    {
      append(runs, all.byLabel[label]);
    }
  }
  return all;
}

/** Of each label, or of its layer, and under 0 of all together. */
std::map<Label, BettiNumbers>
CountBettiNumbers(const LabelRuns<Label> & runs, const std::vector<Label> & labels, const RepairProblem & problem)
{
  const Connectivity            connectivity = problem.connectivity.value_or(Connectivity::Full);
  std::map<Label, BettiNumbers> betti{ { 0, ComputeBettiNumbers(runs.foreground, connectivity) } };
  std::vector<Run>              layer;
  for (auto label = labels.rbegin(); label != labels.rend(); ++label)
  {
    if (!problem.nested)
    {
      layer.clear();
    }
    if (const auto own = runs.byLabel.find(*label); own != runs.byLabel.end())
    {
      const auto added = layer.insert(layer.end(), own->second.begin(), own->second.end());
      std::inplace_merge(layer.begin(), added, layer.end(), [](const Run & a, const Run & b) {
        return std::tie(a.z, a.y, a.begin) < std::tie(b.z, b.y, b.begin);
      });
    }
    betti[*label] = layer.size() == runs.foreground.size() ? betti[0] : ComputeBettiNumbers(layer, connectivity);
  }
  return betti;
}

void
Summarize(const RepairProblem &    problem,
          const LabelRuns<Label> & before,
          const Label *            labels,
          RepairReport &           report,
          const Context &          context)
{
  const Grid &       grid = problem.grid;
  std::vector<bool>  rows(grid.GetNumberOfRows());
  std::vector<Label> present;
  for (const auto & [label, runs] : before.byLabel)
  {
    present.push_back(label);
    std::for_each(runs.begin(), runs.end(), [&](const Run & run) { rows[run.y + grid.size[1] * run.z] = true; });
  }
  for (const LabelChange & change : report.changes)
  {
    rows[change.voxel / grid.size[0]] = true;
    report.labels[change.before].removed += change.before != 0 ? 1 : 0;
    report.labels[change.after].added += change.after != 0 ? 1 : 0;
  }
  const LabelRuns<Label>                       after(labels, grid.size, rows);
  std::array<std::map<Label, BettiNumbers>, 2> betti;
  context.ParallelFor(betti.size(),
                      [&](std::size_t i) { betti[i] = CountBettiNumbers(i == 0 ? before : after, present, problem); });

  LabelReport all{ betti[0][0], betti[1][0] };
  for (const Label label : present)
  {
    LabelReport & own = report.labels[label];
    own.before = betti[0][label];
    own.after = betti[1][label];
    own.voxels = CountVoxels(before.byLabel.at(label)) + own.added - own.removed;
    all.voxels += own.voxels;
    all.added += own.added;
    all.removed += own.removed;
  }
  report.labels[0] = all;
}

void
WarnOfLargeChanges(RepairReport & report)
{
  constexpr double      largestQuietShare = 0.05;
  constexpr std::size_t mostNamed = 10;
  std::size_t           count = 0;
  for (const auto & [label, own] : report.labels)
  {
    const double share =
      static_cast<double>(own.added + own.removed) / static_cast<double>(own.voxels + own.removed - own.added);
    if (label != 0 && share > largestQuietShare && ++count <= mostNamed)
    {
      report.warnings.push_back(
        "Label " + std::to_string(label) + " changed by " + std::to_string(std::lround(std::ceil(100 * share))) +
        "% of its volume, which is over 5%. Check that it should have the topology that was asked for.");
    }
  }
  if (count > mostNamed)
  {
    report.warnings.push_back("In all, " + std::to_string(count) +
                              " labels changed by over 5%. Is this a probability map?");
  }
}

} // namespace

RepairReport
RepairImage(const RepairSettings &             settings,
            const Grid &                       grid,
            const AxisDirections &             directions,
            const std::vector<const float *> & probabilities,
            Label *                            labels,
            const Context &                    context)
{
  RepairProblem                problem = MakeProblem(settings, grid, directions);
  RepairReport                 report;
  std::optional<Probabilities> map;
  if (!probabilities.empty())
  {
    const Probabilities & view = map.emplace(grid, probabilities, report.warnings);
    view.WriteLabels(labels, context);
    problem.changeCost = [&view](std::size_t voxel, Label label) { return view.GetChangeCost(voxel, label); };
  }
  const LabelRuns<Label> before = FindRuns(labels, grid, context);
  if (before.foreground.empty())
  {
    throw std::invalid_argument(map ? "The background is likeliest everywhere, so there is nothing to repair."
                                    : "The mask is empty, so there is nothing to repair.");
  }

  RepairResult result = RepairRuns(problem, std::nullopt, labels, before.byLabel, context);
  report.changes = std::move(result.changes);
  report.warnings.insert(report.warnings.end(), result.warnings.begin(), result.warnings.end());
  Summarize(problem, before, labels, report, context);
  WarnOfLargeChanges(report);
  return report;
}

} // namespace topoflow::detail
