// SPDX-License-Identifier: Apache-2.0
#include "layered_flow.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace topoflow::detail::transport
{
namespace
{
/** Deals out a whole amount in proportion to weights that come one by one. Each rounding is carried to the next. */
class Dealer
{
public:
  /** Different seeds round at different fractions, so that many small deals do not all err the same way. */
  Dealer(Mass amount, Mass totalWeight, std::size_t seed)
    : m_Left(amount)
    , m_WeightLeft(totalWeight)
    , m_Rate(static_cast<double>(amount) / static_cast<double>(std::max<Mass>(totalWeight, 1)))
    , m_Owed(static_cast<double>(static_cast<std::uint32_t>(seed * 2654435769U)) * 0x1p-32)
    , m_IsBounded(amount <= totalWeight)
  {}

  /** No more than the weight, unless the amount is more than all the weights. */
  Mass
  Deal(Mass weight)
  {
    if (weight == 0)
    {
      return 0;
    }
    m_WeightLeft -= weight;
    m_Owed += m_Rate * static_cast<double>(weight);
    const Mass least = m_WeightLeft == 0 ? m_Left : m_IsBounded ? std::max<Mass>(m_Left - m_WeightLeft, 0) : 0;
    const Mass share = std::clamp(static_cast<Mass>(m_Owed), least, m_IsBounded ? std::min(weight, m_Left) : m_Left);
    m_Owed -= static_cast<double>(share);
    m_Left -= share;
    return share;
  }

private:
  Mass   m_Left;
  Mass   m_WeightLeft;
  double m_Rate;
  double m_Owed;
  bool   m_IsBounded;
};

/** Makes the sources give what the targets take. What is missing comes first from those that give a part already. */
void
MendSources(const TransportProblem & problem, Mass * used)
{
  const Site voxels = problem.NumberOfVoxels();
  const Mass wanted = TotalMass(problem.target);
  const Mass total = std::accumulate(used, used + voxels, Mass{ 0 });
  Dealer     dealer(wanted, total, 0);
  Mass       missing = wanted;
  for (Site voxel = 0; voxel < voxels; ++voxel)
  {
    used[voxel] = std::min(dealer.Deal(used[voxel]), problem.source[voxel]);
    missing -= used[voxel];
  }
  for (const bool takesAny : { false, true })
  {
    const auto offer = [&](Site voxel) {
      const Mass spare = problem.source[voxel] - used[voxel];
      return takesAny ? spare : std::min(spare, used[voxel]);
    };
    Mass offered = 0;
    for (Site voxel = 0; voxel < voxels && missing > 0; ++voxel)
    {
      offered += offer(voxel);
    }
    dealer = Dealer(std::min(missing, offered), offered, 0);
    for (Site voxel = 0; voxel < voxels && missing > 0; ++voxel)
    {
      const Mass more = dealer.Deal(offer(voxel));
      used[voxel] += more;
      missing -= more;
    }
  }
}

/** The lines along one axis that agree in all earlier coordinates. No later step moves mass out of such a sheet. */
struct Sheet
{
  Site first;
  Site stride;
  Site length;
  Site lines;

  [[nodiscard]] Site
  Voxel(Site line, Site at) const
  {
    return first + stride * (at + length * line);
  }
};

/** Gives each line the total that it has in the layer before. Returns what each coordinate then has too much of. */
std::vector<Mass>
MendLines(const Sheet & sheet, const Mass * before, Mass * masses, const Mass * target)
{
  std::vector<Mass> surplus(sheet.length);
  for (Site line = 0; line < sheet.lines; ++line)
  {
    Mass wanted = 0;
    Mass total = 0;
    for (Site at = 0; at < sheet.length; ++at)
    {
      wanted += before[sheet.Voxel(line, at)];
      total += masses[sheet.Voxel(line, at)];
    }
    Dealer dealer(wanted, total, sheet.first + line);
    for (Site at = 0; at < sheet.length; ++at)
    {
      const Site voxel = sheet.Voxel(line, at);
      masses[voxel] = total == 0 ? before[voxel] : dealer.Deal(masses[voxel]);
      surplus[at] += masses[voxel] - target[voxel];
    }
  }
  return surplus;
}

/** Shifts mass along the lines until the sheet has as much at each coordinate as the target has. */
void
MendSheet(const Sheet & sheet, const std::vector<Mass> & surplus, Mass * masses)
{
  for (const Site step : { 1, -1 })
  {
    Mass flux = 0;
    for (Site at = step > 0 ? 0 : sheet.length - 1; at >= 0 && at < sheet.length; at += step)
    {
      flux += surplus[at];
      if (flux <= 0)
      {
        continue;
      }
      Mass total = 0;
      for (Site line = 0; line < sheet.lines; ++line)
      {
        total += masses[sheet.Voxel(line, at)];
      }
      Dealer dealer(flux, total, sheet.first);
      for (Site line = 0; line < sheet.lines; ++line)
      {
        const Mass shifted = dealer.Deal(masses[sheet.Voxel(line, at)]);
        masses[sheet.Voxel(line, at)] -= shifted;
        masses[sheet.Voxel(line, at + step)] += shifted;
      }
    }
  }
}

/** A stable sort by target, into `sorted`. */
void
SortByTarget(const std::vector<Shipment> & parcels, Site voxels, std::vector<Shipment> & sorted)
{
  std::vector<std::uint32_t> next(static_cast<std::size_t>(voxels) + 1);
  for (const Shipment & parcel : parcels)
  {
    ++next[parcel.target + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  sorted = std::vector<Shipment>();
  sorted.resize(parcels.size());
  for (const Shipment & parcel : parcels)
  {
    sorted[next[parcel.target]++] = parcel;
  }
}
} // namespace

LayeredFlow::LayeredFlow(const TransportProblem & problem, LargeBuffer<Mass> masses, const Context & context)
  : m_Problem(&problem)
  , m_Voxels(problem.NumberOfVoxels())
  , m_Mass(std::move(masses))
{
  MendSources(*m_Problem, m_Mass.data());
  for (int axis = 0; axis + 1 < m_Problem->NumberOfAxes(); ++axis)
  {
    const Site   stride = m_Problem->Strides()[axis];
    const Site   length = m_Problem->size[axis];
    Mass * const next = m_Mass.data() + static_cast<std::ptrdiff_t>(axis + 1) * m_Voxels;
    context.ParallelRanges(stride, 16, [&](std::size_t begin, std::size_t end) {
      for (auto first = static_cast<Site>(begin); first < static_cast<Site>(end); ++first)
      {
        const Sheet sheet{ first, stride, length, m_Voxels / stride / length };
        MendSheet(sheet, MendLines(sheet, Layer(axis), next, problem.target.data()), next);
      }
    });
  }
}

Bounds
LayeredFlow::BoundsFrom(const LayeredPotentials & potentials, const Context & context) const
{
  std::array<Bounds, 3> along;
  context.ParallelFor(m_Problem->NumberOfAxes(), [&](std::size_t axis) {
    const UnitCost * const tails = potentials.Layer(axis);
    const UnitCost * const heads = potentials.Layer(axis + 1);
    Bounds                 sum;
    ForEachArc(static_cast<int>(axis), [&](Site tail, Site head, UnitCost cost, Mass mass) {
      sum.AddFlow(mass, cost, cost + heads[head] - tails[tail]);
    });
    along[axis] = sum;
  });
  Bounds bounds{ along[0].cost + along[1].cost + along[2].cost, along[0].gap + along[1].gap + along[2].gap };
  if (TotalMass(m_Problem->source) > TotalMass(m_Problem->target))
  {
    for (Site voxel = 0; voxel < m_Voxels; ++voxel)
    {
      const UnitCost potential = potentials.Layer(0)[voxel];
      bounds.AddFlow(potential > 0 ? m_Mass[voxel] : m_Problem->source[voxel] - m_Mass[voxel], 0, std::abs(potential));
    }
  }
  return bounds;
}

std::vector<Shipment>
LayeredFlow::Trace(const Context & context) const
{
  // A parcel's target is the voxel that it has come to so far.
  std::vector<Shipment> parcels;
  for (Site voxel = 0; voxel < m_Voxels; ++voxel)
  {
    if (m_Mass[voxel] > 0)
    {
      parcels.push_back({ voxel, voxel, m_Mass[voxel] });
    }
  }
  for (int axis = 0; axis < m_Problem->NumberOfAxes(); ++axis)
  {
    std::vector<Shipment> moved;
    moved.reserve(parcels.size() +
                  std::count_if(Layer(axis + 1), Layer(axis + 1) + m_Voxels, [](Mass mass) { return mass > 0; }));
    auto parcel = parcels.begin();
    ForEachArc(axis, [&](Site, Site head, UnitCost, Mass mass) {
      while (mass > 0)
      {
        const Mass part = std::min(mass, parcel->mass);
        moved.push_back({ parcel->source, head, part });
        mass -= part;
        parcel->mass -= part;
        parcel += parcel->mass == 0;
      }
    });
    SortByTarget(moved, m_Voxels, parcels);
    context.Poll();
  }
  return parcels;
}
} // namespace topoflow::detail::transport
