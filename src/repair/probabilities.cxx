// SPDX-License-Identifier: Apache-2.0
#include "repair/probabilities.h"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace topoflow::detail
{
namespace
{

/** Interpolation can carry a probability this far beyond its range. */
constexpr float Overshoot = 0.25F;

float
ChooseScale(float lowest, float highest, std::vector<std::string> & warnings)
{
  constexpr float percent = 100.0F;
  constexpr float largestByte = 255.0F;
  constexpr float largestWord = 65535.0F;
  const float     scale = highest <= 1.0F + Overshoot                   ? 1.0F
                          : highest <= percent                          ? percent
                          : highest <= largestByte * (1.0F + Overshoot) ? largestByte
                                                                        : largestWord;

  std::ostringstream range;
  range << "The probabilities run from " << lowest << " to " << highest;
  if (lowest < -Overshoot * std::min(scale, largestByte) || (lowest < -Overshoot && scale == percent) ||
      highest > largestWord || (scale > 1.0F && highest <= scale / 2))
  {
    throw std::invalid_argument(
      range.str() + ", and should run from 0 to 1, 100, 255 or 65535. Logits need a sigmoid or a softmax first.");
  }
  if (scale == percent)
  {
    warnings.push_back(range.str() + ", and are read as percentages.");
  }
  return scale;
}

} // namespace

Probabilities::Probabilities(const Grid & grid, std::vector<const float *> planes, std::vector<std::string> & warnings)
  : m_Grid(grid)
  , m_Planes(std::move(planes))
{
  const std::size_t count = grid.GetNumberOfVoxels();
  float             lowest = 0.0F;
  float             highest = 0.0F;
  for (const float * const plane : m_Planes)
  {
    for (std::size_t voxel = 0; voxel < count; ++voxel)
    {
      lowest = plane[voxel] < lowest ? plane[voxel] : lowest;
      highest = plane[voxel] > highest ? plane[voxel] : highest;
    }
  }
  m_Scale = ChooseScale(lowest, highest, warnings);

  if (const auto missing =
        std::count_if(m_Planes[0], m_Planes[0] + count, [](float value) { return std::isnan(value); }))
  {
    warnings.push_back(std::to_string(missing) + " voxels are NaN, and count as background.");
  }
  if (m_Planes.size() > 1 && StartsWithBackground())
  {
    m_FirstLabel = 0;
  }
  else if (m_Planes.size() > 1)
  {
    warnings.push_back(
      "The channels do not add up to 1, so none is taken for the background: they are the labels 1 to " +
      std::to_string(m_Planes.size()) + ".");
  }
}

float
Probabilities::Sum(std::size_t voxel) const
{
  float sum = 0.0F;
  for (const float * const plane : m_Planes)
  {
    sum += plane[voxel];
  }
  return sum;
}

bool
Probabilities::StartsWithBackground() const
{
  const Point last = m_Grid.ToPoint(m_Grid.GetNumberOfVoxels() - 1);
  for (int corner = 0; corner < 8; ++corner)
  {
    if (m_Planes[0][m_Grid.ToIndex({ corner % 2 * last[0], corner / 2 % 2 * last[1], corner / 4 * last[2] })] >
        m_Scale / 2)
    {
      return true;
    }
  }
  for (std::size_t voxel = 0; voxel < m_Grid.GetNumberOfVoxels(); ++voxel)
  {
    if (Sum(voxel) < m_Scale / 2)
    {
      return false;
    }
  }
  return true;
}

float
Probabilities::Get(std::size_t voxel, Label label) const
{
  const float value = label < m_FirstLabel ? m_Scale - Sum(voxel) : m_Planes[label - m_FirstLabel][voxel];
  return !std::isnan(value) ? value : label == 0 ? m_Scale : 0.0F;
}

Label
Probabilities::GetLabel(std::size_t voxel) const
{
  Label best = 0;
  float highest = Get(voxel, 0);
  for (std::size_t plane = 1 - m_FirstLabel; plane < m_Planes.size(); ++plane)
  {
    if (m_Planes[plane][voxel] > highest)
    {
      highest = m_Planes[plane][voxel];
      best = static_cast<Label>(plane + m_FirstLabel);
    }
  }
  return best;
}

void
Probabilities::WriteLabels(Label * labels, const Context & context) const
{
  context.ParallelRanges(m_Grid.GetNumberOfVoxels(), 1 << 18, [&](std::size_t begin, std::size_t end) {
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      labels[voxel] = GetLabel(voxel);
    }
  });
}

} // namespace topoflow::detail
