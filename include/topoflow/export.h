// SPDX-License-Identifier: Apache-2.0
//
// TopoFlow_EXPORT marks what the filter templates and FlowNetwork call in the compiled library. A shared library hides
// all else. ITK's module macros generate the header; the other builds are static and do without.
#ifndef topoflow_export_h
#define topoflow_export_h

#if __has_include("TopoFlowExport.h")
#  include "TopoFlowExport.h"
#else
#  define TopoFlow_EXPORT
#endif

#ifdef _MSC_VER
#  pragma warning(disable : 4251) // Exported classes have members from the standard library, as ITK's do.
#endif

#endif
