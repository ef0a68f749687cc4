// SPDX-License-Identifier: Apache-2.0
#ifndef itkSeededGraphCutFilter_hxx
#define itkSeededGraphCutFilter_hxx

#include "itkSeededGraphCutFilter.h"

#include "itkRegionBuffer.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"

#include <algorithm>
#include <utility>

namespace itk
{

template <typename TInputImage, typename TLabelImage>
SeededGraphCutFilter<TInputImage, TLabelImage>::SeededGraphCutFilter()
{
  this->AddRequiredInputName("StrokeImage", 1);
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::SetBettiRequests(const std::vector<std::string> & requests)
{
  if (requests != m_BettiRequests)
  {
    m_BettiRequests = requests;
    this->Modified();
  }
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::AddBettiRequest(const std::string & request)
{
  m_BettiRequests.push_back(request);
  this->Modified();
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "BackgroundLabel: " << +m_BackgroundLabel << '\n';
  os << indent << "Smoothness: " << m_Smoothness << '\n';
  os << indent << "BettiRequests:";
  for (const std::string & request : m_BettiRequests)
  {
    os << ' ' << request;
  }
  os << '\n' << indent << "Energy: " << m_Energy << '\n';
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::VerifyInputInformation() const
{
  if (this->GetInput()->GetLargestPossibleRegion().GetNumberOfPixels() == 0)
  {
    detail::ThrowInvalidArgument(*this, "The input image has no voxels.");
  }
  const detail::VoxelGeometry image(*this->GetInput());
  const detail::VoxelGeometry strokes(*this->GetStrokeImage());
  if (!image.Coincides(strokes, this->GetCoordinateTolerance(), this->GetDirectionTolerance()))
  {
    detail::ThrowInvalidArgument(*this,
                                 "The strokes are not on the grid of the image.\n  Image: " + image.Describe() +
                                   "\n  Strokes: " + strokes.Describe());
  }
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::GenerateInputRequestedRegion()
{
  // The two may have different start indices.
  for (const auto & input : this->GetInputs())
  {
    input->SetRequestedRegionToLargestPossibleRegion();
  }
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::EnlargeOutputRequestedRegion(DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage, typename TLabelImage>
std::vector<topoflow::detail::Stroke>
SeededGraphCutFilter<TInputImage, TLabelImage>::ListStrokes() const
{
  const auto &            region = this->GetStrokeImage()->GetLargestPossibleRegion();
  std::vector<LabelType>  storage;
  const LabelType * const first = detail::ViewRegion(*this->GetStrokeImage(), region, storage);
  const LabelType * const end = first + region.GetNumberOfPixels();

  std::vector<topoflow::detail::Stroke> strokes;
  for (const LabelType * at = first; (at = std::find_if(at, end, [](LabelType label) { return label != 0; })) != end;
       ++at)
  {
    strokes.push_back({ static_cast<std::size_t>(at - first), static_cast<std::int64_t>(*at) });
  }
  return strokes;
}

template <typename TInputImage, typename TLabelImage>
void
SeededGraphCutFilter<TInputImage, TLabelImage>::GenerateData()
{
  namespace solver = topoflow::detail;

  m_Warnings.clear();
  detail::RunWithSolverContext(*this, [this](const solver::Context & context) {
    // An exception leaves the solver half updated, so it is kept only on success.
    std::unique_ptr<solver::Grower> grower = std::move(m_Grower);
    std::vector<solver::Stroke>     strokes = ListStrokes();
    const TInputImage &             image = *this->GetInput();
    const auto &                    region = image.GetLargestPossibleRegion();
    if (grower == nullptr || image.GetMTime() != m_InputTime)
    {
      grower.reset();
      const detail::VoxelGeometry     geometry(image);
      std::vector<std::vector<float>> storage;
      const solver::Channels          channels{ geometry.MakeSolverGrid(region.GetSize()),
                                       detail::ViewChannels(image, region, storage) };
      grower = std::make_unique<solver::Grower>(channels, geometry.GetSolverDirections(), context);
      m_InputTime = image.GetMTime();
    }

    solver::GrowSettings settings{ m_Smoothness, std::nullopt, m_BettiRequests };
    if (m_BackgroundLabel != 0)
    {
      settings.background = m_BackgroundLabel;
    }
    solver::Growth growth = grower->Grow(std::move(strokes), settings, context);
    this->AllocateOutputs();
    std::transform(
      growth.places,
      growth.places + region.GetNumberOfPixels(),
      this->GetOutput()->GetBufferPointer(),
      [values = growth.values.data()](std::uint16_t place) { return static_cast<LabelType>(values[place]); });
    m_Energy = growth.energy;
    m_Warnings = std::move(growth.warnings);
    m_Grower = std::move(grower);
  });
  for (const std::string & warning : m_Warnings)
  {
    itkWarningMacro(<< warning);
  }
}

} // namespace itk

#endif
