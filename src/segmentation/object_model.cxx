// SPDX-License-Identifier: Apache-2.0
#include "segmentation/object_model.h"

#include <functional>
#include <utility>

namespace topoflow::detail
{
namespace
{
// Smoothing, in voxels of the finest axis.
constexpr double SmoothingPerRadius = 0.04;
constexpr double SmoothingPerNoise = 4.5;
constexpr double LargestSmoothingPerRadius = 0.25;
constexpr double SmallestSmoothing = 0.5;
constexpr double SurroundPerRadius = 0.35;
/** A microscope blurs most along the axis that it samples coarsely, so smoothing grows as this power of the spacing. */
constexpr double SmoothingPowerOfSpacing = 0.7;

// Zones of an object, by reach.
constexpr double CoreReach = 0.5;
constexpr double InteriorReach = 0.65;
constexpr double RimReach = 1.15;
constexpr double RingReach = 1.12;
constexpr double OuterReach = 1.7;

// The terms of a cost, in contrasts.
constexpr double CostPerContrast = 3.0;
constexpr double LargestEvidence = 0.5;
constexpr double ValleyWeight = 1.8;
constexpr double LargestPressure = 0.5;
constexpr double OutlineInwardSlope = 0.1;
constexpr double InwardSlope = 0.45;
constexpr double OutwardSlope = 1.0;
constexpr double MarkWeight = 2.0;
constexpr double MarkRadius = 0.6;
constexpr double SeamWeight = 2.0;

// Fitting.
constexpr double SmallestRadius = 1.5;
constexpr double LargestFirstRadius = 2.0;
constexpr double FaintContrast = 0.7;
constexpr double SmallestPull = 0.25;
constexpr double PullPerNoise = 2.0;
constexpr double SmallestRingRadius = 0.9;
constexpr double PooledBackground = 0.25;
constexpr double PooledForm = 0.3;
constexpr double PooledNoise = 0.7;
constexpr double PooledRadius = 0.3;
constexpr double PooledContrast3D = 0.25;
constexpr double LargestContrastRatio = 3.0;
constexpr double BackgroundQuantile = 0.57;
constexpr double SmallestContrastPerNoise = 2.0;
constexpr double NoiseFloor = 0.01;
constexpr double LevelScale2D = 0.85;
constexpr double NoisyLevelRise3D = 0.06;
constexpr double NoiseOfNoPooling = 0.07;
constexpr double NoiseOfFullPooling = 0.15;
constexpr double SettledMovement = 0.03;

/** Brightness spans about 1, so this is far below any real contrast. */
constexpr double SmallestContrast = 1e-5;

Matrix3
Blend(const Matrix3 & first, const Matrix3 & second, double shareOfSecond)
{
  Matrix3 result;
  for (std::size_t row = 0; row < 3; ++row)
  {
    result[row] = Advance(first[row], GetStep(first[row], second[row]), shareOfSecond);
  }
  return result;
}
} // namespace

template <typename TGetter>
double
ObjectModel::GetMedian(TGetter get) const
{
  std::vector<float> values(m_Objects.size());
  std::transform(m_Objects.begin(), m_Objects.end(), values.begin(), get);
  return GetQuantile(values, 0.5);
}

ObjectModel::ObjectModel(const Grid &          grid,
                         Field                 brightness,
                         std::vector<Piece>    pieces,
                         std::vector<Sighting> sightings,
                         double                strictness,
                         const Context &       context)
  : m_Grid(grid)
  , m_Pieces(std::move(pieces))
  , m_Strictness(strictness)
  , m_Raw(std::move(brightness))
  , m_Costs(m_Raw.size())
  , m_Distances(m_Raw.size())
  , m_Owners(m_Raw.size())
{
  for (Sighting & sighting : sightings)
  {
    sighting.foreground = std::max(sighting.foreground, sighting.background + SmallestContrast);
    m_Objects.push_back({ sighting });
  }
  m_TypicalRadius = std::max(SmallestRadius, GetMedian([](const Object & object) { return object.shape.GetRadius(); }));
  m_TypicalContrast = GetMedian([](const Object & object) { return object.GetContrast(); });
  for (Object & object : m_Objects)
  {
    if (!object.isOutline)
    {
      // A rim that is both far and faint is more likely the edge of some haze.
      const bool   isFaint = object.GetContrast() < FaintContrast * m_TypicalContrast;
      const double largest = isFaint ? LargestFirstRadius * m_TypicalRadius : std::numeric_limits<double>::max();
      const double radius = std::clamp(object.shape.GetRadius(), SmallestRadius, largest);
      object.shape = Ellipsoid(grid.dimension, object.shape.GetCenter(), radius);
    }
  }
  ChooseSmoothing(context);
  AssignVoxels(context);
}

void
ObjectModel::ChooseSmoothing(const Context & context)
{
  const double noisePerContrast = GetMedian([this](const Object & object) {
    NoiseMeter meter(m_Grid, m_Raw);
    object.shape.ForEachVoxel(
      m_Grid, InteriorReach, [&](std::size_t voxel, const Point &, float) { meter.Add(voxel); });
    return meter.GetNoise() / object.GetContrast();
  });
  m_PullOfMarks = std::min(1.0, SmallestPull + PullPerNoise * noisePerContrast);
  m_Noisiness = std::clamp((noisePerContrast - NoiseOfNoPooling) / (NoiseOfFullPooling - NoiseOfNoPooling), 0.0, 1.0);
  // Large objects stand more smoothing, but a clean image needs none.
  const double wanted = SmoothingPerNoise * noisePerContrast +
                        SmoothingPerRadius * m_TypicalRadius * std::min(1.0, noisePerContrast / NoiseFloor);
  const double sigma = std::max(SmallestSmoothing, std::min(wanted, LargestSmoothingPerRadius * m_TypicalRadius));
  Grid         optical = m_Grid;
  for (double & spacing : optical.spacing)
  {
    spacing = std::pow(spacing, 1.0 - SmoothingPowerOfSpacing * m_Noisiness);
  }
  m_Brightness = Smooth(optical, m_Raw, sigma, context);
  m_Surround = Smooth(m_Grid, m_Brightness, SurroundPerRadius * m_TypicalRadius, context);
}

void
ObjectModel::AssignVoxels(const Context & context)
{
  const std::size_t depth = m_Grid.size[m_Grid.dimension - 1];
  const std::size_t layer = m_Owners.size() / depth;
  context.ParallelRanges(depth, m_Grid.dimension == 2 ? 32 : 2, [&](std::size_t begin, std::size_t end) {
    const std::size_t count = (end - begin) * layer;
    std::fill_n(&m_Owners[begin * layer], count, NoOwner);
    std::fill_n(&m_Costs[begin * layer], count, DistantCost);
    std::fill_n(&m_Distances[begin * layer], count, std::numeric_limits<float>::max());
    for (std::uint32_t index = 0; index < m_Objects.size(); ++index)
    {
      Claim(index, { static_cast<std::ptrdiff_t>(begin), static_cast<std::ptrdiff_t>(end) });
    }
  });
  for (std::uint32_t index = 0; index < m_Objects.size(); ++index)
  {
    if (!m_Objects[index].isOutline)
    {
      for (const std::size_t voxel : m_Pieces[index].voxels)
      {
        m_Owners[voxel] = index;
      }
    }
  }
}

void
ObjectModel::Claim(std::uint32_t index, const Span & slab)
{
  const Object & object = m_Objects[index];
  const double   size = object.shape.GetRadius() / m_TypicalRadius;
  const auto     claim = [&](std::size_t voxel, const Point & point, float reach) {
    auto distance = static_cast<float>(size * (reach - 1.0));
    if (distance >= m_Distances[voxel])
    {
      return;
    }
    const float cost = GetCost(object, voxel, point, reach);
    // A seam matters only where this object or another would take the voxel.
    if (m_Brightness[voxel] > object.background + 0.15 * object.GetContrast())
    {
      distance += SeamWeight * GetSeamDepth(object, point, reach);
    }
    if (distance < m_Distances[voxel])
    {
      m_Distances[voxel] = distance;
      m_Owners[voxel] = index;
      m_Costs[voxel] = cost;
    }
  };
  object.shape.ForEachVoxel(m_Grid, OuterReach, claim, slab);
}

float
ObjectModel::GetSeamDepth(const Object & object, const Point & point, float reach) const
{
  constexpr int MostSamples = 12;

  const float own = m_Brightness[m_Grid.ToIndex(point)];
  float       darkest = own;
  if (reach > CoreReach)
  {
    const int samples =
      std::min(MostSamples, 1 + static_cast<int>(0.5 * (reach - CoreReach) * object.shape.GetRadius()));
    const Position toCenter = GetStep(ToPosition(m_Grid, point), object.shape.GetCenter());
    const double   share = (1.0 - CoreReach / reach) / samples;
    Position       step;
    Position       place;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      step[axis] = share * toCenter[axis] / m_Grid.spacing[axis];
      place[axis] = point[axis] + 0.5;
    }
    for (int sample = 0; sample < samples; ++sample)
    {
      place = Advance(place, step, 1.0);
      const Point nearest{ static_cast<std::ptrdiff_t>(place[0]),
                           static_cast<std::ptrdiff_t>(place[1]),
                           static_cast<std::ptrdiff_t>(place[2]) };
      darkest = std::min(darkest, m_Brightness[m_Grid.ToIndex(nearest)]);
    }
  }
  return static_cast<float>((own - darkest) / std::max(object.GetContrast(), own - object.background));
}

