// SPDX-License-Identifier: Apache-2.0
#ifndef itkMinCostFlowMatchingFilter_h
#define itkMinCostFlowMatchingFilter_h

#include "itkImageToImageFilter.h"
#include "itkMatchingGrid.h"
#include "itkTopoFlowCompatibility.h"
#include "itkVector.h"

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace itk
{
/** \class MinCostFlowMatchingEnums
 * \brief The choices of MinCostFlowMatchingFilter.
 * \ingroup TopoFlow
 */
class MinCostFlowMatchingEnums
{
public:
  /** The cost of moving one unit of mass, in physical units. */
  enum class Metric : std::uint8_t
  {
    L1,       ///< The sum of the distances along the source's axes.
    Squared,  ///< The squared Euclidean distance.
    Euclidean ///< The straight distance.
  };

  /** Both methods give the least cost. */
  enum class Method : std::uint8_t
  {
    Auto,           ///< The fastest solver for the cost.
    CycleCancelling ///< Hierarchical cycle cancelling, as published.
  };
};

inline std::ostream &
operator<<(std::ostream & out, MinCostFlowMatchingEnums::Metric metric)
{
  using Metric = MinCostFlowMatchingEnums::Metric;
  return out << (metric == Metric::L1 ? "L1" : metric == Metric::Squared ? "Squared" : "Euclidean");
}

inline std::ostream &
operator<<(std::ostream & out, MinCostFlowMatchingEnums::Method method)
{
  return out << (method == MinCostFlowMatchingEnums::Method::Auto ? "Auto" : "CycleCancelling");
}

/** \class MinCostFlowMatchingFilter
 * \brief Matches two images by moving the mass of one onto the other at the least total cost.
 *
 * The source's values are supplies and the target's are demands, so none may be negative. The filter moves as much
 * mass as the lighter image has, and the plan is optimal: this is the earth mover's distance, or optimal transport.
 * With SetTolerance() it stops much sooner, at a plan that is proven to be nearly optimal.
 * RGB and vector images are matched channel by channel, in parallel. Alpha is not a channel.
 *
 * The images may differ in size, start index and the order and sense of their axes, but their voxels must lie on one
 * lattice in physical space. The box round both may have up to 2^25 voxels.
 *
 * Whole-number masses and costs give exact totals; such masses must be below 2^53 each and 2^60 in all. Other values
 * are rounded, and GetCostErrorBound() says how much that can matter.
 *
 * The output is a displacement field on the **target's** grid that points to where the mass came from. That is the
 * direction which WarpImageFilter and DisplacementFieldTransform need to resample the source onto the target.
 *
 * \code
 * auto matcher = itk::MinCostFlowMatchingFilter<ImageType>::New();
 * matcher->SetSourceImage(before);
 * matcher->SetTargetImage(after);
 * matcher->SetMetric(itk::MinCostFlowMatchingEnums::Metric::Squared);
 * matcher->Update();
 * transform->SetDisplacementField(matcher->GetOutput());
 * \endcode
 *
 * \ingroup TopoFlow
 */
template <typename TInputImage,
          typename TDisplacementField = Image<Vector<float, TInputImage::ImageDimension>, TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT MinCostFlowMatchingFilter : public ImageToImageFilter<TInputImage, TDisplacementField>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(MinCostFlowMatchingFilter);

  using Self = MinCostFlowMatchingFilter;
  using Superclass = ImageToImageFilter<TInputImage, TDisplacementField>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(MinCostFlowMatchingFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(ImageDimension == 2 || ImageDimension == 3, "Images are matched in 2D or 3D.");

  using InputImageType = TInputImage;
  using DisplacementFieldType = TDisplacementField;
  using RealImageType = Image<double, ImageDimension>;
  using IndexType = typename TInputImage::IndexType;
  using PointType = typename TInputImage::PointType;
  using MetricEnum = MinCostFlowMatchingEnums::Metric;
  using MethodEnum = MinCostFlowMatchingEnums::Method;
  using CostFunctionType = std::function<double(const PointType & source, const PointType & target)>;

  /** One line of the plan. Each index is in its own image. */
  struct Move
  {
    unsigned int channel;
    IndexType    source;
    IndexType    target;
    double       mass;
  };

  itkSetInputMacro(SourceImage, InputImageType);
  itkGetInputMacro(SourceImage, InputImageType);
  itkSetInputMacro(TargetImage, InputImageType);
  itkGetInputMacro(TargetImage, InputImageType);

  /** The default is L1. */
  itkSetEnumMacro(Metric, MetricEnum);
  itkGetEnumMacro(Metric, MetricEnum);

  /** The default is Auto. */
  itkSetEnumMacro(Method, MethodEnum);
  itkGetEnumMacro(Method, MethodEnum);

  /** Lets the solver stop at a plan whose cost is at most 1 + tolerance times GetLowerBound(), in each channel. The
   * plan still moves all the mass. The default, 0, is exact. Cycle cancelling and a cost function are always exact. */
  itkSetMacro(Tolerance, double);
  itkGetConstMacro(Tolerance, double);

  /** How many times cycle cancelling halves the images first; 0 for none. It stops at one voxel, which is the default.
   */
  itkSetMacro(NumberOfLevels, unsigned int);
  itkGetConstMacro(NumberOfLevels, unsigned int);

  /** Scales each channel of the target to the source's total mass, unless either is zero. Off by default. */
  itkSetMacro(Normalize, bool);
  itkGetConstMacro(Normalize, bool);
  itkBooleanMacro(Normalize);

  /** Replaces the metric by any finite cost that is not negative; an empty function restores it. One thread calls it,
   * several times for each pair of voxels with mass. There may be up to 2^24 such pairs, as in two full 64x64 images.
   */
  void
  SetCostFunction(const CostFunctionType & function);

  /** On the source's grid: from each voxel to where its mass goes. In both fields a vector is the mean over all
   * channels, weighted by mass, and a voxel with no matched mass takes the vector of the nearest that has some. */
  DisplacementFieldType *
  GetForwardDisplacementField();

  /** The mass that found no partner, summed over the channels, each on its own image's grid. */
  RealImageType *
  GetUnmatchedSourceImage();
  RealImageType *
  GetUnmatchedTargetImage();

  /** On the source's grid: the cost of moving each voxel's mass. It adds up to the total cost. */
  RealImageType *
  GetTransportCostImage();

  /** The cost of the plan and the mass that it moves, summed over the channels. */
  double
  GetTotalCost() const
  {
    return m_Matching.cost;
  }
  double
  GetTotalMass() const
  {
    return m_Matching.mass;
  }

  /** What the potentials add up to, which no plan can beat. Without a tolerance it is the total cost. */
  double
  GetLowerBound() const
  {
    return m_Matching.lowerBound;
  }

  /** How far the total cost can be from the optimum, because of the tolerance and of rounded masses or costs. */
  double
  GetCostErrorBound() const
  {
    return m_Matching.costErrorBound;
  }

  /** The totals as decimal digits, of any length, if all masses and costs are whole numbers. Otherwise empty. */
  std::string
  GetExactTotalCost() const
  {
    return m_Matching.exactCost;
  }
  std::string
  GetExactTotalMass() const
  {
    return m_Matching.exactMass;
  }
  std::string
  GetExactLowerBound() const
  {
    return m_Matching.exactLowerBound;
  }

  unsigned int
  GetNumberOfChannels() const
  {
    return static_cast<unsigned int>(m_Matching.channels.size());
  }
  std::vector<double>
  GetChannelCosts() const
  {
    return this->GetOfEachChannel(&ChannelType::cost);
  }
  std::vector<double>
  GetChannelMasses() const
  {
    return this->GetOfEachChannel(&ChannelType::mass);
  }

  /** For cycle cancelling, the cycles cancelled at each level, coarsest first, summed over the channels. */
  std::vector<SizeValueType>
  GetCancellations() const
  {
    return { m_Matching.cancellations.begin(), m_Matching.cancellations.end() };
  }

  /** Every move with its positive mass, by channel. Mass that stays where it is counts as a move. */
  std::vector<Move>
  GetPlan() const;

  /** The same as rows of 2 + 2 * ImageDimension numbers: channel, source index, target index, mass. */
  std::vector<double>
  GetPlanTable() const;

  /** The dual solution u and v, each on its own image's grid, which proves the plan optimal. Between voxels with mass,
   * u + v is at most the cost, and equal to it on the plan. Weighted by the masses, they add up to the channel's cost.
   * With a tolerance, only the inequality holds, and they add up to the lower bound.
   */
  typename RealImageType::Pointer
  ComputeSourcePotentialImage(unsigned int channel = 0) const;
  typename RealImageType::Pointer
  ComputeTargetPotentialImage(unsigned int channel = 0) const;

  /** The in-between image, from the source at time 0 to the target at time 1, on the source's grid grown to hold both.
   * Matched mass travels in straight lines, and unmatched mass fades. */
  typename RealImageType::Pointer
  ComputeInterpolatedImage(double time, unsigned int channel = 0) const;

protected:
  MinCostFlowMatchingFilter();
  ~MinCostFlowMatchingFilter() override = default;

  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override;

  /** The inputs need not cover the same region, so GenerateOutputInformation() checks them instead. */
  void
  VerifyInputInformation() const override
  {}

  void
  GenerateOutputInformation() override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override;

  void
  GenerateOutputRequestedRegion(DataObject * output) override;

  void
  GenerateInputRequestedRegion() override;

  void
  GenerateData() override;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  using Side = topoflow::detail::transport::MatchingSide;
  using ChannelType = topoflow::detail::transport::ChannelMatching;
  using GridType = detail::MatchingGrid<ImageDimension>;

  // Only the two fields are indexed outputs, since ITK's Python functions need all of those to have one type.
  static constexpr unsigned int ForwardField = 1;
  static constexpr const char * UnmatchedSource = "UnmatchedSourceImage";
  static constexpr const char * UnmatchedTarget = "UnmatchedTargetImage";
  static constexpr const char * TransportCost = "TransportCostImage";

  GridType
  MakeGrid() const;

  topoflow::detail::transport::MatchingRequest
  MakeRequest() const;

  std::vector<std::vector<double>>
  ReadChannels(const InputImageType & image, Side side) const;

  const ChannelType &
  GetChannel(unsigned int channel) const;

  std::vector<double>
  GetOfEachChannel(double ChannelType::*total) const;

  void
  Fill(RealImageType & image, Side side, const std::vector<double> & values) const;

  void
  FillField(DisplacementFieldType & field, Side side) const;

  typename RealImageType::Pointer
  MakeImage(const ImageBase<ImageDimension> & geometry, Side side, const std::vector<double> & values) const;

  MetricEnum       m_Metric{ MetricEnum::L1 };
  MethodEnum       m_Method{ MethodEnum::Auto };
  unsigned int     m_NumberOfLevels{ NumericTraits<unsigned int>::max() };
  double           m_Tolerance{ 0.0 };
  bool             m_Normalize{ false };
  CostFunctionType m_CostFunction;

  /** Of the last update. */
  GridType                                    m_Grid;
  typename ImageBase<ImageDimension>::Pointer m_SourceGeometry{ ImageBase<ImageDimension>::New() };
  typename ImageBase<ImageDimension>::Pointer m_TargetGeometry{ ImageBase<ImageDimension>::New() };
  topoflow::detail::transport::ImageMatching  m_Matching;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkMinCostFlowMatchingFilter.hxx"
#endif

#endif
