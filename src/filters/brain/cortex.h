// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_cortex_h
#define topoflow_brain_cortex_h

#include "outline.h"

namespace itk::detail::brain
{
/** A field that is negative inside the surface of the cortex, in the frame of the prepared `scan`.
 *
 * The sulci are open to the depth of a centimetre, and all that lies deeper is inside, ventricles included. */
Field
TraceCortex(const Field &                  scan,
            const Location &               location,
            const Outline &                outline,
            BrainExtractionEnums::Contrast contrast,
            const Context &                context);
} // namespace itk::detail::brain

#endif
