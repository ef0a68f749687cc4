// SPDX-License-Identifier: Apache-2.0
//
// Problem: find the labelling nearest to a given one in which each label has the Betti numbers that are asked of it.
//
// The problem is NP-hard, so nearness is heuristic. The topology is not: it is counted before anything is returned.
// docs/methods/repair.md describes the method.
#ifndef topoflow_repair_h
#define topoflow_repair_h

#include "topoflow/context.h"
#include "topoflow/grid.h"
#include "topoflow/topology/betti_numbers.h"

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace topoflow::detail
{

/** Components, handles (holes in 2D) and cavities (0 in 2D). Each may be AnyNumber. */
using BettiRequest = std::array<int, 3>;

constexpr int          AnyNumber = -1;
constexpr BettiRequest BallRequest{ 1, 0, 0 };
constexpr BettiRequest AnyRequest{ AnyNumber, AnyNumber, AnyNumber };

struct BettiRequests
{
  /** For the labels that are not named. Without it nothing is promised of them, and they give and take freely. */
  std::optional<BettiRequest>          others;
  std::map<std::int64_t, BettiRequest> byLabel;
};

/** Reads words of the form [LABEL=]C,H,V, or [LABEL=]C,H in 2D, where a number may be `any`.
 * Throws std::invalid_argument. */
BettiRequests
ParseBettiRequests(const std::vector<std::string> & words, unsigned int dimension);

enum class RepairMeans : std::uint8_t
{
  CutAndFill,
  Cut,
  Fill
};

struct RepairProblem
{
  Grid           grid;
  AxisDirections directions = StandardDirections;
  BettiRequests  betti{ BallRequest, {} };
  /** Without it each label is made well-composed, and so has its Betti numbers under both connectivities. */
  std::optional<Connectivity> connectivity;
  RepairMeans                 means = RepairMeans::CutAndFill;
  /** Whether a label stands for the layer that it forms with all higher labels. */
  bool nested = false;
  /** If set, each slice across this axis is a 2D problem. A label stays out of the slices that lack it. */
  std::optional<unsigned int> sliceAxis;
  /** What it costs to give a voxel a label other than the one that it came with, in any unit. Infinity forbids it.
   * Without this every change costs 1. It is called only near the labels, from any thread. */
  std::function<float(std::size_t voxel, Label label)> changeCost;
  /** How messages name a label, if not by its number. */
  std::function<std::string(Label label)> nameLabel;
};

struct LabelChange
{
  std::size_t voxel;
  Label       before;
  Label       after;
};

struct RepairResult
{
  /** In the order of the voxels. */
  std::vector<LabelChange> changes;
  /** One for each label that was given a feature of which it had no trace. */
  std::vector<std::string> warnings;
};

/** Repairs `labels`, one per voxel and 0 for background, in place, one label after the other.
 * If the request cannot be met, it puts them back and throws std::invalid_argument, which says why. */
RepairResult
RepairTopology(const RepairProblem & problem, Label * labels, const Context & context);

/** The same, but each label keeps the Betti numbers that it has under `connectivity`, and takes voxels
 * from other labels only if there is no room otherwise. The problem's own `betti` and `connectivity` are not read. */
RepairResult
MakeWellComposed(const RepairProblem & problem, Connectivity connectivity, Label * labels, const Context & context);

/** What TopologyRepairImageFilter lets its users set. */
struct RepairSettings
{
  std::vector<std::string> betti;
  /** A number of neighbours, or 0 for well-composed. */
  unsigned int connectivity = 0;
  RepairMeans  means = RepairMeans::CutAndFill;
  bool         nested = false;
  bool         perSlice = false;
};

struct LabelReport
{
  BettiNumbers before{};
  BettiNumbers after{};
  /** Afterwards. */
  std::size_t voxels = 0;
  std::size_t added = 0;
  std::size_t removed = 0;
};

struct RepairReport : RepairResult
{
  /** Under 0, all labels together. */
  std::map<Label, LabelReport> labels;
};

/** RepairTopology as the filter runs it. With `probabilities`, one plane for each channel, it first fills `labels`. */
TopoFlow_EXPORT RepairReport
RepairImage(const RepairSettings &             settings,
            const Grid &                       grid,
            const AxisDirections &             directions,
            const std::vector<const float *> & probabilities,
            Label *                            labels,
            const Context &                    context);

} // namespace topoflow::detail

#endif
