// SPDX-License-Identifier: Apache-2.0
#include "grow/expansion.h"

#include "maxflow/adjacency_graph.h"
#include "maxflow/incremental_search.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::grow
{
namespace
{
using Capacity = std::int32_t;
using Graph = AdjacencyGraph<Capacity, Capacity>;
using Index = std::uint32_t;

constexpr Index    NoIndex = std::numeric_limits<Index>::max();
constexpr Capacity SumOfEdges = 1 << 26;

/** The open voxels and the edges between them, in integers. The edges to settled voxels are part of the costs. */
struct OpenGraph
{
  struct Node
  {
    std::array<Capacity, NumberOfRivals> costs;
    std::array<Place, NumberOfRivals>    places;
    Index                                firstEdge;
  };
  struct Edge
  {
    Index    head;
    Capacity halfWeight;
  };

  /** With one more at the end, which closes the list of edges. */
  std::vector<Node> nodes;
  /** Each is listed by its earlier node. */
  std::vector<Edge> edges;
};

OpenGraph
BuildGraph(const PottsEnergy & energy, const Place * labels, const std::vector<std::size_t> & voxels)
{
  const double sum = energy.GetSumOfEdges();
  const double scale = SumOfEdges / (sum > 0.0 ? sum : 1.0);
  OpenGraph    graph;
  graph.nodes.reserve(voxels.size() + 1);
  // Each kind of edge leads to ever later voxels.
  std::vector<Index> heads(energy.edges.size());
  for (const std::size_t voxel : voxels)
  {
    const Rivals &  rivals = energy.rivals[voxel];
    OpenGraph::Node node{ {}, rivals.places, static_cast<Index>(graph.edges.size()) };
    // A label that costs more than all the edges is never taken, however much more it is.
    std::transform(rivals.costs.begin(), rivals.costs.end(), node.costs.begin(), [scale](float cost) {
      return static_cast<Capacity>(std::min(scale * cost, 2.0 * SumOfEdges));
    });
    energy.ForEachEdge(voxel, [&](std::size_t neighbor, std::size_t kind, double weight) {
      const auto half = static_cast<Capacity>(0.5 * scale * weight);
      if (labels[neighbor] != NoPlace)
      {
        for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
        {
          node.costs[rank] += node.places[rank] != labels[neighbor] ? 2 * half : 0;
        }
      }
      else if (neighbor > voxel)
      {
        while (voxels[heads[kind]] < neighbor)
        {
          ++heads[kind];
        }
        graph.edges.push_back({ heads[kind], half });
      }
    });
    graph.nodes.push_back(node);
  }
  graph.nodes.push_back({ {}, {}, static_cast<Index>(graph.edges.size()) });
  return graph;
}

class Expander
{
public:
  Expander(OpenGraph graph, std::size_t numberOfLabels)
    : m_Graph(std::move(graph))
    , m_Moves(numberOfLabels)
    , m_Ranks(m_Graph.nodes.size() - 1)
    , m_Changed(m_Ranks.size())
    , m_Local(m_Ranks.size(), NoIndex)
  {
    for (Index p = 0; p < m_Ranks.size(); ++p)
    {
      const OpenGraph::Node & node = m_Graph.nodes[p];
      m_Ranks[p] =
        static_cast<std::uint8_t>(std::min_element(node.costs.begin(), node.costs.end()) - node.costs.begin());
      for (const Place place : node.places)
      {
        if (place != NoPlace)
        {
          m_Moves[place].nodes.push_back(p);
        }
      }
    }
    ListEdges();
  }

  void
  Run(const Context & context)
  {
    for (Index before = 0; std::exchange(before, m_Time) != m_Time;)
    {
      for (std::size_t place = 0; place < m_Moves.size(); ++place)
      {
        if (IsStale(m_Moves[place]))
        {
          MakeMove(static_cast<Place>(place), context);
        }
      }
    }
  }

  [[nodiscard]] Place
  GetLabel(Index p) const
  {
    return m_Graph.nodes[p].places[m_Ranks[p]];
  }

private:
  struct Edge
  {
    Index    tail;
    Index    head;
    Capacity halfWeight;
    Capacity flow;
  };

  /** The nodes that a label may take, and all their edges with the flow of its last move. */
  struct Move
  {
    std::vector<Index> nodes;
    std::vector<Edge>  edges;
    Index              time = 0;
  };

  void
  ListEdges()
  {
    for (Index p = 0; p < m_Ranks.size(); ++p)
    {
      const auto & own = m_Graph.nodes[p].places;
      for (Index edge = m_Graph.nodes[p].firstEdge; edge < m_Graph.nodes[p + 1].firstEdge; ++edge)
      {
        const auto [q, halfWeight] = m_Graph.edges[edge];
        for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
        {
          if (own[rank] != NoPlace)
          {
            m_Moves[own[rank]].edges.push_back({ p, q, halfWeight, 0 });
          }
          if (const Place other = m_Graph.nodes[q].places[rank];
              other != NoPlace && std::find(own.begin(), own.end(), other) == own.end())
          {
            m_Moves[other].edges.push_back({ p, q, halfWeight, 0 });
          }
        }
      }
    }
  }

  /** Whether any label that the move depends on has changed since it was made. */
  [[nodiscard]] bool
  IsStale(const Move & move) const
  {
    const auto hasChanged = [&](Index p) { return m_Changed[p] > move.time; };
    return (move.time == 0 && !move.nodes.empty()) || std::any_of(move.nodes.begin(), move.nodes.end(), hasChanged) ||
           std::any_of(move.edges.begin(), move.edges.end(), [&](const Edge & edge) {
             return hasChanged(edge.tail) || hasChanged(edge.head);
           });
  }

  [[nodiscard]] std::uint8_t
  GetRank(Index p, Place place) const
  {
    const auto & places = m_Graph.nodes[p].places;
    return static_cast<std::uint8_t>(std::find(places.begin(), places.end(), place) - places.begin());
  }

  /** The source's side is what the label takes, so a node's supply is what taking it saves. */
  void
  MakeMove(Place place, const Context & context)
  {
    Move &             move = m_Moves[place];
    std::vector<Index> free;
    std::copy_if(
      move.nodes.begin(), move.nodes.end(), std::back_inserter(free), [&](Index p) { return GetLabel(p) != place; });
    Graph graph(free.size());
    for (Index local = 0; local < free.size(); ++local)
    {
      const Index p = free[local];
      m_Local[p] = local;
      graph.Supply(local) = m_Graph.nodes[p].costs[m_Ranks[p]] - m_Graph.nodes[p].costs[GetRank(p, place)];
    }
    const std::vector<Link> links = BookEdges(place, graph);
    graph.Allocate(0);
    std::vector<Graph::Arc> arcs;
    arcs.reserve(links.size());
    for (const auto & [edge, capacity] : links)
    {
      arcs.push_back(
        graph.AddEdge(m_Local[edge->tail], m_Local[edge->head], capacity - edge->flow, capacity + edge->flow));
    }
    IncrementalSearch(graph, free.size(), context).Run();
    for (std::size_t index = 0; index < links.size(); ++index)
    {
      links[index].edge->flow = links[index].capacity - graph.GetResidual<Outward>(0, arcs[index], 0);
    }

    bool hasTaken = false;
    for (const Index p : free)
    {
      if (graph.GetTree(std::exchange(m_Local[p], NoIndex)) == SourceTree)
      {
        m_Ranks[p] = GetRank(p, place);
        m_Changed[p] = m_Time + 1;
        hasTaken = true;
      }
    }
    m_Time += hasTaken ? 1 : 0;
    move.time = m_Time;
  }

  struct Link
  {
    Edge *   edge;
    Capacity capacity;
  };

  /** Adds to the supplies what the edges and their old flows give, and lists those that join two free nodes. */
  std::vector<Link>
  BookEdges(Place place, Graph & graph)
  {
    std::vector<Link> links;
    for (Edge & edge : m_Moves[place].edges)
    {
      const Index tail = m_Local[edge.tail];
      const Index head = m_Local[edge.head];
      const bool  isCut = GetLabel(edge.tail) != GetLabel(edge.head);
      if (tail != NoIndex && head != NoIndex)
      {
        const Capacity reward = isCut ? edge.halfWeight : 0;
        const Capacity capacity = 2 * edge.halfWeight - reward;
        edge.flow = std::clamp(edge.flow, -capacity, capacity);
        graph.Supply(tail) += reward - edge.flow;
        graph.Supply(head) += reward + edge.flow;
        graph.CountEdge(tail, head);
        links.push_back({ &edge, capacity });
      }
      else if (tail != NoIndex || head != NoIndex)
      {
        const bool isCutIfTaken = GetLabel(tail == NoIndex ? edge.tail : edge.head) != place;
        graph.Supply(std::min(tail, head)) += 2 * edge.halfWeight * ((isCut ? 1 : 0) - (isCutIfTaken ? 1 : 0));
      }
    }
    return links;
  }

  OpenGraph         m_Graph;
  std::vector<Move> m_Moves;
  /** For each node: which of its rivals has it, when that last changed, and its number in the move being made. */
  std::vector<std::uint8_t> m_Ranks;
  std::vector<Index>        m_Changed;
  std::vector<Index>        m_Local;
  /** One more than the number of moves that have taken anything. */
  Index m_Time = 1;
};
} // namespace

void
Expand(const PottsEnergy & energy, Place * labels, const Context & context)
{
  std::vector<std::size_t> voxels;
  Place * const            end = labels + energy.grid.GetNumberOfVoxels();
  for (const Place * at = labels; (at = std::find<const Place *>(at, end, NoPlace)) != end; ++at)
  {
    voxels.push_back(at - labels);
  }
  Expander expander(BuildGraph(energy, labels, voxels), energy.numberOfLabels);
  expander.Run(context);
  for (Index p = 0; p < voxels.size(); ++p)
  {
    labels[voxels[p]] = expander.GetLabel(p);
  }
}
} // namespace topoflow::detail::grow
