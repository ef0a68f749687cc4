// SPDX-License-Identifier: Apache-2.0
//
// Problem: change the labels of a grid one voxel at a time, so that every label keeps its topology.
//
// Invariant: a flip that CanFlip allows is simple both for the label that loses the voxel and for the one that gains
// it. Seen from one label, the other labels and everything outside the grid are background.
//
// Complexity: constant per flip. One bit a voxel, and two bytes more if there are several labels.
#ifndef topoflow_topology_label_field_h
#define topoflow_topology_label_field_h

#include "topology/bit_volume.h"
#include "topology/lattice.h"
#include "topology/simple_block.h"

#include <cstdint>
#include <vector>

namespace topoflow::detail
{

struct TopologyRules
{
  Connectivity connectivity = Connectivity::Full;
  /** Whether a label may take a voxel that is adjacent to another label. Contacts that exist already may stay. */
  bool allowContact = false;
  /** Optional, per voxel of the grid: the only label that may take the voxel, or 0 for any. */
  const Label * territories = nullptr;
};

/** Voxels are named by site: `GetLattice().ToSite(voxel)`. */
class LabelField
{
public:
  /** Copies the labels, one per voxel. */
  LabelField(const Grid & grid, const Label * labels, const TopologyRules & rules);

  /** One label, 1. */
  LabelField(const Lattice & lattice, BitVolume foreground, Connectivity connectivity);

  [[nodiscard]] const Lattice &
  GetLattice() const
  {
    return m_Lattice;
  }

  [[nodiscard]] const TopologyRules &
  GetRules() const
  {
    return m_Rules;
  }

  [[nodiscard]] const BitVolume &
  GetForeground() const
  {
    return m_Foreground;
  }

  [[nodiscard]] Label
  GetLabel(Site site) const
  {
    if (!m_Foreground.Contains(site))
    {
      return 0;
    }
    return m_Labels.empty() ? m_OnlyLabel : m_Labels[site];
  }

  /** Whether the voxel may take `label`, which differs from its own. */
  [[nodiscard]] bool
  CanFlip(Site site, Label label) const;

  /** Gives the voxel `label` without any check. */
  void
  Flip(Site site, Label label)
  {
    label != 0 ? m_Foreground.Insert(site) : m_Foreground.Erase(site);
    if (!m_Labels.empty())
    {
      m_Labels[site] = label;
    }
  }

  /** A quick test that is false only where TryToggle would fail. */
  [[nodiscard]] bool
  MayToggle(Site site) const
  {
    return !IsBinary() || m_IsSimple(m_Foreground.Gather(site));
  }

  /** Moves the voxel between foreground and background, if it may move. Of the labels that may take it, the one with
   * the most neighbours does. */
  bool
  TryToggle(Site site)
  {
    if (!m_Labels.empty())
    {
      return TryToggleAmongLabels(site);
    }
    if (!m_IsSimple(m_Foreground.Gather(site)))
    {
      return false;
    }
    m_Foreground.Toggle(site);
    return true;
  }

  /** Whether one label has the field to itself, with no territories. */
  [[nodiscard]] bool
  IsBinary() const
  {
    return m_Labels.empty();
  }

  /** In a binary field, toggles as many as it can of the `wanted` voxels of the block that starts at a site with an
   * even x, one simple voxel after the other, and returns those. `foreground` is the block's gathered pattern. */
  Pattern
  TryToggleBlock(Site site, Pattern foreground, Pattern wanted)
  {
    const Pattern toggled = wanted == m_WholeBlock && IsSimpleBlock(m_IsSimple, foreground, m_WholeBlock)
                              ? wanted
                              : FindSimpleSequence(m_IsSimple, foreground, wanted);
    m_Foreground.ToggleBlock(site, toggled);
    return toggled;
  }

  /** Writes one label per voxel. */
  void
  CopyLabels(Label * labels) const;

private:
  /** Those of the `candidates` round a site that have `label`. */
  [[nodiscard]] Pattern
  Select(Site site, Pattern candidates, Label label) const;

  /** `object` is the label's part of the `foreground` round the site. */
  [[nodiscard]] bool
  CanTake(Site site, Label label, Pattern object, Pattern foreground) const;

  bool
  TryToggleAmongLabels(Site site);

  Lattice         m_Lattice;
  TopologyRules   m_Rules;
  SimplePointTest m_IsSimple;
  BitVolume       m_Foreground;
  Pattern         m_WholeBlock = GetWholeBlock(m_Lattice.GetGrid().dimension);
  Label           m_OnlyLabel = 0;
  /** Per site. Empty when there is one label and no territories, since the bits then say everything. */
  std::vector<Label> m_Labels;
};

} // namespace topoflow::detail

#endif
