// SPDX-License-Identifier: Apache-2.0
//
// Problem: repair all labels of one image, without one spoiling another.
//
// Method: the labels take turns, each as a Shape in its own box, which is laid out in the standard orientation so that
// the result does not depend on how the image is stored. Labels that lie apart take theirs at once. A label may take
// voxels from those whose turn is still to come, and never from those that are finished. If a label's request cannot
// be met, all start again with that label first; if taking did harm, they start again without it.
#ifndef topoflow_repair_label_repair_h
#define topoflow_repair_label_repair_h

#include "topoflow/repair.h"

#include <map>
#include <string>
#include <vector>

namespace topoflow::detail
{

using RunsByLabel = std::map<Label, std::vector<Run>>;

struct LabelJob
{
  RepairProblem problem;
  /** The connectivity under which each label is to keep its own Betti numbers, if it is. */
  std::optional<Connectivity> kept;
  /** The labels of the whole image, of which this may be a slice. */
  std::vector<Label> layers;
  /** It follows the name of a label in messages. */
  std::string place;
};

/** Repairs the grid as one, whatever the problem's slice axis. If it throws, the labels are as they were. */
RepairResult
RepairLabels(const LabelJob & job, Label * labels, const RunsByLabel & runs, const Context & context);

/** RepairTopology, or with `kept` MakeWellComposed, for labels whose runs are known. */
RepairResult
RepairRuns(const RepairProblem &       problem,
           std::optional<Connectivity> kept,
           Label *                     labels,
           const RunsByLabel &         runs,
           const Context &             context);

} // namespace topoflow::detail

#endif
