// SPDX-License-Identifier: Apache-2.0
//
// Problem: costs for bright, compact objects that differ in brightness, stand on an uneven ground, and touch.
//
// Each object is an ellipsoid with a brightness and a background of its own. A round gives every voxel near an object
// to the one whose surface is nearest, counting a dark seam on the way as distance; prices the voxel by that object's
// means; and fits each object again to its voxels of negative cost. docs/methods/chan-vese.md has the formulas.
//
// Invariant: a round reads only the objects of the round before, so the result does not depend on the threads.
//
// Complexity: per round, a few times the volume of the objects.
#ifndef topoflow_segmentation_object_model_h
#define topoflow_segmentation_object_model_h

#include "segmentation/object_survey.h"

#include <cstdint>
#include <vector>

namespace topoflow::detail
{
class ObjectModel
{
public:
  static constexpr std::uint32_t NoOwner = std::numeric_limits<std::uint32_t>::max();
  /** The cost of a voxel that is near no object. */
  static constexpr float DistantCost = 3.0F;

  /** There is a sighting for each piece, and at least one. `strictness` is the root of the foreground's weight over the
   * background's. */
  ObjectModel(const Grid &          grid,
              Field                 brightness,
              std::vector<Piece>    pieces,
              std::vector<Sighting> sightings,
              double                strictness,
              const Context &       context);

  /** Fits the objects to the costs, and the costs to the objects. Returns whether any object moved. */
  bool
  Improve(const Context & context);

  /** The costs for a cut. They offset the pull of its boundary weight, so that it smooths objects but does not shrink
   * them. */
  [[nodiscard]] Field
  GetCosts(double boundaryWeight) const;

  /** For each voxel, the index of the piece to which it may belong. */
  [[nodiscard]] const std::vector<std::uint32_t> &
  GetOwners() const
  {
    return m_Owners;
  }

  [[nodiscard]] const std::vector<Piece> &
  GetPieces() const
  {
    return m_Pieces;
  }

  [[nodiscard]] double
  GetTypicalContrast() const
  {
    return m_TypicalContrast;
  }

private:
  struct Object : Sighting
  {
    /** The gradient of the background. Both means are those at the centre. */
    Position slope{};
    double   foregroundNoise = 0.0;
    double   backgroundNoise = 0.0;
    /** Where its boundary lies, from 0 at its background to 1 at its foreground. */
    double level = 0.4;
    /** From 0 for an object that stands out from the noise, to 1 for one that is known only by its mark. */
    double doubt = 0.0;
  };

  template <typename TGetter>
  [[nodiscard]] double
  GetMedian(TGetter get) const;

  void
  ChooseSmoothing(const Context & context);

  void
  AssignVoxels(const Context & context);

  void
  Claim(std::uint32_t index, const Span & slab);

  /** How much brighter a voxel is than the darkest place between it and the object's core, in contrasts. */
  [[nodiscard]] float
  GetSeamDepth(const Object & object, const Point & point, float reach) const;

  /** The brightness without the object's slope. */
  [[nodiscard]] float
  GetLevelled(const Object & object, std::size_t voxel, const Point & point) const;

  [[nodiscard]] float
  GetCost(const Object & object, std::size_t voxel, const Point & point, float reach) const;

  [[nodiscard]] Object
  Fit(std::uint32_t index) const;

  void
  MeasureSurroundings(Object & object) const;

  /** Lets objects that have little evidence of their own borrow from the others. */
  void
  PoolEvidence();

  Grid                m_Grid;
  std::vector<Piece>  m_Pieces;
  std::vector<Object> m_Objects;
  double              m_Strictness;
  double              m_TypicalRadius = 0.0;
  double              m_TypicalContrast = 0.0;
  /** The share of the way from its centroid to its mark at which an object is centred. */
  double m_PullOfMarks = 0.0;
  /** From 0 for a clean image, to 1 for one whose objects lean fully on each other. */
  double m_Noisiness = 0.0;

  Field m_Raw;
  Field m_Brightness;
  /** The brightness smoothed further. A voxel that is darker than this lies in a valley. */
  Field                      m_Surround;
  Field                      m_Costs;
  Field                      m_Distances;
  std::vector<std::uint32_t> m_Owners;
};
} // namespace topoflow::detail

#endif
