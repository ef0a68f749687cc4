// SPDX-License-Identifier: Apache-2.0
#include "primal_dual.h"

#include "drain.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <tuple>

namespace topoflow::detail::transport
{
namespace
{

void
Prefetch([[maybe_unused]] const void * address)
{
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

/** The search can reach `node` at this distance, on a path of `label` arcs. */
struct Offer
{
  UnitCost distance;
  Site     label;
  Site     node;
};

struct IsLater
{
  bool
  operator()(const Offer & a, const Offer & b) const
  {
    return std::tie(a.distance, a.label) > std::tie(b.distance, b.label);
  }
};

/** Steps are written for a forward round, `Sign` 1. With -1, excesses, flows and potentials are all negated. */
template <typename TNetwork>
class PrimalDual
{
public:
  PrimalDual(const TNetwork & network, Pseudoflow & state, UnitCost reach, const Context & context)
    : m_Network(network)
    , m_State(state)
    , m_Reach(reach)
    , m_Context(context)
    , m_Nodes(static_cast<Site>(state.excess.size()))
    , m_Frontier{ std::vector<Site>(m_Nodes), std::vector<Site>(m_Nodes + 1) }
    , m_Drain(network, state, m_Frontier, context)
  {}

  template <int Sign>
  void
  Round()
  {
    Search<Sign>();
    m_Drain.template Run<Sign>();
  }

private:
  /** Reaches the deficits, and offers the nodes that can leave mass unused. */
  template <int Sign>
  void
  StartSearch()
  {
    m_Offers.clear();
    m_NewOffers = 0;
    Site excesses = 0;
    Site reached = 0;
    for (Site node = 0; node < m_Nodes; ++node)
    {
      const Mass excess = Sign * m_State.excess[node];
      excesses += excess > 0;
      m_Frontier.labels[node] = excess < 0 ? 0 : Unreached;
      m_Frontier.order[reached] = node;
      reached += excess < 0;
    }
    m_Frontier.reached = reached;
    m_Frontier.scanned = 0;
    m_Frontier.excesses = excesses;
    for (Site node = 0; node < static_cast<Site>(m_State.spare.size()); ++node)
    {
      if (m_Frontier.labels[node] != 0 && m_State.RoomToLeaveUnused(node, Sign) > 0)
      {
        if (m_State.potential[node] == 0)
        {
          m_Frontier.labels[node] = 1;
          m_Frontier.order[m_Frontier.reached++] = node;
        }
        else
        {
          MakeRoomForOffers(1);
          m_Unsorted[m_NewOffers++] = { -Sign * m_State.potential[node], 1, node };
        }
      }
    }
  }

  void
  MakeRoomForOffers(std::size_t count)
  {
    if (m_Unsorted.size() < m_NewOffers + count)
    {
      m_Unsorted.resize(2 * (m_NewOffers + count));
    }
  }

  /** Most offers are for nodes that tight arcs reach soon after, so they enter the heap only when those run out. */
  UnitCost
  WidenRadius()
  {
    for (std::size_t i = 0; i < m_NewOffers; ++i)
    {
      if (m_Frontier.labels[m_Unsorted[i].node] == Unreached)
      {
        m_Offers.push_back(m_Unsorted[i]);
        std::push_heap(m_Offers.begin(), m_Offers.end(), IsLater{});
      }
    }
    m_NewOffers = 0;
    if (m_Offers.empty())
    {
      throw std::logic_error("the transport network admits no feasible flow");
    }
    return m_Offers.front().distance;
  }

  void
  AcceptOffers(UnitCost radius, Site label)
  {
    while (!m_Offers.empty() && m_Offers.front().distance == radius && m_Offers.front().label <= label)
    {
      const Offer offer = m_Offers.front();
      std::pop_heap(m_Offers.begin(), m_Offers.end(), IsLater{});
      m_Offers.pop_back();
      if (m_Frontier.labels[offer.node] == Unreached)
      {
        m_Frontier.labels[offer.node] = offer.label;
        m_Frontier.order[m_Frontier.reached++] = offer.node;
      }
    }
  }

  /** Reaches or makes offers to the neighbours that can send to `node`. No branch here depends on the data: whether an
   * arc is tight is as good as random, and mispredicting it would take most of the solver's time. */
  template <int Sign>
  void
  Scan(Site node, UnitCost radius)
  {
    MakeRoomForOffers(m_Network.Degree(node));
    const Mass * const flow = m_State.flow.data();
    UnitCost * const   potential = m_State.potential.data();
    Site * const       labels = m_Frontier.labels.data();
    Site *             reached = m_Frontier.order.data() + m_Frontier.reached;
    Offer *            offer = m_Unsorted.data() + m_NewOffers;

    const UnitCost height = Sign * (potential[node] += Sign * radius);
    const Site     label = labels[node] + 1;
    m_Network.ForEachLink(node, [&](Site neighbor, Site arc, UnitCost cost, int up) {
      const bool     undoesFlow = TNetwork::Directed ? flow[arc] != 0 : flow[arc] * up * Sign > 0;
      const bool     isOpen = (labels[neighbor] == Unreached) & (!TNetwork::Directed | (Sign * up < 0) | undoesFlow);
      const UnitCost distance = cost + height - Sign * potential[neighbor];
      const bool     isTight = undoesFlow | (distance == radius);
      const Site     isReached = isOpen & isTight;
      labels[neighbor] += -isReached & (label - Unreached);
      *reached = neighbor;
      reached += isReached;
      *offer = { distance, label, neighbor };
      offer += isOpen & !isTight;
    });
    m_Frontier.reached = static_cast<Site>(reached - m_Frontier.order.data());
    m_NewOffers = offer - m_Unsorted.data();
  }

  /** Searches the tight arcs the quick way. If excesses are left, offers must be made across the edge of what that has
   * reached, from whichever side is the smaller. */
  template <int Sign>
  void
  SkipTightArcs()
  {
    const Site excesses = m_Frontier.excesses;
    SearchTightArcs(m_Network, m_State, Sign, m_Frontier, m_Context);
    if (m_Frontier.excesses > 0 && 2 * m_Frontier.reached < m_Nodes)
    {
      m_Frontier.scanned = 0;
      m_Frontier.excesses = excesses;
      return;
    }
    for (Site node = 0; node < m_Nodes && m_Frontier.excesses > 0; ++node)
    {
      if (m_Frontier.labels[node] == Unreached)
      {
        MakeRoomForOffers(m_Network.Degree(node));
        m_Network.ForEachLink(node, [&](Site neighbor, Site, UnitCost cost, int) {
          const UnitCost slack = cost + Sign * (m_State.potential[neighbor] - m_State.potential[node]);
          m_Unsorted[m_NewOffers] = { slack, m_Frontier.labels[neighbor] + 1, node };
          m_NewOffers += m_Frontier.labels[neighbor] != Unreached;
        });
      }
    }
  }

  /** The search jumps about in memory, but knows its next nodes. */
  void
  FetchAhead([[maybe_unused]] Site scanned) const
  {
    if constexpr (TNetwork::Directed)
    {
      const Site far = m_Frontier.order[std::min(scanned + 12, m_Frontier.reached - 1)];
      const Site near = m_Frontier.order[std::min(scanned + 6, m_Frontier.reached - 1)];
      Prefetch(m_Network.IndexOf(far));
      Prefetch(&m_State.excess[far]);
      Prefetch(m_Network.LinksOf(near));
      Prefetch(static_cast<const char *>(m_Network.LinksOf(near + 1)) - 1);
    }
  }

  /** Raises each potential by the node's distance to a deficit, or by that of the farthest excess if that is less. */
  template <int Sign>
  void
  Search()
  {
    StartSearch<Sign>();
    if constexpr (!TNetwork::Directed)
    {
      SkipTightArcs<Sign>();
    }
    UnitCost radius = 0;
    Site     scanned = m_Frontier.scanned;
    for (Site excesses = m_Frontier.excesses; excesses > 0; ++scanned)
    {
      while (scanned == m_Frontier.reached && radius <= m_Reach)
      {
        if (m_Offers.empty() || m_Offers.front().distance != radius)
        {
          radius = WidenRadius();
        }
        if (radius <= m_Reach)
        {
          AcceptOffers(radius, m_Offers.front().label);
        }
      }
      if (radius > m_Reach)
      {
        radius = m_Reach;
        break;
      }
      FetchAhead(scanned);
      const Site node = m_Frontier.order[scanned];
      AcceptOffers(radius, m_Frontier.labels[node] + 1);
      Scan<Sign>(node, radius);
      excesses -= Sign * m_State.excess[node] > 0;
      PollSometimes(m_Context, scanned);
    }
    for (Site i = scanned; i < m_Frontier.reached; ++i)
    {
      m_State.potential[m_Frontier.order[i]] += Sign * radius;
    }
    for (Site node = 0; node < m_Nodes && radius != 0; ++node)
    {
      m_State.potential[node] += m_Frontier.labels[node] == Unreached ? Sign * radius : 0;
    }
  }

  const TNetwork & m_Network;
  Pseudoflow &     m_State;
  UnitCost         m_Reach;
  const Context &  m_Context;
  Site             m_Nodes;

  Frontier           m_Frontier;
  std::vector<Offer> m_Offers;   ///< A heap.
  std::vector<Offer> m_Unsorted; ///< The first m_NewOffers entries have yet to enter the heap.
  std::size_t        m_NewOffers = 0;
  Drain<TNetwork>    m_Drain;
};
} // namespace

template <typename TNetwork>
std::size_t
BalanceFlow(const TNetwork & network, Pseudoflow & state, std::size_t rounds, const Context & context, UnitCost reach)
{
  PrimalDual<TNetwork> solver(network, state, reach, context);
  bool                 forward = true;
  for (std::size_t round = 0; round < rounds; ++round)
  {
    std::size_t excesses = 0;
    std::size_t deficits = 0;
    for (const Mass amount : state.excess)
    {
      excesses += amount > 0;
      deficits += amount < 0;
    }
    if (excesses + deficits == 0)
    {
      return round;
    }
    // Their number falls about geometrically.
    context.ReportProgress(1.0 - std::log(1.0 + excesses + deficits) / std::log(1.0 + state.excess.size()));
    forward = forward ? deficits <= 3 * excesses : excesses > 3 * deficits;
    forward ? solver.template Round<1>() : solver.template Round<-1>();
  }
  return rounds;
}

template std::size_t
BalanceFlow(const NeighborNetwork &, Pseudoflow &, std::size_t, const Context &, UnitCost);
template std::size_t
BalanceFlow(const ListedNetwork &, Pseudoflow &, std::size_t, const Context &, UnitCost);
} // namespace topoflow::detail::transport
