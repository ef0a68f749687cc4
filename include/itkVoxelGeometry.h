// SPDX-License-Identifier: Apache-2.0
#ifndef itkVoxelGeometry_h
#define itkVoxelGeometry_h

#include "itkTopoFlowCompatibility.h"
#include "topoflow/grid.h"

#include <array>
#include <cstddef>
#include <string>

namespace itk::detail
{

/** Where the voxels of a whole 2D or 3D image lie in physical space, whatever its start index. */
class TopoFlow_EXPORT VoxelGeometry
{
public:
  template <typename TImage>
  explicit VoxelGeometry(const TImage & image)
  {
    const auto & region = image.GetLargestPossibleRegion();
    m_Grid.dimension = TImage::ImageDimension;
    for (unsigned int axis = 0; axis < TImage::ImageDimension; ++axis)
    {
      m_Grid.size[axis] = region.GetSize(axis);
      m_Grid.spacing[axis] = image.GetSpacing()[axis];
      m_Origin[axis] = image.GetOrigin()[axis];
      m_Start[axis] = region.GetIndex(axis);
      for (unsigned int component = 0; component < TImage::ImageDimension; ++component)
      {
        m_Directions[axis][component] = image.GetDirection()[component][axis];
      }
    }
  }

  /** Whether the sizes are equal and each voxel lies on its twin, to within `tolerance` voxels or a file's rounding.
   * Directions whose cosines differ by at most `directionTolerance` count as equal. */
  [[nodiscard]] bool
  Coincides(const VoxelGeometry & other, double tolerance = 0.0, double directionTolerance = 0.0) const;

  [[nodiscard]] std::string
  Describe() const;

  /** The grid that solvers see for a region of this size. A 3D image of one slice is a 2D grid. */
  template <typename TSize>
  [[nodiscard]] topoflow::detail::Grid
  MakeSolverGrid(const TSize & regionSize) const
  {
    topoflow::detail::Grid grid;
    grid.dimension = 0;
    for (unsigned int axis = 0; axis < m_Grid.dimension; ++axis)
    {
      if (axis != FindFlatAxis())
      {
        grid.size[grid.dimension] = regionSize[axis];
        grid.spacing[grid.dimension++] = m_Grid.spacing[axis];
      }
    }
    return grid;
  }

  /** The directions of the axes of that grid. */
  [[nodiscard]] topoflow::detail::AxisDirections
  GetSolverDirections() const;

  /** For a 3D image of one slice, the 2D twin of a 3D neighborhood or connectivity. Otherwise the number itself. */
  [[nodiscard]] unsigned int
  ToSolverNeighbors(unsigned int numberOfNeighbors) const;

private:
  /** The last axis of size 1, or 3 if there is none. */
  [[nodiscard]] unsigned int
  FindFlatAxis() const;

  [[nodiscard]] std::array<double, 3>
  LocateCorner(unsigned int corner) const;

  topoflow::detail::Grid           m_Grid;
  std::array<double, 3>            m_Origin{};
  topoflow::detail::Point          m_Start{};
  topoflow::detail::AxisDirections m_Directions = topoflow::detail::StandardDirections;
};

} // namespace itk::detail

#endif
