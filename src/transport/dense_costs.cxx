// SPDX-License-Identifier: Apache-2.0
#include "dense_costs.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace topoflow::detail::transport
{
std::vector<Site>
VoxelsWithMass(const std::vector<Mass> & image)
{
  std::vector<Site> voxels;
  for (Site voxel = 0; voxel < static_cast<Site>(image.size()); ++voxel)
  {
    if (image[voxel] > 0)
    {
      voxels.push_back(voxel);
    }
  }
  return voxels;
}

std::vector<Mass>
MassesAt(const std::vector<Mass> & image, const std::vector<Site> & voxels)
{
  std::vector<Mass> masses(voxels.size());
  std::transform(voxels.begin(), voxels.end(), masses.begin(), [&](Site voxel) { return image[voxel]; });
  return masses;
}

DenseCosts::DenseCosts(const TransportProblem & problem, const Context & context)
  : sources(VoxelsWithMass(problem.source))
  , targets(VoxelsWithMass(problem.target))
{
  ValidateDenseSize(problem);
  m_Costs.reserve(sources.size() * targets.size());
  for (const Site source : sources)
  {
    for (const Site target : targets)
    {
      m_Costs.push_back(problem.CostBetween(source, target));
      if (m_Costs.back() < 0 || m_Costs.back() > MaximumUnitCost)
      {
        throw std::invalid_argument("a cost is negative or exceeds 2^48");
      }
    }
    context.Poll();
  }
}

void
ValidateDenseSize(const TransportProblem & problem)
{
  const auto pairs = VoxelsWithMass(problem.source).size() * std::uint64_t{ VoxelsWithMass(problem.target).size() };
  if (pairs > MaximumDensePairs)
  {
    throw std::invalid_argument("a custom cost, or any but L1 with cycle cancelling, needs an arc for each pair of "
                                "voxels with mass: these images have " +
                                std::to_string(pairs) + " pairs, and the limit is " +
                                std::to_string(MaximumDensePairs));
  }
}

std::vector<Shipment>
GreedyPlan(std::vector<Mass> source, std::vector<Mass> target)
{
  std::vector<Shipment> plan;
  std::size_t           from = 0;
  std::size_t           to = 0;
  while (from < source.size() && to < target.size())
  {
    const Mass mass = std::min(source[from], target[to]);
    if (mass > 0)
    {
      plan.push_back({ static_cast<Site>(from), static_cast<Site>(to), mass });
    }
    source[from] -= mass;
    target[to] -= mass;
    ++(source[from] == 0 ? from : to);
  }
  return plan;
}
} // namespace topoflow::detail::transport
