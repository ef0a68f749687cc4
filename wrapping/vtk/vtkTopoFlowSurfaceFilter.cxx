// SPDX-License-Identifier: Apache-2.0
#include "vtkTopoFlowSurfaceFilter.h"

#include "pipeline.h"
#include "surface/label_surface.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkMath.h>
#include <vtkMatrix4x4.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkSmartPointer.h>

#include <algorithm>
#include <utility>

vtkStandardNewMacro(vtkTopoFlowSurfaceFilter);

namespace
{
using namespace topoflow::detail;

VoxelSurface
MeshLabels(vtkImageData & image, unsigned int connectivity, bool smoothing, const Context & context)
{
  std::vector<Label> labels(static_cast<std::size_t>(image.GetNumberOfPoints()));
  CopyLabels(image, "label image", VTK_UNSIGNED_INT_MAX, labels.data());
  Grid grid;
  std::copy_n(image.GetDimensions(), 3, grid.size.begin());
  return MakeLabelSurface(labels.data(), grid, connectivity, smoothing, context);
}

std::vector<Vector3>
GetPhysicalPoints(const VoxelSurface & surface, vtkImageData & image)
{
  const int *          extent = image.GetExtent();
  std::vector<Vector3> points = surface.GetPoints();
  for (Vector3 & point : points)
  {
    image.TransformContinuousIndexToPhysicalPoint(
      point[0] + extent[0], point[1] + extent[2], point[2] + extent[4], point.data());
  }
  return points;
}

void
SetPointsAndNormals(vtkPolyData & output, const std::vector<Vector3> & points, std::vector<Vector3> normals)
{
  vtkNew<vtkPoints> outputPoints;
  outputPoints->SetDataTypeToDouble();
  vtkNew<vtkFloatArray> outputNormals;
  outputNormals->SetName("Normals");
  outputNormals->SetNumberOfComponents(3);
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    outputPoints->InsertNextPoint(points[i].data());
    vtkMath::Normalize(normals[i].data());
    outputNormals->InsertNextTuple(normals[i].data());
  }
  output.SetPoints(outputPoints);
  output.GetPointData()->SetNormals(outputNormals);
}

void
SetTrianglesAndLabels(vtkPolyData & output, const VoxelSurface & surface)
{
  vtkNew<vtkCellArray> triangles;
  const bool           isWide =
    !surface.triangles.empty() && surface.vertices[surface.triangles.back()[0]].label > VTK_UNSIGNED_SHORT_MAX;
  const auto labels =
    vtkSmartPointer<vtkDataArray>::Take(vtkDataArray::CreateDataArray(isWide ? VTK_UNSIGNED_INT : VTK_UNSIGNED_SHORT));
  labels->SetName("Label");
  for (const auto & [a, b, c] : surface.triangles)
  {
    triangles->InsertNextCell({ a, b, c });
    labels->InsertNextTuple1(surface.vertices[a].label);
  }
  output.SetPolys(triangles);
  output.GetCellData()->SetScalars(labels);
}
} // namespace

void
vtkTopoFlowSurfaceFilter::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Connectivity: " << Connectivity << '\n' << indent << "Smoothing: " << Smoothing << '\n';
}

int
vtkTopoFlowSurfaceFilter::FillInputPortInformation(int /*port*/, vtkInformation * info)
{
  info->Set(INPUT_REQUIRED_DATA_TYPE(), "vtkImageData");
  return 1;
}

int
vtkTopoFlowSurfaceFilter::RequestUpdateExtent(vtkInformation * /*request*/,
                                              vtkInformationVector ** inputs,
                                              vtkInformationVector * /*outputs*/)
{
  RequestWholeInputs(*this, inputs);
  return 1;
}

int
vtkTopoFlowSurfaceFilter::RequestData(vtkInformation * /*request*/,
                                      vtkInformationVector ** inputs,
                                      vtkInformationVector *  outputs)
{
  vtkImageData & image = *vtkImageData::GetData(inputs[0]);
  vtkPolyData &  output = *vtkPolyData::GetData(outputs);
  return RunInPipeline(*this, [&](const Context & context) {
    VoxelSurface surface = MeshLabels(image, Connectivity, Smoothing, context);
    if (image.GetIndexToPhysicalMatrix()->Determinant() < 0) // A mirror turns the triangles inside out.
    {
      for (auto & triangle : surface.triangles)
      {
        std::swap(triangle[1], triangle[2]);
      }
    }
    const std::vector<Vector3> points = GetPhysicalPoints(surface, image);
    SetPointsAndNormals(output, points, surface.SumNormals(points));
    context.Poll();
    SetTrianglesAndLabels(output, surface);
  });
}
