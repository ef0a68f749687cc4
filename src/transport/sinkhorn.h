// SPDX-License-Identifier: Apache-2.0
// A blurred solution of squared transport, which is quick to find and right over long distances.
//
// At a temperature t, each path through the layers (layers.h) carries a flow in proportion to exp(-slack / t).
// Sinkhorn's iteration scales the sources and the targets in turn until those flows add up to their masses. One
// iteration is a multiplication and an addition for each listed arc and direction, and the threads share the lines.
// The steps are over-relaxed, but never so far that the dual objective falls. An error then dies out in about as many
// iterations as it is voxels wide, and not in the square of that.
//
// Nothing here needs to converge: it only proposes potentials and a flow, which whole numbers then mend and judge.
#ifndef topoflow_transport_sinkhorn_h
#define topoflow_transport_sinkhorn_h

#include "layer_sums.h"

namespace topoflow::detail::transport
{
class Sinkhorn
{
public:
  /** Starts from a potential for each source voxel, in the units of `weights`. The problem must outlive this. */
  Sinkhorn(const TransportProblem & problem, const AxisCosts & weights, int axes, const std::vector<UnitCost> & start);

  /** Lists the arcs that matter, and iterates on them until long errors have shrunk by a fixed factor. The temperature
   * is in units of LeastWeight(). A potential moves only so far, since the listed arcs hold only nearby. Returns false
   * if that held back much of the mass. */
  bool
  Relax(double temperature, const Context & context);

  /** Feasible potentials close to the blurred ones, for all source voxels. They last until the next call. */
  [[nodiscard]] const UnitCost *
  SourcePotentials() const
  {
    return m_Hard.Layer(0);
  }

  /** The flow through each place before the last layer, in proportion: the targets get about 2^60 in all. */
  [[nodiscard]] LargeBuffer<Mass>
  Throughput(const Context & context);

private:
  /** The sources with mass, or the targets. */
  struct Side
  {
    std::vector<Site>   places;
    std::vector<double> mass;
    std::vector<double> potential; ///< Of the blurred problem. The targets' are negated.
    std::vector<double> scale;     ///< exp((potential - hard potential) / t), for a source times its mass.
  };

  void
  Harden(const Context & context);

  void
  ListArcs(double temperature, const Context & context);

  /** Returns, per place, the number of its node within its layer. */
  LargeBuffer<Site>
  NumberNodes(const std::vector<std::uint8_t> & isUsed);

  void
  Rescale(bool targets, double momentum, Part part);

  /** A sweep has two steps for each axis, and one to scale the side that it ends at. */
  [[nodiscard]] std::size_t
  StepsPerSweep() const
  {
    return 2 * static_cast<std::size_t>(m_Axes) + 1;
  }

  void
  RunSteps(std::size_t first, std::size_t last, double momentum, const Context & context);

  template <typename TVisitor>
  void
  ForEachEnd(const Context & context, const TVisitor & visit);

  const TransportProblem * m_Problem;
  int                      m_Axes;
  bool                     m_HasSurplus;
  double                   m_Unit;
  LayeredPotentials        m_Hard;
  std::array<Side, 2>      m_Sides;

  /** The bounds on each source's scale while the same arcs are listed. */
  std::vector<double> m_Least;
  std::vector<double> m_Greatest;

  /** The places that listed arcs join are numbered in order, as nodes. Layer k starts at m_FirstNode[k]. */
  std::array<Site, 5> m_FirstNode{};
  LargeBuffer<Site>   m_PlaceOfNode;
  LargeBuffer<double> m_Sum; ///< Per node, the sum over the paths of the last sweep.

  /** Backwards and forwards along each axis, with the factors exp(-slack / t). */
  std::array<std::array<LayerSums, 3>, 2> m_Steps;
};

/** Source potentials to start from, interpolated from blurred solutions on ever coarser grids. */
[[nodiscard]] std::vector<UnitCost>
CoarseStart(const TransportProblem & problem, const AxisCosts & weights, int axes, const Context & context);
} // namespace topoflow::detail::transport

#endif
