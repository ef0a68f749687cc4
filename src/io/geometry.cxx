// SPDX-License-Identifier: Apache-2.0
#include "io/geometry.h"

#include "io/errors.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::io
{
namespace
{

template <typename TValue>
std::string
Join(const std::array<TValue, 3> & values, unsigned count, const char * separator)
{
  return Text(values[0], separator, values[1]) + (count == 3 ? Text(separator, values[2]) : "");
}

} // namespace

unsigned
Geometry::GetDimension() const
{
  return size[0] > 1 && size[1] > 1 && size[2] > 1 ? 3 : 2;
}

unsigned
Geometry::GetStoredAxis(unsigned axis) const
{
  if (GetDimension() == 3 || size[2] == 1)
  {
    return axis;
  }
  const unsigned flatAxis = size[1] == 1 ? 1 : 0;
  return axis < flatAxis ? axis : axis + 1;
}

Vector3
Geometry::ToPoint(const Vector3 & index) const
{
  Vector3 point = origin;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    for (unsigned i = 0; i < 3; ++i)
    {
      point[i] += index[axis] * spacing[axis] * axes[axis][i];
    }
  }
  return point;
}

Vector3
Geometry::ToIndex(const Vector3 & point) const
{
  Vector3 index{};
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    const Vector3 normal = Cross(axes[(axis + 1) % 3], axes[(axis + 2) % 3]);
    index[axis] = Dot(Difference(point, origin), normal) / (GetDeterminant() * spacing[axis]);
  }
  return index;
}

double
Geometry::GetDeterminant() const
{
  return Dot(axes[0], Cross(axes[1], axes[2]));
}

double
Geometry::GetSkew() const
{
  constexpr double degreesPerRadian = 57.29577951308232;
  const double     cosine =
    std::max({ std::abs(Dot(axes[0], axes[1])), std::abs(Dot(axes[0], axes[2])), std::abs(Dot(axes[1], axes[2])) });
  return std::asin(std::min(cosine, 1.0)) * degreesPerRadian;
}

bool
Geometry::IsSkewed() const
{
  constexpr double tolerance = 0.005; // just under ITK's own
  return GetSkew() > tolerance;
}

std::string
Geometry::DescribeSize() const
{
  return Join(size, storedDimension, " x ");
}

std::string
Geometry::Describe() const
{
  const std::string grid = DescribeSize() + " voxels of " + Join(spacing, storedDimension, " x ");
  return hasPosition ? grid + " from (" + Join(origin, storedDimension, ", ") + ")" : grid;
}

double
Normalize(Vector3 & vector)
{
  const double length = std::sqrt(Dot(vector, vector));
  for (double & component : vector)
  {
    component = length > 0 ? component / length : 0;
  }
  return length;
}

} // namespace topoflow::detail::io
