// SPDX-License-Identifier: Apache-2.0
//
// Problem: a first estimate of the size and brightness of the object that each piece of a label image stands for.
//
// A piece is either a mark inside its object or an outline of it. Rays from a mark give the median brightness at each
// distance, and the object ends where that falls most. An outline shows a like fall across its own border.
//
// Lengths are in voxels of the finest axis, as in a NormalizedImage.
//
// Complexity: a few thousand samples for a mark, and the volume of an outline.
#ifndef topoflow_segmentation_object_survey_h
#define topoflow_segmentation_object_survey_h

#include "segmentation/ellipsoid.h"
#include "segmentation/smoothing.h"
#include "topoflow/context.h"
#include "topology/label_field.h"

#include <vector>

namespace topoflow::detail
{
/** A connected piece of one label. */
struct Piece
{
  Label                    label = 0;
  std::vector<std::size_t> voxels;
  Ellipsoid                shape;
  /** False for a ring or an arc, whose centre says nothing of the object. */
  bool holdsCenter = true;
};

/** The steps to a voxel's neighbours, in the order of the buffer. */
std::vector<Point>
GetNeighborSteps(const Grid & grid, Connectivity connectivity);

/** In the order of their first voxels. */
std::vector<Piece>
FindPieces(const Grid & grid, const Label * labels, Connectivity connectivity, const Context & context);

struct Sighting
{
  Ellipsoid shape;
  double    foreground = 0.0;
  double    background = 0.0;
  /** Whether the piece is an outline of the object, rather than a mark inside it. */
  bool isOutline = false;

  [[nodiscard]] double
  GetContrast() const
  {
    return foreground - background;
  }
};

class ObjectSurvey
{
public:
  /** Keeps a reference to the pieces. */
  ObjectSurvey(const Grid & grid, const std::vector<Piece> & pieces, const Context & context);

  /** One for each piece, of an object that is brighter than its surroundings in `sign · field`. */
  [[nodiscard]] std::vector<Sighting>
  Look(const Field & field, float sign, const Context & context) const;

private:
  /** The median brightness at each distance from a piece. */
  [[nodiscard]] std::vector<float>
  GetProfile(std::size_t piece, const Field & field, float sign) const;

  Grid                       m_Grid;
  const std::vector<Piece> * m_Pieces;
  std::vector<Position>      m_Rays;
  /** For each piece and ray, the length at which the ray is well into a neighbour's ground. */
  std::vector<std::vector<float>> m_RayLengths;
};
} // namespace topoflow::detail

#endif
