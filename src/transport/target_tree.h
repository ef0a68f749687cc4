// SPDX-License-Identifier: Apache-2.0
// Finds the targets for which the Euclidean distance plus the potential is least, without trying them all.
//
// The targets are kept in nested boxes. Each box has a plane that lies under its potentials, and the distance from a
// point lies over its tangent plane at the box's centre. Together they rule out all boxes but those along the ray on
// which mass from that point travels.
#ifndef topoflow_transport_target_tree_h
#define topoflow_transport_target_tree_h

#include "topoflow/transport/problem.h"

namespace topoflow::detail::transport
{
class TargetTree
{
public:
  /** The problem must outlive this. */
  TargetTree(const TransportProblem & problem, const std::vector<Site> & voxels);

  /** Per target, its potential and a voxel that sends to it, or itself. Those only guide the planes. */
  void
  SetPotentials(const std::vector<UnitCost> & potentials, const std::vector<Site> & senders);

  struct Offer
  {
    Site     target;
    UnitCost total; ///< The cost plus the target's potential.
  };

  /** Fills `offers` with totals under the `ceiling`: the least of all first, then up to `count` - 1 others, each the
   * least of its small box. */
  void
  FindCheapest(Site voxel, UnitCost ceiling, std::size_t count, std::vector<Offer> & offers) const;

private:
  using Vector = std::array<double, 3>;

  struct Target
  {
    Vector      position;
    double      height;
    UnitCost    potential;
    Coordinates at;
    Site        index;
  };

  struct Box
  {
    Vector center;
    Vector halfSize;
    Vector slope;
    double height; ///< Of the plane, at the centre.
    Site   begin;
    Site   end;
    Site   second; ///< The first half is the next box. Zero if there are no halves.
  };

  [[nodiscard]] Vector
  PositionOf(const Coordinates & at) const;

  void
  AddBox(Site begin, Site end);

  [[nodiscard]] static double
  LeastTotal(const Box & box, const Vector & from);

  const TransportProblem & m_Problem;
  std::vector<Target>      m_Targets;
  std::vector<Box>         m_Boxes;
  double                   m_Margin = 0.0; ///< More than floating point can err by.
};
} // namespace topoflow::detail::transport

#endif
