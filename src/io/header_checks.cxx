// SPDX-License-Identifier: Apache-2.0
#include "io/header_checks.h"

#include <cmath>
#include <iomanip>

namespace topoflow::detail::io
{
namespace
{

void
ReplaceSpacing(Geometry & geometry, const std::vector<double> & spacing)
{
  const bool isForEveryAxis = spacing.size() == geometry.storedDimension;
  if (spacing.size() != 1 && spacing.size() != geometry.GetDimension() && !isForEveryAxis)
  {
    throw BadInput(Text("--spacing has ", spacing.size(), " values, and the image is ", geometry.GetDimension(), "D"));
  }
  for (unsigned axis = 0; axis < (isForEveryAxis ? geometry.storedDimension : geometry.GetDimension()); ++axis)
  {
    geometry.spacing[isForEveryAxis ? axis : geometry.GetStoredAxis(axis)] = spacing[axis % spacing.size()];
  }
  geometry.hasPosition = false; // so that a mask of the same size is still laid voxel on voxel
  geometry.nifti.reset();
}

/** A step of 1 beside steps in micrometres would distort the image, so an unknown one copies the first that is known.
 */
void
FillUnknownSpacing(ImageHeader & header, Content content)
{
  Geometry &     geometry = header.geometry;
  const unsigned known =
    std::find(header.hasSpacing.begin(), header.hasSpacing.end(), true) - header.hasSpacing.begin();
  std::string unknown;
  for (unsigned axis = 0; known < geometry.storedDimension && axis < geometry.storedDimension; ++axis)
  {
    geometry.spacing[axis] = geometry.spacing[header.hasSpacing[axis] ? axis : known];
    const bool mayBeTime = axis == 2 && content == Content::TimeSeries && header.volumes == 1;
    unknown += header.hasSpacing[axis] || geometry.size[axis] == 1 || mayBeTime
                 ? ""
                 : Text(unknown.empty() ? "" : " and ", "xyz"[axis]);
  }
  if (!unknown.empty() && content != Content::Labels && (geometry.spacing[known] != 1 || !geometry.unit.empty()))
  {
    const std::string unit = geometry.unit.empty() ? "" : ' ' + geometry.unit;
    header.warnings.push_back(
      Text("it gives no spacing along ", unknown, ", which was taken to be that along ", "xyz"[known]) +
      Text(", ", geometry.spacing[known], unit, "; --spacing X Y Z gives the true ones") +
      (unit.empty() ? "" : ", in" + unit));
  }
}

} // namespace

void
ApplyLengths(const Request & request, ImageHeader & header)
{
  Geometry & geometry = header.geometry;
  const bool followsImage = request.isCompanion && request.content == Content::Labels;
  if (const std::string unit = NameUnit(request.unit); !unit.empty() && !followsImage)
  {
    if (!IsLength(unit))
    {
      throw BadInput("--unit must be nm, um, mm, cm, m, pm, angstrom or in, not " + Quoted(request.unit));
    }
    geometry.nifti = IsLength(geometry.unit) ? geometry.nifti : std::nullopt;
    geometry = ConvertUnit(geometry, unit);
    geometry.unit = unit;
  }
  if (request.spacing.empty() || followsImage)
  {
    FillUnknownSpacing(header, request.content);
  }
  else
  {
    ReplaceSpacing(geometry, request.spacing);
  }
  geometry = ConvertUnit(geometry, request.content == Content::Head ? "mm" : "");
}

void
CheckSize(const ImageHeader & header, std::size_t mostVoxels)
{
  const Geometry & geometry = header.geometry;
  double           voxels = 1;
  for (const std::size_t length : geometry.size)
  {
    voxels *= static_cast<double>(length);
  }
  if (voxels == 0 || header.channels == 0 || header.volumes == 0)
  {
    throw BadInput("its header gives it no voxels");
  }
  if (voxels > static_cast<double>(mostVoxels))
  {
    throw BadInput(Text("its header claims ",
                        geometry.DescribeSize(),
                        " voxels, which need ",
                        std::fixed,
                        std::setprecision(1),
                        voxels * sizeof(float) / 1e9,
                        " GB of memory; the size limit is ",
                        mostVoxels,
                        " voxels"));
  }
  constexpr double mostSamples = 1e17; // whose bytes can be counted in 64 bits
  RequireSound(voxels * header.channels * static_cast<double>(header.volumes) < mostSamples);
}

void
CheckPlacement(const Geometry & geometry)
{
  for (const double spacing : geometry.spacing)
  {
    if (!std::isfinite(spacing) || spacing <= 0)
    {
      throw BadInput(Text("the spacing must be positive and finite, not ", spacing, "; --spacing replaces it"));
    }
  }
  constexpr double flat = 0.1;
  if (!std::isfinite(Dot(geometry.origin, geometry.origin) + geometry.GetDeterminant()) ||
      std::abs(geometry.GetDeterminant()) < flat)
  {
    throw BadInput("its orientation matrix is singular, or its position is not finite");
  }
}

} // namespace topoflow::detail::io
