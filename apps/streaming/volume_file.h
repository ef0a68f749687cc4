// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_streaming_volume_file_h
#define topoflow_app_streaming_volume_file_h

#include "io/image_file.h"
#include "streaming/raw_file.h"

#include "topoflow/streaming/box.h"

#include <memory>
#include <vector>

namespace topoflow::app
{

using detail::streaming::Box;

/** All of an image, in the dimension that it is processed in. */
Box
GetBox(const Geometry & geometry);

/** Calls `visit(first, count)` for the stretches of voxels of `whole` that make up `box`, in order. */
void
ForEachStretch(const Box & box, const Box & whole, const std::function<void(std::size_t, std::size_t)> & visit);

/** An input image of which any box can be read, with the values that ImageFile::Read gives. */
class VolumeFile
{
public:
  /** Reads the file in place if it can, and otherwise unpacks it beside `output`. Throws BadInput if that takes more
   * than `memoryLimit` bytes. Closes `file`. */
  VolumeFile(ImageFile & file, const std::string & output, double memoryLimit, Run & run);

  [[nodiscard]] const std::string &
  GetPath() const
  {
    return m_Path;
  }

  [[nodiscard]] unsigned
  GetChannels() const
  {
    return m_Channels;
  }

  void
  Read(std::size_t firstVoxel, std::size_t count, float * values);

  void
  Read(const Box & box, float * values);

  /** For a mask of one channel. */
  void
  Read(const Box & box, Label * labels);

private:
  void
  Load(std::size_t firstVoxel, std::size_t count);

  void
  Convert(std::size_t firstLoaded, std::size_t count, float * values);

  void
  Inflate(const StoredData & data, const std::string & output);

  void
  CopySlices(ImageFile & file, const std::string & output, double memoryLimit);

  [[nodiscard]] bool
  IsGrey();

  [[nodiscard]] std::size_t
  GetVoxelBytes() const
  {
    return m_Layout.samples.pixelStride * GetSampleSize(m_Layout.samples.type);
  }

  std::string              m_Path;
  ImageHeader              m_Header;
  Run &                    m_Run;
  unsigned                 m_Channels;
  StoredData               m_Layout{};
  std::unique_ptr<RawFile> m_File;
  std::vector<char>        m_Bytes;
};

} // namespace topoflow::app

#endif
