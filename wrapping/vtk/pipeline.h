// SPDX-License-Identifier: Apache-2.0
// What the VTK classes share. Not installed.
#ifndef topoflow_wrapping_vtk_pipeline_h
#define topoflow_wrapping_vtk_pipeline_h

#include "topoflow/context.h"

#include <cstdint>
#include <functional>
#include <string>

class vtkAlgorithm;
class vtkDataArray;
class vtkImageData;
class vtkInformationVector;

namespace topoflow::detail
{
/** Asks every connected input for its whole extent: topology is not a local property. */
void
RequestWholeInputs(vtkAlgorithm & algorithm, vtkInformationVector ** inputs);

/** Runs `work` with a context backed by the algorithm's progress and abort flag, and returns what RequestData should.
 * An exception or an abort fails the request, so nothing downstream takes the empty output for a result, and the
 * next update tries again. */
int
RunInPipeline(vtkAlgorithm & algorithm, const std::function<void(const Context &)> & work);

/** Throws std::invalid_argument, naming the image by `role`, if it has no scalars. */
vtkDataArray &
GetScalars(vtkImageData & image, const std::string & role);

/** Copies one label per voxel to `labels`. Throws std::invalid_argument if the scalars are not labels. */
void
CopyLabels(vtkImageData & image, const std::string & role, std::uint32_t largest, std::uint32_t * labels);
} // namespace topoflow::detail

#endif
