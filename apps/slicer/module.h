// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_slicer_module_h
#define topoflow_slicer_module_h

#include <string>
#include <vector>

namespace topoflow::slicer
{

/** Answers --xml with `description`. Otherwise turns the arguments that Slicer builds from it into those of a topoflow
 * command, runs that, and returns its exit status. */
int
RunModule(const std::string & name, const std::string & description, std::vector<std::string> arguments);

} // namespace topoflow::slicer

#endif
