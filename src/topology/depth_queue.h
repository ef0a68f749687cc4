// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_depth_queue_h
#define topoflow_topology_depth_queue_h

#include "topology/depth_map.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace topoflow::detail
{

/** A bucket queue of sites: deepest first, and first in, first out among equals. */
class DepthQueue
{
public:
  explicit DepthQueue(const DepthMap & depths)
    : m_Depths(depths.data())
  {}

  [[nodiscard]] bool
  IsEmpty() const
  {
    return m_Size == 0;
  }

  void
  Push(Site site)
  {
    const auto depth = static_cast<std::size_t>(m_Depths[site]);
    if (depth >= m_Buckets.size())
    {
      m_Buckets.resize(depth + 1);
    }
    m_Buckets[depth].sites.push_back(site);
    m_Top = std::max(m_Top, depth);
    ++m_Size;
  }

  Site
  Pop()
  {
    while (m_Buckets[m_Top].sites.empty())
    {
      --m_Top;
    }
    Bucket &   bucket = m_Buckets[m_Top];
    const Site site = bucket.sites[bucket.head++];
    if (bucket.head == bucket.sites.size())
    {
      bucket.sites.clear();
      bucket.head = 0;
    }
    m_Top = --m_Size == 0 ? 0 : m_Top;
    return site;
  }

  /** A site that is likely to be popped so many turns from now. */
  [[nodiscard]] Site
  Peek(std::size_t turns, Site otherwise) const
  {
    const Bucket & bucket = m_Buckets[m_Top];
    return bucket.head + turns < bucket.sites.size() ? bucket.sites[bucket.head + turns] : otherwise;
  }

private:
  struct Bucket
  {
    std::vector<Site> sites;
    std::size_t       head = 0;
  };

  const Depth *       m_Depths;
  std::vector<Bucket> m_Buckets;
  std::size_t         m_Top = 0;
  std::size_t         m_Size = 0;
};

} // namespace topoflow::detail

#endif
