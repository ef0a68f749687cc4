// SPDX-License-Identifier: Apache-2.0
#include "layers.h"

#include <algorithm>

namespace topoflow::detail::transport
{
namespace
{
/** The height of a place that takes no part. Anything above half of it counts as such. */
constexpr UnitCost Absent = UnitCost{ 1 } << 61;

bool
IsPresent(UnitCost height)
{
  return height < Absent / 2;
}

/** The lines along one axis, in bundles of neighbours. */
class Bundles
{
public:
  Bundles(const TransportProblem & grid, int axis)
    : length(grid.size[axis])
    , stride(grid.Strides()[axis])
    , m_LinesAbreast(stride == 1 ? grid.NumberOfVoxels() / length : stride)
    , m_PerSheet((m_LinesAbreast + Width - 1) / Width)
    , m_Sheets(grid.NumberOfVoxels() / length / m_LinesAbreast)
  {}

  [[nodiscard]] std::size_t
  Count() const
  {
    return static_cast<std::size_t>(m_PerSheet) * m_Sheets;
  }

  [[nodiscard]] Site
  Lines(std::size_t bundle) const
  {
    return std::min(Width, m_LinesAbreast - static_cast<Site>(bundle) % m_PerSheet * Width);
  }

  /** Calls visit(voxel, line within the bundle, coordinate), in buffer order. */
  template <typename TVisitor>
  void
  ForEachVoxel(std::size_t bundle, const TVisitor & visit) const
  {
    const Site lines = Lines(bundle);
    const Site firstLine = static_cast<Site>(bundle) % m_PerSheet * Width;
    if (stride == 1)
    {
      for (Site line = 0; line < lines; ++line)
      {
        for (Site at = 0; at < length; ++at)
        {
          visit((firstLine + line) * length + at, line, at);
        }
      }
      return;
    }
    const Site first = static_cast<Site>(bundle) / m_PerSheet * stride * length + firstLine;
    for (Site at = 0; at < length; ++at)
    {
      for (Site line = 0; line < lines; ++line)
      {
        visit(first + at * stride + line, line, at);
      }
    }
  }

  const Site length;
  const Site stride;

private:
  static constexpr Site Width = 32;

  Site m_LinesAbreast;
  Site m_PerSheet;
  Site m_Sheets;
};

struct Parabola
{
  Site     apex;
  Site     lowestFrom;
  UnitCost atZero;
};

/** Replaces each line[x] by the least weight * (x - y)^2 + line[y], and sets nearest[x] to the first y that attains
 * it. A line where all are absent stays so. `lowest` is room for `length` parabolas. */
void
LowerEnvelope(UnitCost * line, Site * nearest, Site length, UnitCost weight, Parabola * lowest)
{
  Site count = 0;
  for (Site y = 0; y < length; ++y)
  {
    if (!IsPresent(line[y]))
    {
      continue;
    }
    const UnitCost atZero = weight * y * y + line[y];
    UnitCost       from = 0;
    for (; count > 0; --count)
    {
      const Parabola & last = lowest[count - 1];
      const UnitCost   above = atZero - last.atZero;
      const UnitCost   gain = 2 * weight * (y - last.apex);
      if (above >= gain * last.lowestFrom)
      {
        from = 1 + above / gain;
        break;
      }
    }
    if (from < length)
    {
      lowest[count++] = { y, static_cast<Site>(from), atZero };
    }
  }
  for (Site x = length; count > 0;)
  {
    const Parabola & last = lowest[count - 1];
    --x;
    line[x] = last.atZero + weight * x * (x - 2 * last.apex);
    nearest[x] = last.apex;
    count -= last.lowestFrom == x;
  }
}
} // namespace

void
ForEachBundle(std::size_t bundles, std::size_t values, const Context & context, const Context::Task & task)
{
  const std::size_t tasks = 1 + 4 * values / PassGrain;
  context.ParallelRanges(bundles, (bundles + tasks - 1) / tasks, [&](std::size_t begin, std::size_t end) {
    for (std::size_t bundle = begin; bundle < end; ++bundle)
    {
      task(bundle);
    }
  });
}

LayeredPotentials::LayeredPotentials(const TransportProblem & problem, const AxisCosts & weights, int axes)
  : m_Problem(&problem)
  , m_Weights(weights)
  , m_Axes(axes)
  , m_Voxels(problem.NumberOfVoxels())
  , m_Potential(static_cast<std::size_t>(axes + 1) * m_Voxels, 0)
  , m_Nearest(static_cast<std::size_t>(axes) * m_Voxels)
{}

void
LayeredPotentials::Transform(int axis, const UnitCost * heights, UnitCost * envelope, const Context & context)
{
  const Bundles bundles(*m_Problem, axis);
  Site * const  nearest = &m_Nearest[static_cast<std::size_t>(axis) * m_Voxels];
  ForEachBundle(bundles.Count(), m_Voxels, context, [&](std::size_t bundle) {
    // Lines are copied side by side, a little apart so that they do not compete for the same sets of the cache.
    const std::size_t     pitch = bundles.length + 8;
    const Site            lines = bundles.Lines(bundle);
    LargeBuffer<UnitCost> values(lines * pitch);
    std::vector<Site>     apexes(lines * pitch);
    LargeBuffer<Parabola> lowest(bundles.length);
    bundles.ForEachVoxel(bundle, [&](Site voxel, Site line, Site at) { values[line * pitch + at] = heights[voxel]; });
    for (Site line = 0; line < lines; ++line)
    {
      LowerEnvelope(&values[line * pitch], &apexes[line * pitch], bundles.length, m_Weights[axis], lowest.data());
    }
    bundles.ForEachVoxel(bundle, [&](Site voxel, Site line, Site at) {
      envelope[voxel] = values[line * pitch + at];
      nearest[voxel] = apexes[line * pitch + at];
    });
  });
}

void
LayeredPotentials::DeriveTargets(const Context & context)
{
  context.ParallelRanges(m_Voxels, PassGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      Layer(0)[voxel] = m_Problem->source[voxel] > 0 ? -Layer(0)[voxel] : Absent;
    }
  });
  for (int axis = 0; axis < m_Axes; ++axis)
  {
    Transform(axis, Layer(axis), Layer(axis + 1), context);
  }
  context.ParallelRanges(m_Voxels, PassGrain, [&](std::size_t begin, std::size_t end) {
    std::transform(Layer(m_Axes) + begin, Layer(m_Axes) + end, Layer(m_Axes) + begin, std::negate<>{});
  });
}

