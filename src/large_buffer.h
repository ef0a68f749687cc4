// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_large_buffer_h
#define topoflow_large_buffer_h

#include "os/os.h"

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace topoflow::detail
{
/** Allocates whole huge pages, which pays for a buffer of only a few that is made and dropped again and again. */
template <typename T>
struct WholePageAllocator : std::allocator<T>
{
  template <typename U>
  struct rebind
  {
    using other = WholePageAllocator<U>;
  };

  T *
  allocate(std::size_t count)
  {
    if (count * sizeof(T) < HugePage)
    {
      return std::allocator<T>::allocate(count);
    }
    const std::size_t bytes = (count * sizeof(T) + HugePage - 1) / HugePage * HugePage;
    void * const memory = ::operator new (bytes, std::align_val_t{ HugePage });
    os::AdviseHugePages(memory, bytes);
    return static_cast<T *>(memory);
  }

  void
  deallocate(T * memory, std::size_t count)
  {
    count * sizeof(T) < HugePage ? std::allocator<T>::deallocate(memory, count)
                                 : ::operator delete (memory, std::align_val_t{ HugePage });
  }

  static constexpr std::size_t HugePage = std::size_t{ 2 } << 20;
};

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
    os::AdviseHugePages(memory, count * sizeof(T));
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
