// SPDX-License-Identifier: Apache-2.0
#include "topology/simple_point.h"

#include "topology/disjoint_sets.h"

#include <vector>

namespace topoflow::detail
{
namespace
{

constexpr std::size_t   NumberOfNodes = 6;
constexpr std::uint32_t TriangleUnit = 8;

/** The faces of the cube, numbered 0 to 5, that meet in the cell at a row-major position of a 3x3x3 block. */
std::vector<std::size_t>
FacesAt(unsigned int position)
{
  std::vector<std::size_t> faces;
  for (std::size_t axis = 0; axis < 3; ++axis, position /= 3)
  {
    if (position % 3 != 1)
    {
      faces.push_back(2 * axis + position % 3 / 2);
    }
  }
  return faces;
}

std::uint8_t
ContractibleCensus(const std::vector<std::vector<std::size_t>> & arcs, std::size_t subset)
{
  DisjointSets nodes(NumberOfNodes);
  std::size_t  numberOfArcs = 0;
  for (std::size_t arc = 0; arc < arcs.size(); ++arc)
  {
    if ((subset >> arc & 1U) != 0)
    {
      nodes.Unite(arcs[arc][0], arcs[arc][1]);
      ++numberOfArcs;
    }
  }
  const std::size_t forest = NumberOfNodes - nodes.GetNumberOfSets();
  return static_cast<std::uint8_t>(forest + 1 + TriangleUnit * (numberOfArcs - forest));
}

} // namespace

SimplePointTest::Tables::Tables()
{
  std::vector<std::vector<std::size_t>> arcs;
  for (unsigned int position = 0; position < 27; ++position)
  {
    const std::vector<std::size_t>     faces = FacesAt(position);
    const std::array<std::uint32_t, 4> byNumberOfFaces{
      0, 1U << NumberOfArcs, 1U << arcs.size(), TriangleUnit << NumberOfArcs
    };
    if (faces.size() == 2)
    {
      arcs.push_back(faces);
    }
    auto & plane = census[position / 9];
    for (std::size_t cells = 0; cells < plane.size(); ++cells)
    {
      plane[cells] += (cells >> (position % 3 + position / 3 % 3 * 4) & 1U) != 0 ? byNumberOfFaces[faces.size()] : 0;
    }
  }
  for (std::size_t subset = 0; subset < contractible.size(); ++subset)
  {
    contractible[subset] = ContractibleCensus(arcs, subset);
  }
}

SimplePointTest::SimplePointTest(Connectivity connectivity)
  : m_Inversion(connectivity == Connectivity::Full ? FullPattern : 0)
{
  static const Tables tables;
  m_Tables = &tables;
}

} // namespace topoflow::detail
