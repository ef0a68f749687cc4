// SPDX-License-Identifier: Apache-2.0
#ifndef itkGraphCutEnums_h
#define itkGraphCutEnums_h

#include "itkTopoFlowCompatibility.h"

#include <cstdint>
#include <ostream>

namespace itk
{

/** \class GraphCutEnums
 * \brief The enumerations of the graph cut filters.
 * \ingroup TopoFlow
 */
class GraphCutEnums
{
public:
  /** How a cut keeps the topology of the initial mask. */
  enum class Method : std::uint8_t
  {
    /** Deforms the initial mask toward the unconstrained minimum, then cuts or fills each defect, whichever is cheaper.
     */
    Refined,
    /** Checks for simple points while the trees of the maximum flow grow, as in "A Simple Topology Preserving Max-Flow
       Algorithm". */
    Paper
  };
};

inline std::ostream &
operator<<(std::ostream & out, const GraphCutEnums::Method value)
{
  return out << "itk::GraphCutEnums::Method::" << (value == GraphCutEnums::Method::Paper ? "Paper" : "Refined");
}

} // namespace itk

#endif
