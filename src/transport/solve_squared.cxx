// SPDX-License-Identifier: Apache-2.0
// Squared Euclidean transport, on the layers of layers.h.
//
// A blurred solution (sinkhorn.h) is cooled step by step, and rounded to a feasible flow (layered_flow.h) and feasible
// potentials. A tolerance is often met there. Otherwise primal-dual rounds go on from it, on a few arcs per place:
// those of that flow, which make the network feasible, and those that are nearly tight. Every few rounds all the other
// arcs are priced, the potentials that violate one are lowered, and more are listed. Arcs are only added, so this ends.
#include "cost_solvers.h"
#include "layered_flow.h"
#include "primal_dual.h"
#include "pyramid.h"
#include "sinkhorn.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
/** In units of the least weight. Above the first the grid hardly shows; below the last the iteration stalls. */
constexpr double FirstTemperature = 0.5;
constexpr double LastTemperature = 0.04;
constexpr double Cooling = 0.7;
constexpr int    CoolingSteps = 9;
constexpr int    MostRepeats = 16;

/** Cooling leaves a mean slack of about this. Flat images get there at once, so one early step is always judged. */
constexpr double ColdSlack = 0.02;
constexpr int    EarlyLook = 2;

constexpr std::size_t RoundsBetweenPricings = 8;

/** The primal-dual rounds, on the places that listed arcs join. */
class ExactStage
{
public:
  /** Keeps the part of the flow that is on tight arcs. */
  ExactStage(const TransportProblem & problem, LayeredPotentials & potentials, const LayeredFlow & flow)
    : m_Problem(problem)
    , m_Potentials(potentials)
    , m_Axes(problem.NumberOfAxes())
    , m_Voxels(problem.NumberOfVoxels())
    , m_NodeAt(static_cast<std::size_t>(m_Axes + 1) * m_Voxels)
    , m_IsUsed(m_NodeAt.size())
  {
    for (Site place = 0; place < static_cast<Site>(m_NodeAt.size()); ++place)
    {
      const Mass mass = place < m_Voxels ? problem.source[place] : flow.Layer(place / m_Voxels)[place % m_Voxels];
      m_IsUsed[place] = mass > 0;
      m_NodeAt[place] = None;
      if (mass > 0)
      {
        m_State.excess[NodeAt(place)] = place < m_Voxels ? mass : place < m_Axes * m_Voxels ? 0 : -mass;
      }
      if (place + 1 == m_Voxels && TotalMass(problem.source) > TotalMass(problem.target))
      {
        m_State.spare = m_State.excess;
        m_State.unused.resize(m_State.spare.size());
      }
    }
    std::vector<ListedNetwork::Arc> arcs;
    for (int axis = 0; axis < m_Axes; ++axis)
    {
      flow.ForEachArc(axis, [&](Site tail, Site head, UnitCost cost, Mass mass) {
        arcs.push_back({ m_NodeAt[axis * m_Voxels + tail], m_NodeAt[(axis + 1) * m_Voxels + head], cost });
        m_State.flow.push_back(mass);
        m_State.excess[arcs.back().from] -= mass;
        m_State.excess[arcs.back().to] += mass;
      });
    }
    AddArcs(arcs);
    Reconcile();
  }

  [[nodiscard]] bool
  IsOptimal() const
  {
    return m_State.IsBalanced();
  }

  void
  Improve(const Context & context)
  {
    AddNearlyTightArcs(context);
    const UnitCost reach = 16 * *std::max_element(m_Problem.weights.begin(), m_Problem.weights.end());
    BalanceFlow(m_Network, m_State, RoundsBetweenPricings, context, reach);
    for (std::size_t node = 0; node < m_Places.size(); ++node)
    {
      m_Potentials.Layer(0)[m_Places[node]] = m_State.potential[node];
    }
    m_Potentials.DeriveOthers(context);
    Reconcile();
  }

