// SPDX-License-Identifier: Apache-2.0
#include "topoflow/repair.h"
#include "topoflow/topology/betti_numbers.h"

#include "support/repair_checks.h"
#include "support/thread_context.h"

#include <gtest/gtest.h>

#include <bitset>
#include <limits>
#include <stdexcept>

namespace topoflow::test
{
namespace
{
constexpr float Infinity = std::numeric_limits<float>::infinity();

const std::array<std::optional<Connectivity>, 3> Promises{ std::nullopt, Connectivity::Full, Connectivity::Face };

Grid
ChooseGrid(unsigned int seed)
{
  return seed % 2 == 0 ? Grid{ 3, { 13, 11, 9 } } : Grid{ 2, { 31, 24, 1 } };
}

TEST(Repair, MakesBallsOfRandomLabelsByAnyMeans)
{
  for (unsigned int seed = 0; seed < 54; ++seed)
  {
    SCOPED_TRACE(seed);
    const LabelImage image = MakeRandomLabels(ChooseGrid(seed), seed, seed / 18 % 3 == 2 ? 3 : 1, seed % 5 % 3);
    RepairProblem    problem = Ask(image);
    problem.connectivity = Promises[seed / 2 % 3];
    problem.means = static_cast<RepairMeans>(seed / 6 % 3);
    problem.nested = problem.means == RepairMeans::Fill || seed % 7 == 0;
    const LabelImage repaired = Repair(image, problem);
    for (std::size_t i = 0; i < image.labels.size(); ++i)
    {
      ASSERT_FALSE(problem.means == RepairMeans::Cut && repaired.labels[i] > image.labels[i]);
      ASSERT_FALSE(problem.means == RepairMeans::Fill && repaired.labels[i] < image.labels[i]);
    }
  }
}

TEST(Repair, GivesRandomMasksRandomTopologies)
{
  for (unsigned int seed = 0; seed < 30; ++seed)
  {
    SCOPED_TRACE(seed);
    const Grid       grid = seed % 2 == 0 ? Grid{ 3, { 18, 17, 16 } } : Grid{ 2, { 41, 34, 1 } };
    const LabelImage image = MakeRandomLabels(grid, seed, 1, 1 + seed % 5 % 3);
    std::mt19937     random(seed);
    const auto       draw = [&random](int least) {
      return random() % 4 == 0 ? AnyNumber : least + static_cast<int>(random() % 3);
    };
    RepairProblem problem = Ask(image);
    problem.betti.others = { draw(1), draw(0), grid.dimension == 3 ? std::min(draw(0), 1) : 0 };
    problem.connectivity = Promises[seed / 2 % 3];
    EXPECT_NO_THROW(Repair(image, problem)) << testing::PrintToString(*problem.betti.others);
  }
}

TEST(Repair, KeepsItsPromiseUnderWildCosts)
{
  for (unsigned int seed = 0; seed < 6; ++seed)
  {
    SCOPED_TRACE(seed);
    const LabelImage image = MakeRandomLabels(ChooseGrid(seed), seed, 1 + seed / 2 % 3, seed % 5 % 3);
    RepairProblem    problem = Ask(image);
    problem.changeCost = [](std::size_t voxel, Label label) {
      return std::ldexp(1.0F, static_cast<int>((voxel * 2654435761U + label) % 31) - 15);
    };
    Repair(image, problem);
  }
}

TEST(Repair, ComesCloseToExhaustiveSearch)
{
  for (const Grid & grid : { Grid{ 2, { 4, 3, 1 } }, Grid{ 3, { 3, 2, 2 } } })
  {
    for (const std::optional<Connectivity> promise : Promises)
    {
      const auto toImage = [&grid](unsigned int bits) {
        return LabelImage(grid, [&](const Point & point) { return bits >> grid.ToIndex(point) & 1U; });
      };
      std::vector<unsigned int> balls;
      for (unsigned int bits = 1; bits < 4096; ++bits)
      {
        const LabelImage image = toImage(bits);
        if ((promise || image.IsWellComposed()) &&
            image.CountBettiNumbers(promise.value_or(Connectivity::Face)) == BettiNumbers{ 1, 0, 0 })
        {
          balls.push_back(bits);
        }
      }
      const auto  count = [](unsigned int bits) { return std::bitset<12>(bits).count(); };
      std::size_t least = 0;
      std::size_t found = 0;
      for (unsigned int bits = 1; bits < 4096; bits += 37)
      {
        const auto isNearer = [&](unsigned int a, unsigned int b) { return count(a ^ bits) < count(b ^ bits); };
        least += count(*std::min_element(balls.begin(), balls.end(), isNearer) ^ bits);
        RepairProblem problem = Ask(toImage(bits));
        problem.connectivity = promise;
        found += Repair(toImage(bits), problem).CountDifferences(toImage(bits));
      }
      EXPECT_GE(found, least);
      EXPECT_LE(found, least + least / 50);
    }
  }
}

TEST(Repair, CutsAThinHandleAndFillsANarrowHole)
{
  const LabelImage thin = MakeRing(12.0, 1.6);
  const LabelImage cut = Repair(thin, Ask(thin));
  EXPECT_LE(cut.CountDifferences(thin), 10U);
  EXPECT_LT(cut.CountVoxels(), thin.CountVoxels());

  const LabelImage fat = MakeRing(7.0, 5.5);
  const LabelImage filled = Repair(fat, Ask(fat));
  EXPECT_LE(filled.CountDifferences(fat), 9U);
  EXPECT_GT(filled.CountVoxels(), fat.CountVoxels());
}

TEST(Repair, JoinsOrDropsAFragmentWhicheverChangesLess)
{
  LabelImage image(Grid{ 3, { 90, 20, 20 } });
  image.Paint({ 1, 1, 1 }, { 12, 18, 18 }, 1);
  image.Paint({ 15, 2, 2 }, { 16, 3, 3 }, 1);     // 8 voxels, 2 away
  image.Paint({ 25, 17, 17 }, { 26, 18, 18 }, 1); // 8 voxels, 12 away
  image.Paint({ 80, 8, 8 }, { 84, 12, 12 }, 1);   // 125 voxels, 67 away
  EXPECT_EQ(Repair(image, Ask(image)).CountDifferences(image), 2U + 8U + 67U);
}

TEST(Repair, KeepsTwoKidneysRatherThanASpeckOrAHalf)
{
  LabelImage image(Grid{ 3, { 70, 16, 30 } });
  image.Paint({ 1, 1, 1 }, { 12, 12, 13 }, 1);
  image.Paint({ 1, 1, 15 }, { 12, 12, 27 }, 1);
  image.Paint({ 20, 1, 1 }, { 29, 10, 10 }, 1);
  image.Paint({ 65, 1, 1 }, { 67, 3, 3 }, 1);
  EXPECT_EQ(Repair(image, Ask(image, { "2,0,0" })).CountDifferences(image), 1U + 27U);
}

TEST(Repair, KeepsTheHandleThatIsDearestToRemove)
{
  LabelImage image = MakeRing(11.0, 4.5);
  image.Paint({ 29, 18, 0 }, { 29, 18, 36 }, 0);
  image.Paint({ 7, 18, 0 }, { 7, 18, 36 }, 0);
  EXPECT_EQ(Repair(image, Ask(image, { "1,1,0" })).CountDifferences(image), 2U);
  EXPECT_EQ(Repair(image, Ask(image, { "1,2,0" })).CountDifferences(image), 1U);
  EXPECT_EQ(Repair(image, Ask(image, { "1,any,0" })).labels, image.labels);
}

TEST(Repair, ClosesTheGapOfARingEvenIfPinholesCouldServe)
{
  for (const bool hasPinholes : { false, true })
  {
    LabelImage image = MakeRing(11.0, 3.5);
    image.Paint({ 17, 0, 0 }, { 20, 18, 36 }, 0);
    if (hasPinholes)
    {
      image.Paint({ 29, 18, 0 }, { 29, 18, 36 }, 0);
      image.Paint({ 7, 18, 0 }, { 7, 18, 36 }, 0);
    }
    std::size_t warnings = 0;
    LabelImage  repaired = Repair(image, Ask(image, { "1,1,0" }), &warnings);
    EXPECT_EQ(warnings, 0U);
    EXPECT_EQ(repaired.CountDifferences(image), hasPinholes ? 6U : 4U);
    repaired.Paint({ 18, 0, 0 }, { 18, 18, 36 }, 0);
    EXPECT_EQ(repaired.CountBettiNumbers(Connectivity::Face), (BettiNumbers{ 1, 0, 0 }));
  }
}

TEST(Repair, ClosesAGapThoughTheHoleHoldsAVoxelThatMayNotChange)
{
  LabelImage image = MakeShell(2, 9.5, 13.5);
  image.Paint({ 17, 0, 0 }, { 19, 18, 0 }, 0);
  RepairProblem problem = Ask(image, { "1,1" });
  problem.changeCost = [](std::size_t voxel, Label) { return voxel == 18 * 37 + 18 ? Infinity : 1.0F; };
  std::size_t warnings = 0;
  EXPECT_EQ(Repair(image, problem, &warnings).CountDifferences(image), 3U);
  EXPECT_EQ(warnings, 0U);
}

TEST(Repair, PlugsTheLeaksOfAShellEvenIfBubblesCouldServe)
{
  for (const unsigned int dimension : { 2U, 3U })
  {
    const std::ptrdiff_t z = dimension == 3 ? 18 : 0;
    LabelImage           image = MakeShell(dimension, 9.5, 15.5);
    image.Paint({ 17, 0, z }, { 19, 18, z }, 0);
    image.Paint({ 18, 18, z }, { 18, 36, z }, 0);
    image.Paint({ 5, 18, z }, { 5, 18, z }, 0);
    image.Paint({ 31, 18, z }, { 31, 18, z }, 0);
    const LabelImage repaired = Repair(image, Ask(image, { dimension == 3 ? "1,0,1" : "1,1" }));
    EXPECT_EQ(repaired.CountDifferences(image), 3U + 1U + 2U);
    EXPECT_EQ(repaired.At({ 5, 18, z }) + repaired.At({ 31, 18, z }), 2U);
  }
}

TEST(Repair, PartsTheNeckEvenIfSpecksCouldServe)
{
  LabelImage image(Grid{ 3, { 40, 16, 16 } });
  image.Paint({ 1, 1, 1 }, { 12, 12, 12 }, 1);
  image.Paint({ 13, 6, 6 }, { 17, 7, 8 }, 1);
  image.Paint({ 18, 2, 2 }, { 28, 12, 12 }, 1);
  EXPECT_EQ(Repair(image, Ask(image, { "2,0,0" })).CountDifferences(image), 6U);
  image.Paint({ 35, 1, 1 }, { 35, 1, 2 }, 1);
  image.Paint({ 35, 9, 9 }, { 35, 9, 9 }, 1);
  EXPECT_EQ(Repair(image, Ask(image, { "2,0,0" })).CountDifferences(image), 6U + 3U);
}

TEST(Repair, CarvesAtScaleAndWarnsWhereThereIsNoTrace)
{
  const LabelImage ball = MakeShell(3, -1.0, 12.5);
  for (const char * request : { "2,0,0", "1,1,0", "1,0,1" })
  {
    std::size_t      warnings = 0;
    const LabelImage repaired = Repair(ball, Ask(ball, { request }), &warnings);
    EXPECT_EQ(warnings, 1U) << request;
    EXPECT_GT(repaired.CountDifferences(ball), 100U) << request;
    EXPECT_LT(repaired.CountDifferences(ball), ball.CountVoxels() / 6) << request;
  }

  LabelImage arc = MakeShell(2, 11.5, 14.5);
  arc.Paint({ 0, 0, 0 }, { 36, 19, 0 }, 0);
  const LabelImage closed = Repair(arc, Ask(arc, { "1,1" }));
  EXPECT_EQ(closed.CountVoxels() - arc.CountVoxels(), closed.CountDifferences(arc));
  EXPECT_GT(closed.CountDifferences(arc), 18U);
}

TEST(Repair, RefusesWhatCannotBeMetAndLeavesTheLabels)
{
  const LabelImage ball = MakeShell(3, -1.0, 5.5);
  RepairProblem    problem = Ask(ball, { "2,0,0" });
  problem.means = RepairMeans::Fill;
  ExpectRefusal(ball, problem, "Label 1 lacks a component, and none can be completed by fills alone");
  ExpectRefusal(ball, Ask(ball, { "7=1,0,0" }), "Label 7 has no voxels");
  ExpectRefusal(ball, Ask(ball, { "1,0,500" }), "too small");

  const LabelImage ring = MakeRing(12.0, 1.6);
  problem = Ask(ring);
  problem.changeCost = [](std::size_t, Label) { return Infinity; };
  ExpectRefusal(ring, problem, "with the voxels that it may change");
}

TEST(Repair, CutsWhereThatIsCheapAndFillsWhereItMayNotCut)
{
  const LabelImage ring = MakeRing(10.0, 2.5);
  RepairProblem    problem = Ask(ring);
  problem.changeCost = [&](std::size_t voxel, Label) { return ring.grid.ToPoint(voxel)[0] == 15 ? 1e-7F : 1e-6F; };
  const LabelImage cut = Repair(ring, problem);
  for (std::size_t voxel = 0; voxel < ring.labels.size(); ++voxel)
  {
    EXPECT_TRUE(cut.labels[voxel] == ring.labels[voxel] || ring.grid.ToPoint(voxel)[0] == 15);
  }

  problem.changeCost = [&](std::size_t voxel, Label) { return ring.labels[voxel] != 0 ? Infinity : 1.0F; };
  const LabelImage filled = Repair(ring, problem);
  EXPECT_EQ(filled.CountVoxels() - ring.CountVoxels(), filled.CountDifferences(ring));
}

TEST(Repair, DoesNotSeverAVesselToMendTheOrganRoundIt)
{
  LabelImage image(Grid{ 3, { 30, 12, 12 } });
  image.Paint({ 10, 1, 1 }, { 19, 10, 10 }, 1);
  image.Paint({ 0, 4, 5 }, { 29, 4, 5 }, 2);
  EXPECT_EQ(Repair(image, Ask(image)).Select(2).labels, image.Select(2).labels);
}

TEST(Repair, ClosesARingRoundWhatItHoldsRatherThanThroughIt)
{
  const LabelImage wall = MakeShell(2, 9.5, 13.5);
  const LabelImage pool = MakeShell(2, -1.0, 9.5);
  const LabelImage image(wall.grid, [&](const Point & p) { return pool.At(p) + (p[1] > 13 ? 2 * wall.At(p) : 0); });
  EXPECT_EQ(Repair(image, Ask(image, { "2=1,1" })).Select(1).labels, pool.labels);
}

TEST(Repair, PassesCutVoxelsToTheNextLikeliestLabel)
{
  const LabelImage image = MakeRandomLabels(Grid{ 3, { 14, 13, 12 } }, 5, 2, 1);
  LabelImage       full(image.grid, [&](const Point & point) { return image.At(point) + 1; });
  RepairProblem    problem = Ask(full, { "2=1,0,0" });
  problem.betti.others.reset();
  problem.changeCost = [](std::size_t, Label label) { return label == 0 ? 100.0F : 1.0F; };
  EXPECT_EQ(Repair(full, problem).CountVoxels(), full.labels.size());
}

TEST(Repair, GivesEachSliceItsTopologyAndLeavesEmptySlices)
{
  const LabelImage ring = MakeShell(2, 8.5, 12.5);
  LabelImage       stack(Grid{ 3, { 37, 4, 37 } }, [&](const Point & p) {
    return p[1] > 0 && ring.At({ p[0], p[2], 0 }) != 0;
  });
  stack.Paint({ 0, 2, 17 }, { 18, 2, 18 }, 0);
  RepairProblem problem = Ask(stack, { "1,1,0" });
  problem.sliceAxis = 1;
  EXPECT_EQ(RepairTopology(problem, stack.labels.data(), Context()).changes.size(), 2U);
  for (std::ptrdiff_t y = 1; y < 4; ++y)
  {
    ExpectTopology(LabelImage(ring.grid,
                              [&](const Point & p) {
                                return stack.At({ p[0], y, p[1] });
                              }),
                   {},
                   { 1, 1, 0 });
  }
}

TEST(Repair, DependsNeitherOnThreadsNorOnStorageOrder)
{
  const LabelImage image = MakeRandomLabels(Grid{ 3, { 30, 32, 44 } }, 1, 1, 1);
  LabelImage       repaired = image;
  RepairTopology(Ask(image), repaired.labels.data(), Context());

  const auto turn = [](const LabelImage & from) {
    return LabelImage(Grid{ 3, { 44, 30, 32 } }, [&](const Point & p) { return from.At({ p[1], p[2], 43 - p[0] }); });
  };
  LabelImage    turned = turn(image);
  RepairProblem problem = Ask(turned);
  problem.directions = { { { 0, 0, -1 }, { 1, 0, 0 }, { 0, 1, 0 } } };
  RepairTopology(problem, turned.labels.data(), MakeThreadContext(3));
  EXPECT_EQ(turned.labels, turn(repaired).labels);
}

TEST(MakeWellComposed, KeepsBettiNumbersAndSeeds)
{
  for (unsigned int seed = 0; seed < 16; ++seed)
  {
    SCOPED_TRACE(seed);
    const LabelImage   image = MakeRandomLabels(ChooseGrid(seed), seed, 1 + seed % 3, 2);
    const Connectivity connectivity = seed / 2 % 2 == 0 ? Connectivity::Full : Connectivity::Face;
    RepairProblem      problem = Ask(image);
    problem.changeCost = [](std::size_t voxel, Label) { return voxel % 23 == 0 ? Infinity : 1.0F; };
    LabelImage result = image;
    EXPECT_NO_THROW(MakeWellComposed(problem, connectivity, result.labels.data(), Context()));
    for (const Label label : image.ListLabels())
    {
      EXPECT_TRUE(result.Select(label).IsWellComposed());
      EXPECT_EQ(result.Select(label).CountBettiNumbers(connectivity),
                image.Select(label).CountBettiNumbers(connectivity));
    }
    for (std::size_t voxel = 0; voxel < image.labels.size(); voxel += 23)
    {
      EXPECT_EQ(result.labels[voxel], image.labels[voxel]);
    }
  }
}

TEST(ParseBettiRequests, ReadsNumbersAnyAndLabels)
{
  const BettiRequests requests = ParseBettiRequests({ "2,any,0", "7= 1, 1,0" }, 3);
  EXPECT_EQ(requests.others, (BettiRequest{ 2, AnyNumber, 0 }));
  EXPECT_EQ(requests.byLabel.at(7), (BettiRequest{ 1, 1, 0 }));
  EXPECT_EQ(ParseBettiRequests({ "1,1", "1,1,0" }, 2).others, (BettiRequest{ 1, 1, 0 }));
  for (const char * word :
       { "", "1,0", "1,0,0,", "1,-1,0", "1.5,0,0", "0=1,0,0", "a=1,0,0", "0,1,0", "99999999999,0,0" })
  {
    EXPECT_THROW(ParseBettiRequests({ word }, 3), std::invalid_argument) << word;
  }
  EXPECT_THROW(ParseBettiRequests({ "1,0,1" }, 2), std::invalid_argument);
  EXPECT_THROW(ParseBettiRequests({ "1=1,0", "1=2,0" }, 2), std::invalid_argument);
}

} // namespace
} // namespace topoflow::test
