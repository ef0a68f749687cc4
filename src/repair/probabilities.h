// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_repair_probabilities_h
#define topoflow_repair_probabilities_h

#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <string>
#include <vector>

namespace topoflow::detail
{

/** A probability map, as labels and as the price of changing them. It is a view of its planes. */
class Probabilities
{
public:
  /** Finds the scale, and whether the first of several channels is the background. Throws std::invalid_argument if
   * the values are no probabilities, and adds to `warnings` what it had to assume. */
  Probabilities(const Grid & grid, std::vector<const float *> planes, std::vector<std::string> & warnings);

  /** The likeliest, and of equals the lowest. */
  [[nodiscard]] Label
  GetLabel(std::size_t voxel) const;

  /** How much less likely `label` is than the likeliest: the volume by which the expected error grows. */
  [[nodiscard]] float
  GetChangeCost(std::size_t voxel, Label label) const
  {
    return Get(voxel, GetLabel(voxel)) - Get(voxel, label);
  }

  void
  WriteLabels(Label * labels, const Context & context) const;

private:
  [[nodiscard]] float
  Get(std::size_t voxel, Label label) const;

  [[nodiscard]] float
  Sum(std::size_t voxel) const;

  [[nodiscard]] bool
  StartsWithBackground() const;

  Grid                       m_Grid;
  std::vector<const float *> m_Planes;
  /** The value that stands for certainty. */
  float m_Scale = 1.0F;
  /** Of the first plane. If that is 1, the background has what the planes leave. */
  Label m_FirstLabel = 1;
};

} // namespace topoflow::detail

#endif
