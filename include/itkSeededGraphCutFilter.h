// SPDX-License-Identifier: Apache-2.0
#ifndef itkSeededGraphCutFilter_h
#define itkSeededGraphCutFilter_h

#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkTopoFlowCompatibility.h"
#include "topoflow/grow.h"

#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace itk
{

/** \class SeededGraphCutFilter
 * \brief Segments several structures of a scalar or multi-channel image from strokes that are painted on them.
 *
 * Each label of StrokeImage other than 0 competes for every voxel, by the voxel's distance from its strokes, by how
 * much the voxel looks like them, and by the area of the borders, which are cheap at the image's edges. Painted voxels
 * keep their labels. A lone label competes with all that looks unlike it, which becomes 0. So do NaN voxels.
 *
 * While the input image stays the same, an update after further strokes goes on from the last one, and gives what a
 * fresh filter would.
 *
 * \code
 * auto filter = itk::SeededGraphCutFilter<ImageType, LabelImageType>::New();
 * filter->SetInput(image);
 * filter->SetStrokeImage(strokes);
 * filter->SetBackgroundLabel(4);
 * filter->Update();
 * strokes->SetPixel(index, 2);
 * strokes->Modified();
 * filter->Update();
 * \endcode
 *
 * \ingroup TopoFlow
 */
template <typename TInputImage, typename TLabelImage = Image<unsigned char, TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT SeededGraphCutFilter : public ImageToImageFilter<TInputImage, TLabelImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(SeededGraphCutFilter);

  using Self = SeededGraphCutFilter;
  using Superclass = ImageToImageFilter<TInputImage, TLabelImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(SeededGraphCutFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(ImageDimension == 2 || ImageDimension == 3, "Strokes grow in 2D and 3D.");

  using LabelType = typename TLabelImage::PixelType;
  static_assert(std::is_integral_v<LabelType>, "Labels are whole numbers.");

  /** Required, on the grid of the input. 0 is unpainted. */
  itkSetInputMacro(StrokeImage, TLabelImage);
  itkGetInputMacro(StrokeImage, TLabelImage);

  /** The label whose voxels are written as 0. By default it is 0, which means none. */
  itkSetMacro(BackgroundLabel, LabelType);
  itkGetConstMacro(BackgroundLabel, LabelType);

  /** The price of border. It depends on the unit of neither intensity nor spacing. 1 by default. */
  itkSetMacro(Smoothness, double);
  itkGetConstMacro(Smoothness, double);

  /** Each is "C,H,V" for all labels but the background or "LABEL=C,H,V" for one, as for TopologyRepairImageFilter.
   * A label without a request may have any topology. */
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

  /** That of the output. */
  itkGetConstMacro(Energy, double);

  /** What the user should look at, such as NaN voxels. The update also gives them as ITK's warnings. */
  itkGetConstReferenceMacro(Warnings, std::vector<std::string>);

#if !defined(ITK_WRAPPING_PARSER)
  /** For TopoFlow's own front ends: the solver of the last update, or null if that failed. */
  const topoflow::detail::Grower *
  GetSolver() const
  {
    return m_Grower.get();
  }
#endif

protected:
  SeededGraphCutFilter();
  ~SeededGraphCutFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  VerifyInputInformation() const override;

  void
  GenerateInputRequestedRegion() override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override;

  void
  GenerateData() override;

private:
  std::vector<topoflow::detail::Stroke>
  ListStrokes() const;

  LabelType                m_BackgroundLabel{ 0 };
  double                   m_Smoothness{ topoflow::detail::GrowSettings().smoothness };
  std::vector<std::string> m_BettiRequests;

  double                   m_Energy{ 0.0 };
  std::vector<std::string> m_Warnings;

  std::unique_ptr<topoflow::detail::Grower> m_Grower;
  /** That of the input which the solver holds. No two objects have the same. */
  ModifiedTimeType m_InputTime{ 0 };
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkSeededGraphCutFilter.hxx"
#endif

#endif
