// SPDX-License-Identifier: Apache-2.0
#include "support/exhaustive_topology.h"
#include "support/plain_topology.h"
#include "support/thread_context.h"
#include "topology/segmenter.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

namespace
{
using namespace topoflow::detail;
using namespace topoflow::test;

struct Problem
{
  Problem(const Grid & grid, double weight, unsigned int neighborhood = 0)
    : grid(grid)
    , edges(MakeCauchyCroftonEdges(grid, neighborhood, weight))
    , cost(grid.GetNumberOfVoxels())
    , initial(cost.size())
  {}

  [[nodiscard]] GridEnergy
  GetEnergy() const
  {
    return {
      grid, edges, cost.data(), factors.empty() ? nullptr : factors.data(), seeds.empty() ? nullptr : seeds.data()
    };
  }

  [[nodiscard]] Segmenter
  Solve(DeformationMethod method = DeformationMethod::Refined, unsigned int threads = 1) const
  {
    Segmenter segmenter;
    segmenter.Solve(GetEnergy(), { initial.data(), rules, method }, MakeThreadContext(threads));
    return segmenter;
  }

  /** Fills a buffer from coordinates that count from the middle of the grid. */
  template <typename TValue, typename TFunction>
  void
  Paint(std::vector<TValue> & values, TFunction valueAt) const
  {
    for (std::size_t voxel = 0; voxel < values.size(); ++voxel)
    {
      const Point point = Subtract(grid.ToPoint(voxel), GetMiddle());
      values[voxel] = static_cast<TValue>(valueAt(point[0], point[1], point[2]));
    }
  }

  [[nodiscard]] std::size_t
  At(const Point & fromMiddle) const
  {
    return grid.ToIndex(Add(GetMiddle(), fromMiddle));
  }

  [[nodiscard]] Point
  GetMiddle() const
  {
    const auto half = [this](std::size_t axis) { return static_cast<std::ptrdiff_t>(grid.size[axis] / 2); };
    return { half(0), half(1), half(2) };
  }

