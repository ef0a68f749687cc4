// SPDX-License-Identifier: Apache-2.0
#ifndef itkBrainExtractionImageFilter_h
#define itkBrainExtractionImageFilter_h

#include "itkBrainExtractionEnums.h"
#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkTopoFlowCompatibility.h"

#include <string>
#include <vector>

namespace itk
{

/** \class BrainExtractionImageFilter
 * \brief Extracts the brain from an MRI or CT of the head, as a mask that is one ball.
 *
 * The output is 1 in the brain, its ventricles and the fluid close round it, and 0 elsewhere. It lies on the grid of
 * the input, and is one well-composed component with no handle and no cavity.
 *
 * The filter needs no files, weights or seeds. The spacing must be in millimetres. The head may be of any age, lie
 * anywhere in the image and face any way.
 *
 * Voxels that are not finite count as background. An image that is constant, or far too small or large for a head,
 * throws InvalidArgumentError. A result that is doubtful is still produced: see GetConfidence() and GetWarnings().
 *
 * \code
 * auto filter = itk::BrainExtractionImageFilter<itk::Image<short, 3>>::New();
 * filter->SetInput(head);
 * filter->Update();
 * std::cout << filter->GetVolumeInMilliliters() << " ml\n";
 * \endcode
 *
 * \sa BettiNumbersImageCalculator
 * \ingroup TopoFlow
 */
template <typename TInputImage, typename TMaskImage = Image<unsigned char, 3>>
class ITK_TEMPLATE_EXPORT BrainExtractionImageFilter : public ImageToImageFilter<TInputImage, TMaskImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(BrainExtractionImageFilter);

  using Self = BrainExtractionImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, TMaskImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(BrainExtractionImageFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(ImageDimension == 3 && TMaskImage::ImageDimension == 3, "Brain extraction takes 3D images.");

  using InputImageType = TInputImage;
  using MaskImageType = TMaskImage;
  using ContrastEnum = BrainExtractionEnums::Contrast;

  /** Auto by default. */
  itkSetEnumMacro(Contrast, ContrastEnum);
  itkGetEnumMacro(Contrast, ContrastEnum);

  /** Moves the outline outward by this many millimetres, or inward if negative. From -50 to 50, and 0 by default. */
  itkSetMacro(Margin, double);
  itkGetConstMacro(Margin, double);

  /** The expected volume of an animal's brain, in millilitres. The default, 0, stands for a human of any age. */
  itkSetMacro(BrainVolume, double);
  itkGetConstMacro(BrainVolume, double);

  /** Whether to follow the cortex at the input's resolution, without the fluid, dura and sinuses. Off by default. */
  itkSetMacro(Tight, bool);
  itkGetConstMacro(Tight, bool);
  itkBooleanMacro(Tight);

  /** The contrast that the last update worked with: the one that it found, unless another than Auto was set. */
  itkGetEnumMacro(FoundContrast, ContrastEnum);

  /** From 0 to 1: how far the last output can be trusted. Below 0.5, a warning says why. It is not a probability. */
  itkGetConstMacro(Confidence, double);

  /** The volume of the output, margin included. */
  itkGetConstMacro(VolumeInMilliliters, double);

  /** Reasons to look at the last output before using it, a sentence each. The filter does not print them. */
  std::vector<std::string>
  GetWarnings() const
  {
    return m_Warnings;
  }

protected:
  BrainExtractionImageFilter() = default;
  ~BrainExtractionImageFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override;

  void
  GenerateData() override;

private:
  ContrastEnum             m_Contrast{ ContrastEnum::Auto };
  double                   m_Margin{ 0.0 };
  double                   m_BrainVolume{ 0.0 };
  bool                     m_Tight{ false };
  ContrastEnum             m_FoundContrast{ ContrastEnum::Auto };
  double                   m_Confidence{ 0.0 };
  double                   m_VolumeInMilliliters{ 0.0 };
  std::vector<std::string> m_Warnings;
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkBrainExtractionImageFilter.hxx"
#endif

#endif
