// SPDX-License-Identifier: Apache-2.0
#ifndef itkGraphCutImageFilterBase_h
#define itkGraphCutImageFilterBase_h

#include "itkGraphCutEnums.h"
#include "itkImage.h"
#include "itkImageToImageFilter.h"
#include "itkLabelDictionary.h"
#include "itkTopoFlowCompatibility.h"
#include "topoflow/streaming/piecewise_fit.h"
#include "topoflow/topology/segmenter.h"

#include <array>
#include <memory>
#include <utility>
#include <vector>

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
 * All inputs must lie on the same voxels, though their start indices may differ. A 3D image of one slice is treated as
 * the 2D image that it is. Bad input throws InvalidArgumentError.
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
    return m_Energy;
  }

  /** The energy of the unconstrained minimum, which no labelling can beat. */
  double
  GetLowerBound() const
  {
    return m_LowerBound;
  }

protected:
  using Context = topoflow::detail::Context;
  using GridEnergy = topoflow::detail::GridEnergy;
  using Label = topoflow::detail::Label;
  using ImageBaseType = ImageBase<ImageDimension>;
  using Pieces = topoflow::detail::streaming::Pieces;
  using Tile = topoflow::detail::streaming::Tile;

  /** What must be known of a subclass's energy before any voxel is read. */
  struct CostTraits
  {
    double boundaryWeight = 0.0;
    /** Whether, after Survey(), a voxel's cost depends on no other voxel. Only then can the cut be tiled. */
    bool isVoxelwise = true;
    /** The subclass's own memory, and the share of the limit that its Survey() keeps from tile to tile. */
    std::size_t bytesPerVoxel = 0;
    double      spareShare = 0.0;
  };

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

  virtual CostTraits
  GetCostTraits() const = 0;

  /** Precedes the work on each new problem, so that a subclass can learn what its pieces have in common. */
  virtual void
  Survey(const Pieces & /*pieces*/, const Context & /*context*/)
  {}

  /** The subclass's work on the whole image or on one cluster. The output is what its last call of Solve() found. */
  virtual void
  Segment(const Context & context) = 0;

  /** The working region as a tile, which has its costs once Survey() is over. */
  virtual Tile
  ReadTile(const Context & context) = 0;

  Tile
  MakeTile(const float * cost) const;

  /** The part of the primary input that is read and solved. Every flat buffer below covers exactly this. */
  RegionType
  GetWorkingRegion() const;

  /** The working region in the indices of another input. */
  RegionType
  GetWorkingRegionOf(const ImageBaseType & image) const;

  topoflow::detail::Grid
  GetGrid() const;

  /** The energy with these costs, and with the filter's neighborhood, seeds, domain and boundary weight image. */
  GridEnergy
  MakeEnergy(const float * cost, double boundaryWeight) const;

  /** Empty without an InitialMaskImage. A subclass may put labels of its own here. */
  std::vector<Label> &
  GetInitialLabels()
  {
    return m_InitialLabels;
  }

  /** 1 beyond the growth radius. Empty without one. */
  const std::vector<std::uint8_t> &
  GetDistantVoxels() const
  {
    return m_DistantVoxels;
  }

  /** What the last Cut() or Solve() returned. */
  const std::vector<std::uint8_t> &
  GetForeground() const
  {
    return m_Segmenter.GetMask();
  }

  /** The unconstrained minimum as 0 and 1, valid until the next Cut() or Solve(). */
  const std::vector<std::uint8_t> &
  Cut(const GridEnergy & energy, const Context & context);

  /** Finds the labels, their energy and the lower bound, and returns the foreground as Cut() does. `territories` may
   * name, per voxel, the only label that can take it. */
  const std::vector<std::uint8_t> &
  Solve(const GridEnergy & energy, const Context & context, const Label * territories = nullptr);

  /** Adds to the count in the warning that ends the update. */
  void
  WarnOfNaN(std::size_t numberOfVoxels)
  {
    m_NumberOfNaN += numberOfVoxels;
  }

  topoflow::detail::Connectivity
  ParseConnectivity() const;

