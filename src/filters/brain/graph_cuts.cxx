// SPDX-License-Identifier: Apache-2.0
#include "graph_cuts.h"

#include "maxflow/grid_cut.h"
#include "topoflow/repair.h"

namespace itk::detail::brain
{
Mask
Cut(const CutProblem & problem, const Context & context)
{
  using topoflow::detail::Constraint;
  const auto constraints = Map<Volume<Constraint>>(
    [](bool inDomain, bool inCore) {
      return inCore ? Constraint::Foreground : (inDomain ? Constraint::Free : Constraint::Background);
    },
    problem.domain,
    problem.core);
  Mask                               mask(problem.cost.frame);
  const topoflow::detail::GridEnergy energy{ mask.frame,
                                             topoflow::detail::MakeCauchyCroftonEdges(mask.frame, 0, 1.0),
                                             problem.cost.values.data(),
                                             problem.boundaryWeight.values.data(),
                                             constraints.values.data() };
  topoflow::detail::GridCut().Solve(energy, context, mask.values.data());
  return mask;
}

Mask
MakeBall(const Field & field, const Context & context)
{
  using topoflow::detail::Label;
  auto labels = Map<Volume<Label>>([](float value) { return value < 0.0F; }, field);
  labels.values[std::min_element(field.values.begin(), field.values.end()) - field.values.begin()] = 1;

  topoflow::detail::RepairProblem problem;
  problem.grid = field.frame;
  problem.changeCost = [&](std::size_t voxel, Label) { return std::abs(field.values[voxel]) + 0.05F; };
  topoflow::detail::RepairTopology(problem, labels.values.data(), context);
  return Map<Mask>([](Label label) { return label != 0; }, labels);
}
} // namespace itk::detail::brain
