// SPDX-License-Identifier: Apache-2.0
#include "maxflow/capacities.h"

#include "vector_clones.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <string>

namespace topoflow::detail
{
namespace
{
using Value = Capacities::Value;
constexpr std::size_t Grain = 1 << 16;

/** Copies the factors and returns the largest. */
double
CopyFactors(const GridEnergy & energy, const Context & context, LargeBuffer<float> & factors)
{
  factors.resize(energy.grid.GetNumberOfVoxels());
  std::vector<float> largest(factors.size() / Grain + 1);
  context.ParallelRanges(factors.size(), Grain, [&](std::size_t begin, std::size_t end) {
    float largestHere = 0.0F;
    for (std::size_t p = begin; p < end; ++p)
    {
      const float factor = energy.boundaryFactor[p];
      if (!std::isfinite(factor) || factor < 0.0F)
      {
        throw std::invalid_argument("boundary weights must be finite and not negative, but one is " +
                                    std::to_string(factor));
      }
      factors[p] = factor;
      largestHere = std::max(largestHere, factor);
    }
    largest[begin / Grain] = largestHere;
  });
  return std::max<double>(energy.largestBoundaryFactor, *std::max_element(largest.begin(), largest.end()));
}

/** Three times a power of two, which keeps ties exact between whole costs and the 2/3 of six neighbours. */
double
ChooseScale(double sumOfWeights)
{
  if (!std::isfinite(3.0 * sumOfWeights))
  {
    throw std::invalid_argument("the boundary weight is too large to compute with");
  }
  constexpr int LargestExponent = 900;
  return sumOfWeights > 0.0 ? std::ldexp(3.0, std::min(28 - std::ilogb(3.0 * sumOfWeights), LargestExponent)) : 1.0;
}

TOPOFLOW_VECTOR_CLONES void
RoundCosts(const float * costs, std::size_t count, float scale, float secondScale, float hard, Value * terminals)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    float value = costs[i] * scale * secondScale;
    value = value > -hard ? value : -hard; // NaN too
    value = value < hard ? value : hard;
    const auto  whole = static_cast<Value>(value);
    const Value sign = static_cast<Value>(costs[i] < 0.0F) - static_cast<Value>(costs[i] > 0.0F);
    terminals[i] = whole != 0 ? whole : sign;
  }
}

TOPOFLOW_VECTOR_CLONES void
ApplyConstraints(const Constraint * constraints, std::size_t count, Value hard, Value * terminals)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const Value bound = constraints[i] == Constraint::Foreground ? hard : -hard;
    terminals[i] = constraints[i] == Constraint::Free ? terminals[i] : bound;
  }
}
} // namespace

Capacities::Capacities(const GridEnergy & energy, const Context & context)
  : m_Grid(energy.grid)
  , m_Edges(energy.edges)
  , m_StatedLargestFactor(energy.largestBoundaryFactor)
{
  const double largestFactor = energy.boundaryFactor != nullptr ? CopyFactors(energy, context, m_Factors) : 1.0;
  double       sumOfWeights = 0.0;
  for (const GridEdge & edge : m_Edges)
  {
    sumOfWeights += 2.0 * edge.weight * largestFactor;
  }
  const double scale = ChooseScale(sumOfWeights);

  Value sumOfCapacities = 0;
  for (std::size_t kind = 0; kind < m_Edges.size(); ++kind)
  {
    m_HalfWeights.at(kind) = 0.5 * m_Edges[kind].weight * scale;
    m_Uniform[kind] = Round(m_HalfWeights[kind] * 2.0 * largestFactor);
    sumOfCapacities += 2 * m_Uniform[kind];
  }
  constexpr Value FloatStep = 64; // Between neighbouring floats below 2^30.
  m_Hard = static_cast<float>(sumOfCapacities + FloatStep);

  constexpr int FloatExponent = 120;
  const double  costScale = std::clamp(scale * m_Grid.GetVoxelVolume(), 0x1p-240, 0x1p240);
  const int     exponent = std::clamp(std::ilogb(costScale) / 2, -FloatExponent, FloatExponent);
  m_CostScale = { static_cast<float>(-std::ldexp(costScale, -exponent)), std::ldexp(1.0F, exponent) };
}

bool
Capacities::HasEdgesOf(const GridEnergy & energy, const Context & context) const
{
  const auto isSameEdge = [](const GridEdge & a, const GridEdge & b) {
    return a.step == b.step && a.weight == b.weight;
  };
  if (energy.grid.size != m_Grid.size || energy.grid.spacing != m_Grid.spacing ||
      (energy.boundaryFactor == nullptr) != m_Factors.empty() ||
      energy.largestBoundaryFactor != m_StatedLargestFactor ||
      !std::equal(m_Edges.begin(), m_Edges.end(), energy.edges.begin(), energy.edges.end(), isSameEdge))
  {
    return false;
  }
  std::atomic<bool> same{ true };
  context.ParallelRanges(m_Factors.size(), Grain, [&](std::size_t begin, std::size_t end) {
    if (same && std::memcmp(&m_Factors[begin], energy.boundaryFactor + begin, (end - begin) * sizeof(float)) != 0)
    {
      same = false;
    }
  });
  return same;
}

void
Capacities::GetEdges(std::size_t kind, std::size_t p, std::size_t q, std::size_t count, Value * capacities) const
{
  if (m_Factors.empty())
  {
    std::fill_n(capacities, count, m_Uniform[kind]);
    return;
  }
  for (std::size_t i = 0; i < count; ++i)
  {
    capacities[i] = GetEdge(kind, p + i, q + i);
  }
}

void
Capacities::GetTerminals(const GridEnergy & energy, std::size_t first, std::size_t count, Value * terminals) const
{
  RoundCosts(energy.cost + first, count, m_CostScale[0], m_CostScale[1], m_Hard, terminals);
  if (energy.constraints != nullptr)
  {
    ApplyConstraints(energy.constraints + first, count, static_cast<Value>(m_Hard), terminals);
  }
}
} // namespace topoflow::detail
