// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopologyRepairEnums_h
#define itkTopologyRepairEnums_h

#include "itkTopoFlowCompatibility.h"

#include <cstdint>
#include <ostream>

namespace itk
{

/** \class TopologyRepairEnums
 * \brief The enumerations of TopologyRepairImageFilter.
 * \ingroup TopoFlow
 */
class TopologyRepairEnums
{
public:
  /** Whether labels may lose voxels, gain them, or both. */
  enum class Means : std::uint8_t
  {
    CutAndFill,
    Cut,
    Fill
  };
};

inline std::ostream &
operator<<(std::ostream & out, const TopologyRepairEnums::Means value)
{
  using Means = TopologyRepairEnums::Means;
  return out << "itk::TopologyRepairEnums::Means::"
             << (value == Means::Cut    ? "Cut"
                 : value == Means::Fill ? "Fill"
                                        : "CutAndFill");
}

} // namespace itk

#endif
