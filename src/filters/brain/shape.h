// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_shape_h
#define topoflow_brain_shape_h

#include "volume.h"

// The built-in shape of a brain, and its place in a scan. Its own axes point left, back and up.
namespace itk::detail::brain
{
struct SurfacePoint
{
  Position position;
  /** Outward, and of unit length. */
  Position normal;

  /** The position so many millimetres outward. */
  [[nodiscard]] Position
  Along(double offset) const
  {
    return { position[0] + offset * normal[0], position[1] + offset * normal[1], position[2] + offset * normal[2] };
  }
};

/** Points of the shape's surface, in an order that spreads any number of the first ones evenly. */
const std::vector<SurfacePoint> &
GetShapeSurface();

/** Whether a position in the shape lies above the plane through the brows and the back of the head. */
inline bool
IsAboveBase(const Position & own)
{
  return own[2] > -0.35 * own[1] - 10.0;
}

/** Whether a point of the shape has only skull and scalp over it, and not the face or the neck. */
inline bool
IsOnVault(const SurfacePoint & point)
{
  return point.normal[2] > -0.2 && IsAboveBase(point.position);
}

double
GetShapeMilliliters();

/** The shape is stretched along its own axes, turned, and moved to the centre. */
struct Pose
{
  Position                center{};
  std::array<Position, 3> axes{ { { 1.0, 0.0, 0.0 }, { 0.0, 1.0, 0.0 }, { 0.0, 0.0, 1.0 } } };
  std::array<double, 3>   scales{ 1.0, 1.0, 1.0 };

  [[nodiscard]] double
  GetScale() const
  {
    return std::cbrt(scales[0] * scales[1] * scales[2]);
  }

  /** From the shape's axes to the scan's. */
  [[nodiscard]] Position
  Turn(const Position & vector) const;

  /** A point of the surface, stretched but not yet turned or moved. */
  [[nodiscard]] SurfacePoint
  Stretch(const SurfacePoint & point) const;

  [[nodiscard]] SurfacePoint
  Place(const SurfacePoint & point) const;

  /** From a position in the scan to that in the shape. */
  [[nodiscard]] Position
  Unplace(const Position & position) const;

  /** Turns the shape about an axis of its own, by the length of that axis in radians. */
  void
  Rotate(const Position & axis);
};

/** Millimetres from the surface of the posed shape, negative inside. */
Field
DrawShape(const Pose & pose, const Frame & frame, const Context & context);

/** The voxels above the base of the posed shape, and those to its sides. */
Mask
DrawVault(const Pose & pose, const Frame & frame);
} // namespace itk::detail::brain

#endif
