// SPDX-License-Identifier: Apache-2.0
#include "maxflow/cauchy_crofton.h"

#include "numerics.h"
#include "vector3.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace topoflow::detail
{
namespace
{
Vector3
Combine(double s, const Vector3 & a, double t, const Vector3 & b)
{
  return { s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2] };
}

Vector3
Normalize(const Vector3 & a)
{
  return Combine(1.0 / std::sqrt(Dot(a, a)), a, 0.0, a);
}

std::vector<Point>
ListForwardSteps(unsigned int dimension, unsigned int neighborhood)
{
  static const std::vector<Point> planar{ { 1, 0, 0 }, { 0, 1, 0 },  { 1, 1, 0 }, { -1, 1, 0 },
                                          { 2, 1, 0 }, { -2, 1, 0 }, { 1, 2, 0 }, { -1, 2, 0 } };
  static const std::vector<Point> spatial{ { 1, 0, 0 },  { 0, 1, 0 },  { 0, 0, 1 },  { 1, 1, 0 },  { -1, 1, 0 },
                                           { 1, 0, 1 },  { -1, 0, 1 }, { 0, 1, 1 },  { 0, -1, 1 }, { 1, 1, 1 },
                                           { -1, 1, 1 }, { 1, -1, 1 }, { -1, -1, 1 } };
  const bool                      exists = dimension == 2 ? neighborhood == 4 || neighborhood == 8 || neighborhood == 16
                                                          : neighborhood == 6 || neighborhood == 18 || neighborhood == 26;
  if (!exists)
  {
    throw std::invalid_argument("the neighborhood must be " +
                                std::string(dimension == 2 ? "4, 8 or 16 in 2D" : "6, 18 or 26 in 3D") + ", not " +
                                std::to_string(neighborhood));
  }
  const auto & steps = dimension == 2 ? planar : spatial;
  return { steps.begin(), steps.begin() + neighborhood / 2 };
}

/** The angle nearer to `centre` than to any of the other directions, all in the xy plane. */
double
MeasureCircleShare(const Vector3 & centre, const std::vector<Vector3> & others)
{
  double left = Pi;
  double right = Pi;
  for (const Vector3 & other : others)
  {
    const double angle = std::atan2(Cross(centre, other)[2], Dot(centre, other));
    double &     side = angle > 0.0 ? left : right;
    side = std::min(side, std::abs(angle));
  }
  return (left + right) / 2.0;
}

/** The part of a convex spherical polygon on the side of a great circle that `normal` points to. */
std::vector<Vector3>
Clip(const std::vector<Vector3> & polygon, const Vector3 & normal)
{
  std::vector<Vector3> kept;
  for (std::size_t i = 0; i < polygon.size(); ++i)
  {
    const Vector3 & from = polygon[i];
    const Vector3 & to = polygon[(i + 1) % polygon.size()];
    const double    fromHeight = Dot(from, normal);
    const double    toHeight = Dot(to, normal);
    if (fromHeight >= 0.0)
    {
      kept.push_back(from);
    }
    if (fromHeight * toHeight < 0.0)
    {
      kept.push_back(Normalize(Combine(std::abs(toHeight), from, std::abs(fromHeight), to)));
    }
  }
  return kept;
}

/** The area of the spherical Voronoi cell of `centre`: its hemisphere, clipped by each bisector. */
double
MeasureSphereShare(const Vector3 & centre, const std::vector<Vector3> & others)
{
  const Vector3 u = Normalize(Cross(centre, std::abs(centre[0]) < 0.5 ? Vector3{ 1, 0, 0 } : Vector3{ 0, 1, 0 }));
  const Vector3 v = Cross(centre, u);
  std::vector<Vector3> cell{ u, v, Combine(-1.0, u, 0.0, v), Combine(0.0, u, -1.0, v) };
  // Each quarter is clipped apart, which keeps every side shorter than half a circle.
  double area = 0.0;
  for (std::size_t quarter = 0; quarter < cell.size(); ++quarter)
  {
    std::vector<Vector3> piece{ centre, cell[quarter], cell[(quarter + 1) % cell.size()] };
    for (const Vector3 & other : others)
    {
      piece = Clip(piece, Combine(1.0, centre, -1.0, other));
    }
    for (std::size_t i = 1; i + 1 < piece.size(); ++i)
    {
      const Vector3 & a = piece[i];
      const Vector3 & b = piece[i + 1];
      area += 2.0 * std::atan2(Dot(centre, Cross(a, b)), 1.0 + Dot(centre, a) + Dot(a, b) + Dot(b, centre));
    }
  }
  return area;
}

double
MeasureArea(const Grid & grid, const Point & step, const std::vector<Point> & steps)
{
  const auto toPhysical = [&grid](const Point & p) {
    return Vector3{ p[0] * grid.spacing[0], p[1] * grid.spacing[1], p[2] * grid.spacing[2] };
  };
  // Mirror images share one calculation, so that their weights are equal to the last bit.
  const Point          mirrored{ std::abs(step[0]), std::abs(step[1]), std::abs(step[2]) };
  const Vector3        edge = toPhysical(mirrored);
  std::vector<Vector3> others;
  for (const Point & other : steps)
  {
    if (other != mirrored)
    {
      others.push_back(Normalize(toPhysical(other)));
      others.push_back(Normalize(toPhysical(Subtract({}, other))));
    }
  }
  const double share = grid.dimension == 2 ? MeasureCircleShare(Normalize(edge), others) / 2.0
                                           : MeasureSphereShare(Normalize(edge), others) / Pi;
  return share * grid.GetVoxelVolume() / std::sqrt(Dot(edge, edge));
}
} // namespace

std::vector<GridEdge>
MakeCauchyCroftonEdges(const Grid & grid, unsigned int neighborhood, double boundaryWeight)
{
  if (!std::isfinite(boundaryWeight) || boundaryWeight < 0.0)
  {
    throw std::invalid_argument("the boundary weight must be finite and not negative, but is " +
                                std::to_string(boundaryWeight));
  }
  for (const double spacing : grid.spacing)
  {
    if (!std::isfinite(spacing) || spacing <= 0.0)
    {
      throw std::invalid_argument("the spacing must be finite and positive, but is " + std::to_string(spacing));
    }
  }
  const std::vector<Point> steps =
    ListForwardSteps(grid.dimension, neighborhood == 0 ? GetDefaultNeighborhood(grid.dimension) : neighborhood);
  std::vector<GridEdge> edges;
  edges.reserve(steps.size());
  for (const Point & step : steps)
  {
    edges.push_back({ step, boundaryWeight * MeasureArea(grid, step, steps) });
  }
  return edges;
}
} // namespace topoflow::detail
