// SPDX-License-Identifier: Apache-2.0
//
// One label under repair, in a box of its own: the voxels that it has now, the goal that it came with, and what it
// costs to differ from that goal. A voxel that differs is a defect. A phase is true for the label and false for the
// rest.
#ifndef topoflow_repair_shape_h
#define topoflow_repair_shape_h

#include "repair/contacts.h"
#include "topoflow/repair.h"
#include "topoflow/topology/betti_numbers.h"
#include "topology/patches.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace topoflow::detail
{

/** The cost of a change that must not remain. It is finite, so that a search can start from one and get rid of it. */
constexpr float ForbiddenCost = 1e9F;

/** No change that is allowed costs more. A typical voxel of the boundary costs 1. */
constexpr float LargestCost = 1e3F;

/** Less than this is rounding. */
constexpr double LeastGain = 1e-3;

std::vector<Run>
ListRuns(const Lattice & lattice, const BitVolume & voxels);

class Shape
{
public:
  /** What it costs to toggle a voxel of the goal, and one outside it, in any unit. Empty where that is always 1. */
  struct Costs
  {
    std::function<float(Site)> cut;
    std::function<float(Site)> fill;
  };

  /** Without a connectivity, the shape is to become well-composed. */
  Shape(const Lattice &             lattice,
        BitVolume                   goal,
        Costs                       costs,
        RepairMeans                 means,
        std::optional<Connectivity> connectivity);

  [[nodiscard]] const Lattice &
  GetLattice() const
  {
    return m_Lattice;
  }

  [[nodiscard]] unsigned int
  GetDimension() const
  {
    return m_Lattice.GetGrid().dimension;
  }

  /** At the start. */
  [[nodiscard]] std::size_t
  GetVolume() const
  {
    return m_Volume;
  }

  /** Whether a flood of the box would take far longer than all else. */
  [[nodiscard]] bool
  IsSparse() const
  {
    return m_Lattice.GetNumberOfSites() > (std::size_t{ 1 } << 22) + 16 * m_Volume;
  }

  /** Every voxel of the box. */
  [[nodiscard]] const BitVolume &
  GetBox() const
  {
    return m_Box;
  }

  [[nodiscard]] const BitVolume &
  GetVoxels() const
  {
    return m_Voxels;
  }

  [[nodiscard]] BitVolume &
  GetVoxels()
  {
    return m_Voxels;
  }

  [[nodiscard]] const BitVolume &
  GetGoal() const
  {
    return m_Goal;
  }

  /** The voxels of the box that have a phase. */
  [[nodiscard]] BitVolume
  GetPhase(bool phase) const
  {
    return phase ? m_Voxels : m_Box - m_Voxels;
  }

  [[nodiscard]] RepairMeans
  GetMeans() const
  {
    return m_Means;
  }

  [[nodiscard]] bool
  ForbidsContacts() const
  {
    return m_ForbidsContacts;
  }

  [[nodiscard]] Connectivity
  GetConnectivity(bool phase = true) const
  {
    return phase ? m_Connectivity : Dual(m_Connectivity);
  }

  /** The connectivity under which the search counts. A well-composed result is right under both. */
  void
  SetConnectivity(Connectivity connectivity);

  /** The neighbours that a voxel has in this dimension. */
  [[nodiscard]] Pattern
  GetNeighborhood() const
  {
    return m_Neighborhood;
  }

  /** Those of a voxel's neighbours that have a phase, given those that are in the shape. */
  [[nodiscard]] Pattern
  Select(Pattern object, bool phase) const
  {
    return phase ? object : ~object & m_Neighborhood;
  }

  [[nodiscard]] bool
  IsSimple(Pattern object) const
  {
    return m_IsSimple(object);
  }

  /** How many parts of a phase meet at a voxel: Bertrand's topological number. */
  [[nodiscard]] int
  CountParts(Pattern object, bool phase) const;

  [[nodiscard]] bool
  IsDefect(Site site) const
  {
    return m_Voxels.Contains(site) != m_Goal.Contains(site);
  }

  /** What the voxel costs while it is a defect. */
  [[nodiscard]] float
  GetCost(Site site) const
  {
    const bool isCut = m_Goal.Contains(site);
    if (m_Means == (isCut ? RepairMeans::Fill : RepairMeans::Cut) || (m_HasPins && m_Pinned.Contains(site)))
    {
      return ForbiddenCost;
    }
    const auto & cost = isCut ? m_Costs.cut : m_Costs.fill;
    return cost ? Normalize(cost(site)) : 1.0F;
  }

  /** Negative for a defect. */
  [[nodiscard]] float
  GetToggleCost(Site site) const
  {
    return IsDefect(site) ? -GetCost(site) : GetCost(site);
  }

  /** How many contacts a toggle adds, if they matter. */
  [[nodiscard]] int
  CountNewContacts(Site site, Pattern object) const
  {
    const int added = m_ForbidsContacts ? m_Contacts.CountAdded(object) : 0;
    return m_Voxels.Contains(site) ? -added : added;
  }

  [[nodiscard]] bool
  IsInContact(Site site, Pattern object) const
  {
    return m_ForbidsContacts && m_Contacts.Count(m_Voxels.Contains(site) ? object | CenterPattern : object) != 0;
  }

  /** Gives a voxel a phase in the goal too, if that is allowed, so that no search undoes it. */
  void
  Impose(Site site, bool phase);

  /** Imposes a phase, and forbids the other from then on. */
  void
  Pin(Site site, bool phase);

  [[nodiscard]] bool
  HasForbiddenDefects() const;

  [[nodiscard]] std::vector<Run>
  ListRuns() const
  {
    return detail::ListRuns(m_Lattice, m_Voxels);
  }

  [[nodiscard]] BettiNumbers
  CountBettiNumbers() const
  {
    return ComputeBettiNumbers(ListRuns(), m_Connectivity);
  }

  /** The components of the shape, or of the rest without the one outside. */
  [[nodiscard]] std::vector<std::vector<Run>>
  FindPieces(bool phase) const;

  /** Where BettiNumbers counts them. */
  [[nodiscard]] std::size_t
  GetPieceIndex(bool phase) const
  {
    return phase ? 0 : GetDimension() - 1;
  }

  template <typename TVisitor>
  void
  ForEachSite(const std::vector<Run> & runs, TVisitor visit) const
  {
    for (const Run & run : runs)
    {
      const Site start = m_Lattice.ToSite(Point{ 0, run.y, run.z });
      for (Site site = start + run.begin; site < start + run.end; ++site)
      {
        visit(site);
      }
    }
  }

private:
  [[nodiscard]] float
  Normalize(float cost) const
  {
    constexpr float smallest = 1.0F / 64;
    return cost < std::numeric_limits<float>::infinity() ? std::clamp(cost / m_Unit, smallest, LargestCost)
                                                         : ForbiddenCost;
  }

  Lattice         m_Lattice;
  BitVolume       m_Box;
  BitVolume       m_Voxels;
  BitVolume       m_Goal;
  BitVolume       m_Pinned;
  bool            m_HasPins = false;
  Costs           m_Costs;
  std::size_t     m_Volume = 0;
  float           m_Unit = 1.0F;
  RepairMeans     m_Means;
  bool            m_ForbidsContacts;
  Connectivity    m_Connectivity;
  SimplePointTest m_IsSimple;
  ContactCounter  m_Contacts;
  Pattern         m_Neighborhood;
};

std::size_t
CountVoxels(const std::vector<Run> & runs);

/** Whether a count is the one asked for, or none is. */
inline bool
Meets(std::size_t count, int wanted)
{
  return wanted == AnyNumber || count == static_cast<std::size_t>(wanted);
}

inline bool
Meets(const BettiNumbers & betti, const BettiRequest & request)
{
  return Meets(betti[0], request[0]) && Meets(betti[1], request[1]) && Meets(betti[2], request[2]);
}

} // namespace topoflow::detail

#endif
