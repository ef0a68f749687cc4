// SPDX-License-Identifier: Apache-2.0
#include "itkVoxelGeometry.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace itk::detail
{
namespace
{

template <typename TArray>
std::string
Join(const TArray & values, unsigned int count)
{
  std::ostringstream text;
  text.precision(9);
  for (unsigned int i = 0; i < count; ++i)
  {
    text << (i == 0 ? "[" : ", ") << values[i];
  }
  return text.str() + "]";
}

} // namespace

bool
VoxelGeometry::Coincides(const VoxelGeometry & other, double tolerance, double directionTolerance) const
{
  if (m_Grid.size != other.m_Grid.size)
  {
    return false;
  }
  double turn = 0.0;
  for (std::size_t i = 0; i < 9; ++i)
  {
    turn = std::max(turn, std::abs(m_Directions[i / 3][i % 3] - other.m_Directions[i / 3][i % 3]));
  }
  VoxelGeometry turned = other;
  turned.m_Directions = m_Directions;
  if (turn > 0.0 && turn <= directionTolerance && Coincides(turned, tolerance))
  {
    return true;
  }
  // Headers round to single precision or to five decimals, which is a visible share of a microscope's voxel in mm.
  const double voxel = *std::min_element(m_Grid.spacing.begin(), m_Grid.spacing.begin() + m_Grid.dimension);
  const double allowed = std::max({ tolerance * voxel, 1e-3 * voxel, std::min(2e-5, 0.1 * voxel) });
  for (unsigned int corner = 0; corner < 1U << m_Grid.dimension; ++corner)
  {
    const std::array<double, 3> mine = LocateCorner(corner);
    const std::array<double, 3> theirs = other.LocateCorner(corner);
    for (std::size_t component = 0; component < 3; ++component)
    {
      if (!(std::abs(mine[component] - theirs[component]) <= allowed))
      {
        return false;
      }
    }
  }
  return true;
}

std::string
VoxelGeometry::Describe() const
{
  const unsigned int         dimension = m_Grid.dimension;
  std::array<std::string, 3> axes;
  for (unsigned int axis = 0; axis < dimension; ++axis)
  {
    axes[axis] = Join(m_Directions[axis], dimension);
  }
  return "size " + Join(m_Grid.size, dimension) + ", spacing " + Join(m_Grid.spacing, dimension) + ", origin " +
         Join(LocateCorner(0), dimension) + ", axis directions " + Join(axes, dimension);
}

topoflow::detail::AxisDirections
VoxelGeometry::GetSolverDirections() const
{
  topoflow::detail::AxisDirections directions = m_Directions;
  for (unsigned int axis = FindFlatAxis(); axis < 2; ++axis)
  {
    std::swap(directions[axis], directions[axis + 1]);
  }
  return directions;
}

unsigned int
VoxelGeometry::ToSolverNeighbors(unsigned int numberOfNeighbors) const
{
  if (m_Grid.dimension != 3 || FindFlatAxis() == 3)
  {
    return numberOfNeighbors;
  }
  if (numberOfNeighbors == 18 || numberOfNeighbors == 26)
  {
    return 8;
  }
  return numberOfNeighbors == 6 ? 4 : numberOfNeighbors;
}

unsigned int
VoxelGeometry::FindFlatAxis() const
{
  unsigned int flat = 3;
  for (unsigned int axis = 0; axis < 3; ++axis)
  {
    flat = m_Grid.size[axis] == 1 ? axis : flat;
  }
  return flat;
}

std::array<double, 3>
VoxelGeometry::LocateCorner(unsigned int corner) const
{
  std::array<double, 3> point = m_Origin;
  for (unsigned int axis = 0; axis < m_Grid.dimension; ++axis)
  {
    const auto   last = static_cast<double>(m_Grid.size[axis]) - 1.0;
    const double length = (static_cast<double>(m_Start[axis]) + (corner >> axis & 1U) * last) * m_Grid.spacing[axis];
    for (std::size_t component = 0; component < 3; ++component)
    {
      point[component] += length * m_Directions[axis][component];
    }
  }
  return point;
}

} // namespace itk::detail
