// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_labels_h
#define topoflow_io_labels_h

#include "io/image_file.h"

namespace topoflow::detail::io
{

/** Reads a mask or a label image on its own grid. `segment`, unless empty, keeps only the 3D Slicer segment of that
 * name, or the label of that number. */
Raster<Label>
ReadLabels(ImageFile & file, const std::string & segment, Session & session);

/** For reading a mask of one channel box by box, while `file` lives. */
BoxSource<Label>
OpenLabels(ImageFile & file, Session & session);

/** The labels that occur, in rising order, without 0. */
std::vector<Label>
ListLabels(const Raster<Label> & labels);

} // namespace topoflow::detail::io

#endif
