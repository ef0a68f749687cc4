// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_streaming_box_h
#define topoflow_streaming_box_h

#include "topoflow/grid.h"

#include <algorithm>
#include <array>
#include <vector>

namespace topoflow::detail::streaming
{
/** The voxels from `begin` up to, but without, `end`. In a buffer that covers a box, x runs fastest. */
struct Box
{
  Point begin{};
  Point end{};

  [[nodiscard]] std::size_t
  GetLength(std::size_t axis) const
  {
    return end[axis] > begin[axis] ? end[axis] - begin[axis] : 0;
  }

  [[nodiscard]] std::size_t
  GetNumberOfVoxels() const
  {
    return GetLength(0) * GetLength(1) * GetLength(2);
  }

  [[nodiscard]] bool
  IsEmpty() const
  {
    return GetNumberOfVoxels() == 0;
  }

  [[nodiscard]] bool
  Contains(const Point & point) const
  {
    return begin[0] <= point[0] && point[0] < end[0] && begin[1] <= point[1] && point[1] < end[1] &&
           begin[2] <= point[2] && point[2] < end[2];
  }

  [[nodiscard]] bool
  Contains(const Box & other) const
  {
    return Contains(other.begin) && Contains(Subtract(other.end, { 1, 1, 1 }));
  }

  /** A grid of this size, with the dimension and spacing of `whole`. */
  [[nodiscard]] Grid
  ToGrid(const Grid & whole = {}) const
  {
    return { whole.dimension, { GetLength(0), GetLength(1), GetLength(2) }, whole.spacing };
  }

  [[nodiscard]] std::size_t
  ToIndex(const Point & point) const
  {
    return ToGrid().ToIndex(Subtract(point, begin));
  }

  [[nodiscard]] Point
  ToPoint(std::size_t index) const
  {
    return Add(begin, ToGrid().ToPoint(index));
  }
};

TopoFlow_EXPORT Box
GetBox(const Grid & grid);

/** The box of `length` voxels along x. */
inline Box
GetRun(const Point & start, std::size_t length)
{
  return { start, Add(start, { static_cast<std::ptrdiff_t>(length), 1, 1 }) };
}

TopoFlow_EXPORT Box
Intersect(const Box & first, const Box & second);

/** The smallest box that holds both. */
TopoFlow_EXPORT Box
Enclose(const Box & first, const Box & second);

TopoFlow_EXPORT Box
Grow(const Box & box, const Point & margin, const Box & bounds);

inline Box
Grow(const Box & box, std::ptrdiff_t margin, const Box & bounds)
{
  return Grow(box, { margin, margin, margin }, bounds);
}

/** Cuts across the longest axis, where x counts as shorter by the factor `rowBias`. Long rows are quick to read. */
TopoFlow_EXPORT std::array<Box, 2>
                Halve(const Box & box, std::size_t rowBias);

/** Boxes of at most `largest` voxels, with rows as long as they can be. */
TopoFlow_EXPORT std::vector<Box>
                Split(const Box & box, std::size_t largest);

/** Calls `visit` with the first voxel of each row. */
template <typename TVisitor>
void
ForEachRow(const Box & box, TVisitor visit)
{
  for (std::ptrdiff_t z = box.begin[2]; z < box.end[2] && !box.IsEmpty(); ++z)
  {
    for (std::ptrdiff_t y = box.begin[1]; y < box.end[1]; ++y)
    {
      visit(Point{ box.begin[0], y, z });
    }
  }
}

/** Copies the voxels of `part` between buffers that cover two boxes. */
template <typename TFrom, typename TTo>
void
CopyBox(const Box & part, const Box & fromBox, const TFrom * from, const Box & toBox, TTo * to)
{
  ForEachRow(part, [&](const Point & start) {
    std::copy_n(from + fromBox.ToIndex(start), part.GetLength(0), to + toBox.ToIndex(start));
  });
}

/** Calls `visit(start, length, value)` for each stretch of equal values, other than zero, along x. */
template <typename TValue, typename TVisitor>
void
ForEachRun(const Box & box, const TValue * values, TVisitor visit)
{
  ForEachRow(box, [&](const Point & start) {
    const TValue * const row = values + box.ToIndex(start);
    const TValue * const end = row + box.GetLength(0);
    TValue               any = 0;
    std::for_each(row, end, [&any](TValue value) { any |= value; });
    for (const TValue * first = row; any != 0 && first != end;)
    {
      const TValue * const last = std::find_if(first, end, [first](TValue value) { return value != *first; });
      if (*first != 0)
      {
        visit(Add(start, { first - row, 0, 0 }), static_cast<std::size_t>(last - first), *first);
      }
      first = last;
    }
  });
}
} // namespace topoflow::detail::streaming

#endif
