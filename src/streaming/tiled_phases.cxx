// SPDX-License-Identifier: Apache-2.0
#include "streaming/tiled_phases.h"

#include <cmath>
#include <limits>
#include <utility>

namespace topoflow::detail::streaming
{
namespace
{
/** Adds the decided voxels of a core to the sums. */
void
AddDecided(const Tile & tile, const Box & core, const Sides & sides, PhaseSums & sums, const Context & context)
{
  for (const Box & part : Split(core, std::size_t{ 1 } << 18))
  {
    const std::size_t         count = part.GetNumberOfVoxels();
    LargeBuffer<std::uint8_t> mask(count);
    LargeBuffer<float>        values(count * tile.image.planes.size());
    Channels                  image{ part.ToGrid(), {} };
    CopyBox(part, sides.box, sides.values.data(), part, mask.data());
    for (const float * plane : tile.image.planes)
    {
      float * const copy = &values[count * image.planes.size()];
      CopyBox(part, tile.box, plane, part, copy);
      std::transform(mask.begin(), mask.end(), copy, copy, [](std::uint8_t side, float value) {
        return side == Undecided ? std::numeric_limits<float>::quiet_NaN() : value;
      });
      image.planes.push_back(copy);
    }
    std::transform(mask.begin(), mask.end(), mask.begin(), [](std::uint8_t side) { return side == 1; });
    sums.Add(image, mask.data(), context);
  }
}

bool
HasUndecided(const std::vector<std::uint8_t> & sides)
{
  return std::find(sides.begin(), sides.end(), Undecided) != sides.end();
}
} // namespace

TiledPhases::TiledPhases(TiledCut & cut, TileReader read, ChanVeseSettings settings, std::vector<Quantizer> quantizers)
  : m_Cut(cut)
  , m_Read(std::move(read))
  , m_Settings(std::move(settings))
  , m_Quantizers(std::move(quantizers))
  , m_DecidedSums(m_Quantizers)
{}

PhaseSums
TiledPhases::Measure(const ChanVeseModel & model, const Context & context)
{
  m_Recorded = {};
  if (!m_Bracket || !m_Bracket->Contains(model) || m_PlainCores.size() > m_BoundedCores.size())
  {
    ChooseBracket(model);
    BoundAllTiles(context.Stage(0.0, 0.9));
  }
  m_PreviousMeans = model.GetMeans();

  const TileReader readWithCosts = [&](const Box & box) {
    Tile tile = m_Read(box);
    model.ComputeCosts(tile.image, GetCostBuffer(tile), context);
    tile.energy.cost = m_Costs.data();
    return tile;
  };
  const Context rest = context.Stage(0.9, 0.9);
  PhaseSums     sums = m_DecidedSums;
  AddResiduals(model, readWithCosts, sums, rest);
  for (const Box & region : m_PlainCores)
  {
    m_Cut.ForEachCore(
      region,
      [&](const Box & core, const Context & stage) {
        Tile        tile;
        const Sides sides = m_Cut.Solve(core, core, readWithCosts, tile, stage);
        AddDecided(tile, core, sides, sums, stage);
        Record(sides, core);
      },
      rest);
  }
  context.ReportProgress(1.0);
  return sums;
}

void
TiledPhases::Settle()
{
  m_Cut.Remember(std::move(m_Recorded));
}

std::size_t
TiledPhases::GetShareOfSpare() const
{
  return m_Cut.GetBudget().GetSpareBytes() / 2;
}

std::size_t
TiledPhases::GetMostNodes(const Context & context) const
{
  // Each thread solves a network, at several times a grid's memory for each node.
  return m_Cut.GetBudget().GetPreferredVoxels() / 8 / context.GetNumberOfThreads();
}

void
TiledPhases::Record(const Sides & sides, const Box & core)
{
  if (m_Recorded.GetBytes() <= GetShareOfSpare())
  {
    m_Recorded.Add(sides, core);
  }
}

void
TiledPhases::ChooseBracket(const ChanVeseModel & model)
{
  // Means approach their limit in steps that shrink, so the rest of the way is seldom much more than the last step.
  constexpr double StepsAhead = 2.0;
  constexpr double FirstSlack = 0.02;
  constexpr double LeastSlack = 0.005;

  const PhaseMeans & means = model.GetMeans();
  const double       scale = model.GetScale();
  PhaseMeans         lead = m_PreviousMeans.value_or(means);
  m_Width = 0.0;
  const auto extrapolate = [&](const Intensity & mean, Intensity & previous) {
    for (std::size_t channel = 0; channel < mean.size(); ++channel)
    {
      previous[channel] =
        std::clamp(StepsAhead * (mean[channel] - previous[channel]), -m_Widest * scale, m_Widest * scale);
      m_Width = std::max(m_Width, std::abs(previous[channel]) / scale);
    }
  };
  extrapolate(means.foreground, lead.foreground);
  extrapolate(means.background, lead.background);
  const double slack = std::min(m_PreviousMeans ? LeastSlack : FirstSlack, 0.5 * m_Widest);
  m_Width = std::max(m_Width, slack);
  m_Bracket.emplace(model, m_Settings, lead, slack * scale);
}

void
TiledPhases::BoundAllTiles(const Context & context)
{
  m_DecidedSums = PhaseSums(m_Quantizers);
  m_Bounds = {};
  m_BoundedCores.clear();
  m_BytesOfFirstResiduals = 0;
  m_PlainCores.clear();
  m_Cut.ForEachCore(
    m_Cut.GetWhole(),
    [this](const Box & core, const Context & stage) {
      if (m_Bounds.GetBytes() > GetShareOfSpare() || !BoundCore(core, stage))
      {
        m_PlainCores.push_back(core);
      }
    },
    context);
  if (!m_PlainCores.empty())
  {
    m_Widest = 0.5 * m_Width;
  }
}

bool
TiledPhases::BoundCore(const Box & core, const Context & context)
{
  const Tile       tile = m_Cut.ReadPadded(core, m_Read);
  const CostBounds costs = [&](bool lowest) {
    m_Bracket->ComputeCosts(tile.image, lowest, GetCostBuffer(tile), context);
    return m_Costs.data();
  };
  Sides       bounds = BoundTile(tile, costs, Sides(), m_Cut.GetWhole(), context);
  std::size_t undecided = 0;
  ForEachRow(core, [&](const Point & start) {
    const std::uint8_t * const row = &bounds.values[tile.box.ToIndex(start)];
    undecided += std::count(row, row + core.GetLength(0), Undecided);
  });
  if (undecided > GetMostNodes(context))
  {
    return false;
  }
  AddDecided(tile, core, bounds, m_DecidedSums, context);
  m_Bounds.Add(bounds, core);
  std::unique_ptr<ResidualCut> residual;
  if (m_Bounds.GetBytes() + m_BytesOfFirstResiduals <= GetShareOfSpare())
  {
    residual =
      std::make_unique<ResidualCut>(tile, core, std::move(bounds), m_Cut.GetWhole(), GetMostNodes(context), context);
    m_BytesOfFirstResiduals += residual->GetBytes();
  }
  m_BoundedCores.push_back({ core, std::move(residual) });
  return true;
}

void
TiledPhases::AddResiduals(const ChanVeseModel & model,
                          const TileReader &    read,
                          PhaseSums &           sums,
                          const Context &       context)
{
  const std::size_t batch = 2 * std::size_t{ context.GetNumberOfThreads() };
  std::size_t       bytesKept = m_Bounds.GetBytes();
  for (std::size_t first = 0; first < m_BoundedCores.size(); first += batch)
  {
    BoundedCore * const                    cores = &m_BoundedCores[first];
    std::vector<std::vector<std::uint8_t>> masks(std::min(batch, m_BoundedCores.size() - first));
    std::for_each(cores, cores + masks.size(), [&](BoundedCore & core) {
      if (!core.residual)
      {
        MakeWideResidual(core, context);
      }
    });
    context.ParallelFor(masks.size(), [&](std::size_t i) { masks[i] = cores[i].residual->Solve(model, context); });
    for (std::size_t i = 0; i < masks.size(); ++i)
    {
      if (!cores[i].isWide && HasUndecided(masks[i]))
      {
        MakeWideResidual(cores[i], context);
        masks[i] = cores[i].residual->Solve(model, context);
      }
      Finish(cores[i], masks[i], read, context);
      const ResidualCut & residual = *cores[i].residual;
      sums.Add(residual.GetIntensities(), masks[i].data(), context);
      bytesKept += residual.GetBytes();
      if (bytesKept > GetShareOfSpare())
      {
        cores[i].residual.reset();
      }
    }
  }
}

void
TiledPhases::MakeWideResidual(BoundedCore & core, const Context & context) const
{
  core.residual.reset();
  core.isWide = true;
  const Tile tile = m_Cut.ReadWidelyPadded(core.box, m_Read);
  Sides      bounds(tile.box);
  m_Bounds.Recall(bounds);
  core.residual =
    std::make_unique<ResidualCut>(tile, core.box, std::move(bounds), m_Cut.GetWhole(), GetMostNodes(context), context);
}

void
TiledPhases::Finish(const BoundedCore &         core,
                    std::vector<std::uint8_t> & mask,
                    const TileReader &          read,
                    const Context &             context)
{
  const std::vector<std::uint32_t> & voxels = core.residual->GetVoxels();
  Sides                              sides(core.box);
  m_Bounds.Recall(sides);
  for (std::size_t i = 0; i < mask.size(); ++i)
  {
    sides.values[voxels[i]] = mask[i];
  }
  if (HasUndecided(mask))
  {
    Sides known(Grow(core.box, 4 * TiledCut::LeastPadding, m_Cut.GetWhole()));
    Learn(sides, known);
    m_Recorded.Recall(known);
    m_Bounds.Recall(known);
    m_Cut.Widen(sides, known, read, context);
    std::transform(
      voxels.begin(), voxels.end(), mask.begin(), [&](std::uint32_t voxel) { return sides.values[voxel]; });
  }
  Record(sides, core.box);
}

float *
TiledPhases::GetCostBuffer(const Tile & tile)
{
  m_Costs.clear(); // so that growing copies nothing
  m_Costs.resize(tile.box.GetNumberOfVoxels());
  return m_Costs.data();
}
} // namespace topoflow::detail::streaming
