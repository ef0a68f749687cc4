// SPDX-License-Identifier: Apache-2.0
#include "repair/features.h"

#include "repair/exchange.h"
#include "repair/flood.h"
#include "repair/trials.h"

#include <cmath>
#include <queue>
#include <unordered_map>

namespace topoflow::detail
{
namespace
{

bool
HasOneMore(const Shape & shape, BettiNumbers before, std::size_t index)
{
  ++before[index];
  return shape.CountBettiNumbers() == before;
}

/** A voxel that slept in a flood. Depths are in voxels. */
struct Birth
{
  Site site;
  /** How many voxels the flood had taken when it fell asleep. */
  std::size_t time;
  double      depth;
  double      persistence = 0.0;
};

/** The flood of a phase through all that it may take, which can be replayed to any time. */
class Tide
{
public:
  Tide(Shape & shape, bool phase, std::size_t index, bool ignoresBans, const Context & context)
    : m_Shape(shape)
    , m_Phase(phase)
    , m_Index(index)
  {
    BitVolume wanted = shape.GetPhase(!phase);
    wanted.ForEach([&](Site site) {
      if (shape.GetToggleCost(site) >= ForbiddenCost && !ignoresBans)
      {
        m_MetBans = true;
        wanted.Erase(site);
      }
    });
    m_Depths = MeasureDepths(shape, shape.GetVoxels(), wanted, !phase, ignoresBans);
    DepthMap shallowness;
    shallowness.resize(m_Depths.map.size());
    wanted.ForEach([&](Site site) { shallowness[site] = static_cast<Depth>(m_Depths.deepest - m_Depths.map[site]); });

    // A handle closes where two parts of the flood meet, and a piece comes off where two parts of the rest do.
    const bool                            meeting = index == shape.GetPieceIndex(!phase) ? !phase : phase;
    BitVolume                             scratch = shape.GetVoxels();
    BitVolume                             asleep(shape.GetLattice());
    std::unordered_map<Site, std::size_t> births;
    double                                level = 0.0;
    Flood(shape, scratch, wanted, phase, shallowness, context, [&](Site site, Pattern object) {
      level = std::max(level, m_Depths.map[site] / m_Depths.perVoxel);
      if (shape.IsSimple(object))
      {
        if (asleep.Contains(site))
        {
          Birth & birth = m_Births[births[site]];
          birth.persistence = level - birth.depth;
        }
        m_Taken.push_back(site);
        return true;
      }
      if (!asleep.Contains(site) && shape.CountParts(object, meeting) == 2 &&
          shape.CountParts(object, !meeting) <= (shape.GetDimension() == 2 ? 2 : 1))
      {
        asleep.Insert(site);
        births[site] = m_Births.size();
        m_Births.push_back({ site, m_Taken.size(), level });
      }
      return false;
    });
    std::stable_sort(
      m_Births.begin(), m_Births.end(), [](const Birth & a, const Birth & b) { return a.persistence > b.persistence; });
  }

