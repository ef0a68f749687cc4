// SPDX-License-Identifier: Apache-2.0
#include "program.h"

#include "command.h"
#include "commands.h"
#include "errors.h"
#include "io/free_memory.h"

#include <iostream>

namespace topoflow::app
{

int
RunProgram(const std::vector<std::string> & arguments, Console & console)
{
  const auto fail = [&console](int status, const std::string & cause) {
    console.ShowMessage("topoflow: error: " + cause);
    return status;
  };
  try
  {
    HandleInterrupts();
    ParseAndExecute(GetCommands(), arguments, console);
    return std::cout.flush() ? 0 : fail(1, "cannot write to standard output");
  }
  catch (const BadInput & error)
  {
    return fail(2, error.what());
  }
  catch (const std::bad_alloc &)
  {
    return fail(2, DescribeMemoryShortage());
  }
  catch (const std::exception & error)
  {
    return fail(1, error.what());
  }
}

} // namespace topoflow::app
