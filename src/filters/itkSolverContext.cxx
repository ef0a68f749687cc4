// SPDX-License-Identifier: Apache-2.0
#include "itkSolverContext.h"

#include "itkMultiThreaderBase.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <string_view>

namespace itk::detail
{
using topoflow::detail::Context;

void
ThrowInvalidArgument(const Object & thrower, const std::string & cause)
{
  InvalidArgumentError error(__FILE__, __LINE__);
  error.SetLocation(thrower.GetNameOfClass());
  error.SetDescription(cause);
  throw InvalidArgumentError(error);
}

void
VerifyNotNegative(const Object & thrower, double value, const std::string & name)
{
  if (!std::isfinite(value) || value < 0.0)
  {
    ThrowInvalidArgument(thrower,
                         "The " + name + " must be finite and not negative, but it is " + std::to_string(value) + ".");
  }
}

ModifiedTimeType
GetTimeOfLastChange(ProcessObject & filter)
{
  ModifiedTimeType time = filter.GetMTime();
  for (const auto & input : filter.GetInputs())
  {
    if (input)
    {
      // Making another region modifies an image too, but no later than its update.
      const bool wasEdited = input->GetMTime() > input->GetUpdateMTime();
      time = std::max({ time, input->GetPipelineMTime(), wasEdited ? input->GetMTime() : 0 });
    }
  }
  return time;
}

bool
IsMadeOnlyOnce(const DataObject & data)
{
  std::set<const DataObject *> seen;
  for (std::vector<const DataObject *> open{ &data }; !open.empty();)
  {
    const DataObject * const next = open.back();
    open.pop_back();
    if (next == nullptr || !seen.insert(next).second)
    {
      continue;
    }
    if (const auto source = next->GetSource())
    {
      const auto inputs = source->GetInputs();
      open.insert(open.end(), inputs.begin(), inputs.end());
    }
    // A decorated setting, such as a reader's file name, outlives its release.
    else if (next->ShouldIReleaseData() && std::string_view(next->GetNameOfClass()) != "SimpleDataObjectDecorator")
    {
      return true;
    }
  }
  return false;
}

void
RunWithSolverContext(ProcessObject & filter, const std::function<void(const Context &)> & work)
{
  MultiThreaderBase * threader = filter.GetMultiThreader();

  Context::Backend backend;
  backend.threads = std::min({ filter.GetNumberOfWorkUnits(),
                               threader->GetMaximumNumberOfThreads(),
                               MultiThreaderBase::GetGlobalMaximumNumberOfThreads() });
  backend.launch = [threader](std::size_t count, const Context::Task & task) {
    // A Platform threader's work units are also its maximum number of threads.
    const ThreadIdType workUnits = threader->GetNumberOfWorkUnits();
    threader->SetNumberOfWorkUnits(static_cast<ThreadIdType>(count));
    threader->ParallelizeArray(0, count, task, nullptr);
    threader->SetNumberOfWorkUnits(workUnits);
  };
  backend.progress = [&filter](double fraction) { filter.UpdateProgress(static_cast<float>(fraction)); };
  backend.throwIfCancelled = [&filter] {
    if (filter.GetAbortGenerateData())
    {
      throw ProcessAborted(__FILE__, __LINE__);
    }
  };
  try
  {
    work(Context(backend));
  }
  catch (const std::invalid_argument & error)
  {
    ThrowInvalidArgument(filter, error.what());
  }
}
} // namespace itk::detail
