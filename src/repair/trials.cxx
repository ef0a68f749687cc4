// SPDX-License-Identifier: Apache-2.0
#include "repair/trials.h"

namespace topoflow::detail
{
namespace
{

/** About what it will cost to remove a contact later. */
constexpr double ContactCost = 0.5;

} // namespace

Trials::Trials(Shape & shape)
  : m_Shape(shape)
  , m_Defects(shape.GetVoxels() ^ shape.GetGoal())
  , m_Queued(shape.GetLattice())
{}

std::vector<Patch>
Trials::ListDefects(const Context & context)
{
  // The queue's marks are free between trials.
  std::array<Patch, 2> byPhase;
  m_Defects.ForEach([&](Site site) { byPhase[m_Shape.GetGoal().Contains(site) ? 1 : 0].push_back(site); });
  std::vector<Patch> patches;
  for (const Patch & sites : byPhase)
  {
    Insert(sites, m_Queued);
    for (const Site site : sites)
    {
      if (m_Queued.Contains(site))
      {
        patches.push_back(TakePatch(m_Shape.GetLattice(), m_Queued, site, Connectivity::Full, context));
      }
    }
  }
  std::stable_sort(patches.rbegin(), patches.rend(), IsSmaller);
  return patches;
}

void
Trials::Break(Site site)
{
  Toggle(site, m_Shape.GetVoxels().Gather(site));
  Mend();
}

void
Trials::Force(const Patch & patch, bool phase)
{
  // While the patch is forced, what agrees with the goal counts as the defect.
  Patch opposed;
  for (const Site site : patch)
  {
    if (m_Shape.GetGoal().Contains(site) != phase)
    {
      opposed.push_back(site);
    }
  }
  for (int pass = 0; pass < 2; ++pass)
  {
    for (const Site site : opposed)
    {
      m_Defects.Toggle(site);
      Enqueue(site);
    }
    Mend();
  }
}

void
Trials::Keep()
{
  m_Toggled.clear();
  m_Gain = 0.0;
}

void
Trials::Undo()
{
  for (const Site site : m_Toggled)
  {
    m_Shape.GetVoxels().Toggle(site);
    m_Defects.Toggle(site);
  }
  Keep();
}

void
Trials::Toggle(Site site, Pattern object)
{
  m_Gain -= m_Shape.GetToggleCost(site) + ContactCost * m_Shape.CountNewContacts(site, object);
  m_Shape.GetLattice().ForEachNeighbor(site, m_Defects.Gather(site), [this](Site other) { Enqueue(other); });
  m_Shape.GetVoxels().Toggle(site);
  m_Defects.Toggle(site);
  m_Toggled.push_back(site);
}

void
Trials::Enqueue(Site site)
{
  if (m_Defects.Contains(site) && !m_Queued.Contains(site))
  {
    m_Queued.Insert(site);
    m_Queue.push_back(site);
  }
}

void
Trials::Mend()
{
  for (std::size_t next = 0; next < m_Queue.size(); ++next)
  {
    const Site    site = m_Queue[next];
    const Pattern object = m_Shape.GetVoxels().Gather(site);
    m_Queued.Erase(site);
    if (m_Shape.IsSimple(object))
    {
      Toggle(site, object);
    }
  }
  m_Queue.clear();
}

} // namespace topoflow::detail
