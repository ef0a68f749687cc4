// SPDX-License-Identifier: Apache-2.0
#include "surface/cell_triangles.h"

#include "vector3.h"

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>

namespace topoflow::detail
{
namespace
{
// Coordinates are 0, 1/2 or 1, so the arithmetic below is exact.
Vector3
CornerPoint(unsigned corner)
{
  return { static_cast<double>(corner & 1U),
           static_cast<double>((corner >> 1U) & 1U),
           static_cast<double>(corner >> 2U) };
}

/** The points whose convex hull is wanted: one for each of `edges`, then the foreground corners. */
struct HullPoints
{
  std::vector<CellEdge> edges;
  std::vector<Vector3>  points;
};

HullPoints
CollectHullPoints(unsigned foreground)
{
  const auto           isForeground = [foreground](unsigned corner) { return ((foreground >> corner) & 1U) != 0; };
  HullPoints           hull;
  std::vector<Vector3> corners;
  for (std::uint8_t corner = 0; corner < 8; ++corner)
  {
    if (!isForeground(corner))
    {
      continue;
    }
    corners.push_back(CornerPoint(corner));
    for (std::uint8_t axis = 0; axis < 3; ++axis)
    {
      if (!isForeground(corner ^ (1U << axis)))
      {
        hull.edges.push_back({ corner, axis });
        hull.points.push_back(CornerPoint(corner));
        hull.points.back()[axis] = 0.5;
      }
    }
  }
  hull.points.insert(hull.points.end(), corners.begin(), corners.end());
  return hull;
}

/** Whether a, b, c is a triangle of an inner facet, when each facet is cut into a fan from its first point. */
bool
IsFanTriangle(const HullPoints & hull, std::size_t a, std::size_t b, std::size_t c)
{
  const std::vector<Vector3> & points = hull.points;
  const Vector3                normal = TriangleNormal(points[a], points[b], points[c]);
  for (std::size_t other = 0; other < points.size(); ++other)
  {
    const double height = Dot(normal, Difference(points[other], points[a]));
    if (height < 0)
    {
      continue;
    }
    const bool isCorner = other >= hull.edges.size(); // The facets with a corner lie in the faces of the cell.
    const bool isBeyondRim = Dot(normal, TriangleNormal(points[b], points[c], points[other])) < 0;
    if (height > 0 || isCorner || other < a || isBeyondRim)
    {
      return false;
    }
  }
  return true;
}

std::vector<CellTriangle>
TriangulateHull(unsigned foreground)
{
  const HullPoints          hull = CollectHullPoints(foreground);
  const std::size_t         count = hull.edges.size();
  std::vector<CellTriangle> triangles;
  for (std::size_t a = 0; a < count; ++a)
  {
    for (std::size_t b = a + 1; b < count; ++b)
    {
      for (std::size_t c = a + 1; c < count; ++c)
      {
        if (b != c && IsFanTriangle(hull, a, b, c))
        {
          triangles.push_back({ hull.edges[a], hull.edges[b], hull.edges[c] });
        }
      }
    }
  }
  return triangles;
}

/** The same triangles, seen from the other phase. */
std::vector<CellTriangle>
SwapPhases(std::vector<CellTriangle> triangles)
{
  for (CellTriangle & triangle : triangles)
  {
    std::swap(triangle[1], triangle[2]);
    for (CellEdge & edge : triangle)
    {
      edge.corner = static_cast<std::uint8_t>(edge.corner ^ (1U << edge.axis));
    }
  }
  return triangles;
}

CellTable
MakeCellTable(unsigned connectivity)
{
  CellTable table;
  for (unsigned foreground = 0; foreground < table.size(); ++foreground)
  {
    table[foreground] =
      connectivity == 26 ? TriangulateHull(foreground) : SwapPhases(TriangulateHull(255 - foreground));
  }
  return table;
}
} // namespace

const CellTable &
GetCellTable(unsigned connectivity)
{
  if (connectivity != 26 && connectivity != 6)
  {
    throw std::invalid_argument("The connectivity of a surface is 26 or 6, not " + std::to_string(connectivity));
  }
  static const std::array<CellTable, 2> tables{ MakeCellTable(26), MakeCellTable(6) };
  return tables[connectivity == 26 ? 0 : 1];
}
} // namespace topoflow::detail
