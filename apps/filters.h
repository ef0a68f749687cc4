// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_filters_h
#define topoflow_app_filters_h

#include "run.h"

#include "itkTopoFlowCompatibility.h"

#include <functional>
#include <string>

namespace itk
{
class ProcessObject;
}

namespace topoflow::app
{

/** Runs a command's action with ITK set to the run's threads. ITK's warnings become the run's, and its exceptions
 * become standard ones: BadInput for itk::InvalidArgumentError. */
void
ExecuteWithItk(const std::function<void(Run &)> & action, Run & run);

/** Updates a filter, shows its progress under the name `stage`, and counts the time as computing. */
void
Update(itk::ProcessObject & filter, const std::string & stage, Run & run);

} // namespace topoflow::app

#endif
