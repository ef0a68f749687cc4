// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_benchmark_support_topology_cases_h
#define topoflow_benchmark_support_topology_cases_h

#include "support/cut_cases.h"
#include "topology/label_field.h"

#include <cmath>

namespace topoflow::benchmark
{
enum class Start
{
  Ball,
  WholeImage,
  /** The labels in the file whose name has "_seeds" before its extension. */
  SeedFile,
  ForegroundSeeds
};

struct TopologyCase
{
  CutCase cut;
  Start   start = Start::Ball;
  /** Whether to take the middle slice alone. */
  bool isSlice = false;
};

struct TopologyProblem : CutProblem
{
  std::vector<detail::Label> initial;
};

inline std::vector<TopologyCase>
ListTopologyCases(const std::string & data)
{
  const std::string ixi = data + "/brain/ixi132_t1.nii.gz";
  const std::string embryo = data + "/nuclei3d/emb01_t501.nii.gz";
  const std::string photo = data + "/transport/classic512_a.nii.gz";
  return { { { "head", Colin27, 6, 1500 } },
           { { "head-shrunk", Colin27, 6, 1500 }, Start::WholeImage },
           { { "head-heavy", Colin27, 6, 9000 } },
           { { "ixi", ixi, 6, 1500 } },
           { { "ixi-noisy", ixi, 6, 1500, 30 } },
           { { "ixi-26", ixi, 26, 4500 } },
           { { "embryo", embryo, 6, 1500 }, Start::SeedFile },
           { { "slice", Colin27, 6, 1500 }, Start::Ball, true },
           { { "slice-shrunk", Colin27, 6, 1500 }, Start::WholeImage, true },
           { { "photo", photo, 4, 4500 } },
           { { "photo-noisy-8", photo, 8, 3000, 30 } },
           { { "photo-seeds", photo, 4, 1, 0, true }, Start::ForegroundSeeds },
           { { "photo-heavy-16", photo, 16, 30000 } } };
}

/** A ball in the middle, which has a radius of 35 voxels on the Colin27 head. */
inline std::vector<detail::Label>
MakeBall(const detail::Grid & grid)
{
  const double radius =
    35.0 / 181.0 * static_cast<double>(*std::min_element(&grid.size[0], &grid.size[0] + grid.dimension));
  std::vector<detail::Label> ball(grid.GetNumberOfVoxels());
  for (std::size_t voxel = 0; voxel < ball.size(); ++voxel)
  {
    const detail::Point point = grid.ToPoint(voxel);
    double              squaredDistance = 0.0;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      squaredDistance += std::pow(point[axis] - static_cast<std::ptrdiff_t>(grid.size[axis] / 2), 2);
    }
    ball[voxel] = squaredDistance <= radius * radius + 1e-6 ? 1 : 0;
  }
  return ball;
}

inline TopologyProblem
MakeTopologyProblem(const TopologyCase & topologyCase)
{
  TopologyProblem problem{ MakeCutProblem(topologyCase.cut), {} };
  if (topologyCase.isSlice)
  {
    const auto first =
      problem.cost.begin() + problem.grid.ToIndex({ 0, 0, static_cast<std::ptrdiff_t>(problem.grid.size[2] / 2) });
    problem.cost = std::vector<float>(first, first + problem.grid.ToIndex({ 0, 0, 1 }));
    problem.grid = { 2, { problem.grid.size[0], problem.grid.size[1], 1 } };
    problem.edges = detail::MakeCauchyCroftonEdges(problem.grid, 4, topologyCase.cut.weight);
  }
  switch (std::string path = topologyCase.cut.path; topologyCase.start)
  {
    case Start::Ball:
      problem.initial = MakeBall(problem.grid);
      break;
    case Start::WholeImage:
      problem.initial.assign(problem.cost.size(), 1);
      break;
    case Start::SeedFile:
      problem.initial = ReadVolume<detail::Label>(path.insert(path.rfind(".nii"), "_seeds")).values;
      break;
    case Start::ForegroundSeeds:
      for (const detail::Constraint seed : problem.seeds)
      {
        problem.initial.push_back(seed == detail::Constraint::Foreground ? 1 : 0);
      }
      break;
  }
  return problem;
}
} // namespace topoflow::benchmark

#endif
