// SPDX-License-Identifier: Apache-2.0
#include "topoflow/grid.h"

#include <stdexcept>
#include <string>

namespace topoflow::detail
{
Connectivity
ParseConnectivity(unsigned int numberOfNeighbors, unsigned int dimension)
{
  const unsigned int full = dimension == 2 ? 8 : 26;
  const unsigned int face = 2 * dimension;
  if (numberOfNeighbors == 0 || numberOfNeighbors == full)
  {
    return Connectivity::Full;
  }
  if (numberOfNeighbors == face)
  {
    return Connectivity::Face;
  }
  throw std::invalid_argument("The connectivity of a " + std::to_string(dimension) + "D image is " +
                              std::to_string(full) + " or " + std::to_string(face) + ", not " +
                              std::to_string(numberOfNeighbors) + ".");
}
} // namespace topoflow::detail
