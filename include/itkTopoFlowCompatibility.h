// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopoFlowCompatibility_h
#define itkTopoFlowCompatibility_h

// Lets one source compile with ITK 5.2, 5.4 and 6.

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
