// SPDX-License-Identifier: Apache-2.0
#include "io/nifti_placement.h"

#include "nifti1_io.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace topoflow::detail::io
{
namespace
{

constexpr Vector3 RasToLps{ -1, -1, 1 };

NiftiPlacement
GetPlacement(const nifti_1_header & header)
{
  NiftiPlacement placement{
    header.qform_code,
    header.sform_code,
    header.xyzt_units,
    { header.pixdim[0], header.pixdim[1], header.pixdim[2], header.pixdim[3] },
    { header.quatern_b, header.quatern_c, header.quatern_d, header.qoffset_x, header.qoffset_y, header.qoffset_z },
    {}
  };
  std::copy_n(header.srow_x, 4, placement.sform[0].begin());
  std::copy_n(header.srow_y, 4, placement.sform[1].begin());
  std::copy_n(header.srow_z, 4, placement.sform[2].begin());
  return placement;
}

void
SetPlacement(const NiftiPlacement & placement, nifti_1_header & header)
{
  header.qform_code = placement.qformCode;
  header.sform_code = placement.sformCode;
  header.xyzt_units = placement.units;
  std::copy_n(placement.pixdim.begin(), 4, header.pixdim);
  const auto & q = placement.quaternionAndOffset;
  std::tie(header.quatern_b, header.quatern_c, header.quatern_d) = std::tie(q[0], q[1], q[2]);
  std::tie(header.qoffset_x, header.qoffset_y, header.qoffset_z) = std::tie(q[3], q[4], q[5]);
  std::copy_n(placement.sform[0].begin(), 4, header.srow_x);
  std::copy_n(placement.sform[1].begin(), 4, header.srow_y);
  std::copy_n(placement.sform[2].begin(), 4, header.srow_z);
}

template <typename TMatrix>
void
ApplyAffine(const TMatrix & affine, Geometry & geometry)
{
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    for (unsigned i = 0; i < 3; ++i)
    {
      geometry.axes[axis][i] = RasToLps[i] * affine[i][axis];
    }
    geometry.spacing[axis] = Normalize(geometry.axes[axis]);
    geometry.origin[axis] = RasToLps[axis] * affine[axis][3];
  }
}

/** Chooses between the two matrices as ITK does, so that its files in other formats agree with ours. Returns false if
 * it takes an sform whose scale contradicts the header's spacing. */
bool
ApplyPlacement(const NiftiPlacement & placement, Geometry & geometry)
{
  constexpr double rounding = 1e-3;
  constexpr double slight = 1e-2;
  const auto &     pixdim = placement.pixdim;
  bool             useSform = placement.sformCode > 0;
  bool             agrees = true;
  if (useSform)
  {
    ApplyAffine(placement.sform, geometry);
    const bool hasQform = placement.qformCode > 0;
    for (unsigned axis = 0; axis < 3; ++axis)
    {
      // pixdim is exact, where the length of a rotated column is rounded.
      const double error = std::abs(geometry.spacing[axis] / pixdim[axis + 1] - 1);
      geometry.spacing[axis] = error < (hasQform ? slight : rounding) ? pixdim[axis + 1] : geometry.spacing[axis];
      agrees = agrees && (error < rounding || !hasQform || geometry.size[axis] == 1);
    }
    useSform = !hasQform || (placement.sformCode == NIFTI_XFORM_SCANNER_ANAT && !geometry.IsSkewed() &&
                             std::abs(geometry.GetDeterminant()) > 0.5);
  }
  if (!useSform)
  {
    if (placement.qformCode > 0)
    {
      const auto & q = placement.quaternionAndOffset;
      ApplyAffine(nifti_quatern_to_mat44(q[0], q[1], q[2], q[3], q[4], q[5], 1, 1, 1, pixdim[0]).m, geometry);
    }
    std::copy(pixdim.begin() + 1, pixdim.end(), geometry.spacing.begin());
  }
  const int    unit = XYZT_TO_SPACE(placement.units);
  const double millimeters = unit == NIFTI_UNITS_METER ? 1e3 : (unit == NIFTI_UNITS_MICRON ? 1e-3 : 1);
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    geometry.spacing[axis] *= millimeters;
    geometry.origin[axis] *= millimeters;
  }
  geometry.hasPosition = placement.qformCode > 0 || placement.sformCode > 0;
  geometry.unit = unit == NIFTI_UNITS_UNKNOWN ? "" : "mm";
  geometry.nifti = placement;
  return agrees || !useSform;
}

