// SPDX-License-Identifier: Apache-2.0
// The formats that go through ITK's ImageIO classes, which are made here by hand to keep the program's start short.
#include "io/formats.h"
#include "io/integrity.h"

#include "itkBMPImageIO.h"
#include "itkGDCMImageIO.h"
#include "itkImageIOFactory.h"
#include "itkJPEGImageIO.h"
#include "itkMetaDataObject.h"
#ifdef TOPOFLOW_HAS_MGH
#  include "itkMGHImageIO.h"
#endif

#include <algorithm>

namespace topoflow::detail::io
{
namespace
{

using itk::IOComponentEnum;
using itk::IOPixelEnum;

/** ITK's readers list a chain of causes, of which the last is the root. */
std::string
DescribeDamage(const itk::ExceptionObject & error)
{
  std::string cause = StripItkPrefix(error.GetDescription());
  cause.erase(0, cause.rfind('\n') + 1);
  return Text(TruncatedMessage, cause.rfind("Reason:", 0) == 0 ? "" : " (" + cause + ")");
}

itk::ImageIOBase::Pointer
MakeOtherImageIO(const std::string & path)
{
  const std::string extension = GetExtension(path);
  const bool        isFreeSurfer = extension == ".mgz" || extension == ".mgh" || extension == ".mgh.gz";
#ifdef TOPOFLOW_HAS_MGH
  if (isFreeSurfer)
  {
    return itk::MGHImageIO::New().GetPointer();
  }
#endif
  // Finds the plug-ins in ITK_AUTOLOAD_PATH.
  if (auto io = itk::ImageIOFactory::CreateImageIO(path.c_str(), itk::IOFileModeEnum::ReadMode))
  {
    return io;
  }
  throw BadInput(isFreeSurfer ? "this ITK has no reader for FreeSurfer's format; convert it to NIfTI with "
                                "'mri_convert in.mgz out.nii.gz' or nibabel's 'nib-convert in.mgz out.nii.gz'"
                              : "its format is not known; use NIfTI, NRRD, MetaImage, TIFF, PNG, JPEG, BMP or DICOM");
}

itk::ImageIOBase::Pointer
MakeImageIO(const std::string & path, Format format)
{
  switch (format)
  {
    case Format::Jpeg:
      return itk::JPEGImageIO::New().GetPointer();
    case Format::Bmp:
      return itk::BMPImageIO::New().GetPointer();
    case Format::Dicom:
      return itk::GDCMImageIO::New().GetPointer();
    default:
      return MakeOtherImageIO(path);
  }
}

void
ReadType(const itk::ImageIOBase & io, ImageHeader & header)
{
  const IOComponentEnum component = io.GetComponentType();
  const IOPixelEnum     pixel = io.GetPixelType();
  if (component == IOComponentEnum::UNKNOWNCOMPONENTTYPE || pixel == IOPixelEnum::COMPLEX)
  {
    throw BadInput("its voxels are not real numbers of a known type");
  }
  const bool isUnsigned = itk::ImageIOBase::GetComponentTypeAsString(component).rfind("unsigned", 0) == 0;
  const bool isFloat = component == IOComponentEnum::FLOAT || component == IOComponentEnum::DOUBLE;
  header.type = FindSampleType(io.GetComponentSize(), !isUnsigned, isFloat).value_or(SampleType::UInt8);
  header.channels = io.GetNumberOfComponents() - (pixel == IOPixelEnum::RGBA ? 1 : 0);
  header.isColor = pixel == IOPixelEnum::RGB || pixel == IOPixelEnum::RGBA;
}

void
ReadGeometry(const itk::ImageIOBase & io, Format format, ImageHeader & header)
{
  Geometry &     geometry = header.geometry;
  const unsigned dimension = std::min(3U, io.GetNumberOfDimensions());
  geometry.storedDimension = std::max(2U, dimension);
  geometry.hasPosition = format != Format::Jpeg && format != Format::Bmp;
  for (unsigned axis = 0; axis < dimension; ++axis)
  {
    geometry.size[axis] = io.GetDimensions(axis);
    if (geometry.hasPosition) // JPEG and BMP give only a size for printing
    {
      geometry.spacing[axis] = io.GetSpacing(axis);
      geometry.origin[axis] = io.GetOrigin(axis);
      std::copy_n(io.GetDirection(axis).begin(), dimension, geometry.axes[axis].begin());
      Normalize(geometry.axes[axis]);
    }
  }
  for (unsigned axis = dimension; axis < io.GetNumberOfDimensions(); ++axis)
  {
    header.volumes *= io.GetDimensions(axis);
  }
}

void
CallItk(const std::function<void()> & call)
{
  try
  {
    const ErrorStreamCapture capture;
    call();
  }
  catch (const itk::ExceptionObject & error)
  {
    throw BadInput(DescribeDamage(error));
  }
}

const void *
ReadWhole(itk::ImageIOBase & io, std::unique_ptr<char[]> & bytes)
{
  itk::ImageIORegion region(io.GetNumberOfDimensions());
  for (unsigned axis = 0; axis < io.GetNumberOfDimensions(); ++axis)
  {
    region.SetSize(axis, io.GetDimensions(axis));
  }
  io.SetIORegion(region);
  bytes.reset(new char[io.GetImageSizeInBytes()]); // not filled, since the file may be far shorter
  CallItk([&] { io.Read(bytes.get()); });
  return bytes.get();
}

} // namespace

Reader
OpenWithItk(const std::string & path, Format format)
{
  CheckIsWhole(path, format);
  const itk::ImageIOBase::Pointer io = MakeImageIO(path, format);
  io->SetFileName(path);
  CallItk([&] { io->ReadImageInformation(); });
  ImageHeader header;
  ReadType(*io, header);
  ReadGeometry(*io, format, header);
  for (const char * tag : { "0020|000e", "0020|0011", "0008|103e" })
  {
    itk::ExposeMetaData(io->GetMetaDataDictionary(), tag, header.fields[tag]);
  }
  Block      block(header, io->GetNumberOfComponents());
  const auto bytes = std::make_shared<std::unique_ptr<char[]>>();
  block.open = [=] { return LoadWhenRead([=] { return ReadWhole(*io, *bytes); }); };
  return OpenBlock(header, block);
}

} // namespace topoflow::detail::io
