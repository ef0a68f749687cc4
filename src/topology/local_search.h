// SPDX-License-Identifier: Apache-2.0
//
// Problem: lower the energy of labels that a deformation has left as close to its goal as their topology allows.
//
// Method: a trial forces a patch to one phase by simple flips, flips toward the goal whatever that sets free, takes
// back as much of the patch as it then can, and runs downhill. It is kept if the energy has fallen, and otherwise
// undone flip by flip.
//
// Invariants: with no trial open, the energy only falls. No flip breaks a constraint. A trial does not run downhill
// into the parts of the minimum that the goal leaves out.
//
// Complexity: linear in the voxels that a trial flips.
#ifndef topoflow_topology_local_search_h
#define topoflow_topology_local_search_h

#include "topoflow/context.h"
#include "topology/flip_energy.h"
#include "topology/label_field.h"
#include "topology/patches.h"

#include <vector>

namespace topoflow::detail
{

class LocalSearch
{
public:
  /** The goal is `minimum` without `unreached`. Runs downhill at once. */
  LocalSearch(const GridEnergy & energy,
              LabelField &       field,
              const BitVolume &  minimum,
              BitVolume          unreached,
              const Context &    context);

  /** The voxels that differ from the goal. */
  [[nodiscard]] const BitVolume &
  GetDefects() const
  {
    return m_Defects;
  }

  /** The number of flips that have been considered: a clock that is the same on every machine. */
  [[nodiscard]] std::size_t
  GetWork() const
  {
    return m_Work;
  }

  struct Trial
  {
    std::size_t  firstStep = 0;
    EnergyChange change;
    /** The voxels that it brought to the goal. If there are none, it has changed nothing. */
    Patch mended;
  };

  /** Runs a trial, which stays open until it is undone or kept. Trials may nest. */
  Trial
  Begin(const Patch & patch, bool toForeground);

  /** Takes back an open trial and those begun after it. */
  void
  Undo(const Trial & trial);

  /** Closes the open trials, and keeps them if `outermost` has gained. Returns whether it has. */
  bool
  KeepIfGain(const Trial & outermost);

  /** The voxels that trials have flipped for good since the last call. */
  BitVolume
  TakeChanges();

  /** Runs downhill, even into unreached parts, until no simple flip lowers the energy. */
  void
  Finish();

private:
  struct Step
  {
    Site  site;
    Label formerLabel;
  };

  void
  Enqueue(Site site);

  /** Hands each queued site to `visit`, which may enqueue more. */
  template <typename TVisitor>
  void
  Drain(TVisitor visit);

  bool
  TryToggle(Site site, const EnergyChange & change);

  /** Flips the defects in a patch, and those that this sets free, whatever they cost. */
  void
  Mend(const Patch & patch);

  void
  EnqueueAffectedBy(Site site);

  void
  Descend();

  LabelField &    m_Field;
  const Lattice & m_Lattice;
  const Context & m_Context;
  FlipEnergy      m_Energy;
  BitVolume       m_Unreached;
  BitVolume       m_Defects;
  /** Holds every voxel whose flip would lower the energy but is not allowed, and some that once were such. */
  BitVolume         m_Blocked;
  BitVolume         m_Changes;
  BitVolume         m_Queued;
  std::vector<Site> m_Queue;
  std::vector<Step> m_Steps;
  EnergyChange      m_Change;
  std::size_t       m_Work = 0;
};

} // namespace topoflow::detail

#endif
