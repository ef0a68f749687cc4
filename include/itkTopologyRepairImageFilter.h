// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopologyRepairImageFilter_h
#define itkTopologyRepairImageFilter_h

#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkTopoFlowCompatibility.h"
#include "itkTopologyRepairEnums.h"
#include "topoflow/repair.h"

#include <string>
#include <type_traits>
#include <vector>

namespace itk
{

/** \class TopologyRepairImageFilter
 * \brief Gives each label of a 2D or 3D image the topology that is asked of it, and changes as little as it can.
 *
 * The input is a mask, a label map of whole numbers, or with ProbabilityOn() a probability map. By default each label
 * becomes one ball, and is well-composed, so that it is a ball under either connectivity and in any marching cubes.
 * Labels that are right already come back unchanged.
 *
 * \code
 * auto repair = itk::TopologyRepairImageFilter<LabelImageType>::New();
 * repair->SetInput(labels);
 * repair->AddBettiRequest("2=2,0,0"); // Label 2 is two kidneys.
 * repair->Update();
 * \endcode
 *
 * Throws InvalidArgumentError if the input is empty, or if a request cannot be met.
 *
 * \sa BettiNumbersImageCalculator
 * \ingroup TopoFlow
 */
template <typename TInputImage,
          typename TLabelImage = Image<std::conditional_t<std::is_integral_v<typename TInputImage::PixelType>,
                                                          typename TInputImage::PixelType,
                                                          unsigned short>,
                                       TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT TopologyRepairImageFilter : public ImageToImageFilter<TInputImage, TLabelImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TopologyRepairImageFilter);

  using Self = TopologyRepairImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, TLabelImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TopologyRepairImageFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(ImageDimension == 2 || ImageDimension == 3, "Topology is repaired in 2D and 3D.");

  using LabelType = typename TLabelImage::PixelType;
  using LabelsType = std::vector<LabelType>;
  /** Components and holes, or in 3D components, handles and cavities. */
  using BettiNumbersType = std::vector<SizeValueType>;
  using ChangesImageType = Image<unsigned char, ImageDimension>;

  /** Each is "C,H,V" for all labels or "LABEL=C,H,V" for one: its components, handles and cavities, or in 2D its
   * components and holes. The word "any" leaves a number free. A label without a request becomes one ball. */
  void
  SetBettiRequests(const std::vector<std::string> & requests);
  itkGetConstReferenceMacro(BettiRequests, std::vector<std::string>);

  /** Sets just one. ITK's Python layer unpacks a list of one, and would then take the letters for the list. */
#if defined(ITK_WRAPPING_PARSER)
  void
  SetBettiRequests(const std::string & request);
#else
  template <typename TText, typename = std::enable_if_t<std::is_convertible_v<TText, std::string>>>
  void
  SetBettiRequests(const TText & request)
  {
    SetBettiRequests(std::vector<std::string>{ request });
  }
#endif

  void
  AddBettiRequest(const std::string & request);

  /** Reads the input as the probability of one object, or with several channels of the labels from 0 up. A change then
   * costs the probability that it gives up. Off by default. */
  itkSetMacro(Probability, bool);
  itkGetConstMacro(Probability, bool);
  itkBooleanMacro(Probability);

  itkSetEnumMacro(Means, TopologyRepairEnums::Means);
  itkGetEnumMacro(Means, TopologyRepairEnums::Means);

  /** Takes the labels as layers, each inside the one before: a request is then for a label together with all higher
   * ones. Off by default. */
  itkSetMacro(Nested, bool);
  itkGetConstMacro(Nested, bool);
  itkBooleanMacro(Nested);

  /** Repairs each slice as a 2D image. Slices lie across the axis of the largest spacing, or else the last. Off by
   * default. */
  itkSetMacro(PerSlice, bool);
  itkGetConstMacro(PerSlice, bool);
  itkBooleanMacro(PerSlice);

  /** 26 or 6, or in 2D 8 or 4, promises the topology under that connectivity alone, which changes less.
   * The default, 0, makes the labels well-composed. */
  itkSetMacro(Connectivity, unsigned int);
  itkGetConstMacro(Connectivity, unsigned int);

  /** Those of the input, in rising order. */
  LabelsType
  GetLabels() const;

  /** Of a label, or of its layer if they are nested, or by default of all labels together. They count in the whole
   * image, also after a repair per slice, and with full connectivity unless another was set. */
  BettiNumbersType
  GetBettiNumbersBefore(LabelType label = 0) const;
  BettiNumbersType
  GetBettiNumbers(LabelType label = 0) const;

  /** What a label has, has gained and has lost, or by default the sums over all labels. */
  SizeValueType
  GetNumberOfVoxels(LabelType label = 0) const;
  SizeValueType
  GetNumberOfAddedVoxels(LabelType label = 0) const;
  SizeValueType
  GetNumberOfRemovedVoxels(LabelType label = 0) const;

  /** A voxel that passes from one label to another counts once here. */
  SizeValueType
  GetNumberOfChangedVoxels() const;

  /** 1 where background was filled, 2 where a label was cut to background, and 3 where it became another label. */
  typename ChangesImageType::Pointer
  MakeChangesImage() const;

  /** What the user should look at, such as a label that changed by over 5%. */
  const std::vector<std::string> &
  GetWarnings() const;

protected:
  TopologyRepairImageFilter() = default;
  ~TopologyRepairImageFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override;

  void
  GenerateData() override;

private:
  /** Returns how many are NaN. */
  std::size_t
  CopyInputLabels(topoflow::detail::Label * labels) const;

  topoflow::detail::LabelReport
  GetReport(LabelType label) const;

  std::vector<std::string>       m_BettiRequests;
  bool                           m_Probability{ false };
  TopologyRepairEnums::Means     m_Means{ TopologyRepairEnums::Means::CutAndFill };
  bool                           m_Nested{ false };
  bool                           m_PerSlice{ false };
  unsigned int                   m_Connectivity{ 0 };
  topoflow::detail::RepairReport m_Report;
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkTopologyRepairImageFilter.hxx"
#endif

#endif
