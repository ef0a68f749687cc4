// SPDX-License-Identifier: Apache-2.0
#include "topoflow/grow.h"

#include "grow/appearance.h"
#include "grow/expansion.h"
#include "grow/implied_background.h"
#include "grow/requested_topology.h"
#include "grow/sure_labels.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace topoflow::detail
{
using namespace grow;

namespace
{
/** Added to every distance, in tones, so that their ratios stay finite beside a stroke. */
constexpr float NearDistance = 6.0F;
constexpr float AppearanceWeight = 0.1F;
/** The price of a voxel's face in a flat image is 2/3 of this, at a smoothness of 1. */
constexpr double BorderWeight = 1.5;
/** How far the highest cost lies above the weight of a voxel's edges. */
constexpr double Headroom = 10.0;
} // namespace

class Grower::Implementation
{
public:
  Implementation(const Channels & image, const AxisDirections & directions, const Context & context)
    : m_StoredGrid(image.grid)
    , m_Terrain(NormalizedImage(image, directions, context), image, context)
    , m_Appearance(m_Terrain, context)
    , m_Nearest(m_Terrain)
    , m_Rivals(image.grid.GetNumberOfVoxels())
    , m_Places(m_Rivals.size())
  {}

  Growth
  Grow(std::vector<Stroke> strokes, const GrowSettings & settings, const Context & context)
  {
    const BettiRequests       betti = ParseBettiRequests(settings.betti, m_StoredGrid.dimension);
    std::vector<std::int64_t> labels = ListLabels(strokes);
    Verify(labels, settings, betti);
    Standardize(m_Terrain.orientation, m_StoredGrid, strokes);

    Growth            growth;
    std::vector<bool> isBound = settings.betti.empty() ? std::vector<bool>() : MarkBoundVoxels(strokes);
    const bool        isAlone = labels.size() == 1;
    if (isAlone)
    {
      AddBackground(strokes, growth.warnings, context);
    }
    if (!settings.background && (isAlone || !m_Terrain.gaps.empty() || !settings.betti.empty()))
    {
      labels.insert(std::lower_bound(labels.begin(), labels.end(), 0), 0);
    }
    const Place background = FindPlace(labels, settings.background.value_or(0));

    const std::vector<Seed> seeds = ToSeeds(strokes, labels);
    MeasureDistances(std::move(strokes), labels, context.Stage(0.0, 0.6));
    StateEnergy(seeds, background, settings.smoothness, context);
    m_SureLabels.Find(m_Energy, m_Places.data(), context.Stage(0.6, 0.9));
    Expand(m_Energy, m_Places.data(), context);
    if (!settings.betti.empty())
    {
      const TopologyRequest request{ betti, labels, background, std::move(isBound) };
      for (std::string & warning : ImposeTopology(m_Energy, request, m_Places.data(), context.Stage(0.9, 1.0)))
      {
        growth.warnings.push_back(std::move(warning));
      }
      if (!settings.background && !isAlone)
      {
        WarnOfUnlabelled(background, growth.warnings);
      }
    }
    if (!m_Terrain.gaps.empty())
    {
      growth.warnings.push_back(std::to_string(m_Terrain.gaps.size()) +
                                " voxels are NaN, and are background unless they are painted.");
    }

    growth.energy = m_Energy.Evaluate(m_Places.data(), context);
    growth.places = Restore(context);
    growth.values = std::move(labels);
    if (background != NoPlace)
    {
      growth.values[background] = 0;
    }
    m_Values = growth.values;
    context.ReportProgress(1.0);
    return growth;
  }

  [[nodiscard]] GrowEnergy
  SpellOutEnergy() const
  {
    const std::size_t labels = m_Energy.numberOfLabels;
    GrowEnergy        spelled{
      m_Values, std::vector<float>(m_Places.size() * labels), std::vector<float>(m_Places.size()), {}
    };
    for (std::size_t voxel = 0; voxel < m_Places.size(); ++voxel)
    {
      const std::size_t stored = m_Terrain.orientation.ToStoredIndex(m_Terrain.grid.ToPoint(voxel));
      spelled.factors[stored] = m_Terrain.factors[voxel];
      for (std::size_t place = 0; place < labels; ++place)
      {
        spelled.costs[stored * labels + place] = m_Energy.GetCost(voxel, static_cast<Place>(place));
      }
    }
    const std::vector<GridEdge> stored = MakeCauchyCroftonEdges(m_StoredGrid, GetNeighborhood(), 1.0);
    const std::vector<GridEdge> standard = m_Terrain.orientation.Standardize(stored);
    for (std::size_t kind = 0; kind < stored.size(); ++kind)
    {
      const auto twin = std::find_if(m_Energy.edges.begin(), m_Energy.edges.end(), [&](const GridEdge & edge) {
        return edge.step == standard[kind].step;
      });
      spelled.steps.emplace_back(stored[kind].step, twin->weight);
    }
    return spelled;
  }

private:
  [[nodiscard]] unsigned int
  GetNeighborhood() const
  {
    return m_StoredGrid.dimension == 2 ? 8 : 6;
  }

  const Place *
  Restore(const Context & context)
  {
    if (m_Terrain.orientation.IsStandard())
    {
      return m_Places.data();
    }
    m_StoredPlaces.resize(m_Places.size());
    m_Terrain.orientation.Restore(m_Places.data(), m_StoredPlaces.data(), context);
    return m_StoredPlaces.data();
  }

  [[nodiscard]] std::vector<bool>
  MarkBoundVoxels(const std::vector<Stroke> & strokes) const
  {
    std::vector<bool> isBound(m_Places.size());
    std::for_each(strokes.begin(), strokes.end(), [&](const Stroke & stroke) { isBound[stroke.voxel] = true; });
    std::for_each(m_Terrain.gaps.begin(), m_Terrain.gaps.end(), [&](std::size_t voxel) { isBound[voxel] = true; });
    return isBound;
  }

  void
  WarnOfUnlabelled(Place none, std::vector<std::string> & warnings) const
  {
    const auto isUnlabelled = [&](std::size_t voxel) { return m_Places[voxel] == none; };
    if (const auto count = std::count(m_Places.begin(), m_Places.end(), none) -
                           std::count_if(m_Terrain.gaps.begin(), m_Terrain.gaps.end(), isUnlabelled);
        count > 0)
    {
      warnings.push_back(std::to_string(count) + " voxels are 0, since no label could take them and keep its topology. "
                                                 "Name the background's label, which then needs none.");
    }
  }

  void
  AddBackground(std::vector<Stroke> & strokes, std::vector<std::string> & warnings, const Context & context) const
  {
    const std::vector<Stroke> implied = ImplyBackground(m_Terrain, strokes, context);
    if (implied.empty())
    {
      warnings.emplace_back("The strokes have one label, and nothing in the image clearly differs from them, so it "
                            "fills the image. Paint the background with a second label.");
    }
    const auto middle = strokes.insert(strokes.end(), implied.begin(), implied.end());
    std::inplace_merge(strokes.begin(), middle, strokes.end(), IsEarlier);
  }

  /** Searches from the new strokes alone, unless an old one is gone. */
  void
  MeasureDistances(std::vector<Stroke> strokes, const std::vector<std::int64_t> & labels, const Context & context)
  {
    std::vector<Place> places(m_Labels.size());
    std::transform(
      m_Labels.begin(), m_Labels.end(), places.begin(), [&](std::int64_t label) { return FindPlace(labels, label); });
    m_SureLabels.Renumber(places, labels.size());
    if (m_Strokes.empty() ||
        !std::includes(strokes.begin(), strokes.end(), m_Strokes.begin(), m_Strokes.end(), IsEarlier))
    {
      m_Strokes.clear();
      m_Nearest.Clear(context);
    }
    else if (labels != m_Labels)
    {
      m_Nearest.Renumber(places, context);
    }
    std::vector<Stroke> added;
    std::set_difference(
      strokes.begin(), strokes.end(), m_Strokes.begin(), m_Strokes.end(), std::back_inserter(added), IsEarlier);
    m_Nearest.Add(ToSeeds(added, labels), context);
    m_Strokes = std::move(strokes);
    m_Labels = labels;
  }

  void
  StateEnergy(const std::vector<Seed> & seeds, Place background, double smoothness, const Context & context)
  {
    const Grid & grid = m_Terrain.grid;
    m_Energy = { grid,
                 MakeCauchyCroftonEdges(grid, GetNeighborhood(), BorderWeight * smoothness / grid.GetVoxelVolume()),
                 m_Labels.size(),
                 m_Rivals.data(),
                 m_Terrain.factors.data() };
    const float ceiling = m_Energy.ceiling = static_cast<float>(2.0 * m_Energy.GetSumOfEdges() + Headroom);

    const std::vector<Appearance::Table> surprises = m_Appearance.Learn(seeds, m_Labels.size());
    context.ParallelRanges(m_Rivals.size(), std::size_t{ 1 } << 14, [&](std::size_t begin, std::size_t end) {
      for (std::size_t voxel = begin; voxel < end; ++voxel)
      {
        const NearestStrokes::List & list = m_Nearest[voxel];
        const std::uint8_t           color = m_Appearance.GetColor(voxel);
        const float scale = 1.0F / (static_cast<float>(list.distances[0]) + NearDistance * NearestStrokes::Unit);
        std::array<float, NumberOfRivals> costs{};
        for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
        {
          costs[rank] = list.places[rank] == NoPlace
                          ? std::numeric_limits<float>::max()
                          : scale * static_cast<float>(list.distances[rank] - list.distances[0]) +
                              AppearanceWeight * surprises[list.places[rank]][color];
        }
        const float least = std::min({ costs[0], costs[1], costs[2] });
        for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
        {
          m_Rivals[voxel].costs[rank] = std::min(costs[rank] - least, ceiling);
        }
        m_Rivals[voxel].places = list.places;
      }
    });
    const auto bind = [&](std::size_t voxel, Place place) {
      m_Rivals[voxel] = { { 0.0F, ceiling, ceiling }, { place, NoPlace, NoPlace } };
    };
    std::for_each(m_Terrain.gaps.begin(), m_Terrain.gaps.end(), [&](std::size_t voxel) { bind(voxel, background); });
    std::for_each(seeds.begin(), seeds.end(), [&](const Seed & seed) { bind(seed.voxel, seed.place); });
  }

  Grid       m_StoredGrid;
  Terrain    m_Terrain;
  Appearance m_Appearance;

  /** The strokes that the distances are from, in standard order, and their labels in rising order. */
  std::vector<Stroke>       m_Strokes;
  std::vector<std::int64_t> m_Labels;
  NearestStrokes            m_Nearest;

  LargeBuffer<Rivals> m_Rivals;
  PottsEnergy         m_Energy;
  SureLabels          m_SureLabels;
  LargeBuffer<Place>  m_Places;
  LargeBuffer<Place>  m_StoredPlaces;
  /** The labels as they are written. */
  std::vector<std::int64_t> m_Values;
};

Grower::Grower(const Channels & image, const AxisDirections & directions, const Context & context)
{
  if (image.grid.GetNumberOfVoxels() > std::numeric_limits<std::uint32_t>::max())
  {
    throw std::invalid_argument("Growing takes fewer than 2^32 voxels.");
  }
  m_Implementation = std::make_unique<Implementation>(image, directions, context);
}

Grower::~Grower() = default;

Growth
Grower::Grow(std::vector<Stroke> strokes, const GrowSettings & settings, const Context & context)
{
  return m_Implementation->Grow(std::move(strokes), settings, context);
}

GrowEnergy
Grower::SpellOutEnergy() const
{
  return m_Implementation->SpellOutEnergy();
}
} // namespace topoflow::detail
