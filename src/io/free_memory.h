// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_free_memory_h
#define topoflow_io_free_memory_h

#include <string>

namespace topoflow::detail::io
{

/** Throws BadInput, saying what `task` needs and what there is, unless `bytes` more fit in memory. It counts the
 * machine's free memory, the container's limit and the process's own. */
void
RequireMemory(double bytes, const std::string & task);

/** For when an allocation has failed all the same, and what it was for has been freed. */
std::string
DescribeMemoryShortage();

} // namespace topoflow::detail::io

#endif
