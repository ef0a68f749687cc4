// SPDX-License-Identifier: Apache-2.0
#include "segmentation/local_costs.h"
#include "segmentation/object_survey.h"
#include "support/thread_context.h"
#include "topoflow/segmentation/blobs.h"
#include "topology/segmenter.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numeric>
#include <random>

namespace
{
using namespace topoflow::detail;
using Labels = std::vector<Label>;
using Shape = std::function<double(const Point &)>;

constexpr Grid Plane{ 2, { 100, 80, 1 }, { 1.0, 1.0, 1.0 } };

template <typename TValue>
std::vector<TValue>
Draw(const Grid & grid, const Shape & shape)
{
  std::vector<TValue> values(grid.GetNumberOfVoxels());
  for (std::size_t voxel = 0; voxel < values.size(); ++voxel)
  {
    values[voxel] = static_cast<TValue>(shape(grid.ToPoint(voxel)));
  }
  return values;
}

Field
Photograph(const Grid & grid, const Shape & shape, float noise = 0.05F)
{
  std::mt19937                    random(3);
  std::normal_distribution<float> normal;
  Field                           image = Smooth(grid, Draw<float>(grid, shape), 0.8, {});
  for (float & value : image)
  {
    value += noise * normal(random);
  }
  return image;
}

bool
InDisc(const Point & point, double x, double y, double radius)
{
  return std::hypot(point[0] - x, point[1] - y) <= radius;
}

Labels
PlaceSeeds(const Grid & grid, const std::vector<Point> & points)
{
  Labels labels(grid.GetNumberOfVoxels());
  for (std::size_t index = 0; index < points.size(); ++index)
  {
    labels[grid.ToIndex(points[index])] = static_cast<Label>(index + 1);
  }
  return labels;
}

LocalSettings
MakeSettings()
{
  LocalSettings settings;
  settings.boundaryWeight = 0.4;
  settings.maximumNumberOfIterations = 20;
  settings.keepsTopology = true;
  return settings;
}

Labels
Segment(const Grid &          grid,
        const Field &         image,
        const Labels &        initial,
        const LocalSettings & settings = MakeSettings(),
        const Context &       context = {})
{
  Field             costs(image.size());
  const Territories territories =
    ComputeLocalCosts({ grid, { image.data() } }, { initial.data(), nullptr }, settings, costs.data(), context);
  GridEnergy energy;
  energy.grid = grid;
  energy.edges = MakeCauchyCroftonEdges(grid, 0, settings.boundaryWeight);
  energy.cost = costs.data();
  TopologyPrior prior;
  prior.initialLabels = territories.initialLabels.data();
  prior.rules = { settings.connectivity, false, territories.owners.data() };
  prior.directions = settings.directions;
  Segmenter segmenter;
  segmenter.Solve(energy, prior, context);
  return segmenter.GetLabels();
}

/** The intersection over union of the label that has the least. */
double
GetWorstOverlap(const Labels & found, const Labels & truth)
{
  double worst = 1.0;
  for (Label label = *std::max_element(truth.begin(), truth.end()); label > 0; --label)
  {
    double both = 0.0;
    double either = 0.0;
    for (std::size_t voxel = 0; voxel < truth.size(); ++voxel)
    {
      both += found[voxel] == label && truth[voxel] == label ? 1.0 : 0.0;
      either += found[voxel] == label || truth[voxel] == label ? 1.0 : 0.0;
    }
    worst = std::min(worst, both / either);
  }
  return worst;
}

/** Scores the segmentation of a picture in which every label is equally bright. */
double
Score(const Shape & truth, const Labels & initial)
{
  const Field image = Photograph(Plane, [&](const Point & point) { return truth(point) > 0; });
  return GetWorstOverlap(Segment(Plane, image, initial), Draw<Label>(Plane, truth));
}

double
Snowman(const Point & point)
{
  return point[0] <= 58 ? InDisc(point, 35, 40, 25) : 2 * InDisc(point, 67, 40, 12);
}

struct Statistics
{
  double     deviation;
  PhaseMeans start;
  Intensity  foreground;
};

Statistics
Accumulate(const Field & image, const Labels & marks, std::size_t tileSize, const Context & context)
{
  const std::vector<std::uint8_t> mask(marks.begin(), marks.end());
  const auto                      forEachTile = [&](const std::function<void(const Channels &, std::size_t)> & visit) {
    for (std::size_t first = 0; first < image.size(); first += tileSize)
    {
      visit({ { 2, { std::min(tileSize, image.size() - first), 1, 1 } }, { &image[first] } }, first);
    }
  };
  IntensityRange range;
  forEachTile([&](const Channels & tile, std::size_t) { range.Add(tile, context); });
  IntensityHistogram histogram(range.MakeQuantizers());
  forEachTile([&](const Channels & tile, std::size_t) { histogram.Add(tile, nullptr, context); });
  StartingMeans start(range.MakeQuantizers(), histogram);
  PhaseSums     sums(range.MakeQuantizers());
  forEachTile([&](const Channels & tile, std::size_t first) {
    start.Add(tile, { &marks[first], nullptr }, context);
    sums.Add(tile, &mask[first], context);
  });
  return { histogram.GetStandardDeviation(), start.Choose(false), sums.GetMean(Phase::Foreground) };
}
} // namespace

