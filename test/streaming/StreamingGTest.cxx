// SPDX-License-Identifier: Apache-2.0
#include "maxflow/grid_cut.h"
#include "segmentation/starting_means.h"
#include "streaming/betti_counter.h"
#include "streaming/clusters.h"
#include "streaming/cost_bracket.h"
#include "streaming/piecewise_fit.h"
#include "streaming/sparse_cut.h"
#include "support/thread_context.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace
{
using namespace topoflow::detail;
using namespace topoflow::detail::streaming;
using Mask = std::vector<std::uint8_t>;

constexpr double      Megabyte = 1 << 20;
constexpr std::size_t BytesPerVoxel = 64;

template <typename TValue>
const TValue *
Crop(const std::vector<TValue> & values, const Box & whole, const Box & box, std::vector<TValue> & storage)
{
  if (values.empty())
  {
    return nullptr;
  }
  storage.resize(box.GetNumberOfVoxels());
  CopyBox(box, whole, values.data(), box, storage.data());
  return storage.data();
}

/** An image in memory that hands out tiles. Its first channel is also its cost. */
struct Problem
{
  Problem(const Grid & shape, unsigned int neighborhood, double weight)
    : grid(shape)
    , whole(GetBox(shape))
    , edges(MakeCauchyCroftonEdges(shape, neighborhood, weight))
  {}

  template <typename TFunction>
  void
  AddChannel(TFunction valueAt)
  {
    std::vector<float> & values = channels.emplace_back();
    for (std::size_t i = 0; i < grid.GetNumberOfVoxels(); ++i)
    {
      values.push_back(static_cast<float>(valueAt(grid.ToPoint(i))));
    }
  }

  void
  AddMarks(std::mt19937 & random)
  {
    for (std::size_t i = 0; i < grid.GetNumberOfVoxels(); ++i)
    {
      factors.push_back(i == 0 ? 9.0F : static_cast<float>(random() % 200) / 100.0F);
      constraints.push_back(random() % 40 == 0 ? static_cast<Constraint>(random() % 3) : Constraint::Free);
      for (std::size_t channel = 0; channel < channels.size() && i % 211 == 0; ++channel)
      {
        channels[channel][i] = std::nanf("");
      }
    }
  }

  Tile
  Read(const Box & box)
  {
    voxelsRead += box.GetNumberOfVoxels();
    largestRead = std::max(largestRead, box.GetNumberOfVoxels());
    Tile tile{ box, { box.ToGrid(grid), edges }, { box.ToGrid(grid), {} } };
    tileChannels.resize(channels.size());
    for (std::size_t channel = 0; channel < channels.size(); ++channel)
    {
      tile.image.planes.push_back(Crop(channels[channel], whole, box, tileChannels[channel]));
    }
    tile.energy.cost = tile.image.planes[0];
    tile.energy.boundaryFactor = Crop(factors, whole, box, tileFactors);
    tile.energy.constraints = Crop(constraints, whole, box, tileConstraints);
    return tile;
  }

  TileReader
  GetReader()
  {
    voxelsRead = largestRead = 0;
    return [this](const Box & box) { return Read(box); };
  }

  /** Tiles have `preferred` voxels, and at most `largest` unless that is 0. */
  TiledCut
  MakeCut(std::size_t preferred, std::size_t largest = 0, double spareShare = 0.0) const
  {
    MemoryBudget budget(
      static_cast<double>(largest * BytesPerVoxel) / Megabyte / (1 - spareShare), BytesPerVoxel, spareShare);
    budget.Prefer(preferred);
    return { grid, edges, factors.empty() ? 0.0 : *std::max_element(factors.begin(), factors.end()), budget };
  }

  Mask
  CutInTiles(TiledCut & cut, const Box & region, const Context & context = {})
  {
    Mask mask(region.GetNumberOfVoxels(), 9);
    cut.Cut(
      region,
      GetReader(),
      [&](const Box & core, const Sides & sides) {
        CopyBox(core, sides.box, sides.values.data(), region, mask.data());
      },
      context);
    return mask;
  }

  Mask
  CutWhole()
  {
    Mask mask(grid.GetNumberOfVoxels());
    GridCut().Solve(Read(whole).energy, {}, mask.data());
    return mask;
  }

  Grid                            grid;
  Box                             whole;
  std::vector<GridEdge>           edges;
  std::vector<std::vector<float>> channels, tileChannels;
  std::vector<float>              factors, tileFactors;
  std::vector<Constraint>         constraints, tileConstraints;
  std::size_t                     voxelsRead = 0;
  std::size_t                     largestRead = 0;
};

double
Waves(const Point & point)
{
  return std::sin(0.21 * point[0]) + std::sin(0.17 * point[1] + 1) + std::sin(0.27 * point[2]);
}

Problem
MakeRandomShape(unsigned int seed, double weight, std::mt19937 & random)
{
  constexpr std::array<unsigned int, 6> Neighborhoods{ 4, 8, 16, 6, 18, 26 };
  const double                          spacing = seed % 5 == 0 ? 1.7 : 1.0;
  const Grid                            flat{ 2, { 60 + random() % 60, 50 + random() % 40, 1 }, { 1.0, spacing, 1.0 } };
  const Grid solid{ 3, { 50 + random() % 20, 4 + random() % 8, 2 + random() % 28 }, { 1.0, 1.0, spacing } };
  return { seed % 6 < 3 ? flat : solid, Neighborhoods[seed % 6], weight };
}

TEST(TiledCut, GivesTheLabelsAndEnergyOfTheWholeImageWithTiesSeedsAndHeavySmoothness)
{
  constexpr std::array<double, 5> Weights{ 0.0, 0.5, 1.5, 3.0, 12.0 };
  for (unsigned int seed = 0; seed < 30; ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Problem      problem = MakeRandomShape(seed, Weights[seed / 6 % 5], random);
    // Whole costs tie with the weights 1.5 and 3 of six neighbours, and zeros tie everywhere.
    problem.AddChannel(
      [&](const Point & point) { return std::round(Waves(point)) + static_cast<int>(random() % 5) - 2; });
    if ((seed + seed / 6) % 2 == 0)
    {
      problem.AddMarks(random);
    }
    const Mask   expected = problem.CutWhole();
    const double energy = EvaluateEnergy(problem.Read(problem.whole).energy, expected.data(), {});

    TiledCut cut = problem.MakeCut(1000);
    ASSERT_EQ(problem.CutInTiles(cut, problem.whole, topoflow::test::MakeThreadContext(1 + seed % 2)), expected);
    EXPECT_NEAR(cut.GetEnergy(), energy, 1e-9 * (1 + std::abs(energy)));
  }
}

TEST(TiledCut, ReadsOnlyThePaddingOfARegionOneSliceThick)
{
  std::mt19937 random(1);
  Problem      problem({ 3, { 20, 20, 60 } }, 26, 0.5);
  problem.AddChannel([&](const Point & point) { return Waves(point) + static_cast<int>(random() % 5) - 2; });
  const Mask whole = problem.CutWhole();
  TiledCut   cut = problem.MakeCut(100000);
  EXPECT_EQ(problem.CutInTiles(cut, { { 0, 0, 30 }, { 20, 20, 31 } }), Mask(&whole[30UL * 400], &whole[31UL * 400]));
  EXPECT_EQ(problem.voxelsRead, 400 * (1 + 2 * TiledCut::LeastPadding));
  EXPECT_TRUE(std::isnan(cut.GetEnergy()));
}

TEST(TiledCut, KnowsTheEnergyOnceDisjointRegionsCoverTheImage)
{
  Problem problem({ 2, { 40, 40, 1 } }, 16, 1.0);
  problem.AddChannel([](const Point & point) { return point[0] == 7 ? std::nan("") : Waves(point); });
  const Mask expected = problem.CutWhole();
  TiledCut   cut = problem.MakeCut(1000);
  problem.CutInTiles(cut, { { 0, 0, 0 }, { 40, 25, 1 } });
  problem.CutInTiles(cut, { { 0, 20, 0 }, { 40, 35, 1 } });
  EXPECT_TRUE(std::isnan(cut.GetEnergy()));
  problem.CutInTiles(cut, { { 0, 25, 0 }, { 40, 40, 1 } });
  EXPECT_NEAR(cut.GetEnergy(), EvaluateEnergy(problem.Read(problem.whole).energy, expected.data(), {}), 1e-9);
  EXPECT_EQ(cut.GetNumberOfNaN(), 40U);
}

TEST(TiledCut, WidensUntilAFarVoxelDecidesOrSaysThatTheLimitForbidsIt)
{
  for (const float farCost : { -1.0F, 1.0F })
  {
    Problem problem({ 2, { 150, 150, 1 } }, 4, 1.0);
    problem.AddChannel([farCost](const Point & point) { return point == Point{ 149, 149, 0 } ? farCost : 0; });
    const Box corner{ {}, { 4, 4, 1 } };
    TiledCut  roomy = problem.MakeCut(1000);
    EXPECT_EQ(problem.CutInTiles(roomy, corner), Mask(16, farCost < 0 ? 1 : 0));

    TiledCut tight = problem.MakeCut(1000, 5000);
    try
    {
      problem.CutInTiles(tight, corner);
      FAIL() << "an answer came without the voxel that decides it";
    }
    catch (const std::invalid_argument & error)
    {
      EXPECT_NE(std::string(error.what()).find("padding of 96"), std::string::npos) << error.what();
      EXPECT_LE(problem.largestRead, 5000U);
    }
  }
}

TEST(TiledCut, FollowsAThreadOfTiesFartherThanAnyTileReaches)
{
  for (const double farCost : { -5.0, -3.0 })
  {
    // Each voxel of the thread pays exactly for its four sides.
    Problem problem({ 3, { 150, 20, 20 } }, 6, 1.5);
    problem.AddChannel([farCost](const Point & point) {
      return point[1] != 11 || point[2] != 7 ? 8 : (point[0] == 149 ? farCost : -4);
    });
    const Mask expected = problem.CutWhole();
    EXPECT_EQ(expected[problem.whole.ToIndex({ 0, 11, 7 })], farCost < -4 ? 1 : 0);
    TiledCut cut = problem.MakeCut(12000, 12000);
    EXPECT_EQ(problem.CutInTiles(cut, problem.whole), expected);
    EXPECT_LE(problem.largestRead, 12000U);
  }
}

TEST(TiledCut, OnlyReadsTheCoresWhoseSidesItRemembers)
{
  std::mt19937 random(1);
  Problem      problem({ 2, { 300, 60, 1 } }, 4, 1.5);
  problem.AddChannel([&](const Point & point) { return point[0] < 100 ? 5 : static_cast<int>(random() % 7) - 3; });
  Sides sides(problem.whole);
  sides.values = problem.CutWhole();
  std::array<std::size_t, 2> voxelsRead{};
  for (const std::size_t halves : { 1, 2 })
  {
    PackedSides packed;
    for (std::size_t i = 0; i < halves; ++i)
    {
      packed.Add(sides, Halve(problem.whole, 1)[i]);
    }
    TiledCut cut = problem.MakeCut(6000, 20000);
    cut.Remember(packed);
    problem.voxelsRead = 0;
    EXPECT_EQ(problem.CutInTiles(cut, problem.whole), sides.values);
    voxelsRead[halves - 1] = problem.voxelsRead;
  }
  EXPECT_LT(voxelsRead[1], voxelsRead[0]);
  EXPECT_LT(voxelsRead[1], sides.values.size() * 11 / 10);
}

TEST(SparseCut, DecidesAsTheWholeImageDoes)
{
  for (unsigned int seed = 0; seed < 12; ++seed)
  {
    std::mt19937 random(seed);
    Problem      problem = MakeRandomShape(seed, 1.5, random);
    problem.AddChannel([&](const Point &) { return static_cast<int>(random() % 7) - 3; });
    const Mask expected = problem.CutWhole();
    Sides      sides(problem.whole);
    DecideSparsely(sides, problem.whole, 12 * expected.size(), problem.GetReader(), {});
    const auto agrees = [](std::uint8_t side, std::uint8_t truth) { return side == truth || side == Undecided; };
    EXPECT_TRUE(std::equal(sides.values.begin(), sides.values.end(), expected.begin(), agrees)) << seed;
    EXPECT_NE(sides.values.back(), Undecided) << seed;
  }
}

/** The foreground mean of every iteration, by cuts of the whole image. */
std::vector<Intensity>
FitWhole(Problem & problem, const FitSettings & settings)
{
  Tile           tile = problem.Read(problem.whole);
  IntensityRange range;
  range.Add(tile.image, {});
  IntensityHistogram histogram(range.MakeQuantizers());
  histogram.Add(tile.image, nullptr, {});
  StartingMeans start(range.MakeQuantizers(), histogram);
  start.Add(tile.image, { nullptr, tile.energy.constraints }, {});
  ChanVeseModel model(settings.model, start.Choose(false), histogram.GetStandardDeviation());

  std::vector<Intensity> history;
  std::vector<float>     costs(problem.grid.GetNumberOfVoxels());
  Mask                   mask(costs.size());
  tile.energy.cost = costs.data();
  GridCut cut;
  for (bool isMoving = true; isMoving;)
  {
    history.push_back(model.GetMeans().foreground);
    model.ComputeCosts(tile.image, costs.data(), {});
    cut.Solve(tile.energy, {}, mask.data());
    PhaseSums sums(range.MakeQuantizers());
    sums.Add(tile.image, mask.data(), {});
    isMoving = history.size() < settings.maximumNumberOfIterations && model.Update(sums);
  }
  return history;
}

std::vector<Intensity>
FitInTiles(Problem & problem, FitSettings settings, TiledCut cut, const Context & context = {})
{
  std::vector<Intensity> history;
  settings.onIteration = [&](const ChanVeseModel & model) { history.push_back(model.GetMeans().foreground); };
  FitChanVese({ Split(problem.whole, 3000), problem.GetReader(), &cut, {} }, settings, context);
  return history;
}

TEST(PiecewiseFit, VisitsExactlyTheMeansOfTheWholeImage)
{
  constexpr std::array<double, 3> Weights{ 0.1, 0.4, 1.0 };
  for (unsigned int seed = 0; seed < 18; ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Problem      problem = MakeRandomShape(seed, Weights[seed / 6 % 3], random);
    for (unsigned int channel = 0; channel < (seed % 4 == 0 ? 3U : 1U); ++channel)
    {
      problem.AddChannel(
        [&](const Point & point) { return (Waves(point) > 0.6 ? 140 : 100) + random() % (30 + 3 * seed); });
    }
    if ((seed + seed / 6) % 2 == 0)
    {
      problem.AddMarks(random);
    }
    FitSettings settings;
    settings.maximumNumberOfIterations = 6;
    settings.model.foregroundWeight = seed % 7 == 0 ? 1.3 : 1.0;
    settings.model.fixedMeans.background = seed % 11 == 0 ? Intensity{ 120.0 } : Intensity{};
    // A large limit leaves spare memory for every tile, and no limit for a few.
    const TiledCut cut = problem.MakeCut(problem.grid.dimension == 2 ? 3000 : 6000, seed % 5 == 1 ? 0 : 100000, 0.25);
    EXPECT_EQ(FitInTiles(problem, settings, cut, topoflow::test::MakeThreadContext(1 + seed % 2)),
              FitWhole(problem, settings));
  }
}

TEST(PiecewiseFit, SharesOnePassAmongSeveralIterations)
{
  std::mt19937 random(1);
  Problem      problem({ 2, { 400, 400, 1 } }, 4, 0.4);
  problem.AddChannel([&](const Point & point) { return (Waves(point) > 0.6 ? 40 : 0) + random() % 45; });
  const auto countVoxelsRead = [&](unsigned int iterations) {
    FitSettings settings;
    settings.maximumNumberOfIterations = iterations;
    EXPECT_EQ(FitInTiles(problem, settings, problem.MakeCut(50000, 50000, 0.25)).size(), iterations);
    return problem.voxelsRead;
  };
  // The first step takes the means out of their first bracket, and the next stays within the second.
  const std::size_t afterOneCut = countVoxelsRead(2);
  const std::size_t afterTwoCuts = countVoxelsRead(3);
  const std::size_t afterThreeCuts = countVoxelsRead(4);
  EXPECT_LT(afterThreeCuts, afterOneCut + problem.grid.GetNumberOfVoxels() * 3 / 2);
  EXPECT_LT(afterThreeCuts, afterTwoCuts + problem.grid.GetNumberOfVoxels() / 4);
}

TEST(CostBracket, BoundsTheCostsOfEveryModelThatItContains)
{
  std::mt19937                           random(3);
  std::uniform_real_distribution<double> shift(-2.0, 2.0);
  Problem                                problem({ 2, { 50, 20, 1 } }, 4, 1.0);
  for (int channel = 0; channel < 2; ++channel)
  {
    problem.AddChannel([&](const Point &) { return 1e4 + 50 * shift(random); });
  }
  const Channels         image = problem.Read(problem.whole).image;
  const ChanVeseSettings settings{ 1.5, 0.7, {}, 0.0 };
  const auto             makeModel = [&](double spread) {
    const auto near = [&](double value) { return value + spread * shift(random); };
    return ChanVeseModel(settings, { { near(10040), near(10010) }, { near(9980), near(9990) } }, 10.0);
  };
  const CostBracket  bracket(makeModel(0.0), settings, { { 1.0, -1.0 }, { 0.0, 0.0 } }, 1.5);
  std::vector<float> lowest(1000);
  std::vector<float> highest(1000);
  std::vector<float> costs(1000);
  bracket.ComputeCosts(image, true, lowest.data(), {});
  bracket.ComputeCosts(image, false, highest.data(), {});
  int contained = 0;
  for (int trial = 0; trial < 200; ++trial)
  {
    if (const ChanVeseModel model = makeModel(1.0); bracket.Contains(model))
    {
      ++contained;
      model.ComputeCosts(image, costs.data(), {});
      EXPECT_TRUE(std::equal(lowest.begin(), lowest.end(), costs.begin(), std::less<>()));
      EXPECT_TRUE(std::equal(costs.begin(), costs.end(), highest.begin(), std::less<>()));
    }
  }
  EXPECT_GT(contained, 20);
  EXPECT_LT(contained, 180);
}

TEST(Clusters, HoldExactlyTheVoxelsWithinTheRadiusWhateverTheTiling)
{
  const Grid   grid{ 3, { 50, 40, 14 }, { 0.8, 1.0, 2.0 } };
  const Box    whole = GetBox(grid);
  const double radius = 4.0;
  for (unsigned int seed = 0; seed < 6; ++seed)
  {
    std::mt19937                         random(seed);
    std::vector<topoflow::detail::Label> labels(grid.GetNumberOfVoxels());
    std::vector<Point>                   seeds;
    while (seeds.size() < 3 + 2 * seed)
    {
      seeds.push_back(grid.ToPoint(random() % labels.size()));
      labels[grid.ToIndex(seeds.back())] = 1;
    }
    const auto find = [&](std::size_t voxelsPerTile) {
      ClusterFinder finder(grid, MakeCauchyCroftonEdges(grid, 6, 1.0), radius);
      for (const Box & box : Split(whole, voxelsPerTile))
      {
        Mask occupied(box.GetNumberOfVoxels());
        CopyBox(box, whole, labels.data(), box, occupied.data());
        finder.Add(box, occupied.data());
      }
      return finder.GetClusters();
    };
    const std::vector<Box> clusters = find(37);
    EXPECT_EQ(clusters.size(), find(labels.size()).size());
    EXPECT_GT(clusters.size(), 1U);

    const Mask distant = FindDistantVoxels(grid, labels.data(), radius, {});
    for (std::size_t i = 0; i < labels.size(); ++i)
    {
      const Point point = grid.ToPoint(i);
      const bool  isNear = std::any_of(seeds.begin(), seeds.end(), [&](const Point & center) {
        const Point step = Subtract(point, center);
        return std::hypot(0.8 * step[0], 1.0 * step[1], 2.0 * step[2]) < radius + 1e-9;
      });
      ASSERT_EQ(distant[i] == 0, isNear);
      const Box  lined = Grow(GetRun(point, 1), isNear ? 1 : 0, whole);
      const auto count = std::count_if(clusters.begin(), clusters.end(), [&](Box box) { return box.Contains(lined); });
      ASSERT_TRUE(count == 1 || (count == 0 && !isNear));
    }
  }
}

TEST(BettiCounter, AgreesWithTheCountOfTheWholeSet)
{
  for (unsigned int seed = 0; seed < 200; ++seed)
  {
    std::mt19937                     random(seed);
    const bool                       isFlat = seed % 3 == 0;
    const std::array<std::size_t, 3> size{ 1 + random() % 12, 1 + random() % 12, isFlat ? 1 : 1 + random() % 12 };
    const Connectivity               connectivity = seed % 2 == 0 ? Connectivity::Full : Connectivity::Face;
    Mask                             mask(size[0] * size[1] * size[2]);
    std::generate(mask.begin(), mask.end(), [&] { return random() % 10 < seed % 11; });

    const std::size_t height = isFlat ? 1 : size[1];
    BettiCounter      counter(height, connectivity, 1 + random() % 100);
    for (std::size_t first = 0; first < mask.size(); first += size[0] * height)
    {
      counter.AddLayer(LabelRuns<std::uint8_t>(&mask[first], { size[0], height, 1 }).foreground);
    }
    ASSERT_EQ(counter.Finish(),
              ComputeBettiNumbers(LabelRuns<std::uint8_t>(mask.data(), size).foreground, connectivity))
      << seed;
  }
}
} // namespace
