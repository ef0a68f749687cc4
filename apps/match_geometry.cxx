// SPDX-License-Identifier: Apache-2.0
#include "match_geometry.h"

#include <cmath>

namespace topoflow::app
{

Geometry
LayOnSource(const Geometry & target, Geometry source)
{
  const Geometry own = source;
  for (unsigned axis = 0; axis < own.GetDimension(); ++axis)
  {
    source.size[own.GetStoredAxis(axis)] = target.size[target.GetStoredAxis(axis)];
  }
  return source;
}

Geometry
MoveIntoPlane(Geometry slice, const Geometry & plane)
{
  const auto     normalOf = [](const Geometry & of) { return 3 - of.GetStoredAxis(0) - of.GetStoredAxis(1); };
  const unsigned normal = normalOf(plane);
  if (std::abs(Dot(slice.axes[normalOf(slice)], plane.axes[normal])) > 0.999)
  {
    Vector3 start = plane.ToIndex(slice.origin);
    start[normal] = 0;
    slice.origin = plane.ToPoint(start);
    slice.spacing[normalOf(slice)] = plane.spacing[normal];
  }
  return slice;
}

} // namespace topoflow::app