float
ObjectModel::GetLevelled(const Object & object, std::size_t voxel, const Point & point) const
{
  const Position offset = GetStep(object.shape.GetCenter(), ToPosition(m_Grid, point));
  return m_Brightness[voxel] - static_cast<float>(Dot(object.slope, offset));
}

float
ObjectModel::GetCost(const Object & object, std::size_t voxel, const Point & point, float reach) const
{
  const double brightness = m_Brightness[voxel];
  const double valley = std::max(0.0, m_Surround[voxel] - brightness);
  const double evidence =
    object.level -
    (GetLevelled(object, voxel, point) - object.background - ValleyWeight * valley) / object.GetContrast();
  const double shape = (reach - RimReach) * (reach > RimReach   ? OutwardSlope
                                             : object.isOutline ? OutlineInwardSlope
                                                                : InwardSlope);
  const double mark =
    object.doubt * MarkWeight * std::max(0.0, MarkRadius - reach * object.shape.GetRadius() / m_TypicalRadius);
  return static_cast<float>(CostPerContrast * (std::clamp(evidence, -LargestEvidence, LargestEvidence) + shape - mark));
}

ObjectModel::Object
ObjectModel::Fit(std::uint32_t index) const
{
  Object             object = m_Objects[index];
  ShapeMoments       moments;
  std::vector<float> interior;
  NoiseMeter         meter(m_Grid, m_Raw);
  object.shape.ForEachVoxel(m_Grid, OuterReach, [&](std::size_t voxel, const Point & point, float reach) {
    if (m_Owners[voxel] == index && m_Costs[voxel] < 0.0F)
    {
      moments.Add(point);
      if (reach < InteriorReach)
      {
        interior.push_back(GetLevelled(object, voxel, point));
        meter.Add(voxel);
      }
    }
  });
  if (!interior.empty())
  {
    object.foreground = GetQuantile(interior, 0.5);
    object.foregroundNoise = meter.GetNoise();
  }
  if (!moments.IsEmpty())
  {
    const Ellipsoid fitted = object.isOutline ? moments.FitSpread(m_Grid) : moments.FitVolume(m_Grid);
    Position        toMark = GetStep(fitted.GetCenter(), m_Pieces[index].shape.GetCenter());
    // A mark is placed less surely along a coarse axis.
    std::transform(toMark.begin(), toMark.end(), m_Grid.spacing.begin(), toMark.begin(), std::divides<>());
    object.shape = Ellipsoid(m_Grid.dimension,
                             Advance(fitted.GetCenter(), toMark, object.isOutline ? 0.0 : m_PullOfMarks),
                             std::max(SmallestRadius, fitted.GetRadius()),
                             fitted.GetForm());
  }
  MeasureSurroundings(object);
  return object;
}

