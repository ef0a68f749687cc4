// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_support_boost_flow_h
#define topoflow_test_support_boost_flow_h

#if defined(__GNUC__) && !defined(__clang__)
#  pragma GCC diagnostic ignored "-Wmaybe-uninitialized" // Boost's edge iterators, once inlined.
#endif
#define BOOST_NO_CXX98_FUNCTION_BASE // Boost 1.74 does not know that libc++ 16 has dropped std::unary_function.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/boykov_kolmogorov_max_flow.hpp>

#include <cstdint>
#include <vector>

namespace topoflow::test
{
/** Boost's boykov_kolmogorov_max_flow, as an oracle and a peer. */
class BoostFlow
{
public:
  explicit BoostFlow(std::size_t nodes)
    : m_Graph(nodes)
  {}

  void
  AddArc(std::size_t from, std::size_t to, std::int64_t capacity, std::int64_t reverseCapacity = 0)
  {
    const Edge forward = boost::add_edge(from, to, Arc{ capacity, 0, {} }, m_Graph).first;
    m_Graph[forward].reverse = boost::add_edge(to, from, Arc{ reverseCapacity, 0, forward }, m_Graph).first;
  }

  std::int64_t
  Solve(std::size_t source, std::size_t sink)
  {
    return boost::boykov_kolmogorov_max_flow(m_Graph,
                                             boost::get(&Arc::capacity, m_Graph),
                                             boost::get(&Arc::residual, m_Graph),
                                             boost::get(&Arc::reverse, m_Graph),
                                             boost::get(boost::vertex_index, m_Graph),
                                             source,
                                             sink);
  }

  /** 1 for each node that `source` reaches in the residual graph: the smallest source side of a minimum cut. */
  std::vector<std::uint8_t>
  FindReachable(std::size_t source) const
  {
    std::vector<std::uint8_t> reached(boost::num_vertices(m_Graph));
    std::vector<std::size_t>  stack{ source };
    reached[source] = 1;
    while (!stack.empty())
    {
      const std::size_t node = stack.back();
      stack.pop_back();
      for (const Edge & edge : boost::make_iterator_range(boost::out_edges(node, m_Graph)))
      {
        const std::size_t head = boost::target(edge, m_Graph);
        if (m_Graph[edge].residual > 0 && reached[head] == 0)
        {
          reached[head] = 1;
          stack.push_back(head);
        }
      }
    }
    return reached;
  }

private:
  using Edge = boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>::edge_descriptor;
  struct Arc
  {
    std::int64_t capacity;
    std::int64_t residual;
    Edge         reverse;
  };

  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc> m_Graph;
};
} // namespace topoflow::test

#endif
