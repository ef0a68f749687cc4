// SPDX-License-Identifier: Apache-2.0
#include "repair/shape_repair.h"

#include "repair/annealing.h"
#include "repair/carving.h"
#include "repair/exchange.h"
#include "repair/features.h"
#include "repair/flood.h"
#include "repair/pieces.h"

#include <cmath>
#include <utility>

namespace topoflow::detail
{
namespace
{

class ShapeRepair
{
public:
  ShapeRepair(Shape & shape, const BettiRequest & request, const Context & context)
    : m_Shape(shape)
    , m_Request(request)
    , m_Context(context)
  {}

  std::vector<std::string>
  Run(bool keepsFeatures)
  {
    if (m_Shape.ForbidsContacts() && !keepsFeatures)
    {
      ChooseConnectivity();
    }
    else
    {
      Count();
    }
    if (!Meets(m_Betti, m_Request) || m_DistrustsHandles)
    {
      PassOverSpecks();
    }
    else if (!m_Shape.ForbidsContacts())
    {
      return {};
    }

    constexpr int mostRounds = 24;
    for (int round = 0; round < mostRounds; ++round)
    {
      ReachTopology();
      m_Context.ReportProgress(0.5);
      if (Anneal(m_Shape, m_Request != AnyRequest, m_Context))
      {
        Verify();
        return m_Carved;
      }
      BreakContacts();
      Count();
    }
    throw UnmetRequest("has no room to be well-composed with that topology");
  }

private:
  void
  Count()
  {
    m_Betti = m_Shape.CountBettiNumbers();
  }

  [[nodiscard]] bool
  HasTooMany(std::size_t index) const
  {
    return m_Request[index] != AnyNumber && m_Betti[index] > static_cast<std::size_t>(m_Request[index]);
  }

  [[nodiscard]] bool
  HasTooFew(std::size_t index) const
  {
    return !Meets(m_Betti[index], m_Request[index]) && !HasTooMany(index);
  }

  [[nodiscard]] std::string
  Name(std::size_t index) const
  {
    return index == 0 ? "component" : index == 2 ? "cavity" : m_Shape.GetDimension() == 2 ? "hole" : "handle";
  }

  /** A shape that is to be well-composed can be counted under either. */
  void
  ChooseConnectivity()
  {
    if (FindContacts(m_Shape.GetLattice(), m_Shape.GetVoxels()).empty())
    {
      Count();
      return;
    }
    // Features whose number is free need not be kept where they are mere contacts.
    if (std::count(m_Request.begin(), m_Request.end(), AnyNumber) != 0)
    {
      Anneal(m_Shape, false, m_Context);
    }
    // With cuts alone, what hangs by a corner is lost anyway.
    m_Shape.SetConnectivity(m_Shape.GetMeans() == RepairMeans::Cut ? Connectivity::Face : Connectivity::Full);
    Count();
    m_DistrustsHandles = m_Shape.GetDimension() == 3 && m_Request[1] > 0 && Meets(m_Betti, m_Request) &&
                         !Meets(ComputeBettiNumbers(m_Shape.ListRuns(), m_Shape.GetConnectivity(false)), m_Request);
  }

  /** If specks would have to serve as components or cavities, tries first to complete larger ones in their place. */
  void
  PassOverSpecks()
  {
    constexpr double speckShare = 0.03;
    for (const bool phase : { true, false })
    {
      const std::size_t index = m_Shape.GetPieceIndex(phase);
      if (m_Request[index] <= (phase ? 1 : 0))
      {
        continue;
      }
      std::size_t largest = 0;
      for (const auto & component : m_Shape.FindPieces(true))
      {
        largest = std::max(largest, CountVoxels(component));
      }
      int    solid = 0;
      double largestSpeck = 0.0;
      for (const auto & piece : m_Shape.FindPieces(phase))
      {
        const auto volume = static_cast<double>(CountVoxels(piece));
        const bool isSpeck = volume < speckShare * static_cast<double>(largest);
        solid += isSpeck ? 0 : 1;
        largestSpeck = std::max(largestSpeck, isSpeck ? volume : 0.0);
      }
      if (solid < m_Request[index] && largestSpeck > 0.0)
      {
        TryWithoutSpecks(index, solid, std::pow(largestSpeck, 1.0 / m_Shape.GetDimension()));
      }
    }
  }

  void
  TryWithoutSpecks(std::size_t index, int solid, double speckRadius)
  {
    const BitVolume before = m_Shape.GetVoxels();
    BitVolume       laid(m_Shape.GetLattice());
    BettiRequest    limits = m_Request;
    limits[index] = solid;
    LimitPieces(limits, laid);
    CutOrFillHandles();
    while (HasTooFew(index) && CompleteFeature(m_Shape, index, speckRadius, m_Context))
    {
      Count();
    }
    if (HasTooFew(index))
    {
      m_Shape.GetVoxels() = before;
      Count();
    }
  }

  void
  ReachTopology()
  {
    constexpr int mostAttempts = 12;
    const bool    isVolume = m_Shape.GetDimension() == 3;
    BitVolume     laid(m_Shape.GetLattice());
    for (int attempt = 0; !Meets(m_Betti, m_Request) || m_DistrustsHandles || m_OwesHandles; ++attempt)
    {
      if (attempt == mostAttempts)
      {
        throw UnmetRequest("could not be given that topology" + DescribeLimits());
      }
      LimitPieces(m_Request, laid);
      // A piece cannot be parted or sealed while a handle holds it.
      if (HasTooMany(1) || m_DistrustsHandles || HasTooFew(0) || HasTooFew(2))
      {
        CutOrFillHandles();
      }
      m_DistrustsHandles = false;
      AddFeatures(0);
      AddFeatures(m_Shape.GetPieceIndex(false));
      if (std::exchange(m_OwesHandles, false) && m_Request[1] != 0 && !HasTooMany(1))
      {
        RestoreHandles(m_Shape, m_Request, m_Context);
        Count();
      }
      if (isVolume)
      {
        AddFeatures(1);
      }
      m_HasMoved = true;
    }
    if (std::exchange(m_HasMoved, false))
    {
      SlideDefects(m_Shape, m_Context);
    }
  }

