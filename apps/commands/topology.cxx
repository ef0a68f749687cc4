// SPDX-License-Identifier: Apache-2.0
#include "commands/topology.h"

#include "command.h"
#include "errors.h"
#include "io/labels.h"
#include "io/segments.h"
#include "itk_images.h"

#include "itkBettiNumbersImageCalculator.h"

#include <iostream>
#include <map>

namespace topoflow::app
{
namespace
{

template <unsigned VDimension>
Topology
MeasureIn(const Raster<Label> & labels, unsigned connectivity)
{
  using LabelImage = itk::Image<Label, VDimension>;
  const auto calculator = itk::BettiNumbersImageCalculator<LabelImage>::New();
  calculator->SetImage(ViewAsImage<LabelImage>(labels));
  calculator->SetConnectivity(connectivity);
  calculator->Compute();
  Topology topology{ calculator->GetBettiNumbers(), {}, {} };
  for (const Label label : calculator->GetLabels())
  {
    topology.ofLabel[label] = calculator->GetBettiNumbers(label);
  }
  for (auto first = labels.values.begin(), last = first; first != labels.values.end(); first = last)
  {
    last = std::find_if(first, labels.values.end(), [label = *first](Label other) { return other != label; });
    if (*first != 0)
    {
      topology.voxels[*first] += last - first;
    }
  }
  return topology;
}

Topology
Measure(const Raster<Label> & labels, unsigned connectivity)
{
  return labels.geometry.GetDimension() == 2 ? MeasureIn<2>(labels, connectivity) : MeasureIn<3>(labels, connectivity);
}

using LabelNames = std::map<Label, std::string>;

void
Report(const Topology & topology, const LabelNames & names, Run & run)
{
  std::vector<Json> list;
  for (const auto & [label, betti] : topology.ofLabel)
  {
    Json::Members members{ { "label", label }, { "betti", betti }, { "voxels", topology.voxels.at(label) } };
    if (names.count(label) > 0)
    {
      members.emplace_back("name", names.at(label));
    }
    list.push_back(Json::Object(members));
  }
  run.Report("betti", topology.ofAll);
  run.Report("labels", list);
}

void
ReportConnectivity(unsigned connectivity, const Geometry & geometry, Run & run)
{
  const unsigned fullConnectivity = geometry.GetDimension() == 2 ? 8 : 26;
  run.ReportSetting("connectivity", connectivity != 0 ? connectivity : fullConnectivity);
}

struct TopologyOptions
{
  std::string mask;
  std::string segment;
  unsigned    connectivity{ 0 };
};

void
RunTopology(const TopologyOptions & options, Run & run)
{
  constexpr double bytesPerVoxel = 8;
  ImageFile        file(options.mask, run, Content::Labels);
  file.RequireMemoryPerVoxel(bytesPerVoxel);
  const Raster<Label> labels = ReadLabels(file, options.segment, run);
  LabelNames          names;
  for (const Segment & segment : ChooseSegments(file, options.segment))
  {
    names[static_cast<Label>(segment.label)] = segment.name;
  }

  Topology topology;
  run.Compute([&] { topology = Measure(labels, options.connectivity); });
  Report(topology, names, run);
  ReportConnectivity(options.connectivity, labels.geometry, run);

  std::cout << Describe(topology.ofAll) << '\n';
  if (topology.ofLabel.size() > 1)
  {
    for (const auto & [label, betti] : topology.ofLabel)
    {
      const std::string name = names.count(label) > 0 ? " (" + names[label] + ")" : "";
      std::cout << "label " << label << name << ": " << Describe(betti) << '\n';
    }
  }
}

} // namespace

std::string
Describe(const BettiNumbers & betti)
{
  const auto count = [&betti](std::size_t i, const char * one, const char * many) {
    return Text(betti[i], ' ', betti[i] == 1 ? one : many);
  };
  return count(0, "component", "components") + ", " +
         (betti.size() == 2 ? count(1, "hole", "holes")
                            : count(1, "handle", "handles") + ", " + count(2, "cavity", "cavities"));
}

std::string
ReportTopology(const Raster<Label> & labels, unsigned connectivity, Run & run)
{
  return ReportTopology(Measure(labels, connectivity), labels.geometry, connectivity, run);
}

std::string
ReportTopology(const Topology & topology, const Geometry & geometry, unsigned connectivity, Run & run)
{
  Report(topology, {}, run);
  ReportConnectivity(connectivity, geometry, run);
  return Describe(topology.ofAll);
}

std::vector<std::string>
NumberBettiRequests(std::vector<std::string> requests, const std::vector<Segment> & segments)
{
  for (std::string & request : requests)
  {
    if (const std::size_t equals = request.rfind('='); equals != std::string::npos && !segments.empty())
    {
      request.replace(0, equals, Text(FindLabel(segments, Trim(request.substr(0, equals)))));
    }
  }
  return requests;
}

void
DeclareTopology(Command & command)
{
  command.Describe("Count the components, handles and cavities of a mask",
                   "Prints the counts for all labels together, then for each label. Everything outside the image is\n"
                   "background.\n\n"
                   "Example:\n  topoflow topology mask.nii.gz");
  auto & options = command.SetAction(RunTopology);
  command.AddInput("MASK", options.mask, "Mask or label image");
  command.AddOption("--segment", options.segment, "Count only this 3D Slicer segment, or the label of this number");
  command.AddOption(
    "--connectivity", options.connectivity, "Of the foreground: 8 (default) or 4; in 3D, 26 (default) or 6");
  command.AddImageFlags();
}

} // namespace topoflow::app
