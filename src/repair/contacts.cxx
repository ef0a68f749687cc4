// SPDX-License-Identifier: Apache-2.0
#include "repair/contacts.h"

namespace topoflow::detail
{
namespace
{

/** The corners of a cube, numbered x + 2 y + 4 z. Each word holds that corner of many cubes. */
using Corners = std::array<std::uint64_t, 8>;

/** The cubes in which the square from corner `first` along the steps `u` and `v` is a contact. */
std::uint64_t
MarkSquares(const Corners & corners, unsigned int first, unsigned int u, unsigned int v)
{
  const std::uint64_t own = corners[first];
  return (own ^ corners[first + u]) & (own ^ corners[first + v]) & ~(own ^ corners[first + u + v]);
}

/** The cubes in which the corner `first` and its opposite differ from all others. */
std::uint64_t
MarkDiagonals(const Corners & corners, unsigned int first)
{
  std::uint64_t marks = ~(corners[first] ^ corners[7 - first]);
  for (unsigned int step = 1; step < 7; ++step)
  {
    marks &= corners[first] ^ corners[first ^ step];
  }
  return marks;
}

/** The two steps that span the square across each axis. */
constexpr std::array<std::array<unsigned int, 2>, 3> Planes{ { { 2, 4 }, { 1, 4 }, { 1, 2 } } };

int
CountHalves(unsigned int cube, unsigned int center)
{
  Corners corners{};
  for (unsigned int corner = 0; corner < 8; ++corner)
  {
    corners[corner] = cube >> corner & 1U;
  }
  std::uint64_t halves = 0;
  for (const auto & [u, v] : Planes)
  {
    halves += MarkSquares(corners, center & ~(u | v), u, v);
  }
  for (unsigned int first = 0; first < 4; ++first)
  {
    halves += 2 * MarkDiagonals(corners, first);
  }
  return static_cast<int>(halves);
}

} // namespace

ContactCounter::Tables::Tables()
{
  for (unsigned int octant = 0; octant < 8; ++octant)
  {
    const unsigned int center = 7 - octant;
    for (unsigned int cube = 0; cube < 256; ++cube)
    {
      counts[octant][cube] = static_cast<std::int8_t>(CountHalves(cube, center));
      added[octant][cube] = static_cast<std::int8_t>(CountHalves(cube | 1U << center, center) -
                                                     CountHalves(cube & ~(1U << center), center));
    }
  }
}

ContactCounter::ContactCounter()
{
  static const Tables tables;
  m_Tables = &tables;
}

std::vector<Site>
FindContacts(const Lattice & lattice, const BitVolume & voxels)
{
  constexpr std::size_t   cubesPerWord = 56;
  constexpr std::uint64_t wholeCubes = (std::uint64_t{ 1 } << cubesPerWord) - 1;
  const Site              row = lattice.GetRowStride();
  const Site              slice = lattice.GetSliceStride();

  std::vector<Site> sites;
  for (Site first = 0; first + row + slice < lattice.GetNumberOfSites(); first += cubesPerWord)
  {
    if (first % (4 * cubesPerWord) == 0 && voxels.IsVoidFrom(first) && voxels.IsVoidFrom(first + row) &&
        voxels.IsVoidFrom(first + slice) && voxels.IsVoidFrom(first + row + slice))
    {
      first += 3 * cubesPerWord;
      continue;
    }
    Corners corners{};
    for (unsigned int corner = 0; corner < 8; corner += 2)
    {
      corners[corner] = voxels.ReadSites(first + corner / 2 % 2 * row + corner / 4 * slice);
      corners[corner + 1] = corners[corner] >> 1;
    }
    if ((corners[0] | corners[2] | corners[4] | corners[6]) == 0)
    {
      continue;
    }
    const auto list = [&](std::uint64_t marks, unsigned int span) {
      for (marks &= wholeCubes; marks != 0; marks &= marks - 1)
      {
        for (unsigned int corner = 0; corner < 8; ++corner)
        {
          if ((corner & ~span) == 0)
          {
            sites.push_back(first + FindLowestBit(marks) + corner % 2 + corner / 2 % 2 * row + corner / 4 * slice);
          }
        }
      }
    };
    for (const auto & [u, v] : Planes)
    {
      list(MarkSquares(corners, 0, u, v), u | v);
    }
    list(MarkDiagonals(corners, 0) | MarkDiagonals(corners, 1) | MarkDiagonals(corners, 2) | MarkDiagonals(corners, 3),
         7);
  }
  return sites;
}

} // namespace topoflow::detail
