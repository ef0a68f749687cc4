// SPDX-License-Identifier: Apache-2.0
#include "topoflow/repair.h"

#include "repair/label_repair.h"

#include <stdexcept>

namespace topoflow::detail
{
namespace
{

/** Repairs one slice on a copy. The changes are given in the voxels of the whole image, and are not made yet. */
RepairResult
RepairSlice(const RepairProblem &       whole,
            unsigned int                across,
            std::size_t                 index,
            std::optional<Connectivity> kept,
            const std::vector<Label> &  layers,
            const Label *               labels,
            const Context &             context)
{
  const unsigned int u = across == 0 ? 1 : 0;
  const unsigned int v = across == 2 ? 1 : 2;
  const Grid &       grid = whole.grid;
  const auto         toVoxel = [&](std::size_t pixel) {
    Point point{};
    point[across] = static_cast<std::ptrdiff_t>(index);
    point[u] = static_cast<std::ptrdiff_t>(pixel % grid.size[u]);
    point[v] = static_cast<std::ptrdiff_t>(pixel / grid.size[u]);
    return static_cast<std::size_t>(grid.ToIndex(point));
  };

  RepairProblem problem = whole;
  problem.grid = { 2, { grid.size[u], grid.size[v], 1 }, { grid.spacing[u], grid.spacing[v], 1.0 } };
  problem.directions = { whole.directions[u], whole.directions[v], whole.directions[across] };
  if (whole.changeCost)
  {
    problem.changeCost = [&](std::size_t pixel, Label label) { return whole.changeCost(toVoxel(pixel), label); };
  }
  std::vector<Label> slice(problem.grid.GetNumberOfVoxels());
  for (std::size_t pixel = 0; pixel < slice.size(); ++pixel)
  {
    slice[pixel] = labels[toVoxel(pixel)];
  }

  const LabelRuns<Label> runs(slice.data(), problem.grid.size);
  RepairResult           result =
    LabelRepair(problem, kept, slice.data(), runs.byLabel).Solve(layers, " in slice " + std::to_string(index), context);
  for (LabelChange & change : result.changes)
  {
    change.voxel = toVoxel(change.voxel);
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
  LabelRepair              repair(problem, kept, labels, runs);
  const std::vector<Label> layers = repair.GetLabels();
  for (const auto & [label, request] : problem.betti.byLabel)
  {
    if (!kept && request[0] != 0 && !std::binary_search(layers.begin(), layers.end(), label))
    {
      const bool isValid = label == static_cast<Label>(label);
      throw std::invalid_argument(
        (isValid ? NameLabel(problem, static_cast<Label>(label)) : "Label " + std::to_string(label)) +
        " has no voxels to repair.");
    }
  }

  RepairResult result;
  if (problem.sliceAxis && problem.grid.dimension == 3)
  {
    std::vector<RepairResult> slices(problem.grid.size[*problem.sliceAxis]);
    for (std::size_t index = 0; index < slices.size(); ++index)
    {
      const auto count = static_cast<double>(slices.size());
      slices[index] = RepairSlice(
        problem, *problem.sliceAxis, index, kept, layers, labels, context.Stage(index / count, (index + 1) / count));
    }
    for (const RepairResult & slice : slices)
    {
      result.changes.insert(result.changes.end(), slice.changes.begin(), slice.changes.end());
      result.warnings.insert(result.warnings.end(), slice.warnings.begin(), slice.warnings.end());
    }
    for (const LabelChange & change : result.changes)
    {
      labels[change.voxel] = change.after;
    }
  }
  else
  {
    result = repair.Solve(layers, "", context);
  }
  std::sort(result.changes.begin(), result.changes.end(), [](const LabelChange & a, const LabelChange & b) {
    return a.voxel < b.voxel;
  });
  return result;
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
