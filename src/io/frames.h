// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_frames_h
#define topoflow_io_frames_h

#include "io/image_file.h"

namespace topoflow::detail::io
{

/** The frames of a time series, read one at a time: from a file for each, or from the volumes or slices of one file. */
class Frames
{
public:
  /** Checks every header. The slices of a lone volume are frames if `frameDimension` is 2. */
  Frames(const std::vector<std::string> & paths, unsigned frameDimension, Session & session);

  [[nodiscard]] std::size_t
  GetCount() const
  {
    return m_Count;
  }

  /** The first frame's. The others differ in their origin at most. */
  [[nodiscard]] const Geometry &
  GetGeometry() const
  {
    return m_Geometry;
  }

  [[nodiscard]] unsigned
  GetChannels() const
  {
    return m_Channels;
  }

  /** The file that holds a frame. */
  [[nodiscard]] const std::string &
  GetPath(std::size_t frame) const
  {
    return m_Paths[m_Series ? 0 : frame];
  }

  /** Rising order is the fastest. */
  Raster<float>
  Read(std::size_t frame, Session & session);

private:
  void
  OpenSeries(unsigned frameDimension, Session & session);

  void
  CheckFiles(Session & session);

  std::vector<std::string> m_Paths;
  std::optional<ImageFile> m_Series;
  Geometry                 m_Geometry;
  unsigned                 m_Channels{ 1 };
  std::size_t              m_Count;
};

} // namespace topoflow::detail::io

#endif
