// SPDX-License-Identifier: Apache-2.0
#include "topoflow/segmentation/blobs.h"

#include "segmentation/normalized_image.h"
#include "segmentation/object_survey.h"

#include <numeric>

namespace topoflow::detail
{
namespace
{
constexpr double FirstSigma = 1.0;
constexpr double SigmaRatio = 1.26;
/** An axis loses every other voxel once the smoothing spans this many. */
constexpr double ThinningSigma = 3.0;
/** A blob's response must be this many times that of the noise. */
constexpr double Significance = 10.0;
/** The radii that count, as multiples of the typical one. */
constexpr double SmallestSize = 0.55;
constexpr double LargestSize = 1.5;
/** Blobs overlap if they are nearer than this share of the sum of their radii. */
constexpr double Exclusion = 0.8;
/** A blob competes with its response times its radius to this power, so that it beats the spots inside it. */
constexpr double SizePreference = 0.1;
/** The same while the typical radius is sought, so that the members of a clump beat the clump. */
constexpr double FirstSizePreference = -0.2;
/** Brightness beyond this knee counts by its root, so that dim blobs are seen beside bright ones. */
constexpr double SmallestKnee = 0.02;
constexpr double KneePerNoise = 2.0;

struct Candidate
{
  Position center;
  double   radius;
  double   response;
};

/** The image at one scale. */
struct Level
{
  Grid  grid;
  Field field;
};

Level
Thin(Level level, double sigma)
{
  Grid  thin = level.grid;
  Point strides{ 1, 1, 1 };
  for (std::size_t axis = 0; axis < thin.dimension; ++axis)
  {
    if (sigma >= ThinningSigma * thin.spacing[axis])
    {
      strides[axis] = 2;
      thin.size[axis] = (thin.size[axis] + 1) / 2;
      thin.spacing[axis] *= 2.0;
    }
  }
  if (thin.spacing == level.grid.spacing)
  {
    return level;
  }
  Field field(thin.GetNumberOfVoxels());
  for (std::size_t voxel = 0; voxel < field.size(); ++voxel)
  {
    const Point point = thin.ToPoint(voxel);
    field[voxel] =
      level.field[level.grid.ToIndex({ point[0] * strides[0], point[1] * strides[1], point[2] * strides[2] })];
  }
  return { thin, std::move(field) };
}

/** The standard deviation that a difference of Gaussians at `sigma` makes of white noise of unit deviation. */
double
GetNoiseGain(const Grid & grid, double sigma)
{
  const auto getOverlap = [&](double first, double second) {
    double overlap = 1.0;
    for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    {
      // Along an axis that is too coarse to be smoothed, the overlap tends to 1.
      overlap *= std::min(1.0, 0.3989 * grid.spacing[axis] / std::hypot(first, second));
    }
    return overlap;
  };
  const double wider = SigmaRatio * sigma;
  return std::sqrt(getOverlap(sigma, sigma) + getOverlap(wider, wider) - 2.0 * getOverlap(sigma, wider));
}

double
MeasureNoise(const Grid & grid, const Field & field)
{
  NoiseMeter meter(grid, field);
  for (std::size_t voxel = 0; voxel < field.size(); voxel += 3)
  {
    meter.Add(voxel);
  }
  return meter.GetNoise();
}

void
Compress(Field & field, float knee)
{
  std::transform(field.begin(), field.end(), field.begin(), [knee](float value) {
    return value > 0.0F ? 2.0F * knee * (std::sqrt(1.0F + value / knee) - 1.0F) : value;
  });
}

/** Adds the maxima of `finer − coarser` that are over `floor`. */
void
AddMaxima(const Level & finer, const Level & coarser, double radius, double floor, std::vector<Candidate> & candidates)
{
  const Grid &             grid = finer.grid;
  const std::vector<Point> steps = GetNeighborSteps(grid, Connectivity::Full);
  const auto               getResponse = [&](std::size_t voxel) { return finer.field[voxel] - coarser.field[voxel]; };
  for (std::size_t voxel = 0; voxel < finer.field.size(); ++voxel)
  {
    const float response = getResponse(voxel);
    if (response <= floor)
    {
      continue;
    }
    const Point point = grid.ToPoint(voxel);
    const auto  isHigher = [&](const Point & step) {
      return grid.Contains(Add(point, step)) && getResponse(grid.ToIndex(Add(point, step))) > response;
    };
    if (std::none_of(steps.begin(), steps.end(), isHigher))
    {
      candidates.push_back({ ToPosition(grid, point), radius, response });
    }
  }
}

std::vector<Candidate>
FindCandidates(const Grid & grid, const Field & brightness, double largestRadius, const Context & context)
{
  // Far under the response of any blob in an image that spans 1, and far over rounding errors.
  constexpr double SmallestResponse = 1e-5;

  const double           noise = MeasureNoise(grid, brightness);
  const double           radiusPerSigma = std::sqrt(grid.dimension * SigmaRatio);
  std::vector<Candidate> candidates;
  Level                  level{ grid, Smooth(grid, brightness, FirstSigma, context) };
  Compress(level.field, static_cast<float>(std::max(SmallestKnee, KneePerNoise * noise)));
  for (double sigma = FirstSigma; radiusPerSigma * sigma <= largestRadius; sigma *= SigmaRatio)
  {
    Level        coarser{ level.grid,
                   Smooth(level.grid, level.field, sigma * std::sqrt(SigmaRatio * SigmaRatio - 1.0), context) };
    const double floor = std::max(SmallestResponse, Significance * noise * GetNoiseGain(grid, sigma));
    AddMaxima(level, coarser, radiusPerSigma * sigma, floor, candidates);
    level = Thin(std::move(coarser), sigma * SigmaRatio);
    context.ReportProgress(1.0 - FirstSigma / sigma);
  }
  return candidates;
}

/** Keeps each candidate, the strongest first, unless it overlaps one that was kept. */
std::vector<Candidate>
RemoveOverlaps(const Grid & grid, std::vector<Candidate> candidates, double sizePreference, const Context & context)
{
  std::stable_sort(candidates.begin(), candidates.end(), [=](const Candidate & first, const Candidate & second) {
    return first.response * std::pow(first.radius, sizePreference) >
           second.response * std::pow(second.radius, sizePreference);
  });
  std::vector<bool>      isTaken(grid.GetNumberOfVoxels());
  std::vector<Candidate> kept;
  for (const Candidate & candidate : candidates)
  {
    const Ellipsoid ball(grid.dimension, candidate.center, candidate.radius);
    bool            isFree = !isTaken[grid.ToIndex(ToNearestPoint(grid, candidate.center))];
    if (isFree)
    {
      context.Poll();
      ball.ForEachVoxel(grid, Exclusion, [&](std::size_t voxel, const Point &, float) { isFree &= !isTaken[voxel]; });
    }
    if (isFree)
    {
      ball.ForEachVoxel(grid, Exclusion, [&](std::size_t voxel, const Point &, float) { isTaken[voxel] = true; });
      kept.push_back(candidate);
    }
  }
  return kept;
}

/** The blob in the middle when they are sorted by `key` and the large and strong weigh most. There must be one. */
Candidate
GetTypical(std::vector<Candidate> blobs, double Candidate::*key)
{
  std::stable_sort(blobs.begin(), blobs.end(), [key](const Candidate & first, const Candidate & second) {
    return first.*key < second.*key;
  });
  std::vector<double> sums;
  sums.reserve(blobs.size());
  for (const Candidate & blob : blobs)
  {
    sums.push_back((sums.empty() ? 0.0 : sums.back()) + std::pow(blob.response * blob.radius, 2));
  }
  return blobs[std::lower_bound(sums.begin(), sums.end(), 0.5 * sums.back()) - sums.begin()];
}

template <typename TPredicate>
void
RemoveIf(std::vector<Candidate> & candidates, TPredicate isUnwanted)
{
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), isUnwanted), candidates.end());
}
} // namespace

