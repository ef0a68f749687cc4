// SPDX-License-Identifier: Apache-2.0
#include "filters.h"

#include "errors.h"

#include "itkMultiThreaderBase.h"
#include "itkOutputWindow.h"
#include "itkProcessObject.h"

namespace topoflow::app
{
namespace
{

/** Passes what ITK would print on to a run. */
class WarningWindow : public itk::OutputWindow
{
public:
  explicit WarningWindow(Run & run)
    : m_Run(run)
  {}

  void
  DisplayText(const char * text) override
  {
    m_Run.Warn(StripItkPrefix(text));
  }

  void
  DisplayDebugText(const char * /*text*/) override
  {}

private:
  Run & m_Run;
};

class WarningRedirection
{
public:
  explicit WarningRedirection(Run & run)
  {
    const itk::OutputWindow::Pointer window = new WarningWindow(run);
    window->UnRegister(); // as ITK's New() does
    itk::OutputWindow::SetInstance(window);
  }

  WarningRedirection(const WarningRedirection &) = delete;
  WarningRedirection &
  operator=(const WarningRedirection &) = delete;

  ~WarningRedirection() { itk::OutputWindow::SetInstance(nullptr); }
};

} // namespace

void
ExecuteWithItk(const std::function<void(Run &)> & action, Run & run)
{
  if (const unsigned threads = run.GetOptions().threads; threads > 0)
  {
    itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(threads);
  }
  run.ReportSetting("threads", itk::MultiThreaderBase::GetGlobalDefaultNumberOfThreads());
  const WarningRedirection redirection(run);
  try
  {
    action(run);
  }
  catch (const itk::InvalidArgumentError & error)
  {
    throw BadInput(run.NameSegment(StripItkPrefix(error.GetDescription())));
  }
  catch (const itk::MemoryAllocationError &)
  {
    throw std::bad_alloc();
  }
  catch (const itk::ExceptionObject & error)
  {
    throw std::runtime_error(StripItkPrefix(error.GetDescription()));
  }
}

void
Update(itk::ProcessObject & filter, const std::string & stage, Run & run)
{
  const auto observer = filter.AddObserver(
    itk::ProgressEvent(), [&](const itk::EventObject &) { run.ShowProgress(stage, filter.GetProgress()); });
  run.ShowProgress(stage, 0);
  run.Compute([&filter] { filter.Update(); });
  run.ShowProgress(stage, 1);
  filter.RemoveObserver(observer);
}

} // namespace topoflow::app
