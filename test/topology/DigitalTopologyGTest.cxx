// SPDX-License-Identifier: Apache-2.0
#include "support/plain_topology.h"
#include "topoflow/topology/betti_numbers.h"
#include "topology/label_field.h"

#include <gtest/gtest.h>

#include <random>

namespace
{
using namespace topoflow::detail;
using namespace topoflow::test;

constexpr std::array Connectivities{ Connectivity::Full, Connectivity::Face };

Grid
RandomGrid(std::mt19937 & random, unsigned int dimension)
{
  return { dimension, { 1 + random() % 18, 1 + random() % 7, dimension == 3 ? 1 + random() % 6 : 1 } };
}

std::vector<Label>
RandomLabels(std::mt19937 & random, const Grid & grid, unsigned int numberOfLabels)
{
  const auto         percent = 10 + random() % 85;
  std::vector<Label> labels(grid.GetNumberOfVoxels());
  for (Label & label : labels)
  {
    label = random() % 100 < percent ? 1 + random() % numberOfLabels : 0;
  }
  return labels;
}

BettiNumbers
BettiNumbersOfLabel(const Grid & grid, const std::vector<Label> & labels, Label label, Connectivity connectivity)
{
  return ComputeBettiNumbers(LabelRuns(labels.data(), grid.size).byLabel[label], connectivity);
}

/** Turns 26 bits, one for each of NeighborSteps(true), into a pattern round a voxel or round a block. */
class PatternMaker
{
public:
  explicit PatternMaker(Pattern center)
  {
    const std::vector<Point> steps = NeighborSteps(true);
    for (std::size_t i = 0; i < steps.size(); ++i)
    {
      Pattern cell = center;
      for (std::size_t axis = 0, stride = 1; axis < 3; ++axis, stride *= 4)
      {
        const Pattern forward = cell << stride;
        const Pattern backward = cell >> stride;
        cell = steps[i][axis] == 0 ? cell : (steps[i][axis] > 0 ? forward : backward) & ~cell;
      }
      for (std::size_t bits = 0; bits < HalfSize; ++bits)
      {
        m_Halves[i / 13 * HalfSize + bits] |= (bits >> i % 13 & 1U) != 0 ? cell : 0;
      }
    }
  }

  Pattern
  operator()(std::uint32_t neighbors) const
  {
    return m_Halves[neighbors % HalfSize] | m_Halves[HalfSize + neighbors / HalfSize % HalfSize];
  }

private:
  static constexpr std::size_t HalfSize = 1 << 13;
  std::vector<Pattern>         m_Halves = std::vector<Pattern>(2 * HalfSize);
};

/** Checks neighbourhoods against the definition, and that a simple one, stretched to a block, lets the block flip. */
class NeighbourhoodCheck
{
public:
  NeighbourhoodCheck(unsigned int dimension, Connectivity connectivity)
    : m_Connectivity(connectivity)
    , m_IsSimple(connectivity)
    , m_IsPlainlySimple(dimension)
    , m_Block(GetWholeBlock(dimension))
    , m_RoundBlock(m_Block)
  {}

  bool
  operator()(std::uint32_t neighbors)
  {
    const bool    expected = m_IsPlainlySimple(neighbors, m_Connectivity);
    const Pattern stretched = m_RoundBlock(neighbors);
    numberOfSimple += expected;
    return m_IsSimple(m_RoundVoxel(neighbors)) == expected &&
           IsSimpleBlock(m_IsSimple, stretched, m_Block) == expected &&
           IsSimpleBlock(m_IsSimple, stretched | m_Block, m_Block) == expected &&
           (!expected || (FindSimpleSequence(m_IsSimple, stretched, m_Block) == m_Block &&
                          FindSimpleSequence(m_IsSimple, stretched | m_Block, m_Block) == m_Block));
  }

