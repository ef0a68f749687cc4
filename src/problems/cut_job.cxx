// SPDX-License-Identifier: Apache-2.0
#include "problems/cut_job.h"

#include "problems/well_composed.h"
#include "streaming/clusters.h"

#include <atomic>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace topoflow::detail
{
namespace
{
using Mask = VoxelSource::Mask;
constexpr std::size_t Grain = std::size_t{ 1 } << 16;

/** Binds the flagged voxels to `side`, and counts those of them that were bound to the other side. */
unsigned int
Bind(const std::uint8_t * flags, std::size_t count, Constraint side, Constraint * constraints)
{
  const Constraint opposite = side == Constraint::Foreground ? Constraint::Background : Constraint::Foreground;
  unsigned int     conflicts = 0;
  for (std::size_t i = 0; i < count; ++i)
  {
    const Constraint before = constraints[i];
    const Constraint after = flags[i] != 0 ? side : before;
    conflicts += static_cast<std::uint8_t>(before == opposite) & static_cast<std::uint8_t>(after == side);
    constraints[i] = after;
  }
  return conflicts;
}

/** Binds the seeds, or the voxels outside the domain, and counts the conflicts. */
std::size_t
ReadConstraint(VoxelSource & source, Mask mask, const Box & box, TileBuffers & buffers, const Context & context)
{
  const VoxelSource::MaskReader read = source.ReadMask(mask, box);
  if (!read)
  {
    return 0;
  }
  const Constraint side = mask == Mask::ForegroundSeeds ? Constraint::Foreground : Constraint::Background;
  buffers.constraints.resize(box.GetNumberOfVoxels());
  buffers.outside.resize(mask == Mask::Domain ? box.GetNumberOfVoxels() : 0);

  std::atomic<std::size_t> conflicts{ 0 };
  context.ParallelRanges(box.GetNumberOfVoxels(), Grain, [&](std::size_t begin, std::size_t end) {
    std::vector<std::uint8_t> flags(end - begin);
    read(begin, end, flags.data());
    if (mask == Mask::Domain)
    {
      std::transform(flags.begin(), flags.end(), flags.begin(), std::logical_not<>());
      std::copy(flags.begin(), flags.end(), &buffers.outside[begin]);
    }
    conflicts += Bind(flags.data(), flags.size(), side, &buffers.constraints[begin]);
  });
  return conflicts;
}

void
RefuseAny(std::size_t count, const std::string & before, const std::string & after)
{
  if (count > 0)
  {
    throw std::invalid_argument(before + std::to_string(count) + after);
  }
}

void
VerifyInitialLabels(const std::vector<Label> & labels, const std::vector<Constraint> & constraints)
{
  std::size_t missed = 0;
  std::size_t covered = 0;
  for (std::size_t i = 0; i < constraints.size(); ++i)
  {
    const bool isLabeled = labels[i] != 0;
    missed += !isLabeled && constraints[i] == Constraint::Foreground ? 1 : 0;
    covered += isLabeled && constraints[i] == Constraint::Background ? 1 : 0;
  }
  RefuseAny(missed, "The initial mask contradicts the foreground seeds: it leaves out ", " of their voxels.");
  RefuseAny(covered,
            "The initial mask contradicts the background seeds or the domain mask: ",
            " of its voxels must be background.");
}

void
BindDistantVoxels(const Grid & grid, double radius, TileBuffers & buffers, const Context & context)
{
  std::vector<std::uint8_t> distant = streaming::FindDistantVoxels(grid, buffers.initialLabels.data(), radius, context);
  buffers.constraints.resize(distant.size());
  Bind(distant.data(), distant.size(), Constraint::Background, buffers.constraints.data());
  std::transform(buffers.outside.begin(), buffers.outside.end(), distant.begin(), distant.begin(), std::bit_or<>());
  buffers.outside = std::move(distant);
}

/** Takes the data from the voxels that are outside, in a copy if the planes are the source's own. */
void
EraseOutside(Channels & image, TileBuffers & buffers)
{
  for (std::size_t channel = 0; channel < image.planes.size(); ++channel)
  {
    std::vector<float> & plane = buffers.planes[channel];
    if (image.planes[channel] != plane.data())
    {
      plane.assign(image.planes[channel], image.planes[channel] + buffers.outside.size());
      image.planes[channel] = plane.data();
    }
    std::size_t erased = 0;
    for (std::size_t i = 0; i < plane.size(); ++i)
    {
      erased += buffers.outside[i] & static_cast<std::uint8_t>(!std::isnan(plane[i]));
      plane[i] = buffers.outside[i] != 0 ? std::numeric_limits<float>::quiet_NaN() : plane[i];
    }
    buffers.numberErased = erased;
  }
}

template <typename TPredicate>
std::size_t
Count(const Box & box, const Context & context, TPredicate isCounted)
{
  std::atomic<std::size_t> total{ 0 };
  context.ParallelRanges(box.GetNumberOfVoxels(), 4 * Grain, [&](std::size_t begin, std::size_t end) {
    unsigned int count = 0;
    for (std::size_t voxel = begin; voxel < end; ++voxel)
    {
      count += isCounted(voxel) ? 1 : 0;
    }
    total += count;
  });
  return total;
}
} // namespace

void
CutJob::Start()
{
  result.fit = {};
  if (problem.chanVese)
  {
    problem.chanVese->onStart();
  }
}

void
CutJob::ReadMasks(const Box & box, const Context & context)
{
  buffers.constraints.clear();
  buffers.outside.clear();
  ReadConstraint(source, Mask::ForegroundSeeds, box, buffers, context);
  RefuseAny(ReadConstraint(source, Mask::BackgroundSeeds, box, buffers, context),
            "The seeds contradict each other: ",
            " voxels are both foreground and background seeds.");
  RefuseAny(ReadConstraint(source, Mask::Domain, box, buffers, context),
            "The foreground seeds contradict the domain mask: ",
            " of their voxels lie outside it.");

  std::vector<Label> & labels = buffers.initialLabels;
  source.ReadInitialLabels(box, labels);
  if (problem.keepsTopology)
  {
    VerifyInitialLabels(labels, buffers.constraints);
    labels.resize(std::accumulate(labels.begin(), labels.end(), Label{ 0 }, std::bit_or<Label>()) != 0 ? labels.size()
                                                                                                       : 0);
  }
}

Tile
CutJob::Read(const Box & box, const Context & context)
{
  context.Poll();
  Tile tile{ box, { box.ToGrid(problem.grid), edges }, {} };
  ReadMasks(box, context);
  if (problem.growthRadius > 0.0)
  {
    BindDistantVoxels(tile.energy.grid, problem.growthRadius, buffers, context);
  }
  tile.initialLabels = buffers.initialLabels.empty() ? nullptr : buffers.initialLabels.data();
  tile.energy.constraints = buffers.constraints.empty() ? nullptr : buffers.constraints.data();
  tile.energy.boundaryFactor = source.ReadBoundaryFactors(box, buffers.boundaryFactors);
  tile.image = { tile.energy.grid, source.ReadImage(box, buffers.planes) };
  buffers.numberErased = 0;
  if (!problem.chanVese)
  {
    RefuseAny(tile.image.planes.size() - 1, "A cost is one number, but the image has ", " more in each voxel.");
    tile.energy.cost = tile.image.planes.front();
  }
  else if (!buffers.outside.empty())
  {
    EraseOutside(tile.image, buffers);
  }
  return tile;
}

void
CutJob::ReleaseImage()
{
  buffers.planes.clear();
  buffers.costs = LargeBuffer<float>();
  buffers.outside = std::vector<std::uint8_t>();
}

void
CutJob::VerifyHasLabels(bool hasLabels) const
{
  if (problem.keepsTopology && !hasLabels)
  {
    throw std::invalid_argument("The initial mask is empty, so there is no object whose topology could be kept.");
  }
}

void
CutJob::CountNaN(const Tile & tile, const Context & context)
{
  const auto isNaN = [values = tile.image.planes.front()](std::size_t voxel) { return std::isnan(values[voxel]); };
  numberOfNaN += Count(tile.box, context, isNaN) - buffers.numberErased;
}

const std::uint8_t *
CutJob::Solve(const Tile & tile, const Context & context, const Label * territories)
{
  const TopologyPrior prior{ problem.keepsTopology ? tile.initialLabels : nullptr,
                             { connectivity, problem.allowContact, territories },
                             problem.usesPaperMethod ? DeformationMethod::Paper : DeformationMethod::Refined,
                             problem.directions };
  segmenter.Solve(tile.energy, prior, context);
  result.energy = segmenter.GetEnergy();
  result.lowerBound = segmenter.GetLowerBound();
  solved = tile.energy;
  return segmenter.GetMask().data();
}

void
CutJob::Finish(const Context & context)
{
  // A cluster without an object stays background, whatever its cut.
  const bool isKept = !problem.keepsTopology || !segmenter.GetLabels().empty();
  if (problem.wellComposed && isKept)
  {
    segmenter.Amend(
      solved, [&](Label * labels) { MakeCutWellComposed(problem, solved, labels, context); }, context);
    result.energy = segmenter.GetEnergy();
    result.lowerBound = segmenter.GetLowerBound();
  }
  if (problem.keepsTopology && !problem.chanVese)
  {
    const auto isOverruled =
      [isKept, mask = segmenter.GetMask().data(), cost = solved.cost, bound = solved.constraints](std::size_t voxel) {
        return std::isinf(cost[voxel]) && (cost[voxel] < 0.0F) != (isKept && mask[voxel] != 0) &&
               (bound == nullptr || bound[voxel] == Constraint::Free);
      };
    numberOverruled += Count(streaming::GetBox(solved.grid), context, isOverruled);
  }
}

std::vector<std::string>
CutJob::ListWarnings() const
{
  std::vector<std::string> warnings;
  const auto warn = [&warnings](std::size_t count, const char * ofOne, const char * ofMany, const char * rest) {
    if (count > 0)
    {
      warnings.push_back(std::to_string(count) + (count == 1 ? ofOne : ofMany) + rest);
    }
  };
  warn(numberOfNaN, " voxel is NaN and counts", " voxels are NaN and count", " as background.");
  warn(
    numberOverruled, " voxel lies", " voxels lie", " on the side that an infinite cost forbids, to keep the topology.");
  return warnings;
}
} // namespace topoflow::detail
