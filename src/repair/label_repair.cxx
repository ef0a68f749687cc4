// SPDX-License-Identifier: Apache-2.0
#include "repair/label_repair.h"

#include "repair/crop.h"
#include "repair/label_ledger.h"
#include "repair/shape_repair.h"

#include <iterator>
#include <set>
#include <stdexcept>
#include <utility>

namespace topoflow::detail
{
namespace
{

BettiRequest
ToRequest(const BettiNumbers & betti)
{
  return { static_cast<int>(betti[0]), static_cast<int>(betti[1]), static_cast<int>(betti[2]) };
}

/** Whether the runs that a label has `now` have more components or handles than those that it had at first. */
bool
IsBroken(const std::vector<Run> & now, const std::vector<Run> & first, Connectivity connectivity)
{
  if (CountVoxels(now) == CountVoxels(first))
  {
    return false;
  }
  const BettiNumbers before = ComputeBettiNumbers(first, connectivity);
  const BettiNumbers after = ComputeBettiNumbers(now, connectivity);
  return after[0] > before[0] || after[1] > before[1];
}

void
Surround(Shape & shape, const BitVolume & held)
{
  ((held.Dilated() & shape.GetPhase(false)) - held).ForEach([&shape](Site site) {
    if (shape.GetCost(site) < ForbiddenCost)
    {
      shape.GetVoxels().Insert(site);
    }
  });
}

/** What a label's turn comes to. */
struct Turn
{
  Label                    label = 0;
  std::vector<LabelChange> changes;
  std::vector<std::string> carved;
  std::string              failure;
  /** Whether what others took from it had broken it, so that it changed much. */
  bool isHarmed = false;
};

class LabelRepair
{
public:
  LabelRepair(const LabelJob & job, Label * labels, const RunsByLabel & runs)
    : m_Job(job)
    , m_Problem(job.problem)
    , m_Runs(runs)
    , m_Ledger(job.problem, job.layers, labels, !job.kept)
  {}

  RepairResult
  Solve(const Context & context)
  {
    try
    {
      RepairResult result = FindOrderThatWorks(context);
      if (!m_Harmed.empty() && !m_Job.kept)
      {
        TrySparingLabels(result, context);
      }
      return result;
    }
    catch (...)
    {
      m_Ledger.PutBack();
      throw;
    }
  }

private:
  RepairResult
  FindOrderThatWorks(const Context & context)
  {
    constexpr int      mostRestarts = 8;
    std::vector<Label> order = ChooseOrder();
    for (int restarts = 0;; ++restarts)
    {
      RepairResult result;
      const bool   sparesLabels = m_Job.kept && restarts == 0 && order.size() > 1;
      const Turn   failed = TakeTurns(order, sparesLabels, result, context);
      if (failed.failure.empty())
      {
        return result;
      }
      if ((failed.label == order.front() && !sparesLabels) || restarts == mostRestarts)
      {
        throw std::invalid_argument(Name(failed.label) + " " + failed.failure + ".");
      }
      const auto position = std::find(order.begin(), order.end(), failed.label);
      std::rotate(order.begin(), position, position + 1);
    }
  }

  /** Starts again with no label taking from another, and keeps the better result. */
  void
  TrySparingLabels(RepairResult & result, const Context & context)
  {
    const auto price = [this](const RepairResult & candidate) {
      double sum = 0.0;
      for (const LabelChange & change : candidate.changes)
      {
        sum += m_Problem.changeCost ? m_Problem.changeCost(change.voxel, change.after) : 1.0F;
      }
      return std::pair(candidate.warnings.size(), sum);
    };
    for (const LabelChange & change : result.changes)
    {
      const BettiRequest request = m_Ledger.GetRequest(change.after).value_or(AnyRequest);
      if (change.after != 0 && m_Harmed.count(change.before) != 0 && request[m_Problem.grid.dimension - 1] > 0)
      {
        m_Held[change.after] = change.before;
      }
    }
    const auto   first = price(result);
    RepairResult second;
    if (TakeTurns(ChooseOrder(), true, second, context).failure.empty() && price(second) < first)
    {
      result = std::move(second);
      return;
    }
    m_Ledger.PutBack();
    for (const LabelChange & change : result.changes)
    {
      m_Ledger.Set(change.voxel, change.after);
    }
  }

