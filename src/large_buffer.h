// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_large_buffer_h
#define topoflow_large_buffer_h

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace topoflow::detail
{
/** Asks the system to back fresh memory with huge pages, where it has them. Faulting a volume in by small pages takes
 * longer than an easy cut does. */
void
AdviseHugePages(void * memory, std::size_t bytes);

/** Allocates huge pages and leaves new elements uninitialised, so that the threads that fill them touch them first. */
template <typename T>
struct LargeAllocator
{
  using value_type = T;

  LargeAllocator() = default;
  template <typename U>
  LargeAllocator(const LargeAllocator<U> & /*other*/)
  {}

  T *
  allocate(std::size_t count)
  {
    T * memory = std::allocator<T>().allocate(count);
    AdviseHugePages(memory, count * sizeof(T));
    return memory;
  }

  void
  deallocate(T * memory, std::size_t count)
  {
    std::allocator<T>().deallocate(memory, count);
  }

  template <typename U>
  void
  construct(U * element)
  {
    ::new (static_cast<void *>(element)) U;
  }

  bool
  operator==(const LargeAllocator & /*other*/) const
  {
    return true;
  }

  bool
  operator!=(const LargeAllocator & /*other*/) const
  {
    return false;
  }
};

/** A vector for one value per voxel or arc. Unlike std::vector's, its `resize(n)` does not write zeros. */
template <typename T>
using LargeBuffer = std::vector<T, LargeAllocator<T>>;
} // namespace topoflow::detail

#endif
