// SPDX-License-Identifier: Apache-2.0
#include "pyramid.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
std::vector<Site>
HeaviestChildren(const TransportProblem & coarse, const Coordinates & fineSize, const std::vector<Mass> & fineImage)
{
  std::vector<Site> heaviest(coarse.NumberOfVoxels(), -1);
  ForEachSite(fineSize, [&](Site voxel, const Coordinates & at) {
    Site & child = heaviest[coarse.VoxelAt(ParentOf(at))];
    if (child < 0 || fineImage[voxel] > fineImage[child])
    {
      child = voxel;
    }
  });
  return heaviest;
}

TransportProblem
Halve(const TransportProblem & fine)
{
  TransportProblem coarse;
  coarse.size = ParentOf({ fine.size[0] + 1, fine.size[1] + 1, fine.size[2] + 1 });
  coarse.metric = fine.metric;
  coarse.weights = fine.weights;
  coarse.source.resize(coarse.NumberOfVoxels());
  coarse.target.resize(coarse.NumberOfVoxels());
  ForEachSite(fine.size, [&](Site voxel, const Coordinates & at) {
    const Site parent = coarse.VoxelAt(ParentOf(at));
    coarse.source[parent] += fine.source[voxel];
    coarse.target[parent] += fine.target[voxel];
  });
  if (fine.customCost)
  {
    coarse.customCost = [cost = fine.customCost,
                         sources = HeaviestChildren(coarse, fine.size, fine.source),
                         targets = HeaviestChildren(coarse, fine.size, fine.target)](Site from, Site to) {
      return cost(sources[from], targets[to]);
    };
  }
  return coarse;
}
} // namespace

std::vector<TransportProblem>
BuildPyramid(TransportProblem finest, unsigned int halvings)
{
  std::vector<TransportProblem> levels;
  levels.push_back(std::move(finest));
  while (levels.size() <= halvings && levels.back().NumberOfVoxels() > 1)
  {
    levels.push_back(Halve(levels.back()));
  }
  return levels;
}

UnitCost
LeastWeight(const Coordinates & size, const std::array<UnitCost, 3> & weights)
{
  UnitCost least = *std::max_element(weights.begin(), weights.end());
  for (int axis = 0; axis < 3; ++axis)
  {
    least = size[axis] > 1 ? std::min(least, weights[axis]) : least;
  }
  return least;
}

double
WidthOf(const TransportProblem & problem)
{
  const double longest = *std::max_element(problem.size.begin(), problem.size.end());
  return std::min(longest, std::sqrt(problem.NumberOfVoxels()));
}

Context
LevelStage(const Context & context, std::size_t level)
{
  const double end = std::pow(0.25, static_cast<double>(level));
  return context.Stage(end / 4, end);
}
} // namespace topoflow::detail::transport
