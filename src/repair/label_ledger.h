// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_repair_label_ledger_h
#define topoflow_repair_label_ledger_h

#include "topoflow/repair.h"
#include "topology/orientation.h"

#include <bitset>
#include <set>
#include <unordered_map>
#include <vector>

namespace topoflow::detail
{

/** An image under repair: what has changed, which labels are finished, and so what a further change would cost. */
class LabelLedger
{
public:
  /** `layers` are the labels of the whole image, in rising order. */
  LabelLedger(const RepairProblem & problem, const std::vector<Label> & layers, Label * labels, bool mayPassOnCuts);

  [[nodiscard]] const Orientation &
  GetOrientation() const
  {
    return m_Orientation;
  }

  [[nodiscard]] std::optional<BettiRequest>
  GetRequest(Label label) const;

  /** Whether a voxel belongs to a label, or to its layer. */
  [[nodiscard]] bool
  IsPartOf(std::size_t voxel, Label label) const
  {
    return m_Problem.nested ? m_Labels[voxel] >= label : m_Labels[voxel] == label;
  }

  /** What a voxel becomes when it leaves a label. */
  [[nodiscard]] Label
  GetGround(Label label) const;

  /** Of moving a voxel into a label or out of it. That of an unfinished label costs double, since it may do harm. */
  [[nodiscard]] float
  GetToggleCost(std::size_t voxel, Label label) const
  {
    // Repair spends a tenth of its time here, mostly on voxels whose label alone decides.
    const Label now = m_Labels[voxel];
    return now < m_TakingCosts.size() && now != label && !MayHaveChanged(voxel) ? m_TakingCosts[now]
                                                                                : WorkOutToggleCost(voxel, label);
  }

  /** Whether even unfinished labels must keep their voxels. */
  void
  SetSparesLabels(bool sparesLabels);

  void
  Set(std::size_t voxel, Label label);

  /** From now on the label loses no voxel. */
  void
  Finish(Label label);

  /** Where changes have prices, passes the voxels that were cut to the cheapest neighbour that they leave intact. */
  void
  PassOnCutVoxels();

  /** In the order of the voxels. */
  [[nodiscard]] std::vector<LabelChange>
  ListChanges() const;

  /** Undoes everything. */
  void
  PutBack();

private:
  [[nodiscard]] bool
  MayHaveChanged(std::size_t voxel) const
  {
    return m_MayHaveChanged[voxel % m_MayHaveChanged.size()];
  }

  [[nodiscard]] float
  WorkOutToggleCost(std::size_t voxel, Label label) const;

  /** Of taking a voxel from a label, where the change itself has that price. */
  [[nodiscard]] float
  GetTakingCost(Label owner, float price) const;

  /** Of a label in place of the one that the voxel came with. */
  [[nodiscard]] float
  GetPrice(std::size_t voxel, Label label) const;

  [[nodiscard]] bool
  CanTake(const Point & point, Label label) const;

  const RepairProblem &      m_Problem;
  const std::vector<Label> & m_Layers;
  Label *                    m_Labels;
  Orientation                m_Orientation;
  bool                       m_PassesOnCuts;
  bool                       m_SparesLabels = false;
  std::set<Label>            m_Done;
  /** For the low labels, where every change has the price 1. */
  std::vector<float> m_TakingCosts;
  /** The labels that the changed voxels came with, and a filter that saves most look-ups. */
  std::unordered_map<std::size_t, Label> m_Originals;
  std::bitset<131071>                    m_MayHaveChanged;
};

} // namespace topoflow::detail

#endif
