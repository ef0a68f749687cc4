// SPDX-License-Identifier: Apache-2.0
#include "topoflow/maxflow/flow_network.h"

#ifdef TOPOFLOW_HAS_ORACLES
#  include "support/boost_flow.h"
#endif

#include <gtest/gtest.h>

#include <limits>
#include <map>
#include <random>

namespace
{
using topoflow::FlowNetwork;
using topoflow::NodeSide;
constexpr std::int64_t Infinite = std::numeric_limits<std::int64_t>::max();

struct Arc
{
  std::size_t  from;
  std::size_t  to;
  std::int64_t capacity;
  std::int64_t reverseCapacity;
};

/** With loops, parallel arcs, zeros, and arcs into the source and out of the sink. */
std::vector<Arc>
MakeArcs(std::size_t nodes, std::mt19937 & random)
{
  const unsigned int limit = random() % 2 == 0 ? 8 : 5000;
  std::vector<Arc>   arcs(random() % (5 * nodes));
  for (Arc & arc : arcs)
  {
    arc = { random() % nodes, random() % nodes, static_cast<std::int64_t>(random() % limit), 0 };
    arc.reverseCapacity = random() % 3 == 0 ? static_cast<std::int64_t>(random() % limit) : 0;
  }
  // Half the networks have arcs at the terminals on most nodes, which calls for the other search.
  for (std::size_t node = random() % 2 == 0 ? 2 : nodes; node < nodes; ++node)
  {
    const auto capacity = static_cast<std::int64_t>(random() % 4 == 0 ? 0 : random() % limit);
    arcs.push_back(random() % 2 == 0 ? Arc{ 0, node, capacity, 0 } : Arc{ node, 1, capacity, 0 });
  }
  return arcs;
}

/** The flow is feasible and saturates the cut round the source tree, which proves it maximal. */
template <typename TCapacity>
void
ExpectCertificate(const FlowNetwork<TCapacity> & network, const std::vector<Arc> & arcs, double unit)
{
  std::vector<double> outflow(network.GetNumberOfNodes());
  double              cut = 0.0;
  for (std::size_t i = 0; i < arcs.size(); ++i)
  {
    const Arc &  arc = arcs[i];
    const double flow = network.GetFlow(i);
    EXPECT_GE(network.GetResidual(i), 0);
    EXPECT_GE(network.GetReverseResidual(i), 0);
    EXPECT_NEAR(network.GetResidual(i), unit * arc.capacity - flow, 1e-8);
    EXPECT_NEAR(network.GetReverseResidual(i), unit * arc.reverseCapacity + flow, 1e-8);
    outflow[arc.from] += flow;
    outflow[arc.to] -= flow;
    const bool fromInside = network.GetSide(arc.from) == NodeSide::Source;
    if (fromInside != (network.GetSide(arc.to) == NodeSide::Source))
    {
      cut += unit * (fromInside ? arc.capacity : arc.reverseCapacity);
    }
  }
  EXPECT_NEAR(cut, network.GetFlowValue(), 1e-8);
  for (std::size_t node = 0; node < outflow.size(); ++node)
  {
    EXPECT_NEAR(outflow[node], node == 0 ? cut : node == 1 ? -cut : 0.0, 1e-8);
  }
}

TEST(FlowNetwork, ProvesItsFlowMaximalAndAgreesWithBoost)
{
  std::mt19937 random(1);
  for (int trial = 0; trial < 600 && !HasFailure(); ++trial)
  {
    const std::size_t      nodes = 2 + random() % (trial % 10 == 0 ? 300 : 12);
    const std::vector<Arc> arcs = MakeArcs(nodes, random);
    FlowNetwork            whole(nodes);
    FlowNetwork<double>    real(nodes);
    for (const Arc & arc : arcs)
    {
      whole.AddArc(arc.from, arc.to, arc.capacity, arc.reverseCapacity);
      real.AddArc(arc.from, arc.to, 0.1 * arc.capacity, 0.1 * arc.reverseCapacity);
    }
    const std::int64_t flow = whole.Solve(0, 1);
    EXPECT_NEAR(real.Solve(0, 1), 0.1 * flow, 1e-8);
    ExpectCertificate(whole, arcs, 1.0);
    ExpectCertificate(real, arcs, 0.1);

#ifdef TOPOFLOW_HAS_ORACLES
    std::map<std::pair<std::size_t, std::size_t>, std::int64_t> merged; // Boost miscounts with parallel arcs or loops.
    for (const Arc & arc : arcs)
    {
      merged[{ arc.from, arc.to }] += arc.capacity;
      merged[{ arc.to, arc.from }] += arc.reverseCapacity;
    }
    topoflow::test::BoostFlow oracle(nodes);
    topoflow::test::BoostFlow reversed(nodes);
    for (const auto & [ends, capacity] : merged)
    {
      if (const auto [from, to] = ends; from < to)
      {
        oracle.AddArc(from, to, capacity, merged.at({ to, from }));
        reversed.AddArc(to, from, capacity, merged.at({ to, from }));
      }
    }
    EXPECT_EQ(oracle.Solve(0, 1), flow);
    EXPECT_EQ(reversed.Solve(1, 0), flow);
    const auto fromSource = oracle.FindReachable(0);
    const auto toSink = reversed.FindReachable(1);
    for (std::size_t node = 0; node < nodes; ++node)
    {
      EXPECT_EQ(whole.GetSide(node) == NodeSide::Source, fromSource[node] == 1);
      EXPECT_EQ(whole.GetSide(node) == NodeSide::Sink, toSink[node] == 1);
    }
#endif
  }
}

TEST(FlowNetwork, TakesTheLargestIntegerAsAnInfiniteCapacity)
{
  FlowNetwork network(4);
  network.AddArc(0, 1, Infinite);
  network.AddArc(0, 1, Infinite);
  network.AddArc(1, 2, Infinite - 1);
  network.AddArc(2, 3, Infinite);
  EXPECT_EQ(network.Solve(0, 3), Infinite - 1);
  EXPECT_EQ(network.GetFlow(0) + network.GetFlow(1), Infinite - 1);
  network.AddArc(0, 3, 5);
  EXPECT_THROW(network.Solve(0, 3), std::overflow_error);
}

TEST(FlowNetwork, KeepsEarlierArcsWhenCapacitiesOutgrow32Bits)
{
  constexpr std::int64_t Most = std::numeric_limits<std::int32_t>::max();
  FlowNetwork            network(4);
  network.AddArc(0, 1, Most);
  network.AddArc(0, 1, Most);
  network.AddArc(1, 2, Most - 5, 5);
  network.AddArc(2, 3, Most);
  network.AddArc(2, 3, Most);
  EXPECT_EQ(network.Solve(0, 3), Most - 5);
  EXPECT_EQ(network.GetReverseResidual(2), Most);

  EXPECT_EQ(network.AddArc(1, 2, Most, 1), 5U);
  EXPECT_THROW(network.GetFlowValue(), std::logic_error);
  EXPECT_EQ(network.Solve(0, 3), 2 * Most - 5);
  EXPECT_EQ(network.GetReverseResidual(5), Most + 1);
}

TEST(FlowNetwork, KeepsSmallRealFlowsThroughHugeCapacities)
{
  FlowNetwork<double> network(5);
  for (std::size_t node = 0; node < 4; ++node)
  {
    network.AddArc(node, node + 1, node == 2 ? 0.25 : 1e300);
  }
  EXPECT_EQ(network.Solve(0, 4), 0.25);
  for (std::size_t arc = 0; arc < 4; ++arc)
  {
    EXPECT_EQ(network.GetFlow(arc), 0.25);
  }
}

TEST(FlowNetwork, HasResultsOnlyForTheNetworkAsSolved)
{
  FlowNetwork network;
  const auto  source = network.AddNode();
  const auto  sink = network.AddNode();
  network.ReserveArcs(2);
  network.AddArc(source, sink, 3, 4);
  EXPECT_THROW(network.GetFlowValue(), std::logic_error);
  EXPECT_EQ(network.Solve(source, sink), 3);
  EXPECT_EQ(network.Solve(sink, source), 4);
  EXPECT_EQ(network.GetFlow(0), -4);
  network.AddArc(source, sink, 2);
  EXPECT_EQ(network.GetNumberOfArcs(), 2U);
  EXPECT_THROW(network.GetFlow(0), std::logic_error);
  FlowNetwork moved = std::move(network);
  EXPECT_EQ(moved.Solve(source, sink), 5);
}

TEST(FlowNetwork, RefusesBadArguments)
{
  FlowNetwork<double> network(2);
  EXPECT_THROW(network.AddArc(0, 2, 1.0), std::invalid_argument);
  EXPECT_THROW(network.AddArc(0, 1, -1.0), std::invalid_argument);
  EXPECT_THROW(network.AddArc(0, 1, 1.0, std::numeric_limits<double>::quiet_NaN()), std::invalid_argument);
  EXPECT_THROW(network.AddArc(0, 1, std::numeric_limits<double>::infinity()), std::invalid_argument);
  EXPECT_THROW(network.Solve(1, 1), std::invalid_argument);
  EXPECT_THROW(network.Solve(0, 2), std::invalid_argument);
  EXPECT_EQ(network.Solve(0, 1), 0.0);
  EXPECT_THROW(network.GetFlow(0), std::invalid_argument);
  EXPECT_THROW(network.GetSide(2), std::invalid_argument);
  EXPECT_THROW(FlowNetwork<>(2).AddArc(0, 1, Infinite, 1), std::invalid_argument);
  EXPECT_THROW(FlowNetwork<>(std::size_t{ 1 } << 32), std::invalid_argument);
}

TEST(FlowNetwork, StopsWhenThePollThrows)
{
  constexpr std::size_t Nodes = 5000;
  FlowNetwork           network(Nodes);
  for (std::size_t node = 1; node < Nodes; ++node)
  {
    network.AddArc(node - 1, node, 7);
  }
  EXPECT_THROW(network.Solve(0, Nodes - 1, [] { throw std::runtime_error("stop"); }), std::runtime_error);
  EXPECT_EQ(network.Solve(0, Nodes - 1), 7);
}
} // namespace
