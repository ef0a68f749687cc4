// SPDX-License-Identifier: Apache-2.0
#include "bending.h"

#include "image_operations.h"

#include <utility>

namespace itk::detail::brain
{
Field
BendShape(const Pose & pose, const Field & shape, const EdgeImage & image, const Context & context)
{
  // In millimetres: how widely each round averages, and how far from the surface so far it looks.
  constexpr std::array<std::pair<double, double>, 4> Rounds{ { { 24, 14 }, { 18, 12 }, { 14, 10 }, { 10, 8 } } };
  // Every point also votes, this weakly, to stay where it is.
  constexpr float Inertia = 0.03F;

  std::vector<std::pair<Position, EdgeProfile>> profiles;
  for (const SurfacePoint & own : GetShapeSurface())
  {
    if (const EdgeProfile profile(image, pose, own, EdgeProfile::LongestReach); profile.IsInView())
    {
      profiles.emplace_back(pose.Place(own).position, profile);
    }
  }

  const Frame coarse = shape.frame.WithSpacing(6.0).Padded(6.0);
  Field       shift(coarse);
  for (const auto & [sigma, tolerance] : Rounds)
  {
    Field sum(coarse);
    Field weight(coarse);
    for (const auto & [position, profile] : profiles)
    {
      const double expected = Interpolate(shift, position);
      const auto   edge = profile.FindEdge(expected, tolerance);
      const auto   voxel = coarse.ToIndex(coarse.FindNearest(position));
      sum.values[voxel] += edge.strength * edge.strength * static_cast<float>(edge.offset - expected);
      weight.values[voxel] += edge.strength * edge.strength + Inertia;
    }
    // Far from every point, the shift fades out.
    const auto least = static_cast<float>(0.02 / sigma);
    shift = Map<Field>([=](float value, float total, float votes) { return value + total / (votes + least); },
                       shift,
                       Smooth(sum, sigma, context),
                       Smooth(weight, sigma, context));
  }
  const auto scale = static_cast<float>(pose.GetScale());
  return Map<Field>([=](float distance, float offset) { return distance - scale * offset; },
                    shape,
                    Resample(shift, shape.frame, context));
}
} // namespace itk::detail::brain
