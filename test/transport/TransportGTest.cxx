// SPDX-License-Identifier: Apache-2.0
#ifdef TOPOFLOW_HAS_ORACLES
#  include "support/lemon_transport.h"
#endif
#include "support/thread_context.h"
#include "transport/solvers.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <tuple>
#include <utility>

namespace
{
using namespace topoflow::detail::transport;
using topoflow::detail::Context;

constexpr std::array Metrics{ TransportMetric::L1, TransportMetric::Squared, TransportMetric::Euclidean };

int
Draw(std::mt19937 & random, int least, int most)
{
  return least + static_cast<int>(random() % (most - least + 1));
}

/** Noise, ties, a few spikes, or a blob on an empty ground. */
std::vector<Mass>
RandomImage(std::mt19937 & random, const Coordinates & size)
{
  const int         kind = Draw(random, 0, 3);
  const Coordinates center{ Draw(random, 0, size[0]), Draw(random, 0, size[1]), Draw(random, 0, size[2]) };
  const int         radius = Draw(random, 1, 1 + size[0] / 2);
  std::vector<Mass> image;
  ForEachSite(size, [&](Site, const Coordinates & at) {
    const bool               isInBlob = std::hypot(at[0] - center[0], at[1] - center[1], at[2] - center[2]) <= radius;
    const std::array<int, 4> values{
      Draw(random, 0, 1000), Draw(random, 0, 1), Draw(random, 0, 9) == 0 ? Draw(random, 1, 500) : 0, isInBlob ? 7 : 0
    };
    image.push_back(values[kind]);
  });
  return image;
}

void
MakeTotalsEqual(TransportProblem & problem)
{
  const Mass sourceTotal = TotalMass(problem.source);
  const Mass targetTotal = TotalMass(problem.target);
  for (Site voxel = 0; voxel < problem.NumberOfVoxels(); ++voxel)
  {
    problem.source[voxel] *= targetTotal;
    problem.target[voxel] *= sourceTotal;
  }
}

TransportProblem
RandomProblem(unsigned int seed, TransportMetric metric, int longest)
{
  std::mt19937     random(seed);
  TransportProblem problem;
  const bool       isVolume = seed % 3 == 0;
  const int        side = isVolume ? longest / 2 : longest;
  problem.size = { Draw(random, 1, side), Draw(random, 1, side), isVolume ? Draw(random, 2, side) : 1 };
  problem.source = RandomImage(random, problem.size);
  problem.target = RandomImage(random, problem.size);
  problem.metric = metric;
  const int heaviest = std::array{ 1, 1, 4, 10000 }[Draw(random, 0, 3)];
  problem.weights = { Draw(random, 1, heaviest), Draw(random, 1, heaviest), Draw(random, 1, heaviest) };
  if (seed % 2 == 0)
  {
    MakeTotalsEqual(problem);
  }
  return problem;
}

/** Neither symmetric nor a metric. */
TransportProblem
RandomCostProblem(unsigned int seed)
{
  TransportProblem problem = RandomProblem(seed, TransportMetric::L1, 9);
  problem.customCost = [seed](Site from, Site to) { return (from * 7919 + to * to * 31 + seed) % (2 + seed % 5 * 40); };
  return problem;
}

Mass
CostOf(const TransportProblem & problem, const TransportSolution & solution)
{
  Mass cost = 0;
  for (const Shipment & shipment : solution.plan)
  {
    cost += shipment.mass * problem.CostBetween(shipment.source, shipment.target);
  }
  return cost;
}

/** One image's part of the certificate: no voxel is overdrawn, and a heavier image has no positive potential. */
void
CheckMarginal(const std::vector<Mass> & image, const std::vector<Mass> & moved, const std::vector<UnitCost> & potential)
{
  const bool isHeavier = TotalMass(image) > TotalMass(moved);
  for (std::size_t voxel = 0; voxel < image.size(); ++voxel)
  {
    ASSERT_LE(moved[voxel], image[voxel]);
    ASSERT_TRUE(!isHeavier || image[voxel] == 0 || potential[voxel] <= 0);
  }
}

/** The plan and the potentials are feasible, and the cost is within the tolerance of what the potentials add up to. */
void
CheckCertificate(const TransportProblem & problem, const TransportSolution & solution, double tolerance = 0.0)
{
  const auto slack = [&](Site from, Site to) {
    return problem.CostBetween(from, to) - solution.sourcePotential[from] - solution.targetPotential[to];
  };
  std::vector<Mass>     sent(problem.source.size());
  std::vector<Mass>     received(problem.source.size());
  std::pair<Site, Site> previous{ -1, -1 };
  for (const Shipment & shipment : solution.plan)
  {
    ASSERT_GT(shipment.mass, 0);
    ASSERT_LT(previous, std::make_pair(shipment.source, shipment.target));
    previous = { shipment.source, shipment.target };
    sent[shipment.source] += shipment.mass;
    received[shipment.target] += shipment.mass;
  }
  ASSERT_EQ(TotalMass(sent), std::min(TotalMass(problem.source), TotalMass(problem.target)));
  CheckMarginal(problem.source, sent, solution.sourcePotential);
  CheckMarginal(problem.target, received, solution.targetPotential);

  Mass     dual = 0;
  UnitCost leastSlack = 0;
  for (Site from = 0; from < problem.NumberOfVoxels(); ++from)
  {
    dual +=
      problem.source[from] * solution.sourcePotential[from] + problem.target[from] * solution.targetPotential[from];
    for (Site to = 0; to < problem.NumberOfVoxels() && problem.source[from] > 0; ++to)
    {
      leastSlack = std::min(leastSlack, problem.target[to] > 0 ? slack(from, to) : 0);
    }
  }
  ASSERT_EQ(leastSlack, 0);
  ASSERT_LE(dual, CostOf(problem, solution));
  ASSERT_LE(CostOf(problem, solution) - dual, tolerance * dual);
}

void
CheckBothMethods(const TransportProblem & problem, unsigned int halvings)
{
#ifdef TOPOFLOW_HAS_ORACLES
  const Mass optimum = topoflow::test::LemonDenseCost(problem);
#endif
  for (const auto & solution : { SolveByPrimalDual(problem, {}), SolveByCycleCancelling(problem, halvings, {}) })
  {
    SCOPED_TRACE(solution.cancellations.empty() ? "primal-dual" : "cycle cancelling");
    CheckCertificate(problem, solution);
#ifdef TOPOFLOW_HAS_ORACLES
    ASSERT_EQ(CostOf(problem, solution), optimum);
#endif
  }
}

/** Two smooth hills that lie apart, on a textured ground. */
TransportProblem
Hills(Site side)
{
  TransportProblem problem;
  problem.size = { side, side, 1 };
  std::mt19937 random(1);
  ForEachSite(problem.size, [&](Site, const Coordinates & at) {
    const auto hill = [&](double x, double y) {
      return std::lround(200 *
                         std::exp(-20 * (std::pow(1.0 * at[0] / side - x, 2) + std::pow(1.0 * at[1] / side - y, 2))));
    };
    problem.source.push_back(hill(0.3, 0.4) + Draw(random, 1, 9));
    problem.target.push_back(hill(0.7, 0.55) + Draw(random, 1, 9));
  });
  return problem;
}

TEST(Transport, BothMethodsProveTheirL1PlansOptimalAndAgreeWithLemon)
{
  for (unsigned int seed = 0; seed < 400 && !HasFailure(); ++seed)
  {
    SCOPED_TRACE(seed);
    CheckBothMethods(RandomProblem(seed, TransportMetric::L1, 12), seed % 5);
  }
}

TEST(Transport, BothMethodsProveTheirSquaredPlansOptimalAndAgreeWithLemon)
{
  for (unsigned int seed = 0; seed < 400 && !HasFailure(); ++seed)
  {
    SCOPED_TRACE(seed);
    CheckBothMethods(RandomProblem(seed, TransportMetric::Squared, 12), seed % 5);
  }
}

TEST(Transport, BothMethodsProveTheirEuclideanPlansOptimalAndAgreeWithLemon)
{
  for (unsigned int seed = 0; seed < 200 && !HasFailure(); ++seed)
  {
    SCOPED_TRACE(seed);
    CheckBothMethods(RandomProblem(seed, TransportMetric::Euclidean, 12), seed % 5);
  }
}

TEST(Transport, BothMethodsSolveAnyCost)
{
  for (unsigned int seed = 0; seed < 300 && !HasFailure(); ++seed)
  {
    SCOPED_TRACE(seed);
    CheckBothMethods(RandomCostProblem(seed), seed % 4);
  }
}

TEST(Transport, PrimalDualProvesLargerPlansOptimal)
{
  for (unsigned int seed = 0; seed < 60 && !HasFailure(); ++seed)
  {
    SCOPED_TRACE(seed);
    const auto problem = RandomProblem(seed, Metrics[seed / 6 % 3], 36);
    CheckCertificate(problem, SolveByPrimalDual(problem, {}));
  }
}

TEST(Transport, AToleranceStopsEveryMetricEarlyWithAFeasiblePlanAndATrueBound)
{
  for (const auto metric : Metrics)
  {
    int earlyStops = 0;
    for (unsigned int seed = 0; seed < 90 && !HasFailure(); ++seed)
    {
      SCOPED_TRACE(testing::Message() << "metric " << static_cast<int>(metric) << ", seed " << seed);
      const auto   problem = RandomProblem(seed, metric, 20);
      const double tolerance = std::array{ 1e-4, 0.005, 0.02, 0.2, 5.0 }[seed % 5];
      const auto   solution = SolveByPrimalDual(problem, {}, tolerance);
      CheckCertificate(problem, solution, tolerance);
      const Mass optimum = CostOf(problem, SolveByPrimalDual(problem, {}));
      ASSERT_LE(CostOf(problem, solution) - optimum, tolerance * optimum);
      earlyStops += CostOf(problem, solution) > optimum;
    }
    EXPECT_GE(earlyStops, 5);
  }
}

TEST(Transport, ResultsDoNotDependOnTheThreads)
{
  // Just large enough for each solver to share its work.
  for (const auto & [metric, side, tolerance] : { std::tuple{ TransportMetric::L1, 184, 0.02 },
                                                  std::tuple{ TransportMetric::Squared, 136, 0.02 },
                                                  std::tuple{ TransportMetric::Euclidean, 32, 0.0 } })
  {
    TransportProblem problem = Hills(side);
    problem.metric = metric;
    std::shuffle(problem.source.begin(), problem.source.end(), std::mt19937(1));
    const auto alone = SolveByPrimalDual(problem, {}, tolerance);
    const auto shared = SolveByPrimalDual(problem, topoflow::test::MakeThreadContext(3), tolerance);
    const auto isSame = [](const Shipment & a, const Shipment & b) {
      return std::tie(a.source, a.target, a.mass) == std::tie(b.source, b.target, b.mass);
    };
    EXPECT_TRUE(std::equal(alone.plan.begin(), alone.plan.end(), shared.plan.begin(), shared.plan.end(), isSame));
    EXPECT_EQ(alone.sourcePotential, shared.sourcePotential);
  }
}

#ifdef TOPOFLOW_HAS_ORACLES
TEST(Transport, ALargeL1ProblemAgreesWithLemonOnTheNeighborGraph)
{
  TransportProblem problem = Hills(75);
  problem.weights = { 2, 3, 1 };
  MakeTotalsEqual(problem);
  EXPECT_EQ(CostOf(problem, SolveByPrimalDual(problem, {})), topoflow::test::LemonNeighborCost(problem));
}
#endif

TEST(Transport, TheHierarchySavesCancellations)
{
  TransportProblem problem = Hills(32);
  std::shuffle(problem.source.begin(), problem.source.end(), std::mt19937(1));
  MakeTotalsEqual(problem);
  const auto flat = SolveByCycleCancelling(problem, 0, {}).cancellations;
  const auto levels = SolveByCycleCancelling(problem, 4, {}).cancellations;
  ASSERT_EQ(flat.size(), 1U);
  ASSERT_EQ(levels.size(), 5U);
  EXPECT_LT(std::accumulate(levels.begin(), levels.end(), std::uint64_t{ 0 }), flat.front());
}

TEST(Transport, HalvingStopsAtOneVoxel)
{
  EXPECT_EQ(SolveByCycleCancelling(Hills(5), 99, {}).cancellations.size(), 4U);
}

TEST(Transport, EverySolverReportsProgressAndCanBeStopped)
{
  struct Stopped : std::exception
  {};
  double           progress = 0.0;
  Context::Backend backend;
  backend.progress = [&](double fraction) { progress = fraction; };
  backend.throwIfCancelled = [&] { return progress > 0.1 ? throw Stopped{} : void(); };
  for (const auto metric : Metrics)
  {
    TransportProblem problem = Hills(16);
    problem.metric = metric;
    progress = 0.0;
    EXPECT_THROW((void)SolveByPrimalDual(problem, Context(backend)), Stopped);
    EXPECT_LT(std::exchange(progress, 0.0), 1.0);
    EXPECT_THROW((void)SolveByCycleCancelling(problem, 4, Context(backend)), Stopped);
    EXPECT_LT(progress, 1.0);
  }
}

TEST(Transport, MalformedAndOversizedProblemsAreRefused)
{
  const std::vector<void (*)(TransportProblem &)> faults{
    [](TransportProblem & problem) { problem.source[1] = -1; },
    [](TransportProblem & problem) { problem.target[0] = MaximumTotalMass; },
    [](TransportProblem & problem) { problem.target.pop_back(); },
    [](TransportProblem & problem) { problem.size[1] = 0; },
    [](TransportProblem & problem) {
      problem.size = { 1 << 20, 1 << 20, 1 };
    },
    [](TransportProblem & problem) { problem.weights[0] = 0; },
    [](TransportProblem & problem) { problem.weights[0] = MaximumUnitCost; },
    [](TransportProblem & problem) {
      problem.metric = TransportMetric::Euclidean;
      problem.weights[0] = MaximumEuclideanCost;
    },
    [](TransportProblem & problem) { problem.customCost = [](Site, Site) { return -1; }; },
    [](TransportProblem & problem) { (problem = Hills(65)).customCost = [](Site, Site) { return 1; }; },
  };
  for (const auto fault : faults)
  {
    TransportProblem problem = Hills(4);
    fault(problem);
    EXPECT_THROW((void)SolveByPrimalDual(problem, {}), std::invalid_argument);
    EXPECT_THROW((void)SolveByCycleCancelling(problem, 1, {}), std::invalid_argument);
  }
}
} // namespace
