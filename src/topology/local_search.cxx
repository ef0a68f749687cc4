// SPDX-License-Identifier: Apache-2.0
#include "topology/local_search.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace topoflow::detail
{

LocalSearch::LocalSearch(const GridEnergy & energy,
                         LabelField &       field,
                         const BitVolume &  minimum,
                         BitVolume          unreached,
                         const Context &    context)
  : m_Field(field)
  , m_Lattice(field.GetLattice())
  , m_Context(context)
  , m_Energy(energy, m_Lattice)
  , m_Unreached(std::move(unreached))
  , m_Defects((minimum - m_Unreached) ^ field.GetForeground())
  , m_Blocked(m_Unreached)
  , m_Changes(m_Lattice)
  , m_Queued(m_Lattice)
{
  // No flip improves the minimum, so one that improves the labels is where they differ from it, or an edge away.
  (m_Defects | (field.GetForeground().Dilated().Dilated() & m_Unreached)).ForEach([this](Site site) {
    Enqueue(site);
    EnqueueAffectedBy(site);
  });
  Descend();
  m_Steps.clear();
}

void
LocalSearch::Enqueue(Site site)
{
  if (!m_Queued.Contains(site))
  {
    m_Queued.Insert(site);
    m_Queue.push_back(site);
  }
}

template <typename TVisitor>
void
LocalSearch::Drain(TVisitor visit)
{
  for (std::size_t next = 0; next < m_Queue.size(); ++next)
  {
    const Site site = m_Queue[next];
    m_Queued.Erase(site);
    visit(site);
    if (++m_Work % 16384 == 0)
    {
      m_Context.Poll();
    }
  }
  m_Queue.clear();
}

bool
LocalSearch::TryToggle(Site site, const EnergyChange & change)
{
  const Label formerLabel = m_Field.GetLabel(site);
  if (change.value == std::numeric_limits<double>::infinity() || !m_Field.TryToggle(site))
  {
    return false;
  }
  m_Defects.Toggle(site);
  m_Steps.push_back({ site, formerLabel });
  m_Change += change;
  return true;
}

void
LocalSearch::Mend(const Patch & patch)
{
  for (const Site site : patch)
  {
    if (m_Defects.Contains(site))
    {
      Enqueue(site);
    }
  }
  Drain([this](Site site) {
    if (m_Field.MayToggle(site) && TryToggle(site, m_Energy.Evaluate(site, m_Field.GetForeground())))
    {
      m_Lattice.ForEachNeighbor(
        site, m_Defects.Gather(site) & ~m_Queued.Gather(site), [this](Site other) { Enqueue(other); });
    }
  });
}

void
LocalSearch::EnqueueAffectedBy(Site site)
{
  // A flip makes its neighbours of the same phase more content, so only the others may now want to follow.
  const BitVolume & foreground = m_Field.GetForeground();
  m_Energy.ForEachNeighbor(site, [&, isForeground = foreground.Contains(site)](Site other) {
    if (foreground.Contains(other) != isForeground)
    {
      Enqueue(other);
    }
  });
  m_Lattice.ForEachNeighbor(site, m_Blocked.Gather(site), [this](Site other) { Enqueue(other); });
}

void
LocalSearch::Descend()
{
  Drain([this](Site site) {
    const EnergyChange change = m_Energy.Evaluate(site, m_Field.GetForeground());
    if (change.IsGain())
    {
      if ((m_Defects.Contains(site) || !m_Unreached.Contains(site)) && TryToggle(site, change))
      {
        EnqueueAffectedBy(site);
      }
      else
      {
        m_Blocked.Insert(site);
      }
    }
  });
}

LocalSearch::Trial
LocalSearch::Begin(const Patch & patch, bool toForeground)
{
  Trial trial{ m_Steps.size(), {}, {} };
  m_Change = {};

  // While the patch is forced, the goal has it in the given phase.
  Patch forced;
  for (const Site site : patch)
  {
    if ((m_Field.GetForeground().Contains(site) != m_Defects.Contains(site)) != toForeground)
    {
      forced.push_back(site);
    }
  }
  const auto toggleGoal = [&] {
    std::for_each(forced.begin(), forced.end(), [this](Site site) { m_Defects.Toggle(site); });
  };
  toggleGoal();
  Mend(forced);
  toggleGoal();

  for (std::size_t step = trial.firstStep; step < m_Steps.size(); ++step)
  {
    if (!m_Defects.Contains(m_Steps[step].site))
    {
      trial.mended.push_back(m_Steps[step].site);
    }
  }
  if (trial.mended.empty())
  {
    Undo(trial);
    return trial;
  }

  Mend(forced);
  for (std::size_t step = trial.firstStep; step < m_Steps.size(); ++step)
  {
    Enqueue(m_Steps[step].site);
    EnqueueAffectedBy(m_Steps[step].site);
  }
  Descend();
  trial.change = m_Change;
  return trial;
}

void
LocalSearch::Undo(const Trial & trial)
{
  for (; m_Steps.size() > trial.firstStep; m_Steps.pop_back())
  {
    m_Field.Flip(m_Steps.back().site, m_Steps.back().formerLabel);
    m_Defects.Toggle(m_Steps.back().site);
  }
}

bool
LocalSearch::KeepIfGain(const Trial & outermost)
{
  if (!outermost.change.IsGain())
  {
    Undo(outermost);
    return false;
  }
  std::for_each(m_Steps.begin(), m_Steps.end(), [this](const Step & step) { m_Changes.Insert(step.site); });
  m_Steps.clear();
  return true;
}

BitVolume
LocalSearch::TakeChanges()
{
  return std::exchange(m_Changes, BitVolume(m_Lattice));
}

void
LocalSearch::Finish()
{
  m_Unreached = BitVolume(m_Lattice);
  (m_Field.GetForeground().Dilated() & m_Blocked).ForEach([this](Site site) { Enqueue(site); });
  Descend();
}

} // namespace topoflow::detail
