// SPDX-License-Identifier: Apache-2.0
#include "topology/label_field.h"

#include <algorithm>
#include <bitset>
#include <utility>

namespace topoflow::detail
{
namespace
{

bool
HasOtherLabels(const Label * begin, const Label * end, Label label)
{
  Label difference = 0;
  for (; begin != end; ++begin)
  {
    difference |= *begin != 0 ? *begin ^ label : 0;
  }
  return difference != 0;
}

} // namespace

LabelField::LabelField(const Grid & grid, const Label * labels, const TopologyRules & rules)
  : m_Lattice(grid)
  , m_Rules(rules)
  , m_IsSimple(rules.connectivity)
  , m_Foreground(m_Lattice, [labels](std::size_t voxel) { return labels[voxel] != 0; })
{
  const Label * const end = labels + grid.GetNumberOfVoxels();
  const Label * const first = std::find_if(labels, end, [](Label label) { return label != 0; });
  m_OnlyLabel = first != end ? *first : 0;
  if (rules.territories != nullptr || HasOtherLabels(first, end, m_OnlyLabel))
  {
    m_Labels.resize(m_Lattice.GetNumberOfSites());
    for (std::size_t row = 0; row < grid.GetNumberOfRows(); ++row)
    {
      std::copy_n(labels + row * grid.size[0], grid.size[0], m_Labels.data() + m_Lattice.GetRowStart(row));
    }
  }
}

LabelField::LabelField(const Lattice & lattice, BitVolume foreground, Connectivity connectivity)
  : m_Lattice(lattice)
  , m_Rules{ connectivity }
  , m_IsSimple(connectivity)
  , m_Foreground(std::move(foreground))
  , m_OnlyLabel(1)
{}

Pattern
LabelField::Select(Site site, Pattern candidates, Label label) const
{
  if (m_Labels.empty())
  {
    return label == m_OnlyLabel ? candidates : 0;
  }
  Pattern selected = 0;
  for (; candidates != 0; candidates &= candidates - 1)
  {
    const unsigned int position = FindLowestBit(candidates);
    selected |= static_cast<Pattern>(m_Labels[m_Lattice.GetNeighbor(site, position)] == label) << position;
  }
  return selected;
}

bool
LabelField::CanTake(Site site, Label label, Pattern object, Pattern foreground) const
{
  const bool touches = (foreground & ~object & AdjacentPattern(m_Rules.connectivity)) != 0;
  if ((touches && !m_Rules.allowContact) || !m_IsSimple(object))
  {
    return false;
  }
  const Label owner = m_Rules.territories != nullptr ? m_Rules.territories[m_Lattice.ToVoxel(site)] : 0;
  return owner == 0 || owner == label;
}

bool
LabelField::CanFlip(Site site, Label label) const
{
  const Pattern foreground = m_Foreground.Gather(site);
  const Label   current = GetLabel(site);
  return (current == 0 || m_IsSimple(Select(site, foreground, current))) &&
         (label == 0 || CanTake(site, label, Select(site, foreground, label), foreground));
}

bool
LabelField::TryToggleAmongLabels(Site site)
{
  if (m_Foreground.Contains(site))
  {
    const bool canLeave = CanFlip(site, 0);
    if (canLeave)
    {
      Flip(site, 0);
    }
    return canLeave;
  }

  const Pattern foreground = m_Foreground.Gather(site);
  const auto    count = [](Pattern pattern) { return std::bitset<PatternSize>(pattern).count(); };
  Label         winner = 0;
  Pattern       winningObject = 0;
  for (Pattern rest = foreground; rest != 0;)
  {
    const Label   label = m_Labels[m_Lattice.GetNeighbor(site, FindLowestBit(rest))];
    const Pattern object = Select(site, rest, label);
    rest &= ~object;
    if ((winner == 0 || count(object) > count(winningObject)) && CanTake(site, label, object, foreground))
    {
      winner = label;
      winningObject = object;
    }
  }
  Flip(site, winner);
  return winner != 0;
}

void
LabelField::CopyLabels(Label * labels) const
{
  const std::size_t         width = m_Lattice.GetGrid().size[0];
  std::vector<std::uint8_t> flags(m_Lattice.GetRowStride());
  for (std::size_t row = 0; row < m_Lattice.GetGrid().GetNumberOfRows(); ++row, labels += width)
  {
    if (m_Labels.empty())
    {
      m_Foreground.UnpackRow(m_Lattice.GetRowStart(row), flags.data());
      std::transform(flags.data(), flags.data() + width, labels, [label = m_OnlyLabel](std::uint8_t flag) {
        return static_cast<Label>(flag * label);
      });
    }
    else
    {
      std::copy_n(m_Labels.data() + m_Lattice.GetRowStart(row), width, labels);
    }
  }
}

} // namespace topoflow::detail
