// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_cost_bracket_h
#define topoflow_streaming_cost_bracket_h

#include "segmentation/chan_vese.h"

namespace topoflow::detail::streaming
{
/** The Chan-Vese models whose means lie near those of one model, and bounds on the costs that any of them gives. */
class CostBracket
{
public:
  /** Each mean may move `slack` either way, and on by `lead`, which has a signed value per channel. */
  CostBracket(const ChanVeseModel & model, const ChanVeseSettings & settings, const PhaseMeans & lead, double slack);

  [[nodiscard]] bool
  Contains(const ChanVeseModel & model) const;

  /** The highest costs, or the lowest. They allow for the model's rounding. */
  void
  ComputeCosts(const Channels & tile, bool lowest, float * costs, const Context & context) const;

private:
  struct Interval
  {
    double low;
    double high;
  };

  struct PhaseRange
  {
    double                weight;
    std::vector<Interval> means;
  };

  PhaseRange m_Foreground;
  PhaseRange m_Background;
  Interval   m_Scale{};
};
} // namespace topoflow::detail::streaming

#endif
