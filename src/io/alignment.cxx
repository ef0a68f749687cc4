// SPDX-License-Identifier: Apache-2.0
#include "io/alignment.h"

#include "io/labels.h"
#include "io/nifti_placement.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace topoflow::detail::io
{
namespace
{

constexpr double Rounding = 0.01; // voxels

/** The outer corners of one grid, as indices of another. */
struct Corners
{
  Corners(const Geometry & of, const Geometry & in)
  {
    low.fill(std::numeric_limits<double>::infinity());
    high.fill(-std::numeric_limits<double>::infinity());
    for (unsigned corner = 0; corner < 8; ++corner)
    {
      Vector3 index{};
      for (unsigned axis = 0; axis < 3; ++axis)
      {
        // A single slice has no thickness that could differ.
        const double margin = of.size[axis] > 1 ? 0.5 : 0;
        index[axis] = (corner >> axis & 1U) != 0 ? static_cast<double>(of.size[axis] - 1) + margin : -margin;
      }
      const Vector3 mapped = in.ToIndex(of.ToPoint(index));
      for (unsigned axis = 0; axis < 3; ++axis)
      {
        low[axis] = std::min(low[axis], mapped[axis]);
        high[axis] = std::max(high[axis], mapped[axis]);
        displacement = std::max(displacement, std::abs(mapped[axis] - index[axis]));
      }
    }
  }

  [[nodiscard]] bool
  Overlaps(const Geometry & grid) const
  {
    return HoldsOnEachAxis(grid, [](double from, double to, double size) { return to > -0.5 && from < size - 0.5; });
  }

  /** To within a voxel. */
  [[nodiscard]] bool
  IsInside(const Geometry & grid) const
  {
    return HoldsOnEachAxis(grid, [](double from, double to, double size) { return from > -1.5 && to < size + 0.5; });
  }

  [[nodiscard]] bool
  HoldsOnEachAxis(const Geometry & grid, bool (*holds)(double, double, double)) const
  {
    const auto on = [&](unsigned axis) { return holds(low[axis], high[axis], static_cast<double>(grid.size[axis])); };
    return on(0) && on(1) && on(2);
  }

  Vector3 low{};
  Vector3 high{};
  double  displacement{ 0 }; // the most that a corner's index differs between the grids
};

/** The geometry that an array gets when it is saved without one. */
bool
IsDefault(const Geometry & geometry)
{
  const auto isAlongAxis = [&geometry](unsigned axis) { return std::abs(geometry.axes[axis][axis]) == 1; };
  return !geometry.hasPosition || (geometry.origin == Vector3{} && geometry.spacing == Vector3{ 1, 1, 1 } &&
                                   isAlongAxis(0) && isAlongAxis(1) && isAlongAxis(2));
}

bool
HaveSameSize(const Geometry & a, const Geometry & b)
{
  const auto isSame = [&](unsigned axis) { return a.size[a.GetStoredAxis(axis)] == b.size[b.GetStoredAxis(axis)]; };
  return a.GetVoxelCount() == b.GetVoxelCount() && isSame(0) && isSame(1);
}

/** A NIfTI file may have two matrices that differ, and each program that makes a mask copies one of them. */
bool
ShareAPlacement(const Geometry & own, const Geometry & grid)
{
  for (const Geometry & mine : ListPlacements(own))
  {
    for (const Geometry & theirs : ListPlacements(grid))
    {
      if (Corners(ConvertUnit(mine, theirs.unit), theirs).displacement < Rounding)
      {
        return true;
      }
    }
  }
  return false;
}

/** Whether every voxel is one of the grid's own, as when 3D Slicer has cropped a segmentation to what was painted. */
bool
IsPartOf(const Geometry & own, const Geometry & grid)
{
  const Vector3 first = grid.ToIndex(own.ToPoint({}));
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    Vector3 last{};
    last[axis] = static_cast<double>(own.size[axis] - 1);
    Vector3 span = Difference(grid.ToIndex(own.ToPoint(last)), first);
    std::transform(span.begin(), span.end(), span.begin(), [](double length) { return std::abs(length); });
    std::sort(span.begin(), span.end());
    if (std::max({ std::abs(first[axis] - std::round(first[axis])), span[1], std::abs(span[2] - last[axis]) }) >
        Rounding)
    {
      return false;
    }
  }
  const auto isWithin = [](double from, double to, double size) { return from > -0.75 && to < size - 0.25; };
  return Corners(own, grid).HoldsOnEachAxis(grid, isWithin);
}

/** Nearest neighbour. */
template <typename TValue>
Raster<TValue>
Resample(const Raster<TValue> & source, const Geometry & grid, TValue outside)
{
  const Geometry own = ConvertUnit(source.geometry, grid.unit);
  const Box      from{ {},
                  { Point::value_type(own.size[0]), Point::value_type(own.size[1]), Point::value_type(own.size[2]) } };
  const auto     map = [&](std::size_t x, std::size_t row) {
    const std::size_t z = row / grid.size[1];
    return own.ToIndex(grid.ToPoint({ 1.0 * x, 1.0 * (row % grid.size[1]), 1.0 * z }));
  };
  const Vector3  step = Difference(map(1, 0), map(0, 0));
  Raster<TValue> result{ grid, 1, {} };
  result.values.reserve(grid.GetVoxelCount());
  for (std::size_t row = 0; row < grid.size[1] * grid.size[2]; ++row)
  {
    const Vector3 start = map(0, row);
    for (std::size_t x = 0; x < grid.size[0]; ++x)
    {
      const auto round = [&](unsigned axis) {
        return Point::value_type(std::floor(start[axis] + x * step[axis] + 0.5));
      };
      const Point nearest{ round(0), round(1), round(2) };
      result.values.push_back(from.Contains(nearest) ? source.values[from.ToIndex(nearest)] : outside);
    }
  }
  return result;
}

Raster<Label>
ResampleLabels(const Raster<Label> & source, const Geometry & grid, const std::string & path, Session & session)
{
  Raster<Label>     labels = Resample<Label>(source, grid, 0);
  const std::size_t before = ListLabels(source).size();
  const std::size_t after = ListLabels(labels).size();
  if (after == 0 && before > 0)
  {
    throw BadInput(Quoted(path) + " is empty on the image's grid: its labels lie outside the image or between voxels");
  }
  if (after < before)
  {
    session.Warn(
      Text(before - after, " labels of ", Quoted(path), " lie outside the image or between voxels, and were lost"));
  }
  return labels;
}

} // namespace

