// SPDX-License-Identifier: Apache-2.0
// Small label images, drawn or random, and their topology straight from the definitions.
#ifndef topoflow_test_support_label_images_h
#define topoflow_test_support_label_images_h

#include "support/plain_topology.h"
#include "topoflow/repair.h"

#include <cmath>
#include <functional>
#include <random>
#include <set>
#include <vector>

namespace topoflow::test
{

using detail::Label;

struct LabelImage
{
  explicit LabelImage(const Grid & shape, const std::function<Label(const Point &)> & labelAt = {})
    : grid(shape)
    , labels(shape.GetNumberOfVoxels())
  {
    for (std::size_t voxel = 0; labelAt && voxel < labels.size(); ++voxel)
    {
      labels[voxel] = labelAt(grid.ToPoint(voxel));
    }
  }

  [[nodiscard]] Label
  At(const Point & point) const
  {
    return grid.Contains(point) ? labels[grid.ToIndex(point)] : 0;
  }

  /** Both corners are included. */
  void
  Paint(const Point & lowest, const Point & highest, Label label)
  {
    *this = LabelImage(grid, [&](const Point & p) {
      const auto isWithin = [&](int axis) { return lowest[axis] <= p[axis] && p[axis] <= highest[axis]; };
      return isWithin(0) && isWithin(1) && isWithin(2) ? label : At(p);
    });
  }

  [[nodiscard]] std::set<Label>
  ListLabels() const
  {
    std::set<Label> present(labels.begin(), labels.end());
    present.erase(0);
    return present;
  }

  [[nodiscard]] LabelImage
  Select(Label label, bool withHigher = false) const
  {
    return LabelImage(grid, [&](const Point & p) { return At(p) == label || (withHigher && At(p) > label); });
  }

  [[nodiscard]] std::size_t
  CountDifferences(const LabelImage & other) const
  {
    std::size_t count = 0;
    for (std::size_t voxel = 0; voxel < labels.size(); ++voxel)
    {
      count += labels[voxel] != other.labels[voxel] ? 1 : 0;
    }
    return count;
  }

  [[nodiscard]] std::size_t
  CountVoxels() const
  {
    return CountDifferences(LabelImage(grid));
  }

  [[nodiscard]] std::array<std::size_t, 3>
  CountBettiNumbers(Connectivity connectivity) const
  {
    return PlainBettiNumbers(grid, connectivity, [this](std::size_t voxel) { return labels[voxel] != 0; });
  }

  /** Whether any two voxels of one phase in a cube of eight are joined by a shortest path of that phase. */
  [[nodiscard]] bool
  IsWellComposed() const
  {
    const std::vector<Point> steps = NeighborSteps(true);
    for (std::size_t voxel = 0; voxel < labels.size(); ++voxel)
    {
      const Point point = grid.ToPoint(voxel);
      const auto  isAlike = [&](const Point & step) {
        return (At(detail::Add(point, step)) != 0) == (labels[voxel] != 0);
      };
      for (const Point & step : steps)
      {
        bool hasPath = CountAxes(step) == 1 || !isAlike(step);
        for (std::size_t axis = 0; axis < 3 && !hasPath; ++axis)
        {
          Point shorter = step;
          shorter[axis] = 0;
          hasPath = shorter != step && isAlike(shorter);
        }
        if (!hasPath)
        {
          return false;
        }
      }
    }
    return true;
  }

  Grid               grid;
  std::vector<Label> labels;
};

/** Each voxel takes the label, or the background, whose noise is highest after some passes of smoothing. */
inline LabelImage
MakeRandomLabels(const Grid & grid, unsigned int seed, Label numberOfLabels, unsigned int smoothing)
{
  std::mt19937            random(seed);
  std::vector<LabelImage> fields;
  for (Label label = 0; label <= numberOfLabels; ++label)
  {
    LabelImage field(grid, [&random](const Point &) { return random() % 256; });
    for (unsigned int pass = 0; pass < smoothing * grid.dimension; ++pass)
    {
      Point step{};
      step[pass % grid.dimension] = 1;
      field = LabelImage(grid, [&](const Point & p) {
        return (field.At(detail::Add(p, step)) + field.At(p) + field.At(detail::Subtract(p, step))) / 2;
      });
    }
    fields.push_back(field);
  }
  return LabelImage(grid, [&](const Point & p) {
    const auto isLower = [&p](const LabelImage & a, const LabelImage & b) { return a.At(p) < b.At(p); };
    return std::max_element(fields.begin(), fields.end(), isLower) - fields.begin();
  });
}

/** Round the z axis, in the middle of a cube of 37 voxels. */
inline LabelImage
MakeRing(double radius, double tubeRadius)
{
  return LabelImage(Grid{ 3, { 37, 37, 37 } }, [=](const Point & p) {
    return std::hypot(std::hypot(p[0] - 18, p[1] - 18) - radius, p[2] - 18) < tubeRadius;
  });
}

/** In the middle of a square or a cube of 37 voxels. */
inline LabelImage
MakeShell(unsigned int dimension, double innerRadius, double outerRadius)
{
  return LabelImage(Grid{ dimension, { 37, 37, dimension == 3 ? 37U : 1U } }, [=](const Point & p) {
    const double radius = std::hypot(std::hypot(p[0] - 18, p[1] - 18), dimension == 3 ? p[2] - 18 : 0);
    return innerRadius < radius && radius < outerRadius;
  });
}

} // namespace topoflow::test

#endif
