// SPDX-License-Identifier: Apache-2.0
#include "topoflow/transport/image_matching.h"

#include "quantization.h"
#include "tolerance.h"
#include "transport/solvers.h"
#include "wide_sum.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace topoflow::detail::transport
{
namespace
{
/** What rounding did to a channel. */
struct Rounding
{
  Quantization masses;
  Quantization costs;
  double       greatestCost = 0.0;
};

std::array<double, 3>
StepCosts(const MatchingRequest & request)
{
  std::array<double, 3> costs = request.spacing;
  for (double & cost : costs)
  {
    if (!(cost > 1e-100 && cost < 1e100))
    {
      throw std::invalid_argument("the spacing must be positive and finite");
    }
    cost *= request.metric == TransportMetric::Squared ? cost : 1.0;
  }
  return costs;
}

void
Validate(const MatchingRequest & request)
{
  ValidateTransportSize({ 1.0 * request.size[0], 1.0 * request.size[1], 1.0 * request.size[2] });
  if (request.source.size() != request.target.size() || request.source.empty())
  {
    throw std::invalid_argument("the source has " + std::to_string(request.source.size()) +
                                " channels and the target has " + std::to_string(request.target.size()));
  }
  if (request.tolerance < 0.0 || !std::isfinite(request.tolerance))
  {
    throw std::invalid_argument("the tolerance must be finite and not negative");
  }
}

Rounding
Quantize(const MatchingRequest & request, std::size_t index, ChannelMatching & channel, const Context & context)
{
  TransportProblem & problem = channel.problem;
  problem.size = request.size;
  problem.metric = request.metric;
  Rounding rounding;
  rounding.masses = QuantizeMasses(request.source[index], request.target[index], request.normalize, problem);
  if (request.customCost)
  {
    rounding.costs = QuantizeCustomCost(request.customCost, problem, rounding.greatestCost, context);
  }
  else
  {
    const auto stepCosts = StepCosts(request);
    rounding.costs = QuantizeWeights(stepCosts, problem);
    for (int axis = 0; axis < 3; ++axis)
    {
      rounding.greatestCost += stepCosts[axis] * StepsAcross(problem, axis);
    }
  }
  channel.massUnit = rounding.masses.unit;
  channel.costUnit = rounding.costs.unit;
  return rounding;
}

double
RealCost(const TransportProblem & problem, const std::array<double, 3> & stepCosts, const Shipment & shipment)
{
  const Coordinates from = problem.CoordinatesOf(shipment.source);
  const Coordinates to = problem.CoordinatesOf(shipment.target);
  double            cost = 0.0;
  for (int axis = 0; axis < 3; ++axis)
  {
    const double steps = std::abs(from[axis] - to[axis]);
    const double along = stepCosts[axis] * (problem.metric == TransportMetric::Squared ? steps * steps : steps);
    cost += problem.metric == TransportMetric::Euclidean ? along * along : along;
  }
  return problem.metric == TransportMetric::Euclidean ? std::sqrt(cost) : cost;
}

/** Prices the plan at the real costs. */
void
Evaluate(const MatchingRequest & request, const Rounding & rounding, ChannelMatching & channel)
{
  const TransportProblem & problem = channel.problem;
  const auto               stepCosts = StepCosts(request);
  channel.costPerVoxel.resize(problem.NumberOfVoxels());
  for (const Shipment & shipment : channel.solution.plan)
  {
    const double unitCost = request.customCost ? request.customCost(shipment.source, shipment.target)
                                               : RealCost(problem, stepCosts, shipment);
    channel.costPerVoxel[shipment.source] += unitCost * channel.massUnit * static_cast<double>(shipment.mass);
  }
  channel.cost = CompensatedSum(channel.costPerVoxel);
  if (!std::isfinite(channel.cost))
  {
    throw std::invalid_argument("the total cost is not finite: scale the images down");
  }
  channel.mass = channel.massUnit * static_cast<double>(std::min(TotalMass(problem.source), TotalMass(problem.target)));
  // A unit of mass changes the optimum by at most the greatest cost. Rounded costs misjudge both this plan and the
  // best.
  channel.costErrorBound = rounding.masses.error * rounding.greatestCost + 2 * rounding.costs.error * channel.mass;
  channel.lowerBound = channel.cost;
  if (request.tolerance > 0.0)
  {
    const Bounds bounds = BoundsOf(problem, channel.solution);
    const double gap = bounds.gap > 0.0 ? bounds.gap * (channel.cost / bounds.cost) : 0.0;
    channel.lowerBound -= gap;
    channel.costErrorBound += gap;
  }
}

void
SumChannels(ImageMatching & matching)
{
  for (const ChannelMatching & channel : matching.channels)
  {
    matching.cost += channel.cost;
    matching.mass += channel.mass;
    matching.lowerBound += channel.lowerBound;
    matching.costErrorBound += channel.costErrorBound;
    const auto & counts = channel.solution.cancellations;
    matching.cancellations.resize(counts.size());
    std::transform(
      counts.begin(), counts.end(), matching.cancellations.begin(), matching.cancellations.begin(), std::plus<>{});
  }
}

/** The potentials weighted by the masses, over all channels. */
std::string
ExactLowerBound(const ImageMatching & matching)
{
  WideSum gains;
  WideSum losses;
  for (const ChannelMatching & channel : matching.channels)
  {
    const auto add = [&](const std::vector<Mass> & image, const std::vector<UnitCost> & potential) {
      for (std::size_t voxel = 0; voxel < image.size(); ++voxel)
      {
        if (image[voxel] > 0)
        {
          (potential[voxel] > 0 ? gains : losses)
            .AddProduct(image[voxel], static_cast<UnitCost>(channel.costUnit) * std::abs(potential[voxel]));
        }
      }
    };
    add(channel.problem.source, channel.solution.sourcePotential);
    add(channel.problem.target, channel.solution.targetPotential);
  }
  gains.Subtract(losses);
  return gains.ToDecimal();
}

void
SumChannelsExactly(ImageMatching & matching, bool isOptimal)
{
  WideSum cost;
  WideSum mass;
  for (const ChannelMatching & channel : matching.channels)
  {
    const auto costUnit = static_cast<UnitCost>(channel.costUnit);
    for (const Shipment & shipment : channel.solution.plan)
    {
      cost.AddProduct(shipment.mass, costUnit * channel.problem.CostBetween(shipment.source, shipment.target));
    }
    mass.AddProduct(std::min(TotalMass(channel.problem.source), TotalMass(channel.problem.target)), 1);
  }
  matching.exactCost = cost.ToDecimal();
  matching.exactMass = mass.ToDecimal();
  matching.exactLowerBound = isOptimal ? matching.exactCost : ExactLowerBound(matching);
}
} // namespace

ImageMatching
MatchImages(MatchingRequest request, const Context & context)
{
  Validate(request);
  const std::size_t count = request.source.size();
  ImageMatching     matching;
  matching.channels.resize(count);

  // Every channel is checked before any is solved.
  std::vector<Rounding> roundings(count);
  for (std::size_t index = 0; index < count; ++index)
  {
    roundings[index] = Quantize(request, index, matching.channels[index], context);
  }
  request.source.clear();
  request.target.clear();

  const auto solve = [&](std::size_t index) {
    ChannelMatching & channel = matching.channels[index];
    const Context     stage = context.Stage(1.0 * index / count, (index + 1.0) / count);
    channel.solution = request.cancelCycles ? SolveByCycleCancelling(channel.problem, request.halvings, stage)
                                            : SolveByPrimalDual(channel.problem, stage, request.tolerance);
    Evaluate(request, roundings[index], channel);
  };
  if (request.customCost)
  {
    for (std::size_t index = 0; index < count; ++index)
    {
      solve(index);
    }
  }
  else
  {
    context.ParallelFor(count, solve);
  }
  SumChannels(matching);
  if (std::all_of(
        roundings.begin(), roundings.end(), [](const Rounding & r) { return r.masses.isWhole && r.costs.isWhole; }))
  {
    SumChannelsExactly(matching, request.tolerance == 0.0);
  }
  for (ChannelMatching & channel : matching.channels)
  {
    channel.problem.customCost = nullptr; // It refers to the caller's function.
  }
  return matching;
}
} // namespace topoflow::detail::transport
