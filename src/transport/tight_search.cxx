// SPDX-License-Identifier: Apache-2.0
#include "tight_search.h"

#include "vector_clones.h"

#include <algorithm>

namespace topoflow::detail::transport
{
namespace
{
constexpr unsigned int HasExcess = 1U << 6;
constexpr Site         BlockSize = 1 << 12;

/** Per arc, bit 0 if its tail can send to its head for nothing, and bit 1 if its head can send to its tail. */
TOPOFLOW_VECTOR_CLONES void
MarkArcs(std::uint8_t * __restrict ways,
         const Mass *     flow,
         const UnitCost * tail,
         const UnitCost * head,
         Site             count,
         UnitCost         cost)
{
  for (Site i = 0; i < count; ++i)
  {
    const UnitCost fall = tail[i] - head[i];
    ways[i] = static_cast<std::uint8_t>(((fall == cost) | (flow[i] < 0)) | ((fall == -cost) | (flow[i] > 0)) << 1);
  }
}

TOPOFLOW_VECTOR_CLONES void
MarkExcesses(std::uint8_t * __restrict marks, const Mass * excess, Site count, bool isForward)
{
  for (Site i = 0; i < count; ++i)
  {
    marks[i] = (isForward ? excess[i] > 0 : excess[i] < 0) ? HasExcess : 0;
  }
}

/** Per voxel, HasExcess, and the bits of NeighborNetwork::Sides() for the neighbours that can send to it. */
std::vector<std::uint8_t>
MarkSenders(const NeighborNetwork & network, const Pseudoflow & state, int sign)
{
  const auto                voxels = static_cast<Site>(state.excess.size());
  std::vector<std::uint8_t> marks(voxels);
  MarkExcesses(marks.data(), state.excess.data(), voxels, sign > 0);
  const int                           toHead = sign > 0 ? 0 : 1;
  std::array<std::uint8_t, BlockSize> ways{};
  for (int axis = 0; axis < network.NumberOfAxes(); ++axis)
  {
    const Site stride = network.Stride(axis);
    for (Site first = 0; first < voxels - stride; first += BlockSize)
    {
      const Site             count = std::min(BlockSize, voxels - stride - first);
      const UnitCost * const tails = &state.potential[first];
      MarkArcs(
        ways.data(), &state.flow[network.ArcAfter(first, axis)], tails, tails + stride, count, network.Weight(axis));
      for (const int side : { 0, 1 })
      {
        const Site                 start = side == 0 ? first + stride : first;
        const std::uint8_t * const sides = network.Sides() + start;
        std::uint8_t * const       to = &marks[start];
        const auto                 way = static_cast<std::uint8_t>(1 << (toHead ^ side));
        const auto                 bit = static_cast<std::uint8_t>(1 << (2 * axis + side));
        for (Site i = 0; i < count; ++i)
        {
          to[i] |= sides[i] & ((ways[i] & way) != 0 ? bit : 0);
        }
      }
    }
  }
  return marks;
}

template <int Axes>
void
Spread(const NeighborNetwork & network, const std::uint8_t * marks, Frontier & frontier, Site limit)
{
  const std::array<Site, 3> strides{ network.Stride(0), network.Stride(1), network.Stride(2) };
  Site * const              labels = frontier.labels.data();
  Site * const              order = frontier.order.data();
  Site                      reached = frontier.reached;
  Site                      scanned = frontier.scanned;
  Site                      excesses = frontier.excesses;
  for (; scanned < std::min(reached, limit) && excesses > 0; ++scanned)
  {
    const Site         node = order[scanned];
    const Site         label = labels[node] + 1;
    const unsigned int mark = marks[node];
    excesses -= mark / HasExcess;
    for (int link = 0; link < 2 * Axes; ++link)
    {
      // A link that is closed leads back to the node, which has been reached.
      const Site neighbor = node + ((link % 2 == 0 ? -strides[link / 2] : strides[link / 2]) & -(mark >> link & 1));
      const Site old = labels[neighbor];
      labels[neighbor] = std::min(old, label);
      order[reached] = neighbor;
      reached += old == Unreached;
    }
  }
  frontier.reached = reached;
  frontier.scanned = scanned;
  frontier.excesses = excesses;
}
} // namespace

void
SearchTightArcs(const NeighborNetwork & network,
                const Pseudoflow &      state,
                int                     sign,
                Frontier &              frontier,
                const Context &         context)
{
  const std::vector<std::uint8_t> marks = MarkSenders(network, state, sign);
  while (frontier.scanned < frontier.reached && frontier.excesses > 0)
  {
    (network.NumberOfAxes() == 2 ? Spread<2>
                                 : Spread<3>)(network, marks.data(), frontier, frontier.scanned + (1 << 18));
    context.Poll();
  }
}
} // namespace topoflow::detail::transport
