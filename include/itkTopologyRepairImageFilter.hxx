// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopologyRepairImageFilter_hxx
#define itkTopologyRepairImageFilter_hxx

#include "itkTopologyRepairImageFilter.h"

#include "itkRegionBuffer.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace itk
{

template <typename TInputImage, typename TLabelImage>
void
TopologyRepairImageFilter<TInputImage, TLabelImage>::SetBettiRequests(const std::vector<std::string> & requests)
{
  if (requests != m_BettiRequests)
  {
    m_BettiRequests = requests;
    this->Modified();
  }
}

template <typename TInputImage, typename TLabelImage>
void
TopologyRepairImageFilter<TInputImage, TLabelImage>::AddBettiRequest(const std::string & request)
{
  m_BettiRequests.push_back(request);
  this->Modified();
}

template <typename TInputImage, typename TLabelImage>
auto
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetLabels() const -> LabelsType
{
  LabelsType labels;
  for (const auto & entry : m_Report.labels)
  {
    if (entry.first != 0)
    {
      labels.push_back(static_cast<LabelType>(entry.first));
    }
  }
  return labels;
}

template <typename TInputImage, typename TLabelImage>
topoflow::detail::LabelReport
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetReport(LabelType label) const
{
  const auto found = m_Report.labels.find(static_cast<topoflow::detail::Label>(label));
  return found != m_Report.labels.end() ? found->second : topoflow::detail::LabelReport{};
}

template <typename TInputImage, typename TLabelImage>
auto
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetBettiNumbersBefore(LabelType label) const -> BettiNumbersType
{
  const auto numbers = GetReport(label).before;
  return BettiNumbersType(numbers.begin(), numbers.begin() + ImageDimension);
}

template <typename TInputImage, typename TLabelImage>
auto
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetBettiNumbers(LabelType label) const -> BettiNumbersType
{
  const auto numbers = GetReport(label).after;
  return BettiNumbersType(numbers.begin(), numbers.begin() + ImageDimension);
}

template <typename TInputImage, typename TLabelImage>
SizeValueType
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetNumberOfVoxels(LabelType label) const
{
  return GetReport(label).voxels;
}

template <typename TInputImage, typename TLabelImage>
SizeValueType
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetNumberOfAddedVoxels(LabelType label) const
{
  return GetReport(label).added;
}

template <typename TInputImage, typename TLabelImage>
SizeValueType
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetNumberOfRemovedVoxels(LabelType label) const
{
  return GetReport(label).removed;
}

template <typename TInputImage, typename TLabelImage>
SizeValueType
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetNumberOfChangedVoxels() const
{
  return m_Report.changes.size();
}

template <typename TInputImage, typename TLabelImage>
auto
TopologyRepairImageFilter<TInputImage, TLabelImage>::MakeChangesImage() const -> typename ChangesImageType::Pointer
{
  auto image = ChangesImageType::New();
  image->CopyInformation(this->GetOutput());
  image->SetRegions(this->GetOutput()->GetLargestPossibleRegion());
  image->Allocate(true);
  for (const topoflow::detail::LabelChange & change : m_Report.changes)
  {
    image->GetBufferPointer()[change.voxel] = (change.after != 0 ? 1 : 0) + (change.before != 0 ? 2 : 0);
  }
  return image;
}

template <typename TInputImage, typename TLabelImage>
const std::vector<std::string> &
TopologyRepairImageFilter<TInputImage, TLabelImage>::GetWarnings() const
{
  return m_Report.warnings;
}

template <typename TInputImage, typename TLabelImage>
void
TopologyRepairImageFilter<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "BettiRequests:";
  for (const std::string & request : m_BettiRequests)
  {
    os << ' ' << request;
  }
  os << '\n';
  os << indent << "Probability: " << (m_Probability ? "On" : "Off") << '\n';
  os << indent << "Means: " << m_Means << '\n';
  os << indent << "Nested: " << (m_Nested ? "On" : "Off") << '\n';
  os << indent << "PerSlice: " << (m_PerSlice ? "On" : "Off") << '\n';
  os << indent << "Connectivity: " << m_Connectivity << '\n';
  os << indent << "NumberOfChangedVoxels: " << GetNumberOfChangedVoxels() << '\n';
}

