// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_segmenter_h
#define topoflow_topology_segmenter_h

#include "maxflow/grid_cut.h"
#include "maxflow/grid_energy.h"
#include "topoflow/context.h"
#include "topology/label_field.h"
#include "topology/orientation.h"

#include <cstdint>
#include <vector>

namespace topoflow::detail
{

enum class DeformationMethod : std::uint8_t
{
  Refined,
  Paper
};

/** The labels whose topology a segmentation keeps, and how it gets from them to its result. */
struct TopologyPrior
{
  /** One per voxel, in agreement with the energy's constraints. Without them there is no prior. */
  const Label *     initialLabels = nullptr;
  TopologyRules     rules;
  DeformationMethod method = DeformationMethod::Refined;
  AxisDirections    directions = StandardDirections;
};

/** Minimises a GridEnergy, with or without a topology prior. It keeps the flow from one call to the next. */
class Segmenter
{
public:
  /** Finds the unconstrained minimum and nothing more: the energy and the lower bound are left as they were. */
  void
  Cut(const GridEnergy & energy, const Context & context);

  void
  Solve(const GridEnergy & energy, const TopologyPrior & prior, const Context & context);

  /** Lets `edit` change the labels of the last Solve(), or without any its mask, and finds their energy. */
  void
  Amend(const GridEnergy & energy, const std::function<void(Label *)> & edit, const Context & context);

  /** 1 for foreground and 0 for background. */
  [[nodiscard]] const std::vector<std::uint8_t> &
  GetMask() const
  {
    return m_Mask;
  }

  /** Empty unless the last call had a prior. */
  [[nodiscard]] const std::vector<Label> &
  GetLabels() const
  {
    return m_Labels;
  }

  [[nodiscard]] double
  GetEnergy() const
  {
    return m_Energy;
  }

  /** The energy of the unconstrained minimum. */
  [[nodiscard]] double
  GetLowerBound() const
  {
    return m_LowerBound;
  }

private:
  /** Replaces the unconstrained mask with the result, and fills the labels. */
  void
  Deform(const GridEnergy & energy, const TopologyPrior & prior, const Context & context);

  GridCut                   m_Cut;
  std::vector<std::uint8_t> m_Mask;
  std::vector<Label>        m_Labels;
  double                    m_Energy = 0.0;
  double                    m_LowerBound = 0.0;
};

} // namespace topoflow::detail

#endif
