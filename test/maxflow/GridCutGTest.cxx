// SPDX-License-Identifier: Apache-2.0
#include "maxflow/grid_cut.h"

#ifdef TOPOFLOW_HAS_ORACLES
#  include "support/boost_flow.h"
#endif
#include "support/grid_network.h"
#include "support/thread_context.h"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

namespace
{
using namespace topoflow::detail;
using namespace topoflow::test;
using Mask = std::vector<std::uint8_t>;

struct Problem
{
  Grid                    grid;
  unsigned int            neighborhood = 0;
  double                  weight = 1.0;
  std::vector<float>      cost;
  std::vector<float>      factors;
  std::vector<Constraint> constraints;

  GridEnergy
  GetEnergy() const
  {
    return { grid,
             MakeCauchyCroftonEdges(grid, neighborhood, weight),
             cost.data(),
             factors.empty() ? nullptr : factors.data(),
             constraints.empty() ? nullptr : constraints.data() };
  }
};

/** Small whole costs, for many ties. Some problems have seeds alone, some have factors, some are one voxel thin. */
Problem
MakeProblem(unsigned int neighborhood, std::size_t largestSide, std::mt19937 & random)
{
  Problem problem;
  problem.neighborhood = neighborhood;
  problem.grid.dimension = neighborhood == 4 || neighborhood == 8 || neighborhood == 16 ? 2 : 3;
  const bool isotropic = random() % 2 == 0;
  for (unsigned int axis = 0; axis < problem.grid.dimension; ++axis)
  {
    const bool isLast = axis + 1 == problem.grid.dimension;
    problem.grid.size[axis] = 1 + random() % (isLast && largestSide > 4 ? 48 : largestSide);
    problem.grid.spacing[axis] = isotropic ? 1.0 : 0.5 * static_cast<double>(1 + random() % 5);
  }
  if (largestSide > 4 && random() % 2 == 0) // Rows long enough for the flow to be guessed first.
  {
    problem.grid.size[0] += 23;
    problem.grid.size[1] = problem.grid.dimension == 3 ? 1 + random() % 3 : problem.grid.size[1];
  }
  problem.weight = std::array{ 0.0, 0.75, 1.5, 3.0, 12.0 }[random() % 5];
  const bool seedsOnly = random() % 5 == 0;
  const bool seeded = seedsOnly || random() % 2 == 0;
  const bool weighted = random() % 2 == 0;
  for (std::size_t p = 0; p < problem.grid.GetNumberOfVoxels(); ++p)
  {
    problem.cost.push_back(seedsOnly ? 0.0F : static_cast<float>(random() % 9) - 4.0F);
    if (seeded)
    {
      problem.constraints.push_back(random() % 10 == 0 ? static_cast<Constraint>(1 + random() % 2) : Constraint::Free);
    }
    if (weighted)
    {
      problem.factors.push_back(0.5F * static_cast<float>(random() % 5));
    }
  }
  return problem;
}

Mask
Solve(const Problem & problem, GridCut & cut, unsigned int threads = 1)
{
  Mask mask(problem.cost.size(), 9);
  cut.Solve(problem.GetEnergy(), MakeThreadContext(threads), mask.data());
  return mask;
}

Mask
Solve(const Problem & problem, unsigned int threads = 1)
{
  GridCut cut;
  return Solve(problem, cut, threads);
}

Problem
MakeLine(std::vector<float> cost, double weight)
{
  const Grid grid{ 2, { cost.size(), 1, 1 } };
  return { grid, 4, weight, std::move(cost), {}, {} };
}

class GridCutOfNeighborhood : public testing::TestWithParam<unsigned int>
{};

#ifdef TOPOFLOW_HAS_ORACLES
TEST_P(GridCutOfNeighborhood, EqualsBoostsSmallestCutWithAnyNumberOfThreads)
{
  std::mt19937 random(GetParam());
  for (int trial = 0; trial < 24; ++trial)
  {
    const Problem     problem = MakeProblem(GetParam(), 9, random);
    const std::size_t source = problem.cost.size();
    BoostFlow         oracle(source + 2);
    AddGridArcs(problem.GetEnergy(), oracle);
    const std::int64_t flow = oracle.Solve(source, source + 1);
    Mask               expected = oracle.FindReachable(source);
    expected.resize(source);

    const Mask mask = Solve(problem);
    ASSERT_EQ(SumCutCapacities(problem.GetEnergy(), mask), flow) << "trial " << trial;
    ASSERT_EQ(mask, expected) << "trial " << trial;
    ASSERT_EQ(Solve(problem, 2), expected) << "trial " << trial;
    ASSERT_EQ(Solve(problem, 3), expected) << "trial " << trial;
  }
}
#endif

TEST_P(GridCutOfNeighborhood, ReachesTheMinimumOfTheRealEnergyByExhaustiveSearch)
{
  std::mt19937 random(100 + GetParam());
  for (int trial = 0; trial < 30;)
  {
    const Problem     problem = MakeProblem(GetParam(), 4, random);
    const std::size_t count = problem.cost.size();
    if (count > 12)
    {
      continue;
    }
    ++trial;
    const GridEnergy energy = problem.GetEnergy();
    const auto       evaluate = [&](const Mask & mask) {
      double sum = 0.0;
      for (std::size_t p = 0; p < count; ++p)
      {
        const Constraint forbidden = mask[p] != 0 ? Constraint::Background : Constraint::Foreground;
        sum += !problem.constraints.empty() && problem.constraints[p] == forbidden ? 1e9 : 0.0;
        sum += mask[p] * problem.cost[p] * problem.grid.GetVoxelVolume();
        for (const GridEdge & edge : energy.edges)
        {
          const Point neighbor = Add(problem.grid.ToPoint(p), edge.step);
          const auto  q = static_cast<std::size_t>(problem.grid.ToIndex(neighbor));
          sum += problem.grid.Contains(neighbor) && mask[p] != mask[q] ? energy.GetWeight(edge, p, q) : 0.0;
        }
      }
      return sum;
    };
    double best = std::numeric_limits<double>::infinity();
    Mask   mask(count);
    for (unsigned int bits = 0; bits < 1U << count; ++bits)
    {
      for (std::size_t p = 0; p < count; ++p)
      {
        mask[p] = (bits >> p) & 1U;
      }
      best = std::min(best, evaluate(mask));
    }
    mask = Solve(problem);
    ASSERT_NEAR(evaluate(mask), best, 1e-4);
    ASSERT_NEAR(EvaluateEnergy(energy, mask.data(), Context()), best, 1e-4);
  }
}

TEST_P(GridCutOfNeighborhood, SolvingAgainEqualsSolvingAfresh)
{
  std::mt19937 random(200 + GetParam());
  for (int trial = 0; trial < 12; ++trial)
  {
    Problem problem = MakeProblem(GetParam(), 9, random);
    problem.constraints.resize(problem.cost.size(), Constraint::Free);
    GridCut cut;
    for (int change = 0; change < 12; ++change)
    {
      ASSERT_EQ(Solve(problem, cut, 1 + random() % 3), Solve(problem)) << "trial " << trial << ", change " << change;
      const std::size_t p = random() % problem.cost.size();
      const float       shift = 0.125F * (static_cast<float>(random() % 9) - 4.0F);
      switch (random() % 8)
      {
        case 0:
          problem.weight += 0.75;
          break;
        case 1:
          problem.factors.resize(problem.cost.size(), 1.0F);
          problem.factors[p] += 1.0F;
          break;
        case 2:
        case 3:
          problem.constraints[p] = static_cast<Constraint>(random() % 3);
          break;
        case 4:
          std::shuffle(problem.cost.begin(), problem.cost.end(), random);
          std::shuffle(problem.constraints.begin(), problem.constraints.end(), random);
          break;
        default:
          std::for_each(problem.cost.begin(), problem.cost.end(), [shift](float & cost) { cost += shift; });
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Each, GridCutOfNeighborhood, testing::Values(4, 8, 16, 6, 18, 26));

#ifdef TOPOFLOW_HAS_ORACLES
TEST_P(GridCutOfNeighborhood, AFewSeedsAloneGiveBoostsCutAtFirstAndAfterAChange)
{
  std::mt19937 random(300 + GetParam());
  Problem      problem = MakeProblem(GetParam(), 1, random);
  problem.grid.size =
    problem.grid.dimension == 2 ? std::array<std::size_t, 3>{ 50, 60, 1 } : std::array<std::size_t, 3>{ 9, 8, 32 };
  problem.weight = 1.0;
  const std::size_t source = problem.grid.GetNumberOfVoxels();
  problem.cost.assign(source, 0.0F);
  problem.factors.resize(source);
  for (unsigned int threads = 1; threads <= 3; ++threads)
  {
    // Factors of many sizes give every stage of the search some work.
    std::generate(problem.factors.begin(), problem.factors.end(), [&] {
      return std::ldexp(1.0F, -static_cast<int>(random() % 14));
    });
    problem.constraints.assign(source, Constraint::Free);
    GridCut cut;
    for (int change = 0; change < 2; ++change)
    {
      for (const Constraint side : { Constraint::Foreground, Constraint::Background })
      {
        std::fill_n(&problem.constraints[random() % (source - 150)], 150, side);
      }
      BoostFlow oracle(source + 2);
      AddGridArcs(problem.GetEnergy(), oracle);
      oracle.Solve(source, source + 1);
      Mask expected = oracle.FindReachable(source);
      expected.resize(source);
      ASSERT_EQ(Solve(problem, cut, threads), expected) << threads << " threads, change " << change;
    }
  }
}
#endif

TEST(GridCut, ThreadsShareAChangeThatLiesInAFewLayers)
{
  std::mt19937 random(11);
  const auto   draw = [&random] { return static_cast<float>(random() % 9) - 4.0F; };
  Problem      problem{ { 2, { 12, 40, 1 } }, 16, 1.5, std::vector<float>(480), {}, {} };
  std::generate(problem.cost.begin(), problem.cost.end(), draw);
  GridCut cut;
  Solve(problem, cut);
  for (std::size_t row = 0; row <= 36; ++row)
  {
    std::generate_n(&problem.cost[row * 12], 4 * 12, draw);
    ASSERT_EQ(Solve(problem, cut, 2 + row % 4), Solve(problem)) << "from row " << row;
  }
}

TEST(GridCut, ConstraintsHoldAgainstAnyCost)
{
  constexpr float Huge = std::numeric_limits<float>::max();
  Problem         problem = MakeLine({ Huge, Huge, Huge, -Huge, -Huge, -Huge }, 1e30);
  problem.constraints.assign(6, Constraint::Free);
  problem.constraints[1] = Constraint::Foreground;
  problem.constraints[4] = Constraint::Background;
  EXPECT_EQ(Solve(problem), (Mask{ 0, 1, 0, 1, 0, 1 }));
}

TEST(GridCut, NotANumberIsBackgroundAndInfinitiesAreHard)
{
  constexpr float Infinity = std::numeric_limits<float>::infinity();
  const Problem   problem = MakeLine({ -50, std::nanf(""), -50, Infinity, 50, -Infinity, 50 }, 1.0);
  const Mask      mask = Solve(problem);
  EXPECT_EQ(mask, (Mask{ 1, 0, 1, 0, 0, 1, 0 }));
  EXPECT_NEAR(EvaluateEnergy(problem.GetEnergy(), mask.data(), Context()), -100 + 5 * std::atan(1.0), 1e-9);
}

TEST(GridCut, LabelsDoNotDependOnTheScaleOfTheEnergy)
{
  std::mt19937 random(7);
  Problem      problem = MakeProblem(8, 9, random);
  problem.weight = 1.5;
  for (const int exponent : { -120, -20, 20, 120 })
  {
    Problem scaled = problem;
    scaled.weight = std::ldexp(problem.weight, exponent);
    std::for_each(scaled.cost.begin(), scaled.cost.end(), [=](float & cost) { cost = std::ldexp(cost, exponent); });
    EXPECT_EQ(Solve(scaled), Solve(problem));
  }
  EXPECT_EQ(Solve(MakeLine({ -1e-30F, 0.0F, 1e-30F }, 0.0)), (Mask{ 1, 0, 0 }));
}

TEST(GridCut, AnExactTieGoesToTheBackground)
{
  Problem problem{ { 3, { 3, 3, 3 } }, 6, 1.0, std::vector<float>(27, 100.0F), {}, {} };
  problem.cost[13] = -4.0F; // Six faces of 2/3.
  EXPECT_EQ(Solve(problem)[13], 0);
  problem.cost[13] = -4.0001F;
  EXPECT_EQ(Solve(problem)[13], 1);
}

TEST(GridCut, FollowsBranchesLongerThanItsDistancesCount)
{
  Problem problem = MakeLine(std::vector<float>(200000), 1.0);
  problem.cost.front() = -10.0F;
  problem.cost.back() = 10.0F;
  problem.factors.assign(problem.cost.size(), 1.0F);
  problem.factors[150000] = problem.factors[150001] = 0.5F;
  const Mask mask = Solve(problem);
  EXPECT_EQ(std::count(mask.begin(), mask.end(), 1), 150001);
}

TEST(GridCut, RefusesABadBoundaryFactor)
{
  Problem problem = MakeLine({ 1, 2 }, 1.0);
  for (const float bad : { -1.0F, std::nanf(""), std::numeric_limits<float>::infinity() })
  {
    problem.factors = { 1.0F, bad };
    EXPECT_THROW(Solve(problem), std::invalid_argument);
  }
}

TEST(GridCut, IsRightAgainAfterBeingCancelled)
{
  std::mt19937 random(3);
  Problem      problem = MakeProblem(6, 9, random);
  GridCut      cut;
  Mask         mask = Solve(problem, cut);
  for (int allowed = 0; allowed < 3; ++allowed)
  {
    std::shuffle(problem.cost.begin(), problem.cost.end(), random);
    Context::Backend backend;
    backend.throwIfCancelled = [polls = allowed]() mutable {
      if (polls-- == 0)
      {
        throw std::runtime_error("cancelled");
      }
    };
    EXPECT_THROW(cut.Solve(problem.GetEnergy(), Context(backend), mask.data()), std::runtime_error);
    EXPECT_EQ(Solve(problem, cut), Solve(problem));
  }
}
} // namespace
