// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_mask_values_h
#define topoflow_io_mask_values_h

#include "io/image_file.h"

#include <cmath>

namespace topoflow::detail::io
{

/** How the numbers in a mask become labels: they are rounded, or else they are one object with a soft edge. */
struct MaskRule
{
  [[nodiscard]] Label
  Apply(double value) const
  {
    if (!std::isfinite(value))
    {
      return 0;
    }
    return object == 0 ? static_cast<Label>(std::rint(std::abs(value))) : (2 * value >= object ? object : 0);
  }

  Label object{ 0 }; // its value before it was blurred
};

/** Reads a mask of one channel, unless its type settles the matter. Probabilities, and what interpolation,
 * anti-aliasing or JPEG has made of a mask of 0 and 1 or 255, are one object, with a warning. Throws BadInput for other
 * values that cannot be labels. */
MaskRule
FindMaskRule(ImageFile & file, Session & session);

} // namespace topoflow::detail::io

#endif
