// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_alignment_h
#define topoflow_io_alignment_h

#include "io/image_file.h"

namespace topoflow::detail::io
{

/** Whether a file that goes with an image lies on another grid, and so has to be resampled. Throws BadInput if the
 * two headers do not say how it lies on the image, or if it lies outside. */
bool
NeedsResampling(const ImageFile & file, const Geometry & grid, Session & session);

/** Reads a mask onto an image's grid. An empty path gives a raster without values. */
Raster<Label>
ReadMaskOnGrid(const std::string & path, const std::string & segment, const Geometry & grid, Session & session);

/** The same for an image of weights, which must cover the grid. */
Raster<float>
ReadWeightsOnGrid(const std::string & path, const Geometry & grid, Session & session);

} // namespace topoflow::detail::io

#endif
