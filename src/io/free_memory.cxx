// SPDX-License-Identifier: Apache-2.0
#include "io/free_memory.h"

#include "io/errors.h"

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <limits>

namespace topoflow::detail::io
{
namespace
{

constexpr double Unlimited = std::numeric_limits<double>::infinity();
constexpr double Kibibyte = 1024;

/** The number after `key` in one of Linux's status files. Other systems lack them, and so have no known limit. */
double
ReadNumber(const std::string & path, const std::string & key, double otherwise)
{
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);)
  {
    double number = 0;
    if (line.rfind(key, 0) == 0 && std::istringstream(line.substr(key.size())) >> number)
    {
      return number;
    }
  }
  return otherwise;
}

double
GetFreeMemory()
{
  const auto   used = [](const char * key) { return Kibibyte * ReadNumber("/proc/self/status", key, 0); };
  const auto   limit = [](const char * key) { return ReadNumber("/proc/self/limits", key, Unlimited); };
  const double machine =
    Kibibyte * (ReadNumber("/proc/meminfo", "MemAvailable:", Unlimited) + ReadNumber("/proc/meminfo", "SwapFree:", 0));
  const double container = std::min(ReadNumber("/sys/fs/cgroup/memory.max", "", Unlimited),
                                    ReadNumber("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", Unlimited));
  return std::max(0.0,
                  std::min({ machine,
                             container - used("VmRSS:"),
                             limit("Max address space") - used("VmSize:"),
                             limit("Max data size") - used("VmData:") }));
}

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
  if (const double available = GetFreeMemory(); bytes > available)
  {
    throw BadInput(
      Text(task, " needs about ", DescribeBytes(bytes), " of memory, and only ", DescribeBytes(available), " is free"));
  }
}

std::string
DescribeMemoryShortage()
{
  const double available = GetFreeMemory();
  return "the problem needs more memory than " +
         (available < Unlimited ? "the " + DescribeBytes(available) + " that is free" : "is free");
}

} // namespace topoflow::detail::io
