// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopologyPreservingGraphCutFilter_h
#define itkTopologyPreservingGraphCutFilter_h

#include "itkGraphCutImageFilterBase.h"

namespace itk
{

/** \class TopologyPreservingGraphCutFilter
 * \brief Segments a cost image by a graph cut that keeps the topology of an initial mask.
 *
 * The filter seeks labels of low `Σ cost · voxel volume + BoundaryWeight · boundary area`, summed over the foreground,
 * so negative cost favours foreground. Each label of the output has the components, handles and cavities that it has in
 * InitialMaskImage. The best such labelling is NP-hard to find; GetEnergy() less GetLowerBound() bounds how far from it
 * the output is. With PreserveTopologyOff() the output is the global minimum, and needs no initial mask.
 *
 * A cost of NaN means background, and brings a warning. An infinite cost, or one too large for single precision, binds
 * the voxel to the side that it favours and adds nothing to the energy. Seeds and the domain overrule it, and so does
 * the topology, with a warning.
 *
 * \code
 * auto filter = itk::TopologyPreservingGraphCutFilter<itk::Image<float, 3>>::New();
 * filter->SetInput(cost);
 * filter->SetInitialMaskImage(ball);
 * filter->SetBoundaryWeight(1500.0);
 * filter->Update();
 * \endcode
 *
 * \sa GraphCutImageFilterBase, BettiNumbersImageCalculator
 * \ingroup TopoFlow
 */
template <typename TCostImage, typename TLabelImage = Image<unsigned char, TCostImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT TopologyPreservingGraphCutFilter : public GraphCutImageFilterBase<TCostImage, TLabelImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(TopologyPreservingGraphCutFilter);

  using Self = TopologyPreservingGraphCutFilter;
  using Superclass = GraphCutImageFilterBase<TCostImage, TLabelImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(TopologyPreservingGraphCutFilter);

  using CostImageType = TCostImage;

  /** The price of a unit of boundary area, or of length in 2D. It is 1 by default. */
  itkSetMacro(BoundaryWeight, double);
  itkGetConstMacro(BoundaryWeight, double);

protected:
  TopologyPreservingGraphCutFilter() = default;
  ~TopologyPreservingGraphCutFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  VerifyPreconditions() const override;

  void
  StateCosts(topoflow::detail::CutProblem & problem) override
  {
    problem.boundaryWeight = m_BoundaryWeight;
  }

private:
  double m_BoundaryWeight{ 1.0 };
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkTopologyPreservingGraphCutFilter.hxx"
#endif

#endif
