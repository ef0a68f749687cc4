// SPDX-License-Identifier: Apache-2.0
#include "io/frames.h"

#include <cmath>

namespace topoflow::detail::io
{
namespace
{

bool
HaveSameVoxels(const Geometry & first, const Geometry & second)
{
  constexpr double rounding = 1e-3;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    if (first.size[axis] != second.size[axis] || std::abs(first.spacing[axis] / second.spacing[axis] - 1) > rounding ||
        Dot(first.axes[axis], second.axes[axis]) < 1 - rounding)
    {
      return false;
    }
  }
  return true;
}

} // namespace

Frames::Frames(const std::vector<std::string> & paths, unsigned frameDimension, Session & session)
  : m_Paths(paths)
  , m_Count(paths.size())
{
  if (paths.size() == 1)
  {
    OpenSeries(frameDimension, session);
  }
  else
  {
    CheckFiles(session);
  }
}

void
Frames::OpenSeries(unsigned frameDimension, Session & session)
{
  const ImageHeader & header = m_Series.emplace(m_Paths.front(), session, Content::TimeSeries).GetHeader();
  m_Geometry = header.geometry;
  m_Channels = header.channels;
  m_Count = header.volumes;
  if (m_Count == 1 && frameDimension == 2 && m_Geometry.GetDimension() == 3)
  {
    m_Count = m_Geometry.size[2];
    m_Geometry.size[2] = 1;
    m_Geometry.hasPosition = false; // the third axis is time, so a mask is laid on a frame voxel by voxel
  }
}

void
Frames::CheckFiles(Session & session)
{
  const ImageFile first(m_Paths.front(), session);
  m_Geometry = first.GetGeometry();
  m_Channels = first.GetHeader().channels;
  for (std::size_t frame = 1; frame < m_Count; ++frame)
  {
    const ImageFile file(m_Paths[frame], session);
    if (!HaveSameVoxels(file.GetGeometry(), m_Geometry))
    {
      throw BadInput(Text(Quoted(file.GetPath()),
                          " differs from the first frame in size, spacing or orientation: it has ",
                          file.GetGeometry().Describe(),
                          ", and the first has ",
                          m_Geometry.Describe()));
    }
  }
}

Raster<float>
Frames::Read(std::size_t frame, Session & session)
{
  if (!m_Series)
  {
    return ImageFile(m_Paths[frame], session).Read<float>();
  }
  if (m_Series->GetGeometry().size == m_Geometry.size)
  {
    m_Series->SelectVolume(frame);
    return m_Series->Read<float>();
  }
  Raster<float> image{ m_Geometry, m_Series->CountChannels(), {} };
  Box           slice = GetBox(m_Series->GetGeometry());
  slice.end[2] = (slice.begin[2] = static_cast<std::ptrdiff_t>(frame)) + 1;
  image.values.resize(slice.GetNumberOfVoxels() * image.channels);
  m_Series->Read(slice, image.values.data());
  if (frame + 1 == m_Count)
  {
    m_Series->Verify();
  }
  return image;
}

} // namespace topoflow::detail::io
