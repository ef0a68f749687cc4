// SPDX-License-Identifier: Apache-2.0
#include "topoflow/transport/problem.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <stdexcept>
#include <string>

namespace topoflow::detail::transport
{
namespace
{
void
ValidateMasses(const std::vector<Mass> & image, std::size_t voxels, const std::string & name)
{
  if (image.size() != voxels)
  {
    throw std::invalid_argument("the " + name + " does not have one mass per voxel");
  }
  Mass total = 0;
  for (const Mass mass : image)
  {
    if (mass < 0)
    {
      throw std::invalid_argument("the " + name + " has a negative mass");
    }
    if (mass > MaximumTotalMass - total)
    {
      throw std::invalid_argument("the total mass of the " + name + " exceeds 2^60");
    }
    total += mass;
  }
}

void
ValidateWeights(const TransportProblem & problem)
{
  double greatestCost = 0.0;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (problem.weights[axis] <= 0)
    {
      throw std::invalid_argument("the weight of an axis is not positive");
    }
    const double length = problem.size[axis];
    const double steps = problem.metric == TransportMetric::Squared ? length * length : length;
    greatestCost += static_cast<double>(problem.weights[axis]) * steps;
  }
  if (greatestCost > static_cast<double>(MaximumUnitCost))
  {
    throw std::invalid_argument("the cost of crossing the grid exceeds 2^48");
  }
  if (problem.metric == TransportMetric::Euclidean && greatestCost > static_cast<double>(MaximumEuclideanCost))
  {
    throw std::invalid_argument("the Euclidean cost of crossing the grid exceeds 2^37");
  }
}
} // namespace

UnitCost
TransportProblem::CostBetween(Site from, Site to) const
{
  return customCost ? customCost(from, to) : CostBetween(CoordinatesOf(from), CoordinatesOf(to));
}

UnitCost
TransportProblem::CostBetween(const Coordinates & start, const Coordinates & end) const
{
  if (metric == TransportMetric::Euclidean)
  {
    double squares = 0.0;
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto length = static_cast<double>(weights[axis] * (start[axis] - end[axis]));
      squares += length * length;
    }
    const double distance = std::sqrt(squares);
    const auto   whole = static_cast<UnitCost>(distance);
    return static_cast<double>(whole) < distance ? whole + 1 : whole;
  }
  UnitCost cost = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    const UnitCost steps = std::abs(start[axis] - end[axis]);
    cost += weights[axis] * (metric == TransportMetric::L1 ? steps : steps * steps);
  }
  return cost;
}

void
ValidateTransportSize(const std::array<double, 3> & size)
{
  if (*std::min_element(size.begin(), size.end()) < 1)
  {
    throw std::invalid_argument("the grid is empty");
  }
  if (size[0] * size[1] * size[2] > MaximumTransportVoxels)
  {
    throw std::invalid_argument(
      "the box round both images has " +
      std::to_string(static_cast<std::uint64_t>(std::min(size[0] * size[1] * size[2], 1e19))) +
      " voxels, and the limit for matching is " + std::to_string(MaximumTransportVoxels));
  }
}

void
ValidateTransportProblem(const TransportProblem & problem)
{
  ValidateTransportSize({ 1.0 * problem.size[0], 1.0 * problem.size[1], 1.0 * problem.size[2] });
  ValidateMasses(problem.source, problem.NumberOfVoxels(), "source");
  ValidateMasses(problem.target, problem.NumberOfVoxels(), "target");
  ValidateWeights(problem);
}

Mass
TotalMass(const std::vector<Mass> & image)
{
  return std::accumulate(image.begin(), image.end(), Mass{ 0 });
}

void
SortAndMergePlan(std::vector<Shipment> & plan, Site voxels)
{
  std::vector<std::size_t> end(static_cast<std::size_t>(voxels) + 1);
  for (const Shipment & shipment : plan)
  {
    ++end[shipment.source + 1];
  }
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<Shipment> bySource(plan.size());
  for (const Shipment & shipment : plan)
  {
    bySource[end[shipment.source]++] = shipment;
  }

  plan.clear();
  auto next = bySource.begin();
  for (Site source = 0; source < voxels; ++source)
  {
    const auto last = bySource.begin() + end[source];
    std::sort(next, last, [](const Shipment & a, const Shipment & b) { return a.target < b.target; });
    for (; next != last; ++next)
    {
      if (!plan.empty() && plan.back().source == source && plan.back().target == next->target)
      {
        plan.back().mass += next->mass;
      }
      else
      {
        plan.push_back(*next);
      }
    }
  }
}
} // namespace topoflow::detail::transport
