// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_graph_cut_filter_h
#define topoflow_app_commands_graph_cut_filter_h

#include "commands/graph_cut.h"
#include "filters.h"
#include "itk_images.h"
#include "commands/streamed_filter.h"

#include "itkGraphCutImageFilterBase.h"

namespace topoflow::app
{

/** Gives a filter the input, images and settings that all graph cuts have, and runs it. */
template <typename TImage, typename TLabelImage>
GraphCutResult
RunGraphCutFilter(itk::GraphCutImageFilterBase<TImage, TLabelImage> & filter,
                  const GraphCutOptions &                             options,
                  const GraphCutImages &                              images,
                  Run &                                               run)
{
  using Method = itk::GraphCutEnums::Method;
  filter.SetNeighborhood(options.neighborhood);
  filter.SetConnectivity(options.connectivity);
  filter.SetMethod(options.method == "paper" ? Method::Paper : Method::Refined);
  filter.SetAllowContact(options.allowContact);
  filter.SetWellComposed(options.wellComposed);
  filter.SetGrowthRadius(options.growthRadius);
  if (images.streamed)
  {
    StreamGraphCutFilter(filter, *images.streamed, run);
    return { {}, filter.GetEnergy(), filter.GetLowerBound() };
  }
  filter.SetInput(ViewAsImage<TImage>(images.input));
  filter.SetInitialMaskImage(ViewAsImage<TLabelImage>(images.initial));
  filter.SetForegroundSeedImage(ViewAsImage<TLabelImage>(images.foregroundSeeds));
  filter.SetBackgroundSeedImage(ViewAsImage<TLabelImage>(images.backgroundSeeds));
  filter.SetMaskImage(ViewAsImage<TLabelImage>(images.mask));
  filter.SetBoundaryWeightImage(ViewAsImage<itk::Image<float, TImage::ImageDimension>>(images.boundaryWeights));
  Update(filter, "Segmenting", run);
  return { CopyToRaster<Label>(*filter.GetOutput(), images.input.geometry),
           filter.GetEnergy(),
           filter.GetLowerBound() };
}

} // namespace topoflow::app

#endif
