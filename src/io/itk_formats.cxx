// SPDX-License-Identifier: Apache-2.0
// JPEG, BMP, and every format without a reader of its own, through ITK's ImageIO classes.
#include "io/error_capture.h"
#include "io/formats.h"
#include "itk_format_list.h"

#include "itkBMPImageIO.h"
#include "itkDynamicLoader.h"
#include "itkImageIOFactory.h"
#include "itkJPEGImageIO.h"

#include <cmath>
#include <cstring>
#include <mutex>
#include <numeric>

namespace itk
{
#define TOPOFLOW_DECLARE(name) void name##ImageIOFactoryRegister__Private();
TOPOFLOW_LINKED_FORMATS(TOPOFLOW_DECLARE)
} // namespace itk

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

/** ITK's JPEG reader fills in the rest of a truncated file. */
void
CheckJpegIsWhole(const std::string & path)
{
  RawFile     file(path);
  std::string bytes(file.Measure(), '\0');
  file.Read(0, bytes.size(), bytes.data());
  // A scan must reach the marker that ends an image. Segments are skipped whole, since one may hold a thumbnail.
  std::size_t at = 2;
  for (bool isScan = false; !isScan;)
  {
    RequireSound(at + 4 <= bytes.size());
    isScan = bytes.compare(at, 2, "\xFF\xDA") == 0;
    at += 2 + (static_cast<unsigned char>(bytes[at + 2]) << 8U | static_cast<unsigned char>(bytes[at + 3]));
  }
  RequireSound(bytes.find("\xFF\xD9", at) != std::string::npos);
}

/** So does its BMP reader. */
void
CheckBmpIsWhole(const std::string & path)
{
  constexpr std::size_t         shortestModernInfo = 40;
  RawFile                       file(path);
  const auto                    size = static_cast<double>(file.Measure());
  std::array<unsigned char, 34> header{};
  file.Read(0, header.size(), header.data());
  const auto field = [&header](std::ptrdiff_t offset, std::ptrdiff_t length = 4) {
    const auto last = header.rend() - offset;
    const auto bits = std::accumulate(last - length, last, 0U, [](unsigned sum, unsigned c) { return sum << 8U | c; });
    return std::abs(static_cast<double>(static_cast<std::int32_t>(bits)));
  };
  const bool   isRunLengthCoded = field(30) == 1 || field(30) == 2;
  const double pixelBytes = field(18) * field(22) * field(28, 2) / 8;
  RequireSound(header[0] == 'B' && header[1] == 'M' && field(2) <= size);
  RequireSound(field(14) < shortestModernInfo || isRunLengthCoded || field(10) + pixelBytes <= size);
}

/** Calls the function that registers a format, which C++ names so on systems with shared libraries of this kind. */
[[maybe_unused]] void
LoadFormat(const std::string & space, const std::string & name, const char * library)
{
  const std::string function = name + "ImageIOFactoryRegister__Private";
  const std::string symbol = Text("_ZN", space.size(), space, function.size(), function, "Ev");
  const auto        handle = itk::DynamicLoader::OpenLibrary(library);
  if (void * const address = handle != nullptr ? itk::DynamicLoader::GetSymbolAddress(handle, symbol.c_str()) : nullptr)
  {
    reinterpret_cast<void (*)()>(address)();
  }
}

/** Shared libraries are loaded only now, because those of MINC and HDF5 would slow every start by a third. */
void
RegisterFormats()
{
#define TOPOFLOW_QUOTE(word) #word
#define TOPOFLOW_EXPAND(word) TOPOFLOW_QUOTE(word) // 3D Slicer renames the namespace by a macro
#define TOPOFLOW_LOAD(name, library) LoadFormat(TOPOFLOW_EXPAND(itk), #name, library);
#define TOPOFLOW_CALL(name) itk::name##ImageIOFactoryRegister__Private();
  TOPOFLOW_LOADED_FORMATS(TOPOFLOW_LOAD)
  TOPOFLOW_LINKED_FORMATS(TOPOFLOW_CALL)
}

