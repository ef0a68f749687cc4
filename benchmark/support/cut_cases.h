// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_benchmark_support_cut_cases_h
#define topoflow_benchmark_support_cut_cases_h

#include "maxflow/grid_energy.h"
#include "support/volume.h"

#include <cmath>
#include <random>

namespace topoflow::benchmark
{
/** Every case has intensities whose two phases lie at these values, which are those of the Colin27 head. */
constexpr float Bright = 95.0F;
constexpr float Dark = 12.0F;

struct CutCase
{
  std::string  name;
  std::string  path;
  unsigned int neighborhood;
  /** The boundary weight at unit spacing. 1500 gives six neighbours an edge weight of 1000. */
  double weight;
  float  noise = 0.0F;
  bool   seedsOnly = false;
  /** Copies of the image along each axis. */
  std::array<std::size_t, 3> copies{ 1, 1, 1 };
};

struct CutProblem
{
  detail::Grid                    grid;
  std::vector<detail::GridEdge>   edges;
  std::vector<float>              cost;
  std::vector<float>              factors;
  std::vector<detail::Constraint> seeds;

  detail::GridEnergy
  GetEnergy() const
  {
    return {
      grid, edges, cost.data(), factors.empty() ? nullptr : factors.data(), seeds.empty() ? nullptr : seeds.data()
    };
  }
};

inline std::vector<CutCase>
ListCutCases(const std::string & data)
{
  const std::string ixi = data + "/brain/ixi132_t1.nii.gz";
  const std::string embryo = data + "/nuclei3d/emb01_t501.nii.gz";
  const std::string photo = data + "/transport/classic512_a.nii.gz";
  return { { "colin-light", Colin27, 6, 1500 },
           { "colin-medium", Colin27, 6, 4500 },
           { "colin-heavy", Colin27, 6, 9000 },
           { "colin-noisy", Colin27, 6, 4500, 30 },
           { "ixi-6", ixi, 6, 4500 },
           { "ixi-18", ixi, 18, 4500 },
           { "ixi-26", ixi, 26, 4500 },
           { "ixi-noisy-26", ixi, 26, 4500, 30 },
           { "ixi-very-heavy", ixi, 6, 30000 },
           { "embryo-6", embryo, 6, 4500 },
           { "embryo-heavy-18", embryo, 18, 9000 },
           { "ixi-seeds-6", ixi, 6, 1, 0, true },
           { "embryo-seeds-6", embryo, 6, 1, 0, true },
           { "embryo-seeds-26", embryo, 26, 1, 0, true },
           { "photo-4", photo, 4, 4500 },
           { "photo-noisy-8", photo, 8, 9000, 30 },
           { "photo-heavy-16", photo, 16, 30000 },
           { "photo-seeds-4", photo, 4, 1, 0, true },
           { "photo-seeds-8", photo, 8, 1, 0, true },
           { "tenfold-light", Colin27, 6, 1500, 0, false, { 2, 1, 5 } },
           { "tenfold-heavy", Colin27, 6, 9000, 0, false, { 2, 1, 5 } } };
}

/** Maps the two means of an image onto Dark and Bright. */
inline void
NormalizePhases(std::vector<float> & values)
{
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  std::array<double, 2> means{ *lowest, (*lowest + *highest) / 4.0 };
  for (int iteration = 0; iteration < 20; ++iteration)
  {
    std::array<double, 2> sums{};
    std::array<double, 2> counts{};
    for (const float value : values)
    {
      const int phase = 2.0 * value > means[0] + means[1] ? 1 : 0;
      sums[phase] += value;
      ++counts[phase];
    }
    means = { sums[0] / counts[0], sums[1] / counts[1] };
  }
  for (float & value : values)
  {
    value = static_cast<float>(Dark + (value - means[0]) / (means[1] - means[0]) * (Bright - Dark));
  }
}

/** A ball of foreground seeds in the middle, background seeds on the border, and edges that are cheap across contrast.
 */
inline void
AddSeeds(const std::vector<float> & image, CutProblem & problem)
{
  const detail::Grid & grid = problem.grid;
  for (std::size_t p = 0; p < image.size(); ++p)
  {
    const detail::Point point = grid.ToPoint(p);
    double              radius = 0.0;
    double              gradient = 0.0;
    bool                onBorder = false;
    for (std::size_t axis = 0, stride = 1; axis < grid.dimension; stride *= grid.size[axis++])
    {
      radius += std::pow(static_cast<double>(point[axis]) / static_cast<double>(grid.size[axis]) - 0.5, 2);
      onBorder = onBorder || point[axis] == 0 || static_cast<std::size_t>(point[axis]) + 1 == grid.size[axis];
      gradient += onBorder ? 0.0 : std::pow((image[p + stride] - image[p - stride]) / 2.0, 2);
    }
    problem.seeds.push_back(onBorder        ? detail::Constraint::Background
                            : radius < 0.02 ? detail::Constraint::Foreground
                                            : detail::Constraint::Free);
    problem.factors.push_back(static_cast<float>(0.01 + std::exp(-gradient / 50.0)));
  }
}

inline CutProblem
MakeCutProblem(const CutCase & cutCase)
{
  Volume image = ReadVolume(cutCase.path);
  if (cutCase.path != Colin27)
  {
    NormalizePhases(image.values);
  }
  CutProblem problem;
  problem.grid.dimension = image.grid.dimension;
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    problem.grid.size[axis] = image.grid.size[axis] * cutCase.copies[axis];
  }
  problem.edges = detail::MakeCauchyCroftonEdges(problem.grid, cutCase.neighborhood, cutCase.weight);
  problem.cost.resize(problem.grid.GetNumberOfVoxels());
  if (cutCase.seedsOnly)
  {
    AddSeeds(image.values, problem);
    return problem;
  }
  std::mt19937                    random(1);
  std::normal_distribution<float> noise;
  for (float & value : image.values)
  {
    value += cutCase.noise > 0.0F ? cutCase.noise * noise(random) : 0.0F;
    value = (value - Bright) * (value - Bright) - (value - Dark) * (value - Dark);
  }
  const auto & size = image.grid.size;
  for (std::size_t p = 0; p < problem.cost.size(); p += size[0])
  {
    const detail::Point point = problem.grid.ToPoint(p);
    std::copy_n(
      &image.values[size[0] * (point[1] % size[1] + size[1] * (point[2] % size[2]))], size[0], &problem.cost[p]);
  }
  return problem;
}
} // namespace topoflow::benchmark

#endif
