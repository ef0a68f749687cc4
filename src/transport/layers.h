// SPDX-License-Identifier: Apache-2.0
// Squared Euclidean transport as a flow through one more copy of the grid than it has axes. From layer k to layer k + 1
// mass moves along axis k only, and the squares add up (Auricchio, Bassetti, Gualandi and Veneroni, NeurIPS 2018).
//
// A place is a voxel of one layer, with the number layer * voxels + voxel. The arcs are never all stored. Lower
// envelopes of parabolas price all those of a line in linear time (Meijster, Roerdink and Hesselink, 2000), and the few
// with little slack are then listed.
#ifndef topoflow_transport_layers_h
#define topoflow_transport_layers_h

#include "topoflow/context.h"
#include "large_buffer.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
using AxisCosts = std::array<UnitCost, 3>;

struct LayerArc
{
  Site  tail;
  Site  head;
  float slack;
};

/** Per axis, the arcs in bundles that share no place. */
using ArcBundles = std::array<std::vector<std::vector<LayerArc>>, 3>;

/** A potential for each place. It may fall along an arc by no more than the arc's cost. */
class LayeredPotentials
{
public:
  /** The problem must outlive this. `weights` stand in for its own. */
  LayeredPotentials(const TransportProblem & problem, const AxisCosts & weights, int axes);

  [[nodiscard]] UnitCost *
  Layer(std::ptrdiff_t layer)
  {
    return m_Potential.data() + layer * m_Voxels;
  }
  [[nodiscard]] const UnitCost *
  Layer(std::ptrdiff_t layer) const
  {
    return m_Potential.data() + layer * m_Voxels;
  }

  /** Gives the last layer the lowest potentials that the sources with mass allow, and spoils the other layers. */
  void
  DeriveTargets(const Context & context);

  /** Gives the other layers the highest potentials that the targets with mass allow. */
  void
  DeriveOthers(const Context & context);

  /** After DeriveOthers(), lists each arc whose slack is at most its axis's `reach` and whose tail `isUsed` marks. It
   * marks their heads as it goes. */
  [[nodiscard]] ArcBundles
  ListArcs(const AxisCosts & reach, std::vector<std::uint8_t> & isUsed, const Context & context) const;

private:
  void
  Transform(int axis, const UnitCost * heights, UnitCost * envelope, const Context & context);

  const TransportProblem * m_Problem;
  AxisCosts                m_Weights;
  int                      m_Axes;
  Site                     m_Voxels;
  LargeBuffer<UnitCost>    m_Potential;
  LargeBuffer<Site>        m_Nearest; ///< Per place, the coordinate of the head of its first tight arc.
};

/** How many values one task takes in a simple pass over an array. */
constexpr std::size_t PassGrain = std::size_t{ 1 } << 16;

/** Runs the task for each bundle. Neighbours stay on one thread, since they share lines of the cache, and so does all
 * of a job with too few `values` to be worth waking another. */
void
ForEachBundle(std::size_t bundles, std::size_t values, const Context & context, const Context::Task & task);
} // namespace topoflow::detail::transport

#endif
