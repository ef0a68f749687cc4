// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_edges_h
#define topoflow_brain_edges_h

#include "shape.h"

namespace itk::detail::brain
{
/** An image in which to look for the edge of the brain. */
struct EdgeImage
{
  /** 1 in tissue, and 0 in bone and air. */
  Field brightness;
  /** Whether an edge on the vault counts only if something brighter lies beyond it. */
  bool needsScalp = false;
  /** From 0 to 1: how far each sample is raised to the brightest one beside it, so that a wide sulcus does not pass for
   * the edge. */
  float bridging = 0.0F;
};

/** How much each place along a normal looks like the edge of a brain.
 *
 * In every contrast that edge has a finger's depth of tissue with no dark layer on one side, and something darker close
 * by on the other: fluid, bone or air. The scalp's edge fails the first test, since the skull lies under it. */
class EdgeProfile
{
public:
  /** Between samples, in millimetres of an adult's head. */
  static constexpr double Step = 2.0;
  static constexpr int    LongestReach = 12;

  struct Edge
  {
    /** Outward from the point, in millimetres of an adult's head. */
    double offset = 0.0;
    /** From 0 to 1. */
    float strength = 0.0F;
  };

  /** The profile through a point of the shape's surface, `reach` steps each way. */
  EdgeProfile(const EdgeImage & image, const Pose & pose, const SurfacePoint & own, int reach);

  /** Whether the field of view could show an edge at the point. */
  [[nodiscard]] bool
  IsInView() const
  {
    return m_IsInView;
  }

  /** The best edge, when strength fades to nothing at `tolerance` millimetres from the expected offset. */
  [[nodiscard]] Edge
  FindEdge(double expected, double tolerance) const;

private:
  std::array<float, 2 * LongestReach + 1> m_Strengths{};
  int                                     m_Reach;
  bool                                    m_IsInView;
};
} // namespace itk::detail::brain

#endif
