// SPDX-License-Identifier: Apache-2.0
#include "problems/streamed_cut.h"

#include "problems/chan_vese_cut.h"
#include "streaming/clusters.h"

#include <cmath>

namespace topoflow::detail
{
namespace
{
using streaming::MemoryBudget;
using streaming::TiledCut;

/** Passes over the whole image crawl in tiles much smaller than this. */
constexpr std::size_t TileOfAPass = std::size_t{ 1 } << 21;

bool
IsLocal(const CutProblem & problem)
{
  return problem.chanVese && problem.chanVese->isLocal;
}

MemoryBudget
MakeBudget(const CutProblem & problem, double spareShare = 0.0)
{
  constexpr std::size_t ForMasksAndQueues = 9;
  constexpr std::size_t ForTopology = 16;
  constexpr std::size_t ForFittedCosts = 2 * sizeof(float);
  constexpr std::size_t ForLocalModel = 40;

  const unsigned int edges = std::clamp(problem.neighborhood, 6U, 26U) / 2;
  std::size_t        bytes = GridCut::GetBytesPerVoxel(edges, problem.hasBoundaryFactors) + problem.bytesPerVoxel;
  bytes += ForMasksAndQueues + (problem.keepsTopology || problem.wellComposed ? ForTopology : 0);
  bytes += (problem.chanVese ? ForFittedCosts : 0) + (IsLocal(problem) ? ForLocalModel : 0);
  return { problem.memoryLimit, bytes, spareShare };
}

streaming::Pieces
MakePieces(CutJob & job, std::vector<Box> boxes, TiledCut * tiledCut, const Context & context)
{
  return { std::move(boxes),
           [&job, context](const Box & box) { return job.Read(box, context); },
           tiledCut,
           [&job](const Tile & cluster, const Context & stage) { return job.Solve(cluster, stage); } };
}

/** A factor that is not valid is refused when its tile is cut. */
float
FindLargestFactor(CutJob & job, const std::vector<Box> & boxes, const Context & context)
{
  float largest = 0.0F;
  for (std::size_t i = 0; i < boxes.size() && job.problem.hasBoundaryFactors; ++i)
  {
    context.Poll();
    const float * const factors = job.source.ReadBoundaryFactors(boxes[i], job.buffers.boundaryFactors);
    std::for_each(factors, factors + boxes[i].GetNumberOfVoxels(), [&largest](float factor) {
      largest = std::isfinite(factor) ? std::max(largest, factor) : largest;
    });
  }
  return largest;
}

std::vector<Box>
FindClusters(CutJob & job, const Context & context)
{
  MemoryBudget budget = MakeBudget(job.problem);
  budget.Prefer(TileOfAPass);
  const std::vector<Label> &        labels = job.buffers.initialLabels;
  const std::vector<std::uint8_t> & outside = job.buffers.outside;

  streaming::ClusterFinder  finder(job.problem.grid, job.edges, job.problem.growthRadius);
  std::vector<std::uint8_t> occupied;
  bool                      hasLabels = false;
  for (const Box & box : Split(job.whole, budget.GetPreferredVoxels()))
  {
    context.Poll();
    job.ReadMasks(box, context);
    hasLabels = hasLabels || !labels.empty();
    occupied.assign(box.GetNumberOfVoxels(), 0);
    if (job.problem.growthRadius > 0.0)
    {
      std::transform(labels.begin(), labels.end(), occupied.begin(), [](Label label) { return label != 0; });
    }
    else
    {
      std::transform(outside.begin(), outside.end(), occupied.begin(), std::logical_not<>());
    }
    finder.Add(box, occupied.data());
  }
  job.VerifyHasLabels(hasLabels);
  for (const Box & cluster : finder.GetClusters())
  {
    budget.Require(cluster,
                   "Topology is global, so objects whose surroundings overlap are solved together.",
                   "Raise the limit, or narrow the growth radius or the domain mask.");
  }
  return finder.GetClusters();
}
} // namespace

CutPlan
PlanCut(const CutProblem & problem)
{
  const Box          whole = streaming::GetBox(problem.grid);
  const MemoryBudget budget = MakeBudget(problem);
  const auto         oneVoxelOf = [](const Box & box) { return streaming::GetRun(box.begin, 1); };
  const Box          padded = Grow(problem.request, TiledCut::LeastPadding, whole);
  if (problem.keepsTopology && (problem.growthRadius > 0.0 || problem.hasDomain))
  {
    return { Strategy::Clusters, oneVoxelOf(padded) };
  }
  const bool isGlobal = problem.keepsTopology || problem.wellComposed || IsLocal(problem);
  if (isGlobal || (problem.request.Contains(whole) && budget.Holds(whole)))
  {
    return { Strategy::Whole, budget.Holds(whole) ? whole : oneVoxelOf(whole) };
  }
  return { Strategy::Tiles, budget.Holds(padded) ? padded : oneVoxelOf(padded) };
}

void
RequireMemoryForWhole(const CutJob & job)
{
  MakeBudget(job.problem)
    .Require(job.whole,
             job.problem.keepsTopology ? "Topology is global, so the image is solved whole."
             : IsLocal(job.problem)    ? "Local mode solves the image whole."
                                       : "A well-composed result is made from the whole image.",
             "Raise the limit, or give an initial mask with a growth radius or a domain mask.");
}

void
StreamedCut::Solve(CutJob & job, const Context & context)
{
  const bool   isNew = m_Revision != job.problem.revision;
  const bool   isTiled = !job.problem.keepsTopology;
  const double shareOfFit = isNew && job.problem.chanVese ? 0.7 : 0.0;
  if (isNew)
  {
    *this = {};
    job.Start();
    isTiled ? PrepareTiles(job, context.Stage(0.0, shareOfFit)) : SolveClusters(job, context);
    m_Revision = job.problem.revision;
  }
  job.sink.Allocate();
  isTiled ? WriteTiles(job, context.Stage(shareOfFit, 1.0)) : WriteRuns(job.sink, job.problem.request);
}

void
StreamedCut::PrepareTiles(CutJob & job, const Context & context)
{
  constexpr double ForUndecidedVoxels = 0.2;

  // Passes over the whole image take no more memory than the request does, unless that would make them crawl.
  MemoryBudget budget = MakeBudget(job.problem, job.problem.chanVese ? ForUndecidedVoxels : 0.0);
  budget.Prefer(std::max(Grow(job.problem.request, TiledCut::LeastPadding, job.whole).GetNumberOfVoxels(),
                         std::min(job.whole.GetNumberOfVoxels() / 8, TileOfAPass)));
  budget.Require(Grow(Box{ {}, { 1, 1, 1 } }, 3 * TiledCut::LeastPadding, job.whole),
                 "The memory limit is too small for one padded tile.",
                 "Raise the limit.");
  const std::vector<Box> boxes = Split(job.whole, budget.GetPreferredVoxels());

  job.segmenter = {};
  job.buffers = {};
  m_TiledCut = std::make_unique<TiledCut>(job.problem.grid, job.edges, FindLargestFactor(job, boxes, context), budget);
  if (job.problem.chanVese)
  {
    m_Model = FitChanVese(MakePieces(job, boxes, m_TiledCut.get(), context), GetFitSettings(job), context);
  }
}

void
StreamedCut::WriteTiles(CutJob & job, const Context & context)
{
  const auto read = [&](const Box & box) {
    Tile tile = job.Read(box, context);
    if (m_Model)
    {
      float * const costs = job.buffers.MakeCosts(box);
      m_Model->ComputeCosts(tile.image, costs, context);
      tile.energy.cost = costs;
    }
    return tile;
  };
  const auto write = [&](const Box & core, const streaming::Sides & sides) {
    ForEachRow(core, [&](const Point & start) {
      job.sink.Write(job.problem.request.ToIndex(start), core.GetLength(0), &sides.values[sides.box.ToIndex(start)]);
    });
  };
  const bool wasCovered = !std::isnan(m_TiledCut->GetEnergy());
  m_TiledCut->Cut(job.problem.request, read, write, context);
  job.result.energy = job.result.lowerBound = m_TiledCut->GetEnergy();
  job.numberOfNaN = wasCovered || std::isnan(job.result.energy) ? 0 : m_TiledCut->GetNumberOfNaN();
}

void
StreamedCut::SolveClusters(CutJob & job, const Context & context)
{
  const std::vector<Box> clusters = FindClusters(job, context);
  const double           shareOfFit = job.problem.chanVese && clusters.size() > 1 ? 0.5 : 0.0;
  const ClusterSolver    solve =
    job.problem.chanVese
         ? PrepareChanVese(job, MakePieces(job, clusters, nullptr, context), context.Stage(0.0, shareOfFit))
         : [&job](const Tile & tile, const Context & stage) { job.Solve(tile, stage); };

  const Context rest = context.Stage(shareOfFit, 1.0);
  const auto    count = static_cast<double>(clusters.size());
  double        energy = 0.0;
  double        lowerBound = 0.0;
  for (std::size_t i = 0; i < clusters.size(); ++i)
  {
    // A part of the domain that has no object stays background, and counts only for the lower bound.
    const Tile tile = job.Read(clusters[i], context);
    const bool hasObjects = tile.initialLabels != nullptr;
    if (hasObjects || !IsLocal(job.problem))
    {
      job.CountNaN(tile, context);
      solve(tile, rest.Stage(static_cast<double>(i) / count, static_cast<double>(i + 1) / count));
      job.Finish(rest.Stage(0.0, 0.0));
      lowerBound += job.result.lowerBound;
    }
    if (hasObjects)
    {
      energy += job.result.energy;
      ForEachRun(tile.box, job.segmenter.GetLabels().data(), [&](const Point & start, std::size_t length, Label label) {
        m_Runs.emplace_back(streaming::GetRun(start, length), job.sink.ToValue(label));
      });
    }
  }
  job.ReleaseImage();
  job.result.energy = energy;
  job.result.lowerBound = std::min(lowerBound, energy);
}

void
StreamedCut::WriteRuns(LabelSink & sink, const Box & request) const
{
  sink.Fill(0, request.GetNumberOfVoxels(), 0);
  for (const auto & [run, value] : m_Runs)
  {
    if (const Box part = Intersect(run, request); !part.IsEmpty())
    {
      sink.Fill(request.ToIndex(part.begin), part.GetLength(0), value);
    }
  }
}
} // namespace topoflow::detail
