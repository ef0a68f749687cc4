// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_support_refusal_h
#define topoflow_test_support_refusal_h

#include "itkProcessObject.h"

#include <gtest/gtest.h>

#include <functional>
#include <string>

namespace topoflow::test
{
/** Expects an itk::InvalidArgumentError whose message holds `cause`. */
inline void
ExpectRefusal(const std::function<void()> & action, const std::string & cause)
{
  try
  {
    action();
    ADD_FAILURE() << "Accepted in spite of: " << cause;
  }
  catch (const itk::InvalidArgumentError & error)
  {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, std::string(error.GetDescription()));
  }
}

inline void
ExpectRefusal(itk::ProcessObject * filter, const std::string & cause)
{
  ExpectRefusal([filter] { filter->UpdateLargestPossibleRegion(); }, cause);
}
} // namespace topoflow::test

#endif
