// SPDX-License-Identifier: Apache-2.0
//
// Problem: repair all labels of one image, without one spoiling another.
//
// Method: the labels take turns, each as a Shape in its own box, which is laid out in the standard orientation so that
// the result does not depend on how the image is stored. A label may take voxels from those whose turn is still to
// come, at twice the price, and never from those that are done. If a label's request cannot be met, all start again
// with that label first.
#ifndef topoflow_repair_label_repair_h
#define topoflow_repair_label_repair_h

#include "repair/shape.h"
#include "topology/orientation.h"

#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

namespace topoflow::detail
{

using RunsByLabel = std::map<Label, std::vector<Run>>;

class LabelRepair
{
public:
  /** `kept` is the connectivity under which each label is to keep its own Betti numbers, if it is. */
  LabelRepair(const RepairProblem &       problem,
              std::optional<Connectivity> kept,
              Label *                     labels,
              const RunsByLabel &         runs);

  [[nodiscard]] std::vector<Label>
  GetLabels() const;

  /** `layers` are the labels of the whole image, of which this may be a slice. `place` ends the name of a label in
   * messages. If it throws, the labels are as they were. */
  RepairResult
  Solve(const std::vector<Label> & layers, const std::string & place, const Context & context);

private:
  [[nodiscard]] std::optional<BettiRequest>
  GetRequest(Label label) const;

  [[nodiscard]] std::vector<Label>
  ChooseOrder() const;

  [[nodiscard]] bool
  IsPartOf(Label value, Label label) const
  {
    return m_Problem.nested ? value >= label : value == label;
  }

  /** What a voxel becomes when it leaves a label. */
  [[nodiscard]] Label
  GetGround(Label label) const;

  /** Of a label in place of the one that the voxel came with. */
  [[nodiscard]] float
  GetPrice(std::size_t voxel, Label label) const;

  /** Of moving a voxel into a label or out of it. */
  [[nodiscard]] float
  GetToggleCost(std::size_t voxel, Label label) const;

  /** Where a label's voxels are, or were, in the stored image. */
  [[nodiscard]] std::vector<Run>
  ListRuns(Label label) const;

  /** Returns what RepairShape does. */
  std::vector<std::string>
  RepairLabel(Label label, const Context & context);

  /** Passes the voxels that were cut on to the cheapest neighbouring label that they leave intact. */
  void
  PassOnCutVoxels();

  [[nodiscard]] bool
  CanTake(const Point & point, Label label) const;

  void
  Set(std::size_t voxel, Label label);

  void
  PutBack();

  const RepairProblem &       m_Problem;
  std::optional<Connectivity> m_Kept;
  bool                        m_TakesOnlyBackground;
  Label *                     m_Labels;
  Orientation                 m_Orientation;
  const RunsByLabel &         m_Runs;
  std::vector<Label>          m_Layers;
  std::set<Label>             m_Done;
  /** The labels that the changed voxels came with. */
  std::unordered_map<std::size_t, Label> m_Originals;
};

/** RepairTopology, or with `kept` MakeWellComposed, for labels whose runs are known. */
RepairResult
RepairRuns(const RepairProblem &       problem,
           std::optional<Connectivity> kept,
           Label *                     labels,
           const RunsByLabel &         runs,
           const Context &             context);

/** "Label 3", or what the problem calls it. */
std::string
NameLabel(const RepairProblem & problem, Label label);

} // namespace topoflow::detail

#endif
