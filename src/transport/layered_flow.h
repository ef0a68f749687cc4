// SPDX-License-Identifier: Apache-2.0
// A feasible flow through the layers (layers.h), given by the mass that passes each place.
//
// Along a line the cheapest way from one layer's masses to the next's keeps them in order, so those masses fix the
// flow. Any masses will do whose totals agree line by line. That is what makes a rough flow cheap to mend: its errors
// are passed on from neighbour to neighbour, at a cost that grows with the distance and not with its square.
#ifndef topoflow_transport_layered_flow_h
#define topoflow_transport_layered_flow_h

#include "layers.h"
#include "tolerance.h"

#include <algorithm>

namespace topoflow::detail::transport
{
class LayeredFlow
{
public:
  /** A flow close to one that passes a given mass through each place before the last layer. If those are the masses of
   * a feasible flow, it keeps them. The source must not be lighter than the target, and the problem must outlive this.
   */
  LayeredFlow(const TransportProblem & problem, LargeBuffer<Mass> masses, const Context & context);

  /** The masses of a layer, from 0 to the number of axes. */
  [[nodiscard]] const Mass *
  Layer(std::ptrdiff_t layer) const
  {
    return layer == m_Problem->NumberOfAxes() ? m_Problem->target.data() : m_Mass.data() + layer * m_Voxels;
  }

  /** Calls visit(voxel of the tail, voxel of the head, cost, mass) for the arcs along one axis that carry flow, in the
   * order of their tails. */
  template <typename TVisitor>
  void
  ForEachArc(int axis, const TVisitor & visit) const
  {
    struct Cursor
    {
      Site at = -1;
      Mass room = 0;
    };
    const Mass * const  from = Layer(axis);
    const Mass * const  to = Layer(axis + 1);
    const Site          stride = m_Problem->Strides()[axis];
    const UnitCost      weight = m_Problem->weights[axis];
    std::vector<Cursor> cursors(stride);
    for (Site tail = 0; tail < m_Voxels;)
    {
      std::fill(cursors.begin(), cursors.end(), Cursor{});
      for (Site at = 0; at < m_Problem->size[axis]; ++at)
      {
        for (Cursor & cursor : cursors)
        {
          for (Mass left = from[tail]; left > 0;)
          {
            while (cursor.room == 0)
            {
              cursor.room = to[tail + (++cursor.at - at) * stride];
            }
            const Site steps = cursor.at - at;
            const Mass mass = std::min(left, cursor.room);
            visit(tail, tail + steps * stride, weight * steps * steps, mass);
            left -= mass;
            cursor.room -= mass;
          }
          ++tail;
        }
      }
    }
  }

  /** Against potentials after DeriveOthers(). With a surplus, those of the sources count as at most zero. */
  [[nodiscard]] Bounds
  BoundsFrom(const LayeredPotentials & potentials, const Context & context) const;

  /** The flow as shipments, in the order of their targets. */
  [[nodiscard]] std::vector<Shipment>
  Trace(const Context & context) const;

private:
  const TransportProblem * m_Problem;
  Site                     m_Voxels;
  LargeBuffer<Mass>        m_Mass; ///< Per place, but for the last layer.
};
} // namespace topoflow::detail::transport

#endif
