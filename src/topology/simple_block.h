// SPDX-License-Identifier: Apache-2.0
// Simple-point flips within the block of 2x2x2 voxels, or 2x2 in 2D, that starts at the center of a Pattern.
#ifndef topoflow_topology_simple_block_h
#define topoflow_topology_simple_block_h

#include "topology/lattice.h"
#include "topology/simple_point.h"

namespace topoflow::detail
{

constexpr Pattern
GetWholeBlock(unsigned int dimension)
{
  return dimension == 2 ? 0x0660'0000 : 0x0660'0660'0000;
}

/** Toggles the `wanted` voxels of the block, each when it is simple, until none is left that is. Returns those. */
inline Pattern
FindSimpleSequence(const SimplePointTest & isSimple, Pattern object, Pattern wanted)
{
  Pattern toggled = 0;
  for (Pattern before = ~toggled; toggled != before && toggled != wanted;)
  {
    before = toggled;
    for (Pattern rest = wanted & ~toggled; rest != 0; rest &= rest - 1)
    {
      const unsigned int position = FindLowestBit(rest);
      toggled |= static_cast<Pattern>(isSimple((object ^ toggled) >> (position - CenterPosition))) << position;
    }
  }
  return toggled;
}

/** Whether the pattern is that of a simple point, stretched to a block. FindSimpleSequence then toggles the whole
 * block, as the tests show by trying every such pattern. */
inline bool
IsSimpleBlock(const SimplePointTest & isSimple, Pattern object, Pattern wholeBlock)
{
  const bool    isFlat = wholeBlock == GetWholeBlock(2);
  const Pattern uneven = ((object ^ object >> 1) & 0x2222'2222'2222'2222) |
                         ((object ^ object >> 4) & 0x00F0'00F0'00F0'00F0) |
                         ((object ^ object >> 16) & (isFlat ? 0 : 0xFFFF'0000));
  if (uneven != 0)
  {
    return false;
  }
  object = (object & 0x3333'3333'3333'3333) | (object >> 1 & 0x4444'4444'4444'4444);
  object = (object & 0x00FF'00FF'00FF'00FF) | (object >> 4 & 0x0F00'0F00'0F00'0F00);
  return isSimple((object & 0xFFFF'FFFF) | (object >> 16 & 0xFFFF'0000'0000));
}

} // namespace topoflow::detail

#endif
