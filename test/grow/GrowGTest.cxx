// SPDX-License-Identifier: Apache-2.0
#include "topoflow/grow.h"

#include "grow/expansion.h"
#include "grow/nearest_strokes.h"
#include "grow/sure_labels.h"
#include "support/thread_context.h"
#include "topoflow/topology/betti_numbers.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace
{
using namespace topoflow::detail;
using namespace topoflow::detail::grow;
using topoflow::test::MakeThreadContext;
using Places = std::vector<Place>;

/** Up to eight voxels and four labels, with costs and edges of like size. */
struct TinyProblem
{
  explicit TinyProblem(std::mt19937 & random)
  {
    const Grid        grid = random() % 2 == 0 ? Grid{ 2, { 4, 2, 1 } } : Grid{ 3, { 2, 2, 2 }, { 1.0, 1.0, 2.0 } };
    const std::size_t labels = 2 + random() % 3;
    const float       ceiling = 100.0F;
    const auto        draw = [&] { return static_cast<float>(random() % 1000) / 1000.0F; };
    for (std::size_t voxel = 0; voxel < grid.GetNumberOfVoxels(); ++voxel)
    {
      Places order(labels);
      std::iota(order.begin(), order.end(), 0);
      std::shuffle(order.begin(), order.end(), random);
      order.push_back(NoPlace);
      rivals.push_back(
        { { 0.0F, 3.0F * draw(), labels > 2 ? 3.0F * draw() : ceiling }, { order[0], order[1], order[2] } });
      std::swap(rivals.back().costs[0], rivals.back().costs[random() % 2]);
      factors.push_back(draw());
    }
    energy = { grid,           MakeCauchyCroftonEdges(grid, grid.dimension == 2 ? 8 : 6, 3.0 * draw()),
               labels,         rivals.data(),
               factors.data(), ceiling };
  }

  /** Apart from PottsEnergy::Evaluate(). */
  double
  Evaluate(const Places & labels) const
  {
    double sum = 0.0;
    for (std::size_t p = 0; p < labels.size(); ++p)
    {
      sum += energy.GetCost(p, labels[p]);
      energy.ForEachEdge(
        p, [&](std::size_t q, std::size_t, double weight) { sum += labels[p] != labels[q] ? weight / 2.0 : 0.0; });
    }
    return sum;
  }

  /** Tries every choice among the rivals. */
  Places
  FindMinimum() const
  {
    const std::size_t choices = std::min(NumberOfRivals, energy.numberOfLabels);
    Places            best;
    Places            labels(rivals.size());
    double            lowest = HUGE_VAL;
    for (std::size_t code = 0, end = std::lround(std::pow(choices, labels.size())); code < end; ++code)
    {
      for (std::size_t p = 0, rest = code; p < labels.size(); ++p, rest /= choices)
      {
        labels[p] = rivals[p].places[rest % choices];
      }
      if (const double value = Evaluate(labels); value < lowest)
      {
        lowest = value;
        best = labels;
      }
    }
    return best;
  }

  double
  FindBestExpansion(const Places & labels) const
  {
    double lowest = HUGE_VAL;
    for (std::size_t code = 0; code < energy.numberOfLabels << labels.size(); ++code)
    {
      Places moved = labels;
      for (std::size_t p = 0; p < labels.size(); ++p)
      {
        moved[p] = (code >> p & 1U) != 0 ? static_cast<Place>(code >> labels.size()) : labels[p];
      }
      lowest = std::min(lowest, Evaluate(moved));
    }
    return lowest;
  }

  std::vector<Rivals> rivals;
  std::vector<float>  factors;
  PottsEnergy         energy;
};

TEST(PottsEnergy, SureLabelsAreThoseOfTheMinimumAndNoExpansionLowersTheResult)
{
  constexpr double Rounding = 1e-5;
  std::mt19937     random(1);
  std::size_t      sure = 0;
  std::size_t      open = 0;
  for (int trial = 0; trial < 60; ++trial)
  {
    const TinyProblem problem(random);
    const Places      minimum = problem.FindMinimum();
    Places            labels(minimum.size());
    SureLabels().Find(problem.energy, labels.data(), Context());
    for (std::size_t p = 0; p < labels.size(); ++p)
    {
      ASSERT_TRUE(labels[p] == NoPlace || labels[p] == minimum[p]) << "trial " << trial;
      ++(labels[p] == NoPlace ? open : sure);
    }
    for (Places result : { labels, Places(labels.size(), NoPlace) })
    {
      Expand(problem.energy, result.data(), Context());
      const double energy = problem.Evaluate(result);
      ASSERT_NEAR(problem.energy.Evaluate(result.data(), Context()), energy, Rounding);
      ASSERT_GE(problem.FindBestExpansion(result), energy - Rounding) << "trial " << trial;
      const double factor = problem.energy.numberOfLabels == 2 ? 1.0 : 2.0;
      ASSERT_LE(energy, factor * problem.Evaluate(minimum) + Rounding) << "trial " << trial;
    }
  }
  EXPECT_GT(sure, 50U);
  EXPECT_GT(open, 50U);
}

/** Blocks of a few brightnesses, with noise. */
struct Scene
{
  Scene(const Grid & grid, std::mt19937 & random)
    : image{ grid, {} }
  {
    for (std::size_t voxel = 0; voxel < grid.GetNumberOfVoxels(); ++voxel)
    {
      const Point point = grid.ToPoint(voxel);
      values.push_back(static_cast<float>((point[0] / 7 + 2 * (point[1] / 6) + point[2] / 4) % 4 * 20 + random() % 8));
    }
    image.planes = { values.data() };
  }

  std::vector<float> values;
  Channels           image;
};

const std::array<Grid, 3> Grids{
  { { 2, { 33, 28, 1 } }, { 3, { 17, 14, 18 } }, { 3, { 20, 18, 3 }, { 1.0, 1.0, 4.0 } } }
};

TEST(NearestStrokes, ListsTheLeastOfTheDistancesThatEachLabelHasAlone)
{
  std::mt19937 random(2);
  for (const Grid & grid : Grids)
  {
    const Context   context;
    const Scene     scene(grid, random);
    const Terrain   terrain(NormalizedImage(scene.image, StandardDirections, context), scene.image, context);
    NearestStrokes  together(terrain);
    NearestStrokes  alone(terrain);
    constexpr Place Labels = 7;
    std::vector<std::vector<std::pair<std::uint32_t, Place>>> expected(scene.values.size());
    together.Clear(context);
    for (Place place = Labels; place-- > 0;)
    {
      const std::vector<Seed> seeds{ { random() % expected.size(), place }, { random() % expected.size(), place } };
      together.Add(seeds, context);
      alone.Clear(context);
      alone.Add(seeds, context);
      for (std::size_t voxel = 0; voxel < expected.size(); ++voxel)
      {
        expected[voxel].emplace_back(alone[voxel].distances[0], place);
      }
    }
    for (std::size_t voxel = 0; voxel < expected.size(); ++voxel)
    {
      std::sort(expected[voxel].begin(), expected[voxel].end());
      for (std::size_t rank = 0; rank < NumberOfRivals; ++rank)
      {
        ASSERT_EQ(std::pair(together[voxel].distances[rank], together[voxel].places[rank]), expected[voxel][rank]);
      }
    }
  }
}

std::vector<std::int64_t>
Grow(Grower & grower, const std::vector<std::int64_t> & painted, const GrowSettings & settings, unsigned int threads)
{
  std::vector<Stroke> strokes;
  for (std::size_t voxel = 0; voxel < painted.size(); ++voxel)
  {
    if (painted[voxel] != 0)
    {
      strokes.push_back({ voxel, painted[voxel] });
    }
  }
  const Growth              growth = grower.Grow(strokes, settings, MakeThreadContext(threads));
  std::vector<std::int64_t> labels(painted.size());
  std::transform(
    growth.places, growth.places + labels.size(), labels.begin(), [&](Place place) { return growth.values[place]; });
  return labels;
}

TEST(Grower, AnUpdateAfterAnyPaintingOrErasingEqualsAFreshStartAndKeepsTheStrokes)
{
  std::mt19937 random(3);
  for (const Grid & grid : Grids)
  {
    const Scene               scene(grid, random);
    Grower                    kept(scene.image, StandardDirections, Context());
    std::vector<std::int64_t> painted(scene.values.size());
    for (int step = 0; step < 12; ++step)
    {
      const std::int64_t label = std::array{ -3, 1, 2, 9, 70000 }[random() % 5];
      if (step % 5 == 4)
      {
        std::replace(painted.begin(), painted.end(), label, std::int64_t{ 0 });
      }
      std::fill_n(&painted[random() % (painted.size() - 4)], 4, label);
      const GrowSettings settings{ step == 7 ? 0.0 : 0.5, std::nullopt, {} };
      Grower             fresh(scene.image, StandardDirections, Context());
      const auto         labels = Grow(kept, painted, settings, 2);
      ASSERT_EQ(labels, Grow(fresh, painted, settings, 1)) << "step " << step;
      ASSERT_TRUE(std::equal(painted.begin(), painted.end(), labels.begin(), [](auto stroke, auto result) {
        return stroke == 0 || stroke == result;
      }));
    }
  }
}

TEST(Grower, GivesEachLabelTheTopologyAskedOfItUnderBothConnectivities)
{
  std::mt19937 random(4);
  for (const Grid & grid : { Grids[0], Grids[1] })
  {
    const Scene               scene(grid, random);
    Grower                    grower(scene.image, StandardDirections, Context());
    std::vector<std::int64_t> painted(scene.values.size());
    for (std::int64_t stroke = 0; stroke < 9; ++stroke)
    {
      painted[random() % painted.size()] = 1 + stroke % 3;
    }
    const auto free = Grow(grower, painted, { 0.1, 3, {} }, 1);
    const auto labels = Grow(grower, painted, { 0.1, 3, { grid.dimension == 2 ? "1=1,0" : "1,0,0" } }, 1);
    EXPECT_NE(labels, free);
    const LabelRuns<std::int64_t> runs(labels.data(), grid.size);
    for (const Connectivity connectivity : { Connectivity::Full, Connectivity::Face })
    {
      EXPECT_EQ(ComputeBettiNumbers(runs.byLabel.at(1), connectivity), (BettiNumbers{ 1, 0, 0 }));
      EXPECT_EQ(ComputeBettiNumbers(runs.byLabel.at(grid.dimension - 1), connectivity), (BettiNumbers{ 1, 0, 0 }));
    }
    EXPECT_TRUE(std::equal(painted.begin(), painted.end(), labels.begin(), [](auto stroke, auto result) {
      return stroke == 0 || stroke % 3 == result;
    }));
  }
}
} // namespace
