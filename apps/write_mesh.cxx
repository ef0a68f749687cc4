// SPDX-License-Identifier: Apache-2.0
#include "write_mesh.h"

#include "errors.h"
#include "io/formats.h"
#include "surface/label_surface.h"

#include <algorithm>
#include <unordered_map>

namespace topoflow::app
{
namespace
{

constexpr std::string_view LabelPlaceholder = "{label}";

using MeshWriter = void (*)(std::ostream &, const Mesh &);

MeshWriter
GetSurfaceWriter(const std::string & path)
{
  const std::map<std::string, MeshWriter> writers{ { ".vtp", WriteVtp }, { ".stl", WriteStl }, { ".ply", WritePly } };
  const auto                              found = writers.find(GetExtension(path));
  if (found == writers.end())
  {
    throw BadInput("the surface " + Quoted(path) + " needs the extension .vtp, .stl or .ply");
  }
  return found->second;
}

void
WriteMesh(const std::string & path, const Mesh & mesh, Run & run)
{
  run.GetOutputs().WriteText(path, [&](std::ostream & stream) { GetSurfaceWriter(path)(stream, mesh); });
}

Mesh
MakeMesh(const Raster<Label> & labels, unsigned connectivity, Run & run)
{
  const Geometry &         geometry = labels.geometry;
  detail::Context::Backend backend;
  backend.progress = [&run](double fraction) { run.ShowProgress("Making the surface", fraction); };
  detail::VoxelSurface surface =
    MakeLabelSurface(labels.values.data(), { 3, geometry.size }, connectivity, true, detail::Context(backend));

  Mesh       mesh;
  const bool isMirrored = geometry.GetDeterminant() < 0; // which turns the triangles inside out
  for (auto & triangle : surface.triangles)
  {
    if (isMirrored)
    {
      std::swap(triangle[1], triangle[2]);
    }
    mesh.labels.push_back(surface.vertices[triangle[0]].label);
  }
  mesh.points = surface.GetPoints();
  for (Vector3 & point : mesh.points)
  {
    point = geometry.ToPoint(point);
  }
  mesh.normals = surface.SumNormals(mesh.points);
  std::for_each(mesh.normals.begin(), mesh.normals.end(), Normalize);
  mesh.triangles = std::move(surface.triangles);
  backend.progress(1);
  return mesh;
}

/** The triangles of one label, which lie together from `first` on, with their points. */
Mesh
CopyLabel(const Mesh & mesh, std::size_t first)
{
  Mesh                                             part;
  std::unordered_map<std::uint32_t, std::uint32_t> copies;
  for (std::size_t i = first; i < mesh.labels.size() && mesh.labels[i] == mesh.labels[first]; ++i)
  {
    part.labels.push_back(mesh.labels[i]);
    for (std::uint32_t & corner : part.triangles.emplace_back(mesh.triangles[i]))
    {
      const auto [copy, isNew] = copies.try_emplace(corner, part.points.size());
      if (isNew)
      {
        part.points.push_back(mesh.points[corner]);
        part.normals.push_back(mesh.normals[corner]);
      }
      corner = copy->second;
    }
  }
  return part;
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
  Mesh mesh;
  run.Compute([&] { mesh = MakeMesh(labels, connectivity, run); });
  if (std::filesystem::path(path).filename().string().find(LabelPlaceholder) == std::string::npos)
  {
    WriteMesh(path, mesh, run);
    return;
  }
  for (std::size_t first = 0; first < mesh.labels.size();)
  {
    const Mesh  part = CopyLabel(mesh, first);
    std::string partPath = path;
    partPath.replace(path.rfind(LabelPlaceholder), LabelPlaceholder.size(), Text(mesh.labels[first]));
    run.GetOutputs().Reserve(partPath);
    WriteMesh(partPath, part, run);
    first += part.labels.size();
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
  run.GetOutputs().WriteText(path, [&lines](std::ostream & stream) { WriteVtpLines(stream, lines); });
}

} // namespace topoflow::app
