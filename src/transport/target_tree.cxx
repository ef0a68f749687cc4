// SPDX-License-Identifier: Apache-2.0
#include "target_tree.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace topoflow::detail::transport
{
namespace
{
constexpr Site   TargetsPerLeaf = 16;
constexpr double Infinity = std::numeric_limits<double>::infinity();

std::array<double, 3>
Minus(const std::array<double, 3> & a, const std::array<double, 3> & b)
{
  return { a[0] - b[0], a[1] - b[1], a[2] - b[2] };
}

double
Dot(const std::array<double, 3> & a, const std::array<double, 3> & b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
} // namespace

TargetTree::TargetTree(const TransportProblem & problem, const std::vector<Site> & voxels)
  : m_Problem(problem)
{
  for (const Site voxel : voxels)
  {
    const Coordinates at = problem.CoordinatesOf(voxel);
    m_Targets.push_back({ PositionOf(at), 0.0, 0, at, static_cast<Site>(m_Targets.size()) });
  }
  AddBox(0, static_cast<Site>(voxels.size()));
}

TargetTree::Vector
TargetTree::PositionOf(const Coordinates & at) const
{
  const auto along = [&](int axis) { return static_cast<double>(m_Problem.weights[axis] * at[axis]); };
  return { along(0), along(1), along(2) };
}

void
TargetTree::AddBox(Site begin, Site end)
{
  const auto first = m_Targets.begin() + begin;
  const auto last = m_Targets.begin() + end;
  Box        box{ {}, {}, {}, 0.0, begin, end, 0 };
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto [low, high] =
      std::minmax_element(first, last, [axis](const Target & a, const Target & b) { return a.at[axis] < b.at[axis]; });
    box.center[axis] = (high->position[axis] + low->position[axis]) / 2;
    box.halfSize[axis] = (high->position[axis] - low->position[axis]) / 2;
  }
  const std::size_t index = m_Boxes.size();
  m_Boxes.push_back(box);
  if (end - begin > TargetsPerLeaf)
  {
    const auto axis = std::max_element(box.halfSize.begin(), box.halfSize.end()) - box.halfSize.begin();
    const auto middle = std::stable_partition(
      first, last, [&](const Target & target) { return target.position[axis] < box.center[axis]; });
    AddBox(begin, static_cast<Site>(middle - m_Targets.begin()));
    m_Boxes[index].second = static_cast<Site>(m_Boxes.size());
    AddBox(static_cast<Site>(middle - m_Targets.begin()), end);
  }
}

void
TargetTree::SetPotentials(const std::vector<UnitCost> & potentials, const std::vector<Site> & senders)
{
  // The potential falls by one for each unit of length that mass travels, so it rises towards the sender.
  std::vector<Vector> slopesBefore{ Vector{} };
  double              largest = 0.0;
  for (Target & target : m_Targets)
  {
    target.potential = potentials[target.index];
    target.height = static_cast<double>(target.potential);
    largest = std::max(largest, std::abs(target.height));
    const Vector way = Minus(target.position, PositionOf(m_Problem.CoordinatesOf(senders[target.index])));
    const double length = std::max(std::sqrt(Dot(way, way)), 1.0);
    slopesBefore.push_back(Minus(slopesBefore.back(), { way[0] / length, way[1] / length, way[2] / length }));
  }
  m_Margin = 0.25 + 1e-14 * largest;
  for (Box & box : m_Boxes)
  {
    box.slope = Minus(slopesBefore[box.end], slopesBefore[box.begin]);
    for (double & component : box.slope)
    {
      component /= box.end - box.begin;
    }
    box.height = Infinity;
    for (Site i = box.begin; i < box.end; ++i)
    {
      box.height = std::min(box.height, m_Targets[i].height - Dot(box.slope, Minus(m_Targets[i].position, box.center)));
    }
  }
}

double
TargetTree::LeastTotal(const Box & box, const Vector & from)
{
  const Vector way = Minus(box.center, from);
  const double length = std::sqrt(Dot(way, way));
  const double inverse = 1.0 / std::max(length, 0.25);
  double       total = length + box.height;
  for (int axis = 0; axis < 3; ++axis)
  {
    total -= std::abs(way[axis] * inverse + box.slope[axis]) * box.halfSize[axis];
  }
  return total;
}

void
TargetTree::FindCheapest(Site voxel, UnitCost ceiling, std::size_t count, std::vector<Offer> & offers) const
{
  const Coordinates at = m_Problem.CoordinatesOf(voxel);
  const Vector      from = PositionOf(at);
  // Costs are rounded up, so a total that is under the ceiling is at least one under it before rounding.
  const auto limit = [&] { return static_cast<double>(ceiling - 1) + m_Margin; };
  offers.clear();

  // Each halving shortens one of three axes of at most 2^25 voxels in all.
  std::array<std::pair<double, Site>, 64> stack{};
  std::size_t                             depth = 0;
  for (stack[depth++] = { -Infinity, 0 }; depth > 0;)
  {
    const auto [least, index] = stack[--depth];
    const Box & box = m_Boxes[index];
    if (least > limit())
    {
      continue;
    }
    if (box.second != 0)
    {
      const std::pair<double, Site> first{ LeastTotal(m_Boxes[index + 1], from), index + 1 };
      const std::pair<double, Site> second{ LeastTotal(m_Boxes[box.second], from), box.second };
      const bool                    isFirstBetter = first.first < second.first;
      stack[depth++] = isFirstBetter ? second : first;
      stack[depth++] = isFirstBetter ? first : second;
      continue;
    }
    Offer        best{ -1, ceiling };
    const double bound = limit();
    for (Site i = box.begin; i < box.end; ++i)
    {
      const Target & target = m_Targets[i];
      const Vector   way = Minus(target.position, from);
      if (const double room = bound - target.height; room * std::abs(room) >= Dot(way, way))
      {
        const UnitCost total = m_Problem.CostBetween(at, target.at) + target.potential;
        best = total < best.total ? Offer{ target.index, total } : best;
      }
    }
    if (best.target >= 0)
    {
      const auto isLess = [](const Offer & a, const Offer & b) { return a.total < b.total; };
      offers.insert(std::upper_bound(offers.begin(), offers.end(), best, isLess), best);
      offers.resize(std::min(offers.size(), count));
      ceiling = offers.size() == count ? offers.back().total : ceiling;
    }
  }
}
} // namespace topoflow::detail::transport
