// SPDX-License-Identifier: Apache-2.0
#ifndef itkSolverContext_h
#define itkSolverContext_h

#include "itkProcessObject.h"
#include "topoflow/context.h"

#include <functional>
#include <string>

namespace itk::detail
{
/** Throws InvalidArgumentError with `cause` as its description. */
[[noreturn]] TopoFlow_EXPORT void
ThrowInvalidArgument(const Object & thrower, const std::string & cause);

/** Throws InvalidArgumentError, naming the setting, unless it is finite and not negative. */
TopoFlow_EXPORT void
VerifyNotNegative(const Object & thrower, double value, const std::string & name);

/** When a setting of the filter or the content of an input last changed. Making another region is no change. */
TopoFlow_EXPORT ModifiedTimeType
GetTimeOfLastChange(ProcessObject & filter);

/** Whether the pipeline can make `data` only once, since it starts from something in memory that it then releases. */
TopoFlow_EXPORT bool
IsMadeOnlyOnce(const DataObject & data);

/** Runs `work` with a solver context backed by the filter's multi-threader, progress and abort flag.
 *
 * An abort leaves as ProcessAborted, and a solver's std::invalid_argument as InvalidArgumentError. */
TopoFlow_EXPORT void
RunWithSolverContext(ProcessObject & filter, const std::function<void(const topoflow::detail::Context &)> & work);
} // namespace itk::detail

#endif
