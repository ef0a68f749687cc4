// SPDX-License-Identifier: Apache-2.0
//
// The repair of one label, from beginning to end.
//
// 1. Surplus components and cavities are joined or dropped (pieces.h).
// 2. If there are too many handles, all are cut (flood.h), and cuts give way to fills where that pays (exchange.h).
// 3. Handles that are wanted come back, and features that are missing are made (features.h, carving.h).
// 4. Annealing shrinks the changes and removes the contacts (annealing.h).
//
// One step can spoil what another did, so the Betti numbers are counted and steps 1 to 3 repeated until they are right.
// A contact that outlasts step 4 is removed by force, for good, and the topology is then repaired again.
#ifndef topoflow_repair_shape_repair_h
#define topoflow_repair_shape_repair_h

#include "repair/shape.h"

#include <stdexcept>
#include <string>
#include <vector>

namespace topoflow::detail
{

/** The message continues a sentence whose subject is the label. */
class UnmetRequest : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/** Returns the names of the features of which the shape had no trace. Throws UnmetRequest.
 * With `keepsFeatures`, numbers that are right under the shape's connectivity are taken to be the right features. */
std::vector<std::string>
RepairShape(Shape & shape, const BettiRequest & request, bool keepsFeatures, const Context & context);

} // namespace topoflow::detail

#endif
