// SPDX-License-Identifier: Apache-2.0
#include "repair.h"

#include "itk_bridge.h"

#include "itkTopologyRepairImageFilter.h"
#include "itkVectorImage.h"

#include <sstream>

namespace topoflow::python
{
namespace
{
using topoflow::detail::Label;

template <typename TImage>
Results
Repair(const Call & call)
{
  using Filter = itk::TopologyRepairImageFilter<TImage, itk::Image<Label, TImage::ImageDimension>>;
  using Means = itk::TopologyRepairEnums::Means;

  auto filter = Filter::New();
  filter->SetInput(ViewInput<TImage>(call, "image"));
  std::istringstream requests(*FindSetting<std::string>(call, "betti"));
  for (std::string request; std::getline(requests, request);)
  {
    filter->AddBettiRequest(request);
  }
  Apply(call, "probability", *filter, &Filter::SetProbability);
  Apply(call, "only", *filter, &Filter::SetMeans, { { "cut", Means::Cut }, { "fill", Means::Fill } });
  Apply(call, "nested", *filter, &Filter::SetNested);
  Apply(call, "per_slice", *filter, &Filter::SetPerSlice);
  Apply(call, "connectivity", *filter, &Filter::SetConnectivity);
  Update(*filter, call);

  // A row for all labels together, then one for each.
  std::vector<Label> labels = filter->GetLabels();
  labels.insert(labels.begin(), 0);
  Counts table;
  for (const Label label : labels)
  {
    table.insert(table.end(),
                 { label, filter->GetNumberOfAddedVoxels(label), filter->GetNumberOfRemovedVoxels(label) });
    for (const auto & betti : { filter->GetBettiNumbersBefore(label), filter->GetBettiNumbers(label) })
    {
      table.insert(table.end(), betti.begin(), betti.end());
    }
  }
  Results results{ { "labels", ShareOutput(filter->GetOutput()) },
                   { "table", table },
                   { "warnings", filter->GetWarnings() } };
  if (*FindSetting<double>(call, "full_output") != 0)
  {
    results["changes"] = ShareOutput(filter->MakeChangesImage().GetPointer());
  }
  return results;
}
} // namespace

Results
RunRepair(const Call & call)
{
  const InputImage & image = call.images.at("image");
  const bool         isPlanar = image.spacing.size() == 2;
  if (std::holds_alternative<float *>(image.voxels.data))
  {
    return isPlanar ? Repair<itk::VectorImage<float, 2>>(call) : Repair<itk::VectorImage<float, 3>>(call);
  }
  return isPlanar ? Repair<itk::Image<Label, 2>>(call) : Repair<itk::Image<Label, 3>>(call);
}
} // namespace topoflow::python
