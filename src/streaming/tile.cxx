// SPDX-License-Identifier: Apache-2.0
#include "streaming/tile.h"

#include <cmath>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

namespace topoflow::detail::streaming
{
namespace
{
constexpr double      Megabyte = 1 << 20;
constexpr double      Unlimited = 0x1p62;
constexpr std::size_t LargestUsefulTile = std::size_t{ 1 } << 26;
} // namespace

MemoryBudget::MemoryBudget(double megabytes, std::size_t bytesPerVoxel, double spareShare)
  : m_Megabytes(megabytes)
  , m_BytesPerVoxel(static_cast<double>(bytesPerVoxel) / (1.0 - spareShare))
  , m_SpareShare(spareShare)
  , m_LargestVoxels(static_cast<std::size_t>(
      megabytes > 0.0 ? std::min(megabytes * Megabyte / m_BytesPerVoxel, Unlimited) : Unlimited))
  , m_PreferredVoxels(std::min(m_LargestVoxels, LargestUsefulTile))
{}

void
MemoryBudget::Prefer(std::size_t numberOfVoxels)
{
  m_PreferredVoxels = std::min(m_PreferredVoxels, numberOfVoxels);
}

std::size_t
MemoryBudget::GetSpareBytes() const
{
  const std::size_t voxels = m_Megabytes > 0.0 ? m_LargestVoxels : m_PreferredVoxels;
  return static_cast<std::size_t>(std::min(m_SpareShare * m_BytesPerVoxel * static_cast<double>(voxels), Unlimited));
}

void
MemoryBudget::Require(const Box & box, const std::string & cause, const std::string & advice) const
{
  if (Holds(box))
  {
    return;
  }
  const double       needed = m_BytesPerVoxel * static_cast<double>(box.GetNumberOfVoxels()) / Megabyte;
  std::ostringstream message;
  message << cause << " That takes " << box.GetLength(0) << " x " << box.GetLength(1);
  if (box.GetLength(2) > 1)
  {
    message << " x " << box.GetLength(2);
  }
  message << " voxels at once, or " << std::ceil(10.0 * needed) / 10.0 << " MB, and the memory limit leaves "
          << m_Megabytes << " MB. " << advice;
  throw std::invalid_argument(message.str());
}

std::ptrdiff_t
GetReach(const std::vector<GridEdge> & edges)
{
  std::ptrdiff_t reach = 1;
  for (const GridEdge & edge : edges)
  {
    reach = std::max({ reach, std::abs(edge.step[0]), std::abs(edge.step[1]), std::abs(edge.step[2]) });
  }
  return reach;
}
} // namespace topoflow::detail::streaming
