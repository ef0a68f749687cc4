// SPDX-License-Identifier: Apache-2.0
#include "write_mesh.h"

#include "errors.h"
#include "io/formats.h"

#ifdef TOPOFLOW_HAS_VTK
#  include "vtkTopoFlowSurfaceFilter.h"

#  include <vtkCallbackCommand.h>
#  include <vtkCellData.h>
#  include <vtkDoubleArray.h>
#  include <vtkExecutive.h>
#  include <vtkImageData.h>
#  include <vtkPLYWriter.h>
#  include <vtkPointData.h>
#  include <vtkSTLWriter.h>
#  include <vtkStringArray.h>
#  include <vtkUnsignedIntArray.h>
#  include <vtkXMLPolyDataWriter.h>

#  include <algorithm>
#  include <filesystem>
#  include <fstream>
#  include <unordered_map>
#endif

namespace topoflow::app
{

#ifdef TOPOFLOW_HAS_VTK
namespace
{

constexpr std::string_view LabelPlaceholder = "{label}";

// Each format names the coordinate system where 3D Slicer looks for it.
constexpr const char * SpaceComment = "TopoFlow surface. SPACE=LPS";

/** The program says what went wrong in its own words. */
void
DropErrorMessages(vtkObject & object)
{
  object.AddObserver(vtkCommand::ErrorEvent, vtkNew<vtkCallbackCommand>());
}

void
WriteVtp(const std::string & path, vtkPolyData & mesh, Run & run)
{
  vtkNew<vtkStringArray> space;
  space->SetName("SPACE");
  space->InsertNextValue("LPS");
  mesh.GetFieldData()->AddArray(space);

  vtkNew<vtkXMLPolyDataWriter> writer;
  writer->SetInputData(&mesh);
  writer->SetCompressionLevel(1);
  writer->SetHeaderTypeToUInt64();
  writer->WriteToOutputStringOn();
  CheckWrite(writer->Write() != 0);
  run.GetOutputs().WriteText(path, [&writer](std::ostream & stream) { stream << writer->GetOutputString(); });
}

/** VTK's STL and PLY writers miss some failures, so the file's size is the judge. */
template <typename TWriter>
void
WriteBinary(TWriter &           writer,
            const std::string & path,
            vtkPolyData &       mesh,
            std::uintmax_t (*getSize)(const std::string &, vtkPolyData &),
            Run & run)
{
  run.GetOutputs().WriteFile(path, [&](const std::string & stagedPath) {
    // The PLY writer extends a name that does not end in lower-case ".ply".
    const std::string temporaryPath = stagedPath + GetExtension(path);
    writer.SetInputData(&mesh);
    writer.SetFileTypeToBinary();
    writer.SetFileName(temporaryPath.c_str());
    DropErrorMessages(writer);
    writer.Write();
    const int       reason = errno; // The STL writer deletes a file that it could not finish.
    std::error_code ignored;
    const auto      size = std::filesystem::file_size(temporaryPath, ignored);
    errno = reason;
    CheckWrite(size == getSize(temporaryPath, mesh));
    std::filesystem::rename(temporaryPath, stagedPath);
  });
}

/** What the header calls for: some floats for each point, and a count and three indices for each triangle. */
std::uintmax_t
GetPlySize(const std::string & path, vtkPolyData & mesh)
{
  std::uintmax_t size = 13 * mesh.GetNumberOfPolys();
  std::ifstream  file(path, std::ios::binary);
  for (std::string line; line != "end_header";)
  {
    CheckWrite(std::getline(file, line).good());
    size += line.size() + 1 + (line.rfind("property float", 0) == 0 ? 4 * mesh.GetNumberOfPoints() : 0);
  }
  return size;
}

void
WritePly(const std::string & path, vtkPolyData & mesh, Run & run)
{
  vtkNew<vtkPLYWriter> writer;
  writer->AddComment(SpaceComment);
  WriteBinary(*writer, path, mesh, GetPlySize, run);
}

std::uintmax_t
GetStlSize(const std::string & /*path*/, vtkPolyData & mesh)
{
  return 84 + 50 * mesh.GetNumberOfPolys();
}

void
WriteStl(const std::string & path, vtkPolyData & mesh, Run & run)
{
  vtkNew<vtkSTLWriter> writer;
  writer->SetHeader(SpaceComment);
  WriteBinary(*writer, path, mesh, GetStlSize, run);
}

using MeshWriter = void (*)(const std::string &, vtkPolyData &, Run &);

MeshWriter
GetSurfaceWriter(const std::string & path)
{
  const std::string extension = GetExtension(path);
  if (extension == ".vtp")
  {
    return WriteVtp;
  }
  if (extension == ".stl")
  {
    return WriteStl;
  }
  if (extension == ".ply")
  {
    return WritePly;
  }
  throw BadInput("the surface " + Quoted(path) + " needs the extension .vtp, .stl or .ply");
}

vtkSmartPointer<vtkImageData>
ViewAsVtkImage(const Raster<Label> & labels)
{
  vtkNew<vtkUnsignedIntArray> scalars;
  scalars->SetArray(const_cast<Label *>(labels.values.data()), static_cast<vtkIdType>(labels.values.size()), 1);

  const Geometry & geometry = labels.geometry;
  const auto & [x, y, z] = geometry.axes;
  auto image = vtkSmartPointer<vtkImageData>::New();
  image->SetDimensions(
    static_cast<int>(geometry.size[0]), static_cast<int>(geometry.size[1]), static_cast<int>(geometry.size[2]));
  image->SetOrigin(geometry.origin.data());
  image->SetSpacing(geometry.spacing.data());
  image->SetDirectionMatrix(x[0], y[0], z[0], x[1], y[1], z[1], x[2], y[2], z[2]);
  image->GetPointData()->SetScalars(scalars);
  return image;
}

vtkSmartPointer<vtkPolyData>
MakeSurface(const Raster<Label> & labels, unsigned connectivity, Run & run)
{
  vtkNew<vtkCallbackCommand> showProgress;
  showProgress->SetClientData(&run);
  showProgress->SetCallback([](vtkObject *, unsigned long, void * shownTo, void * fraction) {
    static_cast<Run *>(shownTo)->ShowProgress("Making the surface", *static_cast<double *>(fraction));
  });

  vtkNew<vtkTopoFlowSurfaceFilter> filter;
  filter->SetInputData(ViewAsVtkImage(labels));
  filter->SetConnectivity(connectivity);
  filter->AddObserver(vtkCommand::ProgressEvent, showProgress);
  DropErrorMessages(*filter);
  DropErrorMessages(*filter->GetExecutive());
  run.Compute([&filter] {
    if (filter->GetExecutive()->Update() == 0)
    {
      throw std::bad_alloc(); // The labels and the connectivity are sound, so only the size is left to fail.
    }
  });
  return filter->GetOutput();
}

/** The triangles from `begin` to `end`, with their points. */
vtkSmartPointer<vtkPolyData>
CopyTriangles(vtkPolyData & surface, vtkIdType begin, vtkIdType end)
{
  auto              part = vtkSmartPointer<vtkPolyData>::New();
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  part->SetPoints(points);
  part->SetPolys(vtkNew<vtkCellArray>());
  part->GetPointData()->CopyAllocate(surface.GetPointData(), end - begin);
  part->GetCellData()->CopyAllocate(surface.GetCellData(), end - begin);

  std::unordered_map<vtkIdType, vtkIdType> copies;
  vtkNew<vtkIdList>                        corners;
  for (vtkIdType triangle = begin; triangle < end; ++triangle)
  {
    surface.GetPolys()->GetCellAtId(triangle, corners);
    for (vtkIdType & corner : *corners)
    {
      const auto [copy, isNew] = copies.try_emplace(corner, points->GetNumberOfPoints());
      if (isNew)
      {
        points->InsertNextPoint(surface.GetPoint(corner));
        part->GetPointData()->CopyData(surface.GetPointData(), corner, copy->second);
      }
      corner = copy->second;
    }
    part->GetCellData()->CopyData(surface.GetCellData(), triangle, part->GetPolys()->InsertNextCell(corners));
  }
  return part;
}

void
WriteEachLabel(const std::string & pattern, vtkPolyData & surface, Run & run)
{
  vtkDataArray & labels = *surface.GetCellData()->GetScalars();
  for (vtkIdType first = 0, last = 0; first < labels.GetNumberOfTuples(); first = last)
  {
    const double label = labels.GetTuple1(first);
    while (last < labels.GetNumberOfTuples() && labels.GetTuple1(last) == label)
    {
      ++last;
    }
    std::string path = pattern;
    path.replace(path.rfind(LabelPlaceholder), LabelPlaceholder.size(), std::to_string(static_cast<Label>(label)));
    run.GetOutputs().Reserve(path);
    GetSurfaceWriter(path)(path, *CopyTriangles(surface, first, last), run);
  }
}

} // namespace

void
CheckSurfaceOutput(const std::string & path)
{
  GetSurfaceWriter(path);
}

void
WriteSurface(const std::string & path, const Raster<Label> & labels, unsigned connectivity, Run & run)
{
  const vtkSmartPointer<vtkPolyData> surface = MakeSurface(labels, connectivity, run);
  if (std::filesystem::path(path).filename().string().find(LabelPlaceholder) != std::string::npos)
  {
    WriteEachLabel(path, *surface, run);
  }
  else
  {
    GetSurfaceWriter(path)(path, *surface, run);
  }
}

void
CheckLinesOutput(const std::string & path)
{
  if (GetExtension(path) != ".vtp")
  {
    throw BadInput("the lines " + Quoted(path) + " need the extension .vtp");
  }
}

void
WriteLines(const std::string & path, const std::vector<Line> & lines, Run & run)
{
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  vtkNew<vtkCellArray>   cells;
  vtkNew<vtkDoubleArray> masses;
  masses->SetName("Mass");
  vtkNew<vtkUnsignedIntArray> channels;
  channels->SetName("Channel");
  vtkNew<vtkDoubleArray> displacements;
  displacements->SetName("Displacement");
  displacements->SetNumberOfComponents(3);
  for (const Line & line : lines)
  {
    cells->InsertNextCell({ points->InsertNextPoint(line.source.data()), points->InsertNextPoint(line.target.data()) });
    masses->InsertNextValue(line.mass);
    channels->InsertNextValue(line.channel);
    displacements->InsertNextTuple(Difference(line.target, line.source).data());
  }

  vtkNew<vtkPolyData> mesh;
  mesh->SetPoints(points);
  mesh->SetLines(cells);
  mesh->GetCellData()->SetScalars(masses);
  mesh->GetCellData()->SetVectors(displacements);
  mesh->GetCellData()->AddArray(channels);
  WriteVtp(path, *mesh, run);
}

#else

void
CheckSurfaceOutput(const std::string & path)
{
  throw BadInput("writing " + Quoted(path) + " needs VTK: build TopoFlow with -DTopoFlow_USE_VTK=ON");
}

void
WriteSurface(const std::string & path, const Raster<Label> & /*labels*/, unsigned /*connectivity*/, Run & /*run*/)
{
  CheckSurfaceOutput(path);
}

void
CheckLinesOutput(const std::string & path)
{
  CheckSurfaceOutput(path);
}

void
WriteLines(const std::string & path, const std::vector<Line> & /*lines*/, Run & /*run*/)
{
  CheckSurfaceOutput(path);
}

#endif

} // namespace topoflow::app
