// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_image_file_h
#define topoflow_io_image_file_h

#include "io/formats.h"
#include "io/session.h"

#include "topoflow/streaming/box.h"

namespace topoflow::detail::io
{

using streaming::Box;

/** Fills a buffer that covers a box. */
template <typename TValue>
using BoxSource = std::function<void(const Box &, TValue *)>;

/** The most voxels that an image may have. */
constexpr std::size_t MaximumVoxelCount = 2'147'483'647;

/** The same for one that is streamed. Sums of intensities over so many fit in 64 bits. */
constexpr std::size_t MaximumStreamedVoxelCount = std::size_t{ 1 } << 41;

/** All of an image, in the dimension that it is processed in. */
Box
GetBox(const Geometry & geometry);

/** An input image, of which any box can be read.
 * Opening it reads and checks the header only, so bad input is refused before memory is spent.
 * Every error is a BadInput that names the file. */
class ImageFile
{
public:
  /** `path` is a file or a folder. The session's options pick a series, a volume and a channel, and give a spacing. */
  ImageFile(const std::string & path,
            Session &           session,
            Content             content = Content::Intensities,
            std::size_t         mostVoxels = MaximumVoxelCount);

  /** For a file that goes with the main image. The options pick only where it has a choice, and a mask takes no
   * channel, spacing or unit from them. */
  static ImageFile
  OpenCompanion(const std::string & path,
                Session &           session,
                Content             content,
                std::size_t         mostVoxels = MaximumVoxelCount);

  [[nodiscard]] const std::string &
  GetPath() const
  {
    return m_Path;
  }

  /** Of what was picked. */
  [[nodiscard]] const ImageHeader &
  GetHeader() const
  {
    return m_Header;
  }

  [[nodiscard]] const Geometry &
  GetGeometry() const
  {
    return m_Header.geometry;
  }

  /** Measures the image in that unit from now on, if both it and the image's own are lengths. */
  void
  UseUnit(const std::string & unit)
  {
    m_Header.geometry = ConvertUnit(m_Header.geometry, unit);
  }

  /** Refuses the image unless the work on it, at so many bytes a voxel, fits in memory. */
  void
  RequireMemoryPerVoxel(double bytes) const;

  /** One for a colour image that is really grey, which takes reading it to find out. */
  unsigned
  CountChannels();

  /** The volume of a time series that is read from now on. */
  void
  SelectVolume(std::size_t volume)
  {
    m_Volume = volume;
  }

  /** Makes boxes quick to read in any order, by unpacking the file beside `output` unless it can be read in place.
   * Throws BadInput if that takes more than `memoryLimit` bytes. */
  void
  PrepareForBoxes(const std::string & output, double memoryLimit, Session & session);

  /** Gives the channels of each voxel together, as float or double, or as Label if the header's type fits in that. NaN
   * is kept. */
  template <typename TValue>
  void
  Read(const Box & box, TValue * values);

  /** The same for every voxel. */
  template <typename TValue>
  Raster<TValue>
  Read();

  /** Checks what reading may not have reached: the file's length, or its checksum. */
  void
  Verify();

private:
  ImageFile(const std::string & path, Session & session, const Request & request, std::size_t mostVoxels);

  void
  Pick(const Request & request, Session & session);

  void
  Unpack(const std::string & output);

  std::string m_Path;
  Reader      m_Reader;
  ImageHeader m_Header;
  std::size_t m_Volume{ 0 };
  unsigned    m_FirstChannel{ 0 };
  unsigned    m_Channels{ 1 };
  bool        m_MayBeGrey{ false };
};

void
RequireOneChannel(ImageFile & file);

/** Reads an image that must have one channel. */
Raster<float>
ReadScalars(ImageFile & file);

} // namespace topoflow::detail::io

#endif
