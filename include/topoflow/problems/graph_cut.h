// SPDX-License-Identifier: Apache-2.0
//
// Problem: the labels, in a box, of a graph cut whose inputs are read box by box.
//
// Method: the image is solved whole, in padded tiles, or in clusters of objects; see Strategy.
//
// Invariant: the labels depend neither on the box that is asked for nor on the memory limit.
#ifndef topoflow_problems_graph_cut_h
#define topoflow_problems_graph_cut_h

#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"
#include "topoflow/streaming/box.h"

#include <memory>
#include <string>

namespace topoflow::detail
{
using streaming::Box;

/** Costs that are fitted to the image. ChanVeseGraphCutFilter describes the settings. */
struct ChanVeseProblem
{
  double       foregroundWeight = 1.0;
  double       backgroundWeight = 1.0;
  Intensity    fixedForegroundMean;
  Intensity    fixedBackgroundMean;
  bool         darkForeground = false;
  bool         isLocal = false;
  unsigned int maximumNumberOfIterations = 1;
  double       tolerance = 0.0;

  std::function<void()> onStart;
  std::function<void()> onIteration;
  /** A buffer of the caller's for the costs of the whole image or, without a memory limit, of a cluster. */
  std::function<float *(const Box &)> keepCosts;
};

/** GraphCutImageFilterBase describes the settings. */
struct CutProblem
{
  Grid           grid;
  AxisDirections directions = StandardDirections;
  unsigned int   neighborhood = 0;
  unsigned int   connectivity = 0;
  bool           usesPaperMethod = false;
  /** Only with an initial mask. */
  bool   keepsTopology = false;
  bool   allowContact = false;
  bool   wellComposed = false;
  double growthRadius = 0.0;
  double memoryLimit = 0.0;
  bool   hasDomain = false;
  bool   hasBoundaryFactors = false;
  /** The memory that reading every input takes. */
  std::size_t bytesPerVoxel = 0;
  /** The part of the labels that is wanted. */
  Box request;
  /** Changes whenever a setting or a voxel does. Requests of one revision share their preparations. */
  std::uint64_t revision = 0;
  double        boundaryWeight = 0.0;
  /** Without it, the image holds the costs. */
  std::unique_ptr<ChanVeseProblem> chanVese;
};

/** The inputs of a cut. A read gives nothing for one that is absent. What it gives is the source's own memory or
 * `storage`, and is good until the next read. Only the boundary factors outlast a ReadImage() of the same box. */
class VoxelSource
{
public:
  enum class Mask : std::uint8_t
  {
    ForegroundSeeds,
    BackgroundSeeds,
    Domain
  };
  /** Writes 1 for each voxel from `begin` up to `end` that is in the mask, and 0 for the others. Thread-safe. */
  using MaskReader = std::function<void(std::size_t begin, std::size_t end, std::uint8_t * flags)>;

  virtual ~VoxelSource() = default;

  virtual MaskReader
  ReadMask(Mask mask, const Box & box) = 0;

  virtual void
  ReadInitialLabels(const Box & box, std::vector<Label> & labels) = 0;

  virtual const float *
  ReadBoundaryFactors(const Box & box, std::vector<float> & storage) = 0;

  /** The planes of Channels. `storage` gets one entry for each. */
  virtual std::vector<const float *>
  ReadImage(const Box & box, std::vector<std::vector<float>> & storage) = 0;
};

/** The output in the requested box, by index. Threads may write different voxels at once. */
class LabelSink
{
public:
  /** The bits of an output pixel. Unlike a label, they keep their meaning when other initial labels are read. */
  using Value = std::uint64_t;

  virtual ~LabelSink() = default;

  virtual void
  Allocate() = 0;

  virtual void
  Write(std::size_t first, std::size_t count, const std::uint8_t * mask) = 0;

  virtual void
  Write(std::size_t first, std::size_t count, const Label * labels) = 0;

  [[nodiscard]] virtual Value
  ToValue(Label label) const = 0;

  virtual void
  Fill(std::size_t first, std::size_t count, Value value) = 0;
};

enum class Strategy : std::uint8_t
{
  /** All at once, so the request must be for the whole image. */
  Whole,
  /** For a part of a cut that keeps no topology, or one that exceeds the memory limit. */
  Tiles,
  /** For a topology to keep within a growth radius or a domain. */
  Clusters
};

struct CutPlan
{
  Strategy strategy;
  /** What is worth having ready before the cut starts. A single voxel if it is too early to know. */
  Box firstRead;
};

TopoFlow_EXPORT CutPlan
PlanCut(const CutProblem & problem);

struct ChanVeseFit
{
  Intensity    foregroundMean;
  Intensity    backgroundMean;
  double       intensityScale = 0.0;
  unsigned int numberOfIterations = 0;
};

struct CutResult
{
  double energy = 0.0;
  double lowerBound = 0.0;
  /** Each comes once for a revision, with the request that completes its count. */
  std::vector<std::string> warnings;
  ChanVeseFit              fit;
};

/** It keeps the flow, and what the requests of a streamed cut share, from one call to the next. */
class TopoFlow_EXPORT GraphCut
{
public:
  GraphCut();
  ~GraphCut();

  /** Throws std::invalid_argument for bad input, and for what cannot be solved exactly within the memory limit. */
  void
  Solve(const CutProblem & problem, VoxelSource & source, LabelSink & sink, const Context & context);

  /** During `onIteration`, that of the iteration. */
  [[nodiscard]] const CutResult &
  GetResult() const
  {
    return m_Result;
  }

private:
  struct State;
  std::unique_ptr<State> m_State;
  CutResult              m_Result;
};
} // namespace topoflow::detail

#endif
