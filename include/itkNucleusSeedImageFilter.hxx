// SPDX-License-Identifier: Apache-2.0
#ifndef itkNucleusSeedImageFilter_hxx
#define itkNucleusSeedImageFilter_hxx

#include "itkNucleusSeedImageFilter.h"

#include "itkRegionBuffer.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"
#include "topoflow/segmentation/blobs.h"

#include <limits>
#include <stdexcept>
#include <string>

namespace itk
{

template <typename TInputImage, typename TLabelImage>
void
NucleusSeedImageFilter<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Radius: " << m_Radius << '\n';
  os << indent << "Threshold: " << m_Threshold << '\n';
  os << indent << "DarkForeground: " << (m_DarkForeground ? "On" : "Off") << '\n';
  os << indent << "NumberOfSeeds: " << m_NumberOfSeeds << '\n';
  os << indent << "TypicalRadius: " << m_TypicalRadius << '\n';
}

template <typename TInputImage, typename TLabelImage>
void
NucleusSeedImageFilter<TInputImage, TLabelImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  detail::VerifyNotNegative(*this, m_Radius, "radius");
  detail::VerifyNotNegative(*this, m_Threshold, "threshold");
}

template <typename TInputImage, typename TLabelImage>
void
NucleusSeedImageFilter<TInputImage, TLabelImage>::EnlargeOutputRequestedRegion(DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage, typename TLabelImage>
void
NucleusSeedImageFilter<TInputImage, TLabelImage>::GenerateData()
{
  namespace solver = topoflow::detail;
  using LabelType = typename TLabelImage::PixelType;

  detail::RunWithSolverContext(*this, [this](const solver::Context & context) {
    const auto                      region = this->GetOutput()->GetRequestedRegion();
    const detail::VoxelGeometry     geometry(*this->GetInput());
    std::vector<std::vector<float>> storage;
    const solver::Channels          image{ geometry.MakeSolverGrid(region.GetSize()),
                                  detail::ViewChannels(*this->GetInput(), region, storage) };
    const solver::Seeds             seeds =
      solver::FindSeeds(image, geometry.GetSolverDirections(), { m_Radius, m_Threshold, m_DarkForeground }, context);
    if (static_cast<double>(seeds.voxels.size()) > static_cast<double>(std::numeric_limits<LabelType>::max()))
    {
      throw std::invalid_argument("There are " + std::to_string(seeds.voxels.size()) +
                                  " seeds, which is more than the label type can count.");
    }

    this->AllocateOutputs();
    this->GetOutput()->FillBuffer(0);
    m_NumberOfSeeds = 0;
    for (const std::size_t voxel : seeds.voxels)
    {
      this->GetOutput()->GetBufferPointer()[voxel] = static_cast<LabelType>(++m_NumberOfSeeds);
    }
    m_TypicalRadius = seeds.radius;
  });
}

} // namespace itk

#endif
