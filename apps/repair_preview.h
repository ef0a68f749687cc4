// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_repair_preview_h
#define topoflow_app_repair_preview_h

#include "io/raster.h"
#include "run.h"

#include <cstdint>
#include <string>

namespace topoflow::app
{

/** Draws the labels from three sides with rings round their largest changes, and below that a slice through each of
 * those, as a PNG file. `changes` is 1 where filled, 2 where cut and 3 where relabelled. */
void
WriteRepairPreview(const std::string &          path,
                   const Raster<Label> &        labels,
                   const Raster<std::uint8_t> & changes,
                   Run &                        run);

} // namespace topoflow::app

#endif
