// SPDX-License-Identifier: Apache-2.0
#include "topoflow/repair.h"

#include "repair/label_repair.h"

#include <algorithm>
#include <stdexcept>

namespace topoflow::detail
{
namespace
{

/** Repairs one slice on a copy. The changes are given in the voxels of the whole image, and are not made yet. */
RepairResult
RepairSlice(const LabelJob & whole,
            unsigned int     across,
            std::size_t      index,
            const Label *    labels,
            const Context &  context)
{
  const unsigned int u = across == 0 ? 1 : 0;
  const unsigned int v = across == 2 ? 1 : 2;
  const Grid &       grid = whole.problem.grid;
  const auto         toVoxel = [&](std::size_t pixel) {
    Point point{};
    point[across] = static_cast<std::ptrdiff_t>(index);
    point[u] = static_cast<std::ptrdiff_t>(pixel % grid.size[u]);
    point[v] = static_cast<std::ptrdiff_t>(pixel / grid.size[u]);
    return static_cast<std::size_t>(grid.ToIndex(point));
  };

  LabelJob job = whole;
  job.place = " in slice " + std::to_string(index);
  job.problem.grid = { 2, { grid.size[u], grid.size[v], 1 }, { grid.spacing[u], grid.spacing[v], 1.0 } };
  const AxisDirections & directions = whole.problem.directions;
  job.problem.directions = { directions[u], directions[v], directions[across] };
  if (whole.problem.changeCost)
  {
    job.problem.changeCost = [&](std::size_t pixel, Label label) {
      return whole.problem.changeCost(toVoxel(pixel), label);
    };
  }
  std::vector<Label> slice(job.problem.grid.GetNumberOfVoxels());
  for (std::size_t pixel = 0; pixel < slice.size(); ++pixel)
  {
    slice[pixel] = labels[toVoxel(pixel)];
  }

  RepairResult result =
    RepairLabels(job, slice.data(), LabelRuns<Label>(slice.data(), job.problem.grid.size).byLabel, context);
  for (LabelChange & change : result.changes)
  {
    change.voxel = toVoxel(change.voxel);
  }
  return result;
}

RepairResult
RepairSlices(const LabelJob & job, unsigned int across, Label * labels, const Context & context)
{
  RepairResult result;
  const auto   count = static_cast<double>(job.problem.grid.size[across]);
  for (std::size_t index = 0; index < job.problem.grid.size[across]; ++index)
  {
    const RepairResult slice =
      RepairSlice(job, across, index, labels, context.Stage(index / count, (index + 1) / count));
    result.changes.insert(result.changes.end(), slice.changes.begin(), slice.changes.end());
    result.warnings.insert(result.warnings.end(), slice.warnings.begin(), slice.warnings.end());
  }
  std::sort(result.changes.begin(), result.changes.end(), [](const LabelChange & a, const LabelChange & b) {
    return a.voxel < b.voxel;
  });
  for (const LabelChange & change : result.changes)
  {
    labels[change.voxel] = change.after;
  }
  return result;
}

} // namespace

RepairResult
RepairRuns(const RepairProblem &       problem,
           std::optional<Connectivity> kept,
           Label *                     labels,
           const RunsByLabel &         runs,
           const Context &             context)
{
  LabelJob job{ problem, kept, {}, {} };
  if (kept)
  {
    job.problem.betti = { AnyRequest, {} };
    job.problem.connectivity.reset();
  }
  for (const auto & entry : runs)
  {
    job.layers.push_back(entry.first);
  }
  for (const auto & [label, request] : job.problem.betti.byLabel)
  {
    if (request[0] != 0 && !std::binary_search(job.layers.begin(), job.layers.end(), label))
    {
      const bool isNamed = problem.nameLabel && label == static_cast<Label>(label);
      throw std::invalid_argument(
        (isNamed ? problem.nameLabel(static_cast<Label>(label)) : "Label " + std::to_string(label)) +
        " has no voxels to repair.");
    }
  }
  return problem.sliceAxis && problem.grid.dimension == 3 ? RepairSlices(job, *problem.sliceAxis, labels, context)
                                                          : RepairLabels(job, labels, runs, context);
}

RepairResult
RepairTopology(const RepairProblem & problem, Label * labels, const Context & context)
{
  return RepairRuns(problem, std::nullopt, labels, LabelRuns<Label>(labels, problem.grid.size).byLabel, context);
}

RepairResult
MakeWellComposed(const RepairProblem & problem, Connectivity connectivity, Label * labels, const Context & context)
{
  return RepairRuns(problem, connectivity, labels, LabelRuns<Label>(labels, problem.grid.size).byLabel, context);
}

} // namespace topoflow::detail
