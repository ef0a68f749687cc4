// SPDX-License-Identifier: Apache-2.0
#include "surface/taubin_smoothing.h"

#include <cstddef>
#include <cstdint>

namespace topoflow::detail
{
std::vector<Vector3>
ProposeSmoothPoints(const VoxelSurface & surface, const Context & context)
{
  constexpr int    steps = 120;
  constexpr double stepLength = 0.66;

  // On a closed, oriented mesh each neighbour of a vertex follows it in exactly one triangle.
  std::vector<double> valences(surface.vertices.size());
  for (const auto & triangle : surface.triangles)
  {
    for (const std::uint32_t vertex : triangle)
    {
      ++valences[vertex];
    }
  }

  std::vector<Vector3> points = surface.GetPoints();
  std::vector<Vector3> neighborSums(points.size());
  for (int step = 0; step < steps; ++step)
  {
    for (const auto & [a, b, c] : surface.triangles)
    {
      AddScaled(neighborSums[a], 1, points[b]);
      AddScaled(neighborSums[b], 1, points[c]);
      AddScaled(neighborSums[c], 1, points[a]);
    }
    const double length = step % 2 == 0 ? stepLength : -stepLength;
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      AddScaled(neighborSums[i], -valences[i], points[i]);
      AddScaled(points[i], length / valences[i], neighborSums[i]);
      neighborSums[i] = {};
    }
    context.ReportProgress((step + 1.0) / steps);
  }
  return points;
}
} // namespace topoflow::detail
