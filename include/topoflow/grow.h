// SPDX-License-Identifier: Apache-2.0
//
// Problem: give every voxel of an image the label of one of the strokes that are painted on it.
//
// A label costs a voxel the more, the farther its strokes are by paths that avoid the image's edges, and the less the
// voxel looks like them. Borders cost their area, less where the image has an edge. docs/methods/grow.md has the
// energy.
//
// Invariant: the result depends on the image, the strokes and the settings alone. What is kept from earlier calls
// affects only the time.
#ifndef topoflow_grow_h
#define topoflow_grow_h

#include "topoflow/context.h"
#include "topoflow/segmentation/channels.h"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace topoflow::detail
{
/** One painted voxel. */
struct Stroke
{
  std::size_t  voxel;
  std::int64_t label;
};

struct GrowSettings
{
  double smoothness = 1.0;
  /** The label that is written as 0. */
  std::optional<std::int64_t> background;
  /** Words of the form [LABEL=]C,H,V. */
  std::vector<std::string> betti;
};

struct Growth
{
  /** For each voxel, the place of its label in `values`. It holds until the next call. */
  const std::uint16_t *     places = nullptr;
  std::vector<std::int64_t> values;
  double                    energy = 0.0;
  std::vector<std::string>  warnings;
};

/** The energy of the last call, spelled out. */
struct GrowEnergy
{
  /** The labels as the output has them. */
  std::vector<std::int64_t> values;
  /** For each voxel, the cost of each of those. */
  std::vector<float> costs;
  /** An edge weighs its step's weight times the mean of this at its two voxels. */
  std::vector<float>                    factors;
  std::vector<std::pair<Point, double>> steps;
};

class TopoFlow_EXPORT Grower
{
public:
  /** Keeps what it needs of the image. Throws std::invalid_argument for one that has no data, or infinite values. */
  Grower(const Channels & image, const AxisDirections & directions, const Context & context);
  ~Grower();
  Grower(const Grower &) = delete;
  Grower &
  operator=(const Grower &) = delete;

  /** Each voxel has one stroke at most. Throws std::invalid_argument for bad strokes or settings. After any exception
   * the object must not be used again. */
  Growth
  Grow(std::vector<Stroke> strokes, const GrowSettings & settings, const Context & context);

  [[nodiscard]] GrowEnergy
  SpellOutEnergy() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> m_Implementation;
};
} // namespace topoflow::detail

#endif
