// SPDX-License-Identifier: Apache-2.0
#ifndef itkBrainExtractionPipeline_h
#define itkBrainExtractionPipeline_h

#include "itkBrainExtractionEnums.h"
#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <cstdint>
#include <string>
#include <vector>

namespace itk::detail
{

struct HeadScan
{
  const float *                    intensities = nullptr;
  topoflow::detail::Grid           grid;
  topoflow::detail::AxisDirections directions = topoflow::detail::StandardDirections;
  BrainExtractionEnums::Contrast   contrast = BrainExtractionEnums::Contrast::T1;
};

struct ExtractedBrain
{
  /** 0 and 1, on the grid of the scan. */
  std::vector<std::uint8_t> mask;
  double                    milliliters = 0.0;
  std::vector<std::string>  warnings;
};

/** The work of BrainExtractionImageFilter, compiled once. Throws std::invalid_argument for bad input. */
ExtractedBrain
ExtractBrain(const HeadScan & scan, double margin, const topoflow::detail::Context & context);

} // namespace itk::detail

#endif
