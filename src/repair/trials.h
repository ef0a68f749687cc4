// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_repair_trials_h
#define topoflow_repair_trials_h

#include "repair/shape.h"

#include <vector>

namespace topoflow::detail
{

/** Changes to a shape that can be priced and undone. Nothing else may change the shape meanwhile. */
class Trials
{
public:
  explicit Trials(Shape & shape);

  [[nodiscard]] const BitVolume &
  GetDefects() const
  {
    return m_Defects;
  }

  /** The connected defects of each phase, largest first. */
  [[nodiscard]] std::vector<Patch>
  ListDefects(const Context & context);

  /** Toggles a voxel whether it is simple or not, and mends the defects that this frees. */
  void
  Break(Site site);

  /** Gives a phase to as much of a patch as simple flips can, and mends the defects that this frees. Then it takes
   * back what has not become necessary. */
  void
  Force(const Patch & patch, bool phase);

  /** How much nearer to the goal the shape has come since the last Keep or Undo. */
  [[nodiscard]] double
  GetGain() const
  {
    return m_Gain;
  }

  [[nodiscard]] const std::vector<Site> &
  GetToggled() const
  {
    return m_Toggled;
  }

  void
  Keep();

  void
  Undo();

private:
  void
  Toggle(Site site, Pattern object);

  void
  Enqueue(Site site);

  /** Toggles the queued defects and those that they lead to, while they are simple. */
  void
  Mend();

  Shape &           m_Shape;
  BitVolume         m_Defects;
  BitVolume         m_Queued;
  std::vector<Site> m_Queue;
  std::vector<Site> m_Toggled;
  double            m_Gain = 0.0;
};

} // namespace topoflow::detail

#endif
