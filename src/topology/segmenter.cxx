// SPDX-License-Identifier: Apache-2.0
#include "topology/segmenter.h"

#include "os/os.h"
#include "topology/four_tree_cut.h"
#include "topology/refinement.h"

#include <algorithm>

namespace topoflow::detail
{
namespace
{

/** An empty vector with room for `size` values in huge pages, which are much quicker to fill for the first time. */
template <typename TValue>
std::vector<TValue>
ReserveLarge(std::size_t size)
{
  std::vector<TValue> values;
  values.reserve(size);
  os::AdviseHugePages(values.data(), size * sizeof(TValue));
  return values;
}

LabelField
RunMethod(const GridEnergy & energy, const TopologyPrior & prior, const std::uint8_t * minimum, const Context & context)
{
  LabelField field(energy.grid, prior.initialLabels, prior.rules);
  if (prior.method == DeformationMethod::Paper)
  {
    SolveFourTreeCut(energy, field, context);
  }
  else
  {
    Refine(energy, minimum, field, context);
  }
  return field;
}

std::vector<Label>
RunMethodInStandardOrder(const Orientation &  orientation,
                         GridEnergy           energy,
                         TopologyPrior        prior,
                         const std::uint8_t * minimum,
                         const Context &      context)
{
  const std::size_t       size = energy.grid.GetNumberOfVoxels();
  auto                    cost = ReserveLarge<float>(size);
  auto                    labels = ReserveLarge<Label>(size);
  auto                    mask = ReserveLarge<std::uint8_t>(size);
  std::vector<float>      boundaryFactor;
  std::vector<Constraint> constraints;
  std::vector<Label>      territories;
  energy.grid = orientation.GetStandardGrid();
  energy.edges = orientation.Standardize(energy.edges);
  energy.cost = orientation.Standardize(energy.cost, cost, context);
  energy.boundaryFactor = orientation.Standardize(energy.boundaryFactor, boundaryFactor, context);
  energy.constraints = orientation.Standardize(energy.constraints, constraints, context);
  prior.initialLabels = orientation.Standardize(prior.initialLabels, labels, context);
  prior.rules.territories = orientation.Standardize(prior.rules.territories, territories, context);
  RunMethod(energy, prior, orientation.Standardize(minimum, mask, context), context).CopyLabels(labels.data());
  return labels;
}

} // namespace

void
Segmenter::Cut(const GridEnergy & energy, const Context & context)
{
  m_Labels.clear();
  m_Mask.resize(energy.grid.GetNumberOfVoxels());
  try
  {
    m_Cut.Solve(energy, context, m_Mask.data());
  }
  catch (...)
  {
    m_Cut.Release();
    throw;
  }
}

void
Segmenter::Solve(const GridEnergy & energy, const TopologyPrior & prior, const Context & context)
{
  const double shareOfCut = prior.initialLabels != nullptr ? 0.5 : 1.0;
  Cut(energy, context.Stage(0.0, shareOfCut));
  m_Energy = m_LowerBound = EvaluateEnergy(energy, m_Mask.data(), context);
  context.ReportProgress(shareOfCut);
  if (prior.initialLabels != nullptr)
  {
    Deform(energy, prior, context.Stage(shareOfCut, 1.0));
    m_Energy = EvaluateEnergy(energy, m_Mask.data(), context);
    // The cut minimises rounded capacities, so other labels may beat it by a rounding error.
    m_LowerBound = std::min(m_LowerBound, m_Energy);
  }
  context.ReportProgress(1.0);
}

void
Segmenter::Amend(const GridEnergy & energy, const std::function<void(Label *)> & edit, const Context & context)
{
  std::vector<Label>   plain(m_Labels.empty() ? m_Mask.begin() : m_Mask.end(), m_Mask.end());
  std::vector<Label> & labels = m_Labels.empty() ? plain : m_Labels;
  edit(labels.data());
  std::transform(labels.begin(), labels.end(), m_Mask.begin(), [](Label label) { return label != 0; });
  m_Energy = EvaluateEnergy(energy, m_Mask.data(), context);
  m_LowerBound = std::min(m_LowerBound, m_Energy);
}

void
Segmenter::Deform(const GridEnergy & energy, const TopologyPrior & prior, const Context & context)
{
  if (m_Labels.capacity() < m_Mask.size())
  {
    m_Labels = ReserveLarge<Label>(m_Mask.size());
  }
  m_Labels.resize(m_Mask.size());
  const Orientation orientation(energy.grid, prior.directions);
  if (orientation.IsStandard())
  {
    RunMethod(energy, prior, m_Mask.data(), context).CopyLabels(m_Labels.data());
  }
  else
  {
    const std::vector<Label> labels = RunMethodInStandardOrder(orientation, energy, prior, m_Mask.data(), context);
    orientation.Restore(labels.data(), m_Labels.data(), context);
  }
  context.ParallelRanges(m_Mask.size(), std::size_t{ 1 } << 18, [this](std::size_t begin, std::size_t end) {
    std::transform(
      m_Labels.data() + begin, m_Labels.data() + end, m_Mask.data() + begin, [](Label label) { return label != 0; });
  });
}

} // namespace topoflow::detail