bool
NeedsResampling(const ImageFile & file, const Geometry & grid, Session & session)
{
  const Geometry    own = ConvertUnit(file.GetGeometry(), grid.unit);
  const Corners     box(own, grid);
  const std::string name = Quoted(file.GetPath());
  const std::string comparison = Text(": it has ", own.Describe(), ", and the image has ", grid.Describe());
  if (HaveSameSize(own, grid))
  {
    if (!own.hasPosition || !grid.hasPosition || own.storedDimension != grid.storedDimension ||
        ShareAPlacement(own, grid))
    {
      return false;
    }
    if (IsDefault(file.GetGeometry()) && !(IsDefault(grid) && box.IsInside(grid)))
    {
      session.Warn(name + " has no geometry of its own, and is laid on the image voxel by voxel");
      return false;
    }
  }
  else if (!own.hasPosition || own.storedDimension != grid.storedDimension ||
           (IsDefault(file.GetGeometry()) && file.GetHeader().segments.empty() &&
            (IsDefault(grid) || !box.IsInside(grid))))
  {
    throw BadInput(name + " differs in size from the image, with no geometry to explain it" + comparison);
  }
  if (!box.Overlaps(grid))
  {
    throw BadInput(name + " does not overlap the image" + comparison);
  }
  if (file.GetHeader().segments.empty() || !IsPartOf(own, grid))
  {
    session.Warn(name + " is on another grid, and was resampled" + comparison);
  }
  return true;
}

Raster<Label>
ReadMaskOnGrid(const std::string & path, const std::string & segment, const Geometry & grid, Session & session)
{
  if (path.empty())
  {
    return {};
  }
  ImageFile     file = ImageFile::OpenCompanion(path, session, Content::Labels);
  const bool    needsResampling = NeedsResampling(file, grid, session);
  Raster<Label> labels = ReadLabels(file, segment, session);
  return needsResampling ? ResampleLabels(labels, grid, path, session)
                         : Raster<Label>{ grid, 1, std::move(labels.values) };
}

Raster<float>
ReadWeightsOnGrid(const std::string & path, const Geometry & grid, Session & session)
{
  if (path.empty())
  {
    return {};
  }
  ImageFile     file = ImageFile::OpenCompanion(path, session, Content::Intensities);
  const bool    needsResampling = NeedsResampling(file, grid, session);
  Raster<float> weights = ReadScalars(file);
  if (!needsResampling)
  {
    return { grid, 1, std::move(weights.values) };
  }
  constexpr float outside = std::numeric_limits<float>::lowest();
  weights = Resample(weights, grid, outside);
  if (std::find(weights.values.begin(), weights.values.end(), outside) != weights.values.end())
  {
    throw BadInput(Quoted(path) + " does not cover the whole image");
  }
  return weights;
}

} // namespace topoflow::detail::io
