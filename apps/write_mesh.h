// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_write_mesh_h
#define topoflow_app_write_mesh_h

#include "io/mesh_files.h"
#include "run.h"

#include <string>
#include <vector>

namespace topoflow::app
{

/** Call before the work starts. Throws BadInput unless a surface can have that name. */
void
CheckSurfaceOutput(const std::string & path);

/** Writes the surface of every label, or, if the name holds "{label}", a file for each. `connectivity` is the one that
 * the labels were made with, or 0 for the default. */
void
WriteSurface(const std::string & path, const Raster<Label> & labels, unsigned connectivity, Run & run);

/** Call before the work starts. Throws BadInput unless lines can have that name. */
void
CheckLinesOutput(const std::string & path);

void
WriteLines(const std::string & path, const std::vector<Line> & lines, Run & run);

} // namespace topoflow::app

#endif
