// SPDX-License-Identifier: Apache-2.0
#include "topology/plug_trials.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

namespace topoflow::detail
{
namespace
{

class PlugTrials
{
public:
  PlugTrials(const Lattice & lattice, const std::vector<Patch> & plugs, bool toForeground, LocalSearch & search)
    : m_Lattice(lattice)
    , m_Plugs(plugs)
    , m_ToForeground(toForeground)
    , m_Search(search)
    , m_Occupied(lattice)
    , m_States(plugs.size())
  {
    for (std::size_t plug = 0; plug < plugs.size(); ++plug)
    {
      for (const Site site : plugs[plug])
      {
        m_Occupied.Insert(site);
        m_Owners.emplace_back(site, static_cast<std::uint32_t>(plug));
      }
    }
    std::sort(m_Owners.begin(), m_Owners.end());
  }

  void
  TrySingly()
  {
    std::deque<std::size_t> queue(m_Plugs.size());
    std::iota(queue.begin(), queue.end(), std::size_t{ 0 });
    for (; !queue.empty(); queue.pop_front())
    {
      State &                  state = m_States[queue.front()];
      const LocalSearch::Trial trial = m_Search.Begin(m_Plugs[queue.front()], m_ToForeground);
      const auto               exposed = FindExposed(trial, queue.front());
      state.isQueued = false;
      state.isKept = m_Search.KeepIfGain(trial);
      state.isRoot = !state.isKept && !exposed.empty();
      for (const std::size_t other : exposed)
      {
        if (state.isKept && !std::exchange(m_States[other].isQueued, true))
        {
          queue.push_back(other);
        }
      }
    }
  }

  void
  TryBranches()
  {
    for (std::size_t plug = 0; plug < m_Plugs.size(); ++plug)
    {
      if (m_States[plug].isRoot && m_States[plug].visits < MostVisits)
      {
        m_Search.KeepIfGain(Explore(plug, 1));
      }
    }
  }

private:
  static constexpr int MostVisits = 2;
  static constexpr int LongestBranch = 64;

  struct State
  {
    bool isQueued = true;
    bool isKept = false;
    /** It lost alone, but exposes others. */
    bool isRoot = false;
    int  visits = 0;
  };

  /** The other plugs, not kept yet, that touch what a trial has mended. */
  [[nodiscard]] std::vector<std::size_t>
  FindExposed(const LocalSearch::Trial & trial, std::size_t own) const
  {
    std::vector<Site> sites;
    for (const Site site : trial.mended)
    {
      m_Lattice.ForEachNeighbor(site, m_Occupied.Gather(site), [&](Site other) { sites.push_back(other); });
    }
    std::sort(sites.begin(), sites.end());
    sites.erase(std::unique(sites.begin(), sites.end()), sites.end());

    std::vector<std::size_t> exposed;
    for (const Site site : sites)
    {
      auto owner = std::lower_bound(m_Owners.begin(), m_Owners.end(), Owner{ site, 0 });
      for (; owner != m_Owners.end() && owner->first == site; ++owner)
      {
        if (owner->second != own && !m_States[owner->second].isKept)
        {
          exposed.push_back(owner->second);
        }
      }
    }
    std::sort(exposed.begin(), exposed.end());
    exposed.erase(std::unique(exposed.begin(), exposed.end()), exposed.end());
    return exposed;
  }

  /** Returns the open trial of a plug, with the changes of the branches beyond it that pay. */
  LocalSearch::Trial
  Explore(std::size_t plug, int length)
  {
    ++m_States[plug].visits;
    LocalSearch::Trial trial = m_Search.Begin(m_Plugs[plug], m_ToForeground);
    for (const std::size_t other : FindExposed(trial, plug))
    {
      if (m_States[other].visits < MostVisits && length < LongestBranch)
      {
        const LocalSearch::Trial branch = Explore(other, length + 1);
        if (branch.change.IsGain())
        {
          trial.change += branch.change;
        }
        else
        {
          m_Search.Undo(branch);
        }
      }
    }
    return trial;
  }

  using Owner = std::pair<Site, std::uint32_t>;

  const Lattice &            m_Lattice;
  const std::vector<Patch> & m_Plugs;
  bool                       m_ToForeground;
  LocalSearch &              m_Search;
  BitVolume                  m_Occupied;
  std::vector<Owner>         m_Owners;
  std::vector<State>         m_States;
};

} // namespace

void
TryPlugs(const Lattice & lattice, const std::vector<Patch> & plugs, bool toForeground, LocalSearch & search)
{
  if (!plugs.empty())
  {
    PlugTrials trials(lattice, plugs, toForeground, search);
    trials.TrySingly();
    trials.TryBranches();
  }
}

} // namespace topoflow::detail
