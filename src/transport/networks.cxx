// SPDX-License-Identifier: Apache-2.0
#include "networks.h"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace topoflow::detail::transport
{
NeighborNetwork::NeighborNetwork(const TransportProblem & problem)
  : m_Axes(problem.NumberOfAxes())
  , m_Strides(problem.Strides())
  , m_Weights(problem.weights)
  , m_Sides(problem.NumberOfVoxels())
{
  ForEachSite(problem.size, [&](Site voxel, const Coordinates & at) {
    for (int axis = 0; axis < 3; ++axis)
    {
      const unsigned int sides = (at[axis] > 0 ? 1U : 0U) | (at[axis] + 1 < problem.size[axis] ? 2U : 0U);
      m_Sides[voxel] |= sides << (2 * axis);
    }
  });
}

void
ListedNetwork::AddArcs(const std::vector<Arc> & arcs)
{
  Site number = NumberOfArcs();
  if (arcs.size() > static_cast<std::size_t>(std::numeric_limits<Site>::max() - number))
  {
    throw std::invalid_argument("the images are too large: their network needs more than 2^31 arcs");
  }
  std::vector<std::uint32_t> vacant(m_First.size());
  for (const Arc & arc : arcs)
  {
    ++vacant[arc.from];
    ++vacant[arc.to];
  }

  // Spread the links out, last node first, which leaves room for each node's new ones behind its old ones.
  if (const std::size_t links = m_Links.size() + 2 * arcs.size(); links > m_Links.capacity())
  {
    m_Links.reserve(links + links / 4);
  }
  m_Links.resize(m_Links.size() + 2 * arcs.size());
  auto end = static_cast<std::uint32_t>(m_Links.size());
  for (std::size_t node = m_First.size() - 1; node-- > 0;)
  {
    const auto oldBegin = m_Links.begin() + m_First[node];
    const auto oldEnd = m_Links.begin() + m_First[node + 1];
    m_First[node + 1] = end;
    vacant[node] = end - vacant[node];
    end = vacant[node] - static_cast<std::uint32_t>(oldEnd - oldBegin);
    if (m_Links.begin() + vacant[node] != oldEnd)
    {
      std::copy_backward(oldBegin, oldEnd, m_Links.begin() + vacant[node]);
    }
  }

  for (const Arc & arc : arcs)
  {
    m_Links[vacant[arc.from]++] = { arc.to, 2 * static_cast<std::uint32_t>(number) + 1, arc.cost };
    m_Links[vacant[arc.to]++] = { arc.from, 2 * static_cast<std::uint32_t>(number), arc.cost };
    ++number;
  }
}
} // namespace topoflow::detail::transport