private:
  using Box = topoflow::detail::streaming::Box;
  using MemoryBudget = topoflow::detail::streaming::MemoryBudget;
  using TiledCut = topoflow::detail::streaming::TiledCut;

  enum class Strategy : std::uint8_t
  {
    Whole,
    Tiles,
    Clusters
  };

  bool
  KeepsTopology() const
  {
    return m_PreserveTopology && GetInitialMaskImage() != nullptr;
  }

  std::array<const LabelImageType *, 4>
  GetMarkImages() const
  {
    return { GetInitialMaskImage(), GetForegroundSeedImage(), GetBackgroundSeedImage(), GetMaskImage() };
  }

  void
  SolveWhole(const Context & context);

  /** Reads all but the primary input into flat buffers. */
  void
  ReadWorkingRegion(const Context & context);

  void
  ReadBoundaryFactors();

  void
  ReadConstraints(const Context & context);

  /** Binds the voxels at which `image` is labeled, or those at which it is not, and counts those bound otherwise. */
  std::size_t
  Bind(const LabelImageType * image, bool whereLabeled, topoflow::detail::Constraint side, const Context & context);

  void
  ReadInitialLabels();

  void
  WriteOutput(const Context & context);

  Strategy
  ChooseStrategy() const;

  Box
  GetWholeBox() const;

  Box
  GetRequestedBox() const;

  MemoryBudget
  MakeBudget(double spareShare = 0.0) const;

  /** What the pipeline is asked for before GenerateData(). */
  Box
  GetFirstBox() const;

  /** When a setting or an input's content last changed. */
  ModifiedTimeType
  GetProblemTime() const;

  /** Makes the box the working region, and has the pipeline bring these inputs up to date in it. */
  void
  Fetch(const Box & box, std::vector<const ImageBaseType *> images);

  /** Fetches and reads every input. */
  void
  Load(const Box & box, const Context & context);

  Pieces
  MakePieces(std::vector<Box> boxes, const Context & context);

  /** `shape` has the grid and the edges of the whole image. */
  void
  PrepareTiles(const GridEnergy & shape, const Context & context);

  void
  WriteTiles(const Context & context);

  std::vector<Box>
  FindClusters(const GridEnergy & shape, const Context & context);

  void
  SolveClusters(const GridEnergy & shape, const Context & context);

  void
  WriteRuns();

  unsigned int m_Neighborhood{ 0 };
  unsigned int m_Connectivity{ 0 };
  MethodEnum   m_Method{ MethodEnum::Refined };
  bool         m_PreserveTopology{ true };
  bool         m_AllowContact{ false };
  double       m_GrowthRadius{ 0.0 };
  double       m_MemoryLimit{ 0.0 };

  double      m_Energy{ 0.0 };
  double      m_LowerBound{ 0.0 };
  std::size_t m_NumberOfNaN{ 0 };
  RegionType  m_WorkingRegion;

  // What the requests of one streamed update share, and the GetProblemTime() to which it belongs.
  std::unique_ptr<TiledCut>                   m_TiledCut;
  std::vector<std::pair<Box, LabelPixelType>> m_Runs;
  ModifiedTimeType                            m_PreparedTime{ 0 };

  topoflow::detail::Segmenter               m_Segmenter;
  std::vector<topoflow::detail::Constraint> m_Constraints;
  std::vector<Label>                        m_InitialLabels;
  std::vector<std::uint8_t>                 m_DistantVoxels;
  detail::LabelDictionary<LabelPixelType>   m_Dictionary;
  std::vector<float>                        m_BoundaryFactorStorage;
  const float *                             m_BoundaryFactor{ nullptr };
};

} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkGraphCutImageFilterBase.hxx"
#endif

#endif
