// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_outline_h
#define topoflow_brain_outline_h

#include "location.h"

namespace itk::detail::brain
{
/** Signed distances, in the frame of the location. */
struct Outline
{
  /** From the surface that rests on the gyri. */
  Field envelope;
  /** From the surface of the brain with the fluid round it. */
  Field generous;
};

Outline
TraceOutline(const Location & location, BrainExtractionEnums::Contrast contrast, const Context & context);
} // namespace itk::detail::brain

#endif
