// SPDX-License-Identifier: Apache-2.0
#include "io/free_memory.h"

#include "io/errors.h"
#include "os/os.h"

#include <cmath>
#include <iomanip>

namespace topoflow::detail::io
{
namespace
{

std::string
DescribeBytes(double bytes)
{
  constexpr double megabyte = 1e6;
  constexpr double gigabyte = 1e9;
  return bytes < gigabyte ? Text(std::fixed, std::setprecision(0), bytes / megabyte, " MB")
                          : Text(std::fixed, std::setprecision(1), bytes / gigabyte, " GB");
}

} // namespace

void
RequireMemory(double bytes, const std::string & task)
{
  if (const double available = os::GetFreeMemory(); bytes > available)
  {
    throw BadInput(
      Text(task, " needs about ", DescribeBytes(bytes), " of memory, and only ", DescribeBytes(available), " is free"));
  }
}

std::string
DescribeMemoryShortage()
{
  const double available = os::GetFreeMemory();
  return "the problem needs more memory than " +
         (std::isfinite(available) ? "the " + DescribeBytes(available) + " that is free" : "is free");
}

} // namespace topoflow::detail::io
