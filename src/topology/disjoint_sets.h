// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_disjoint_sets_h
#define topoflow_topology_disjoint_sets_h

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

namespace topoflow::detail
{

/** Union-find with path halving. The root of a set is its smallest element. */
class DisjointSets
{
public:
  explicit DisjointSets(std::size_t size)
    : m_Parents(size)
    , m_NumberOfSets(size)
  {
    std::iota(m_Parents.begin(), m_Parents.end(), std::size_t{ 0 });
  }

  std::size_t
  Find(std::size_t element)
  {
    while (m_Parents[element] != element)
    {
      m_Parents[element] = m_Parents[m_Parents[element]];
      element = m_Parents[element];
    }
    return element;
  }

  void
  Unite(std::size_t first, std::size_t second)
  {
    first = Find(first);
    second = Find(second);
    if (first != second)
    {
      m_Parents[std::max(first, second)] = std::min(first, second);
      --m_NumberOfSets;
    }
  }

  [[nodiscard]] std::size_t
  GetNumberOfSets() const
  {
    return m_NumberOfSets;
  }

private:
  std::vector<std::size_t> m_Parents;
  std::size_t              m_NumberOfSets;
};

} // namespace topoflow::detail

#endif
