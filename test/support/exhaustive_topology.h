// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_exhaustive_topology_h
#define topoflow_test_exhaustive_topology_h

#include "topoflow/topology/betti_numbers.h"
#include "topology/segmenter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

namespace topoflow::test
{

/** Every labelling of a tiny grid that is one ball, to find the true constrained optimum among them. */
class ExhaustiveSearch
{
public:
  struct Score
  {
    /** The share of the images on which a method finds the optimum. */
    double optimal = 0.0;
    /** The energy over that of the optimum, summed over the images and counted from the per-voxel minimum. */
    double ratio = 0.0;
    /** The least excess over the optimum, which only a wrong energy or topology could make negative. */
    double leastExcess = std::numeric_limits<double>::infinity();
  };

  ExhaustiveSearch(const detail::Grid & grid, double boundaryWeight)
    : m_Cost(grid.GetNumberOfVoxels())
    , m_Energy{ grid, detail::MakeCauchyCroftonEdges(grid, 0, boundaryWeight), m_Cost.data() }
  {
    const detail::Context     context;
    std::vector<std::uint8_t> mask(m_Cost.size());
    for (std::uint32_t bits = 1; bits < 1U << mask.size(); ++bits)
    {
      for (std::size_t voxel = 0; voxel < mask.size(); ++voxel)
      {
        mask[voxel] = bits >> voxel & 1U;
      }
      const auto runs = detail::LabelRuns(mask.data(), grid.size).foreground;
      if (detail::ComputeBettiNumbers(runs, detail::Connectivity::Full) == detail::BettiNumbers{ 1, 0, 0 })
      {
        m_Balls.emplace_back(bits, detail::EvaluateEnergy(m_Energy, mask.data(), context));
      }
    }
  }

  /** Scores a method on standard normal costs, started from the whole grid or else from its cheapest voxel. */
  Score
  Measure(detail::DeformationMethod method, bool fromWholeGrid, int numberOfImages)
  {
    std::mt19937                    random(1);
    std::normal_distribution<float> normal;
    Score                           score;
    double                          sumOfOptima = 0.0;
    for (int image = 0; image < numberOfImages; ++image)
    {
      double floor = 0.0;
      for (float & cost : m_Cost)
      {
        cost = normal(random);
        floor += std::min(cost, 0.0F);
      }
      std::vector<detail::Label> initial(m_Cost.size(), fromWholeGrid ? 1 : 0);
      initial[std::min_element(m_Cost.begin(), m_Cost.end()) - m_Cost.begin()] = 1;
      detail::Segmenter segmenter;
      segmenter.Solve(m_Energy, { initial.data(), {}, method }, detail::Context());

      const double optimum = FindOptimum();
      score.optimal += segmenter.GetEnergy() < optimum + 1e-6 ? 1.0 / numberOfImages : 0.0;
      score.ratio += segmenter.GetEnergy() - floor;
      score.leastExcess = std::min(score.leastExcess, segmenter.GetEnergy() - optimum);
      sumOfOptima += optimum - floor;
    }
    score.ratio /= sumOfOptima;
    return score;
  }

private:
  [[nodiscard]] double
  FindOptimum() const
  {
    std::vector<double> sums(std::size_t{ 1 } << m_Cost.size());
    for (std::size_t voxel = 0; voxel < m_Cost.size(); ++voxel)
    {
      const auto half = sums.begin() + (std::ptrdiff_t{ 1 } << voxel);
      std::transform(sums.begin(), half, half, [cost = m_Cost[voxel]](double sum) { return sum + cost; });
    }
    double optimum = std::numeric_limits<double>::infinity();
    for (const auto & [bits, boundary] : m_Balls)
    {
      optimum = std::min(optimum, sums[bits] + boundary);
    }
    return optimum;
  }

  std::vector<float> m_Cost;
  detail::GridEnergy m_Energy;
  /** The voxels of each ball, and the energy of its boundary. */
  std::vector<std::pair<std::uint32_t, double>> m_Balls;
};

} // namespace topoflow::test

#endif