Blobs
FindBlobs(const NormalizedImage & image, const BlobSettings & settings, const Context & context)
{
  const Grid & grid = image.GetGrid();
  const Field  brightness = image.Project(Intensity(image.GetPlanes().size(), settings.dark ? -1.0 : 1.0));
  double       radius = settings.radius / image.GetLengthUnit();
  double       longestSide = 0.0;
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
  {
    longestSide = std::max(longestSide, grid.size[axis] * grid.spacing[axis]);
  }
  const double largestRadius = radius > 0.0 ? std::min(LargestSize * radius, longestSide) : 0.35 * longestSide;

  std::vector<Candidate> blobs = FindCandidates(grid, brightness, largestRadius, context);
  if (radius == 0.0 && !blobs.empty())
  {
    radius = GetTypical(RemoveOverlaps(grid, blobs, FirstSizePreference, context), &Candidate::radius).radius;
  }
  RemoveIf(blobs, [radius](const Candidate & blob) {
    return blob.radius < SmallestSize * radius || blob.radius > LargestSize * radius;
  });
  blobs = RemoveOverlaps(grid, blobs, SizePreference, context);
  if (!blobs.empty())
  {
    const double floor = settings.threshold * GetTypical(blobs, &Candidate::response).response;
    RemoveIf(blobs, [floor](const Candidate & blob) { return blob.response < floor; });
  }

  Blobs result{ {}, radius * image.GetLengthUnit() };
  for (const Candidate & blob : blobs)
  {
    result.centers.push_back(ToNearestPoint(grid, blob.center));
  }
  std::sort(result.centers.begin(), result.centers.end(), [&](const Point & first, const Point & second) {
    return grid.ToIndex(first) < grid.ToIndex(second);
  });
  return result;
}

Seeds
FindSeeds(const Channels &       image,
          const AxisDirections & directions,
          const BlobSettings &   settings,
          const Context &        context)
{
  const NormalizedImage normalized(image, directions, context);
  const Blobs           blobs = FindBlobs(normalized, settings, context);
  Seeds                 seeds{ {}, blobs.radius };
  for (const Point & center : blobs.centers)
  {
    const std::size_t voxel = normalized.GetOrientation().ToStoredIndex(center);
    if (!std::isnan(image.planes.front()[voxel]))
    {
      seeds.voxels.push_back(voxel);
    }
  }
  context.ReportProgress(1.0);
  return seeds;
}
} // namespace topoflow::detail
