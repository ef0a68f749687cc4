// SPDX-License-Identifier: Apache-2.0
#include "repair/pieces.h"

#include "repair/search_queue.h"

#include <cmath>
#include <utility>

namespace topoflow::detail
{
namespace
{

struct Piece
{
  std::vector<Run> runs;
  /** What dropping it costs. */
  double mass = 0.0;
  bool   isDropped = false;
};

/** The shortest line from one piece to another, along the axes. */
struct Gap
{
  Point          from{};
  Point          to{};
  std::ptrdiff_t length = std::numeric_limits<std::ptrdiff_t>::max();

  [[nodiscard]] bool
  IsNear(const Point & point) const
  {
    constexpr double radius = 3.0;
    const auto       dot = [](const Point & a, const Point & b) {
      return static_cast<double>(a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
    };
    const Point  line = Subtract(to, from);
    const Point  offset = Subtract(point, from);
    const double along = std::clamp(dot(offset, line) / dot(line, line), 0.0, 1.0);
    return dot(offset, offset) - along * (2.0 * dot(offset, line) - along * dot(line, line)) <= radius * radius;
  }
};

/** The voxel of a run that is nearest to `x`. */
Point
FindNearest(const Run & run, std::ptrdiff_t x)
{
  return { std::clamp<std::ptrdiff_t>(x, run.begin, run.end - 1), run.y, run.z };
}

/** Visits the runs whose rows are less than `distance` from those of a box. The visitor may lower the distance. */
template <typename TVisitor>
void
ForEachRunNear(const std::vector<Run> & runs,
               const Point &            lowest,
               const Point &            highest,
               const std::ptrdiff_t &   distance,
               TVisitor                 visit)
{
  const auto skip = [&runs](auto from, auto isBefore) { return std::partition_point(from, runs.end(), isBefore); };
  auto       run = skip(runs.begin(), [&](const Run & other) { return lowest[2] - other.z >= distance; });
  while (run != runs.end() && run->z - highest[2] < distance)
  {
    const std::ptrdiff_t z = run->z;
    const std::ptrdiff_t reach = distance - std::abs(z - std::clamp(z, lowest[2], highest[2]));
    run = skip(run, [&](const Run & other) { return other.z == z && lowest[1] - other.y >= reach; });
    for (; run != runs.end() && run->z == z && run->y - highest[1] < reach; ++run)
    {
      visit(*run);
    }
    run = skip(run, [z](const Run & other) { return other.z == z; });
  }
}

/** The gap from a piece to the nearest of the first `count` pieces. */
Gap
FindGap(const Piece & piece, const std::vector<Piece> & pieces, std::size_t count)
{
  Point lowest = FindNearest(piece.runs.front(), 0);
  Point highest = lowest;
  for (const Run & run : piece.runs)
  {
    lowest = { std::min<std::ptrdiff_t>(lowest[0], run.begin), std::min<std::ptrdiff_t>(lowest[1], run.y), lowest[2] };
    highest = { std::max<std::ptrdiff_t>(highest[0], run.end - 1), std::max<std::ptrdiff_t>(highest[1], run.y), run.z };
  }

  Gap        gap;
  const auto compare = [&](const Run & run) {
    const Point    nearest = FindNearest(run, lowest[0]);
    std::ptrdiff_t bound = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      bound += std::abs(nearest[axis] - std::clamp(nearest[axis], lowest[axis], highest[axis]));
    }
    if (bound >= gap.length)
    {
      return;
    }
    ForEachRunNear(piece.runs, { 0, run.y, run.z }, { 0, run.y, run.z }, gap.length, [&](const Run & own) {
      const Point          to = FindNearest(run, own.begin);
      const Point          from = FindNearest(own, to[0]);
      const std::ptrdiff_t length = std::abs(to[0] - from[0]) + std::abs(to[1] - from[1]) + std::abs(to[2] - from[2]);
      gap = length < gap.length ? Gap{ from, to, length } : gap;
    });
  };
  const auto forEachOther = [&](const auto & visit) {
    for (std::size_t i = 0; i < count; ++i)
    {
      if (&pieces[i] != &piece && !pieces[i].isDropped)
      {
        visit(pieces[i].runs);
      }
    }
  };
  // A sample of the runs bounds the length, and so the rows in which all must be compared.
  forEachOther([&](const std::vector<Run> & runs) {
    for (std::size_t i = 0; i < runs.size(); i += 64)
    {
      compare(runs[i]);
    }
  });
  gap.length += gap.from != gap.to ? 1 : 0;
  forEachOther([&](const std::vector<Run> & runs) { ForEachRunNear(runs, lowest, highest, gap.length, compare); });
  return gap;
}

/** The pieces, with the `count` most pronounced first and the rest by falling mass. */
std::vector<Piece>
RankPieces(const Shape & shape, bool phase, std::size_t count)
{
  std::vector<Piece> pieces;
  for (std::vector<Run> & runs : shape.FindPieces(phase))
  {
    double mass = 0.0;
    shape.ForEachSite(runs, [&](Site site) { mass += shape.GetToggleCost(site); });
    pieces.push_back({ std::move(runs), mass });
  }
  std::stable_sort(pieces.begin(), pieces.end(), [](const Piece & a, const Piece & b) { return a.mass > b.mass; });

  // Mass alone would keep both halves of a cracked kidney, and the cost of removal would keep a distant speck. So among
  // the last places, a component counts by its mass times its distance from any heavier one.
  constexpr std::size_t contested = 8;
  if (phase && count > 1 && pieces.size() > count)
  {
    const std::size_t                           first = count > contested ? count - contested : 1;
    std::vector<std::pair<double, std::size_t>> ranks;
    for (std::size_t i = first; i < std::min(pieces.size(), count + contested); ++i)
    {
      const auto distance = static_cast<double>(FindGap(pieces[i], pieces, i).length - 1);
      ranks.emplace_back(-pieces[i].mass * distance, i);
    }
    std::sort(ranks.begin(), ranks.end());
    std::sort(ranks.begin() + static_cast<std::ptrdiff_t>(count - first),
              ranks.end(),
              [](const auto & a, const auto & b) { return a.second < b.second; });
    std::vector<Piece> ranked;
    ranked.reserve(ranks.size());
    for (const auto & rank : ranks)
    {
      ranked.push_back(std::move(pieces[rank.second]));
    }
    std::move(ranked.begin(), ranked.end(), pieces.begin() + static_cast<std::ptrdiff_t>(first));
  }
  return pieces;
}

class PathSearch
{
public:
  enum class Outcome
  {
    Joined,
    TooDear,
    GaveUp
  };

