// SPDX-License-Identifier: Apache-2.0
#include "repair/annealing.h"

#include <cmath>
#include <random>

namespace topoflow::detail
{
namespace
{

/** Temperatures and penalties are in units of a typical voxel's cost. */
constexpr double FirstTemperature = 0.38;
constexpr double LastTemperature = 0.2;
constexpr double FirstPenalty = 0.75;
constexpr double LastPenalty = 2.0;
constexpr int    NumberOfSteps = 6;

/** A large problem gets fewer sweeps at each step. */
constexpr std::size_t VisitsPerStep = 1 << 18;
constexpr std::size_t FewestSweeps = 4;
constexpr std::size_t MostSweeps = 8;

/** More than any one change that is allowed. */
constexpr double FinalPenalty = 2.0 * LargestCost;

constexpr std::size_t SlabSize = 2048;
constexpr std::size_t NumberOfQuantiles = 4096;

/** Of the exponential distribution. A flip is taken if it costs less than the temperature times a random one. */
const std::array<float, NumberOfQuantiles> &
GetQuantiles()
{
  static const auto quantiles = [] {
    std::array<float, NumberOfQuantiles> values{};
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      values[i] = static_cast<float>(-std::log((static_cast<double>(i) + 0.5) / NumberOfQuantiles));
    }
    return values;
  }();
  return quantiles;
}

class Annealer
{
public:
  Annealer(Shape & shape, bool keepsTopology, const Context & context)
    : m_Shape(shape)
    , m_Lattice(shape.GetLattice())
    , m_Voxels(shape.GetVoxels())
    , m_KeepsTopology(keepsTopology)
    , m_Context(context)
    , m_Marks(m_Lattice)
    , m_Touched(m_Lattice)
    , m_Before(m_Voxels)
  {}

  /** Anneals round those of the `sites` that are defects or in contact, `scale` times as hot as usual.
   * Returns how many voxels took part. */
  std::size_t
  Run(std::vector<Site> sites, double scale)
  {
    std::size_t size = 0;
    m_Entries.clear();
    for (int step = 0; step < NumberOfSteps; ++step)
    {
      const double progress = static_cast<double>(step) / (NumberOfSteps - 1);
      const double temperature = scale * (FirstTemperature + progress * (LastTemperature - FirstTemperature));
      const double penalty = scale * (FirstPenalty + progress * (LastPenalty - FirstPenalty));
      Activate(sites, scale > 1.0);
      size = std::max(size, m_Entries.size());
      const auto sweeps =
        static_cast<int>(std::clamp<std::size_t>(VisitsPerStep / (size + 1), FewestSweeps, MostSweeps));
      SweepSlabs(static_cast<float>(temperature), static_cast<float>(penalty), sweeps);
      sites.clear();
      for (const Entry & entry : m_Entries)
      {
        if (entry.isTouched)
        {
          m_Touched.Insert(entry.site);
        }
        sites.push_back(entry.site);
      }
    }
    Descend(std::move(sites));
    UndoLosses();
    return size;
  }

private:
  struct Entry
  {
    Site site;
    /** Of the next toggle, without contacts. */
    float cost;
    /** With them, or infinite if the voxel may not flip. It holds until a neighbour flips. */
    float change;
    bool  isTouched;
  };

  [[nodiscard]] float
  Evaluate(Site site, float cost, float penalty) const
  {
    const Pattern object = m_Voxels.Gather(site);
    const float   change = cost + penalty * static_cast<float>(m_Shape.CountNewContacts(site, object));
    return !m_KeepsTopology || m_Shape.IsSimple(object) ? change : std::numeric_limits<float>::infinity();
  }

  /** Whether a defect lies deep in a piece that was dropped or filled. */
  [[nodiscard]] bool
  IsBuried(Site site, Pattern object) const
  {
    const bool phase = m_Voxels.Contains(site);
    return m_Shape.Select(object, !phase) == 0 && m_Shape.Select(m_Shape.GetGoal().Gather(site), phase) == 0;
  }

  /** Lists the voxels round the sites that matter. Their marks then say that they need evaluating. */
  void
  Activate(const std::vector<Site> & sites, bool isHot)
  {
    m_Marks.Clear();
    for (const Site site : sites)
    {
      const Pattern object = m_Voxels.Gather(site);
      const bool    isDefect = m_Shape.IsDefect(site);
      if (isDefect ? !IsBuried(site, object) : m_Shape.IsInContact(site, object))
      {
        // The other voxels of a contact are among the sites too, unless a flip has just made it.
        isDefect || isHot || m_Touched.Contains(site) ? m_Marks.InsertAround(site) : m_Marks.Insert(site);
      }
    }
    // Most were listed before, and their costs are dear to look up.
    m_Earlier.swap(m_Entries);
    m_Entries.clear();
    auto earlier = m_Earlier.cbegin();
    m_Marks.ForEach([&](Site site) {
      earlier = std::find_if(earlier, m_Earlier.cend(), [site](const Entry & entry) { return entry.site >= site; });
      const float cost = earlier != m_Earlier.cend() && earlier->site == site ? earlier->cost
                         : m_Shape.GetBox().Contains(site)                    ? m_Shape.GetToggleCost(site)
                                                                              : ForbiddenCost;
      if (cost < ForbiddenCost)
      {
        m_Entries.push_back({ site, cost, 0.0F, false });
      }
    });
  }

