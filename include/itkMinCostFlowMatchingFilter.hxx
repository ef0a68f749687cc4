// SPDX-License-Identifier: Apache-2.0
#ifndef itkMinCostFlowMatchingFilter_hxx
#define itkMinCostFlowMatchingFilter_hxx

#include "itkDefaultConvertPixelTraits.h"
#include "itkImageRegionConstIteratorWithIndex.h"
#include "itkImageRegionIteratorWithIndex.h"
#include "itkMinCostFlowMatchingFilter.h"
#include "itkRGBAPixel.h"
#include "itkSolverContext.h"

#include <type_traits>

namespace itk
{
template <typename TInputImage, typename TDisplacementField>
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::MinCostFlowMatchingFilter()
{
  this->SetPrimaryInputName("SourceImage");
  this->AddRequiredInputName("TargetImage", 1);
  this->SetNumberOfRequiredOutputs(2);
  this->SetNthOutput(ForwardField, DisplacementFieldType::New());
  for (const char * name : { UnmatchedSource, UnmatchedTarget, TransportCost })
  {
    this->ProcessObject::SetOutput(name, RealImageType::New());
  }
}

template <typename TInputImage, typename TDisplacementField>
DataObject::Pointer
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::MakeOutput(
  const ProcessObject::DataObjectIdentifierType & name)
{
  if (name == UnmatchedSource || name == UnmatchedTarget || name == TransportCost)
  {
    return RealImageType::New().GetPointer();
  }
  return DisplacementFieldType::New().GetPointer();
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::SetCostFunction(const CostFunctionType & function)
{
  m_CostFunction = function;
  this->Modified();
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetForwardDisplacementField() -> DisplacementFieldType *
{
  return this->GetOutput(ForwardField);
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetUnmatchedSourceImage() -> RealImageType *
{
  return static_cast<RealImageType *>(this->ProcessObject::GetOutput(UnmatchedSource));
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetUnmatchedTargetImage() -> RealImageType *
{
  return static_cast<RealImageType *>(this->ProcessObject::GetOutput(UnmatchedTarget));
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetTransportCostImage() -> RealImageType *
{
  return static_cast<RealImageType *>(this->ProcessObject::GetOutput(TransportCost));
}

template <typename TInputImage, typename TDisplacementField>
std::vector<double>
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetOfEachChannel(double ChannelType::*total) const
{
  std::vector<double> values;
  values.reserve(m_Matching.channels.size());
  for (const auto & channel : m_Matching.channels)
  {
    values.push_back(channel.*total);
  }
  return values;
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetPlan() const -> std::vector<Move>
{
  std::vector<Move> plan;
  for (unsigned int index = 0; index < this->GetNumberOfChannels(); ++index)
  {
    const auto & channel = m_Matching.channels[index];
    plan.reserve(plan.size() + channel.solution.plan.size());
    for (const auto & shipment : channel.solution.plan)
    {
      plan.push_back({ index,
                       m_Grid.ToIndex(Side::Source, shipment.source),
                       m_Grid.ToIndex(Side::Target, shipment.target),
                       channel.massUnit * static_cast<double>(shipment.mass) });
    }
  }
  return plan;
}

template <typename TInputImage, typename TDisplacementField>
std::vector<double>
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetPlanTable() const
{
  std::vector<double> table;
  for (const Move & move : this->GetPlan())
  {
    table.push_back(move.channel);
    table.insert(table.end(), move.source.begin(), move.source.end());
    table.insert(table.end(), move.target.begin(), move.target.end());
    table.push_back(move.mass);
  }
  return table;
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::ComputeSourcePotentialImage(unsigned int channel) const ->
  typename RealImageType::Pointer
{
  return this->MakeImage(*m_SourceGeometry, Side::Source, RealPotentials(this->GetChannel(channel), Side::Source));
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::ComputeTargetPotentialImage(unsigned int channel) const ->
  typename RealImageType::Pointer
{
  return this->MakeImage(*m_TargetGeometry, Side::Target, RealPotentials(this->GetChannel(channel), Side::Target));
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::ComputeInterpolatedImage(double       time,
                                                                                     unsigned int channel) const ->
  typename RealImageType::Pointer
{
  if (!(time >= 0.0 && time <= 1.0))
  {
    detail::ThrowInvalidArgument(*this, "the time of an in-between image must be from 0 to 1");
  }
  const std::vector<double> values = InterpolateMass(this->GetChannel(channel), time);
  return this->MakeImage(m_Grid.GetGeometry(), Side::Source, values);
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GenerateOutputInformation()
{
  this->MakeGrid();
  this->GetOutput()->CopyInformation(this->GetTargetImage());
  this->GetUnmatchedTargetImage()->CopyInformation(this->GetTargetImage());
  this->GetForwardDisplacementField()->CopyInformation(this->GetSourceImage());
  this->GetUnmatchedSourceImage()->CopyInformation(this->GetSourceImage());
  this->GetTransportCostImage()->CopyInformation(this->GetSourceImage());
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::EnlargeOutputRequestedRegion(DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GenerateOutputRequestedRegion(DataObject *)
{
  for (const auto & output : this->GetOutputs())
  {
    output->SetRequestedRegionToLargestPossibleRegion();
  }
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GenerateInputRequestedRegion()
{
  // NOLINTNEXTLINE(bugprone-parent-virtual-call): the parent asks for the output's region, but sizes may differ.
  ProcessObject::GenerateInputRequestedRegion();
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GenerateData()
{
  m_Matching = {};
  m_Grid = this->MakeGrid();
  m_SourceGeometry->CopyInformation(this->GetSourceImage());
  m_TargetGeometry->CopyInformation(this->GetTargetImage());
  detail::RunWithSolverContext(*this, [this](const topoflow::detail::Context & context) {
    m_Matching = MatchImages(this->MakeRequest(), context);
  });

  this->AllocateOutputs();
  this->FillField(*this->GetOutput(), Side::Target);
  this->FillField(*this->GetForwardDisplacementField(), Side::Source);
  this->Fill(*this->GetUnmatchedSourceImage(), Side::Source, UnmatchedMass(m_Matching, Side::Source));
  this->Fill(*this->GetUnmatchedTargetImage(), Side::Target, UnmatchedMass(m_Matching, Side::Target));
  this->Fill(*this->GetTransportCostImage(), Side::Source, TransportCostPerVoxel(m_Matching));
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::MakeGrid() const -> GridType
{
  try
  {
    return GridType(*this->GetSourceImage(), *this->GetTargetImage());
  }
  catch (const std::invalid_argument & error)
  {
    detail::ThrowInvalidArgument(*this, error.what());
  }
}

template <typename TInputImage, typename TDisplacementField>
topoflow::detail::transport::MatchingRequest
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::MakeRequest() const
{
  using topoflow::detail::transport::Site;
  using topoflow::detail::transport::TransportMetric;

  const auto &                                 geometry = m_Grid.GetGeometry();
  topoflow::detail::transport::MatchingRequest request;
  for (unsigned int axis = 0; axis < ImageDimension; ++axis)
  {
    request.size[axis] = static_cast<Site>(geometry.GetLargestPossibleRegion().GetSize(axis));
    request.spacing[axis] = geometry.GetSpacing()[axis];
  }
  request.source = this->ReadChannels(*this->GetSourceImage(), Side::Source);
  request.target = this->ReadChannels(*this->GetTargetImage(), Side::Target);
  request.metric = m_Metric == MetricEnum::L1        ? TransportMetric::L1
                   : m_Metric == MetricEnum::Squared ? TransportMetric::Squared
                                                     : TransportMetric::Euclidean;
  request.tolerance = m_Tolerance;
  request.normalize = m_Normalize;
  request.cancelCycles = m_Method == MethodEnum::CycleCancelling;
  request.halvings = m_NumberOfLevels;
  if (m_CostFunction)
  {
    request.customCost = [this, &geometry](Site from, Site to) {
      PointType source;
      PointType target;
      geometry.TransformIndexToPhysicalPoint(m_Grid.ToIndex(Side::Source, from), source);
      geometry.TransformIndexToPhysicalPoint(m_Grid.ToIndex(Side::Source, to), target);
      return m_CostFunction(source, target);
    };
  }
  return request;
}

template <typename TInputImage, typename TDisplacementField>
std::vector<std::vector<double>>
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::ReadChannels(const InputImageType & image, Side side) const
{
  using PixelType = typename InputImageType::PixelType;
  using Traits = DefaultConvertPixelTraits<PixelType>;
  constexpr bool hasAlpha = std::is_same_v<PixelType, RGBAPixel<typename Traits::ComponentType>>;

  std::vector<std::vector<double>> channels(
    hasAlpha ? 3 : image.GetNumberOfComponentsPerPixel(),
    std::vector<double>(m_Grid.GetGeometry().GetLargestPossibleRegion().GetNumberOfPixels()));
  for (ImageRegionConstIteratorWithIndex<InputImageType> it(&image, image.GetLargestPossibleRegion()); !it.IsAtEnd();
       ++it)
  {
    const auto site = m_Grid.ToSite(side, it.GetIndex());
    for (std::size_t channel = 0; channel < channels.size(); ++channel)
    {
      channels[channel][site] = static_cast<double>(Traits::GetNthComponent(static_cast<int>(channel), it.Get()));
    }
  }
  return channels;
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::GetChannel(unsigned int channel) const
  -> const ChannelType &
{
  if (channel >= this->GetNumberOfChannels())
  {
    detail::ThrowInvalidArgument(*this,
                                 "there is no channel " + std::to_string(channel) + ": the last update matched " +
                                   std::to_string(this->GetNumberOfChannels()));
  }
  return m_Matching.channels[channel];
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::Fill(RealImageType &             image,
                                                                 Side                        side,
                                                                 const std::vector<double> & values) const
{
  for (ImageRegionIteratorWithIndex<RealImageType> it(&image, image.GetBufferedRegion()); !it.IsAtEnd(); ++it)
  {
    it.Set(values[m_Grid.ToSite(side, it.GetIndex())]);
  }
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::FillField(DisplacementFieldType & field, Side side) const
{
  const auto   offsets = MeanOffsets(m_Matching, side);
  const auto & geometry = m_Grid.GetGeometry();
  for (ImageRegionIteratorWithIndex<DisplacementFieldType> it(&field, field.GetBufferedRegion()); !it.IsAtEnd(); ++it)
  {
    const auto &                   offset = offsets[m_Grid.ToSite(side, it.GetIndex())];
    Vector<double, ImageDimension> alongAxes;
    for (unsigned int axis = 0; axis < ImageDimension; ++axis)
    {
      alongAxes[axis] = offset[axis] * geometry.GetSpacing()[axis];
    }
    it.Set(geometry.GetDirection() * alongAxes);
  }
}

template <typename TInputImage, typename TDisplacementField>
auto
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::MakeImage(const ImageBase<ImageDimension> & geometry,
                                                                      Side                              side,
                                                                      const std::vector<double> &       values) const ->
  typename RealImageType::Pointer
{
  auto image = RealImageType::New();
  image->CopyInformation(&geometry);
  image->SetRegions(geometry.GetLargestPossibleRegion());
  image->Allocate();
  this->Fill(*image, side, values);
  return image;
}

template <typename TInputImage, typename TDisplacementField>
void
MinCostFlowMatchingFilter<TInputImage, TDisplacementField>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Metric: " << m_Metric << '\n';
  os << indent << "Method: " << m_Method << '\n';
  os << indent << "NumberOfLevels: " << m_NumberOfLevels << '\n';
  os << indent << "Tolerance: " << m_Tolerance << '\n';
  os << indent << "Normalize: " << (m_Normalize ? "On" : "Off") << '\n';
  os << indent << "CostFunction: " << (m_CostFunction ? "set" : "(none)") << '\n';
  os << indent << "TotalCost: " << this->GetTotalCost() << '\n';
  os << indent << "TotalMass: " << this->GetTotalMass() << '\n';
  os << indent << "LowerBound: " << this->GetLowerBound() << '\n';
  os << indent << "CostErrorBound: " << this->GetCostErrorBound() << '\n';
}
} // namespace itk

#endif
