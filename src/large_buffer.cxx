// SPDX-License-Identifier: Apache-2.0
#include "large_buffer.h"

#ifdef __linux__
#  include <sys/mman.h>
#endif

namespace topoflow::detail
{
void
AdviseHugePages([[maybe_unused]] void * memory, [[maybe_unused]] std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
  constexpr std::size_t HugePage = std::size_t{ 2 } << 20;
  if (std::align(HugePage, HugePage, memory, bytes) != nullptr)
  {
    madvise(memory, bytes - bytes % HugePage, MADV_HUGEPAGE); // Only advice: a refusal changes nothing.
  }
#endif
}
} // namespace topoflow::detail
