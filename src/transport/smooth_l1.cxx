// SPDX-License-Identifier: Apache-2.0
#include "smooth_l1.h"

#include "lockstep.h"
#include "pyramid.h"
#include "vector_clones.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::transport
{
namespace
{
constexpr int Restarts = 5;

/** Values with zeros before and after them, so that every voxel has neighbours, and the values at the last restart. */
class Field
{
public:
  Field(std::size_t count, std::size_t margin)
    : anchor(count)
    , m_Margin(margin)
    , m_Values(count + 2 * margin)
  {}

  float *
  Values()
  {
    return m_Values.data() + m_Margin;
  }

  /** Returns the sum of the squared changes since the last time. */
  double
  MoveAnchor()
  {
    double change = 0.0;
    for (std::size_t i = 0; i < anchor.size(); ++i)
    {
      change += (Values()[i] - anchor[i]) * (Values()[i] - anchor[i]);
      anchor[i] = Values()[i];
    }
    return change;
  }

  std::vector<float> anchor;

private:
  std::size_t        m_Margin;
  std::vector<float> m_Values;
};

struct Step
{
  float size;
  float pull;       ///< Towards the anchor.
  float reflection; ///< 1 goes twice as far as the step, and 0 as far.
};

TOPOFLOW_VECTOR_CLONES void
StepFlow(float *       flow,
         const float * anchor,
         const float * tail,
         const float * head,
         std::size_t   count,
         float         weight,
         Step          step)
{
  const float friction = step.size * weight;
  for (std::size_t i = 0; i < count; ++i)
  {
    const float old = flow[i] + step.pull * (anchor[i] - flow[i]);
    const float pushed = old + step.size * (tail[i] - head[i]);
    const float next = pushed - std::min(std::max(pushed, -friction), friction);
    flow[i] = next + step.reflection * (next - old);
  }
}

TOPOFLOW_VECTOR_CLONES void
StepUnused(float *       unused,
           const float * anchor,
           const float * potential,
           const float * supply,
           std::size_t   count,
           Step          step)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const float old = unused[i] + step.pull * (anchor[i] - unused[i]);
    const float next = std::max(std::min(old + step.size * potential[i], +supply[i]), 0.0F);
    unused[i] = next + step.reflection * (next - old);
  }
}

/** The flows along each axis out of a voxel and into it. What is left unused takes the place of a fourth axis. */
struct Flows
{
  std::array<const float *, 4> out;
  std::array<const float *, 3> in;
};

TOPOFLOW_VECTOR_CLONES void
StepPotential(float * __restrict potential,
              const float * anchor,
              const float * supply,
              Flows         flows,
              std::size_t   count,
              Step          step)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const float excess = (supply[i] - flows.out[3][i]) + (flows.in[0][i] - flows.out[0][i]) +
                         (flows.in[1][i] - flows.out[1][i]) + (flows.in[2][i] - flows.out[2][i]);
    const float next = potential[i] + 2 * step.size * excess;
    potential[i] = next + step.pull * (anchor[i] - next);
  }
}

class HybridGradient
{
public:
  HybridGradient(const TransportProblem & problem, const NeighborNetwork & network, Pseudoflow & state)
    : m_Problem(problem)
    , m_Network(network)
    , m_State(state)
    , m_Voxels(problem.NumberOfVoxels())
    , m_Axes(problem.NumberOfAxes())
    , m_Supply(m_Voxels)
    , m_Potential(m_Voxels, problem.Strides()[m_Axes - 1])
    , m_Unused(state.spare.size(), 0)
    , m_Zeros(BlockSize)
  {
    double flux = 1.0;
    for (int axis = 0; axis < m_Axes; ++axis)
    {
      m_Flow.emplace_back(m_Voxels, problem.Strides()[axis]);
      for (Site voxel = 0; voxel < m_Voxels; ++voxel)
      {
        flux += std::abs(m_Flow[axis].Values()[voxel] = static_cast<float>(state.flow[network.ArcAfter(voxel, axis)]));
      }
    }
    for (Site voxel = 0; voxel < m_Voxels; ++voxel)
    {
      flux += std::abs(m_Supply[voxel] = static_cast<float>(problem.source[voxel] - problem.target[voxel]));
      m_Potential.Values()[voxel] = static_cast<float>(state.potential[voxel]);
    }
    std::copy(state.unused.begin(), state.unused.end(), m_Unused.Values());
    m_Balance = 0.2 * flux / m_Voxels / static_cast<double>(LeastWeight(problem.size, problem.weights));
    MoveAnchors();
  }

  /** Iterates, and restarts from where that ends. */
  void
  Run(std::size_t iterations, const Context & context)
  {
    const double size = 0.99 / std::sqrt(4 * m_Axes + (m_State.spare.empty() ? 0 : 1));
    // The pull of an iteration reaches the flows at the start of the next. The last half iteration is a plain one.
    RunInLockstep(0, 2 * iterations + 1, m_Voxels / 2, context, [&](std::size_t half, Part part) {
      const std::size_t pulls = (half + 1) / 2;
      const Step        step{ static_cast<float>(half % 2 == 0 ? size * m_Balance : size / m_Balance),
                       1.0F / static_cast<float>(pulls + 1),
                       half == 2 * iterations ? 0.0F : 1.0F };
      for (std::size_t begin = part.Begin(m_Voxels); begin < part.End(m_Voxels); begin += BlockSize)
      {
        const std::size_t count = std::min(BlockSize, part.End(m_Voxels) - begin);
        half % 2 == 0 ? StepFlows(begin, count, step) : StepPotentials(begin, count, step);
      }
    });
    // Step sizes are best in the ratio of the distances that flows and potentials have to go.
    if (const double ratio = MoveAnchors(); ratio > 0.0)
    {
      m_Balance *= std::clamp(std::sqrt(ratio / m_Balance), 0.25, 4.0);
    }
  }

