// SPDX-License-Identifier: Apache-2.0
#include "topology/patches.h"

#include <algorithm>

namespace topoflow::detail
{

Patch
TakePatch(const Lattice & lattice, BitVolume & set, Site start, Connectivity connectivity, const Context & context)
{
  Patch      patch;
  const auto take = [&](Site site) {
    set.Erase(site);
    patch.push_back(site);
  };
  take(start);
  for (std::size_t next = 0; next < patch.size(); ++next)
  {
    lattice.ForEachNeighbor(patch[next], set.Gather(patch[next]) & AdjacentPattern(connectivity), take);
    if (next % 65536 == 65535)
    {
      context.Poll();
    }
  }
  return patch;
}

std::vector<Patch>
FindPatches(const Lattice &   lattice,
            BitVolume         set,
            const BitVolume & starts,
            Connectivity      connectivity,
            const Context &   context)
{
  std::vector<Patch> patches;
  starts.ForEach([&](Site start) {
    if (set.Contains(start))
    {
      patches.push_back(TakePatch(lattice, set, start, connectivity, context));
      if (patches.size() % 1024 == 0)
      {
        context.Poll();
      }
    }
  });
  return patches;
}

void
Insert(const Patch & patch, BitVolume & set)
{
  std::for_each(patch.begin(), patch.end(), [&set](Site site) { set.Insert(site); });
}

bool
Touches(const Patch & patch, const BitVolume & set)
{
  return std::any_of(patch.begin(), patch.end(), [&set](Site site) { return set.Gather(site) != 0; });
}

} // namespace topoflow::detail
