// SPDX-License-Identifier: Apache-2.0
#include "grow/requested_topology.h"

#include "maxflow/poller.h"
#include "repair/contacts.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <stdexcept>

namespace topoflow::detail::grow
{
namespace
{
/** A change is priced as if it cut this share of the voxel's edges. */
constexpr double CutShare = 0.25;
/** Keeps a change from being free where there is no smoothness. */
constexpr double SmallestPrice = 1e-3;

/** Calls `visit(neighbor, bit)` for the voxels that share a corner with one. */
template <typename TVisitor>
void
ForEachNeighbor(const Grid & grid, std::size_t voxel, TVisitor visit)
{
  const Point center = grid.ToPoint(voxel);
  for (int code = 0; code < 27; ++code)
  {
    const int x = code % 3 - 1;
    const int y = code / 3 % 3 - 1;
    const int z = code / 9 - 1;
    if (const Point point = Add(center, { x, y, z }); point != center && grid.Contains(point))
    {
      visit(static_cast<std::size_t>(grid.ToIndex(point)), PatternBit(x, y, z));
    }
  }
}

class Descent
{
public:
  Descent(const PottsEnergy & energy, const TopologyRequest & request, Place * places)
    : m_Energy(energy)
    , m_Request(request)
    , m_Places(places)
  {}

  void
  Run(const std::vector<LabelChange> & changes, const Context & context)
  {
    std::deque<std::size_t> queue;
    std::vector<bool>       isQueued(m_Request.isBound.size());
    const auto              wake = [&](std::size_t voxel, Pattern /*bit*/) {
      if (!isQueued[voxel] && !m_Request.isBound[voxel])
      {
        isQueued[voxel] = true;
        queue.push_back(voxel);
      }
    };
    for (const LabelChange & change : changes)
    {
      wake(change.voxel, CenterPattern);
      ForEachNeighbor(m_Energy.grid, change.voxel, wake);
    }
    for (Poller poller(context); !queue.empty(); queue.pop_front(), poller.Tick())
    {
      const std::size_t voxel = queue.front();
      isQueued[voxel] = false;
      if (const Place best = ChooseLabel(voxel); best != m_Places[voxel])
      {
        m_Places[voxel] = best;
        ForEachNeighbor(m_Energy.grid, voxel, wake);
      }
    }
  }

private:
  [[nodiscard]] double
  GetPrice(std::size_t voxel, Place place) const
  {
    double price = m_Energy.GetCost(voxel, place);
    m_Energy.ForEachEdge(voxel, [&](std::size_t neighbor, std::size_t /*kind*/, double weight) {
      price += m_Places[neighbor] != place ? weight : 0.0;
    });
    return price;
  }

  /** Whether a label may lose the voxel, if it has it, or else take it. */
  [[nodiscard]] bool
  MayToggle(std::size_t voxel, Place place) const
  {
    const BettiRequests & betti = m_Request.betti;
    if (place == m_Request.background || (!betti.others && betti.byLabel.count(m_Request.labels[place]) == 0))
    {
      return true;
    }
    Pattern object = m_Places[voxel] == place ? 0 : CenterPattern;
    ForEachNeighbor(m_Energy.grid, voxel, [&](std::size_t neighbor, Pattern bit) {
      object |= m_Places[neighbor] == place ? bit : 0;
    });
    return m_IsSimple(object) && m_Contacts.Count(object) == 0;
  }

  [[nodiscard]] Place
  ChooseLabel(std::size_t voxel) const
  {
    constexpr double Rounding = 1e-9;
    Place            best = m_Places[voxel];
    double           lowest = GetPrice(voxel, best) * (1.0 - Rounding);
    for (const Place place : m_Energy.rivals[voxel].places)
    {
      if (const double price = GetPrice(voxel, place);
          place != NoPlace && price < lowest && MayToggle(voxel, m_Places[voxel]) && MayToggle(voxel, place))
      {
        best = place;
        lowest = price;
      }
    }
    return best;
  }

  const PottsEnergy &     m_Energy;
  const TopologyRequest & m_Request;
  Place *                 m_Places;
  SimplePointTest         m_IsSimple{ Connectivity::Full };
  ContactCounter          m_Contacts;
};
} // namespace

std::vector<std::string>
ImposeTopology(const PottsEnergy & energy, const TopologyRequest & request, Place * places, const Context & context)
{
  const auto toLabel = [&](Place place) { return static_cast<Label>(place == request.background ? 0 : place + 1); };
  const auto toPlace = [&](Label label) { return label == 0 ? request.background : static_cast<Place>(label - 1); };

  RepairProblem problem;
  problem.grid = energy.grid;
  problem.betti = { request.betti.others, {} };
  for (const auto & [label, numbers] : request.betti.byLabel)
  {
    const auto place = std::find(request.labels.begin(), request.labels.end(), label) - request.labels.begin();
    problem.betti.byLabel[toLabel(static_cast<Place>(place))] = numbers;
  }
  problem.nameLabel = [&](Label label) { return "Label " + std::to_string(request.labels[toPlace(label)]); };
  const double edgePrice = CutShare * energy.GetSumOfEdges();
  problem.changeCost = [&](std::size_t voxel, Label label) {
    const double rise = energy.GetCost(voxel, toPlace(label)) - energy.GetCost(voxel, places[voxel]);
    return request.isBound[voxel]
             ? std::numeric_limits<float>::infinity()
             : static_cast<float>(std::max(rise, SmallestPrice) + edgePrice * energy.factors[voxel]);
  };

  std::vector<Label> labels(energy.grid.GetNumberOfVoxels());
  std::transform(places, places + labels.size(), labels.begin(), toLabel);
  RepairResult result;
  try
  {
    result = RepairTopology(problem, labels.data(), context);
  }
  catch (const std::invalid_argument & error)
  {
    throw std::invalid_argument(std::string(error.what()) + " Strokes are never overruled: do they allow it?");
  }
  for (const LabelChange & change : result.changes)
  {
    places[change.voxel] = toPlace(change.after);
  }
  Descent(energy, request, places).Run(result.changes, context);
  return std::move(result.warnings);
}
} // namespace topoflow::detail::grow