  void
  LimitPieces(const BettiRequest & limits, BitVolume & laid)
  {
    for (const bool phase : { true, false })
    {
      const std::size_t index = m_Shape.GetPieceIndex(phase);
      if (limits[index] != AnyNumber && m_Betti[index] > static_cast<std::size_t>(limits[index]))
      {
        ReducePieces(m_Shape, phase, static_cast<std::size_t>(limits[index]), laid, m_Context);
        Count();
      }
    }
  }

  /** Removes every handle. The holes of a 2D shape are pieces, and are left unless none is wanted. */
  void
  CutOrFillHandles()
  {
    const bool isVolume = m_Shape.GetDimension() == 3;
    if (m_Betti[1] == 0 || (!isVolume && m_Request[1] != 0))
    {
      return;
    }
    const BitVolume before = m_Shape.GetVoxels();
    const auto      remove = [&](bool phase) {
      RemoveHandles(
        m_Shape, phase, phase ? m_Betti[2] > 0 && m_Request[2] != 0 : m_Betti[0] > 1 && m_Request[0] != 1, m_Context);
      if (m_Shape.GetMeans() == RepairMeans::CutAndFill || (phase && m_Shape.GetMeans() == RepairMeans::Fill))
      {
        ExchangeDefects(m_Shape, m_Context);
      }
    };
    // Forbidden cuts mostly give way to fills nearby, which saves a flood of the whole box.
    const bool cutsFirst = m_Shape.GetMeans() != RepairMeans::Fill || m_Shape.IsSparse();
    remove(cutsFirst);
    if (cutsFirst && m_Shape.GetMeans() != RepairMeans::Cut && m_Shape.HasForbiddenDefects())
    {
      m_Shape.GetVoxels() = before;
      remove(false);
    }
    m_OwesHandles = isVolume;
    Count();
  }

  void
  AddFeatures(std::size_t index)
  {
    while (HasTooFew(index))
    {
      if (!CompleteFeature(m_Shape, index, 0.0, m_Context))
      {
        if (m_Shape.GetMeans() != RepairMeans::CutAndFill)
        {
          throw UnmetRequest("lacks a " + Name(index) + ", and none can be completed" + DescribeLimits());
        }
        if (!CarveFeature(m_Shape, index))
        {
          throw UnmetRequest("lacks a " + Name(index) + ", and is too small or too thin to be given one");
        }
        if (std::find(m_Carved.begin(), m_Carved.end(), Name(index)) == m_Carved.end())
        {
          m_Carved.push_back(Name(index));
        }
      }
      Count();
    }
  }

  /** Removes a voxel from each contact, or adds one where none may go. A pin is never lifted, so this ends. */
  void
  BreakContacts()
  {
    BitVolume & voxels = m_Shape.GetVoxels();
    for (const Site contact : FindContacts(m_Shape.GetLattice(), voxels))
    {
      if (!m_Shape.IsInContact(contact, voxels.Gather(contact)))
      {
        continue;
      }
      Site       best = 0;
      float      lowest = ForbiddenCost / 2;
      const auto consider = [&](Site site) {
        const Pattern object = voxels.Gather(site);
        const float   cost = m_Shape.GetToggleCost(site) + static_cast<float>(m_Shape.CountNewContacts(site, object)) +
                           (voxels.Contains(site) ? 0.0F : 2 * LargestCost);
        if (cost < lowest && m_Shape.IsInContact(site, object))
        {
          best = site;
          lowest = cost;
        }
      };
      consider(contact);
      m_Shape.GetLattice().ForEachNeighbor(contact, m_Shape.GetBox().Gather(contact), consider);
      if (best == 0)
      {
        throw UnmetRequest("cannot be made well-composed" + DescribeLimits());
      }
      m_Shape.Pin(best, !voxels.Contains(best));
    }
  }

  void
  Verify()
  {
    Count();
    if (!Meets(m_Betti, m_Request) || m_Shape.HasForbiddenDefects())
    {
      throw UnmetRequest("could not be given that topology" + DescribeLimits());
    }
  }

  [[nodiscard]] std::string
  DescribeLimits() const
  {
    if (m_Shape.GetMeans() == RepairMeans::CutAndFill)
    {
      return " with the voxels that it may change";
    }
    return m_Shape.GetMeans() == RepairMeans::Cut ? " by cuts alone" : " by fills alone";
  }

  Shape &            m_Shape;
  const BettiRequest m_Request;
  const Context &    m_Context;
  BettiNumbers       m_Betti{};
  /** Handles that only one connectivity sees may be the wrong ones, though their number is right. */
  bool m_DistrustsHandles = false;
  /** All handles were removed, and those that are wanted have not been brought back yet. */
  bool                     m_OwesHandles = false;
  bool                     m_HasMoved = false;
  std::vector<std::string> m_Carved;
};

} // namespace

std::vector<std::string>
RepairShape(Shape & shape, const BettiRequest & request, bool keepsFeatures, const Context & context)
{
  return ShapeRepair(shape, request, context).Run(keepsFeatures);
}

} // namespace topoflow::detail