  /** Starts from the original labels. Returns the turn that failed, if one did. */
  Turn
  TakeTurns(const std::vector<Label> & order, bool sparesLabels, RepairResult & result, const Context & context)
  {
    m_Ledger.PutBack();
    m_Ledger.SetSparesLabels(sparesLabels);
    std::vector<std::pair<Label, Crop>> waiting;
    const auto                          count = static_cast<double>(order.size());
    for (std::size_t listed = 0, done = 0; done < order.size();)
    {
      constexpr std::size_t lookAhead = 32;
      for (; listed < order.size() && waiting.size() < lookAhead; ++listed)
      {
        waiting.emplace_back(order[listed], FindCrop(ListRuns(order[listed]), m_Ledger.GetOrientation()));
      }
      std::vector<Turn> turns = TakeReady(waiting);
      const Context     stage = context.Stage(done / count, (done + turns.size()) / count);
      turns.size() == 1 ? Take(turns[0], stage)
                            : stage.ParallelFor(turns.size(), [&](std::size_t i) { Take(turns[i], stage); });
      for (const Turn & turn : turns)
      {
        if (!turn.failure.empty())
        {
          return turn;
        }
        Record(turn, result);
      }
      done += turns.size();
    }
    m_Ledger.PassOnCutVoxels();
    result.changes = m_Ledger.ListChanges();
    return {};
  }

  /** Removes the labels that lie apart from all before them. Their turns cannot affect one another. */
  static std::vector<Turn>
  TakeReady(std::vector<std::pair<Label, Crop>> & waiting)
  {
    std::vector<Turn>                   turns;
    std::vector<std::pair<Label, Crop>> rest;
    for (auto entry = waiting.begin(); entry != waiting.end(); ++entry)
    {
      if (std::all_of(
            waiting.begin(), entry, [&](const auto & other) { return AreApart(other.second, entry->second); }))
      {
        turns.emplace_back().label = entry->first;
      }
      else
      {
        rest.push_back(*entry);
      }
    }
    waiting = std::move(rest);
    return turns;
  }

  void
  Record(const Turn & turn, RepairResult & result)
  {
    for (const LabelChange & change : turn.changes)
    {
      m_Ledger.Set(change.voxel, change.after);
    }
    m_Ledger.Finish(turn.label);
    if (turn.isHarmed)
    {
      m_Harmed.insert(turn.label);
    }
    for (const std::string & feature : turn.carved)
    {
      result.warnings.push_back(Name(turn.label) + " had no trace of a " + feature +
                                " that was asked for, so its place is a guess.");
    }
  }

  [[nodiscard]] std::string
  Name(Label label) const
  {
    return (m_Problem.nameLabel ? m_Problem.nameLabel(label) : "Label " + std::to_string(label)) + m_Job.place;
  }

  [[nodiscard]] std::vector<Label>
  ChooseOrder() const
  {
    std::vector<Label> order;
    if (m_Problem.nested)
    {
      std::copy_if(m_Job.layers.rbegin(), m_Job.layers.rend(), std::back_inserter(order), [this](Label label) {
        return m_Ledger.GetRequest(label) && m_Runs.lower_bound(label) != m_Runs.end();
      });
      return order;
    }

    // A ring or a shell may have to close through its neighbours. Then come the labels with most to lose: those that
    // are right already, and the small.
    std::map<Label, std::pair<int, std::size_t>> ranks;
    for (const auto & [label, runs] : m_Runs)
    {
      if (const std::optional<BettiRequest> request = m_Ledger.GetRequest(label))
      {
        const Connectivity connectivity = m_Problem.connectivity.value_or(Connectivity::Full);
        const bool         isRight =
          m_Runs.size() == 1 || request == AnyRequest || Meets(ComputeBettiNumbers(runs, connectivity), *request);
        ranks[label] = { (*request)[1] > 0 || (*request)[2] > 0 ? 0 : isRight ? 1 : 2, CountVoxels(runs) };
        order.push_back(label);
      }
    }
    std::stable_sort(order.begin(), order.end(), [&ranks](Label a, Label b) { return ranks[a] < ranks[b]; });
    return order;
  }

