// SPDX-License-Identifier: Apache-2.0
#ifndef itkRegionBuffer_h
#define itkRegionBuffer_h

#include "itkDefaultConvertPixelTraits.h"
#include "itkImageRegionConstIterator.h"
#include "itkIndexRange.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace itk::detail
{

template <unsigned int VDimension>
bool
IsBuffered(const ImageBase<VDimension> & image, const ImageRegion<VDimension> & region)
{
  return image.GetBufferedRegion() == region || image.GetBufferedRegion().IsInside(region);
}

/** Has the pipeline make a region that is not in memory: one not requested yet, or one that the making of another
 * input has released. That may do the same to other inputs. Throws std::invalid_argument if there is no pipeline. */
template <unsigned int VDimension>
void
FetchRegion(const ImageBase<VDimension> & image, const ImageRegion<VDimension> & region)
{
  if (!IsBuffered(image, region))
  {
    auto & data = const_cast<ImageBase<VDimension> &>(image);
    data.SetRequestedRegion(region);
    data.PropagateRequestedRegion();
    data.UpdateOutputData();
  }
  if (!IsBuffered(image, region))
  {
    throw std::invalid_argument("An input's voxels are not in memory, and no filter makes them. Were they released, by "
                                "a ReleaseDataFlag or by a filter that runs in place?");
  }
}

/** The pixels of a region of a scalar image, fetched if need be, as one flat buffer of `TValue`.
 *
 * It is the image's own buffer if that has the right type and extent, and otherwise a copy in `storage`. */
template <typename TValue, typename TImage>
const TValue *
ViewRegion(const TImage & image, const typename TImage::RegionType & region, std::vector<TValue> & storage)
{
  using PixelType = typename TImage::InternalPixelType;
  FetchRegion(image, region);
  if constexpr (std::is_same_v<TValue, PixelType>)
  {
    if (region == image.GetBufferedRegion())
    {
      return image.GetBufferPointer();
    }
  }
  storage.resize(region.GetNumberOfPixels());
  auto rows = region;
  rows.SetSize(0, 1);
  TValue * next = storage.data();
  for (const auto & start : ImageRegionIndexRange<TImage::ImageDimension>(rows))
  {
    const PixelType * const row = image.GetBufferPointer() + image.ComputeOffset(start);
    next =
      std::transform(row, row + region.GetSize(0), next, [](PixelType pixel) { return static_cast<TValue>(pixel); });
  }
  return storage.data();
}

/** The same for a scalar, RGB or vector image, as the planes of the solvers' Channels. */
template <typename TImage>
std::vector<const float *>
ViewChannels(const TImage &                      image,
             const typename TImage::RegionType & region,
             std::vector<std::vector<float>> &   storage)
{
  storage.resize(image.GetNumberOfComponentsPerPixel());
  if constexpr (std::is_arithmetic_v<typename TImage::InternalPixelType>)
  {
    if (storage.size() == 1) // A VectorImage of one channel has the layout of a scalar image.
    {
      return { ViewRegion(image, region, storage.front()) };
    }
  }
  std::vector<const float *> planes;
  if constexpr (!std::is_arithmetic_v<typename TImage::PixelType>)
  {
    using Traits = DefaultConvertPixelTraits<typename TImage::PixelType>;
    FetchRegion(image, region);
    for (std::vector<float> & plane : storage)
    {
      plane.resize(region.GetNumberOfPixels());
      planes.push_back(plane.data());
    }
    std::size_t voxel = 0;
    for (ImageRegionConstIterator<TImage> pixels(&image, region); !pixels.IsAtEnd(); ++pixels, ++voxel)
    {
      const auto pixel = pixels.Get();
      bool       isMissing = false;
      for (std::size_t channel = 0; channel < storage.size(); ++channel)
      {
        storage[channel][voxel] = static_cast<float>(Traits::GetNthComponent(static_cast<int>(channel), pixel));
        isMissing = isMissing || std::isnan(storage[channel][voxel]);
      }
      for (std::size_t channel = 0; isMissing && channel < storage.size(); ++channel)
      {
        storage[channel][voxel] = std::numeric_limits<float>::quiet_NaN();
      }
    }
  }
  return planes;
}

} // namespace itk::detail

#endif