TEST(IntensityStatistics, AgreeWithPlainSumsAndDependOnNeitherTilesNorThreads)
{
  std::mt19937                          random(5);
  std::uniform_real_distribution<float> uniform(-300.0F, 900.0F);
  Field                                 image(400000);
  Labels                                marks(image.size());
  double                                sum = 0.0;
  double                                count = 0.0;
  for (std::size_t voxel = 0; voxel < image.size(); ++voxel)
  {
    image[voxel] = voxel % 97 == 0 ? std::nanf("") : uniform(random);
    marks[voxel] = random() % 3 == 0 ? 1 : 0;
    if (marks[voxel] != 0 && !std::isnan(image[voxel]))
    {
      sum += image[voxel];
      ++count;
    }
  }
  const Statistics whole = Accumulate(image, marks, image.size(), {});
  EXPECT_NEAR(whole.foreground.at(0), sum / count, 1e-3);
  EXPECT_NEAR(whole.deviation, 1200.0 / std::sqrt(12.0), 1.0);
  EXPECT_NEAR(whole.start.foreground.at(0) + whole.start.background.at(0), 600.0, 5.0);
  EXPECT_NEAR(GetDistance(whole.start.foreground, whole.start.background), 600.0, 5.0);

  for (const std::size_t tileSize : { 400000, 150001, 9973 })
  {
    const Statistics tiled = Accumulate(image, marks, tileSize, topoflow::test::MakeThreadContext(3));
    EXPECT_EQ(tiled.deviation, whole.deviation);
    EXPECT_EQ(tiled.start.foreground, whole.start.foreground);
    EXPECT_EQ(tiled.start.background, whole.start.background);
    EXPECT_EQ(tiled.foreground, whole.foreground);
  }
}

TEST(LocalMode, PartsUnequalNeighborsAtTheirWaistAndNotHalfwayBetweenTheSeeds)
{
  EXPECT_GT(Score(Snowman, PlaceSeeds(Plane, { { 35, 40, 0 }, { 67, 40, 0 } })), 0.92);
}

TEST(LocalMode, PartsTwoSeedsOfOneLabelAtTheWaistToo)
{
  const Labels seeds = Draw<Label>(Plane, [](const Point & p) { return p[1] == 40 && (p[0] == 35 || p[0] == 67); });
  const Labels found = Segment(Plane, Photograph(Plane, [](const Point & p) { return Snowman(p) > 0; }), seeds);
  const auto   row = found.begin() + Plane.ToIndex({ 0, 40, 0 });
  EXPECT_NEAR(std::find(row + 35, row + 67, 0) - row, 58.5, 2.0);
}

TEST(LocalMode, PutsTheBorderOnADarkSeam)
{
  const auto  inBar = [](const Point & p) { return std::abs(p[0] - 50) < 35 && std::abs(p[1] - 40) < 15; };
  const Field image =
    Photograph(Plane, [&](const Point & p) { return inBar(p) * (std::abs(p[0] - 38) < 2 ? 0.6 : 1); });
  const Labels truth = Draw<Label>(Plane, [&](const Point & p) { return inBar(p) * (p[0] > 38 ? 2 : 1); });
  EXPECT_GT(GetWorstOverlap(Segment(Plane, image, PlaceSeeds(Plane, { { 25, 40, 0 }, { 75, 40, 0 } })), truth), 0.92);
}

TEST(LocalMode, FindsBrightAndDarkObjectsWhoseContrastsDifferTenfold)
{
  const auto labelAt = [](const Point & p) {
    const auto column = p[0] / 33;
    return InDisc(p, column * 33 + 17, 40, 10) * (column + 1);
  };
  const Labels seeds = PlaceSeeds(Plane, { { 17, 40, 0 }, { 50, 40, 0 }, { 83, 40, 0 } });
  for (const double sign : { 1.0, -1.0 })
  {
    const auto shade = [&](const Point & p) {
      return sign * std::array{ 0.0, 0.2, 0.7, 2.0 }[labelAt(p)] + 0.005 * p[0];
    };
    EXPECT_GT(GetWorstOverlap(Segment(Plane, Photograph(Plane, shade, 0.02F), seeds), Draw<Label>(Plane, labelAt)),
              0.9);
  }
}

TEST(LocalMode, StartsFromASeedOffCenterOrOnTheBorderALooseBoxOrARing)
{
  const auto disc = [](const Point & p) { return InDisc(p, 50, 40, 20); };
  EXPECT_GT(Score(disc, PlaceSeeds(Plane, { { 63, 44, 0 } })), 0.92);
  EXPECT_GT(Score([](const Point & p) { return InDisc(p, 99, 40, 15); }, PlaceSeeds(Plane, { { 99, 40, 0 } })), 0.9);
  EXPECT_GT(
    Score(disc,
          Draw<Label>(Plane, [](const Point & p) { return std::abs(p[0] - 50) < 32 && std::abs(p[1] - 40) < 32; })),
    0.92);

  const auto ring = [](double inner, double outer) {
    return [=](const Point & p) { return InDisc(p, 50, 40, outer) && !InDisc(p, 50, 40, inner); };
  };
  EXPECT_GT(Score(ring(18, 32), Draw<Label>(Plane, ring(23, 26))), 0.85);
}

