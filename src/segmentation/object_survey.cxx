// SPDX-License-Identifier: Apache-2.0
#include "segmentation/object_survey.h"

#include "numerics.h"

#include <numeric>

namespace topoflow::detail
{
namespace
{
/** The distances of a profile form a geometric series. */
constexpr double FirstDistance = 0.7;
constexpr double DistanceRatio = 1.12;
/** The samples on either side of a distance that give the brightness inside and outside it. */
constexpr std::size_t EdgeSpan = 4;
/** A fall counts by its distance to this power, which favours an object's rim over its texture. */
constexpr double RimPreference = 0.3;
/** The share of the way to a neighbour that a ray may go. */
constexpr double RayReach = 0.6;
/** A piece is an outline if it shows this share of the contrast that its rays find. */
constexpr double OutlineContrast = 0.6;
constexpr double SmallestOutlineRadius = 2.5;

double
GetProfileDistance(std::size_t sample)
{
  return FirstDistance * std::pow(DistanceRatio, static_cast<double>(sample));
}

/** Directions spread evenly over the circle, or over the sphere as a Fibonacci spiral. */
std::vector<Position>
MakeRays(unsigned int dimension)
{
  const int             count = dimension == 2 ? 32 : 96;
  const double          turn = dimension == 2 ? 2.0 * Pi / count : Pi * (3.0 - std::sqrt(5.0));
  std::vector<Position> rays;
  for (int ray = 0; ray < count; ++ray)
  {
    const double z = dimension == 2 ? 0.0 : 1.0 - (2.0 * ray + 1.0) / count;
    const double radius = std::sqrt(1.0 - z * z);
    rays.push_back({ radius * std::cos(ray * turn), radius * std::sin(ray * turn), z });
  }
  return rays;
}

/** Ends each ray at the grid's border, and then where it comes too near to another piece. */
std::vector<float>
MeasureRays(const Grid & grid, const std::vector<Position> & rays, const std::vector<Piece> & pieces, std::size_t own)
{
  const Position &   center = pieces[own].shape.GetCenter();
  std::vector<float> lengths(rays.size(), std::numeric_limits<float>::max());
  for (std::size_t ray = 0; ray < rays.size(); ++ray)
  {
    for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    {
      const double wall = (rays[ray][axis] > 0.0 ? grid.size[axis] - 0.5 : -0.5) * grid.spacing[axis];
      lengths[ray] = std::min<double>(lengths[ray], std::abs((wall - center[axis]) / rays[ray][axis]));
    }
  }
  double     longest = *std::max_element(lengths.begin(), lengths.end());
  const auto meet = [&](const Piece & other) {
    const Position step = GetStep(center, other.shape.GetCenter());
    const double   squaredLength = Dot(step, step);
    if (RayReach * RayReach * squaredLength < longest * longest)
    {
      for (std::size_t ray = 0; ray < rays.size(); ++ray)
      {
        if (const double advance = Dot(step, rays[ray]); advance > 0.0)
        {
          lengths[ray] = std::min<double>(lengths[ray], RayReach * squaredLength / advance);
        }
      }
      longest = *std::max_element(lengths.begin(), lengths.end());
    }
  };
  // Pieces come in the order of the voxels, so going outward from this one meets near ones early.
  std::for_each(pieces.begin() + own + 1, pieces.end(), meet);
  std::for_each(pieces.rend() - own, pieces.rend(), meet);
  return lengths;
}

Sighting
FindRim(unsigned int dimension, const Position & center, std::vector<float> profile)
{
  const std::size_t end = std::max(profile.size() - 1, EdgeSpan + 1);
  profile.resize(end + EdgeSpan, profile.back());
  const auto getMean = [&](std::size_t first) {
    return std::accumulate(profile.data() + first, profile.data() + first + EdgeSpan, 0.0) / EdgeSpan;
  };

  Sighting best;
  double   bestScore = -std::numeric_limits<double>::infinity();
  for (std::size_t sample = EdgeSpan; sample < end; ++sample)
  {
    const double inside = getMean(sample - EdgeSpan);
    const double outside = getMean(sample + 1);
    const double score = (inside - outside) * std::pow(GetProfileDistance(sample), RimPreference);
    if (score > bestScore)
    {
      bestScore = score;
      best = { Ellipsoid(dimension, center, GetProfileDistance(sample)), inside, outside, false };
    }
  }
  return best;
}

/** The object may have moved, so its brightness is that of the outline's brighter part. */
Sighting
ReadOutline(const Grid & grid, const Piece & piece, const Field & field, float sign)
{
  std::vector<float> inside;
  inside.reserve(piece.voxels.size());
  for (const std::size_t voxel : piece.voxels)
  {
    inside.push_back(sign * field[voxel]);
  }
  std::vector<float> outside;
  piece.shape.ForEachVoxel(grid, 1.6, [&](std::size_t voxel, const Point &, float reach) {
    if (reach > 1.1F)
    {
      outside.push_back(sign * field[voxel]);
    }
  });
  const float foreground = GetQuantile(inside, 0.8);
  return { piece.shape, foreground, outside.empty() ? foreground : GetQuantile(outside, 0.35), true };
}
} // namespace

std::vector<Point>
GetNeighborSteps(const Grid & grid, Connectivity connectivity)
{
  std::vector<Point> steps;
  for (int code = 0; code < (grid.dimension == 2 ? 9 : 27); ++code)
  {
    const Point step{ code % 3 - 1, code / 3 % 3 - 1, grid.dimension == 2 ? 0 : code / 9 - 1 };
    const auto  length = std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2]);
    if (length == 1 || (length > 1 && connectivity == Connectivity::Full))
    {
      steps.push_back(step);
    }
  }
  return steps;
}

