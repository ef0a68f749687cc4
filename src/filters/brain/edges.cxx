// SPDX-License-Identifier: Apache-2.0
#include "edges.h"

#include "intensities.h"
#include "vector3.h"

namespace itk::detail::brain
{
using topoflow::detail::AddScaled;
using topoflow::detail::Dot;
using topoflow::detail::Cross;

namespace
{
/** In steps: how deep the tissue must be, and how near the darkness and the scalp. */
constexpr int Depth = 7;
constexpr int Height = 4;
constexpr int ScalpHeight = 10;

using Samples = std::array<float, Depth + 2 * EdgeProfile::LongestReach + 1 + ScalpHeight>;

/** The voxels nearest to a line. Their indices are found one axis at a time, so that the loops vectorise. */
Samples
Sample(const Field & field, const Position & start, const Position & step, int count)
{
  const Frame &                               frame = field.frame;
  std::array<int, std::tuple_size_v<Samples>> indices{};
  for (std::size_t axis = 3; axis-- > 0;)
  {
    const auto size = static_cast<int>(frame.size[axis]);
    const auto stride = static_cast<float>(step[axis] / frame.spacing[axis]);
    const auto first = static_cast<float>((start[axis] - frame.origin[axis]) / frame.spacing[axis] + 0.5);
    for (int sample = 0; sample < count; ++sample)
    {
      const float place = std::clamp(first + stride * sample, 0.0F, size - 1.0F);
      indices[sample] = indices[sample] * size + static_cast<int>(place);
    }
  }
  Samples samples{};
  for (int sample = 0; sample < count; ++sample)
  {
    samples[sample] = field.values[indices[sample]];
  }
  return samples;
}

/** Raises each sample toward the brightest of those on four lines beside it. */
void
Bridge(Samples & samples, const EdgeImage & image, const Position & start, const Position & step, int count)
{
  const Samples  center = samples;
  const bool     isAlongX = 2 * step[0] * step[0] > Dot(step, step);
  const Position across = Cross(step, isAlongX ? Position{ 0.0, 1.0, 0.0 } : Position{ 1.0, 0.0, 0.0 });
  for (const Position & side : { across, Cross(step, across) })
  {
    for (const double steps : { -2.0, 2.0 })
    {
      Position beside = start;
      AddScaled(beside, steps * std::sqrt(Dot(step, step) / Dot(side, side)), side);
      const Samples more = Sample(image.brightness, beside, step, count);
      for (int sample = 0; sample < count; ++sample)
      {
        samples[sample] = std::max(samples[sample], center[sample] + image.bridging * (more[sample] - center[sample]));
      }
    }
  }
}

/** The strength of an edge at `at`. It saturates, so that a faint edge counts nearly as much as a plain one. */
float
MeasureDrop(const float * at)
{
  constexpr float HalfDrop = 0.2F;

  float inner = 1.0F;
  for (int sample = 1; sample <= Depth; ++sample)
  {
    inner = std::min(inner, at[-sample]);
  }
  float outer = 1.0F;
  for (int sample = 1; sample <= Height; ++sample)
  {
    outer = std::min(outer, at[sample]);
  }
  const float drop = std::max(inner - (outer + at[1]) / 2, 0.0F);
  return drop * (1.0F + HalfDrop) / (drop + HalfDrop) * Ramp(inner, 0.25F, 0.7F);
}

/** From 0 to 1: how plainly it turns brighter again beyond `at`. */
float
MeasureRise(const float * at)
{
  float darkest = 1.0F;
  float rise = 0.0F;
  for (int sample = 1; sample <= ScalpHeight; ++sample)
  {
    darkest = std::min(darkest, at[sample]);
    rise = std::max(rise, at[sample] - darkest);
  }
  return Ramp(rise, 0.04F, 0.2F);
}
} // namespace

EdgeProfile::EdgeProfile(const EdgeImage & image, const Pose & pose, const SurfacePoint & own, int reach)
  : m_Reach(reach)
{
  const SurfacePoint point = pose.Place(own);
  const double       length = Step * pose.GetScale();
  m_IsInView = image.brightness.frame.Covers(point.position) && image.brightness.frame.Covers(point.Along(2 * length));
  if (!m_IsInView)
  {
    return;
  }

  const bool     needsScalp = image.needsScalp && IsOnVault(own);
  const int      count = Depth + 2 * reach + 1 + (needsScalp ? ScalpHeight : Height);
  const Position start = point.Along(-(reach + Depth) * length);
  Position       step{};
  AddScaled(step, length, point.normal);
  Samples samples = Sample(image.brightness, start, step, count);
  if (image.bridging > 0.0F)
  {
    Bridge(samples, image, start, step, count);
  }
  for (int place = 0; place <= 2 * reach; ++place)
  {
    m_Strengths[place] = MeasureDrop(&samples[Depth + place]);
  }
  for (int place = 0; needsScalp && place <= 2 * reach; ++place)
  {
    m_Strengths[place] *= MeasureRise(&samples[Depth + place]);
  }
}

EdgeProfile::Edge
EdgeProfile::FindEdge(double expected, double tolerance) const
{
  Edge       best{ expected, 0.0F };
  const auto step = static_cast<float>(Step / tolerance);
  const auto first = static_cast<float>((-Step * m_Reach - expected) / tolerance);
  for (int place = 0; place <= 2 * m_Reach; ++place)
  {
    const float miss = first + step * place;
    const float strength = m_Strengths[place] * (1.0F - miss * miss);
    if (strength > best.strength)
    {
      best = { Step * (place - m_Reach), strength };
    }
  }
  return best;
}
} // namespace itk::detail::brain
