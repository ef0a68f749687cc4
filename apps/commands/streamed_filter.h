// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_streamed_filter_h
#define topoflow_app_commands_streamed_filter_h

#include "itk_images.h"
#include "commands/streamed_files.h"

#include "itkGraphCutImageFilterBase.h"
#include "itkRegionBoxes.h"

#include <functional>
#include <type_traits>
#include <utility>

namespace topoflow::app
{

/** The source of an image whose geometry is set already. It calls `fill` for each region that is requested. */
class RegionSource : public itk::ProcessObject
{
public:
  static Pointer
  Make(itk::DataObject * image, std::function<void()> fill)
  {
    const Pointer source = new RegionSource(image, std::move(fill));
    source->UnRegister(); // as ITK's New() does
    return source;
  }

private:
  RegionSource(itk::DataObject * image, std::function<void()> fill)
    : m_Fill(std::move(fill))
  {
    SetNumberOfRequiredOutputs(1);
    SetNthOutput(0, image);
    ReleaseDataBeforeUpdateFlagOff();
  }

  void
  GenerateData() override
  {
    m_Fill();
  }

  std::function<void()> m_Fill;
};

/** An image that reads its requested region for as long as `sources` lives. Null if there is nothing to read. */
template <typename TImage>
typename TImage::Pointer
StreamImage(const BoxSource<typename TImage::InternalPixelType> & read,
            const StreamedFiles &                                 files,
            std::vector<itk::ProcessObject::Pointer> &            sources,
            Run &                                                 run)
{
  if (!read)
  {
    return nullptr;
  }
  auto image = TImage::New();
  SetGeometry(files.geometry, *image);
  image->SetNumberOfComponentsPerPixel(files.channels); // which only a VectorImage heeds
  image->SetBufferedRegion({});
  sources.push_back(RegionSource::Make(image, [&read, &run, &output = *image] {
    output.SetBufferedRegion(output.GetRequestedRegion());
    output.Allocate();
    run.PauseComputing(
      [&] { read(itk::detail::ToBox(output, output.GetRequestedRegion()), output.GetBufferPointer()); });
  }));
  return image;
}

/** Runs a filter from file to file, asking it for one block after another. */
template <typename TImage, typename TLabelImage>
void
StreamGraphCutFilter(itk::GraphCutImageFilterBase<TImage, TLabelImage> & filter, StreamedFiles & files, Run & run)
{
  using WeightImage = itk::Image<float, TImage::ImageDimension>;
  std::vector<itk::ProcessObject::Pointer> sources;
  const auto streamMask = [&](const auto & read) { return StreamImage<TLabelImage>(read, files, sources, run); };
  filter.SetInput(StreamImage<TImage>(files.image, files, sources, run));
  filter.SetInitialMaskImage(streamMask(files.initial));
  filter.SetForegroundSeedImage(streamMask(files.foregroundSeeds));
  filter.SetBackgroundSeedImage(streamMask(files.backgroundSeeds));
  filter.SetMaskImage(streamMask(files.mask));
  filter.SetBoundaryWeightImage(StreamImage<WeightImage>(files.boundaryWeights, files, sources, run));
  filter.SetMemoryLimit(files.GetLimitForFilter());

  // The first request also fits the means of an image, or solves the objects.
  const std::vector<Box> blocks = files.ListBlocks();
  const bool             isFirstLong = !std::is_same_v<TImage, WeightImage> || files.initial != nullptr;
  double                 share = isFirstLong ? 0.7 : 1.0 / static_cast<double>(blocks.size());
  double                 done = 0;
  const auto             observer = filter.AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
    run.ShowProgress("Segmenting", done + share * filter.GetProgress());
  });
  TLabelImage &          output = *filter.GetOutput();
  std::vector<Label>     storage;
  for (std::size_t i = 0; i < blocks.size(); ++i)
  {
    const auto region = itk::detail::ToRegion(*filter.GetInput(), blocks[i]);
    output.SetRequestedRegion(region);
    run.Compute([&filter] { filter.Update(); });
    files.labels.Store(blocks[i], itk::detail::ViewRegion(output, region, storage));
    done += share;
    share = (1 - done) / static_cast<double>(std::max<std::size_t>(blocks.size() - i - 1, 1));
  }
  run.ShowProgress("Segmenting", 1);
  filter.RemoveObserver(observer);
}

} // namespace topoflow::app

#endif
