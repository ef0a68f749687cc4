// SPDX-License-Identifier: Apache-2.0
// Carries images, progress and aborts between a VTK algorithm and an ITK filter. Not installed.
#ifndef topoflow_wrapping_vtk_itk_bridge_h
#define topoflow_wrapping_vtk_itk_bridge_h

#include "pipeline.h"

#include "itkImage.h"
#include "itkProcessObject.h"
#include "itkVectorImage.h"

#include <vtkAlgorithm.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkMatrix3x3.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace topoflow::detail
{
using ItkScalars = itk::Image<float, 3>;
using ItkChannels = itk::VectorImage<float, 3>;
using ItkLabels = itk::Image<std::uint32_t, 3>;

/** VTK allows a negative spacing, which ITK expresses as a reversed axis. */
inline void
CopyGeometry(vtkImageData & from, itk::ImageBase<3> & to)
{
  itk::ImageRegion<3>              region;
  itk::ImageBase<3>::SpacingType   spacing;
  itk::ImageBase<3>::DirectionType direction;
  for (int axis = 0; axis < 3; ++axis)
  {
    region.SetIndex(axis, from.GetExtent()[static_cast<std::ptrdiff_t>(axis) * 2]);
    region.SetSize(axis, from.GetDimensions()[axis]);
    spacing[axis] = std::abs(from.GetSpacing()[axis]);
    for (int row = 0; row < 3; ++row)
    {
      direction(row, axis) =
        from.GetDirectionMatrix()->GetElement(row, axis) * std::copysign(1.0, from.GetSpacing()[axis]);
    }
  }
  to.SetRegions(region);
  to.SetOrigin(from.GetOrigin());
  to.SetSpacing(spacing);
  to.SetDirection(direction);
}

/** A copy of the image on a port, as one of the three types above, or null if nothing is connected to it. */
template <typename TImage>
typename TImage::Pointer
CopyToItk(vtkInformationVector * port, const std::string & role)
{
  vtkImageData * image = vtkImageData::GetData(port);
  if (image == nullptr)
  {
    return nullptr;
  }
  vtkDataArray & scalars = GetScalars(*image, role);
  auto           copy = TImage::New();
  CopyGeometry(*image, *copy);
  if constexpr (std::is_same_v<TImage, ItkChannels>)
  {
    copy->SetNumberOfComponentsPerPixel(scalars.GetNumberOfComponents());
  }
  else if (scalars.GetNumberOfComponents() != 1)
  {
    throw std::invalid_argument("The " + role + " has several components, and must have one");
  }
  copy->Allocate();

  if constexpr (std::is_same_v<TImage, ItkLabels>)
  {
    CopyLabels(*image, role, VTK_UNSIGNED_SHORT_MAX, copy->GetBufferPointer());
  }
  else
  {
    vtkNew<vtkFloatArray> view;
    view->SetNumberOfComponents(scalars.GetNumberOfComponents());
    view->SetArray(copy->GetBufferPointer(), scalars.GetNumberOfValues(), 1);
    view->InsertTuples(0, scalars.GetNumberOfTuples(), 0, &scalars);
  }
  return copy;
}

/** Updates the filter, with its progress and abort flag tied to the algorithm's. */
inline void
UpdateOnBehalfOf(vtkAlgorithm & algorithm, itk::ProcessObject & filter)
{
  filter.RemoveAllObservers();
  filter.AddObserver(itk::ProgressEvent(), [&](const itk::EventObject & /*event*/) {
    algorithm.UpdateProgress(filter.GetProgress());
    if (algorithm.GetAbortExecute() != 0)
    {
      filter.AbortGenerateDataOn();
    }
  });
  try
  {
    filter.UpdateLargestPossibleRegion();
  }
  catch (const itk::ExceptionObject & error)
  {
    throw std::runtime_error(error.GetDescription());
  }
}

/** Moves the labels into `to`, which has their size, and their type or else unsigned short. */
template <typename TImage>
void
MoveToVtk(TImage & labels, vtkImageData & to)
{
  using Scalar = std::conditional_t<std::is_same_v<TImage, ItkLabels>, unsigned short, typename TImage::PixelType>;
  std::copy_n(labels.GetBufferPointer(), to.GetNumberOfPoints(), static_cast<Scalar *>(to.GetScalarPointer()));
  labels.ReleaseData();
}
} // namespace topoflow::detail

#endif