  static constexpr std::size_t NoLimit = std::numeric_limits<std::size_t>::max();

  PathSearch(Shape & shape, bool phase, BitVolume & laid, const Context & context)
    : m_Shape(shape)
    , m_Phase(phase)
    , m_Steps(shape.GetNeighborhood() &
              (shape.ForbidsContacts() ? FacePattern : AdjacentPattern(shape.GetConnectivity(phase))))
    , m_Laid(laid)
    , m_Seen(shape.GetLattice())
    , m_Context(context)
  {}

  /** Lays the cheapest path to another piece, if that costs less than the piece. It stays near `gap`, if given. */
  Outcome
  Join(const Piece & piece, std::size_t mostVisits, const Gap * gap)
  {
    m_Shape.ForEachSite(piece.runs, [this](Site site) { m_Seen.Insert(site); });
    m_Shape.ForEachSite(piece.runs, [this](Site site) {
      if ((~m_Seen.Gather(site) & m_Steps) != 0)
      {
        m_Nodes.push_back({ site, NoLimit });
      }
    });
    const Outcome outcome = Search(std::min<double>(piece.mass, ForbiddenCost), mostVisits, gap);
    m_Shape.ForEachSite(piece.runs, [this](Site site) { m_Seen.Erase(site); });
    std::for_each(m_Nodes.begin(), m_Nodes.end(), [this](const Node & node) { m_Seen.Erase(node.site); });
    m_Nodes.clear();
    return outcome;
  }

private:
  struct Node
  {
    Site        site;
    std::size_t parent;
  };

