// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_repair_search_queue_h
#define topoflow_repair_search_queue_h

#include <array>
#include <cstddef>
#include <functional>
#include <queue>
#include <utility>

namespace topoflow::detail
{

/** A priority queue for Dijkstra's search. Steps of one cost arrive in order, and a label map has only two costs, so
 * most entries wait in plain lines and never enter the heap. */
class SearchQueue
{
public:
  /** A cost and a node. */
  using Entry = std::pair<double, std::size_t>;

  [[nodiscard]] bool
  IsEmpty() const
  {
    return m_Lines[0].empty() && m_Lines[1].empty() && m_Heap.empty();
  }

  void
  Push(const Entry & entry)
  {
    for (auto & line : m_Lines)
    {
      if (line.empty() || line.back() < entry)
      {
        line.push(entry);
        return;
      }
    }
    m_Heap.push(entry);
  }

  /** The least. */
  Entry
  Pop()
  {
    const bool  isSecond = m_Lines[0].empty() || (!m_Lines[1].empty() && m_Lines[1].front() < m_Lines[0].front());
    auto &      line = m_Lines[isSecond ? 1 : 0];
    const bool  isInHeap = line.empty() || (!m_Heap.empty() && m_Heap.top() < line.front());
    const Entry entry = isInHeap ? m_Heap.top() : line.front();
    isInHeap ? m_Heap.pop() : line.pop();
    return entry;
  }

private:
  std::array<std::queue<Entry>, 2>                               m_Lines;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> m_Heap;
};

} // namespace topoflow::detail

#endif
