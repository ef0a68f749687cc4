// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopoFlowCompatibility_h
#define itkTopoFlowCompatibility_h

// Lets one source compile with ITK 5.2, 5.4 and 6. The ITK of 3D Slicer renames its namespace by a macro, so a file
// that opens `namespace itk` includes this first, or one of ITK's own headers.

#include "itkMacro.h"

#ifndef itkOverrideGetNameOfClassMacro
#  define itkOverrideGetNameOfClassMacro(thisClass)                                                                    \
    const char * GetNameOfClass() const override                                                                       \
    {                                                                                                                  \
      return #thisClass;                                                                                               \
    }                                                                                                                  \
    static_assert(true, "a semicolon follows")
#endif

#endif