  Grid                    grid;
  std::vector<GridEdge>   edges;
  std::vector<float>      cost;
  std::vector<float>      factors;
  std::vector<Constraint> seeds;
  std::vector<Label>      initial;
  TopologyRules           rules;
};

/** Noise, with each option in some of the trials, and initial labels from one voxel to a dense tangle. */
Problem
MakeRandomProblem(unsigned int trial)
{
  std::mt19937                          random(trial);
  std::uniform_real_distribution<float> uniform;
  const unsigned int                    dimension = 2 + trial % 2;
  const std::size_t                     limit = dimension == 2 ? 20 : 8;
  const Grid                            grid{ dimension,
                   { 1 + random() % limit, 1 + random() % limit, dimension == 3 ? 2 + random() % limit : 1 },
                   { 1.0, 0.5 + uniform(random), 1.0 } };
  constexpr std::array<unsigned int, 6> neighborhoods{ 4, 6, 8, 18, 16, 26 };

  Problem problem(grid, 0.3 * uniform(random), neighborhoods[trial % 6]);
  problem.rules = { random() % 2 == 0 ? Connectivity::Full : Connectivity::Face, random() % 2 == 0 };
  const float density = std::pow(uniform(random), 2.0F);
  const auto  numberOfLabels = 1 + random() % 2 * 2;
  const bool  hasFactors = random() % 3 == 0;
  const bool  hasSeeds = random() % 3 == 0;
  for (std::size_t voxel = 0; voxel < problem.cost.size(); ++voxel)
  {
    problem.cost[voxel] = 2.0F * uniform(random) - 1.1F;
    problem.initial[voxel] = voxel == 0 || uniform(random) < density ? 1 + random() % numberOfLabels : 0;
    if (hasFactors)
    {
      problem.factors.push_back(2.0F * uniform(random));
    }
    if (hasSeeds)
    {
      const Constraint own = problem.initial[voxel] != 0 ? Constraint::Foreground : Constraint::Background;
      problem.seeds.push_back(random() % 10 == 0 ? own : Constraint::Free);
    }
  }
  return problem;
}

void
ExpectInitialTopologyAndSeeds(const Problem & problem, const Segmenter & result)
{
  for (Label label = 1; label <= *std::max_element(problem.initial.begin(), problem.initial.end()); ++label)
  {
    const auto count = [&](const std::vector<Label> & labels) {
      return PlainBettiNumbers(
        problem.grid, problem.rules.connectivity, [&](std::size_t voxel) { return labels[voxel] == label; });
    };
    EXPECT_EQ(count(result.GetLabels()), count(problem.initial));
  }
  for (std::size_t voxel = 0; voxel < problem.seeds.size(); ++voxel)
  {
    EXPECT_NE(problem.seeds[voxel], result.GetMask()[voxel] != 0 ? Constraint::Background : Constraint::Foreground);
  }
  EXPECT_EQ(result.GetEnergy(), EvaluateEnergy(problem.GetEnergy(), result.GetMask().data(), Context()));
  EXPECT_LE(result.GetLowerBound(), result.GetEnergy());
}

/** The voxels at which the result differs from the sign of the cost. */
std::vector<Point>
ListDefects(const Problem & problem, const Segmenter & result)
{
  std::vector<Point> defects;
  for (std::size_t voxel = 0; voxel < problem.cost.size(); ++voxel)
  {
    if ((result.GetMask()[voxel] != 0) != (problem.cost[voxel] < 0.0F))
    {
      defects.push_back(Subtract(problem.grid.ToPoint(voxel), problem.GetMiddle()));
    }
  }
  return defects;
}

/** In 2D and in 3D, each at a size that is flooded voxel by voxel and at one that is flooded in blocks. */
const std::array<Grid, 4> Grids{ Grid{ 2, { 41, 41, 1 } },
                                 Grid{ 2, { 515, 513, 1 } },
                                 Grid{ 3, { 41, 41, 15 } },
                                 Grid{ 3, { 67, 66, 61 } } };

/** A ring from a radius of `hole` to one of 16, seven slices thick, grown from one voxel or shrunk from the grid. */
Problem
MakeRing(const Grid & grid, double hole, bool fromWholeGrid)
{
  Problem problem(grid, 0.01);
  problem.Paint(problem.cost, [=](double x, double y, double z) {
    return std::hypot(x, y) >= hole && std::hypot(x, y) < 16 && std::abs(z) <= 3 ? -1 : 1;
  });
  problem.Paint(problem.initial,
                [=](double x, double y, double z) { return fromWholeGrid || (x == 14 && y == 0 && z == 0); });
  return problem;
}

TEST(Segmenter, KeepsBettiNumbersAndSeedsOnRandomMasksWithEitherMethod)
{
  for (unsigned int trial = 0; trial < 360 && !HasFailure(); ++trial)
  {
    SCOPED_TRACE(trial);
    const Problem problem = MakeRandomProblem(trial);
    ExpectInitialTopologyAndSeeds(problem, problem.Solve(DeformationMethod::Refined));
    ExpectInitialTopologyAndSeeds(problem, problem.Solve(DeformationMethod::Paper));
  }
}

TEST(Segmenter, KeepsBettiNumbersOfALargeImageWhateverTheThreads)
{
  for (unsigned int trial = 0; trial < 2; ++trial)
  {
    std::mt19937 random(trial);
    Problem      problem(Grids[1 + trial % 2 * 2], 0.2);
    problem.rules.connectivity = trial == 1 ? Connectivity::Full : Connectivity::Face;
    problem.Paint(problem.cost, [&](double x, double y, double z) {
      return std::sin(x / 3) * std::sin(y / 4) + std::sin(z / 3 + y / 9) - 1.2 +
             static_cast<double>(random() % 100) / 50;
    });
    problem.Paint(problem.initial, [](double x, double y, double z) {
      return std::cos(x / 7) + std::cos(y / 6) + std::cos(z / 5) > 0.7;
    });
    const Segmenter result = problem.Solve();
    ExpectInitialTopologyAndSeeds(problem, result);
    EXPECT_EQ(problem.Solve(DeformationMethod::Refined, 3).GetLabels(), result.GetLabels());
  }
}

TEST(Segmenter, ReturnsTheUnconstrainedMinimumWhenItHasTheRightTopology)
{
  for (const Grid & grid : Grids)
  {
    for (const bool fromWholeGrid : { false, true })
    {
      const Problem   problem = MakeRing(grid, 0, fromWholeGrid);
      const Segmenter result = problem.Solve();
      EXPECT_TRUE(ListDefects(problem, result).empty());
      EXPECT_EQ(result.GetEnergy(), result.GetLowerBound());
    }
  }
}

TEST(Refinement, LeavesNoSimpleFlipThatLowersTheEnergy)
{
  for (unsigned int trial = 0; trial < 300; ++trial)
  {
    const Problem             problem = MakeRandomProblem(trial);
    const Segmenter           result = problem.Solve();
    const LabelField          field(problem.grid, result.GetLabels().data(), problem.rules);
    std::vector<std::uint8_t> mask = result.GetMask();
    for (std::size_t voxel = 0; voxel < mask.size(); ++voxel)
    {
      const bool isFree = problem.seeds.empty() || problem.seeds[voxel] == Constraint::Free;
      if (isFree && LabelField(field).TryToggle(field.GetLattice().ToSite(voxel)))
      {
        mask[voxel] ^= 1U;
        ASSERT_GT(EvaluateEnergy(problem.GetEnergy(), mask.data(), Context()), result.GetEnergy() - 1e-6) << trial;
        mask[voxel] ^= 1U;
      }
    }
  }
}

TEST(Refinement, CutsARingWhereItIsWeakest)
{
  for (const Grid & grid : Grids)
  {
    for (const bool fromWholeGrid : { false, true })
    {
      for (const std::ptrdiff_t seam : { 0, 1 })
      {
        Problem problem = MakeRing(grid, 10, fromWholeGrid);
        for (std::size_t voxel = 0; voxel < problem.cost.size(); ++voxel)
        {
          const Point point = Subtract(grid.ToPoint(voxel), problem.GetMiddle());
          problem.cost[voxel] *= point[0] == seam && point[1] > 0 ? 0.3F : 1.0F;
        }
        const std::vector<Point> defects = ListDefects(problem, problem.Solve());
        EXPECT_FALSE(defects.empty());
        EXPECT_TRUE(
          std::all_of(defects.begin(), defects.end(), [=](const Point & p) { return p[0] == seam && p[1] > 0; }))
          << grid.size[0] << ' ' << fromWholeGrid << ' ' << seam;
      }
    }
  }
}

TEST(Refinement, FillsAHoleThatIsCheaperToFillThanToCut)
{
  for (const Grid & grid : Grids)
  {
    for (const bool fromWholeGrid : { false, true })
    {
      const Problem problem = MakeRing(grid, 1.5, fromWholeGrid);
      EXPECT_EQ(ListDefects(problem, problem.Solve()).size(), 9U) << grid.size[0] << ' ' << fromWholeGrid;
    }
  }
}

TEST(Refinement, DrillsIntoALargeCavityAndFillsASmallOne)
{
  for (const bool fromWholeGrid : { false, true })
  {
    Problem problem({ 3, { 31, 21, 21 } }, 0.01);
    problem.Paint(problem.cost, [](double x, double y, double z) {
      return std::hypot(x + 5, y, z) < 6 || std::hypot(x - 8, y, z) < 1 ? 1 : -1;
    });
    problem.Paint(problem.initial, [=](double x, double, double) { return fromWholeGrid || x == 15; });
    const Segmenter result = problem.Solve();
    EXPECT_EQ(result.GetMask()[problem.At({ -5, 0, 0 })], 0);
    EXPECT_EQ(result.GetMask()[problem.At({ 8, 0, 0 })], 1);
    EXPECT_EQ(ListDefects(problem, result).size(), 5U + 1U);
  }
}

TEST(Refinement, LetsGoOfTheTipsOfAHorseshoeThatTheInitialMaskJoins)
{
  Problem problem = MakeRing(Grids[0], 10, false);
  problem.Paint(problem.cost, [&](double x, double y, double) {
    return std::hypot(x, y) >= 10 && std::hypot(x, y) < 16 && (x < 0 || std::abs(y) > 2) ? -1 : 1;
  });
  problem.Paint(problem.initial, [](double x, double y, double) { return std::hypot(x - 13, y) < 6; });
  EXPECT_TRUE(ListDefects(problem, problem.Solve()).empty());
}

TEST(Refinement, DropsASpeckThatIsNotWorthItsThreadAndSpinsNoneToAnUntouchedObject)
{
  Problem problem({ 2, { 61, 21, 1 } }, 0.01);
  problem.Paint(problem.cost, [](double x, double y, double) {
    return std::hypot(x, y) < 6 || std::hypot(x - 20, y) < 1.5 || std::hypot(x + 15, y) < 7 ? -1 : 1;
  });
  problem.Paint(problem.initial, [](double x, double, double) { return x > -3; });
  std::vector<std::uint8_t> disc(problem.cost.size());
  problem.Paint(disc, [](double x, double y, double) { return std::hypot(x, y) < 6; });
  EXPECT_EQ(problem.Solve().GetMask(), disc);
}

TEST(Refinement, PartsTwoObjectsAtTheirWaist)
{
  for (const bool allowContact : { false, true })
  {
    Problem problem({ 2, { 141, 141, 1 } }, 0.1);
    problem.rules.allowContact = allowContact;
    problem.Paint(problem.cost,
                  [](double x, double y, double) { return std::hypot(std::abs(x) - 11, y) < 13 ? -1 : 1; });
    problem.initial[problem.At({ -3, 1, 0 })] = 1;
    problem.initial[problem.At({ 20, -4, 0 })] = 2;
    const Segmenter result = problem.Solve();
    for (std::ptrdiff_t y = -5; y <= 5; ++y)
    {
      ASSERT_EQ(result.GetLabels()[problem.At({ -2, y, 0 })], 1);
      ASSERT_EQ(result.GetLabels()[problem.At({ 2, y, 0 })], 2);
    }
    EXPECT_EQ(ListDefects(problem, result).empty(), allowContact);
  }
}

TEST(Refinement, PartsTwoObjectsAtAWeakSpotHoweverFarFromTheMiddle)
{
  Problem problem({ 2, { 161, 121, 1 } }, 0.01);
  problem.Paint(problem.cost, [](double x, double y, double) { return std::abs(y) > 4 ? 1 : x == 50 ? -0.3 : -1; });
  problem.Paint(problem.initial, [](double x, double y, double) { return std::abs(x) == 70 && y == 0; });
  const std::vector<Point> defects = ListDefects(problem, problem.Solve());
  EXPECT_EQ(defects.size(), 9U);
  EXPECT_TRUE(std::all_of(defects.begin(), defects.end(), [](const Point & point) { return point[0] == 50; }));
}

TEST(Refinement, SharesAClumpFairlyThoughItIsDeepestInTheMiddle)
{
  const std::array<Point, 3> centers{ Point{ -15, -9, 0 }, Point{ 15, -8, 0 }, Point{ 0, 17, 0 } };
  for (const Grid & grid : { Grid{ 2, { 141, 141, 1 } }, Grids[1] })
  {
    Problem    problem(grid, 0.1);
    const auto distance = [&](std::size_t i, double x, double y) {
      return std::hypot(x - centers[i][0], y - centers[i][1]);
    };
    problem.Paint(problem.cost, [&](double x, double y, double) {
      return std::min({ distance(0, x, y), distance(1, x, y), distance(2, x, y) }) < 19 ? -1 : 1;
    });
    for (const Point & center : centers)
    {
      problem.initial[problem.At(center)] = 1;
    }
    const std::vector<Point> defects = ListDefects(problem, problem.Solve());
    EXPECT_FALSE(defects.empty());
    for (const Point & point : defects)
    {
      std::array<double, 3> distances{};
      for (std::size_t i = 0; i < centers.size(); ++i)
      {
        distances[i] = distance(i, point[0], point[1]);
      }
      std::sort(distances.begin(), distances.end());
      ASSERT_LT(distances[1] - distances[0], 9.0) << grid.size[0] << ": " << point[0] << ' ' << point[1];
    }
  }
}

TEST(Refinement, IsNeverWorseThanThePapersMethodOnSmallImages)
{
  for (unsigned int trial = 0; trial < 200; ++trial)
  {
    const Problem problem = MakeRandomProblem(trial);
    ASSERT_LE(problem.Solve().GetEnergy(), problem.Solve(DeformationMethod::Paper).GetEnergy() + 1e-6) << trial;
  }
}

TEST(Refinement, NeverBeatsExhaustiveSearchAndMostlyEqualsIt)
{
  ExhaustiveSearch search({ 2, { 4, 4, 1 } }, 0.25);
  const auto       score = search.Measure(DeformationMethod::Refined, true, 200);
  EXPECT_GT(score.leastExcess, -1e-6);
  EXPECT_GT(score.optimal, 0.75);
}

} // namespace
