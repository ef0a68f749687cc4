// SPDX-License-Identifier: Apache-2.0
#include "sinkhorn.h"

#include "pyramid.h"
#include "vector_clones.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
constexpr double CoarseTemperature = 0.4;
constexpr int    CoarseRelaxations = 5; ///< Not counting those in which much was held back.
constexpr int    MostCoarseRelaxations = 32;

/** How far a source's potential may move on one list of arcs, in units of the least weight. */
constexpr double Leeway = 3.0;
constexpr double ToleratedHeldShare = 0.002;

/** Scales stay within these, so that no product of two overflows. */
constexpr double LeastScale = 1e-100;
constexpr double GreatestScale = 1e100;

double
BoundedExp(double x)
{
  return std::exp(std::clamp(x, -200.0, 200.0));
}

/** Moves each scale to where it gives the mass, and on by up to `momentum` of the way. */
TOPOFLOW_VECTOR_CLONES void
RescaleRange(double *       scales,
             const double * masses,
             const double * sums,
             const double * least,
             const double * greatest,
             std::size_t    count,
             double         momentum)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const double wanted = masses[i] / std::max(sums[i], LeastScale);
    const double beyond = wanted + momentum * std::abs(wanted - scales[i]);
    const double scale = scales[i] < wanted ? beyond : wanted * wanted / beyond;
    scales[i] = least == nullptr ? std::min(scale, GreatestScale) : std::min(std::max(scale, least[i]), greatest[i]);
  }
}

/** The problem with its light axes halved, which brings the weights of uneven grids together. */
TransportProblem
HalveLightAxes(const TransportProblem & fine, const AxisCosts & weights, Coordinates & halved)
{
  TransportProblem coarse;
  for (int axis = 0; axis < 3; ++axis)
  {
    halved[axis] = fine.size[axis] > 1 && weights[axis] <= 2 * LeastWeight(fine.size, weights);
    coarse.size[axis] = (fine.size[axis] + halved[axis]) >> halved[axis];
    coarse.weights[axis] = weights[axis] << (2 * halved[axis]);
  }
  coarse.source.resize(coarse.NumberOfVoxels());
  coarse.target.resize(coarse.NumberOfVoxels());
  ForEachSite(fine.size, [&](Site voxel, const Coordinates & at) {
    const Site parent = coarse.VoxelAt({ at[0] >> halved[0], at[1] >> halved[1], at[2] >> halved[2] });
    coarse.source[parent] += fine.source[voxel];
    coarse.target[parent] += fine.target[voxel];
  });
  return coarse;
}
} // namespace

std::vector<UnitCost>
CoarseStart(const TransportProblem & problem, const AxisCosts & weights, int axes, const Context & context)
{
  if (problem.NumberOfVoxels() == 1)
  {
    return { 0 };
  }
  Coordinates            halved{};
  const TransportProblem coarse = HalveLightAxes(problem, weights, halved);
  Sinkhorn               blurred(coarse, coarse.weights, axes, CoarseStart(coarse, coarse.weights, axes, context));
  for (int i = 0, free = 0; free < CoarseRelaxations && i < MostCoarseRelaxations; ++i)
  {
    free += blurred.Relax(CoarseTemperature, context);
  }
  std::vector<UnitCost> start(problem.NumberOfVoxels());
  const Coordinates     strides = coarse.Strides();
  ForEachSite(problem.size, [&](Site voxel, const Coordinates & child) {
    const Coordinates at{ child[0] >> halved[0], child[1] >> halved[1], child[2] >> halved[2] };
    const UnitCost *  here = blurred.SourcePotentials() + coarse.VoxelAt(at);
    start[voxel] = *here;
    for (int axis = 0; axis < axes; ++axis)
    {
      if (halved[axis] != 0 && coarse.size[axis] > 1)
      {
        const int  side = child[axis] % 2 == 0 ? -1 : 1;
        const Site step = side * strides[axis];
        const bool isInside = at[axis] + side >= 0 && at[axis] + side < coarse.size[axis];
        start[voxel] += (isInside ? here[step] - *here : *here - here[-step]) / 4;
      }
    }
  });
  return start;
}

