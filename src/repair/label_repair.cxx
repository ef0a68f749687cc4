// SPDX-License-Identifier: Apache-2.0
#include "repair/label_repair.h"

#include "repair/shape_repair.h"

#include <stdexcept>
#include <utility>

namespace topoflow::detail
{
namespace
{

constexpr float Infinity = std::numeric_limits<float>::infinity();

/** The part of the standard grid in which a label is repaired. */
struct Crop
{
  Point origin{};
  Grid  grid;
};

Crop
FindCrop(const std::vector<Run> & runs, const Orientation & orientation)
{
  // Fills lie within the convex hull, unless they must go round another label.
  constexpr std::ptrdiff_t margin = 3;

  Crop        crop{ {}, orientation.GetStandardGrid() };
  const Point last = crop.grid.ToPoint(crop.grid.GetNumberOfVoxels() - 1);
  Point       highest{};
  crop.origin = last;
  for (const Run & run : runs)
  {
    for (const std::uint32_t x : { run.begin, run.end - 1 })
    {
      const Point point = orientation.ToStandardPoint({ x, run.y, run.z });
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        crop.origin[axis] = std::clamp<std::ptrdiff_t>(point[axis] - margin, 0, crop.origin[axis]);
        highest[axis] = std::clamp(point[axis] + margin, highest[axis], last[axis]);
      }
    }
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    crop.grid.size[axis] = static_cast<std::size_t>(highest[axis] - crop.origin[axis] + 1);
  }
  return crop;
}

BettiRequest
ToRequest(const BettiNumbers & betti)
{
  return { static_cast<int>(betti[0]), static_cast<int>(betti[1]), static_cast<int>(betti[2]) };
}

} // namespace

std::string
NameLabel(const RepairProblem & problem, Label label)
{
  return problem.nameLabel ? problem.nameLabel(label) : "Label " + std::to_string(label);
}

LabelRepair::LabelRepair(const RepairProblem &       problem,
                         std::optional<Connectivity> kept,
                         Label *                     labels,
                         const RunsByLabel &         runs)
  : m_Problem(problem)
  , m_Kept(kept)
  , m_TakesOnlyBackground(kept.has_value())
  , m_Labels(labels)
  , m_Orientation(problem.grid, problem.directions)
  , m_Runs(runs)
{}

std::vector<Label>
LabelRepair::GetLabels() const
{
  std::vector<Label> labels;
  labels.reserve(m_Runs.size());
  for (const auto & entry : m_Runs)
  {
    labels.push_back(entry.first);
  }
  return labels;
}

RepairResult
LabelRepair::Solve(const std::vector<Label> & layers, const std::string & place, const Context & context)
{
  constexpr int mostRestarts = 8;
  m_Layers = layers;
  std::vector<Label> order = ChooseOrder();
  RepairResult       result;
  int                restarts = 0;
  for (std::size_t turn = 0; turn < order.size();)
  {
    const Label label = order[turn];
    const auto  count = static_cast<double>(order.size());
    try
    {
      for (const std::string & feature : RepairLabel(label, context.Stage(turn / count, (turn + 1) / count)))
      {
        result.warnings.push_back(NameLabel(m_Problem, label));
        result.warnings.back().append(place).append(" had no trace of a ").append(feature);
        result.warnings.back().append(" that was asked for, so the place of that is a guess.");
      }
      m_Done.insert(label);
      ++turn;
    }
    catch (const UnmetRequest & error)
    {
      PutBack();
      const bool hadNoRoom = std::exchange(m_TakesOnlyBackground, false) && order.size() > 1;
      if ((turn == 0 && !hadNoRoom) || ++restarts > mostRestarts)
      {
        throw std::invalid_argument(NameLabel(m_Problem, label) + place + " " + error.what() + ".");
      }
      const auto position = order.begin() + static_cast<std::ptrdiff_t>(std::exchange(turn, 0));
      std::rotate(order.begin(), position, position + 1);
      result.warnings.clear();
    }
    catch (...)
    {
      PutBack();
      throw;
    }
  }
  if (m_Problem.changeCost && !m_Kept && !m_Problem.nested && m_Problem.means == RepairMeans::CutAndFill)
  {
    PassOnCutVoxels();
  }
  for (const auto & [voxel, before] : m_Originals)
  {
    if (m_Labels[voxel] != before)
    {
      result.changes.push_back({ voxel, before, m_Labels[voxel] });
    }
  }
  return result;
}

std::optional<BettiRequest>
LabelRepair::GetRequest(Label label) const
{
  const auto entry = m_Problem.betti.byLabel.find(label);
  return entry != m_Problem.betti.byLabel.end() ? entry->second : m_Problem.betti.others;
}

std::vector<Label>
LabelRepair::ChooseOrder() const
{
  std::vector<Label> order = m_Problem.nested ? std::vector<Label>(m_Layers.rbegin(), m_Layers.rend()) : GetLabels();
  const auto         isIdle = [this](Label label) {
    return (!m_Kept && !GetRequest(label)) || m_Runs.lower_bound(label) == m_Runs.end();
  };
  order.erase(std::remove_if(order.begin(), order.end(), isIdle), order.end());
  if (m_Problem.nested || order.size() == 1)
  {
    return order;
  }

  // A ring or a shell may have to close through its neighbours. Then come the labels with most to lose: those that are
  // right already, and the small.
  std::map<Label, std::pair<int, std::size_t>> ranks;
  for (const Label label : order)
  {
    const std::vector<Run> & runs = m_Runs.at(label);
    const BettiRequest       request = m_Kept ? AnyRequest : GetRequest(label).value_or(AnyRequest);
    const bool               isRight =
      m_Kept || Meets(ComputeBettiNumbers(runs, m_Problem.connectivity.value_or(Connectivity::Full)), request);
    ranks[label] = { request[1] > 0 || request[2] > 0 ? 0 : isRight ? 1 : 2, CountVoxels(runs) };
  }
  std::stable_sort(order.begin(), order.end(), [&ranks](Label a, Label b) { return ranks[a] < ranks[b]; });
  return order;
}

