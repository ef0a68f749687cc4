// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "commands/graph_cut_filter.h"

#include "filter_instances.h"

namespace topoflow::app
{
namespace
{

struct CutOptions : GraphCutOptions
{
  std::string           cost;
  std::optional<double> boundaryWeight;
};

template <unsigned VDimension>
GraphCutResult
Cut(const CutOptions & options, const GraphCutImages & images, Run & run)
{
  using Filter = itk::TopologyPreservingGraphCutFilter<itk::Image<float, VDimension>, itk::Image<Label, VDimension>>;
  const auto filter = Filter::New();
  filter->SetPreserveTopology(!options.initial.empty());
  filter->SetBoundaryWeight(options.boundaryWeight.value_or(filter->GetBoundaryWeight()));
  run.ReportSetting("boundary_weight", filter->GetBoundaryWeight());
  return RunGraphCutFilter(*filter, options, images, run);
}

void
RunCut(const CutOptions & options, Run & run)
{
  ImageFile            file = OpenGraphCutInput(options, options.cost, run);
  const GraphCutImages images = ReadGraphCutImages(options, file, { true, 0, "" }, run);
  const auto           cut = file.GetGeometry().GetDimension() == 2 ? Cut<2> : Cut<3>;
  FinishGraphCut(options, images, cut(options, images, run), run);
}

} // namespace

void
DeclareCut(Command & command)
{
  command.Describe("Segment by costs of your own",
                   "Minimises the sum of cost * voxel volume over the foreground, plus weight * boundary area, in\n"
                   "physical units. With --initial the output keeps that mask's topology. Without, it is the exact\n"
                   "minimum.\n\n"
                   "Example:\n  topoflow cut cost.nii.gz labels.nii.gz --initial ball.nii.gz --boundary-weight 2");
  auto & options = command.SetAction(RunCut);
  command.AddInput("COST", options.cost, "Image of costs; a negative one favours foreground");
  AddLabelArguments(command, options);
  command.AddOption("--boundary-weight", options.boundaryWeight, "Price of a unit of boundary area; 1 by default");
  AddGraphFlags(command, options);
}

} // namespace topoflow::app
