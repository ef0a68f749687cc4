// SPDX-License-Identifier: Apache-2.0
#include "network_simplex.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace topoflow::detail::transport
{
namespace
{
constexpr std::size_t KeptArcsPerNode = 12;
}

NetworkSimplex::NetworkSimplex(const std::vector<Mass> & supplies, const std::vector<Mass> & demands, UnitCost penalty)
  : m_Sources(static_cast<Site>(supplies.size()))
  , m_Root(m_Sources + static_cast<Site>(demands.size()))
  , m_Tree(m_Root + 1, { m_Root, m_Root + 1, 0 })
  , m_Ring(m_Tree.size())
  , m_Next(m_Tree.size())
  , m_Potential(m_Tree.size())
{
  for (Site node = 0; node < m_Root; ++node)
  {
    m_Tree[node] = { m_Root, 1, node < m_Sources ? supplies[node] : demands[node - m_Sources] };
    m_Potential[node] = node < m_Sources ? 0 : -penalty;
    m_Ring[node].last = node;
    Join(node, node + 1);
    if (node < m_Sources)
    {
      m_Arcs.push_back({ node, m_Root, 0 });
    }
  }
  m_Tree[m_Root].parent = -1;
  m_Ring[m_Root].last = std::max(m_Root - 1, 0);
  Join(m_Root, 0);
}

void
NetworkSimplex::Optimize(const std::vector<ListedNetwork::Arc> & arcs, const Context & context)
{
  // The best arc of one block enters at a time. The list is shuffled, so that each block is a sample of all.
  m_Arcs.insert(m_Arcs.end(), arcs.begin(), arcs.end());
  const std::size_t block = 1 + static_cast<std::size_t>(std::sqrt(m_Arcs.size()));
  std::uint64_t     random = 1;
  for (std::size_t i = 1; i < m_Arcs.size(); ++i)
  {
    random = random * 6364136223846793005U + 1;
    std::swap(m_Arcs[i], m_Arcs[(random >> 32) * (i + 1) >> 32]);
  }

  std::size_t begin = 0;
  for (std::size_t clean = 0, blocks = 0; clean < m_Arcs.size(); ++blocks)
  {
    const std::size_t end = std::min(begin + block, m_Arcs.size());
    std::size_t       best = begin;
    UnitCost          least = 0;
    for (std::size_t i = begin; i < end; ++i)
    {
      const UnitCost slack = Slack(m_Arcs[i]);
      best = slack < least ? i : best;
      least = std::min(least, slack);
    }
    clean = least < 0 ? 0 : clean + end - begin;
    begin = end == m_Arcs.size() ? 0 : end;
    if (least < 0)
    {
      Pivot(m_Arcs[best]);
    }
    if (blocks % 256 == 0)
    {
      context.Poll();
    }
  }
  ForgetSlackArcs();
}

void
NetworkSimplex::ForgetSlackArcs()
{
  const auto keep = KeptArcsPerNode * m_Root;
  if (m_Arcs.size() > keep)
  {
    const auto            rank = [this](const ListedNetwork::Arc & arc) { return arc.to == m_Root ? -1 : Slack(arc); };
    std::vector<UnitCost> ranks(m_Arcs.size());
    std::transform(m_Arcs.begin(), m_Arcs.end(), ranks.begin(), rank);
    std::nth_element(ranks.begin(), ranks.begin() + keep, ranks.end());
    m_Arcs.erase(
      std::remove_if(m_Arcs.begin(), m_Arcs.end(), [&](const auto & arc) { return rank(arc) > ranks[keep]; }),
      m_Arcs.end());
  }
}

void
NetworkSimplex::Pivot(const ListedNetwork::Arc & arc)
{
  // Flow goes down from the apex to the tail, and up from the head. Of the arcs that run dry, the last leaves the tree.
  constexpr Mass Unbounded = std::numeric_limits<Mass>::max();
  Mass           down = Unbounded;
  Mass           up = Unbounded;
  Site           downBlock = 0;
  Site           upBlock = 0;
  Site           apex = arc.from;
  for (Site other = arc.to; apex != other;)
  {
    if (m_Tree[apex].size < m_Tree[other].size)
    {
      const bool blocks = (apex < m_Sources) & (m_Tree[apex].flow < down);
      down = blocks ? m_Tree[apex].flow : down;
      downBlock = blocks ? apex : downBlock;
      apex = m_Tree[apex].parent;
    }
    else
    {
      const bool blocks = (other >= m_Sources) & (m_Tree[other].flow <= up);
      up = blocks ? m_Tree[other].flow : up;
      upBlock = blocks ? other : upBlock;
      other = m_Tree[other].parent;
    }
  }
  const Mass flow = std::min(down, up);
  for (Site node = arc.from; node != apex && flow > 0; node = m_Tree[node].parent)
  {
    m_Tree[node].flow += node < m_Sources ? -flow : flow;
  }
  for (Site node = arc.to; node != apex && flow > 0; node = m_Tree[node].parent)
  {
    m_Tree[node].flow += node < m_Sources ? flow : -flow;
  }

  const bool movesHead = up <= down;
  const Site moved = movesHead ? arc.to : arc.from;
  UnitCost   change = movesHead ? -Slack(arc) : Slack(arc);
  Rehang(movesHead ? upBlock : downBlock, moved, movesHead ? arc.from : arc.to, apex, flow);

  // Only differences of potential count, so the smaller side changes, as long as the root stays far from overflow.
  Site node = moved;
  Site count = m_Tree[moved].size;
  if (2 * count > m_Root && std::abs(m_Potential[m_Root]) < MaximumUnitCost)
  {
    node = m_Next[m_Ring[moved].last];
    count = m_Root + 1 - count;
    change = -change;
  }
  // From both ends at once, since each step waits for the load before it.
  Site back = node == moved ? m_Ring[moved].last : m_Ring[moved].previous;
  for (; count > 1; count -= 2)
  {
    m_Potential[node] += change;
    m_Potential[back] += change;
    node = m_Next[node];
    back = m_Ring[back].previous;
  }
  m_Potential[node] += count * change;
}

/** Cuts off the subtree of `top`, makes `bottom` its root, and hangs it from `parent` by an arc with this flow. */
void
NetworkSimplex::Rehang(Site top, Site bottom, Site parent, Site apex, Mass flow)
{
  const Site size = m_Tree[top].size;
  const Site oldLast = m_Ring[top].last;
  const Site before = m_Ring[top].previous;
  for (Site node = m_Tree[top].parent; node != apex; node = m_Tree[node].parent)
  {
    m_Tree[node].size -= size;
  }
  for (Site node = parent; node != apex; node = m_Tree[node].parent)
  {
    m_Tree[node].size += size;
  }
  for (Site node = m_Tree[top].parent; node >= 0 && m_Ring[node].last == oldLast; node = m_Tree[node].parent)
  {
    m_Ring[node].last = before;
  }
  const Site afterTop = m_Next[oldLast];

  // The new order: the subtree of `bottom`, then for each node up the stem what lay before and after its child's.
  Site end = m_Ring[bottom].last;
  Site childLast = end;
  Site beforeChild = m_Ring[bottom].previous;
  Site afterChild = m_Next[end];
  for (Site child = bottom; child != top; child = m_Tree[child].parent)
  {
    const Site node = m_Tree[child].parent;
    const Site last = m_Ring[node].last;
    const Site beforeNode = m_Ring[node].previous;
    const Site afterNode = last == childLast ? afterChild : m_Next[last];
    Join(end, node);
    end = beforeChild;
    if (last != childLast)
    {
      Join(end, afterChild);
      end = last;
    }
    childLast = last;
    beforeChild = beforeNode;
    afterChild = afterNode;
  }
  Join(before, afterTop);
  Join(end, m_Next[parent]);
  Join(parent, bottom);
  for (Site node = parent; node >= 0 && m_Ring[node].last == parent; node = m_Tree[node].parent)
  {
    m_Ring[node].last = end;
  }

  Branch branch{ parent, size, flow };
  for (Site node = bottom; branch.parent != top;)
  {
    const Branch old = m_Tree[node];
    m_Tree[node] = branch;
    m_Ring[node].last = end;
    branch = { node, size - old.size, old.flow };
    node = old.parent;
  }
}

std::vector<Shipment>
NetworkSimplex::Shipments() const
{
  std::vector<Shipment> shipments;
  for (Site node = 0; node < m_Root; ++node)
  {
    if (const Branch & branch = m_Tree[node]; branch.flow > 0 && branch.parent != m_Root)
    {
      shipments.push_back({ std::min(node, branch.parent), std::max(node, branch.parent), branch.flow });
    }
  }
  return shipments;
}
} // namespace topoflow::detail::transport