TEST(LocalMode, TakesBackWhatAnOldOutlineHoldsOfItsNeighbor)
{
  const auto pair = [](double shift) {
    return [=](const Point & p) {
      return p[0] < 50 + shift ? InDisc(p, 38 + shift, 40, 13) : 2 * InDisc(p, 62 + shift, 40, 13);
    };
  };
  EXPECT_GT(Score(pair(0), Draw<Label>(Plane, pair(6))), 0.88);
}

TEST(LocalMode, MakesTheForegroundSmallerAsItsWeightGrows)
{
  const Field image = Smooth(Plane, Photograph(Plane, [](const Point & p) { return InDisc(p, 50, 40, 15); }), 3.0, {});
  LocalSettings settings = MakeSettings();
  Label         previous = std::numeric_limits<Label>::max();
  for (const double weight : { 0.2, 1.0, 5.0 })
  {
    settings.foregroundWeight = weight;
    const Labels found = Segment(Plane, image, PlaceSeeds(Plane, { { 50, 40, 0 } }), settings);
    const Label  area = std::accumulate(found.begin(), found.end(), Label{ 0 });
    EXPECT_LT(area, previous);
    previous = area;
  }
}

TEST(LocalMode, GivesOneResultInAnAnisotropicStackOnAnyThreadsAndHoweverItIsStored)
{
  const Grid grid{ 3, { 50, 36, 14 }, { 1.0, 1.0, 2.5 } };
  const auto labelAt = [](const Point & p) {
    const int label = p[0] < 24 ? 1 : 2;
    return std::hypot(p[0] - (label == 1 ? 15.0 : 33.0), p[1] - 17.0, 2.5 * (p[2] - 7.0)) <= 10.0 ? label : 0;
  };
  Field image = Photograph(
    grid, [&](const Point & p) { return labelAt(p); }, 0.2F);
  Labels       seeds = PlaceSeeds(grid, { { 15, 17, 7 }, { 33, 17, 7 } });
  const Labels found = Segment(grid, image, seeds);
  EXPECT_GT(GetWorstOverlap(found, Draw<Label>(grid, labelAt)), 0.85);
  EXPECT_EQ(Segment(grid, image, seeds, MakeSettings(), topoflow::test::MakeThreadContext(3)), found);
  const Seeds blobs = FindSeeds({ grid, { image.data() } }, StandardDirections, {}, {});
  ASSERT_EQ(blobs.voxels.size(), 2U);
  EXPECT_NE(found[blobs.voxels[0]], found[blobs.voxels[1]]);

  LocalSettings flipped = MakeSettings();
  flipped.directions = { { { -1.0, 0.0, 0.0 }, { 0.0, -1.0, 0.0 }, { 0.0, 0.0, -1.0 } } };
  std::reverse(image.begin(), image.end());
  std::reverse(seeds.begin(), seeds.end());
  EXPECT_EQ(Segment(grid, image, seeds, flipped), Labels(found.rbegin(), found.rend()));
  EXPECT_EQ(FindSeeds({ grid, { image.data() } }, flipped.directions, {}, {}).voxels.at(0),
            image.size() - 1 - blobs.voxels[0]);
}

TEST(LocalMode, KeepsEveryLabelOfRandomMasksOnTinyNoisyOrConstantImages)
{
  std::mt19937 random(7);
  for (int trial = 0; trial < 200; ++trial)
  {
    const unsigned int dimension = 2 + trial % 2;
    const Grid         grid{ dimension,
                     { 1 + random() % 12, 1 + random() % 12, dimension == 2 ? 1 : 1 + random() % 6 },
                     { 1.0, trial % 3 == 0 ? 7.0 : 1.0, 1.0 } };
    const Field        image = Draw<float>(grid, [&](const Point &) { return trial % 5 == 0 ? 1 : random() % 10; });
    Labels             initial =
      Draw<Label>(grid, [&](const Point &) { return random() % (1 + trial % 7) == 0 ? random() % 4 : 0; });
    initial.front() = 1;
    LocalSettings settings = MakeSettings();
    settings.connectivity = trial % 4 < 2 ? Connectivity::Full : Connectivity::Face;
    const Labels found = Segment(grid, image, initial, settings);
    for (Label label = 1; label < 4; ++label)
    {
      const auto countPieces = [&](const Labels & labels) {
        const std::vector<Piece> pieces = FindPieces(grid, labels.data(), settings.connectivity, {});
        return std::count_if(pieces.begin(), pieces.end(), [&](const Piece & piece) { return piece.label == label; });
      };
      ASSERT_EQ(countPieces(found), countPieces(initial)) << "trial " << trial;
    }
  }
}
