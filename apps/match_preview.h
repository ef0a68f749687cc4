// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_match_preview_h
#define topoflow_app_match_preview_h

#include "write_mesh.h"

namespace topoflow::app
{

/** Draws two images of one grid over each other, the source in magenta and the target in green, as a PNG file. Arrows
 * show the heaviest move out of each patch. A volume gives its sums along each of its three axes. */
void
WriteMatchPreview(const std::string &       path,
                  const Raster<double> &    source,
                  const Raster<double> &    target,
                  const std::vector<Line> & moves,
                  Run &                     run);

} // namespace topoflow::app

#endif
