// SPDX-License-Identifier: Apache-2.0
#include "pipeline.h"

#include <vtkAlgorithm.h>
#include <vtkDataArray.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include <limits>
#include <stdexcept>

namespace topoflow::detail
{
void
RequestWholeInputs(vtkAlgorithm & algorithm, vtkInformationVector ** inputs)
{
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  for (int port = 0; port < algorithm.GetNumberOfInputPorts(); ++port)
  {
    if (vtkInformation * input = inputs[port]->GetInformationObject(0))
    {
      input->Set(Pipeline::UPDATE_EXTENT(), input->Get(Pipeline::WHOLE_EXTENT()), 6);
      input->Set(Pipeline::UPDATE_PIECE_NUMBER(), 0);
      input->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), 1);
    }
  }
}

int
RunInPipeline(vtkAlgorithm & algorithm, const std::function<void(const Context &)> & work)
{
  Context::Backend backend;
  backend.progress = [&algorithm](double fraction) { algorithm.UpdateProgress(fraction); };
  backend.throwIfCancelled = [&algorithm] {
    if (algorithm.GetAbortExecute() != 0)
    {
      throw std::runtime_error("aborted");
    }
  };
  try
  {
    work(Context(backend));
  }
  catch (const std::exception & error)
  {
    algorithm.GetOutputDataObject(0)->Initialize();
    algorithm.GetOutputInformation(0)->Set(vtkDemandDrivenPipeline::DATA_NOT_GENERATED(), 1);
    if (algorithm.GetAbortExecute() == 0)
    {
      vtkErrorWithObjectMacro(&algorithm, << error.what());
    }
    return 0;
  }
  return 1;
}

vtkDataArray &
GetScalars(vtkImageData & image, const std::string & role)
{
  vtkDataArray * scalars = image.GetPointData()->GetScalars();
  if (scalars == nullptr || image.GetNumberOfPoints() == 0 || scalars->GetNumberOfTuples() != image.GetNumberOfPoints())
  {
    throw std::invalid_argument("The " + role + " needs a scalar at each of its points");
  }
  return *scalars;
}

void
CopyLabels(vtkImageData & image, const std::string & role, std::uint32_t largest, std::uint32_t * labels)
{
  vtkDataArray & scalars = GetScalars(image, role);
  if (scalars.GetNumberOfComponents() != 1)
  {
    throw std::invalid_argument("The " + role + " has several components, and labels have one");
  }
  const vtkIdType count = scalars.GetNumberOfTuples();
  for (vtkIdType voxel = 0; voxel < count; ++voxel)
  {
    const double value = scalars.GetComponent(voxel, 0);
    const bool   isInRange = value >= 0 && value <= largest;
    labels[voxel] = isInRange ? static_cast<std::uint32_t>(value) : 0;
    if (labels[voxel] != value)
    {
      throw std::invalid_argument("The " + role + " holds " + std::to_string(value) +
                                  ", and labels are whole numbers from 0 to " + std::to_string(largest));
    }
  }
}
} // namespace topoflow::detail