  /** The flow, mended if it is not yet balanced. */
  [[nodiscard]] LayeredFlow
  Flow(const Context & context) const
  {
    LargeBuffer<Mass> masses(static_cast<std::size_t>(m_Axes) * m_Voxels, 0);
    m_Network.ForEachArc(
      [&](Site number, const ListedNetwork::Arc & arc) { masses[m_Places[arc.from]] += m_State.flow[number]; });
    return { m_Problem, std::move(masses), context };
  }

private:
  static constexpr Site None = -1;

  Site
  NodeAt(Site place)
  {
    if (m_NodeAt[place] == None)
    {
      m_NodeAt[place] = static_cast<Site>(m_Places.size());
      m_Places.push_back(place);
      m_State.excess.push_back(0);
      m_State.potential.push_back(m_Potentials.Layer(0)[place]);
    }
    return m_NodeAt[place];
  }

  void
  AddArcs(const std::vector<ListedNetwork::Arc> & arcs)
  {
    m_Network.Grow(static_cast<Site>(m_Places.size()));
    m_Network.AddArcs(arcs);
    m_State.flow.resize(m_Network.NumberOfArcs());
  }

  void
  AddNearlyTightArcs(const Context & context)
  {
    const AxisCosts & weights = m_Problem.weights;
    const ArcBundles  listed = m_Potentials.ListArcs(weights, m_IsUsed, context);
    const auto        known = static_cast<Site>(m_Places.size());

    std::vector<ListedNetwork::Arc> arcs;
    for (int axis = 0; axis < m_Axes; ++axis)
    {
      const Site stride = m_Problem.Strides()[axis];
      for (const std::vector<LayerArc> & bundle : listed[axis])
      {
        for (const LayerArc & arc : bundle)
        {
          const Site tail = NodeAt(arc.tail);
          const Site head = NodeAt(arc.head);
          if (tail >= known || !m_Network.HasArc(tail, head))
          {
            const Site steps = (arc.head - arc.tail - m_Voxels) / stride;
            arcs.push_back({ tail, head, weights[axis] * steps * steps });
          }
        }
        context.Poll();
      }
    }
    AddArcs(arcs);
  }

  /** Takes over the priced potentials, and gives up the flow that they do not allow. */
  void
  Reconcile()
  {
    for (std::size_t node = 0; node < m_Places.size(); ++node)
    {
      m_State.potential[node] = m_Potentials.Layer(0)[m_Places[node]];
    }
    m_State.DropSlackFlow(m_Network);
    m_State.UpdateUnused();
  }

  const TransportProblem &  m_Problem;
  LayeredPotentials &       m_Potentials;
  int                       m_Axes;
  Site                      m_Voxels;
  LargeBuffer<Site>         m_NodeAt; ///< Per place.
  std::vector<std::uint8_t> m_IsUsed; ///< Per place.
  std::vector<Site>         m_Places; ///< Per node.
  ListedNetwork             m_Network{ 0 };
  Pseudoflow                m_State;
};

/** Rounds source potentials that have `bits` more binary places than the costs. Rounding all at the same fraction
 * makes most of the arcs that are nearly tight exactly so. */
LayeredPotentials
RoundPotentials(const TransportProblem & problem, const UnitCost * fine, int bits, const Context & context)
{
  const bool        hasSurplus = TotalMass(problem.source) > TotalMass(problem.target);
  LayeredPotentials potentials(problem, problem.weights, problem.NumberOfAxes());
  ForEachSite(problem.size, [&](Site voxel, const Coordinates & at) {
    const UnitCost nearest = (fine[voxel] + (UnitCost{ 1 } << (bits - 1))) >> bits;
    potentials.Layer(0)[voxel] = hasSurplus ? std::min<UnitCost>(nearest, 0) : AlignParity(problem, at, nearest);
  });
  potentials.DeriveTargets(context);
  potentials.DeriveOthers(context);
  return potentials;
}

struct Candidate
{
  LayeredFlow       flow;
  LayeredPotentials potentials;
  bool              isAccepted;
};