template <typename TInputImage, typename TLabelImage>
void
TopologyRepairImageFilter<TInputImage, TLabelImage>::EnlargeOutputRequestedRegion(DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage, typename TLabelImage>
std::size_t
TopologyRepairImageFilter<TInputImage, TLabelImage>::CopyInputLabels(topoflow::detail::Label * labels) const
{
  using Label = topoflow::detail::Label;
  using PixelType = typename TInputImage::InternalPixelType;
  const TInputImage & input = *this->GetInput();
  if constexpr (std::is_arithmetic_v<PixelType>)
  {
    if (input.GetNumberOfComponentsPerPixel() == 1)
    {
      std::vector<PixelType>  storage;
      const PixelType * const pixels = detail::ViewRegion(input, input.GetLargestPossibleRegion(), storage);
      const std::size_t       count = input.GetLargestPossibleRegion().GetNumberOfPixels();
      if constexpr (std::is_unsigned_v<PixelType> && sizeof(PixelType) <= sizeof(Label))
      {
        // The output may have been grafted onto the input's memory.
        if (static_cast<const void *>(pixels) != labels)
        {
          std::copy_n(pixels, count, labels);
        }
        return 0;
      }
      std::size_t missing = 0;
      for (std::size_t i = 0; i < count; ++i)
      {
        const auto value = static_cast<double>(pixels[i]);
        labels[i] = value > 0.0 && value <= std::numeric_limits<Label>::max() ? static_cast<Label>(value) : 0;
        if (labels[i] != value && !std::isnan(value))
        {
          throw std::invalid_argument("The mask holds the value " + std::to_string(value) +
                                      ", and labels are whole numbers from 0 to " +
                                      std::to_string(std::numeric_limits<Label>::max()) + ". Is it a probability map?");
        }
        missing += std::isnan(value) ? 1 : 0;
      }
      return missing;
    }
  }
  throw std::invalid_argument("A mask has one channel. Is this a probability map?");
}

template <typename TInputImage, typename TLabelImage>
void
TopologyRepairImageFilter<TInputImage, TLabelImage>::GenerateData()
{
  namespace solver = topoflow::detail;
  using Means = TopologyRepairEnums::Means;

  m_Report = {};
  detail::RunWithSolverContext(*this, [this](const solver::Context & context) {
    const auto                   region = this->GetOutput()->GetRequestedRegion();
    const detail::VoxelGeometry  geometry(*this->GetInput());
    const solver::RepairMeans    means = m_Means == Means::Cut    ? solver::RepairMeans::Cut
                                         : m_Means == Means::Fill ? solver::RepairMeans::Fill
                                                                  : solver::RepairMeans::CutAndFill;
    const solver::RepairSettings settings{
      m_BettiRequests, geometry.ToSolverNeighbors(m_Connectivity), means, m_Nested, m_PerSlice
    };

    this->AllocateOutputs();
    LabelType * const          output = this->GetOutput()->GetBufferPointer();
    std::vector<solver::Label> copy;
    solver::Label *            labels = nullptr;
    if constexpr (std::is_same_v<LabelType, solver::Label>)
    {
      labels = output;
    }
    else
    {
      copy.resize(region.GetNumberOfPixels());
      labels = copy.data();
    }

    std::vector<std::vector<float>> storage;
    const auto                      planes =
      m_Probability ? detail::ViewChannels(*this->GetInput(), region, storage) : std::vector<const float *>();
    const std::size_t    missing = m_Probability ? 0 : CopyInputLabels(labels);
    solver::RepairReport report = solver::RepairImage(
      settings, geometry.MakeSolverGrid(region.GetSize()), geometry.GetSolverDirections(), planes, labels, context);
    if (const solver::Label largest = report.labels.rbegin()->first;
        static_cast<double>(largest) > static_cast<double>(std::numeric_limits<LabelType>::max()))
    {
      throw std::invalid_argument("The output's pixel type cannot hold the label " + std::to_string(largest) + ".");
    }
    if (missing > 0)
    {
      report.warnings.push_back(std::to_string(missing) + " voxels are NaN, and count as background.");
    }
    std::transform(copy.begin(), copy.end(), output, [](solver::Label label) { return static_cast<LabelType>(label); });
    m_Report = std::move(report);
  });
}

} // namespace itk

#endif
