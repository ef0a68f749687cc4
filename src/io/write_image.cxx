// SPDX-License-Identifier: Apache-2.0
#include "io/write_image.h"

#include <algorithm>
#include <limits>

namespace topoflow::detail::io
{

void
WriteImage(const std::string & path, const OutputImage & image, Session & session)
{
  // In the order of Format.
  constexpr std::array writers{ WriteNifti, WriteNrrd, WriteMetaImage, WriteTiff, WritePng };
  CheckImageOutput(path, image.geometry, image.type, image.channels);
  session.GetOutputs().WriteFile(path, [&](const std::string & temporary) {
    writers[static_cast<std::size_t>(GetOutputFormat(path))](temporary, image);
  });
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
  OutputImage output;
  output.geometry = image.geometry;
  output.type = type;
  output.channels = image.channels;
  output.isColor = image.channels == 3 && type == SampleType::UInt8;
  std::vector<char> bytes;
  output.read = [&](std::size_t first, std::size_t count) {
    return ConvertTo(type, &image.values[first * image.channels], count * image.channels, bytes);
  };
  WriteImage(path, output, session);
}

template void
WriteImage(const std::string &, const Raster<std::uint8_t> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<Label> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<float> &, SampleType, Session &);
template void
WriteImage(const std::string &, const Raster<double> &, SampleType, Session &);

void
WriteLabels(const std::string & path, const Raster<Label> & labels, Session & session)
{
  const bool fitInByte =
    *std::max_element(labels.values.begin(), labels.values.end()) <= std::numeric_limits<std::uint8_t>::max();
  WriteImage(path, labels, fitInByte ? SampleType::UInt8 : SampleType::UInt16, session);
}

} // namespace topoflow::detail::io