NiftiPlacement
MakePlacement(const Geometry & geometry)
{
  NiftiPlacement placement{ 0, NIFTI_XFORM_SCANNER_ANAT, NIFTI_UNITS_MM, {}, {}, {} };
  placement.units = geometry.unit == "um" ? NIFTI_UNITS_MICRON : NIFTI_UNITS_MM;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    for (unsigned i = 0; i < 3; ++i)
    {
      placement.sform[i][axis] = static_cast<float>(RasToLps[i] * geometry.axes[axis][i] * geometry.spacing[axis]);
    }
    placement.sform[axis][3] = static_cast<float>(RasToLps[axis] * geometry.origin[axis]);
    placement.pixdim[axis + 1] = static_cast<float>(geometry.spacing[axis]);
  }
  return placement;
}

/** Adds the rotation nearest to the sform. ITK falls back on it if the sform is skewed. */
void
AddQform(NiftiPlacement & placement)
{
  mat44 matrix{};
  for (unsigned i = 0; i < 3; ++i)
  {
    std::copy_n(placement.sform[i].begin(), 4, matrix.m[i]);
  }
  float * const q = placement.quaternionAndOffset.data();
  nifti_mat44_to_quatern(
    matrix, q, q + 1, q + 2, q + 3, q + 4, q + 5, nullptr, nullptr, nullptr, placement.pixdim.data());
  placement.qformCode = placement.sformCode;
}

/** A 2D file may lie anywhere in space, and a 2D image lies in the xy plane. A NIfTI output still gets the placement.
 */
void
Flatten(Geometry & geometry)
{
  constexpr double tolerance = 1e-4;
  if (std::abs(geometry.axes[0][2]) > tolerance || std::abs(geometry.axes[1][2]) > tolerance)
  {
    geometry.axes = Geometry().axes;
    geometry.hasPosition = false;
  }
  geometry.axes[2] = { 0, 0, 1 };
  geometry.origin[2] = 0;
  geometry.spacing[2] = 1;
}

} // namespace

void
ReadNiftiPlacement(const nifti_1_header & header, Geometry & geometry, std::vector<std::string> & warnings)
{
  NiftiPlacement placement = GetPlacement(header);
  const bool     isAnalyze = NIFTI_VERSION(header) == 0;
  if (isAnalyze)
  {
    placement = { 0, 0, NIFTI_UNITS_MM, placement.pixdim, {}, {} };
  }
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    float & spacing = placement.pixdim[axis + 1];
    spacing = isAnalyze ? std::abs(spacing) : spacing; // Analyze marks a flip with the sign
    spacing = geometry.size[axis] == 1 && !(spacing > 0) ? 1 : spacing;
  }
  if (!ApplyPlacement(placement, geometry))
  {
    warnings.emplace_back("its sform and its pixdim give different spacings; it was placed by the sform");
  }
  if (geometry.storedDimension == 2)
  {
    Flatten(geometry);
  }
}

std::vector<Geometry>
ListPlacements(const Geometry & geometry)
{
  std::vector<Geometry> all{ geometry };
  if (geometry.nifti && geometry.nifti->qformCode > 0 && geometry.nifti->sformCode > 0 && geometry.storedDimension == 3)
  {
    for (const auto code : { &NiftiPlacement::qformCode, &NiftiPlacement::sformCode })
    {
      NiftiPlacement alone = *geometry.nifti;
      alone.*code = 0;
      ApplyPlacement(alone, all.emplace_back(geometry));
    }
  }
  return all;
}

void
WriteNiftiPlacement(const Geometry & geometry, nifti_1_header & header)
{
  NiftiPlacement placement = geometry.nifti.value_or(MakePlacement(geometry));
  if (placement.qformCode <= 0 && placement.sformCode > 0 && (!geometry.nifti || geometry.IsSkewed()))
  {
    AddQform(placement);
  }
  SetPlacement(placement, header);
}

} // namespace topoflow::detail::io
