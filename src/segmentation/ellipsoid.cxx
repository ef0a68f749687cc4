// SPDX-License-Identifier: Apache-2.0
#include "segmentation/ellipsoid.h"

#include "numerics.h"

#include <numeric>

namespace topoflow::detail
{
namespace
{

double
GetCofactor(const Matrix3 & matrix, std::size_t row, std::size_t column)
{
  const Position & next = matrix[(row + 1) % 3];
  const Position & last = matrix[(row + 2) % 3];
  return next[(column + 1) % 3] * last[(column + 2) % 3] - next[(column + 2) % 3] * last[(column + 1) % 3];
}

double
GetDeterminant(const Matrix3 & matrix)
{
  return Dot(matrix[0], { GetCofactor(matrix, 0, 0), GetCofactor(matrix, 0, 1), GetCofactor(matrix, 0, 2) });
}
} // namespace

Ellipsoid::Ellipsoid(unsigned int dimension, const Position & center, double radius, Matrix3 form)
  : m_Center(center)
  , m_Radius(radius)
{
  if (dimension == 2)
  {
    form[2] = Round[2];
  }
  const double determinant = GetDeterminant(form);
  const double size = std::pow(determinant, 1.0 / dimension);
  for (std::size_t row = 0; row < dimension; ++row)
  {
    for (std::size_t column = 0; column < dimension; ++column)
    {
      m_Form[row][column] = form[row][column] / size;
      m_Metric[row][column] = GetCofactor(form, row, column) * size / (determinant * radius * radius);
    }
  }
}

std::array<Span, 3>
Ellipsoid::GetBox(const Grid & grid, double limit, const Span & slab) const
{
  std::array<Span, 3> box;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const double extent = limit * m_Radius * std::sqrt(m_Form[axis][axis]);
    const auto   size = static_cast<double>(grid.size[axis]);
    const auto   toIndex = [&](double place) {
      return static_cast<std::ptrdiff_t>(std::clamp(std::ceil(place / grid.spacing[axis]), 0.0, size));
    };
    box[axis] = { toIndex(m_Center[axis] - extent), toIndex(m_Center[axis] + extent) };
  }
  Span & last = box[grid.dimension - 1];
  last = { std::max(last.begin, slab.begin), std::min(last.end, slab.end) };
  return box;
}

Position
ShapeMoments::GetCentroid(const Grid & grid) const
{
  return { m_Sums[0] / m_Count * grid.spacing[0],
           m_Sums[1] / m_Count * grid.spacing[1],
           m_Sums[2] / m_Count * grid.spacing[2] };
}

Matrix3
ShapeMoments::GetCovariance(const Grid & grid) const
{
  Matrix3 covariance = Ellipsoid::Round;
  for (std::size_t row = 0; row < grid.dimension; ++row)
  {
    for (std::size_t column = 0; column < grid.dimension; ++column)
    {
      const double ofVoxel = row == column ? 1.0 / 12.0 : 0.0;
      const double ofCenters = (m_Products[row][column] - m_Sums[row] * m_Sums[column] / m_Count) / m_Count;
      covariance[row][column] = (ofCenters + ofVoxel) * grid.spacing[row] * grid.spacing[column];
    }
  }
  return covariance;
}

Ellipsoid
ShapeMoments::FitVolume(const Grid & grid) const
{
  const double volume = m_Count * grid.GetVoxelVolume();
  const double radius = grid.dimension == 2 ? std::sqrt(volume / Pi) : std::cbrt(0.75 * volume / Pi);
  return { grid.dimension, GetCentroid(grid), radius, GetCovariance(grid) };
}

Ellipsoid
ShapeMoments::FitSpread(const Grid & grid) const
{
  const Matrix3 covariance = GetCovariance(grid);
  const double  variance = std::pow(GetDeterminant(covariance), 1.0 / grid.dimension);
  return { grid.dimension, GetCentroid(grid), std::sqrt((grid.dimension + 2) * variance), covariance };
}

Position
ShapeMoments::FitSlope(const Grid & grid, const std::vector<Point> & points, const std::vector<float> & values)
{
  ShapeMoments moments;
  for (const Point & point : points)
  {
    moments.Add(point);
  }
  const Position centroid = moments.GetCentroid(grid);
  const double   mean = std::accumulate(values.begin(), values.end(), 0.0) / moments.m_Count;
  double         variance = 0.0;
  Position       trend{};
  for (std::size_t index = 0; index < points.size(); ++index)
  {
    const double deviation = values[index] - mean;
    variance += deviation * deviation / moments.m_Count;
    trend = Advance(trend, GetStep(centroid, ToPosition(grid, points[index])), deviation / moments.m_Count);
  }
  const Matrix3 covariance = moments.GetCovariance(grid);
  Position      slope{};
  for (std::size_t row = 0; row < 3; ++row)
  {
    for (std::size_t column = 0; column < 3; ++column)
    {
      slope[row] += GetCofactor(covariance, row, column) * trend[column] / GetDeterminant(covariance);
    }
  }
  return Advance({}, slope, variance > 0.0 ? Dot(slope, trend) / variance : 0.0);
}
} // namespace topoflow::detail
