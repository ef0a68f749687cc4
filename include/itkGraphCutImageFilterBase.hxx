// SPDX-License-Identifier: Apache-2.0
#ifndef itkGraphCutImageFilterBase_hxx
#define itkGraphCutImageFilterBase_hxx

#include "itkGraphCutImageFilterBase.h"

#include "itkGraphCutImages.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"

#include <sstream>

namespace itk
{

template <typename TInputImage, typename TLabelImage>
GraphCutImageFilterBase<TInputImage, TLabelImage>::GraphCutImageFilterBase()
{
  this->AddOptionalInputName("InitialMaskImage", 1);
  this->AddOptionalInputName("ForegroundSeedImage", 2);
  this->AddOptionalInputName("BackgroundSeedImage", 3);
  this->AddOptionalInputName("MaskImage", 4);
  this->AddOptionalInputName("BoundaryWeightImage", 5);
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Neighborhood: " << m_Neighborhood << '\n';
  os << indent << "Connectivity: " << m_Connectivity << '\n';
  os << indent << "Method: " << m_Method << '\n';
  os << indent << "PreserveTopology: " << (m_PreserveTopology ? "On" : "Off") << '\n';
  os << indent << "AllowContact: " << (m_AllowContact ? "On" : "Off") << '\n';
  os << indent << "WellComposed: " << (m_WellComposed ? "On" : "Off") << '\n';
  os << indent << "GrowthRadius: " << m_GrowthRadius << '\n';
  os << indent << "MemoryLimit: " << m_MemoryLimit << '\n';
  os << indent << "Energy: " << GetEnergy() << '\n';
  os << indent << "LowerBound: " << GetLowerBound() << '\n';
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  detail::VerifyNotNegative(*this, m_GrowthRadius, "growth radius");
  detail::VerifyNotNegative(*this, m_MemoryLimit, "memory limit");
  if (m_GrowthRadius > 0.0 && (!m_PreserveTopology || GetInitialMaskImage() == nullptr))
  {
    detail::ThrowInvalidArgument(*this, "A growth radius needs an initial mask whose topology is kept.");
  }
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::VerifyInputInformation() const
{
  if (this->GetInput()->GetLargestPossibleRegion().GetNumberOfPixels() == 0)
  {
    detail::ThrowInvalidArgument(*this, "The input image has no voxels.");
  }
  const detail::VoxelGeometry expected(*this->GetInput());
  for (const auto & name : this->GetInputNames())
  {
    const auto * image = dynamic_cast<const ImageBaseType *>(this->ProcessObject::GetInput(name));
    if (image != nullptr && !expected.Coincides(detail::VoxelGeometry(*image),
                                                this->GetCoordinateTolerance(),
                                                this->GetDirectionTolerance()))
    {
      std::ostringstream cause;
      cause << name << " is not on the grid of the input image.\n  Input image: " << expected.Describe() << "\n  "
            << name << ": " << detail::VoxelGeometry(*image).Describe();
      detail::ThrowInvalidArgument(*this, cause.str());
    }
  }
}

template <typename TInputImage, typename TLabelImage>
auto
GraphCutImageFilterBase<TInputImage, TLabelImage>::StateProblem() -> CutProblem
{
  const detail::VoxelGeometry geometry(*this->GetInput());

  CutProblem problem;
  problem.grid = geometry.MakeSolverGrid(this->GetInput()->GetLargestPossibleRegion().GetSize());
  problem.directions = geometry.GetSolverDirections();
  problem.neighborhood = geometry.ToSolverNeighbors(m_Neighborhood);
  problem.connectivity = geometry.ToSolverNeighbors(m_Connectivity);
  problem.usesPaperMethod = m_Method == MethodEnum::Paper;
  problem.keepsTopology = m_PreserveTopology && GetInitialMaskImage() != nullptr;
  problem.allowContact = m_AllowContact;
  problem.wellComposed = m_WellComposed;
  problem.growthRadius = m_GrowthRadius;
  problem.memoryLimit = m_MemoryLimit;
  problem.hasDomain = GetMaskImage() != nullptr;
  problem.hasBoundaryFactors = GetBoundaryWeightImage() != nullptr;
  // Each input counts twice: as its own buffer, and as a copy of the part in use.
  using Component = typename NumericTraits<typename TInputImage::InternalPixelType>::ValueType;
  problem.bytesPerVoxel = this->GetInput()->GetNumberOfComponentsPerPixel() * (sizeof(Component) + sizeof(float));
  problem.bytesPerVoxel += problem.hasBoundaryFactors ? 2 * sizeof(float) : 0;
  for (const auto * mask :
       { GetInitialMaskImage(), GetForegroundSeedImage(), GetBackgroundSeedImage(), GetMaskImage() })
  {
    problem.bytesPerVoxel += mask != nullptr ? sizeof(LabelPixelType) + sizeof(topoflow::detail::Label) : 0;
  }
  problem.request = detail::ToBox(*this->GetOutput(), this->GetOutput()->GetRequestedRegion());
  problem.revision = detail::GetTimeOfLastChange(*this);
  this->StateCosts(problem);
  return problem;
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::EnlargeOutputRequestedRegion(DataObject * output)
{
  if (PlanCut(StateProblem()).strategy == topoflow::detail::Strategy::Whole)
  {
    output->SetRequestedRegionToLargestPossibleRegion();
  }
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::GenerateInputRequestedRegion()
{
  const auto box = PlanCut(StateProblem()).firstRead;
  for (const auto & input : this->GetInputs())
  {
    if (auto * image = dynamic_cast<ImageBaseType *>(input.GetPointer()))
    {
      // GenerateData() asks for more as it goes, if the pipeline can run again.
      image->SetRequestedRegion(detail::IsMadeOnlyOnce(*image) ? image->GetLargestPossibleRegion()
                                                               : detail::ToRegion(*image, box));
    }
  }
}

template <typename TInputImage, typename TLabelImage>
void
GraphCutImageFilterBase<TInputImage, TLabelImage>::GenerateData()
{
  detail::RunWithSolverContext(*this, [this](const topoflow::detail::Context & context) {
    detail::GraphCutImages<TInputImage, TLabelImage> images(*this);
    m_Cut.Solve(StateProblem(), images, images, context);
  });
  for (const std::string & warning : GetResult().warnings)
  {
    itkWarningMacro(<< warning);
  }
}

} // namespace itk

#endif
