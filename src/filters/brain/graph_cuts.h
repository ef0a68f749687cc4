// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_brain_graph_cuts_h
#define topoflow_brain_graph_cuts_h

#include "volume.h"

// The solvers, as functions of volumes.
namespace itk::detail::brain
{
struct CutProblem
{
  /** Per cubic millimetre of foreground. */
  Field cost;
  /** Per square millimetre of boundary. */
  Field boundaryWeight;
  /** Everything else is background. */
  Mask domain;
  /** Foreground whatever it costs. It lies in the domain. */
  Mask core;
};

/** The global minimum, of any topology. */
Mask
Cut(const CutProblem & problem, const Context & context);

/** The voxels where the field is negative, cut or filled where that costs least until they are one well-composed ball.
 * It is never empty. */
Mask
MakeBall(const Field & field, const Context & context);
} // namespace itk::detail::brain

#endif
