// SPDX-License-Identifier: Apache-2.0
#ifndef itkBrainExtractionImageFilter_hxx
#define itkBrainExtractionImageFilter_hxx

#include "itkBrainExtractionImageFilter.h"

#include "itkBrainExtractionPipeline.h"
#include "itkRegionBuffer.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"

#include <algorithm>
#include <utility>

namespace itk
{

template <typename TInputImage, typename TMaskImage>
void
BrainExtractionImageFilter<TInputImage, TMaskImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Contrast: " << m_Contrast << '\n';
  os << indent << "Margin: " << m_Margin << '\n';
  os << indent << "BrainVolume: " << m_BrainVolume << '\n';
  os << indent << "Tight: " << m_Tight << '\n';
  os << indent << "FoundContrast: " << m_FoundContrast << '\n';
  os << indent << "Confidence: " << m_Confidence << '\n';
  os << indent << "VolumeInMilliliters: " << m_VolumeInMilliliters << '\n';
  for (const std::string & warning : m_Warnings)
  {
    os << indent << "Warning: " << warning << '\n';
  }
}

template <typename TInputImage, typename TMaskImage>
void
BrainExtractionImageFilter<TInputImage, TMaskImage>::EnlargeOutputRequestedRegion(DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage, typename TMaskImage>
void
BrainExtractionImageFilter<TInputImage, TMaskImage>::GenerateData()
{
  m_VolumeInMilliliters = 0.0;
  m_FoundContrast = ContrastEnum::Auto;
  m_Confidence = 0.0;
  m_Warnings.clear();
  detail::RunWithSolverContext(*this, [this](const topoflow::detail::Context & context) {
    const InputImageType &      input = *this->GetInput();
    const auto &                region = input.GetLargestPossibleRegion();
    const detail::VoxelGeometry geometry(input);
    std::vector<float>          storage;
    const detail::HeadScan      scan{ detail::ViewRegion(input, region, storage),
                                 geometry.MakeSolverGrid(region.GetSize()),
                                 geometry.GetSolverDirections() };

    detail::ExtractedBrain brain =
      detail::ExtractBrain(scan, { m_Contrast, m_Margin, m_BrainVolume, m_Tight }, context);

    this->AllocateOutputs();
    std::copy(brain.mask.begin(), brain.mask.end(), this->GetOutput()->GetBufferPointer());
    m_VolumeInMilliliters = brain.milliliters;
    m_FoundContrast = brain.contrast;
    m_Confidence = brain.confidence;
    m_Warnings = std::move(brain.warnings);
  });
}

} // namespace itk

#endif
