// SPDX-License-Identifier: Apache-2.0
#include "grow.h"

#include "itk_bridge.h"

#include "filter_instances.h"
#include "itkSeededGraphCutFilter.h"

#include <sstream>

namespace topoflow::python
{
namespace
{
template <unsigned int VDimension>
using Image = itk::VectorImage<float, VDimension>;
template <unsigned int VDimension>
using LabelImage = itk::Image<detail::Label, VDimension>;
template <unsigned int VDimension>
using Filter = itk::SeededGraphCutFilter<Image<VDimension>, LabelImage<VDimension>>;

bool
IsPlanar(const Call & call)
{
  return call.images.at("image").spacing.size() == 2;
}

template <unsigned int VDimension>
Filter<VDimension> &
GetFilter(const Call & call)
{
  using Pointer = typename Filter<VDimension>::Pointer;
  if (call.memory->state == nullptr)
  {
    const Pointer filter = Filter<VDimension>::New();
    filter->SetInput(ViewInput<Image<VDimension>>(call, "image"));
    call.memory->state = std::make_shared<Pointer>(filter);
  }
  return **static_cast<Pointer *>(call.memory->state.get());
}

template <unsigned int VDimension>
Results
Grow(const Call & call)
{
  Filter<VDimension> & filter = GetFilter<VDimension>(call);
  // Nothing but the image may be left of an earlier call.
  filter.RemoveAllObservers();
  filter.SetStrokeImage(ViewInput<LabelImage<VDimension>>(call, "strokes"));
  filter.SetBackgroundLabel(0);
  filter.SetSmoothness(detail::GrowSettings().smoothness);
  Apply(call, "background", filter, &Filter<VDimension>::SetBackgroundLabel);
  Apply(call, "smoothness", filter, &Filter<VDimension>::SetSmoothness);
  std::vector<std::string> betti;
  std::istringstream       lines(*FindSetting<std::string>(call, "betti"));
  for (std::string line; std::getline(lines, line);)
  {
    betti.push_back(line);
  }
  filter.SetBettiRequests(betti);
  Update(filter, call);

  // The next update must not write into these labels.
  const typename LabelImage<VDimension>::Pointer labels = filter.GetOutput();
  labels->DisconnectPipeline();
  return { { "labels", ShareOutput(labels.GetPointer()) }, { "energy", filter.GetEnergy() } };
}

Voxels
Share(std::vector<float> values, std::vector<std::size_t> shape, std::size_t channels)
{
  const auto owner = std::make_shared<std::vector<float>>(std::move(values));
  shape.back() = channels;
  return { owner->data(), std::move(shape), owner };
}
} // namespace

Results
RunGrow(const Call & call)
{
  return IsPlanar(call) ? Grow<2>(call) : Grow<3>(call);
}

Results
SpellOutGrowEnergy(const Call & call)
{
  const detail::Grower * solver = IsPlanar(call) ? GetFilter<2>(call).GetSolver() : GetFilter<3>(call).GetSolver();
  if (solver == nullptr)
  {
    throw std::invalid_argument("there is no energy until an update has succeeded");
  }
  detail::GrowEnergy  energy = solver->SpellOutEnergy();
  std::vector<double> steps;
  for (const auto & [step, weight] : energy.steps)
  {
    steps.insert(steps.end(), step.begin(), step.end());
    steps.push_back(weight);
  }
  const std::vector<std::size_t> & shape = call.images.at("image").voxels.shape;
  return { { "values", Counts(energy.values.begin(), energy.values.end()) },
           { "costs", Share(std::move(energy.costs), shape, energy.values.size()) },
           { "factors", Share(std::move(energy.factors), shape, 1) },
           { "steps", steps } };
}
} // namespace topoflow::python