void
LayeredPotentials::DeriveOthers(const Context & context)
{
  context.ParallelRanges(m_Voxels, PassGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      Layer(m_Axes)[voxel] = m_Problem->target[voxel] > 0 ? Layer(m_Axes)[voxel] : Absent;
    }
  });
  for (int axis = m_Axes; axis-- > 0;)
  {
    Transform(axis, Layer(axis + 1), Layer(axis), context);
  }
}

ArcBundles
LayeredPotentials::ListArcs(const AxisCosts & reach, std::vector<std::uint8_t> & isUsed, const Context & context) const
{
  ArcBundles listed;
  for (int axis = 0; axis < m_Axes; ++axis)
  {
    const Bundles  bundles(*m_Problem, axis);
    const UnitCost weight = m_Weights[axis];
    const Site     stride = bundles.stride;
    const Site     end = bundles.length - 1;
    // The tight heads never go back along a line, and each step past a neighbour's adds twice the weight to the slack.
    const auto margin = static_cast<Site>(std::min<UnitCost>(reach[axis] / (2 * weight), end));
    listed[axis].resize(bundles.Count());
    ForEachBundle(bundles.Count(), m_Voxels, context, [&](std::size_t bundle) {
      LargeBuffer<LayerArc> arcs;
      std::size_t           count = 0;
      bundles.ForEachVoxel(bundle, [&](Site voxel, Site, Site at) {
        const Site tail = axis * m_Voxels + voxel;
        if (isUsed[tail] == 0)
        {
          return;
        }
        const Site first = at > 0 ? std::max(m_Nearest[tail - stride] - margin, 0) : 0;
        const Site last = at < end ? std::min(m_Nearest[tail + stride] + margin, end) : end;
        if (arcs.size() <= count + last - first)
        {
          arcs.resize(2 * (count + last - first) + 1024);
        }
        for (Site steps = first - at; steps <= last - at; ++steps)
        {
          const Site     head = tail + m_Voxels + steps * stride;
          const UnitCost slack = weight * steps * steps + m_Potential[head] - m_Potential[tail];
          arcs[count] = { tail, head, static_cast<float>(slack) };
          count += slack <= reach[axis];
        }
      });
      listed[axis][bundle].assign(arcs.begin(), arcs.begin() + count);
      for (const LayerArc & arc : listed[axis][bundle])
      {
        isUsed[arc.head] = 1;
      }
    });
  }
  return listed;
}
} // namespace topoflow::detail::transport
