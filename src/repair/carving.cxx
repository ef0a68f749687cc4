// SPDX-License-Identifier: Apache-2.0
#include "repair/carving.h"

#include <utility>

namespace topoflow::detail
{
namespace
{

/** The largest cube that fits in a set. */
struct Core
{
  Point center{};
  /** Without the center. */
  std::ptrdiff_t radius = -1;
};

Core
FindCore(const Lattice & lattice, BitVolume set)
{
  Core core;
  for (; !set.IsEmpty(); ++core.radius)
  {
    BitVolume eroded = set.Eroded();
    if (eroded.IsEmpty())
    {
      std::vector<Site> sites;
      set.ForEach([&sites](Site site) { sites.push_back(site); });
      core.center = lattice.ToPoint(sites[sites.size() / 2]);
    }
    set = std::move(eroded);
  }
  return core;
}

/** Visits the ball of about half the core's radius, which is a single voxel in the smallest core. */
template <typename TVisitor>
void
ForEachInCore(const Shape & shape, const Core & core, TVisitor visit)
{
  const std::ptrdiff_t radius = core.radius / 2;
  const std::ptrdiff_t height = shape.GetDimension() == 3 ? radius : 0;
  for (std::ptrdiff_t z = -height; z <= height; ++z)
  {
    for (std::ptrdiff_t y = -radius; y <= radius; ++y)
    {
      for (std::ptrdiff_t x = -radius; x <= radius; ++x)
      {
        if (x * x + y * y + z * z <= radius * (radius + 1))
        {
          visit(shape.GetLattice().ToSite(Add(core.center, { x, y, z })));
        }
      }
    }
  }
}

Site
GetStride(const Lattice & lattice, unsigned int axis)
{
  Point step{};
  step[axis] = 1;
  return lattice.ToOffset(step);
}

void
Bisect(Shape & shape, unsigned int axis)
{
  const auto pieces = shape.FindPieces(true);
  const auto largest = std::max_element(
    pieces.begin(), pieces.end(), [](const auto & a, const auto & b) { return CountVoxels(a) < CountVoxels(b); });
  std::vector<std::pair<std::ptrdiff_t, Site>> voxels;
  shape.ForEachSite(*largest, [&](Site site) { voxels.emplace_back(shape.GetLattice().ToPoint(site)[axis], site); });
  std::sort(voxels.begin(), voxels.end());
  for (const auto & [position, site] : voxels)
  {
    if (position == voxels[voxels.size() / 2].first)
    {
      shape.Impose(site, false);
    }
  }
}

void
Bore(Shape & shape, const Core & core, unsigned int axis)
{
  const BitVolume solid = shape.GetVoxels();
  const Site      stride = GetStride(shape.GetLattice(), axis);
  ForEachInCore(shape, core, [&](Site start) {
    for (const Site step : { stride, Site{ 0 } - stride })
    {
      for (Site site = start; solid.Contains(site); site += step)
      {
        shape.Impose(site, false);
      }
    }
  });
}

/** The background that lies between two voxels of the shape along all axes but one, and is not enclosed already. */
BitVolume
FindBays(const Shape & shape)
{
  const Lattice & lattice = shape.GetLattice();
  BitVolume       once(lattice);
  BitVolume       twice(lattice);
  for (unsigned int axis = 0; axis < shape.GetDimension(); ++axis)
  {
    const Site stride = GetStride(lattice, axis);
    BitVolume  between(lattice);
    shape.GetVoxels().ForEach([&](Site start) {
      Site end = start + stride;
      while (shape.GetBox().Contains(end) && !shape.GetVoxels().Contains(end))
      {
        end += stride;
      }
      for (Site site = start + stride; site != end && shape.GetBox().Contains(end); site += stride)
      {
        between.Insert(site);
      }
    });
    twice |= once & between;
    once |= between;
  }
  BitVolume bays = shape.GetDimension() == 2 ? once : twice;
  for (const std::vector<Run> & enclosure : shape.FindPieces(false))
  {
    shape.ForEachSite(enclosure, [&bays](Site site) { bays.Erase(site); });
  }
  return bays;
}

/** Walls off the widest bay, unless a hollow in the core would be wider. */
void
Enclose(Shape & shape, const Core & core, bool mayWall)
{
  BitVolume  bays = FindBays(shape);
  const Core bay = FindCore(shape.GetLattice(), bays);
  if (mayWall && bay.radius > std::max<std::ptrdiff_t>(core.radius / 2, 0))
  {
    const BitVolume closed = bays | shape.GetVoxels();
    Patch           wall =
      TakePatch(shape.GetLattice(), bays, shape.GetLattice().ToSite(bay.center), Connectivity::Face, Context());
    wall.erase(std::remove_if(
                 wall.begin(), wall.end(), [&](Site site) { return shape.Select(closed.Gather(site), false) == 0; }),
               wall.end());
    // A longer wall closes no bay, but builds a box between branches.
    if (wall.size() < shape.GetVolume())
    {
      std::for_each(wall.begin(), wall.end(), [&shape](Site site) { shape.Impose(site, true); });
    }
  }
  else if (core.radius > 0)
  {
    ForEachInCore(shape, core, [&shape](Site site) { shape.Impose(site, false); });
  }
}

} // namespace

bool
CarveFeature(Shape & shape, std::size_t index)
{
  const Core         core = FindCore(shape.GetLattice(), shape.GetVoxels());
  const BettiNumbers before = shape.CountBettiNumbers();
  const bool         isEnclosure = index == shape.GetPieceIndex(false);

  // Of the ways that work, the one that changes least; but a wall comes before a hollow.
  std::optional<Shape> best;
  std::size_t          fewestChanges = std::numeric_limits<std::size_t>::max();
  for (unsigned int way = 0; core.radius >= 0 && way < shape.GetDimension() && !(isEnclosure && best); ++way)
  {
    Shape carved = shape;
    if (isEnclosure)
    {
      Enclose(carved, core, way == 0);
    }
    else if (index == 0)
    {
      Bisect(carved, way);
    }
    else if (core.radius > 0)
    {
      Bore(carved, core, way);
    }
    std::size_t changes = 0;
    (carved.GetVoxels() ^ shape.GetVoxels()).ForEach([&changes](Site) { ++changes; });
    if (changes < fewestChanges && carved.CountBettiNumbers()[index] > before[index])
    {
      best = std::move(carved);
      fewestChanges = changes;
    }
  }
  if (!best)
  {
    return false;
  }
  shape = *std::move(best);
  return true;
}

} // namespace topoflow::detail
