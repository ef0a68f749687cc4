// SPDX-License-Identifier: Apache-2.0
#include "segmentation/local_costs.h"

#include "segmentation/normalized_image.h"
#include "segmentation/object_model.h"
#include "topoflow/segmentation/blobs.h"

#include <deque>

namespace topoflow::detail
{
namespace
{
/** Later rounds only let the faintest objects creep into the haze. */
constexpr unsigned int MostRounds = 8;
constexpr double       SurveySmoothing = 1.0;

/** In standard order. */
std::vector<Label>
MarkObjects(const NormalizedImage & image, const Marks & marks, bool darkForeground, const Context & context)
{
  const auto isAnyMarked = [](const std::vector<Label> & labels) {
    return std::any_of(labels.begin(), labels.end(), [](Label label) { return label != 0; });
  };
  std::vector<Label> labels;
  image.GetOrientation().Standardize(marks.initialLabels, labels, context);
  if (!isAnyMarked(labels))
  {
    std::vector<Constraint> constraints;
    image.GetOrientation().Standardize(marks.constraints, constraints, context);
    labels.resize(image.GetGrid().GetNumberOfVoxels());
    std::transform(constraints.begin(), constraints.end(), labels.begin(), [](Constraint constraint) {
      return constraint == Constraint::Foreground ? 1 : 0;
    });
  }
  if (!isAnyMarked(labels))
  {
    BlobSettings settings;
    settings.dark = darkForeground;
    for (const Point & blob : FindBlobs(image, settings, context).centers)
    {
      labels[image.GetGrid().ToIndex(blob)] = 1;
    }
  }
  return labels;
}

/** For each channel, how much brighter than their surroundings the objects are. */
Intensity
FindColor(const NormalizedImage & image, const ObjectSurvey & survey, const Context & context)
{
  Intensity color;
  for (const Field & plane : image.GetPlanes())
  {
    const Field                 smooth = Smooth(image.GetGrid(), plane, SurveySmoothing, context);
    const std::vector<Sighting> bright = survey.Look(smooth, 1.0F, context);
    const std::vector<Sighting> dark = survey.Look(smooth, -1.0F, context);
    color.push_back(0.0);
    for (std::size_t index = 0; index < bright.size(); ++index)
    {
      color.back() += bright[index].GetContrast() - dark[index].GetContrast();
    }
  }
  if (std::all_of(color.begin(), color.end(), [](double weight) { return weight == 0.0; }))
  {
    color.front() = 1.0;
  }
  return color;
}

ObjectModel
StartModel(const NormalizedImage & image, std::vector<Piece> pieces, double strictness, const Context & context)
{
  const Grid &          grid = image.GetGrid();
  const ObjectSurvey    survey(grid, pieces, context);
  Field                 brightness = image.Project(FindColor(image, survey, context));
  std::vector<Sighting> sightings = survey.Look(Smooth(grid, brightness, SurveySmoothing, context), 1.0F, context);
  return { grid, std::move(brightness), std::move(pieces), std::move(sightings), strictness, context };
}

std::vector<Label>
GetOwningLabels(const ObjectModel & model)
{
  std::vector<Label> labels(model.GetOwners().size());
  std::transform(model.GetOwners().begin(), model.GetOwners().end(), labels.begin(), [&](std::uint32_t owner) {
    return owner == ObjectModel::NoOwner ? Label{ 0 } : model.GetPieces()[owner].label;
  });
  return labels;
}

/** Two objects of one label need a gap, but territories cannot tell them apart. A dear strip puts it on their border.
 */
void
PartObjectsOfOneLabel(const Grid & grid, const ObjectModel & model, Connectivity connectivity, Field & costs)
{
  std::vector<Point> laterSteps = GetNeighborSteps(grid, connectivity);
  laterSteps.erase(laterSteps.begin(), laterSteps.begin() + laterSteps.size() / 2);
  const std::vector<std::uint32_t> & owners = model.GetOwners();
  const std::vector<Piece> &         pieces = model.GetPieces();
  for (std::size_t voxel = 0; voxel < costs.size(); ++voxel)
  {
    if (costs[voxel] >= 0.0F)
    {
      continue;
    }
    const Point point = grid.ToPoint(voxel);
    for (const Point & step : laterSteps)
    {
      const Point         neighbor = Add(point, step);
      const std::uint32_t other = grid.Contains(neighbor) ? owners[grid.ToIndex(neighbor)] : ObjectModel::NoOwner;
      if (other != owners[voxel] && other != ObjectModel::NoOwner && pieces[other].label == pieces[owners[voxel]].label)
      {
        costs[voxel] = ObjectModel::DistantCost;
      }
    }
  }
}

/** Clears the labelled voxels that belong to another object, as far as topology and the seeds allow. */
void
WithdrawTrespassers(const Grid &         grid,
                    const ObjectModel &  model,
                    Connectivity         connectivity,
                    const Constraint *   constraints,
                    std::vector<Label> & labels)
{
  std::deque<std::size_t> queue;
  std::vector<bool>       isTrespassing(labels.size());
  for (std::uint32_t index = 0; index < model.GetPieces().size(); ++index)
  {
    for (const std::size_t voxel : model.GetPieces()[index].voxels)
    {
      const std::uint32_t owner = model.GetOwners()[voxel];
      if (owner != index && owner != ObjectModel::NoOwner &&
          (constraints == nullptr || constraints[voxel] != Constraint::Foreground))
      {
        isTrespassing[voxel] = true;
        queue.push_back(voxel);
      }
    }
  }
  if (queue.empty())
  {
    return;
  }

  const std::vector<Point> steps = GetNeighborSteps(grid, Connectivity::Full);
  LabelField               field(grid, labels.data(), { connectivity, true, nullptr });
  for (; !queue.empty(); queue.pop_front())
  {
    const std::size_t voxel = queue.front();
    const Site        site = field.GetLattice().ToSite(voxel);
    if (isTrespassing[voxel] && field.CanFlip(site, 0))
    {
      field.Flip(site, 0);
      isTrespassing[voxel] = false;
      const Point point = grid.ToPoint(voxel);
      for (const Point & step : steps)
      {
        if (grid.Contains(Add(point, step)) && isTrespassing[grid.ToIndex(Add(point, step))])
        {
          queue.push_back(grid.ToIndex(Add(point, step)));
        }
      }
    }
  }
  field.CopyLabels(labels.data());
}

std::vector<Label>
RestoreOrder(const Orientation & orientation, const std::vector<Label> & labels, const Context & context)
{
  std::vector<Label> stored(labels.size());
  orientation.Restore(labels.data(), stored.data(), context);
  return stored;
}

double
GetStrictness(const LocalSettings & settings)
{
  constexpr double Tiny = 1e-30;
  return std::sqrt((settings.foregroundWeight + Tiny) / (settings.backgroundWeight + Tiny));
}
} // namespace

Territories
ComputeLocalCosts(const Channels &      image,
                  const Marks &         marks,
                  const LocalSettings & settings,
                  float *               costs,
                  const Context &       context)
{
  const NormalizedImage normalized(image, settings.directions, context);
  const Grid &          grid = normalized.GetGrid();
  const Orientation &   orientation = normalized.GetOrientation();
  std::vector<Label>    labels = MarkObjects(normalized, marks, settings.darkForeground, context.Stage(0.0, 0.1));
  std::vector<Piece>    pieces = FindPieces(grid, labels.data(), settings.connectivity, context);

  Territories territories;
  Field       standardCosts(labels.size(), ObjectModel::DistantCost);
  if (!pieces.empty())
  {
    ObjectModel        model = StartModel(normalized, std::move(pieces), GetStrictness(settings), context);
    const unsigned int rounds = std::min(MostRounds, settings.maximumNumberOfIterations);
    bool               isMoving = true;
    for (unsigned int round = 1; round <= rounds && isMoving; ++round)
    {
      // The first round replaces guesses by measurements, whether or not anything moves.
      isMoving = model.Improve(context) || round == 1;
      settings.onIteration(model.GetTypicalContrast() * normalized.GetIntensityUnit());
      context.ReportProgress(0.2 + 0.8 * round / rounds);
    }
    standardCosts = model.GetCosts(settings.boundaryWeight / normalized.GetLengthUnit());
    if (settings.keepsTopology)
    {
      std::vector<Constraint> storage;
      PartObjectsOfOneLabel(grid, model, settings.connectivity, standardCosts);
      WithdrawTrespassers(
        grid, model, settings.connectivity, orientation.Standardize(marks.constraints, storage, context), labels);
      territories = { RestoreOrder(orientation, GetOwningLabels(model), context),
                      RestoreOrder(orientation, labels, context) };
    }
  }
  orientation.Restore(standardCosts.data(), costs, context);
  std::transform(costs, costs + labels.size(), image.planes.front(), costs, [](float cost, float value) {
    return std::isnan(value) ? value : cost;
  });
  return territories;
}
} // namespace topoflow::detail
