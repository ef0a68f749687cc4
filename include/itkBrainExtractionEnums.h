// SPDX-License-Identifier: Apache-2.0
#ifndef itkBrainExtractionEnums_h
#define itkBrainExtractionEnums_h

#include "itkTopoFlowCompatibility.h"

#include <array>
#include <cstdint>
#include <ostream>

namespace itk
{

/** \class BrainExtractionEnums
 * \brief The enumerations of BrainExtractionImageFilter.
 * \ingroup TopoFlow
 */
class BrainExtractionEnums
{
public:
  /** The kind of scan. */
  enum class Contrast : std::uint8_t
  {
    T1,
    T2,
    FLAIR,
    /** Proton density. */
    PD,
    /** Echo-planar: diffusion and fMRI. */
    EPI,
    CT,
    /** To be found from the image. */
    Auto
  };
};

inline std::ostream &
operator<<(std::ostream & out, const BrainExtractionEnums::Contrast value)
{
  constexpr std::array<const char *, 7> names{ "T1", "T2", "FLAIR", "PD", "EPI", "CT", "Auto" };
  const auto                            index = static_cast<std::size_t>(value);
  return out << "itk::BrainExtractionEnums::Contrast::" << (index < names.size() ? names[index] : "Invalid");
}

} // namespace itk

#endif
