// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_problems_cut_job_h
#define topoflow_problems_cut_job_h

#include "large_buffer.h"
#include "streaming/tile.h"
#include "topoflow/problems/graph_cut.h"
#include "topology/segmenter.h"

namespace topoflow::detail
{
using streaming::Tile;

/** The memory behind the box that was read last. What the problem lacks is empty. */
struct TileBuffers
{
  std::vector<Constraint> constraints;
  /** If the topology is kept, also empty for a box without objects. */
  std::vector<Label> initialLabels;
  /** 1 outside the domain or beyond the growth radius. */
  std::vector<std::uint8_t>       outside;
  std::vector<float>              boundaryFactors;
  std::vector<std::vector<float>> planes;
  /** How many voxels are NaN only because they are outside. */
  std::size_t        numberErased = 0;
  LargeBuffer<float> costs;

  float *
  MakeCosts(const Box & box)
  {
    costs.clear(); // so that growing copies nothing
    costs.resize(box.GetNumberOfVoxels());
    return costs.data();
  }
};

/** One request to a GraphCut, and the steps that every strategy takes with a box. Making it checks the settings. */
struct CutJob
{
  const CutProblem & problem;
  VoxelSource &      source;
  LabelSink &        sink;
  TileBuffers &      buffers;
  Segmenter &        segmenter;
  CutResult &        result;

  Box                   whole = streaming::GetBox(problem.grid);
  Connectivity          connectivity = ParseConnectivity(problem.connectivity, problem.grid.dimension);
  std::vector<GridEdge> edges = MakeCauchyCroftonEdges(problem.grid, problem.neighborhood, problem.boundaryWeight);

  /** That of the last Solve(). */
  GridEnergy  solved{};
  std::size_t numberOfNaN = 0;
  /** Voxels of infinite cost that the topology has kept on the other side. */
  std::size_t numberOverruled = 0;

  /** Forgets the fit of an earlier problem. */
  void
  Start();

  /** Fills the constraints, the initial labels and what is outside the domain. Throws if they contradict each other. */
  void
  ReadMasks(const Box & box, const Context & context);

  /** Reads every input. The tile has costs if the image holds them, and otherwise no data outside the domain. */
  Tile
  Read(const Box & box, const Context & context);

  void
  ReleaseImage();

  /** Throws if there is a topology to keep and no object. */
  void
  VerifyHasLabels(bool hasLabels) const;

  /** Adds those of the tile that was read last. */
  void
  CountNaN(const Tile & tile, const Context & context);

  /** Leaves the labels in the segmenter and their energy in the result, and returns the foreground as 0 and 1.
   * `territories` may name, per voxel, the only label that can take it. */
  const std::uint8_t *
  Solve(const Tile & tile, const Context & context, const Label * territories = nullptr);

  /** The steps that only the last Solve() of a tile needs. Its buffers must not have been read over. */
  void
  Finish(const Context & context);

  [[nodiscard]] std::vector<std::string>
  ListWarnings() const;
};
} // namespace topoflow::detail

#endif
