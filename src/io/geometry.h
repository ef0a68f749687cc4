// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_geometry_h
#define topoflow_io_geometry_h

#include "vector3.h"

#include <array>
#include <cstddef>
#include <optional>
#include <string>

namespace topoflow::detail::io
{

using detail::Difference;
using detail::Dot;
using detail::Vector3;

/** The fields that place a NIfTI image. An output repeats them, so that every reader puts it on its input. */
struct NiftiPlacement
{
  short                               qformCode;
  short                               sformCode;
  char                                units;
  std::array<float, 4>                pixdim;
  std::array<float, 6>                quaternionAndOffset;
  std::array<std::array<float, 4>, 3> sform;
};

/** An image's grid in ITK's physical space (LPS). A 2D image has size 1 along one axis. */
struct Geometry
{
  std::array<std::size_t, 3>    size{ 1, 1, 1 };
  Vector3                       spacing{ 1, 1, 1 };
  Vector3                       origin{ 0, 0, 0 };
  std::array<Vector3, 3>        axes{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }; // one unit vector for each index
  unsigned                      storedDimension{ 3 };                              // 3 for a volume of one slice too
  bool                          hasPosition{ false }; // false if the file gives no origin or axes
  std::string                   unit;                 // of the spacing and origin, if it is known
  std::optional<NiftiPlacement> nifti;

  /** The dimension that the image is processed in: 2 if it is one voxel thick. */
  [[nodiscard]] unsigned
  GetDimension() const;

  /** Which of the three axes is number `axis` among those that the image is processed in. */
  [[nodiscard]] unsigned
  GetStoredAxis(unsigned axis) const;

  [[nodiscard]] std::size_t
  GetVoxelCount() const
  {
    return size[0] * size[1] * size[2];
  }

  [[nodiscard]] Vector3
  ToPoint(const Vector3 & index) const;

  [[nodiscard]] Vector3
  ToIndex(const Vector3 & point) const;

  /** The volume that the axes span: 1 or -1 if they are at right angles. */
  [[nodiscard]] double
  GetDeterminant() const;

  /** The largest departure of two axes from a right angle, in degrees. */
  [[nodiscard]] double
  GetSkew() const;

  /** Whether the skew is more than rounding explains. */
  [[nodiscard]] bool
  IsSkewed() const;

  /** Such as "181 x 217 x 181". */
  [[nodiscard]] std::string
  DescribeSize() const;

  /** Size, spacing and origin. */
  [[nodiscard]] std::string
  Describe() const;
};

/** Scales a vector to length 1, and returns the length that it had. */
double
Normalize(Vector3 & vector);

} // namespace topoflow::detail::io

#endif