Label
LabelRepair::GetGround(Label label) const
{
  if (!m_Problem.nested || label == m_Layers.front())
  {
    return 0;
  }
  return *(std::lower_bound(m_Layers.begin(), m_Layers.end(), label) - 1);
}

float
LabelRepair::GetPrice(std::size_t voxel, Label label) const
{
  // Only a cut, or a layer, changes a voxel that can change again.
  const auto entry = m_Labels[voxel] == 0 || m_Problem.nested ? m_Originals.find(voxel) : m_Originals.end();
  if (label == (entry != m_Originals.end() ? entry->second : m_Labels[voxel]))
  {
    return 0.0F;
  }
  return m_Problem.changeCost ? m_Problem.changeCost(voxel, label) : 1.0F;
}

float
LabelRepair::GetToggleCost(std::size_t voxel, Label label) const
{
  const Label now = m_Labels[voxel];
  const Label next = IsPartOf(now, label) ? GetGround(label) : label;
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
    const bool isBarred = m_TakesOnlyBackground || m_Problem.means == RepairMeans::Fill || m_Done.count(now) != 0;
    return isBarred ? Infinity : m_Kept || GetRequest(now) ? 2 * price : price;
  }

  // What is cut will be passed on, if another label is cheaper than the background.
  constexpr std::size_t mostRivals = 32;
  if (m_Problem.changeCost && !m_Kept && price < Infinity && m_Layers.size() <= mostRivals)
  {
    for (const Label rival : m_Layers)
    {
      price = rival != label ? std::min(price, GetPrice(voxel, rival)) : price;
    }
  }
  return price;
}

std::vector<Run>
LabelRepair::ListRuns(Label label) const
{
  if (!m_Problem.nested)
  {
    return m_Runs.at(label);
  }
  std::vector<Run> runs;
  for (auto layer = m_Runs.lower_bound(label); layer != m_Runs.end(); ++layer)
  {
    runs.insert(runs.end(), layer->second.begin(), layer->second.end());
  }
  for (const auto & entry : m_Originals)
  {
    const Point point = m_Problem.grid.ToPoint(entry.first);
    const auto  x = static_cast<std::uint32_t>(point[0]);
    runs.push_back({ x, x + 1, static_cast<std::uint32_t>(point[1]), static_cast<std::uint32_t>(point[2]) });
  }
  return runs;
}

std::vector<std::string>
LabelRepair::RepairLabel(Label label, const Context & context)
{
  const std::vector<Run> runs = ListRuns(label);
  const Crop             crop = FindCrop(runs, m_Orientation);
  const Lattice          lattice(crop.grid);
  const auto             toSite = [&](const Point & stored) {
    return lattice.ToSite(Subtract(m_Orientation.ToStandardPoint(stored), crop.origin));
  };
  const auto toVoxel = [&](Site site) { return m_Orientation.ToStoredIndex(Add(lattice.ToPoint(site), crop.origin)); };

  BitVolume  original(lattice);
  const Site step = toSite({ 1, 0, 0 }) - toSite({ 0, 0, 0 });
  for (const Run & run : runs)
  {
    const Label * const row = m_Labels + m_Problem.grid.ToIndex({ 0, run.y, run.z });
    Site                site = toSite({ run.begin, run.y, run.z });
    for (std::uint32_t x = run.begin; x < run.end; ++x, site += step)
    {
      if (IsPartOf(row[x], label))
      {
        original.Insert(site);
      }
    }
  }
  if (original.IsEmpty())
  {
    throw UnmetRequest("is in the way of the other labels' repair");
  }

  Shape::CostFunction cost;
  if (m_Problem.changeCost || m_Layers.size() > 1)
  {
    cost = [&](Site site) { return GetToggleCost(toVoxel(site), label); };
  }
  Shape shape(lattice, original, cost, m_Problem.means, m_Kept ? std::nullopt : m_Problem.connectivity);
  if (m_Kept)
  {
    shape.SetConnectivity(*m_Kept);
  }
  const BettiRequest request =
    m_Kept ? ToRequest(ComputeBettiNumbers(runs, *m_Kept)) : GetRequest(label).value_or(AnyRequest);
  std::vector<std::string> carved = RepairShape(shape, request, m_Kept.has_value(), context);
  original ^= shape.GetVoxels();
  original.ForEach([&](Site site) { Set(toVoxel(site), shape.GetVoxels().Contains(site) ? label : GetGround(label)); });
  return carved;
}

void
LabelRepair::PassOnCutVoxels()
{
  const Grid &       grid = m_Orientation.GetStandardGrid();
  std::vector<Point> queue;
  for (const auto & entry : m_Originals)
  {
    queue.push_back(m_Orientation.ToStandardPoint(m_Problem.grid.ToPoint(entry.first)));
  }
  std::sort(queue.begin(), queue.end());
  for (std::size_t next = 0; next < queue.size() && m_Layers.size() > 1; ++next)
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
LabelRepair::CanTake(const Point & point, Label label) const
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
LabelRepair::Set(std::size_t voxel, Label label)
{
  m_Originals.emplace(voxel, m_Labels[voxel]);
  m_Labels[voxel] = label;
}

void
LabelRepair::PutBack()
{
  for (const auto & [voxel, label] : m_Originals)
  {
    m_Labels[voxel] = label;
  }
  m_Originals.clear();
  m_Done.clear();
}

} // namespace topoflow::detail