void
ObjectModel::MeasureSurroundings(Object & object) const
{
  // In noise an object may be fitted too small, and its own ring would then take its rim for background.
  const double    radius = std::max(object.shape.GetRadius(), SmallestRingRadius * m_Noisiness * m_TypicalRadius);
  const Ellipsoid shape(m_Grid.dimension, object.shape.GetCenter(), radius, object.shape.GetForm());

  std::vector<Point> points;
  std::vector<float> ring;
  NoiseMeter         meter(m_Grid, m_Raw);
  shape.ForEachVoxel(m_Grid, OuterReach, [&](std::size_t voxel, const Point & point, float reach) {
    if (reach > RingReach && m_Costs[voxel] >= 0.0F)
    {
      points.push_back(point);
      ring.push_back(m_Brightness[voxel]);
      meter.Add(voxel);
    }
  });
  if (ring.size() > 3)
  {
    object.slope = ShapeMoments::FitSlope(m_Grid, points, ring);
    std::transform(points.begin(), points.end(), ring.begin(), [&](const Point & point) {
      return GetLevelled(object, m_Grid.ToIndex(point), point);
    });
    object.background = GetQuantile(ring, BackgroundQuantile);
    object.backgroundNoise = meter.GetNoise();
  }
}

void
ObjectModel::PoolEvidence()
{
  Matrix3 meanForm{};
  for (std::size_t index = 0; index < m_Objects.size(); ++index)
  {
    meanForm = Blend(meanForm, m_Objects[index].shape.GetForm(), 1.0 / static_cast<double>(index + 1));
  }
  const double typicalBackground = GetMedian([](const Object & object) { return object.background; });
  for (Object & object : m_Objects)
  {
    object.background += PooledBackground * m_Noisiness * (typicalBackground - object.background);
  }
  m_TypicalContrast = std::max(SmallestContrast, GetMedian([](const Object & object) { return object.GetContrast(); }));
  const double typicalRadius = GetMedian([](const Object & object) { return object.shape.GetRadius(); });
  const double typicalNoise = GetMedian([](const Object & object) { return object.backgroundNoise; });
  const double faintest =
    std::max(SmallestContrast, std::min(SmallestContrastPerNoise * typicalNoise, 0.5 * m_TypicalContrast));

  for (Object & object : m_Objects)
  {
    const Matrix3 form = Blend(object.shape.GetForm(), meanForm, object.isOutline ? 0.0 : PooledForm);
    // In noise, an object that outgrows the others has often leaked.
    const double excess = object.isOutline ? 1.0 : std::max(1.0, object.shape.GetRadius() / typicalRadius);
    const double radius = object.shape.GetRadius() / std::pow(excess, PooledRadius * m_Noisiness);
    object.shape = Ellipsoid(m_Grid.dimension, object.shape.GetCenter(), radius, form);
    object.foreground = std::max(object.foreground, object.background + faintest);
    object.doubt = object.isOutline ? 0.0 : std::pow(faintest / object.GetContrast(), 2);

    // The boundary lies as many of its own deviations from either phase: nearer to the quieter one.
    const double floor = NoiseFloor * object.GetContrast();
    const double outside = object.backgroundNoise + PooledNoise * (typicalNoise - object.backgroundNoise);
    const double noiseRatio = std::max(1.0, (object.foregroundNoise + floor) / (outside + floor));
    // In 2D much of what passes for noise inside a nucleus is its texture, so the ratio counts for less.
    object.level = m_Grid.dimension == 2 ? LevelScale2D / (1.0 + std::sqrt(noiseRatio) / m_Strictness)
                                         : 1.0 / (1.0 + noiseRatio / m_Strictness);
    if (m_Grid.dimension == 3)
    {
      // Dim objects stand in the same haze as bright ones, so they need a larger share of their own contrast.
      const double dimness =
        std::clamp(m_TypicalContrast / object.GetContrast(), 1.0 / LargestContrastRatio, LargestContrastRatio);
      object.level *= std::pow((1.0 + NoisyLevelRise3D) * std::pow(dimness, PooledContrast3D), m_Noisiness);
    }
  }
}

