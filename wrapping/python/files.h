// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_python_files_h
#define topoflow_python_files_h

#include <pybind11/pybind11.h>

namespace topoflow::python
{
/** Adds the class Files, which reads and writes through the program's own library. */
void
DefineFiles(pybind11::module_ & module);
} // namespace topoflow::python

#endif
