// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_maxflow_flow_network_h
#define topoflow_maxflow_flow_network_h

#include "topoflow/export.h"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>

namespace topoflow
{
/** Where a node lies once the flow is maximal. Either tree, with or without the free nodes, is a side of a minimum cut.
 */
enum class NodeSide : std::uint8_t
{
  Free = 0,   ///< Neither of the others.
  Source = 1, ///< The source still reaches it by unsaturated arcs.
  Sink = 2    ///< It still reaches the sink.
};

/** Maximum flow and minimum cut of any directed graph, by the Boykov-Kolmogorov algorithm.
 *
 * \code
 * topoflow::FlowNetwork network(3); // FlowNetwork<double> has real capacities.
 * const auto first = network.AddArc(0, 1, 5);
 * network.AddArc(1, 2, 3);
 * network.Solve(0, 2);    // 3
 * network.GetFlow(first); // 3
 * network.GetSide(1);     // NodeSide::Source
 * \endcode
 *
 * Nodes and arcs are numbered from 0, arcs in the order of their adding. Parallel arcs and loops are fine. There may be
 * up to 2^32 - 1 nodes and 2^30 - 1 arcs. Integer results are exact, and real ones are subject to rounding.
 *
 * A bad node, arc or capacity throws std::invalid_argument. Asking for a result before Solve(), or after a later
 * change, throws std::logic_error. */
template <typename TCapacity = std::int64_t>
class TopoFlow_EXPORT FlowNetwork
{
  static_assert(std::is_same_v<TCapacity, std::int64_t> || std::is_same_v<TCapacity, double>,
                "Capacities are std::int64_t or double.");

public:
  using CapacityType = TCapacity;

  explicit FlowNetwork(std::size_t numberOfNodes = 0);
  ~FlowNetwork();
  FlowNetwork(FlowNetwork &&) noexcept;
  FlowNetwork &
  operator=(FlowNetwork &&) noexcept;

  /** Returns the new node's number. */
  std::size_t
  AddNode();

  /** Returns the new arc's number. One arc with a reverse capacity is faster than two opposite arcs.
   * Neither capacity may be negative, and their sum must be finite in CapacityType. */
  std::size_t
  AddArc(std::size_t from, std::size_t to, CapacityType capacity, CapacityType reverseCapacity = 0);

  /** Makes room for this many arcs in all, which saves copying while they are added. */
  void
  ReserveArcs(std::size_t numberOfArcs);

  std::size_t
  GetNumberOfNodes() const;

  std::size_t
  GetNumberOfArcs() const;

  /** Finds a maximum flow, from zero, and returns its value.
   *
   * `poll` is called often and may throw to stop the work. Throws std::overflow_error if the value reaches the largest
   * CapacityType, which can therefore stand for an infinite capacity. */
  CapacityType
  Solve(std::size_t source, std::size_t sink, const std::function<void()> & poll = {});

  CapacityType
  GetFlowValue() const;

  /** Negative where the flow uses the reverse capacity. */
  CapacityType
  GetFlow(std::size_t arc) const;

  /** Capacity minus flow. */
  CapacityType
  GetResidual(std::size_t arc) const;

  /** Reverse capacity plus flow. */
  CapacityType
  GetReverseResidual(std::size_t arc) const;

  NodeSide
  GetSide(std::size_t node) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};
} // namespace topoflow

#endif
