// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_nifti_placement_h
#define topoflow_io_nifti_placement_h

#include "io/geometry.h"

#include <vector>

struct nifti_1_header;

// Between a NIfTI header's two matrices, which are in RAS, and a Geometry.
namespace topoflow::detail::io
{

/** Sets all but the geometry's size and stored dimension, which it needs. */
void
ReadNiftiPlacement(const nifti_1_header & header, Geometry & geometry, std::vector<std::string> & warnings);

/** The geometry itself and, if it is from a NIfTI file with two matrices, that of each. */
std::vector<Geometry>
ListPlacements(const Geometry & geometry);

void
WriteNiftiPlacement(const Geometry & geometry, nifti_1_header & header);

} // namespace topoflow::detail::io

#endif
