// SPDX-License-Identifier: Apache-2.0
#include "search.h"

#include "numerics.h"

#include "edges.h"
#include "vector3.h"

namespace itk::detail::brain
{
using topoflow::detail::AddScaled;
using topoflow::detail::Difference;
using topoflow::detail::Dot;

namespace
{
/** How closely a pose is settled: on so many points, with each of these tolerances in turn, in millimetres. */
struct Effort
{
  std::size_t         points;
  std::vector<double> tolerances;
};

/** How far each scale's logarithm lies from their mean. */
std::array<double, 3>
MeasureStretch(const Pose & pose)
{
  const double scale = pose.GetScale();
  return { std::log(pose.scales[0] / scale), std::log(pose.scales[1] / scale), std::log(pose.scales[2] / scale) };
}

int
ToReach(double tolerance)
{
  return std::min(static_cast<int>(tolerance / EdgeProfile::Step - 0.01), EdgeProfile::LongestReach);
}

/** Gaussian elimination, which a positive definite matrix lets do without pivots. ITK 6 removes the solvers of ITK 5.
 */
std::array<double, 9>
Solve(std::array<std::array<double, 9>, 9> matrix, std::array<double, 9> values)
{
  for (std::size_t pivot = 0; pivot < 9; ++pivot)
  {
    for (std::size_t row = 0; row < 9; ++row)
    {
      const double factor = row == pivot ? 0.0 : matrix[row][pivot] / matrix[pivot][pivot];
      values[row] -= factor * values[pivot];
      for (std::size_t column = pivot; column < 9; ++column)
      {
        matrix[row][column] -= factor * matrix[pivot][column];
      }
    }
  }
  for (std::size_t row = 0; row < 9; ++row)
  {
    values[row] /= matrix[row][row];
  }
  return values;
}

/** One step of Gauss and Newton toward the edges, over a shift, a turn and a stretch along each of the shape's axes. */
void
StepTowardEdges(Pose & pose, const EdgeImage & image, const ScaleRange & range, std::size_t points, double tolerance)
{
  // Turns and stretches are measured by how far they move a point at this radius.
  constexpr double Radius = 70.0;
  constexpr double Damping = 0.003;
  // Brains differ in their proportions, but not much.
  constexpr double Stiffness = 0.02;

  const double                         scale = pose.GetScale();
  std::array<std::array<double, 9>, 9> matrix{};
  std::array<double, 9>                pull{};
  for (std::size_t index = 0; index < points; ++index)
  {
    const SurfacePoint & point = GetShapeSurface()[index];
    const EdgeProfile    profile(image, pose, point, ToReach(tolerance));
    const auto           edge = profile.FindEdge(0.0, tolerance);
    if (!profile.IsInView() || edge.strength == 0.0F)
    {
      continue;
    }
    const auto [at, normal] = pose.Stretch(point);
    const Position        moment = topoflow::detail::Cross(at, normal);
    std::array<double, 9> slope{};
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      slope[axis] = normal[axis];
      slope[3 + axis] = moment[axis] / (Radius * scale);
      slope[6 + axis] = at[axis] * normal[axis] / (Radius * scale);
    }
    const double weight = edge.strength * edge.strength / points;
    for (std::size_t row = 0; row < 9; ++row)
    {
      pull[row] += weight * slope[row] * edge.offset;
      for (std::size_t column = 0; column < 9; ++column)
      {
        matrix[row][column] += weight * slope[row] * slope[column];
      }
    }
  }

  const auto stretch = MeasureStretch(pose);
  for (unsigned int row = 0; row < 9; ++row)
  {
    matrix[row][row] += Damping;
  }
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    pull[6 + axis] -= Stiffness * Radius * stretch[axis];
    for (unsigned int other = 0; other < 3; ++other)
    {
      matrix[6 + axis][6 + other] += Stiffness * ((axis == other ? 1.0 : 0.0) - 1.0 / 3.0);
    }
  }
  const auto step = Solve(matrix, pull);

  AddScaled(pose.center, scale, pose.Turn({ step[0], step[1], step[2] }));
  pose.Rotate({ step[3] / Radius, step[4] / Radius, step[5] / Radius });
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    pose.scales[axis] *= std::exp(step[6 + axis] / Radius);
  }
  const double excess = pose.GetScale() / std::clamp(pose.GetScale(), range.smallest, range.largest);
  for (double & value : pose.scales)
  {
    value /= excess;
  }
}

double
Score(const Pose & pose, const EdgeImage & image, std::size_t points)
{
  constexpr double Tolerance = 8.0;
  // The mean strength of the edges along a surface that follows nothing.
  constexpr double Chance = 0.15;

  double      sum = 0.0;
  std::size_t seen = 0;
  for (std::size_t index = 0; index < points; ++index)
  {
    const EdgeProfile profile(image, pose, GetShapeSurface()[index], ToReach(Tolerance));
    if (profile.IsInView())
    {
      sum += profile.FindEdge(0.0, Tolerance).strength - Chance;
      ++seen;
    }
  }
  // Like a z-score, it grows with the root of what is seen, so that a small shape does not win by fitting into a slab.
  const double evidence =
    sum / std::sqrt((seen + 0.1 * points) * points / 1.1) * std::sqrt(std::min(pose.GetScale(), 1.0));
  const auto stretch = MeasureStretch(pose);
  // Heads are mostly upright, which settles near ties.
  const double uprightness = std::clamp(2 * std::min(pose.axes[1][1], pose.axes[2][2]) - 0.5, 0.0, 1.0);
  return evidence - 0.5 * Dot(stretch, stretch) + 0.02 * uprightness;
}

