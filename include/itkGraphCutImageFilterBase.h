// SPDX-License-Identifier: Apache-2.0
#ifndef itkGraphCutImageFilterBase_h
#define itkGraphCutImageFilterBase_h

#include "itkGraphCutEnums.h"
#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkTopoFlowCompatibility.h"
#include "topoflow/problems/graph_cut.h"

namespace itk
{

/** \class GraphCutImageFilterBase
 * \brief The inputs, settings and results that the graph cut filters share.
 *
 * A labelling x has the energy `E(x) = Σ cost · voxel volume + weight · boundary area`, summed over the foreground and
 * in physical units. A subclass supplies the cost and the weight.
 *
 * With an InitialMaskImage and PreserveTopology on, the output is reached from that mask by simple-point flips alone:
 * each label keeps its value and its Betti numbers. Otherwise the output is the global minimum, as 0 and 1.
 *
 * All inputs must lie on the same voxels, though their start indices may differ. The rounding of a file's header is
 * accepted, and CoordinateTolerance and DirectionTolerance can allow more. A 3D image of one slice is treated as the 2D
 * image that it is. Bad input throws InvalidArgumentError.
 *
 * The filter keeps its flow between updates, so that an update after a small change of seeds or costs is quick.
 *
 * Without a topology to keep, it streams: for a part of the output, or under a MemoryLimit, it reads padded tiles and
 * gives exactly the labels of the whole image. With one, it solves once however the output is requested: the whole
 * image, or with a GrowthRadius or a MaskImage only the surroundings of each cluster of objects.
 *
 * The protected members serve the filters of this module, and may change in any release.
 *
 * \ingroup TopoFlow
 */
template <typename TInputImage, typename TLabelImage>
class ITK_TEMPLATE_EXPORT GraphCutImageFilterBase : public ImageToImageFilter<TInputImage, TLabelImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(GraphCutImageFilterBase);

  using Self = GraphCutImageFilterBase;
  using Superclass = ImageToImageFilter<TInputImage, TLabelImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(GraphCutImageFilterBase);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(ImageDimension == 2 || ImageDimension == 3, "Graph cuts take 2D and 3D images.");
  static_assert(ImageDimension == TLabelImage::ImageDimension, "The labels have the dimension of the input.");

  using InputImageType = TInputImage;
  using LabelImageType = TLabelImage;
  using LabelPixelType = typename TLabelImage::PixelType;
  using BoundaryWeightImageType = Image<float, ImageDimension>;
  using RegionType = typename TLabelImage::RegionType;
  using MethodEnum = GraphCutEnums::Method;

  /** The mask or label image whose topology the output keeps. It must cover every foreground seed, no background seed,
   * and nothing outside MaskImage. */
  itkSetInputMacro(InitialMaskImage, LabelImageType);
  itkGetInputMacro(InitialMaskImage, LabelImageType);

  /** Voxels that are not zero here are foreground, whatever they cost. */
  itkSetInputMacro(ForegroundSeedImage, LabelImageType);
  itkGetInputMacro(ForegroundSeedImage, LabelImageType);

  /** Voxels that are not zero here are background, whatever they cost. */
  itkSetInputMacro(BackgroundSeedImage, LabelImageType);
  itkGetInputMacro(BackgroundSeedImage, LabelImageType);

  /** The domain: voxels that are zero here are background. */
  itkSetInputMacro(MaskImage, LabelImageType);
  itkGetInputMacro(MaskImage, LabelImageType);

  /** Multiplies the boundary weight. An edge takes the mean of its two ends. */
  itkSetInputMacro(BoundaryWeightImage, BoundaryWeightImageType);
  itkGetInputMacro(BoundaryWeightImage, BoundaryWeightImageType);

  /** The edges that measure area: 4, 8 or 16 in 2D, and 6, 18 or 26 in 3D. The default, 0, is the smallest. */
  itkSetMacro(Neighborhood, unsigned int);
  itkGetConstMacro(Neighborhood, unsigned int);

  /** The connectivity of the foreground: 8 or 4 in 2D, and 26 or 6 in 3D. The background takes the other. The default,
   * 0, is 8 or 26. */
  itkSetMacro(Connectivity, unsigned int);
  itkGetConstMacro(Connectivity, unsigned int);

  /** Refined by default. */
  itkSetEnumMacro(Method, MethodEnum);
  itkGetEnumMacro(Method, MethodEnum);

  /** On by default. When off, the initial mask sets no topology. */
  itkSetMacro(PreserveTopology, bool);
  itkGetConstMacro(PreserveTopology, bool);
  itkBooleanMacro(PreserveTopology);

  /** Whether different labels may grow until they touch. Off by default, which keeps background between them; contacts
   * of the initial mask may remain either way. */
  itkSetMacro(AllowContact, bool);
  itkGetConstMacro(AllowContact, bool);
  itkBooleanMacro(AllowContact);

  /** Whether the cut is followed by small changes after which no two voxels of a label, or of the rest, meet only at an
   * edge or a corner. Each label then has one topology under either connectivity and in any marching cubes. The seeds,
   * the domain and a kept topology still hold. The image is not cut in tiles. Off by default. */
  itkSetMacro(WellComposed, bool);
  itkGetConstMacro(WellComposed, bool);
  itkBooleanMacro(WellComposed);

  /** How far, in physical units, objects may grow from InitialMaskImage. Farther voxels are treated as if they were
   * outside MaskImage. It needs a topology to keep. The default, 0, sets no bound. */
  itkSetMacro(GrowthRadius, double);
  itkGetConstMacro(GrowthRadius, double);

  /** The memory, in MB of 2^20 bytes, for solving and for the regions that are requested of the inputs. The output is
   * not counted. What cannot be solved exactly within it throws InvalidArgumentError. The default, 0, is no limit. */
  itkSetMacro(MemoryLimit, double);
  itkGetConstMacro(MemoryLimit, double);

  /** The energy of the whole output. A border between two labels costs nothing. When the output is streamed in tiles,
   * this and the lower bound are NaN until requests that do not overlap have covered the image. */
  double
  GetEnergy() const
  {
    return GetResult().energy;
  }

  /** The energy of the unconstrained minimum, which no labelling can beat. */
  double
  GetLowerBound() const
  {
    return GetResult().lowerBound;
  }

protected:
  using CutProblem = topoflow::detail::CutProblem;

  GraphCutImageFilterBase();
  ~GraphCutImageFilterBase() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  VerifyPreconditions() const override;

  void
  VerifyInputInformation() const override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override;

  void
  GenerateInputRequestedRegion() override;

  void
  GenerateData() override;

  /** Adds the boundary weight and, unless the input holds the costs, their model. */
  virtual void
  StateCosts(CutProblem & problem) = 0;

  const topoflow::detail::CutResult &
  GetResult() const
  {
    return m_Cut.GetResult();
  }

private:
  using ImageBaseType = ImageBase<ImageDimension>;

  CutProblem
  StateProblem();

  unsigned int m_Neighborhood{ 0 };
  unsigned int m_Connectivity{ 0 };
  MethodEnum   m_Method{ MethodEnum::Refined };
  bool         m_PreserveTopology{ true };
  bool         m_AllowContact{ false };
  bool         m_WellComposed{ false };
  double       m_GrowthRadius{ 0.0 };
  double       m_MemoryLimit{ 0.0 };

  topoflow::detail::GraphCut m_Cut;
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkGraphCutImageFilterBase.hxx"
#endif

#endif
