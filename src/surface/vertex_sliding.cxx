// SPDX-License-Identifier: Apache-2.0
#include "surface/vertex_sliding.h"

#include "topology/disjoint_sets.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>

namespace topoflow::detail
{
namespace
{
/** Keeps a vertex clear of both voxel centres, and of the vertex of a label on the other side. */
float
ClampPosition(const SurfaceVertex & vertex, double position)
{
  return static_cast<float>(std::clamp(position, 0.08, vertex.facesLabel ? 0.49 : 0.92));
}

/** How far along its axis `point` must move to reach the plane through `target`. A small pull toward the target itself
 * settles the case of an axis that runs within the plane. */
double
MoveToPlane(const Vector3 & point, std::size_t axis, const Vector3 & target, const Vector3 & normal)
{
  const Vector3 toTarget = Difference(target, point);
  const double  pull = 0.01 * Dot(normal, normal);
  const double  move =
    (normal[axis] * Dot(normal, toTarget) + pull * toTarget[axis]) / (normal[axis] * normal[axis] + pull);
  return std::isfinite(move) ? move : 0.0;
}

/** The connected pieces of a mesh. */
struct Shells
{
  std::vector<std::uint32_t> ofVertex;
  std::uint32_t              count = 0;
};

Shells
FindShells(const VoxelSurface & surface)
{
  DisjointSets sets(surface.vertices.size());
  for (const auto & [a, b, c] : surface.triangles)
  {
    sets.Unite(a, b);
    sets.Unite(a, c);
  }
  Shells shells{ std::vector<std::uint32_t>(surface.vertices.size()) };
  for (std::size_t vertex = 0; vertex < surface.vertices.size(); ++vertex)
  {
    const std::size_t first = sets.Find(vertex);
    shells.ofVertex[vertex] = first == vertex ? shells.count++ : shells.ofVertex[first];
  }
  return shells;
}

/** Adds up the lengths of the runs along the first axis, from their ends. The shell of a cavity counts negative. */
std::vector<double>
CountEnclosedVoxels(const VoxelSurface & surface, const Shells & shells)
{
  std::vector<double> counts(shells.count);
  for (std::size_t i = 0; i < surface.vertices.size(); ++i)
  {
    const SurfaceVertex & vertex = surface.vertices[i];
    if (vertex.axis == 0)
    {
      counts[shells.ofVertex[i]] += vertex.step * vertex.voxel[0] + 0.5;
    }
  }
  return counts;
}

/** By the divergence theorem. The shell of a cavity counts negative. */
std::vector<double>
MeasureEnclosedVolumes(const VoxelSurface & surface, const Shells & shells)
{
  const std::vector<Vector3> points = surface.GetPoints();
  std::vector<double>        volumes(shells.count);
  for (const auto & [a, b, c] : surface.triangles)
  {
    volumes[shells.ofVertex[a]] += Dot(points[a], TriangleNormal(points[a], points[b], points[c])) / 6;
  }
  return volumes;
}
} // namespace

void
SlideTowardProposal(VoxelSurface & surface, const std::vector<Vector3> & proposal)
{
  if (proposal.size() != surface.vertices.size())
  {
    throw std::invalid_argument("The proposal needs one point for each vertex of the surface");
  }
  const std::vector<Vector3> normals = surface.SumNormals(proposal);
  for (std::size_t i = 0; i < proposal.size(); ++i)
  {
    SurfaceVertex & vertex = surface.vertices[i];
    const double    move = MoveToPlane(vertex.GetPoint(), vertex.axis, proposal[i], normals[i]);
    vertex.position = ClampPosition(vertex, vertex.position + vertex.step * move);
  }
}

void
SlideToVoxelVolume(VoxelSurface & surface, const Context & context)
{
  constexpr int                    bisections = 12;
  const Shells                     shells = FindShells(surface);
  const std::vector<double>        wanted = CountEnclosedVoxels(surface, shells);
  const std::vector<SurfaceVertex> start = surface.vertices;

  std::vector<double> shifts(shells.count);
  for (int bisection = 1; bisection <= bisections; ++bisection)
  {
    const std::vector<double> volumes = MeasureEnclosedVolumes(surface, shells);
    for (std::size_t shell = 0; shell < shells.count; ++shell)
    {
      shifts[shell] += std::ldexp(volumes[shell] < wanted[shell] ? 1.0 : -1.0, -bisection);
    }
    for (std::size_t i = 0; i < start.size(); ++i)
    {
      surface.vertices[i].position = ClampPosition(start[i], start[i].position + shifts[shells.ofVertex[i]]);
    }
    context.ReportProgress(static_cast<double>(bisection) / bisections);
  }
}
} // namespace topoflow::detail
