// SPDX-License-Identifier: Apache-2.0
#include "quantization.h"

#include "dense_costs.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>

namespace topoflow::detail::transport
{
namespace
{
constexpr int    MassBits = 50;
constexpr int    CustomCostBits = 40;
constexpr int    EuclideanBits = 35;
constexpr double GreatestExactDouble = 0x1p53;

/** Files keep spacings in single precision, so ratios are taken as simple fractions when they are this close. */
constexpr double RatioTolerance = 3e-7;
constexpr int    GreatestDenominator = 1000;

bool
IsWhole(double value)
{
  return value == std::floor(value);
}

double
CheckedTotal(const std::vector<double> & image, const std::string & name)
{
  for (const double value : image)
  {
    if (value < 0.0 || !std::isfinite(value))
    {
      throw std::invalid_argument("the " + name + " image has a " + (value < 0.0 ? "negative" : "non-finite") +
                                  " value, which cannot be a mass");
    }
  }
  const double total = CompensatedSum(image);
  if (!std::isfinite(total))
  {
    throw std::invalid_argument("the total mass of the " + name + " image is not finite");
  }
  return total;
}

std::vector<Mass>
WholeMasses(const std::vector<double> & image, double total, const std::string & name)
{
  if (total > static_cast<double>(MaximumTotalMass) ||
      *std::max_element(image.begin(), image.end()) >= GreatestExactDouble)
  {
    throw std::invalid_argument("the " + name +
                                " image is too heavy to match exactly: whole-number masses must be below 2^53 each "
                                "and 2^60 in total, so scale the images down");
  }
  return { image.begin(), image.end() };
}

/** Scales an image to `units` in all. Each voxel's rounding is carried to the next, so the total is met. */
std::vector<Mass>
RoundedMasses(const std::vector<double> & image, double total, double units, double & error)
{
  std::vector<Mass> masses(image.size());
  double            carry = 0.0;
  for (std::size_t voxel = 0; voxel < image.size(); ++voxel)
  {
    if (image[voxel] > 0.0)
    {
      const double scaled = image[voxel] / total * units;
      const double rounded = std::max(std::round(scaled + carry), 0.0);
      masses[voxel] = static_cast<Mass>(rounded);
      carry += scaled - rounded;
      error += std::abs(scaled - rounded);
    }
  }
  const Mass missing = std::llround(units) - TotalMass(masses);
  *std::max_element(masses.begin(), masses.end()) += missing;
  error += std::abs(static_cast<double>(missing)) + 1.0; // The divisions above lose less than one unit in all.
  return masses;
}

/** The power of two that puts `value` between 2^(bits - 1) and 2^bits units. */
double
UnitFor(double value, int bits)
{
  return std::max(std::ldexp(1.0, std::ilogb(value) + 1 - bits), std::numeric_limits<double>::min());
}

/** The greatest unit, no smaller than `finest`, of which all step costs are about whole multiples. */
double
CommonUnit(const std::vector<double> & stepCosts, double finest)
{
  const double least = *std::min_element(stepCosts.begin(), stepCosts.end());
  if (finest <= 1.0 && std::all_of(stepCosts.begin(), stepCosts.end(), IsWhole))
  {
    UnitCost divisor = 0;
    for (const double cost : stepCosts)
    {
      divisor = std::gcd(divisor, static_cast<UnitCost>(cost));
    }
    return static_cast<double>(divisor);
  }
  for (int denominator = 1; denominator <= GreatestDenominator && least / denominator >= finest; ++denominator)
  {
    const double unit = least / denominator;
    if (std::all_of(stepCosts.begin(), stepCosts.end(), [unit](double cost) {
          return std::abs(std::round(cost / unit) * unit - cost) <= RatioTolerance * cost;
        }))
    {
      return unit;
    }
  }
  return std::max(finest, least * 0x1p-24);
}
} // namespace

double
CompensatedSum(const std::vector<double> & values)
{
  double total = 0.0;
  double lost = 0.0;
  for (const double value : values)
  {
    const double term = value - lost;
    const double sum = total + term;
    lost = (sum - total) - term;
    total = sum;
  }
  return total;
}

double
StepsAcross(const TransportProblem & problem, int axis)
{
  const double steps = problem.size[axis] - 1;
  return problem.metric == TransportMetric::Squared ? steps * steps : steps;
}

Quantization
QuantizeMasses(const std::vector<double> & source,
               const std::vector<double> & target,
               bool                        normalize,
               TransportProblem &          problem)
{
  const double sourceTotal = CheckedTotal(source, "source");
  const double targetTotal = CheckedTotal(target, "target");
  const double wantedTotal = normalize && sourceTotal > 0.0 && targetTotal > 0.0 ? sourceTotal : targetTotal;
  if (wantedTotal == targetTotal && std::all_of(source.begin(), source.end(), IsWhole) &&
      std::all_of(target.begin(), target.end(), IsWhole))
  {
    problem.source = WholeMasses(source, sourceTotal, "source");
    problem.target = WholeMasses(target, targetTotal, "target");
    return {};
  }
  const double unit = UnitFor(std::max(sourceTotal, wantedTotal), MassBits);
  double       error = 0.0;
  problem.source = RoundedMasses(source, sourceTotal, sourceTotal / unit, error);
  problem.target = RoundedMasses(target, targetTotal, wantedTotal / unit, error);
  return { unit, error * unit, false };
}

Quantization
QuantizeWeights(const std::array<double, 3> & stepCosts, TransportProblem & problem)
{
  std::vector<double> used;
  double              costAcross = 0.0;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (problem.size[axis] > 1)
    {
      used.push_back(stepCosts[axis]);
      costAcross += stepCosts[axis] * StepsAcross(problem, axis);
    }
  }
  if (used.empty())
  {
    return {};
  }
  // The solvers' limit counts one more step on each axis, which is up to four times the cost, or twice a distance.
  Quantization result;
  if (problem.metric == TransportMetric::Euclidean)
  {
    result.unit = result.error = UnitFor(costAcross, EuclideanBits);
  }
  else
  {
    result.unit = CommonUnit(used, costAcross * 16 / static_cast<double>(MaximumUnitCost));
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    if (problem.size[axis] > 1)
    {
      const double weight = std::max(std::round(stepCosts[axis] / result.unit), 1.0);
      problem.weights[axis] = static_cast<UnitCost>(weight);
      result.error += std::abs(weight * result.unit - stepCosts[axis]) * StepsAcross(problem, axis);
    }
  }
  result.isWhole = result.error == 0.0 && IsWhole(result.unit) && costAcross < GreatestExactDouble;
  return result;
}

Quantization
QuantizeCustomCost(const std::function<double(Site, Site)> & cost,
                   TransportProblem &                        problem,
                   double &                                  greatestCost,
                   const Context &                           context)
{
  ValidateDenseSize(problem);
  Quantization            result;
  const std::vector<Site> targets = VoxelsWithMass(problem.target);
  greatestCost = 0.0;
  for (const Site source : VoxelsWithMass(problem.source))
  {
    for (const Site target : targets)
    {
      const double value = cost(source, target);
      if (value < 0.0 || !std::isfinite(value))
      {
        throw std::invalid_argument("the cost function gave a negative or non-finite cost");
      }
      greatestCost = std::max(greatestCost, value);
      result.isWhole = result.isWhole && IsWhole(value);
    }
    context.Poll();
  }
  if (!result.isWhole || greatestCost > std::ldexp(1.0, CustomCostBits))
  {
    const double unit = UnitFor(greatestCost, CustomCostBits);
    result = { unit, unit / 2, false };
  }
  problem.customCost = [cost, unit = result.unit](Site from, Site to) { return std::llround(cost(from, to) / unit); };
  return result;
}
} // namespace topoflow::detail::transport