  int numberOfSimple = 0;

private:
  Connectivity         m_Connectivity;
  SimplePointTest      m_IsSimple;
  PlainSimplePointTest m_IsPlainlySimple;
  Pattern              m_Block;
  PatternMaker         m_RoundVoxel{ CenterPattern };
  PatternMaker         m_RoundBlock;
};

TEST(SimplePoint, MatchesTheDefinitionOnAll256NeighbourhoodsIn2D)
{
  for (const Connectivity connectivity : Connectivities)
  {
    NeighbourhoodCheck check(2, connectivity);
    for (std::uint32_t bits = 0; bits < 256; ++bits)
    {
      ASSERT_TRUE(check(bits << 9)) << bits;
    }
    EXPECT_EQ(check.numberOfSimple, 116);
  }
}

TEST(SimplePoint, MatchesTheDefinitionOnASampleIn3D)
{
  std::mt19937 random(1);
  for (const Connectivity connectivity : Connectivities)
  {
    NeighbourhoodCheck check(3, connectivity);
    for (int i = 0; i < 300000; ++i)
    {
      const std::uint32_t                first = random();
      const std::uint32_t                second = random();
      const std::array<std::uint32_t, 3> byDensity{ first & second, first, first | second };
      ASSERT_TRUE(check(byDensity[i % 3])) << byDensity[i % 3];
    }
  }
}

// Takes a minute or two: run it with --gtest_also_run_disabled_tests.
TEST(SimplePoint, DISABLED_MatchesTheDefinitionOnEveryNeighbourhoodIn3D)
{
  for (const Connectivity connectivity : Connectivities)
  {
    NeighbourhoodCheck check(3, connectivity);
    for (std::uint32_t bits = 0; bits < 1U << 26; ++bits)
    {
      ASSERT_TRUE(check(bits)) << bits;
    }
  }
}

TEST(SimplePoint, FindsTheKnownNumberOfSimpleNeighbourhoodsIn3D)
{
  const SimplePointTest isSimple(Connectivity::Full);
  const PatternMaker    toPattern(CenterPattern);
  int                   count = 0;
  for (std::uint32_t bits = 0; bits < 1U << 26; ++bits)
  {
    count += isSimple(toPattern(bits));
  }
  EXPECT_EQ(count, 25'985'144);
}

TEST(Connectivity, IsReadPerDimension)
{
  EXPECT_EQ(ParseConnectivity(0, 2), Connectivity::Full);
  EXPECT_EQ(ParseConnectivity(4, 2), Connectivity::Face);
  EXPECT_EQ(ParseConnectivity(26, 3), Connectivity::Full);
  EXPECT_EQ(ParseConnectivity(6, 3), Connectivity::Face);
  EXPECT_THROW(ParseConnectivity(26, 2), std::invalid_argument);
  EXPECT_THROW(ParseConnectivity(18, 3), std::invalid_argument);
}

TEST(BettiNumbers, OfAShellAndOfARingAreThoseOfTheTextbook)
{
  for (const Connectivity connectivity : Connectivities)
  {
    std::vector<Label> labels(27, 1);
    labels[13] = 0;
    EXPECT_EQ(BettiNumbersOfLabel({ 3, { 3, 3, 3 } }, labels, 1, connectivity), (BettiNumbers{ 1, 0, 1 }));
    labels[4] = labels[22] = 0;
    EXPECT_EQ(BettiNumbersOfLabel({ 3, { 3, 3, 3 } }, labels, 1, connectivity), (BettiNumbers{ 1, 1, 0 }));
    EXPECT_EQ(BettiNumbersOfLabel({ 3, { 3, 3, 3 } }, labels, 2, connectivity), (BettiNumbers{ 0, 0, 0 }));
  }
}

TEST(BettiNumbers, MatchSearchAndCellCountsOnRandomLabels)
{
  std::mt19937 random(2);
  for (unsigned int trial = 0; trial < 400; ++trial)
  {
    const Grid         grid = RandomGrid(random, 2 + trial % 2);
    const auto         labels = RandomLabels(random, grid, 2);
    const Connectivity connectivity = Connectivities[trial / 2 % 2];
    ASSERT_EQ(ComputeBettiNumbers(LabelRuns(labels.data(), grid.size).foreground, connectivity),
              PlainBettiNumbers(grid, connectivity, [&](std::size_t voxel) { return labels[voxel] != 0; }));
    ASSERT_EQ(BettiNumbersOfLabel(grid, labels, 2, connectivity),
              PlainBettiNumbers(grid, connectivity, [&](std::size_t voxel) { return labels[voxel] == 2; }));
  }
}

TEST(LabelField, KeepsTheBettiNumbersOfEveryLabelUnderRandomFlips)
{
  std::mt19937 random(3);
  std::size_t  flips = 0;
  for (unsigned int trial = 0; trial < 400; ++trial)
  {
    const Grid          grid = RandomGrid(random, 2 + trial % 2);
    const unsigned int  numberOfLabels = 1 + trial % 3;
    const auto          before = RandomLabels(random, grid, numberOfLabels);
    const TopologyRules rules{ Connectivities[trial / 2 % 2], trial / 4 % 2 == 0 };
    LabelField          field(grid, before.data(), rules);
    for (int step = 0; step < 1000; ++step)
    {
      const Site  site = field.GetLattice().ToSite(random() % before.size());
      const Label label = random() % (numberOfLabels + 1);
      if (label == field.GetLabel(site))
      {
        flips += field.TryToggle(site);
      }
      else if (field.CanFlip(site, label))
      {
        field.Flip(site, label);
        ++flips;
      }
    }
    std::vector<Label> after(before.size());
    field.CopyLabels(after.data());
    for (Label label = 1; label <= 3; ++label)
    {
      ASSERT_EQ(BettiNumbersOfLabel(grid, after, label, rules.connectivity),
                BettiNumbersOfLabel(grid, before, label, rules.connectivity));
    }
  }
  EXPECT_GT(flips, 40000U);
}

TEST(LabelField, LetsLabelsTouchOnlyIfContactIsAllowed)
{
  const std::vector<Label> labels{ 1, 0, 2 };
  for (const bool allowContact : { false, true })
  {
    const LabelField field({ 2, { 3, 1, 1 } }, labels.data(), { Connectivity::Full, allowContact });
    EXPECT_EQ(field.CanFlip(field.GetLattice().ToSite(1), 1), allowContact);
  }
}

TEST(LabelField, GivesATerritoryToItsOwnerAlone)
{
  const std::vector<Label> labels{ 1, 0, 2 };
  const std::vector<Label> territories{ 0, 2, 0 };
  LabelField               field({ 2, { 3, 1, 1 } }, labels.data(), { Connectivity::Full, true, territories.data() });
  const Site               middle = field.GetLattice().ToSite(1);
  EXPECT_FALSE(field.CanFlip(middle, 1));
  EXPECT_TRUE(field.TryToggle(middle));
  EXPECT_EQ(field.GetLabel(middle), 2);
}

TEST(Lattice, RefusesAGridBeyond32Bits)
{
  EXPECT_THROW(Lattice({ 3, { 2048, 2048, 1024 } }), std::invalid_argument);
}

} // namespace