std::vector<Piece>
FindPieces(const Grid & grid, const Label * labels, Connectivity connectivity, const Context & context)
{
  const std::vector<Point> steps = GetNeighborSteps(grid, connectivity);
  std::vector<bool>        isTaken(grid.GetNumberOfVoxels());
  std::vector<Piece>       pieces;
  for (std::size_t first = 0; first < isTaken.size(); ++first)
  {
    if (labels[first] == 0 || isTaken[first])
    {
      continue;
    }
    Piece        piece{ labels[first], { first }, {}, true };
    ShapeMoments moments;
    isTaken[first] = true;
    for (std::size_t next = 0; next < piece.voxels.size(); ++next)
    {
      if (next % 65536 == 0)
      {
        context.Poll();
      }
      const Point point = grid.ToPoint(piece.voxels[next]);
      moments.Add(point);
      for (const Point & step : steps)
      {
        const std::size_t voxel = grid.ToIndex(Add(point, step));
        if (grid.Contains(Add(point, step)) && labels[voxel] == piece.label && !isTaken[voxel])
        {
          isTaken[voxel] = true;
          piece.voxels.push_back(voxel);
        }
      }
    }
    piece.shape = moments.FitSpread(grid);
    piece.holdsCenter = labels[grid.ToIndex(ToNearestPoint(grid, piece.shape.GetCenter()))] == piece.label;
    pieces.push_back(std::move(piece));
  }
  return pieces;
}

ObjectSurvey::ObjectSurvey(const Grid & grid, const std::vector<Piece> & pieces, const Context & context)
  : m_Grid(grid)
  , m_Pieces(&pieces)
  , m_Rays(MakeRays(grid.dimension))
  , m_RayLengths(pieces.size())
{
  context.ParallelFor(pieces.size(),
                      [&](std::size_t piece) { m_RayLengths[piece] = MeasureRays(grid, m_Rays, pieces, piece); });
}

std::vector<float>
ObjectSurvey::GetProfile(std::size_t piece, const Field & field, float sign) const
{
  const Position &   center = (*m_Pieces)[piece].shape.GetCenter();
  std::vector<float> profile;
  std::vector<float> samples;
  while (true)
  {
    const double distance = GetProfileDistance(profile.size());
    samples.clear();
    for (std::size_t ray = 0; ray < m_Rays.size(); ++ray)
    {
      const Point point = ToNearestPoint(m_Grid, Advance(center, m_Rays[ray], distance));
      if (distance < m_RayLengths[piece][ray] && m_Grid.Contains(point))
      {
        samples.push_back(sign * field[m_Grid.ToIndex(point)]);
      }
    }
    if (samples.size() < m_Rays.size() / 8)
    {
      return profile.empty() ? std::vector{ sign * field[(*m_Pieces)[piece].voxels.front()] } : profile;
    }
    profile.push_back(GetQuantile(samples, 0.5));
  }
}

std::vector<Sighting>
ObjectSurvey::Look(const Field & field, float sign, const Context & context) const
{
  std::vector<Sighting> sightings(m_Pieces->size());
  context.ParallelFor(sightings.size(), [&](std::size_t index) {
    const Piece & piece = (*m_Pieces)[index];
    sightings[index] = FindRim(m_Grid.dimension, piece.shape.GetCenter(), GetProfile(index, field, sign));
    if (piece.shape.GetRadius() >= SmallestOutlineRadius)
    {
      const Sighting outline = ReadOutline(m_Grid, piece, field, sign);
      if (!piece.holdsCenter || outline.GetContrast() > OutlineContrast * sightings[index].GetContrast())
      {
        sightings[index] = outline;
      }
    }
  });
  return sightings;
}
} // namespace topoflow::detail
