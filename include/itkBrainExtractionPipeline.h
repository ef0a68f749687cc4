// SPDX-License-Identifier: Apache-2.0
#ifndef itkBrainExtractionPipeline_h
#define itkBrainExtractionPipeline_h

#include "itkBrainExtractionEnums.h"
#include "topoflow/context.h"
#include "topoflow/grid.h"

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace itk::detail
{

/** The words by which the front ends take and give the contrasts. */
TopoFlow_EXPORT const std::map<std::string, BrainExtractionEnums::Contrast> &
                      GetContrastNames();

TopoFlow_EXPORT std::string
                GetContrastName(BrainExtractionEnums::Contrast contrast);

struct HeadScan
{
  const float *                    intensities = nullptr;
  topoflow::detail::Grid           grid;
  topoflow::detail::AxisDirections directions = topoflow::detail::StandardDirections;
};

struct BrainSettings
{
  BrainExtractionEnums::Contrast contrast = BrainExtractionEnums::Contrast::Auto;
  double                         margin = 0.0;
  /** 0 for a human of any age. */
  double expectedMilliliters = 0.0;
  bool   isTight = false;
};

struct ExtractedBrain
{
  /** 0 and 1, on the grid of the scan. */
  std::vector<std::uint8_t>      mask;
  double                         milliliters = 0.0;
  BrainExtractionEnums::Contrast contrast = BrainExtractionEnums::Contrast::Auto;
  double                         confidence = 0.0;
  std::vector<std::string>       warnings;
};

/** The work of BrainExtractionImageFilter, compiled once. Throws std::invalid_argument for bad input. */
TopoFlow_EXPORT ExtractedBrain
ExtractBrain(const HeadScan & scan, const BrainSettings & settings, const topoflow::detail::Context & context);

} // namespace itk::detail

#endif