/** Settles each start, and returns them with the best first. */
std::vector<Fit>
Settle(std::vector<Fit>   fits,
       const EdgeImage &  image,
       const ScaleRange & range,
       const Effort &     effort,
       const Context &    context)
{
  context.ParallelFor(fits.size(), [&](std::size_t index) {
    Fit & fit = fits[index];
    for (const double tolerance : effort.tolerances)
    {
      StepTowardEdges(fit.pose, image, range, effort.points, tolerance);
    }
    fit.score = Score(fit.pose, image, 2 * effort.points);
  });
  std::stable_sort(fits.begin(), fits.end(), [](const Fit & a, const Fit & b) { return a.score > b.score; });
  context.ReportProgress(1.0);
  return fits;
}

/** The first fits whose surfaces differ from all before them, in place and size or, if asked, in facing too. */
std::vector<Fit>
KeepDistinct(const std::vector<Fit> & fits, std::size_t count, bool byFacing)
{
  std::vector<Fit> kept;
  for (const Fit & fit : fits)
  {
    const auto isAlike = [&, &pose = fit.pose](const Fit & other) {
      const Position shift = Difference(pose.center, other.pose.center);
      const double   gap = std::sqrt(Dot(shift, shift)) / pose.GetScale() +
                         150.0 * std::abs(std::log(pose.GetScale() / other.pose.GetScale()));
      const double facing = std::min(Dot(pose.axes[1], other.pose.axes[1]), Dot(pose.axes[2], other.pose.axes[2]));
      return byFacing ? gap < 10.0 && facing > 0.97 : gap < 25.0;
    };
    if (kept.size() < count && std::none_of(kept.begin(), kept.end(), isAlike))
    {
      kept.push_back(fit);
    }
  }
  return kept;
}

/** One of `count` rotations that spread evenly (Alexa, "Super-Fibonacci spirals", 2022), as an axis and angle. */
Position
SpreadRotation(std::size_t index, std::size_t count)
{
  const double   share = (index + 0.5) / count;
  const double   alpha = 2 * topoflow::detail::Pi * (index + 0.5) / std::sqrt(2.0);
  const double   beta = 2 * topoflow::detail::Pi * (index + 0.5) / 1.533751168755204;
  const Position axis{ std::sqrt(share) * std::sin(alpha),
                       std::sqrt(share) * std::cos(alpha),
                       std::sqrt(1 - share) * std::sin(beta) };
  Position       rotation{};
  AddScaled(rotation, 2 * std::acos(std::sqrt(1 - share) * std::cos(beta)) / std::sqrt(Dot(axis, axis)), axis);
  return rotation;
}

/** Shapes of every size, centred all over the tissue. */
std::vector<Fit>
Scatter(const Field & brightness, const ScaleRange & range)
{
  constexpr std::size_t Count = 900;

  std::vector<std::size_t> tissue;
  for (std::size_t index = 0; index < brightness.values.size(); ++index)
  {
    if (brightness.values[index] > 0.7F || index == brightness.values.size() / 2)
    {
      tissue.push_back(index);
    }
  }
  std::vector<Fit> starts(Count);
  for (std::size_t index = 0; index < Count; ++index)
  {
    Pose & pose = starts[index].pose;
    pose.center = brightness.frame.Locate(brightness.frame.ToPoint(tissue[index * tissue.size() / Count]));
    pose.scales.fill(range.smallest * std::pow(range.largest / range.smallest, (index % 5 + 0.5) / 5));
    if (index % 2 != 0)
    {
      pose.Rotate(SpreadRotation(index % 61, 61));
    }
  }
  return starts;
}

std::vector<Fit>
FaceEveryWay(const std::vector<Fit> & places)
{
  constexpr std::size_t Facings = 100;

  std::vector<Fit> starts = places;
  for (const Fit & place : places)
  {
    Pose upright{ place.pose.center };
    upright.scales.fill(place.pose.GetScale());
    for (std::size_t facing = 0; facing < Facings; ++facing)
    {
      starts.emplace_back(Fit{ upright }).pose.Rotate(SpreadRotation(facing, Facings));
    }
    for (const double nod : { -0.4, 0.0, 0.4 })
    {
      starts.emplace_back(Fit{ upright }).pose.Rotate({ nod, 0.0, 0.0 });
    }
  }
  return starts;
}
} // namespace

Fit
FindPose(const EdgeImage & image, const ScaleRange & range, const Context & context)
{
  const auto settle = [&](std::vector<Fit> starts, const Effort & effort, double begin, double end) {
    return Settle(std::move(starts), image, range, effort, context.Stage(begin, end));
  };
  const auto places = settle(Scatter(image.brightness, range), { 48, { 26, 26, 26, 20, 14 } }, 0.0, 0.4);
  const auto facings = settle(FaceEveryWay(KeepDistinct(places, 4, false)), { 80, { 26, 20, 20, 14, 14 } }, 0.4, 0.75);
  const auto fits = settle(KeepDistinct(facings, 16, true), { 400, { 20, 16, 16, 14, 12, 12, 10, 10 } }, 0.75, 1.0);
  return fits.front();
}

Fit
RefinePose(const Pose & pose, const EdgeImage & image, const ScaleRange & range, const Context & context)
{
  std::vector<Fit> starts;
  for (const double factor : { 0.92, 1.0, 1.06 })
  {
    for (double & scale : starts.emplace_back(Fit{ pose }).pose.scales)
    {
      scale *= factor;
    }
  }
  return Settle(starts, image, range, { 750, { 16, 14, 12, 12, 10, 10, 10, 10 } }, context).front();
}
} // namespace itk::detail::brain
