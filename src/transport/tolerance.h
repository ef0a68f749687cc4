// SPDX-License-Identifier: Apache-2.0
// When a solver may stop early, and how far it has come.
#ifndef topoflow_transport_tolerance_h
#define topoflow_transport_tolerance_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

#include <limits>

namespace topoflow::detail::transport
{
/** What a feasible plan costs, and by how much that exceeds the lower bound from feasible potentials.
 *
 * The gap is summed from slacks, none of them negative, so it is zero exactly when the potentials prove the plan
 * optimal. The difference of two large sums would not be. */
struct Bounds
{
  double cost = 0.0;
  double gap = 0.0;

  void
  AddFlow(Mass mass, UnitCost unitCost, UnitCost slack)
  {
    cost += static_cast<double>(mass) * static_cast<double>(unitCost);
    gap += static_cast<double>(mass) * static_cast<double>(slack);
  }
};

[[nodiscard]] Bounds
BoundsOf(const TransportProblem & problem, const TransportSolution & solution);

class Tolerance
{
public:
  /** Progress goes to `context`. */
  Tolerance(double tolerance, Context context);

  [[nodiscard]] bool
  IsZero() const
  {
    return m_Tolerance == 0.0;
  }

  /** Whether cost <= (1 + tolerance) * lower bound. Reports the way from the first gap to the tolerated one as
   * progress, on a logarithmic scale. */
  bool
  Accepts(const Bounds & bounds);

  /** For a step that reports progress of its own. That counts only without a tolerance, since then no gap is known. */
  [[nodiscard]] Context
  Stage(double begin, double end) const
  {
    return IsZero() ? m_Context.Stage(begin, end) : m_Context.Stage(0.0, 0.0);
  }

private:
  double  m_Tolerance;
  Context m_Context;
  double  m_FirstShare = 0.0;
};

/** Makes a plan for the difference of two images feasible. It trims the shipments that take or bring too much, and then
 * pairs what is left within blocks of two voxels a side, of four, and so on. The mass in `reserve`, which may be empty,
 * is taken last. */
void
CompletePlan(const TransportProblem &  grid,
             std::vector<Mass>         difference,
             const std::vector<Mass> & reserve,
             std::vector<Shipment> &   plan);
} // namespace topoflow::detail::transport

#endif
