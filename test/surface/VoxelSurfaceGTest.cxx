// SPDX-License-Identifier: Apache-2.0
#include "support/plain_topology.h"
#include "surface/cell_triangles.h"
#include "surface/taubin_smoothing.h"
#include "surface/vertex_sliding.h"
#include "surface/voxel_surface.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <set>
#include <stdexcept>

namespace
{
using namespace topoflow::detail;
using Triangles = std::vector<VoxelSurface::Triangle>;

struct Labels
{
  Grid                                 grid;
  std::vector<topoflow::detail::Label> values;

  [[nodiscard]] bool
  Has(const Point & point, topoflow::detail::Label label) const
  {
    return grid.Contains(point) && values[grid.ToIndex(point)] == label;
  }

  [[nodiscard]] VoxelSurface
  Mesh(unsigned connectivity) const
  {
    return ExtractVoxelSurface(values.data(), grid, connectivity, Context());
  }
};

template <typename TFunction>
Labels
MakeLabels(const std::array<std::size_t, 3> & size, TFunction labelAt)
{
  Labels labels{ { 3, size }, {} };
  for (std::size_t index = 0; index < labels.grid.GetNumberOfVoxels(); ++index)
  {
    labels.values.push_back(labelAt(labels.grid.ToPoint(index)));
  }
  return labels;
}

Labels
MakeRandomLabels(std::mt19937 & random, unsigned largestLabel)
{
  const auto percent = 10 + random() % 85;
  return MakeLabels({ 1 + random() % 7, 2 + random() % 6, 1 + random() % 7 },
                    [&](const Point &) { return random() % 100 < percent ? 1 + random() % largestLabel : 0; });
}

Triangles
TrianglesOf(const VoxelSurface & surface, topoflow::detail::Label label)
{
  Triangles triangles;
  std::copy_if(surface.triangles.begin(), surface.triangles.end(), std::back_inserter(triangles), [&](const auto & t) {
    return surface.vertices[t[0]].label == label;
  });
  return triangles;
}

/** Round each vertex, the neighbour that follows each neighbour. */
using Fans = std::map<std::uint32_t, std::map<std::uint32_t, std::uint32_t>>;

/** A mesh is a closed, oriented manifold if the triangles round each vertex form one cycle. */
void
AssertClosedManifold(const Triangles & triangles, Fans & fans)
{
  for (const auto & triangle : triangles)
  {
    for (std::size_t i = 0; i < 3; ++i)
    {
      ASSERT_TRUE(fans[triangle[i]].emplace(triangle[(i + 1) % 3], triangle[(i + 2) % 3]).second);
    }
  }
  for (auto [vertex, fan] : fans)
  {
    ASSERT_GE(fan.size(), 3U);
    const std::uint32_t first = fan.begin()->first;
    std::uint32_t       neighbor = first;
    while (!fan.empty())
    {
      ASSERT_EQ(fan.count(neighbor), 1U);
      neighbor = fan.extract(neighbor).mapped();
    }
    ASSERT_EQ(neighbor, first);
  }
}

std::size_t
CountShells(Fans fans)
{
  std::size_t shells = 0;
  for (; !fans.empty(); ++shells)
  {
    std::vector<std::uint32_t> front{ fans.begin()->first };
    for (std::size_t i = 0; i < front.size(); ++i)
    {
      if (const auto fan = fans.extract(front[i]))
      {
        for (const auto & [neighbor, next] : fan.mapped())
        {
          front.push_back(neighbor);
        }
      }
    }
  }
  return shells;
}

void
AssertSameTopology(const Labels &          labels,
                   const VoxelSurface &    surface,
                   topoflow::detail::Label label,
                   unsigned                connectivity)
{
  const Triangles triangles = TrianglesOf(surface, label);
  Fans            fans;
  ASSERT_NO_FATAL_FAILURE(AssertClosedManifold(triangles, fans));

  const auto [components, handles, cavities] =
    topoflow::test::PlainBettiNumbers(labels.grid,
                                      connectivity == 26 ? Connectivity::Full : Connectivity::Face,
                                      [&](std::size_t voxel) { return labels.values[voxel] == label; });
  ASSERT_EQ(fans.size() - triangles.size() / 2, 2 * (components - handles + cavities));
  ASSERT_EQ(CountShells(fans), components + cavities);
}

/** Six times the signed volume of a tetrahedron. */
double
Orientation(const Vector3 & a, const Vector3 & b, const Vector3 & c, const Vector3 & d)
{
  return Dot(TriangleNormal(a, b, c), Difference(d, a));
}

/** +1 if the segment from p to q leaves through the triangle, -1 if it enters, and otherwise 0. */
int
Crossing(const Vector3 & p, const Vector3 & q, const Vector3 & a, const Vector3 & b, const Vector3 & c)
{
  const std::array sides{ -Orientation(a, b, c, p),
                          Orientation(a, b, c, q),
                          Orientation(p, q, a, b),
                          Orientation(p, q, b, c),
                          Orientation(p, q, c, a) };
  const auto [least, most] = std::minmax_element(sides.begin(), sides.end());
  return static_cast<int>(*least > 1e-12) - static_cast<int>(*most < -1e-12);
}

int
WindingNumber(const VoxelSurface & surface, const Triangles & triangles, const Point & voxel)
{
  const Vector3 from{ static_cast<double>(voxel[0]), static_cast<double>(voxel[1]), static_cast<double>(voxel[2]) };
  const auto    at = [&surface](std::uint32_t vertex) { return surface.vertices[vertex].GetPoint(); };
  int           winding = 0;
  for (const auto & [a, b, c] : triangles)
  {
    winding += Crossing(from, { 101.137, 73.471, 59.839 }, at(a), at(b), at(c));
  }
  return winding;
}

double
EnclosedVolume(const VoxelSurface & surface, topoflow::detail::Label label)
{
  const auto at = [&surface](std::uint32_t vertex) { return surface.vertices[vertex].GetPoint(); };
  double     volume = 0;
  for (const auto & [a, b, c] : TrianglesOf(surface, label))
  {
    volume -= Orientation(at(a), at(b), at(c), {}) / 6;
  }
  return volume;
}

/** One of twelve bits. */
unsigned
EdgeBit(CellEdge edge)
{
  const auto coordinate = [edge](int axis) { return edge.corner >> axis % 3 & 1; };
  return 1U << (4 * edge.axis + 2 * coordinate(edge.axis + 1) + coordinate(edge.axis + 2));
}

/** Whether an edge pierces a triangle, with the vertices on the cell's edges `far` near their far ends. */
bool
CellCutsItself(const std::vector<CellTriangle> & triangles, unsigned far)
{
  const auto at = [far](CellEdge edge) {
    Vector3 point{ 1.0 * (edge.corner & 1), 1.0 * (edge.corner >> 1 & 1), 1.0 * (edge.corner >> 2) };
    point[edge.axis] = (far & EdgeBit(edge)) != 0 ? 0.92 : 0.08;
    return point;
  };
  for (const CellTriangle & piercing : triangles)
  {
    for (const auto & [a, b, c] : triangles)
    {
      for (std::size_t i = 0; i < 3; ++i)
      {
        if (Crossing(at(piercing[i]), at(piercing[(i + 1) % 3]), at(a), at(b), at(c)) != 0)
        {
          return true;
        }
      }
    }
  }
  return false;
}

class Surface : public testing::TestWithParam<unsigned>
{};
INSTANTIATE_TEST_SUITE_P(Connectivity, Surface, testing::Values(26U, 6U), testing::PrintToStringParamName());

TEST_P(Surface, HasTheTopologyOfEveryMaskOfEightVoxels)
{
  for (unsigned bits = 0; bits < 256; ++bits)
  {
    const Labels labels =
      MakeLabels({ 2, 2, 2 }, [bits](const Point & p) { return bits >> (p[0] + 2 * p[1] + 4 * p[2]) & 1; });
    ASSERT_NO_FATAL_FAILURE(AssertSameTopology(labels, labels.Mesh(GetParam()), 1, GetParam())) << bits;
  }
}

TEST_P(Surface, HasTheTopologyOfEachLabelOfRandomImages)
{
  std::mt19937 random(1);
  for (unsigned trial = 0; trial < 150; ++trial)
  {
    const Labels       labels = MakeRandomLabels(random, 1 + trial % 2);
    const VoxelSurface surface = labels.Mesh(GetParam());
    ASSERT_NO_FATAL_FAILURE(AssertSameTopology(labels, surface, 1, GetParam())) << trial;
    ASSERT_NO_FATAL_FAILURE(AssertSameTopology(labels, surface, 2, GetParam())) << trial;
  }
}

TEST_P(Surface, EnclosesExactlyTheVoxelCentresOfItsLabelWhateverTheSmootherProposes)
{
  std::mt19937                           random(2);
  std::uniform_real_distribution<double> coordinate(-3, 9);
  for (int trial = 0; trial < 20; ++trial)
  {
    const Labels         labels = MakeRandomLabels(random, 2);
    VoxelSurface         surface = labels.Mesh(GetParam());
    std::vector<Vector3> proposal(surface.vertices.size()); // Collapsed to one point, or scattered.
    if (trial % 4 != 0)
    {
      std::generate(proposal.begin(), proposal.end(), [&] {
        return Vector3{ coordinate(random), coordinate(random), coordinate(random) };
      });
    }
    SlideTowardProposal(surface, proposal);
    SlideToVoxelVolume(surface, Context());

    const Triangles triangles = TrianglesOf(surface, 1);
    const Grid      padded{ 3, { 9, 9, 9 } };
    for (std::size_t index = 0; index < padded.GetNumberOfVoxels(); ++index)
    {
      const Point voxel = Subtract(padded.ToPoint(index), { 1, 1, 1 });
      ASSERT_EQ(WindingNumber(surface, triangles, voxel), labels.Has(voxel, 1) ? 1 : 0) << trial;
    }
    std::set<Vector3> points;
    for (const SurfaceVertex & vertex : surface.vertices)
    {
      ASSERT_TRUE(points.insert(vertex.GetPoint()).second) << trial;
    }
  }
}

TEST_P(Surface, DoesNotCutItselfWithVerticesAtTheEndsOfTheirRange)
{
  for (unsigned corners = 0; corners < 256; ++corners)
  {
    unsigned crossed = 0;
    for (const CellTriangle & triangle : GetCellTable(GetParam())[corners])
    {
      for (const CellEdge edge : triangle)
      {
        crossed |= EdgeBit(edge);
      }
    }
    for (unsigned far = crossed; far != 0; far = (far - 1) & crossed)
    {
      ASSERT_FALSE(CellCutsItself(GetCellTable(GetParam())[corners], far)) << corners << ' ' << far;
    }
  }
}

TEST_P(Surface, OfADigitalBallFarFromTheOriginIsSmoothedIntoTheSphere)
{
  const auto radiusAt = [](double x, double y, double z) { return std::hypot(x - 1011.3, y - 11.6, z - 11.1); };
  const auto ball = [&](const Point & p) { return radiusAt(p[0], p[1], p[2]) < 10; };

  VoxelSurface surface = MakeLabels({ 1024, 24, 24 }, ball).Mesh(GetParam());
  SlideTowardProposal(surface, ProposeSmoothPoints(surface, Context()));
  SlideToVoxelVolume(surface, Context());
  double squaredError = 0;
  for (const auto & [x, y, z] : surface.GetPoints())
  {
    squaredError += std::pow(radiusAt(x, y, z) - 10, 2);
  }
  EXPECT_LT(std::sqrt(squaredError / surface.vertices.size()), 0.1); // Midpoints are wrong by 0.2.
}

TEST_P(Surface, EnclosesTheVolumeOfAVoxelARodAndAHollowBox)
{
  const Labels labels = MakeLabels({ 9, 5, 5 }, [](const Point & p) {
    if (p[0] < 5)
    {
      return p == Point{ 2, 2, 2 } ? 0 : 9;
    }
    return p == Point{ 6, 0, 0 } ? 65535 : static_cast<int>(p[0] == 8 && p[1] == 3);
  });
  VoxelSurface surface = labels.Mesh(GetParam());
  SlideToVoxelVolume(surface, Context());
  EXPECT_NEAR(EnclosedVolume(surface, 65535), 1, 0.002);
  EXPECT_NEAR(EnclosedVolume(surface, 1), 5, 0.01);
  EXPECT_NEAR(EnclosedVolume(surface, 9), 124, 0.1);
  EXPECT_EQ(surface.vertices[surface.triangles.front()[0]].label, 1);
  EXPECT_EQ(surface.vertices[surface.triangles.back()[0]].label, 65535);
}

TEST(SurfaceInput, IsRefusedWithAnUnknownConnectivityOrAProposalOfAnotherSize)
{
  const Labels labels = MakeLabels({ 1, 1, 1 }, [](const Point &) { return 1; });
  EXPECT_THROW(static_cast<void>(labels.Mesh(18)), std::invalid_argument);
  VoxelSurface surface = labels.Mesh(26);
  EXPECT_THROW(SlideTowardProposal(surface, {}), std::invalid_argument);
}
} // namespace
