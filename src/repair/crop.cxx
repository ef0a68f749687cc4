// SPDX-License-Identifier: Apache-2.0
#include "repair/crop.h"

#include <algorithm>

namespace topoflow::detail
{

Crop
FindCrop(const std::vector<Run> & runs, const Orientation & orientation)
{
  // Fills lie within the convex hull, unless they must go round another label.
  constexpr std::ptrdiff_t margin = 3;

  Crop        crop{ {}, orientation.GetStandardGrid() };
  const Point last = crop.grid.ToPoint(crop.grid.GetNumberOfVoxels() - 1);
  Point       highest{};
  crop.origin = last;
  for (const Run & run : runs)
  {
    for (const std::uint32_t x : { run.begin, run.end - 1 })
    {
      const Point point = orientation.ToStandardPoint({ x, run.y, run.z });
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        crop.origin[axis] = std::clamp<std::ptrdiff_t>(point[axis] - margin, 0, crop.origin[axis]);
        highest[axis] = std::clamp(point[axis] + margin, highest[axis], last[axis]);
      }
    }
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    crop.grid.size[axis] = static_cast<std::size_t>(highest[axis] - crop.origin[axis] + 1);
  }
  return crop;
}

bool
AreApart(const Crop & a, const Crop & b)
{
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    if (a.origin[axis] + static_cast<std::ptrdiff_t>(a.grid.size[axis]) < b.origin[axis] ||
        b.origin[axis] + static_cast<std::ptrdiff_t>(b.grid.size[axis]) < a.origin[axis])
    {
      return true;
    }
  }
  return false;
}

} // namespace topoflow::detail