  /** Rounds the potentials, lowers those that violate an arc, and keeps the flow on the arcs that are then tight. */
  void
  Round()
  {
    std::vector<UnitCost> & potential = m_State.potential;
    ForEachSite(m_Problem.size, [&](Site voxel, const Coordinates & at) {
      const UnitCost nearest = Whole(m_Potential.Values()[voxel], 2 * MaximumUnitCost);
      potential[voxel] = m_State.spare.empty() ? AlignParity(m_Problem, at, nearest) : nearest;
      m_State.excess[voxel] = m_Problem.source[voxel] - m_Problem.target[voxel];
    });
    for (const int side : { -1, 1 })
    {
      for (Site voxel = side < 0 ? 0 : m_Voxels - 1; voxel >= 0 && voxel < m_Voxels; voxel -= side)
      {
        m_Network.ForEachLink(voxel, [&](Site neighbor, Site, UnitCost cost, int up) {
          potential[voxel] = up == side ? std::min(potential[voxel], potential[neighbor] + cost) : potential[voxel];
        });
      }
    }
    const Mass limit = TotalMass(m_Problem.target) / 2;
    std::fill(m_State.flow.begin(), m_State.flow.end(), 0);
    for (int axis = 0; axis < m_Axes; ++axis)
    {
      const Site stride = m_Problem.Strides()[axis];
      for (Site voxel = 0; voxel + stride < m_Voxels; ++voxel)
      {
        const Mass     wanted = Whole(m_Flow[axis].Values()[voxel], limit);
        const UnitCost fall = potential[voxel] - potential[voxel + stride];
        const Mass     flow = (wanted > 0 ? fall : -fall) == m_Problem.weights[axis] ? wanted : 0;
        m_State.flow[m_Network.ArcAfter(voxel, axis)] = flow;
        m_State.excess[voxel] -= flow;
        m_State.excess[voxel + stride] += flow;
      }
    }
    std::fill(m_State.unused.begin(), m_State.unused.end(), 0);
    m_State.UpdateUnused();
  }

private:
  static constexpr std::size_t BlockSize = 2048;

  static std::int64_t
  Whole(double value, std::int64_t limit)
  {
    const auto bound = static_cast<double>(limit);
    return static_cast<std::int64_t>(std::min(bound, std::max(-bound, value + std::copysign(0.5, value))));
  }

  /** Returns how far the flows have gone, over how far the potentials have; or zero. */
  double
  MoveAnchors()
  {
    double flows = m_Unused.MoveAnchor();
    for (Field & flow : m_Flow)
    {
      flows += flow.MoveAnchor();
    }
    const double potentials = m_Potential.MoveAnchor();
    return potentials > 0.0 ? std::sqrt(flows / potentials) : 0.0;
  }

  void
  StepFlows(std::size_t begin, std::size_t count, Step step)
  {
    const float * const potential = m_Potential.Values() + begin;
    for (int axis = 0; axis < m_Axes; ++axis)
    {
      const std::size_t stride = m_Problem.Strides()[axis];
      const std::size_t period = stride * m_Problem.size[axis];
      float * const     flow = m_Flow[axis].Values();
      const auto        weight = static_cast<float>(m_Problem.weights[axis]);
      StepFlow(flow + begin, &m_Flow[axis].anchor[begin], potential, potential + stride, count, weight, step);
      // Nothing leaves the grid.
      for (std::size_t end = (begin / period + 1) * period; end - stride < begin + count; end += period)
      {
        std::fill(flow + std::max(end - stride, begin), flow + std::min(end, begin + count), 0.0F);
      }
    }
    if (!m_State.spare.empty())
    {
      StepUnused(m_Unused.Values() + begin, &m_Unused.anchor[begin], potential, &m_Supply[begin], count, step);
    }
  }

  void
  StepPotentials(std::size_t begin, std::size_t count, Step step)
  {
    Flows flows{};
    flows.out[3] = m_State.spare.empty() ? m_Zeros.data() : m_Unused.Values() + begin;
    for (int axis = 0; axis < 3; ++axis)
    {
      flows.out[axis] = axis < m_Axes ? m_Flow[axis].Values() + begin : m_Zeros.data();
      flows.in[axis] = flows.out[axis] - (axis < m_Axes ? m_Problem.Strides()[axis] : 0);
    }
    StepPotential(m_Potential.Values() + begin, &m_Potential.anchor[begin], &m_Supply[begin], flows, count, step);
  }

  const TransportProblem & m_Problem;
  const NeighborNetwork &  m_Network;
  Pseudoflow &             m_State;
  Site                     m_Voxels;
  int                      m_Axes;
  std::vector<float>       m_Supply;
  std::vector<Field>       m_Flow;
  Field                    m_Potential;
  Field                    m_Unused;
  std::vector<float>       m_Zeros;
  double                   m_Balance = 1.0; ///< The flows' step grows by this factor, and the potentials' shrinks.
};
} // namespace

void
SmoothL1(const TransportProblem & problem, const NeighborNetwork & network, Pseudoflow & state, const Context & context)
{
  HybridGradient method(problem, network, state);
  for (int restart = 0; restart < Restarts; ++restart)
  {
    method.Run(static_cast<std::size_t>(0.4 * std::max(WidthOf(problem), 64.0)), context);
  }
  method.Round();
}
} // namespace topoflow::detail::transport
