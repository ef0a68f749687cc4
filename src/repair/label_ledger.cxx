// SPDX-License-Identifier: Apache-2.0
#include "repair/label_ledger.h"

#include "repair/contacts.h"

#include <algorithm>
#include <limits>

namespace topoflow::detail
{
namespace
{

constexpr float Infinity = std::numeric_limits<float>::infinity();

} // namespace

LabelLedger::LabelLedger(const RepairProblem &      problem,
                         const std::vector<Label> & layers,
                         Label *                    labels,
                         bool                       mayPassOnCuts)
  : m_Problem(problem)
  , m_Layers(layers)
  , m_Labels(labels)
  , m_Orientation(problem.grid, problem.directions)
  , m_PassesOnCuts(mayPassOnCuts && problem.changeCost && layers.size() > 1 && !problem.nested &&
                   problem.means == RepairMeans::CutAndFill)
{}

std::optional<BettiRequest>
LabelLedger::GetRequest(Label label) const
{
  const auto entry = m_Problem.betti.byLabel.find(label);
  return entry != m_Problem.betti.byLabel.end() ? entry->second : m_Problem.betti.others;
}

Label
LabelLedger::GetGround(Label label) const
{
  if (!m_Problem.nested || label == m_Layers.front())
  {
    return 0;
  }
  return *(std::lower_bound(m_Layers.begin(), m_Layers.end(), label) - 1);
}

float
LabelLedger::GetPrice(std::size_t voxel, Label label) const
{
  const auto entry = MayHaveChanged(voxel) ? m_Originals.find(voxel) : m_Originals.end();
  if (label == (entry != m_Originals.end() ? entry->second : m_Labels[voxel]))
  {
    return 0.0F;
  }
  return m_Problem.changeCost ? m_Problem.changeCost(voxel, label) : 1.0F;
}

float
LabelLedger::GetTakingCost(Label owner, float price) const
{
  if (m_Problem.means == RepairMeans::Fill || m_Done.count(owner) != 0)
  {
    return Infinity;
  }
  return !GetRequest(owner) ? price : m_SparesLabels ? Infinity : 2 * price;
}

void
LabelLedger::SetSparesLabels(bool sparesLabels)
{
  m_SparesLabels = sparesLabels;
  constexpr Label listed = 4096;
  const bool      isPlain = !m_Problem.changeCost && !m_Problem.nested && !m_Layers.empty();
  m_TakingCosts.assign(isPlain ? std::min(m_Layers.back(), listed) + 1 : 0, 1.0F);
  for (Label owner = 1; owner < m_TakingCosts.size(); ++owner)
  {
    m_TakingCosts[owner] = GetTakingCost(owner, 1.0F);
  }
}

void
LabelLedger::Finish(Label label)
{
  m_Done.insert(label);
  if (label < m_TakingCosts.size())
  {
    m_TakingCosts[label] = Infinity;
  }
}

float
LabelLedger::WorkOutToggleCost(std::size_t voxel, Label label) const
{
  const Label now = m_Labels[voxel];
  const Label next = IsPartOf(voxel, label) ? GetGround(label) : label;
  if (m_Problem.nested)
  {
    const auto done = m_Done.upper_bound(std::min(now, next));
    const bool altersDone = done != m_Done.end() && *done <= std::max(now, next);
    return altersDone ? Infinity : GetPrice(voxel, next) - GetPrice(voxel, now);
  }

  float price = GetPrice(voxel, next);
  if (now == 0)
  {
    return price - GetPrice(voxel, 0);
  }
  if (now != label)
  {
    return GetTakingCost(now, price);
  }

  // What is cut will be passed on, if another label is cheaper than the background.
  constexpr std::size_t mostRivals = 32;
  if (m_PassesOnCuts && price < Infinity && m_Layers.size() <= mostRivals)
  {
    for (const Label rival : m_Layers)
    {
      price = rival != label ? std::min(price, GetPrice(voxel, rival)) : price;
    }
  }
  return price;
}

void
LabelLedger::PassOnCutVoxels()
{
  if (!m_PassesOnCuts)
  {
    return;
  }
  const Grid &       grid = m_Orientation.GetStandardGrid();
  std::vector<Point> queue;
  queue.reserve(m_Originals.size());
  for (const auto & entry : m_Originals)
  {
    queue.push_back(m_Orientation.ToStandardPoint(m_Problem.grid.ToPoint(entry.first)));
  }
  std::sort(queue.begin(), queue.end());
  for (std::size_t next = 0; next < queue.size(); ++next)
  {
    const Point       point = queue[next];
    const std::size_t voxel = m_Orientation.ToStoredIndex(point);
    if (m_Labels[voxel] != 0 || m_Originals.count(voxel) == 0)
    {
      continue;
    }
    std::vector<Point> neighbors;
    Label              best = 0;
    for (int i = 0; i < 27; ++i)
    {
      const Point neighbor = Add(point, { i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1 });
      if (grid.Contains(neighbor))
      {
        const Label label = m_Labels[m_Orientation.ToStoredIndex(neighbor)];
        best = label != best && GetPrice(voxel, label) < GetPrice(voxel, best) && CanTake(point, label) ? label : best;
        neighbors.push_back(neighbor);
      }
    }
    if (best != 0)
    {
      Set(voxel, best);
      queue.insert(queue.end(), neighbors.begin(), neighbors.end());
    }
  }
}

bool
LabelLedger::CanTake(const Point & point, Label label) const
{
  if (m_Done.count(label) == 0)
  {
    return true;
  }
  Pattern object = 0;
  for (int i = 0; i < 27; ++i)
  {
    const Point neighbor = Add(point, { i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1 });
    if (m_Orientation.GetStandardGrid().Contains(neighbor) && m_Labels[m_Orientation.ToStoredIndex(neighbor)] == label)
    {
      object |= PatternBit(i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1);
    }
  }
  return SimplePointTest(m_Problem.connectivity.value_or(Connectivity::Full))(object) &&
         (m_Problem.connectivity || ContactCounter().CountAdded(object) == 0);
}

void
LabelLedger::Set(std::size_t voxel, Label label)
{
  m_Originals.emplace(voxel, m_Labels[voxel]);
  m_MayHaveChanged[voxel % m_MayHaveChanged.size()] = true;
  m_Labels[voxel] = label;
}

void
LabelLedger::PutBack()
{
  for (const auto & [voxel, label] : m_Originals)
  {
    m_Labels[voxel] = label;
  }
  m_Originals.clear();
  m_MayHaveChanged.reset();
  m_Done.clear();
  m_TakingCosts.clear();
}

std::vector<LabelChange>
LabelLedger::ListChanges() const
{
  std::vector<LabelChange> changes;
  for (const auto & [voxel, before] : m_Originals)
  {
    if (m_Labels[voxel] != before)
    {
      changes.push_back({ voxel, before, m_Labels[voxel] });
    }
  }
  std::sort(
    changes.begin(), changes.end(), [](const LabelChange & a, const LabelChange & b) { return a.voxel < b.voxel; });
  return changes;
}

} // namespace topoflow::detail
