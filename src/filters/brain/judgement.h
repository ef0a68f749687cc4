// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_judgement_h
#define topoflow_brain_judgement_h

#include "itkBrainExtractionPipeline.h"
#include "outline.h"

namespace itk::detail::brain
{
/** Gives a result that has its volume and its contrast a confidence, and the warnings that explain it. */
void
Judge(const Location & location, const Outline & outline, const BrainSettings & settings, ExtractedBrain & result);
} // namespace itk::detail::brain

#endif
