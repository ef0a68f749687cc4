// SPDX-License-Identifier: Apache-2.0
#ifndef itkChanVeseGraphCutFilter_h
#define itkChanVeseGraphCutFilter_h

#include "itkGraphCutImageFilterBase.h"

#include <utility>
#include <vector>

namespace itk
{

/** \class ChanVeseGraphCutFilter
 * \brief Splits a scalar or multi-channel image into objects and background, by alternating graph cuts and means.
 *
 * A voxel of intensity I costs `(ForegroundWeight · |I − foreground mean|² − BackgroundWeight · |I − background mean|²)
 * / IntensityScale²`, and the boundary weight is Smoothness times the side of a cubic voxel of the same volume. The
 * labels therefore depend on the unit of neither intensity nor spacing.
 *
 * With an InitialMaskImage, each label keeps its value and its Betti numbers. With that mask or with seeds, the
 * foreground is their phase. NaN voxels are background, and neither they nor voxels outside MaskImage enter the means.
 *
 * An IterationEvent follows each iteration, when the getters describe that iteration's model.
 *
 * \code
 * auto filter = itk::ChanVeseGraphCutFilter<ImageType, LabelImageType>::New();
 * filter->SetInput(image);
 * filter->SetInitialMaskImage(seeds);
 * filter->LocalOn();
 * filter->Update();
 * \endcode
 *
 * \ingroup TopoFlow
 */
template <typename TInputImage, typename TLabelImage = Image<unsigned char, TInputImage::ImageDimension>>
class ITK_TEMPLATE_EXPORT ChanVeseGraphCutFilter : public GraphCutImageFilterBase<TInputImage, TLabelImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ChanVeseGraphCutFilter);

  using Self = ChanVeseGraphCutFilter;
  using Superclass = GraphCutImageFilterBase<TInputImage, TLabelImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ChanVeseGraphCutFilter);

  using CostImageType = Image<float, TInputImage::ImageDimension>;
  /** One value per channel. */
  using MeanType = std::vector<double>;

  /** The price of boundary, in voxels: a ball is lost if its radius is under the dimension times this. 0.4 by
   * default. */
  itkSetMacro(Smoothness, double);
  itkGetConstMacro(Smoothness, double);

  /** Raising it makes the foreground stricter, and so smaller. 1 by default. */
  itkSetMacro(ForegroundWeight, double);
  itkGetConstMacro(ForegroundWeight, double);

  /** Raising it makes the background stricter, and so smaller. 1 by default. */
  itkSetMacro(BackgroundWeight, double);
  itkGetConstMacro(BackgroundWeight, double);

  /** Holds the foreground's mean at one value per channel, or at one for all. If empty, the mean is estimated. */
  void
  SetFixedForegroundMean(const MeanType & mean)
  {
    if (std::exchange(m_FixedForegroundMean, mean) != mean)
    {
      this->Modified();
    }
  }
  itkGetConstMacro(FixedForegroundMean, MeanType);

  /** Holds the background's mean likewise. */
  void
  SetFixedBackgroundMean(const MeanType & mean)
  {
    if (std::exchange(m_FixedBackgroundMean, mean) != mean)
    {
      this->Modified();
    }
  }
  itkGetConstMacro(FixedBackgroundMean, MeanType);

  /** Makes the darker phase the foreground, when neither seeds nor fixed means decide. Off by default. */
  itkSetMacro(DarkForeground, bool);
  itkGetConstMacro(DarkForeground, bool);
  itkBooleanMacro(DarkForeground);

  /** Gives each object a brightness and a background of its own, and puts the borders between neighbours on their dark
   * seam or their waist. It suits compact objects such as nuclei. The objects are the components of InitialMaskImage,
   * or else of ForegroundSeedImage, or else the blobs that NucleusSeedImageFilter would find. Off by default. */
  itkSetMacro(Local, bool);
  itkGetConstMacro(Local, bool);
  itkBooleanMacro(Local);

  /** 20 by default. */
  itkSetMacro(MaximumNumberOfIterations, unsigned int);
  itkGetConstMacro(MaximumNumberOfIterations, unsigned int);

  /** The iterations end when both means move by at most this share of the intensity scale. 0.001 by default. */
  itkSetMacro(Tolerance, double);
  itkGetConstMacro(Tolerance, double);

  /** The means of the last cut, to which GetEnergy() and GetLowerBound() belong. In local mode, where each object has
   * its own, the means of the output's two phases, or nothing for an empty one. */
  virtual MeanType
  GetForegroundMean() const
  {
    return this->GetResult().fit.foregroundMean;
  }
  virtual MeanType
  GetBackgroundMean() const
  {
    return this->GetResult().fit.backgroundMean;
  }

  /** The distance between the means or twice the image's standard deviation, whichever is larger. In local mode, the
   * median contrast of the objects. */
  virtual double
  GetIntensityScale() const
  {
    return this->GetResult().fit.intensityScale;
  }

  /** The weight of the boundary area in the energy. */
  itkGetConstMacro(BoundaryWeight, double);

  virtual unsigned int
  GetNumberOfIterations() const
  {
    return this->GetResult().fit.numberOfIterations;
  }

  /** The costs of the last cut, overwritten by the next update. Null before the first, after one in tiles, and after
   * one in clusters under a MemoryLimit. */
  const CostImageType *
  GetCostImage() const;

protected:
  ChanVeseGraphCutFilter() = default;
  ~ChanVeseGraphCutFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  VerifyPreconditions() const override;

  void
  StateCosts(topoflow::detail::CutProblem & problem) override;

private:
  /** Makes m_CostImage cover the output, and returns its buffer. */
  float *
  AllocateCostImage() const;

  double       m_Smoothness{ 0.4 };
  double       m_ForegroundWeight{ 1.0 };
  double       m_BackgroundWeight{ 1.0 };
  MeanType     m_FixedForegroundMean;
  MeanType     m_FixedBackgroundMean;
  bool         m_DarkForeground{ false };
  bool         m_Local{ false };
  unsigned int m_MaximumNumberOfIterations{ 20 };
  double       m_Tolerance{ 1e-3 };

  double m_BoundaryWeight{ 0.0 };
  /** It has no buffer unless the image was solved whole, or the clusters' costs have been pasted into it on demand. */
  typename CostImageType::Pointer                                   m_CostImage{ CostImageType::New() };
  std::vector<std::pair<topoflow::detail::Box, std::vector<float>>> m_ClusterCosts;
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkChanVeseGraphCutFilter.hxx"
#endif

#endif
