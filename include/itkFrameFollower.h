// SPDX-License-Identifier: Apache-2.0
#ifndef itkFrameFollower_h
#define itkFrameFollower_h

#include "itkChanVeseGraphCutFilter.h"
#include "itkLabelDictionary.h"
#include "itkRegionBuffer.h"
#include "itkSolverContext.h"
#include "itkVoxelGeometry.h"
#include "topoflow/tracking.h"

#include <algorithm>
#include <vector>

namespace itk::detail
{

/** The step from one frame of a time series to the next, which every front end's tracking takes.
 *
 * \code
 * FrameFollower follower;
 * for (const auto & frame : frames)
 * {
 *   follower.SetInputs(*filter, *frame, *labels); // The initial mask at first
 *   filter->Update();
 *   labels = filter->GetOutput();
 * }
 * \endcode */
class FrameFollower
{
public:
  /** Gives a filter, whose settings are made, a frame and the mask to start it from. `labels` are those of the frame
   * before, and are copied. Both images are buffered whole; their origins may differ. */
  template <typename TImage, typename TLabelImage>
  void
  SetInputs(ChanVeseGraphCutFilter<TImage, TLabelImage> & filter, const TImage & frame, const TLabelImage & labels)
  {
    const auto & region = frame.GetLargestPossibleRegion();
    if (labels.GetBufferedRegion().GetSize() != region.GetSize())
    {
      ThrowInvalidArgument(filter, "The frame differs in size from the labels that it is to start from.");
    }
    const auto initial = TLabelImage::New();
    initial->CopyInformation(&frame);
    initial->SetRegions(region);
    initial->Allocate();
    auto * const pixels = initial->GetBufferPointer();
    std::copy_n(labels.GetBufferPointer(), region.GetNumberOfPixels(), pixels);

    if (filter.GetLocal())
    {
      RunWithSolverContext(filter, [&](const topoflow::detail::Context & context) {
        const VoxelGeometry geometry(frame);
        const auto          grid = geometry.MakeSolverGrid(region.GetSize());
        const auto          connectivity =
          topoflow::detail::ParseConnectivity(geometry.ToSolverNeighbors(filter.GetConnectivity()), grid.dimension);
        std::vector<std::vector<float>>                  storage;
        const topoflow::detail::Channels                 channels{ grid, ViewChannels(frame, region, storage) };
        LabelDictionary<typename TLabelImage::PixelType> dictionary;
        std::vector<topoflow::detail::Label>             seeds;
        dictionary.Encode(pixels, grid.GetNumberOfVoxels(), seeds);
        m_Predictor.Advance(channels, geometry.GetSolverDirections(), connectivity, seeds.data(), context);
        std::transform(seeds.begin(), seeds.end(), pixels, [&](auto seed) { return dictionary.Decode(seed); });
      });
    }
    filter.SetInput(&frame);
    filter.SetInitialMaskImage(initial);
  }

private:
  topoflow::detail::SeedPredictor m_Predictor;
};

} // namespace itk::detail

#endif
