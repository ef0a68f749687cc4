// SPDX-License-Identifier: Apache-2.0
//
// A contact is a square of four voxels coloured like a chessboard, or a cube of eight in which just two opposite
// corners have one phase. A set without contacts is well-composed in Latecki's sense: its boundary is a manifold, and
// both connectivities give it the same topology.
#ifndef topoflow_repair_contacts_h
#define topoflow_repair_contacts_h

#include "topology/bit_volume.h"

#include <array>
#include <cstdint>
#include <vector>

namespace topoflow::detail
{

/** The voxels of all contacts, some more than once. */
std::vector<Site>
FindContacts(const Lattice & lattice, const BitVolume & voxels);

/** Counts the contacts of which a voxel is part, by one look-up for each of the eight cubes that hold it. */
class ContactCounter
{
public:
  ContactCounter();

  /** `object` includes the center, if that is in the set. */
  [[nodiscard]] int
  Count(Pattern object) const
  {
    return Sum(m_Tables->counts, object);
  }

  /** How many more there are with the center in the set than without it. */
  [[nodiscard]] int
  CountAdded(Pattern object) const
  {
    return Sum(m_Tables->added, object);
  }

private:
  /** Per cube and per set of its corners, in halves, since a square lies in two cubes. */
  using Table = std::array<std::array<std::int8_t, 256>, 8>;

  struct Tables
  {
    Tables();

    Table counts{};
    Table added{};
  };

  static int
  Sum(const Table & table, Pattern object)
  {
    int halves = 0;
    for (unsigned int x = 0; x < 2; ++x)
    {
      Pattern squares = object >> x & 0x0333'0333'0333;
      squares |= squares >> 2;
      for (unsigned int y = 0; y < 2; ++y)
      {
        Pattern cubes = squares >> 4 * y & 0x000F'000F'000F;
        cubes |= cubes >> 12;
        halves += table[x + 2 * y][cubes & 0xFF] + table[x + 2 * y + 4][cubes >> 16 & 0xFF];
      }
    }
    return halves / 2;
  }

  const Tables * m_Tables;
};

} // namespace topoflow::detail

#endif
