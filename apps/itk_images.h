// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_itk_images_h
#define topoflow_app_itk_images_h

#include "errors.h"
#include "io/raster.h"

#include "itkImage.h"

#include <algorithm>

// Between rasters, which files are read into, and the images that filters take.
namespace topoflow::app
{

/** Gives a 2D or 3D image the size and placement of a grid. One slice of a volume keeps its spacing only. */
template <unsigned VDimension>
void
SetGeometry(const Geometry & geometry, itk::ImageBase<VDimension> & image)
{
  using ImageType = itk::ImageBase<VDimension>;
  typename ImageType::SizeType      size;
  typename ImageType::SpacingType   spacing;
  typename ImageType::PointType     origin = image.GetOrigin();
  typename ImageType::DirectionType direction = image.GetDirection();
  for (unsigned axis = 0; axis < VDimension; ++axis)
  {
    const unsigned stored = VDimension == 3 ? axis : geometry.GetStoredAxis(axis);
    size[axis] = geometry.size[stored];
    spacing[axis] = geometry.spacing[stored];
    for (unsigned i = 0; i < VDimension && VDimension >= geometry.storedDimension; ++i)
    {
      origin[i] = geometry.origin[i];
      direction[i][axis] = geometry.axes[axis][i];
    }
  }
  image.SetRegions(size);
  image.SetSpacing(spacing);
  image.SetOrigin(origin);
  image.SetDirection(direction);
}

/** An itk::Image or itk::VectorImage that uses the raster's memory, and so must not outlive it. A raster without
 * values gives a null pointer, which suits an optional input. */
template <typename TImage>
typename TImage::Pointer
ViewAsImage(const Raster<typename TImage::InternalPixelType> & raster)
{
  if (raster.values.empty())
  {
    return nullptr;
  }
  auto image = TImage::New();
  SetGeometry(raster.geometry, *image);
  image->SetNumberOfComponentsPerPixel(raster.channels);
  image->GetPixelContainer()->SetImportPointer(const_cast<typename TImage::InternalPixelType *>(raster.values.data()),
                                               raster.values.size());
  return image;
}

/** Copies an image of scalars or vectors, and gives it the geometry of the input that it was made from. */
template <typename TValue, typename TImage>
Raster<TValue>
CopyToRaster(const TImage & image, const Geometry & geometry)
{
  using Component = typename itk::NumericTraits<typename TImage::InternalPixelType>::ValueType;
  const auto *   first = reinterpret_cast<const Component *>(image.GetBufferPointer());
  const unsigned channels = image.GetNumberOfComponentsPerPixel();
  return { geometry, channels, { first, first + geometry.GetVoxelCount() * channels } };
}

} // namespace topoflow::app

#endif
