// SPDX-License-Identifier: Apache-2.0
// The two kinds of network on which the default solver runs. No arc has a capacity.
//
// An arc's flow is positive from its tail to its head. In a directed network the flow is never negative; in an
// undirected one it may run either way, at the same cost.
// ForEachLink(node, visit) calls visit(neighbour, arc, cost, up), where `up` is 1 if the neighbour is the head, else
// -1.
#ifndef topoflow_transport_networks_h
#define topoflow_transport_networks_h

#include "large_buffer.h"
#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
/** Each voxel joined to its 4 or 6 neighbours: the L1 cost is the length of a shortest path. */
class NeighborNetwork
{
public:
  static constexpr bool Directed = false;

  explicit NeighborNetwork(const TransportProblem & problem);

  [[nodiscard]] Site
  NumberOfArcs() const
  {
    return m_Axes * static_cast<Site>(m_Sides.size());
  }

  [[nodiscard]] int
  NumberOfAxes() const
  {
    return m_Axes;
  }
  [[nodiscard]] Site
  Stride(int axis) const
  {
    return m_Strides[axis];
  }
  [[nodiscard]] UnitCost
  Weight(int axis) const
  {
    return m_Weights[axis];
  }

  /** Per voxel, two bits an axis: is there a neighbour before, and after? */
  [[nodiscard]] const std::uint8_t *
  Sides() const
  {
    return m_Sides.data();
  }

  /** At least the number of a voxel's links. */
  [[nodiscard]] static std::size_t
  Degree(Site)
  {
    return 6;
  }

  /** The arc from a voxel to the next along an axis. */
  [[nodiscard]] Site
  ArcAfter(Site voxel, int axis) const
  {
    return axis * static_cast<Site>(m_Sides.size()) + voxel;
  }

  template <typename TVisitor>
  void
  ForEachLink(Site voxel, const TVisitor & visit) const
  {
    const unsigned int sides = m_Sides[voxel];
    const auto         along = [&](int axis) {
      if (sides & (1U << (2 * axis)))
      {
        visit(voxel - m_Strides[axis], ArcAfter(voxel - m_Strides[axis], axis), m_Weights[axis], -1);
      }
      if (sides & (2U << (2 * axis)))
      {
        visit(voxel + m_Strides[axis], ArcAfter(voxel, axis), m_Weights[axis], 1);
      }
    };
    along(0);
    along(1);
    along(2);
  }

private:
  int                       m_Axes;
  Coordinates               m_Strides;
  std::array<UnitCost, 3>   m_Weights;
  std::vector<std::uint8_t> m_Sides;
};

/** A directed network of listed arcs, which can grow. An arc keeps its number. */
class ListedNetwork
{
public:
  static constexpr bool Directed = true;

  struct Arc
  {
    Site     from;
    Site     to;
    UnitCost cost;
  };

  explicit ListedNetwork(Site nodes)
    : m_First(static_cast<std::size_t>(nodes) + 1, 0)
  {}

  [[nodiscard]] Site
  NumberOfArcs() const
  {
    return static_cast<Site>(m_Links.size() / 2);
  }

  [[nodiscard]] std::size_t
  Degree(Site node) const
  {
    return m_First[node + 1] - m_First[node];
  }

  /** Adds nodes without arcs, until there are this many. */
  void
  Grow(Site nodes)
  {
    m_First.resize(static_cast<std::size_t>(nodes) + 1, m_First.back());
  }

  /** Adds the arcs, which must differ from each other and from those already here. */
  void
  AddArcs(const std::vector<Arc> & arcs);

  [[nodiscard]] bool
  HasArc(Site from, Site to) const
  {
    bool found = false;
    ForEachLink(from, [&](Site neighbor, Site, UnitCost, int) { found |= neighbor == to; });
    return found;
  }

  template <typename TVisitor>
  void
  ForEachLink(Site node, const TVisitor & visit) const
  {
    const Link * const end = m_Links.data() + m_First[node + 1];
    for (const Link * link = m_Links.data() + m_First[node]; link != end; ++link)
    {
      visit(link->neighbor,
            static_cast<Site>(link->arcAndUp >> 1),
            link->cost,
            2 * static_cast<int>(link->arcAndUp & 1) - 1);
    }
  }

  /** Where the place of a node's links is kept, and the links themselves, for fetching them ahead. */
  [[nodiscard]] const void *
  IndexOf(Site node) const
  {
    return &m_First[node];
  }
  [[nodiscard]] const void *
  LinksOf(Site node) const
  {
    return m_Links.data() + m_First[node];
  }

  /** Calls visit(arc number, arc). */
  template <typename TVisitor>
  void
  ForEachArc(const TVisitor & visit) const
  {
    for (Site node = 0; node + 1 < static_cast<Site>(m_First.size()); ++node)
    {
      ForEachLink(node, [&](Site neighbor, Site arc, UnitCost cost, int up) {
        if (up > 0)
        {
          visit(arc, Arc{ node, neighbor, cost });
        }
      });
    }
  }

private:
  struct Link
  {
    Site          neighbor;
    std::uint32_t arcAndUp; ///< Twice the arc's number, and one more if the neighbour is its head.
    UnitCost      cost;
  };

  LargeBuffer<std::uint32_t> m_First;
  LargeBuffer<Link>          m_Links;
};
} // namespace topoflow::detail::transport

#endif