itk::ImageIOBase::Pointer
MakeImageIO(const std::string & path, Format format)
{
  if (format == Format::Jpeg)
  {
    CheckJpegIsWhole(path);
    return itk::JPEGImageIO::New().GetPointer();
  }
  if (format == Format::Bmp)
  {
    CheckBmpIsWhole(path);
    return itk::BMPImageIO::New().GetPointer();
  }
  static std::once_flag once;
  std::call_once(once, RegisterFormats);
  // This also finds the plug-ins in ITK_AUTOLOAD_PATH.
  if (auto io = itk::ImageIOFactory::CreateImageIO(path.c_str(), itk::IOFileModeEnum::ReadMode))
  {
    return io;
  }
  throw BadInput("its format is not known; use NIfTI, NRRD, MetaImage, MGZ, TIFF, PNG, JPEG, BMP, DICOM, or another "
                 "that this ITK reads");
}

void
ReadInformation(itk::ImageIOBase & io, const std::string & path)
{
  try
  {
    io.ReadImageInformation();
  }
  catch (const itk::ExceptionObject &)
  {
    // The MINC library that comes with ITK lacks the older format, which is one of netCDF.
    if (std::string start(3, '\0'); std::ifstream(path, std::ios::binary).read(start.data(), 3) && start == "CDF")
    {
      throw BadInput("it is MINC 1, and damaged or beyond this ITK; convert it with 'mincconvert -2'");
    }
    throw;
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
  header.hasSpacing.fill(geometry.hasPosition);
  header.isLossy = format == Format::Jpeg;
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

/** What ITK's readers leave out. */
void
ApplyConventions(itk::ImageIOBase & io, ImageHeader & header)
{
  Geometry &        geometry = header.geometry;
  const std::string reader = io.GetNameOfClass();
  if (reader == "MRCImageIO" && geometry.spacing != Vector3{ 1, 1, 1 }) // which is what an uncalibrated file has
  {
    geometry.unit = "angstrom";
  }
  if (reader == "MINCImageIO")
  {
    geometry.unit = "mm";
    for (Vector3 * ras : { &geometry.origin, &geometry.axes[0], &geometry.axes[1], &geometry.axes[2] })
    {
      constexpr double sign = ITK_VERSION_MAJOR < 6 ? -1 : 1; // ITK 5 gives MINC's own coordinates as if they were LPS
      *ras = { sign * (*ras)[0], sign * (*ras)[1], (*ras)[2] };
    }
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
  const std::size_t size = io.GetImageSizeInBytes();
  bytes.reset(new char[size]); // not filled, since the file may be far shorter

  // Several readers leave the rest of the buffer as it is if the file is short. Then its end shows what it held before.
  const std::size_t tail = std::min(size, sizeof(double));
  const auto        readOver = [&](char filler) {
    std::fill_n(&bytes[size - tail], tail, filler);
    CallItk([&] { io.Read(bytes.get()); });
    return std::string(&bytes[size - tail], tail);
  };
  const std::string end = readOver('\x5A');
  RequireSound(end.find('\x5A') == std::string::npos || readOver('\x25') == end);
  return bytes.get();
}

} // namespace

Reader
OpenWithItk(const std::string & path, const Request & /*request*/)
{
  const Format              format = GetInputFormat(path);
  itk::ImageIOBase::Pointer io;
  CallItk([&] {
    io = MakeImageIO(path, format);
    io->SetFileName(path);
    ReadInformation(*io, path);
  });
  ImageHeader header;
  ReadType(*io, header);
  ReadGeometry(*io, format, header);
  ApplyConventions(*io, header);
  Block      block(header, io->GetNumberOfComponents());
  const auto bytes = std::make_shared<std::unique_ptr<char[]>>();
  block.open = [=] { return LoadWhenRead([=] { return ReadWhole(*io, *bytes); }); };
  return OpenBlock(header, block);
}

} // namespace topoflow::detail::io
