// SPDX-License-Identifier: Apache-2.0
//
// Problem: count the components, handles and cavities of a set of voxels, with background all round it.
//
// Method: the set is held as runs along x. Union-find over the runs gives the components, and over the gaps between
// them the cavities. Counting the runs that meet in adjacent rows gives the Euler characteristic; the handles follow. A
// 2D set is a volume of one slice, whose handles are its holes.
//
// Complexity: nearly linear in the number of runs plus the number of rows of the bounding box.
#ifndef topoflow_topology_betti_numbers_h
#define topoflow_topology_betti_numbers_h

#include "topoflow/grid.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <vector>

namespace topoflow::detail
{

/** Components, handles (holes in 2D) and cavities. */
using BettiNumbers = std::array<std::size_t, 3>;

/** The voxels from `begin` up to, but without, `end` in one row. */
struct Run
{
  std::uint32_t begin;
  std::uint32_t end;
  std::uint32_t y;
  std::uint32_t z;
};

/** `runs` are in row-major order. They may abut, but not overlap. */
TopoFlow_EXPORT BettiNumbers
ComputeBettiNumbers(const std::vector<Run> & runs, Connectivity connectivity);

/** The runs of a label image: all of them, and label by label. */
template <typename TLabel>
struct LabelRuns
{
  /** Zero and NaN are background. So are the rows that `rows`, unless it is empty, does not mark. */
  LabelRuns(const TLabel * labels, const std::array<std::size_t, 3> & size, const std::vector<bool> & rows = {})
  {
    for (std::uint32_t z = 0; z < size[2]; ++z)
    {
      for (std::uint32_t y = 0; y < size[1]; ++y, labels += size[0])
      {
        if (!rows.empty() && !rows[y + size[1] * z])
        {
          continue;
        }
        for (std::uint32_t begin = 0, end = 0; begin < size[0]; begin = end)
        {
          // Most runs of a sparse image are long, and most of its rows are one run.
          constexpr std::uint32_t stride = 16;
          const TLabel            label = labels[end++];
          end = begin == 0 && std::memcmp(labels, labels + 1, (size[0] - 1) * sizeof(TLabel)) == 0 ? size[0] : end;
          // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): equal values that differ in bits are found below.
          while (end + stride <= size[0] && std::memcmp(labels + end - 1, labels + end, stride * sizeof(TLabel)) == 0)
          {
            end += stride;
          }
          while (end < size[0] && labels[end] == label)
          {
            ++end;
          }
          if (label > TLabel{} || label < TLabel{})
          {
            foreground.push_back({ begin, end, y, z });
            byLabel[label].push_back(foreground.back());
          }
        }
      }
    }
  }

  std::vector<Run>                   foreground;
  std::map<TLabel, std::vector<Run>> byLabel;
};

} // namespace topoflow::detail

#endif
