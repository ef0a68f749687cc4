// SPDX-License-Identifier: Apache-2.0
//
// Binary STL and PLY, and VTK's XML for polygonal data. VTK's own writers would bring dozens of libraries into the
// wheel, and do not notice a full disk.
#ifndef topoflow_io_mesh_files_h
#define topoflow_io_mesh_files_h

#include "io/raster.h"

#include <ostream>

namespace topoflow::detail::io
{

/** In LPS coordinates, which each format records where 3D Slicer looks for it. */
struct Mesh
{
  std::vector<Vector3>                      points;
  std::vector<Vector3>                      normals; // of unit length, at the points
  std::vector<std::array<std::uint32_t, 3>> triangles;
  std::vector<Label>                        labels; // of the triangles
};

void
WriteStl(std::ostream & stream, const Mesh & mesh);

void
WritePly(std::ostream & stream, const Mesh & mesh);

void
WriteVtp(std::ostream & stream, const Mesh & mesh);

/** Mass that moves from one physical point to another. */
struct Line
{
  Vector3  source;
  Vector3  target;
  double   mass;
  unsigned channel;
};

void
WriteVtpLines(std::ostream & stream, const std::vector<Line> & lines);

} // namespace topoflow::detail::io

#endif