  Outcome
  Search(double budget, std::size_t mostVisits, const Gap * gap)
  {
    SearchQueue queue;
    for (std::size_t node = 0; node < m_Nodes.size(); ++node)
    {
      queue.Push({ 0.0, node });
    }
    const Lattice & lattice = m_Shape.GetLattice();
    for (std::size_t visits = 1; !queue.IsEmpty(); ++visits)
    {
      const auto    entry = queue.Pop();
      const Site    site = m_Nodes[entry.second].site;
      const Pattern unseen = ~m_Seen.Gather(site) & m_Steps;
      if ((m_Shape.Select(m_Shape.GetVoxels().Gather(site), m_Phase) & unseen) != 0)
      {
        Lay(entry.second);
        return Outcome::Joined;
      }
      if (visits == mostVisits)
      {
        return Outcome::GaveUp;
      }
      lattice.ForEachNeighbor(site, unseen & m_Shape.GetBox().Gather(site), [&](Site next) {
        if (m_Laid.Contains(next) || (gap != nullptr && !gap->IsNear(lattice.ToPoint(next))))
        {
          return;
        }
        const double cost = entry.first + std::max(m_Shape.GetToggleCost(next), 0.0F);
        if (cost < budget)
        {
          m_Seen.Insert(next);
          queue.Push({ cost, m_Nodes.size() });
          m_Nodes.push_back({ next, entry.second });
        }
      });
      if (visits % 65536 == 0)
      {
        m_Context.Poll();
      }
    }
    return Outcome::TooDear;
  }

  void
  Lay(std::size_t node)
  {
    for (; m_Nodes[node].parent != NoLimit; node = m_Nodes[node].parent)
    {
      m_Shape.GetVoxels().Toggle(m_Nodes[node].site);
      m_Laid.Insert(m_Nodes[node].site);
    }
  }

  Shape &           m_Shape;
  bool              m_Phase;
  Pattern           m_Steps;
  BitVolume &       m_Laid;
  BitVolume         m_Seen;
  std::vector<Node> m_Nodes;
  const Context &   m_Context;
};

bool
TryToJoin(PathSearch & search, const Piece & piece, const std::vector<Piece> & pieces, bool phase)
{
  using Outcome = PathSearch::Outcome;

  // A tunnel is sought within the shape, which bounds the search.
  constexpr std::size_t leastVisits = 4096;
  const std::size_t     volume = CountVoxels(piece.runs);
  const Outcome         outcome = search.Join(piece, phase ? leastVisits + 2 * volume : PathSearch::NoLimit, nullptr);
  if (outcome != Outcome::GaveUp)
  {
    return outcome == Outcome::Joined;
  }
  const Gap gap = FindGap(piece, pieces, pieces.size());
  if (gap.from == gap.to)
  {
    return false;
  }
  // If something stands in the way, a detour gets as much effort as the piece is worth.
  constexpr double visitsPerMass = 64.0;
  return search.Join(piece, PathSearch::NoLimit, &gap) == Outcome::Joined ||
         (static_cast<double>(gap.length) < piece.mass / 2 &&
          search.Join(piece, static_cast<std::size_t>(std::min(visitsPerMass * piece.mass, 1e9)), nullptr) ==
            Outcome::Joined);
}

} // namespace

void
ReducePieces(Shape & shape, bool phase, std::size_t count, BitVolume & laid, const Context & context)
{
  PathSearch search(shape, phase, laid, context);
  for (std::size_t before = PathSearch::NoLimit;;)
  {
    std::vector<Piece> pieces = RankPieces(shape, phase, count);
    if (pieces.size() <= count || pieces.size() >= before)
    {
      return;
    }
    before = pieces.size();
    for (std::size_t i = pieces.size(); i-- > count;)
    {
      Piece & piece = pieces[i];
      if (!TryToJoin(search, piece, pieces, phase) && piece.mass < ForbiddenCost / 2)
      {
        shape.ForEachSite(piece.runs, [&shape](Site site) { shape.GetVoxels().Toggle(site); });
        piece.isDropped = true;
      }
      context.Poll();
    }
  }
}

} // namespace topoflow::detail
