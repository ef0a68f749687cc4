// SPDX-License-Identifier: Apache-2.0
#include "streaming/piecewise_fit.h"

#include "segmentation/starting_means.h"
#include "streaming/tiled_phases.h"

#include <optional>

namespace topoflow::detail::streaming
{
namespace
{
void
ForEachPiece(const Pieces & pieces, const Context & context, const std::function<void(const Tile &)> & visit)
{
  for (std::size_t i = 0; i < pieces.boxes.size(); ++i)
  {
    visit(pieces.read(pieces.boxes[i]));
    context.ReportProgress(static_cast<double>(i + 1) / static_cast<double>(pieces.boxes.size()));
  }
}

bool
HasFixedMeans(const FitSettings & settings)
{
  return !settings.model.fixedMeans.foreground.empty() && !settings.model.fixedMeans.background.empty();
}

PhaseSums
MeasureClusters(const Pieces & pieces, const ChanVeseModel & model, PhaseSums sums, const Context & context)
{
  ForEachPiece(pieces, context, [&](Tile tile) {
    LargeBuffer<float> costs(tile.box.GetNumberOfVoxels());
    model.ComputeCosts(tile.image, costs.data(), context);
    tile.energy.cost = costs.data();
    // Where there is no object, none can grow.
    const std::vector<std::uint8_t> empty(tile.initialLabels == nullptr ? costs.size() : 0);
    sums.Add(tile.image, empty.empty() ? pieces.solveCluster(tile, context.Stage(0.0, 0.0)) : empty.data(), context);
  });
  return sums;
}
} // namespace

std::vector<Quantizer>
MakeQuantizers(const Pieces & pieces, const Context & context)
{
  IntensityRange range;
  ForEachPiece(pieces, context, [&](const Tile & tile) { range.Add(tile.image, context); });
  return range.MakeQuantizers();
}

ChanVeseModel
MakeFirstModel(const Pieces &                 pieces,
               const FitSettings &            settings,
               const std::vector<Quantizer> & quantizers,
               const Context &                context)
{
  IntensityHistogram histogram(quantizers);
  ForEachPiece(
    pieces, context.Stage(0.0, 0.5), [&](const Tile & tile) { histogram.Add(tile.image, nullptr, context); });
  PhaseMeans means{ Intensity(quantizers.size()), Intensity(quantizers.size()) };
  if (!HasFixedMeans(settings))
  {
    StartingMeans start(quantizers, histogram);
    ForEachPiece(pieces, context.Stage(0.5, 1.0), [&](const Tile & tile) {
      start.Add(tile.image, { tile.initialLabels, tile.energy.constraints }, context);
    });
    means = start.Choose(settings.darkForeground);
  }
  return { settings.model, means, histogram.GetStandardDeviation() };
}

ChanVeseModel
FitChanVese(const Pieces & pieces, const FitSettings & settings, const Context & context)
{
  const std::vector<Quantizer> quantizers = MakeQuantizers(pieces, context.Stage(0.0, 0.05));
  ChanVeseModel                model = MakeFirstModel(pieces, settings, quantizers, context.Stage(0.05, 0.2));

  std::optional<TiledPhases> phases;
  if (pieces.tiledCut != nullptr)
  {
    phases.emplace(*pieces.tiledCut, pieces.read, settings.model, quantizers);
  }
  Context rest = context.Stage(0.2, 1.0);
  for (unsigned int iteration = 1;; ++iteration, rest = rest.Stage(0.5, 1.0))
  {
    settings.onIteration(model);
    const Context stage = rest.Stage(0.0, 0.5);
    if (HasFixedMeans(settings) || iteration == settings.maximumNumberOfIterations)
    {
      return model;
    }
    if (!model.Update(phases ? phases->Measure(model, stage)
                             : MeasureClusters(pieces, model, PhaseSums(quantizers), stage)))
    {
      if (phases)
      {
        phases->Settle();
      }
      return model;
    }
  }
}
} // namespace topoflow::detail::streaming