Sinkhorn::Sinkhorn(const TransportProblem &      problem,
                   const AxisCosts &             weights,
                   int                           axes,
                   const std::vector<UnitCost> & start)
  : m_Problem(&problem)
  , m_Axes(axes)
  , m_HasSurplus(TotalMass(problem.source) > TotalMass(problem.target))
  , m_Unit(static_cast<double>(LeastWeight(problem.size, weights)))
  , m_Hard(problem, weights, axes)
{
  auto & [sources, targets] = m_Sides;
  for (Site voxel = 0; voxel < problem.NumberOfVoxels(); ++voxel)
  {
    if (problem.source[voxel] > 0)
    {
      sources.places.push_back(voxel);
      sources.mass.push_back(static_cast<double>(problem.source[voxel]));
      sources.potential.push_back(
        static_cast<double>(m_HasSurplus ? std::min<UnitCost>(start[voxel], 0) : start[voxel]));
    }
    if (problem.target[voxel] > 0)
    {
      targets.places.push_back(axes * problem.NumberOfVoxels() + voxel);
      targets.mass.push_back(static_cast<double>(problem.target[voxel]));
    }
  }
  targets.scale.resize(targets.places.size());
  sources.scale.resize(sources.places.size());
  m_Least = m_Greatest = sources.scale;
}

void
Sinkhorn::Harden(const Context & context)
{
  const Side & sources = m_Sides[0];
  for (std::size_t i = 0; i < sources.places.size(); ++i)
  {
    m_Hard.Layer(0)[sources.places[i]] = static_cast<UnitCost>(sources.potential[i]);
  }
  m_Hard.DeriveTargets(context);
  m_Hard.DeriveOthers(context);
}

void
Sinkhorn::ListArcs(double temperature, const Context & context)
{
  // Arcs that carry next to nothing are listed too. Without them a region that has too much mass would drift away.
  const auto reach = static_cast<UnitCost>(4 * temperature + m_Unit);

  std::vector<std::uint8_t> isUsed(static_cast<std::size_t>(m_Axes + 1) * m_Problem->NumberOfVoxels());
  for (const Site place : m_Sides[0].places)
  {
    isUsed[place] = !m_HasSurplus || m_Hard.Layer(0)[place] <= 2 * reach;
  }
  m_Steps = {};
  ArcBundles arcs = m_Hard.ListArcs({ reach, reach, reach }, isUsed, context);
  for (const Side & side : m_Sides)
  {
    for (const Site place : side.places)
    {
      isUsed[place] = 1;
    }
  }
  const LargeBuffer<Site> nodeAt = NumberNodes(isUsed);
  const auto              rate = static_cast<float>(-1 / temperature);
  for (int axis = 0; axis < m_Axes; ++axis)
  {
    LayerSums & backward = m_Steps[0][axis];
    LayerSums & forward = m_Steps[1][axis];
    backward = LayerSums(m_FirstNode[axis + 1] - m_FirstNode[axis], arcs[axis].size());
    forward = LayerSums(m_FirstNode[axis + 2] - m_FirstNode[axis + 1], arcs[axis].size());
    ForEachBundle(arcs[axis].size(), m_Sides[0].places.size(), context, [&](std::size_t bundle) {
      for (const LayerArc & arc : std::exchange(arcs[axis][bundle], {}))
      {
        const float factor = std::exp(rate * arc.slack);
        backward.AddTerm(bundle, nodeAt[arc.tail], nodeAt[arc.head], factor);
        forward.AddTerm(bundle, nodeAt[arc.head], nodeAt[arc.tail], factor);
      }
    });
  }
}

LargeBuffer<Site>
Sinkhorn::NumberNodes(const std::vector<std::uint8_t> & isUsed)
{
  const Site        voxels = m_Problem->NumberOfVoxels();
  LargeBuffer<Site> nodeAt(isUsed.size());
  m_PlaceOfNode = LargeBuffer<Site>(std::accumulate(isUsed.begin(), isUsed.end(), std::size_t{ 1 }));
  Site nodes = 0;
  for (int layer = 0; layer <= m_Axes; ++layer)
  {
    const Site first = nodes;
    for (Site place = layer * voxels; place < (layer + 1) * voxels; ++place)
    {
      nodeAt[place] = nodes - first;
      m_PlaceOfNode[nodes] = place;
      nodes += isUsed[place];
    }
    m_FirstNode[layer + 1] = nodes;
  }
  m_Sum = LargeBuffer<double>(nodes, 0.0);
  return nodeAt;
}

void
Sinkhorn::Rescale(bool targets, double momentum, Part part)
{
  Side &            side = m_Sides[targets];
  const std::size_t begin = part.Begin(side.scale.size());
  RescaleRange(side.scale.data() + begin,
               side.mass.data() + begin,
               m_Sum.data() + m_FirstNode[targets ? m_Axes : 0] + begin,
               targets ? nullptr : m_Least.data() + begin,
               targets ? nullptr : m_Greatest.data() + begin,
               part.End(side.scale.size()) - begin,
               momentum);
}

