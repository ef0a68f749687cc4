// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_vector3_h
#define topoflow_vector3_h

#include <array>

namespace topoflow::detail
{
using Vector3 = std::array<double, 3>;

inline Vector3
Difference(const Vector3 & a, const Vector3 & b)
{
  return { a[0] - b[0], a[1] - b[1], a[2] - b[2] };
}

inline void
AddScaled(Vector3 & sum, double factor, const Vector3 & term)
{
  sum = { sum[0] + factor * term[0], sum[1] + factor * term[1], sum[2] + factor * term[2] };
}

inline double
Dot(const Vector3 & a, const Vector3 & b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Vector3
Cross(const Vector3 & a, const Vector3 & b)
{
  return { a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0] };
}

/** Points to the side from which a, b, c run counter-clockwise. Its length is twice the triangle's area. */
inline Vector3
TriangleNormal(const Vector3 & a, const Vector3 & b, const Vector3 & c)
{
  return Cross(Difference(b, a), Difference(c, a));
}
} // namespace topoflow::detail

#endif