  /** The most persistent birth that does make the feature, if its persistence is at least `least`. */
  std::optional<Birth>
  FindBest(double least)
  {
    constexpr std::size_t mostTries = 32;
    const BettiNumbers    before = m_Shape.CountBettiNumbers();
    for (std::size_t i = 0; i < std::min(m_Births.size(), mostTries) && m_Births[i].persistence >= least; ++i)
    {
      ToggleUpTo(m_Births[i]);
      const bool isMade = HasOneMore(m_Shape, before, m_Index);
      ToggleUpTo(m_Births[i]);
      if (isMade)
      {
        return m_Births[i];
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool
  MetBans() const
  {
    return m_MetBans;
  }

  /** Fails if that needs a forbidden change. */
  bool
  Make(const Birth & birth, const Context & context)
  {
    const BitVolume before = m_Shape.GetVoxels();
    ToggleUpTo(birth);
    BitVolume wanted = (m_Shape.GetVoxels() ^ before) & (m_Shape.GetVoxels() ^ m_Shape.GetGoal());
    FloodSimply(m_Shape, m_Shape.GetVoxels(), wanted, !m_Phase, m_Depths.map, context);
    if (m_Shape.HasForbiddenDefects())
    {
      m_Shape.GetVoxels() = before;
      return false;
    }
    return true;
  }

private:
  void
  ToggleUpTo(const Birth & birth)
  {
    for (std::size_t time = 0; time < birth.time; ++time)
    {
      m_Shape.GetVoxels().Toggle(m_Taken[time]);
    }
    m_Shape.GetVoxels().Toggle(birth.site);
  }

  Shape &            m_Shape;
  bool               m_Phase;
  std::size_t        m_Index;
  bool               m_MetBans = false;
  Depths             m_Depths;
  std::vector<Site>  m_Taken;
  std::vector<Birth> m_Births;
};

/** The voxel of a defect whose breaking gains most, among a few that would bring back a handle. */
struct Break
{
  double gain = -std::numeric_limits<double>::infinity();
  Site   site = 0;
};

Break
FindBestBreak(const Shape & shape, Trials & trials, const Patch & defect, const BitVolume & refused)
{
  constexpr std::size_t mostTries = 8;
  Patch                 joints;
  for (const Site site : defect)
  {
    const Pattern object = shape.GetVoxels().Gather(site);
    const bool    phase = shape.GetGoal().Contains(site);
    if (shape.IsDefect(site) && !refused.Contains(site) && shape.CountParts(object, phase) == 2 &&
        shape.CountParts(object, !phase) == 1)
    {
      joints.push_back(site);
    }
  }
  Break best;
  for (std::size_t i = 0; i < joints.size(); i += 1 + joints.size() / mostTries)
  {
    trials.Break(joints[i]);
    best = trials.GetGain() > best.gain ? Break{ trials.GetGain(), joints[i] } : best;
    trials.Undo();
  }
  return best;
}

/** The number of times that a shape can be eroded. */
double
MeasureThickness(const Shape & shape)
{
  double thickness = 0.0;
  for (BitVolume core = shape.GetVoxels().Eroded(); !core.IsEmpty(); core = core.Eroded())
  {
    ++thickness;
  }
  return thickness;
}

/** Brings back at most `count` handles whose removal costs `leastGain` or more. Returns whether any was left. */
bool
BreakDefects(Shape & shape, std::size_t count, double leastGain, const Context & context)
{
  Trials                                              trials(shape);
  const std::vector<Patch>                            defects = trials.ListDefects(context);
  BitVolume                                           refused(shape.GetLattice());
  std::priority_queue<std::pair<double, std::size_t>> queue;
  for (std::size_t i = 0; i < defects.size(); ++i)
  {
    queue.emplace(std::numeric_limits<double>::infinity(), defects.size() - 1 - i);
  }

  // Two parts that meet in a ball are joined elsewhere too. In any other shape they might be separate pieces.
  BettiNumbers betti = shape.CountBettiNumbers();
  const bool   needsCounting = betti[0] != 1 || betti[2] != 0;
  while (!queue.empty() && count > 0)
  {
    context.Poll();
    const std::size_t rank = queue.top().second;
    const Break       best = FindBestBreak(shape, trials, defects[defects.size() - 1 - rank], refused);
    queue.pop();
    if (best.site == 0)
    {
      continue;
    }
    if (queue.empty() || best.gain >= queue.top().first)
    {
      if (best.gain < leastGain)
      {
        return true;
      }
      trials.Break(best.site);
      if (!needsCounting || HasOneMore(shape, betti, 1))
      {
        trials.Keep();
        ++betti[1];
        --count;
      }
      else
      {
        const std::vector<Site> freed = trials.GetToggled();
        trials.Undo();
        Insert(freed, refused);
      }
    }
    queue.emplace(best.gain, rank);
  }
  return false;
}

} // namespace

void
RestoreHandles(Shape & shape, const BettiRequest & request, const Context & context)
{
  if (request[1] == AnyNumber)
  {
    BreakDefects(shape, std::numeric_limits<std::size_t>::max(), LeastGain, context);
    return;
  }
  const auto countMissing = [&] { return static_cast<std::size_t>(request[1]) - shape.CountBettiNumbers()[1]; };

  // A pinhole or a stray arch must not stand in for a ring that has a gap.
  constexpr double speckCost = 16.0;
  constexpr double speckRadius = 2.0;
  bool             hasSpecks = false;

  // One cut may have served several handles, and look dear for the others' sake. So the first come back one by one,
  // with an exchange after each.
  constexpr int mostExchanges = 4;
  for (int round = 1; round <= mostExchanges && !hasSpecks && countMissing() > 0; ++round)
  {
    const std::size_t missing = countMissing();
    hasSpecks = BreakDefects(shape, round < mostExchanges ? 1 : missing, speckCost, context);
    if (countMissing() == missing)
    {
      break;
    }
    ExchangeDefects(shape, context);
  }
  while (hasSpecks && !shape.IsSparse() && countMissing() > 0 && CompleteFeature(shape, 1, speckRadius, context))
  {}
  BreakDefects(shape, countMissing(), -LargestCost, context);
}

bool
CompleteFeature(Shape & shape, std::size_t index, double rivalRadius, const Context & context)
{
  // What persists less is the roughness of the surface.
  const double least = std::max({ 0.5, 0.15 * MeasureThickness(shape), rivalRadius });
  const bool   isHandle = index == 1 && shape.GetDimension() == 3;

  std::vector<Tide>    tides;
  std::optional<Birth> best;
  std::size_t          bestTide = 0;
  double               strongestOwn = 0.0;
  for (const bool phase : { true, false })
  {
    if (!isHandle && index != shape.GetPieceIndex(!phase))
    {
      continue;
    }
    std::optional<Birth> birth = tides.emplace_back(shape, phase, index, false, context).FindBest(least);
    if (!birth && tides.back().MetBans() && shape.GetMeans() != (phase ? RepairMeans::Cut : RepairMeans::Fill))
    {
      // A hole that holds a stroke or a finished label never fills up, unless the flood may pass over those.
      birth = tides.emplace_back(shape, phase, index, true, context).FindBest(least);
    }
    if (birth && shape.IsDefect(birth->site))
    {
      strongestOwn = std::max(strongestOwn, birth->persistence);
    }
    if (birth && (!best || birth->persistence > best->persistence))
    {
      best = birth;
      bestTide = tides.size() - 1;
    }
  }
  if (!best ||
      (rivalRadius > 0.0 && (best->persistence < best->depth || (isHandle && best->persistence < 2 * strongestOwn))))
  {
    return false;
  }
  return tides[bestTide].Make(*best, context);
}

} // namespace topoflow::detail