void
Sinkhorn::RunSteps(std::size_t first, std::size_t last, double momentum, const Context & context)
{
  RunInLockstep(first, last, m_Sum.size() / (m_Axes + 1), context, [&](std::size_t step, Part part) {
    const bool isForward = step / StepsPerSweep() % 2 == 0;
    const auto stage = static_cast<int>(step % StepsPerSweep());
    if (stage == 2 * m_Axes)
    {
      Rescale(isForward, momentum, part);
      return;
    }
    const int            axis = isForward ? stage / 2 : m_Axes - 1 - stage / 2;
    const double * const from =
      stage < 2 ? m_Sides[isForward ? 0 : 1].scale.data() : m_Sum.data() + m_FirstNode[isForward ? axis : axis + 1];
    double * const    to = m_Sum.data() + m_FirstNode[isForward ? axis + 1 : axis];
    const LayerSums & sums = m_Steps[isForward ? 1 : 0][axis];
    stage % 2 == 0 ? sums.SetFromPairs(from, to, part) : sums.AddOthers(from, to, part);
  });
}

/** Calls visit(side, index, hard potential, the scale at that potential) for the sources and the targets. */
template <typename TVisitor>
void
Sinkhorn::ForEachEnd(const Context & context, const TVisitor & visit)
{
  for (Side & side : m_Sides)
  {
    const bool isSource = &side == m_Sides.data();
    context.ParallelRanges(side.potential.size(), PassGrain / 4, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
      {
        const auto hard = static_cast<double>(m_Hard.Layer(0)[side.places[i]]);
        visit(side, i, isSource ? hard : -hard, isSource ? side.mass[i] : 1.0);
      }
    });
  }
}

bool
Sinkhorn::Relax(double temperature, const Context & context)
{
  temperature *= m_Unit;
  const bool isFirst = m_Sides[1].potential.empty();
  if (isFirst)
  {
    Harden(context);
  }
  ListArcs(temperature, context);
  const double leeway = std::exp(Leeway * m_Unit / temperature);
  ForEachEnd(context, [&](Side & side, std::size_t i, double hard, double scale) {
    side.scale[i] = scale * BoundedExp((side.potential[i] - hard) / temperature);
    if (&side == m_Sides.data())
    {
      m_Least[i] = side.scale[i] / leeway;
      m_Greatest[i] =
        std::min(side.scale[i] * leeway, m_HasSurplus ? scale * BoundedExp(-hard / temperature) : GreatestScale);
    }
  });
  m_Sides[1].potential.resize(m_Sides[1].places.size());

  const double width = std::max(WidthOf(*m_Problem), 32.0);
  const double momentum = 1.0 - 3.0 / width;
  // The first targets' scales are found without momentum, since there are none before them.
  const std::size_t plain = isFirst ? StepsPerSweep() : 0;
  RunSteps(0, plain, 0.0, context);
  RunSteps(plain, static_cast<std::size_t>(width / 2) * 2 * StepsPerSweep(), momentum, context);

  ForEachEnd(context, [&](Side & side, std::size_t i, double hard, double scale) {
    const double potential = hard + temperature * std::log(side.scale[i] / scale);
    side.potential[i] = m_HasSurplus && &side == m_Sides.data() ? std::min(potential, 0.0) : potential;
  });
  Harden(context);

  const Side & sources = m_Sides[0];
  double       held = 0.0;
  for (std::size_t i = 0; i < sources.scale.size(); ++i)
  {
    const bool isHeld = sources.scale[i] == m_Least[i] || sources.scale[i] > 0.99 * m_Least[i] * leeway * leeway;
    held += isHeld ? sources.mass[i] : 0.0;
  }
  return held < ToleratedHeldShare * static_cast<double>(TotalMass(m_Problem->target));
}

LargeBuffer<Mass>
Sinkhorn::Throughput(const Context & context)
{
  // Steps without momentum calm the ripples that it leaves.
  const std::size_t turn = 9 * StepsPerSweep() - 1;
  RunSteps(0, turn, 0.0, context);
  LargeBuffer<double> arriving(m_Sum.begin(), m_Sum.begin() + m_FirstNode[m_Axes]);
  std::copy(m_Sides[0].scale.begin(), m_Sides[0].scale.end(), arriving.begin());
  RunSteps(turn, turn + StepsPerSweep(), 0.0, context);

  LargeBuffer<Mass> masses(static_cast<std::size_t>(m_Axes) * m_Problem->NumberOfVoxels(), 0);
  for (int layer = 0; layer < m_Axes; ++layer)
  {
    double total = LeastScale;
    for (Site node = m_FirstNode[layer]; node < m_FirstNode[layer + 1]; ++node)
    {
      total += arriving[node] *= m_Sum[node];
    }
    for (Site node = m_FirstNode[layer]; node < m_FirstNode[layer + 1]; ++node)
    {
      masses[m_PlaceOfNode[node]] = static_cast<Mass>(arriving[node] / total * 0x1p60);
    }
  }
  return masses;
}
} // namespace topoflow::detail::transport