  /** Sweeps every other slab at once. A slab is thick enough to keep its two neighbours from sharing a byte. */
  void
  SweepSlabs(float temperature, float penalty, int sweeps)
  {
    const Site               thickness = 4 * std::max(m_Lattice.GetSliceStride(), m_Lattice.GetRowStride());
    std::vector<std::size_t> starts{ 0 };
    for (std::size_t i = SlabSize; i < m_Entries.size(); ++i)
    {
      if (i - starts.back() >= SlabSize && m_Entries[i].site - m_Entries[starts.back()].site > thickness)
      {
        starts.push_back(i);
      }
    }
    const std::size_t slabs = starts.size();
    starts.push_back(m_Entries.size());
    const std::uint64_t seed = m_Seeds();
    if (slabs == 1)
    {
      Sweep(0, m_Entries.size(), temperature, penalty, sweeps, seed);
      m_Context.Poll();
      return;
    }
    for (std::size_t parity = 0; parity < 2; ++parity)
    {
      m_Context.ParallelFor((slabs + 1 - parity) / 2, [&](std::size_t task) {
        const std::size_t slab = 2 * task + parity;
        Sweep(starts[slab], starts[slab + 1], temperature, penalty, sweeps, seed + slab);
      });
    }
  }

  void
  Sweep(std::size_t begin, std::size_t end, float temperature, float penalty, int sweeps, std::uint64_t random)
  {
    const auto &  quantiles = GetQuantiles();
    Entry * const entries = m_Entries.data();
    for (int sweep = 0; sweep < sweeps; ++sweep)
    {
      for (std::size_t i = begin; i < end; ++i)
      {
        Entry & entry = entries[i];
        if (m_Marks.Contains(entry.site))
        {
          entry.change = Evaluate(entry.site, entry.cost, penalty);
          m_Marks.Erase(entry.site);
        }
        random = random * 6364136223846793005U + 1442695040888963407U;
        if (entry.change < temperature * quantiles[random >> 52])
        {
          m_Voxels.Toggle(entry.site);
          m_Marks.InsertAround(entry.site);
          entry.cost = -entry.cost;
          entry.isTouched = true;
        }
      }
    }
  }

  /** Takes every flip that gains, from the queued sites on. */
  void
  Descend(std::vector<Site> queue)
  {
    for (std::size_t next = 0; next < queue.size(); ++next)
    {
      const Site site = queue[next];
      if (Evaluate(site, m_Shape.GetToggleCost(site), FinalPenalty) < -LeastGain)
      {
        m_Voxels.Toggle(site);
        m_Touched.Insert(site);
        m_Lattice.ForEachNeighbor(
          site, m_Shape.GetBox().Gather(site), [&queue](Site other) { queue.push_back(other); });
      }
    }
  }

  void
  UndoLosses()
  {
    Patch changed;
    m_Touched.ForEach([&](Site start) {
      if (!m_Touched.Contains(start))
      {
        return;
      }
      double gain = 0.0;
      changed.clear();
      for (const Site site : TakePatch(m_Lattice, m_Touched, start, Connectivity::Full, m_Context))
      {
        if (m_Voxels.Contains(site) != m_Before.Contains(site))
        {
          gain += m_Shape.GetToggleCost(site) + FinalPenalty * m_Shape.CountNewContacts(site, m_Voxels.Gather(site));
          m_Voxels.Toggle(site);
          changed.push_back(site);
        }
      }
      if (gain > -LeastGain)
      {
        for (const Site site : changed)
        {
          m_Voxels.Toggle(site);
          m_Before.Toggle(site);
        }
      }
    });
  }

  Shape &            m_Shape;
  const Lattice &    m_Lattice;
  BitVolume &        m_Voxels;
  bool               m_KeepsTopology;
  const Context &    m_Context;
  BitVolume          m_Marks;
  BitVolume          m_Touched;
  BitVolume          m_Before;
  std::vector<Entry> m_Entries;
  std::vector<Entry> m_Earlier;
  std::mt19937_64    m_Seeds;
};

std::vector<Site>
FindForbiddenContacts(const Shape & shape)
{
  return shape.ForbidsContacts() ? FindContacts(shape.GetLattice(), shape.GetVoxels()) : std::vector<Site>();
}

} // namespace

bool
Anneal(Shape & shape, bool keepsTopology, const Context & context)
{
  // Few defects get further runs, while that is little work beside the other steps.
  constexpr int     mostRuns = 4;
  const std::size_t leastWork = 512 + shape.GetVolume() / 32;

  Annealer    annealer(shape, keepsTopology, context);
  std::size_t work = 0;
  for (int run = 0; run < mostRuns && work < leastWork; ++run)
  {
    std::vector<Site> sites = FindForbiddenContacts(shape);
    (shape.GetVoxels() ^ shape.GetGoal()).ForEach([&sites](Site site) { sites.push_back(site); });
    if (sites.empty())
    {
      return true;
    }
    work += annealer.Run(std::move(sites), 1.0);
  }

  for (const double scale : { 1.3, 1.6, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1000.0 })
  {
    std::vector<Site> contacts = FindForbiddenContacts(shape);
    if (contacts.empty())
    {
      return true;
    }
    // Beyond a few times the cost of its voxels, heat only melts the surroundings.
    const auto isDear = [&](Site site) {
      return shape.GetCost(site) >= scale / 3 && shape.GetCost(site) < ForbiddenCost;
    };
    if (std::none_of(contacts.begin(), contacts.end(), isDear))
    {
      return false;
    }
    annealer.Run(std::move(contacts), scale);
  }
  return FindForbiddenContacts(shape).empty();
}

} // namespace topoflow::detail