Field
ObjectModel::GetCosts(double boundaryWeight) const
{
  std::vector<float> pressures;
  for (const Object & object : m_Objects)
  {
    const double curvature = (m_Grid.dimension - 1) / object.shape.GetRadius();
    pressures.push_back(static_cast<float>(std::min(LargestPressure, boundaryWeight * curvature)));
  }
  Field costs(m_Costs.size());
  std::transform(m_Costs.begin(), m_Costs.end(), m_Owners.begin(), costs.begin(), [&](float cost, std::uint32_t owner) {
    return owner == NoOwner ? cost : cost - pressures[owner];
  });
  return costs;
}

bool
ObjectModel::Improve(const Context & context)
{
  std::vector<Object> fitted(m_Objects.size());
  context.ParallelFor(fitted.size(),
                      [&](std::size_t index) { fitted[index] = Fit(static_cast<std::uint32_t>(index)); });
  const std::vector<Object> before = std::exchange(m_Objects, std::move(fitted));
  PoolEvidence();
  AssignVoxels(context);

  return !std::equal(before.begin(), before.end(), m_Objects.begin(), [](const Object & old, const Object & now) {
    const double shift = GetSeparation(old.shape.GetCenter(), now.shape.GetCenter());
    const double growth = std::abs(now.shape.GetRadius() - old.shape.GetRadius());
    return shift + growth < SettledMovement * now.shape.GetRadius();
  });
}
} // namespace topoflow::detail
