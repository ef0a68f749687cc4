// SPDX-License-Identifier: Apache-2.0
#ifndef itkChanVeseGraphCutFilter_hxx
#define itkChanVeseGraphCutFilter_hxx

#include "itkChanVeseGraphCutFilter.h"

#include "itkEventObject.h"
#include "itkRegionBoxes.h"
#include "itkSolverContext.h"

#include <cmath>
#include <limits>

namespace itk
{

template <typename TInputImage, typename TLabelImage>
void
ChanVeseGraphCutFilter<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  const auto printMean = [&](const char * name, const MeanType & mean) {
    os << indent << name << ':';
    for (const double value : mean)
    {
      os << ' ' << value;
    }
    os << (mean.empty() ? " (none)\n" : "\n");
  };

  Superclass::PrintSelf(os, indent);
  os << indent << "Smoothness: " << m_Smoothness << '\n';
  os << indent << "ForegroundWeight: " << m_ForegroundWeight << '\n';
  os << indent << "BackgroundWeight: " << m_BackgroundWeight << '\n';
  printMean("FixedForegroundMean", m_FixedForegroundMean);
  printMean("FixedBackgroundMean", m_FixedBackgroundMean);
  os << indent << "DarkForeground: " << (m_DarkForeground ? "On" : "Off") << '\n';
  os << indent << "Local: " << (m_Local ? "On" : "Off") << '\n';
  os << indent << "MaximumNumberOfIterations: " << m_MaximumNumberOfIterations << '\n';
  os << indent << "Tolerance: " << m_Tolerance << '\n';
  printMean("ForegroundMean", GetForegroundMean());
  printMean("BackgroundMean", GetBackgroundMean());
  os << indent << "IntensityScale: " << GetIntensityScale() << '\n';
  os << indent << "BoundaryWeight: " << m_BoundaryWeight << '\n';
  os << indent << "NumberOfIterations: " << GetNumberOfIterations() << '\n';
}

template <typename TInputImage, typename TLabelImage>
void
ChanVeseGraphCutFilter<TInputImage, TLabelImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  detail::VerifyNotNegative(*this, m_Smoothness, "smoothness");
  detail::VerifyNotNegative(*this, m_ForegroundWeight, "foreground weight");
  detail::VerifyNotNegative(*this, m_BackgroundWeight, "background weight");
  detail::VerifyNotNegative(*this, m_Tolerance, "tolerance");
  if (m_MaximumNumberOfIterations == 0)
  {
    detail::ThrowInvalidArgument(*this, "The maximum number of iterations must be at least 1.");
  }
  if (m_Local && !(m_FixedForegroundMean.empty() && m_FixedBackgroundMean.empty()))
  {
    detail::ThrowInvalidArgument(*this, "Local mode estimates means for each object, so it takes no fixed means.");
  }
}

template <typename TInputImage, typename TLabelImage>
void
ChanVeseGraphCutFilter<TInputImage, TLabelImage>::StateCosts(topoflow::detail::CutProblem & problem)
{
  problem.boundaryWeight = m_Smoothness * std::pow(problem.grid.GetVoxelVolume(), 1.0 / problem.grid.dimension);

  problem.chanVese = std::make_unique<topoflow::detail::ChanVeseProblem>();
  auto & model = *problem.chanVese;
  model.foregroundWeight = m_ForegroundWeight;
  model.backgroundWeight = m_BackgroundWeight;
  model.fixedForegroundMean = m_FixedForegroundMean;
  model.fixedBackgroundMean = m_FixedBackgroundMean;
  model.darkForeground = m_DarkForeground;
  model.isLocal = m_Local;
  model.maximumNumberOfIterations = m_MaximumNumberOfIterations;
  model.tolerance = m_Tolerance;
  model.onIteration = [this] { this->InvokeEvent(IterationEvent()); };
  model.onStart = [this, weight = problem.boundaryWeight] {
    m_BoundaryWeight = weight;
    m_ClusterCosts.clear();
    m_CostImage->Initialize();
    m_CostImage->CopyInformation(this->GetOutput());
  };
  model.keepCosts = [this, numberOfVoxels = problem.grid.GetNumberOfVoxels()](const topoflow::detail::Box & box) {
    const std::size_t count = box.GetNumberOfVoxels();
    return count == numberOfVoxels ? AllocateCostImage() : m_ClusterCosts.emplace_back(box, count).second.data();
  };
}

template <typename TInputImage, typename TLabelImage>
float *
ChanVeseGraphCutFilter<TInputImage, TLabelImage>::AllocateCostImage() const
{
  m_CostImage->SetRegions(m_CostImage->GetLargestPossibleRegion());
  m_CostImage->Allocate();
  m_CostImage->Modified();
  return m_CostImage->GetBufferPointer();
}

template <typename TInputImage, typename TLabelImage>
auto
ChanVeseGraphCutFilter<TInputImage, TLabelImage>::GetCostImage() const -> const CostImageType *
{
  if (m_CostImage->GetBufferPointer() == nullptr && !m_ClusterCosts.empty())
  {
    float * const pasted = AllocateCostImage();
    const auto    whole = detail::ToBox(*m_CostImage, m_CostImage->GetBufferedRegion());
    m_CostImage->FillBuffer(std::numeric_limits<float>::quiet_NaN());
    for (const auto & [box, costs] : m_ClusterCosts)
    {
      CopyBox(box, box, costs.data(), whole, pasted);
    }
  }
  return m_CostImage->GetBufferPointer() != nullptr ? m_CostImage.GetPointer() : nullptr;
}

} // namespace itk

#endif