  /** Where a label's voxels are, or were, in the stored image. */
  [[nodiscard]] std::vector<Run>
  ListRuns(Label label) const
  {
    if (!m_Problem.nested)
    {
      std::vector<Run> runs = m_Runs.at(label);
      if (const auto held = m_Held.find(label); held != m_Held.end())
      {
        runs.insert(runs.end(), m_Runs.at(held->second).begin(), m_Runs.at(held->second).end());
      }
      return runs;
    }
    std::vector<Run> runs;
    for (auto layer = m_Runs.lower_bound(label); layer != m_Runs.end(); ++layer)
    {
      runs.insert(runs.end(), layer->second.begin(), layer->second.end());
    }
    for (const LabelChange & change : m_Ledger.ListChanges())
    {
      const Point point = m_Problem.grid.ToPoint(change.voxel);
      const auto  x = static_cast<std::uint32_t>(point[0]);
      runs.push_back({ x, x + 1, static_cast<std::uint32_t>(point[1]), static_cast<std::uint32_t>(point[2]) });
    }
    return runs;
  }

  void
  Take(Turn & turn, const Context & context) const
  {
    const Label            label = turn.label;
    const Orientation &    orientation = m_Ledger.GetOrientation();
    const std::vector<Run> runs = ListRuns(label);
    const Crop             crop = FindCrop(runs, orientation);
    const Lattice          lattice(crop.grid);
    const auto             toSite = [&](const Point & stored) {
      return lattice.ToSite(Subtract(orientation.ToStandardPoint(stored), crop.origin));
    };
    const auto toVoxel = [&](Site site) { return orientation.ToStoredIndex(Add(lattice.ToPoint(site), crop.origin)); };

    const auto select = [&, step = toSite({ 1, 0, 0 }) - toSite({ 0, 0, 0 })](Label wanted) {
      BitVolume voxels(lattice);
      for (const Run & run : runs)
      {
        const std::size_t row = m_Problem.grid.ToIndex({ 0, run.y, run.z });
        Site              site = toSite({ run.begin, run.y, run.z });
        for (std::uint32_t x = run.begin; x < run.end; ++x, site += step)
        {
          if (m_Ledger.IsPartOf(row + x, wanted))
          {
            voxels.Insert(site);
          }
        }
      }
      return voxels;
    };

    const BitVolume original = select(label);
    if (original.IsEmpty())
    {
      turn.failure = "is in the way of the other labels' repair";
      return;
    }

    Shape::Costs costs;
    if (m_Problem.changeCost || m_Job.layers.size() > 1)
    {
      costs.fill = [&](Site site) { return m_Ledger.GetToggleCost(toVoxel(site), label); };
      costs.cut = m_Problem.changeCost || m_Problem.nested ? costs.fill : nullptr;
    }
    Shape        shape(lattice, original, costs, m_Problem.means, m_Problem.connectivity);
    BettiRequest request = m_Ledger.GetRequest(label).value_or(AnyRequest);
    if (m_Job.kept)
    {
      shape.SetConnectivity(*m_Job.kept);
      request = ToRequest(ComputeBettiNumbers(runs, *m_Job.kept));
    }
    const Connectivity connectivity = shape.GetConnectivity();
    if (const auto held = m_Held.find(label); held != m_Held.end())
    {
      Surround(shape, select(held->second));
    }
    try
    {
      turn.carved = RepairShape(shape, request, m_Job.kept.has_value(), context);
    }
    catch (const UnmetRequest & error)
    {
      turn.failure = error.what();
      return;
    }
    (original ^ shape.GetVoxels()).ForEach([&](Site site) {
      turn.changes.push_back(
        { toVoxel(site), 0, shape.GetVoxels().Contains(site) ? label : m_Ledger.GetGround(label) });
    });
    constexpr std::size_t harmlessOneIn = 32;
    turn.isHarmed = !m_Problem.nested && turn.changes.size() * harmlessOneIn > shape.GetVolume() &&
                    IsBroken(detail::ListRuns(lattice, original), m_Runs.at(label), connectivity);
  }

  const LabelJob &      m_Job;
  const RepairProblem & m_Problem;
  const RunsByLabel &   m_Runs;
  LabelLedger           m_Ledger;
  std::set<Label>       m_Harmed;
  /** For a ring or a shell that did harm by closing through a label: that label, which it is now to close round. */
  std::map<Label, Label> m_Held;
};

} // namespace

RepairResult
RepairLabels(const LabelJob & job, Label * labels, const RunsByLabel & runs, const Context & context)
{
  return LabelRepair(job, labels, runs).Solve(context);
}

} // namespace topoflow::detail
