// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_segmentation_ellipsoid_h
#define topoflow_segmentation_ellipsoid_h

#include "topoflow/grid.h"
#include "vector3.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace topoflow::detail
{
/** A place or a step in the unit of the spacing, counted from the first voxel. In 2D, z is 0. */
using Position = Vector3;
using Matrix3 = std::array<Position, 3>;

inline Position
ToPosition(const Grid & grid, const Point & point)
{
  return { point[0] * grid.spacing[0], point[1] * grid.spacing[1], point[2] * grid.spacing[2] };
}

/** The nearest voxel, which may lie outside the grid. */
inline Point
ToNearestPoint(const Grid & grid, const Position & position)
{
  const auto round = [&](std::size_t axis) {
    const double shifted = position[axis] / grid.spacing[axis] + 0.5;
    return static_cast<std::ptrdiff_t>(shifted) - (shifted < 0.0 ? 1 : 0);
  };
  return { round(0), round(1), round(2) };
}

/** `origin + factor · step`. */
inline Position
Advance(const Position & origin, const Position & step, double factor)
{
  return { origin[0] + factor * step[0], origin[1] + factor * step[1], origin[2] + factor * step[2] };
}

inline Position
GetStep(const Position & from, const Position & to)
{
  return Difference(to, from);
}

inline double
GetSeparation(const Position & first, const Position & second)
{
  const Position step = GetStep(first, second);
  return std::sqrt(Dot(step, step));
}

/** Consecutive positions along one axis. A slab is a span of a grid's last axis. */
struct Span
{
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t end = std::numeric_limits<std::ptrdiff_t>::max();
};

/** An ellipse or ellipsoid. A voxel's "reach" is its distance from the centre, as a multiple of the surface's. */
class Ellipsoid
{
public:
  static constexpr Matrix3 Round{ { { 1.0, 0.0, 0.0 }, { 0.0, 1.0, 0.0 }, { 0.0, 0.0, 1.0 } } };

  Ellipsoid() = default;

  /** It has the volume of a ball of `radius`. `form` is positive definite, and proportional to the covariance. */
  Ellipsoid(unsigned int dimension, const Position & center, double radius, Matrix3 form = Round);

  [[nodiscard]] const Position &
  GetCenter() const
  {
    return m_Center;
  }

  [[nodiscard]] double
  GetRadius() const
  {
    return m_Radius;
  }

  /** Its determinant is 1. */
  [[nodiscard]] const Matrix3 &
  GetForm() const
  {
    return m_Form;
  }

  /** Calls `visit(voxel, point, reach)` for the voxels of the slab that are within `limit`, in buffer order. */
  template <typename TVisitor>
  void
  ForEachVoxel(const Grid & grid, double limit, TVisitor visit, const Span & slab = {}) const
  {
    const std::array<Span, 3> box = GetBox(grid, limit, slab);
    for (std::ptrdiff_t z = box[2].begin; z < box[2].end; ++z)
    {
      for (std::ptrdiff_t y = box[1].begin; y < box[1].end; ++y)
      {
        const Position start = GetStep(m_Center, ToPosition(grid, { 0, y, z }));
        const double   linear = 2.0 * (m_Metric[0][1] * start[1] + m_Metric[0][2] * start[2]);
        const double   constant = start[1] * (m_Metric[1][1] * start[1] + 2.0 * m_Metric[1][2] * start[2]) +
                                m_Metric[2][2] * start[2] * start[2];
        const std::ptrdiff_t row = grid.ToIndex({ 0, y, z });
        for (std::ptrdiff_t x = box[0].begin; x < box[0].end; ++x)
        {
          const double step = start[0] + x * grid.spacing[0];
          const double squaredReach = (m_Metric[0][0] * step + linear) * step + constant;
          if (squaredReach < limit * limit)
          {
            visit(static_cast<std::size_t>(row + x),
                  Point{ x, y, z },
                  std::sqrt(static_cast<float>(std::abs(squaredReach))));
          }
        }
      }
    }
  }

private:
  [[nodiscard]] std::array<Span, 3>
  GetBox(const Grid & grid, double limit, const Span & slab) const;

  Position m_Center{};
  double   m_Radius = 1.0;
  Matrix3  m_Form = Round;
  Matrix3  m_Metric = Round;
};

/** Fits an ellipsoid to a set of voxels. */
class ShapeMoments
{
public:
  void
  Add(const Point & point)
  {
    ++m_Count;
    for (std::size_t row = 0; row < 3; ++row)
    {
      m_Sums[row] += point[row];
      for (std::size_t column = 0; column < 3; ++column)
      {
        m_Products[row][column] += static_cast<double>(point[row] * point[column]);
      }
    }
  }

  [[nodiscard]] bool
  IsEmpty() const
  {
    return m_Count == 0.0;
  }

  /** The one with the voxels' volume, centroid and proportions. There must be a voxel. */
  [[nodiscard]] Ellipsoid
  FitVolume(const Grid & grid) const;

  /** The one with their covariance. It is the larger of the two if they are bent, hollow or scattered. */
  [[nodiscard]] Ellipsoid
  FitSpread(const Grid & grid) const;

  /** The gradient of the plane that fits values at some points best, times the share of their variance that it
   * explains. There must be a point. */
  [[nodiscard]] static Position
  FitSlope(const Grid & grid, const std::vector<Point> & points, const std::vector<float> & values);

private:
  [[nodiscard]] Position
  GetCentroid(const Grid & grid) const;

  [[nodiscard]] Matrix3
  GetCovariance(const Grid & grid) const;

  double   m_Count = 0.0;
  Position m_Sums{};
  Matrix3  m_Products{};
};
} // namespace topoflow::detail

#endif
