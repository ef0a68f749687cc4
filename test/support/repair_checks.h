// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_support_repair_checks_h
#define topoflow_test_support_repair_checks_h

#include "support/label_images.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace topoflow::test
{
using namespace detail;

inline RepairProblem
Ask(const LabelImage & image, const std::vector<std::string> & words = {})
{
  RepairProblem problem;
  problem.grid = image.grid;
  problem.betti = ParseBettiRequests(words, image.grid.dimension);
  problem.betti.others = problem.betti.others.value_or(BallRequest);
  return problem;
}

inline void
ExpectTopology(const LabelImage & image, std::optional<Connectivity> promise, const BettiRequest & request)
{
  EXPECT_TRUE(promise || image.IsWellComposed());
  for (const Connectivity connectivity : { Connectivity::Full, Connectivity::Face })
  {
    const auto betti = image.CountBettiNumbers(promise.value_or(connectivity));
    for (std::size_t i = 0; i < 3; ++i)
    {
      EXPECT_TRUE(request[i] == AnyNumber || betti[i] == static_cast<std::size_t>(request[i])) << i << ": " << betti[i];
    }
  }
}

/** Repairs, and checks each label, the list of changes, and that a second repair changes nothing. */
inline LabelImage
Repair(const LabelImage & image, const RepairProblem & problem, std::size_t * warnings = nullptr)
{
  LabelImage         repaired = image;
  const RepairResult result = RepairTopology(problem, repaired.labels.data(), Context());
  for (const Label label : image.ListLabels())
  {
    const auto named = problem.betti.byLabel.find(label);
    if (const auto request = named != problem.betti.byLabel.end() ? named->second : problem.betti.others)
    {
      ExpectTopology(repaired.Select(label, problem.nested), problem.connectivity, *request);
    }
  }
  LabelImage undone = repaired;
  for (const LabelChange & change : result.changes)
  {
    EXPECT_EQ(std::exchange(undone.labels[change.voxel], change.before), change.after);
  }
  EXPECT_EQ(undone.labels, image.labels);
  LabelImage again = repaired;
  EXPECT_TRUE(RepairTopology(problem, again.labels.data(), Context()).changes.empty());
  if (warnings != nullptr)
  {
    *warnings = result.warnings.size();
  }
  return repaired;
}

inline void
ExpectRefusal(const LabelImage & image, const RepairProblem & problem, const std::string & cause)
{
  LabelImage copy = image;
  try
  {
    RepairTopology(problem, copy.labels.data(), Context());
    ADD_FAILURE() << "Accepted in spite of: " << cause;
  }
  catch (const std::invalid_argument & error)
  {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, std::string(error.what()));
    EXPECT_EQ(copy.labels, image.labels);
  }
}

} // namespace topoflow::test

#endif
