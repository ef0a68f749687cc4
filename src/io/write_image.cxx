// SPDX-License-Identifier: Apache-2.0
#include "io/write_image.h"

#include "io/labels.h"
#include "io/segments.h"

#include <algorithm>
#include <limits>

namespace topoflow::detail::io
{

namespace
{

/** NRRD and TIFF can name any unit, and NIfTI micrometres. The other formats are taken to be in millimetres. */
std::string
ChooseUnit(Format format, const std::string & unit)
{
  if (format == Format::Nrrd || format == Format::Tiff)
  {
    return unit;
  }
  return format == Format::Nifti && GetUnitRatio(unit, "mm") < 1 ? "um" : "mm";
}

template <typename TValue>
OutputImage
ViewRaster(const Raster<TValue> & image, SampleType type)
{
  OutputImage output;
  output.geometry = image.geometry;
  output.type = type;
  output.channels = image.channels;
  output.isColor = image.channels == 3 && type == SampleType::UInt8;
  output.read = [&image, type, bytes = std::vector<char>()](std::size_t first, std::size_t count) mutable {
    return ConvertTo(type, &image.values[first * image.channels], count * image.channels, bytes);
  };
  return output;
}

} // namespace

void
WriteImage(const std::string & path, OutputImage image, Session & session)
{
  CheckImageOutput(path, image.geometry, image.type, image.channels);
  image.geometry = ConvertUnit(image.geometry, ChooseUnit(GetOutputFormat(path), image.geometry.unit));
  session.GetOutputs().WriteFile(path, [&image](const std::string & temporary) { WriteFile(temporary, image); });
}

void
WriteDisplacements(const std::string & path, Raster<double> field, Session & session)
{
  // ITK converts a NIfTI file's grid to millimetres, and not its vectors. NIfTI's own kind of field is in RAS.
  const Format      format = GetOutputFormat(path);
  const std::string unit = format == Format::Nifti ? "mm" : ChooseUnit(format, field.geometry.unit);
  const double      scale = GetUnitRatio(field.geometry.unit, unit);
  const bool        isRas = format == Format::Nifti && field.channels == 3;
  for (std::size_t i = 0; i < field.values.size(); ++i)
  {
    field.values[i] *= isRas && i % 3 < 2 ? -scale : scale;
  }
  field.geometry = ConvertUnit(field.geometry, unit);
  OutputImage output = ViewRaster(field, SampleType::Float64);
  output.isDisplacement = isRas;
  WriteImage(path, output, session);
}

void
CheckImageOutput(const std::string & path, const Geometry & geometry, SampleType type, unsigned channels)
{
  if (path.empty())
  {
    return;
  }
  const Format format = GetOutputFormat(path);
  const auto   refuse = [&path](const char * cause) { return BadInput("cannot write " + Quoted(path) + ": " + cause); };
  if (format == Format::Png && geometry.GetDimension() == 3)
  {
    throw refuse("PNG cannot hold a 3D image; use .nii.gz, .nrrd, .mha or .tif");
  }
  if (format == Format::Png && (IsSigned(type) || GetSampleSize(type) > 2 || (channels != 1 && channels != 3)))
  {
    throw refuse("PNG holds only whole numbers from 0 to 65535; use .nii.gz, .nrrd, .mha or .tif");
  }
  constexpr std::size_t longestNiftiSide = std::numeric_limits<short>::max();
  if (format == Format::Nifti && *std::max_element(geometry.size.begin(), geometry.size.end()) > longestNiftiSide)
  {
    throw refuse("NIfTI holds at most 32767 voxels along an axis; use .nrrd, .mha or .tif");
  }
}

template <typename TValue>
void
WriteImage(const std::string & path, const Raster<TValue> & image, SampleType type, Session & session)
{
  WriteImage(path, ViewRaster(image, type), session);
}

template void
WriteImage(const std::string &, const Raster<std::uint8_t> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<Label> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<float> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<double> &, SampleType, Session &);

SampleType
ChooseLabelType(Label largest)
{
  return largest <= 0xFF ? SampleType::UInt8 : (largest <= 0xFFFF ? SampleType::UInt16 : SampleType::UInt32);
}

void
WriteLabels(const std::string & path, const Raster<Label> & labels, Session & session, std::vector<Segment> segments)
{
  Label largest = 0;
  std::for_each(
    labels.values.begin(), labels.values.end(), [&largest](Label label) { largest = std::max(largest, label); });
  OutputImage image = ViewRaster(labels, ChooseLabelType(largest));
  if (!segments.empty() || IsNamedAsSegmentation(path))
  {
    image.segments = CompleteSegments(std::move(segments), ListLabels(labels));
  }
  WriteImage(path, image, session);
}

} // namespace topoflow::detail::io