Candidate
Anneal(const TransportProblem & problem, Tolerance & tolerance, const Context & context)
{
  // The blurred potentials get the binary places that the cost of crossing the grid leaves free.
  double across = 0.0;
  for (int axis = 0; axis < 3; ++axis)
  {
    across += static_cast<double>(problem.weights[axis]) * problem.size[axis] * problem.size[axis];
  }
  const int       bits = 50 - std::ilogb(across);
  const AxisCosts weights{ problem.weights[0] << bits, problem.weights[1] << bits, problem.weights[2] << bits };
  const int       axes = problem.NumberOfAxes();
  Sinkhorn        blurred(problem, weights, axes, CoarseStart(problem, weights, axes, context));
  const double    coldGap = ColdSlack * static_cast<double>(LeastWeight(problem.size, problem.weights)) *
                         static_cast<double>(TotalMass(problem.target));
  double temperature = FirstTemperature;
  for (int step = 1, repeats = 0;; ++step)
  {
    while (!blurred.Relax(temperature, context) && repeats < MostRepeats)
    {
      ++repeats;
    }
    temperature = std::max(Cooling * temperature, LastTemperature);
    tolerance.Stage(0.0, 0.5).ReportProgress(1.0 * step / CoolingSteps);
    if (step == CoolingSteps || step == EarlyLook || !tolerance.IsZero())
    {
      Candidate    candidate{ LayeredFlow(problem, blurred.Throughput(context), context),
                           RoundPotentials(problem, blurred.SourcePotentials(), bits, context),
                           false };
      const Bounds bounds = candidate.flow.BoundsFrom(candidate.potentials, context);
      candidate.isAccepted = tolerance.Accepts(bounds);
      if (step == CoolingSteps || candidate.isAccepted || bounds.gap < coldGap)
      {
        return candidate;
      }
    }
  }
}

void
Finish(const TransportProblem & problem, Candidate & best, Tolerance & tolerance, const Context & context)
{
  ExactStage exact(problem, best.potentials, best.flow);
  while (!exact.IsOptimal())
  {
    exact.Improve(tolerance.Stage(0.5, 1.0));
    if (!tolerance.IsZero())
    {
      Bounds       bounds = best.flow.BoundsFrom(best.potentials, context);
      LayeredFlow  mended = exact.Flow(context);
      const Bounds other = mended.BoundsFrom(best.potentials, context);
      if (other.gap < bounds.gap)
      {
        best.flow = std::move(mended);
        bounds = other;
      }
      if (tolerance.Accepts(bounds))
      {
        return;
      }
    }
  }
  best.flow = exact.Flow(context);
}

/** Normalises the source potentials, and gives the targets the best that those allow. */
TransportSolution
ExtractPotentials(const TransportProblem & problem, LayeredPotentials potentials, const Context & context)
{
  const int        axes = problem.NumberOfAxes();
  const bool       hasSurplus = TotalMass(problem.source) > TotalMass(problem.target);
  UnitCost * const sources = potentials.Layer(0);
  const UnitCost   least = *std::min_element(sources, potentials.Layer(1));
  std::for_each(sources, potentials.Layer(1), [=](UnitCost & potential) {
    potential = hasSurplus ? std::min<UnitCost>(potential, 0) : potential - least;
  });
  TransportSolution solution;
  solution.sourcePotential.assign(sources, potentials.Layer(1));
  potentials.DeriveTargets(context);
  solution.targetPotential.resize(problem.NumberOfVoxels());
  std::transform(potentials.Layer(axes), potentials.Layer(axes + 1), solution.targetPotential.begin(), std::negate<>{});
  return solution;
}
} // namespace

TransportSolution
SolveSquared(const TransportProblem & problem, double tolerance, const Context & context)
{
  Tolerance goal(tolerance, context.Stage(0.1, 1.0));
  Candidate best = Anneal(problem, goal, context);
  if (!best.isAccepted)
  {
    Finish(problem, best, goal, context);
  }
  TransportSolution solution = ExtractPotentials(problem, std::move(best.potentials), context);
  solution.plan = best.flow.Trace(context);
  return solution;
}
} // namespace topoflow::detail::transport
