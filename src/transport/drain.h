// SPDX-License-Identifier: Apache-2.0
// The second step of a round (primal_dual.h): push-relabel on the tight arcs, from the labels that the search left.
#ifndef topoflow_transport_drain_h
#define topoflow_transport_drain_h

#include "tight_search.h"

#include <algorithm>
#include <utility>

namespace topoflow::detail::transport
{
/** Steps are written for a forward round, `Sign` 1. With -1, excesses, flows and potentials are all negated. */
template <typename TNetwork>
class Drain
{
public:
  Drain(const TNetwork & network, Pseudoflow & state, Frontier & frontier, const Context & context)
    : m_Network(network)
    , m_State(state)
    , m_Frontier(frontier)
    , m_Context(context)
    , m_Relabels(state.excess.size())
    , m_Status(state.excess.size())
  {}

  /** One sweep from the farthest node inwards, so that excesses merge on the way; then those that turned back,
   * which may relabel until they have done a fifth as many steps as the search. */
  template <int Sign>
  void
  Run()
  {
    std::fill(m_Relabels.begin(), m_Relabels.end(), RelabelsPerRound);
    std::transform(m_State.excess.begin(), m_State.excess.end(), m_Status.begin(), [](Mass excess) {
      return Sign * excess > 0 ? Status::Waiting : Status::Ahead;
    });
    m_Queue.clear();
    for (Site i = m_Frontier.reached; i-- > 0;)
    {
      const Site node = m_Frontier.order[i];
      if (std::exchange(m_Status[node], Status::Passed) == Status::Waiting)
      {
        Discharge<Sign>(node, true);
      }
      PollSometimes(m_Context, i);
    }
    for (std::size_t i = 0; i < m_Queue.size(); ++i)
    {
      const Site node = m_Queue[i];
      m_Status[node] = Status::Passed;
      Discharge<Sign>(node, 5 * i < static_cast<std::size_t>(m_Frontier.reached));
      PollSometimes(m_Context, i);
    }
  }

private:
  static constexpr std::uint8_t RelabelsPerRound = 8;

  enum class Status : std::uint8_t
  {
    Ahead,   ///< Of the sweep, without an excess.
    Waiting, ///< With an excess, for the sweep or in the queue.
    Passed
  };

  struct Exit
  {
    Site label;
    Site neighbor;
    Site arc;
    int  up;
  };

  /** The tight arc to the lowest label, by preference one that can take all of `amount`. Again without branches. */
  template <int Sign>
  [[nodiscard]] Exit
  BestExit(Site node, Mass amount) const
  {
    const Mass * const     flow = m_State.flow.data();
    const UnitCost * const potential = m_State.potential.data();
    const Site * const     labels = m_Frontier.labels.data();
    std::uint64_t          bestNeighbor = ~std::uint64_t{ 0 };
    std::uint64_t          bestArc = bestNeighbor;
    m_Network.ForEachLink(node, [&](Site neighbor, Site arc, UnitCost cost, int up) {
      const Mass undoable = -flow[arc] * up * Sign;
      const bool isFree =
        (!TNetwork::Directed | (Sign * up > 0)) & (cost == Sign * (potential[node] - potential[neighbor]));
      const std::uint64_t isClosed = !isFree & (undoable <= 0);
      const std::uint64_t isNarrow = !isFree & (undoable < amount);
      const std::uint64_t rank = isClosed << 63 | static_cast<std::uint64_t>(labels[neighbor]) << 33 | isNarrow << 32;
      const bool          isBetter = (rank | neighbor) < bestNeighbor;
      bestArc ^= (bestArc ^ (2 * static_cast<std::uint64_t>(arc) + (up > 0))) & -static_cast<std::uint64_t>(isBetter);
      bestNeighbor = std::min(bestNeighbor, rank | neighbor);
    });
    return { static_cast<Site>(bestNeighbor >> 33),
             static_cast<Site>(bestNeighbor),
             static_cast<Site>(bestArc >> 1),
             2 * static_cast<int>(bestArc & 1) - 1 };
  }

  template <int Sign>
  void
  Discharge(Site node, bool mayRelabel)
  {
    Mass left = Sign * m_State.excess[node];
    if (node < static_cast<Site>(m_State.spare.size()) && m_State.potential[node] == 0)
    {
      const Mass amount = std::min(left, m_State.RoomToLeaveUnused(node, Sign));
      m_State.unused[node] += Sign * amount;
      left -= amount;
    }
    while (left > 0)
    {
      const Exit exit = BestExit<Sign>(node, left);
      if (exit.label >= m_Frontier.labels[node])
      {
        if (exit.label >= Unreached || !mayRelabel || m_Relabels[node] == 0)
        {
          break;
        }
        --m_Relabels[node];
        m_Frontier.labels[node] = exit.label + 1;
      }
      const int  direction = Sign * exit.up;
      const Mass undoable = -direction * m_State.flow[exit.arc];
      const Mass amount = undoable > 0 ? std::min(undoable, left) : left;
      m_State.flow[exit.arc] += direction * amount;
      m_State.excess[exit.neighbor] += Sign * amount;
      left -= amount;
      if (Sign * m_State.excess[exit.neighbor] > 0 &&
          std::exchange(m_Status[exit.neighbor], Status::Waiting) == Status::Passed)
      {
        m_Queue.push_back(exit.neighbor);
      }
    }
    m_State.excess[node] = Sign * left;
  }

  const TNetwork & m_Network;
  Pseudoflow &     m_State;
  Frontier &       m_Frontier;
  const Context &  m_Context;

  std::vector<std::uint8_t> m_Relabels; ///< How many each node has left in this round.
  std::vector<Status>       m_Status;
  std::vector<Site>         m_Queue;
};
} // namespace topoflow::detail::transport

#endif
