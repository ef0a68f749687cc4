// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_header_checks_h
#define topoflow_io_header_checks_h

#include "io/formats.h"

// What is done to the header of every format before a voxel is read. Errors are BadInput with the cause alone.
namespace topoflow::detail::io
{

/** A spacing that the request gives is in the unit that it gives, or else in the file's. */
void
ApplyLengths(const Request & request, ImageHeader & header);

void
CheckSize(const ImageHeader & header, std::size_t mostVoxels);

void
CheckPlacement(const Geometry & geometry);

} // namespace topoflow::detail::io

#endif
