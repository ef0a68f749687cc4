// SPDX-License-Identifier: Apache-2.0
#include "maxflow/grid_energy.h"

#include <gtest/gtest.h>

#include <cmath>

namespace
{
using namespace topoflow::detail;
const double Pi = std::acos(-1.0);

TEST(CauchyCrofton, HasTheTextbookWeightsAtUnitSpacing)
{
  EXPECT_NEAR(MakeCauchyCroftonEdges({ 2 }, 4, 1.0)[1].weight, Pi / 4, 1e-14);
  EXPECT_NEAR(MakeCauchyCroftonEdges({ 2 }, 8, 1.0)[2].weight, Pi / 8 / std::sqrt(2.0), 1e-14);
  EXPECT_NEAR(MakeCauchyCroftonEdges({ 3 }, 0, 3.0)[2].weight, 2.0, 1e-14);
}

TEST(CauchyCrofton, HasThePublishedSharesOfTheSphereFor26Neighbours)
{
  const auto edges = MakeCauchyCroftonEdges({ 3 }, 26, 1.0);
  EXPECT_NEAR(edges[0].weight / 4, 0.045778, 1e-6);
  EXPECT_NEAR(edges[3].weight * std::sqrt(2.0) / 4, 0.036981, 1e-6);
  EXPECT_NEAR(edges[9].weight * std::sqrt(3.0) / 4, 0.035196, 1e-6);
}

TEST(CauchyCrofton, MeasuresABallAtAnySpacing)
{
  constexpr double Radius = 20.0;
  for (const unsigned int neighborhood : { 4, 8, 16, 6, 18, 26 })
  {
    const bool planar = neighborhood == 4 || neighborhood == 8 || neighborhood == 16;
    const Grid grid =
      planar ? Grid{ 2, { 440, 150, 1 }, { 0.1, 0.3, 1.0 } } : Grid{ 3, { 88, 64, 30 }, { 0.5, 0.7, 1.5 } };
    std::vector<std::uint8_t> mask(grid.GetNumberOfVoxels());
    for (std::size_t p = 0; p < mask.size(); ++p)
    {
      double squared = 0.0;
      for (unsigned int axis = 0; axis < grid.dimension; ++axis)
      {
        squared += std::pow(grid.ToPoint(p)[axis] * grid.spacing[axis] - 21.9, 2);
      }
      mask[p] = squared < Radius * Radius ? 1 : 0;
    }
    const std::vector<float> cost(mask.size());
    const double             area =
      EvaluateEnergy({ grid, MakeCauchyCroftonEdges(grid, neighborhood, 1.0), cost.data() }, mask.data(), Context());
    EXPECT_NEAR(area / (planar ? 2 * Pi * Radius : 4 * Pi * Radius * Radius), 1.0, 0.01) << neighborhood;
  }
}

TEST(CauchyCrofton, RefusesWhatHasNoMeaning)
{
  EXPECT_THROW(MakeCauchyCroftonEdges({ 2 }, 6, 1.0), std::invalid_argument);
  EXPECT_THROW(MakeCauchyCroftonEdges({ 3 }, 8, 1.0), std::invalid_argument);
  EXPECT_THROW(MakeCauchyCroftonEdges({ 3 }, 6, -1.0), std::invalid_argument);
  EXPECT_THROW(MakeCauchyCroftonEdges({ 3 }, 6, std::nan("")), std::invalid_argument);
  EXPECT_THROW(MakeCauchyCroftonEdges({ 3, { 1, 1, 1 }, { 1.0, 0.0, 1.0 } }, 6, 1.0), std::invalid_argument);
}
} // namespace
