// SPDX-License-Identifier: Apache-2.0
#include "filters.h"

#include "grow.h"
#include "itk_bridge.h"
#include "repair.h"

#include "itkBettiNumbersImageCalculator.h"
#include "itkBrainExtractionImageFilter.h"
#include "filter_instances.h"
#include "itkFrameFollower.h"
#include "itkMinCostFlowMatchingFilter.h"
#include "itkNucleusSeedImageFilter.h"
#include "itkOutputWindow.h"
#include "problems/chunk_cut.h"

#include <new>

namespace topoflow::python
{
namespace
{
template <unsigned int VDimension>
using FloatImage = itk::Image<float, VDimension>;
template <unsigned int VDimension>
using LabelImage = itk::Image<std::uint32_t, VDimension>;

/** ITK puts the file, line, class and address before the words of a message. */
std::string
StripOrigin(std::string message)
{
  if (const std::size_t end = message.find("): ", message.find("(0x")); end != std::string::npos)
  {
    message.erase(0, end + 3);
  }
  return message.erase(message.find_last_not_of(" \n") + 1);
}

/** The warnings of the filter that this thread is running. */
thread_local std::vector<std::string> threadWarnings;

class WarningCollector : public itk::OutputWindow
{
public:
  using Pointer = itk::SmartPointer<WarningCollector>;
  itkFactorylessNewMacro(WarningCollector);

  void
  DisplayWarningText(const char * text) override
  {
    threadWarnings.push_back(StripOrigin(text));
  }
};

/** Sets what the graph cut filters share, and updates. */
template <typename TInputImage, typename TLabelImage>
Results
RunCut(itk::GraphCutImageFilterBase<TInputImage, TLabelImage> & filter, const Call & call)
{
  using Filter = itk::GraphCutImageFilterBase<TInputImage, TLabelImage>;
  using Method = itk::GraphCutEnums::Method;

  filter.SetInitialMaskImage(ViewInput<TLabelImage>(call, "initial"));
  filter.SetForegroundSeedImage(ViewInput<TLabelImage>(call, "foreground_seeds"));
  filter.SetBackgroundSeedImage(ViewInput<TLabelImage>(call, "background_seeds"));
  filter.SetMaskImage(ViewInput<TLabelImage>(call, "mask"));
  filter.SetBoundaryWeightImage(ViewInput<typename Filter::BoundaryWeightImageType>(call, "boundary_weight_image"));
  Apply(call, "neighborhood", filter, &Filter::SetNeighborhood);
  Apply(call, "connectivity", filter, &Filter::SetConnectivity);
  Apply(call, "growth_radius", filter, &Filter::SetGrowthRadius);
  Apply(call, "allow_contact", filter, &Filter::SetAllowContact);
  Apply(call, "well_composed", filter, &Filter::SetWellComposed);
  Apply(call, "method", filter, &Filter::SetMethod, { { "refined", Method::Refined }, { "paper", Method::Paper } });
  Update(filter, call);
  return { { "labels", ShareOutput(filter.GetOutput()) },
           { "energy", filter.GetEnergy() },
           { "lower_bound", filter.GetLowerBound() } };
}

template <unsigned int VDimension>
Results
RunGraphCut(const Call & call)
{
  using Filter = itk::TopologyPreservingGraphCutFilter<FloatImage<VDimension>, LabelImage<VDimension>>;

  auto filter = Filter::New();
  filter->SetInput(ViewInput<FloatImage<VDimension>>(call, "image"));
  filter->SetPreserveTopology(call.images.count("initial") > 0);
  Apply(call, "boundary_weight", *filter, &Filter::SetBoundaryWeight);
  return RunCut(*filter, call);
}

/** Takes its input for a piece of a larger image, and outputs 2 where that piece does not decide the cut. */
template <unsigned int VDimension>
class ChunkFilter : public itk::TopologyPreservingGraphCutFilter<FloatImage<VDimension>, LabelImage<VDimension>>
{
public:
  using Superclass = itk::TopologyPreservingGraphCutFilter<FloatImage<VDimension>, LabelImage<VDimension>>;
  using Pointer = itk::SmartPointer<ChunkFilter>;
  itkFactorylessNewMacro(ChunkFilter);

  detail::Surroundings surroundings;

protected:
  /** The pipeline asks for this before the data. */
  void
  StateCosts(detail::CutProblem & problem) override
  {
    Superclass::StateCosts(problem);
    m_Problem.grid = problem.grid;
    m_Problem.neighborhood = problem.neighborhood;
    m_Problem.boundaryWeight = problem.boundaryWeight;
  }

  void
  GenerateData() override
  {
    itk::detail::RunWithSolverContext(*this, [this](const detail::Context & context) {
      itk::detail::GraphCutImages<FloatImage<VDimension>, LabelImage<VDimension>> images(*this);
      BoundChunk(m_Problem, surroundings, images, images, context);
    });
  }

private:
  detail::CutProblem m_Problem;
};

template <unsigned int VDimension>
Results
RunChunkBounds(const Call & call)
{
  using Filter = ChunkFilter<VDimension>;

  auto         filter = Filter::New();
  const auto & goesOn = std::get<std::vector<double>>(call.settings.at("goes_on"));
  filter->surroundings = { { goesOn.begin(), goesOn.end() }, std::get<double>(call.settings.at("largest_factor")) };
  filter->SetInput(ViewInput<FloatImage<VDimension>>(call, "image"));
  filter->SetPreserveTopology(false);
  Apply(call, "boundary_weight", *filter, &Filter::SetBoundaryWeight);
  return RunCut(*filter, call);
}

template <unsigned int VDimension>
Results
RunChanVese(const Call & call)
{
  using Image = itk::VectorImage<float, VDimension>;
  using Filter = itk::ChanVeseGraphCutFilter<Image, LabelImage<VDimension>>;

  auto filter = Filter::New();
  filter->SetInput(ViewInput<Image>(call, "image"));
  Apply(call, "smoothness", *filter, &Filter::SetSmoothness);
  Apply(call, "preserve_topology", *filter, &Filter::SetPreserveTopology);
  Apply(call, "local", *filter, &Filter::SetLocal);
  Apply(call, "dark_foreground", *filter, &Filter::SetDarkForeground);
  Apply(call, "foreground_weight", *filter, &Filter::SetForegroundWeight);
  Apply(call, "background_weight", *filter, &Filter::SetBackgroundWeight);
  Apply(call, "max_iterations", *filter, &Filter::SetMaximumNumberOfIterations);
  Apply(call, "tolerance", *filter, &Filter::SetTolerance);
  if (const auto * mean = FindSetting<std::vector<double>>(call, "foreground_mean"))
  {
    filter->SetFixedForegroundMean(*mean);
  }
  if (const auto * mean = FindSetting<std::vector<double>>(call, "background_mean"))
  {
    filter->SetFixedBackgroundMean(*mean);
  }
  Results results = RunCut(*filter, call);
  results.insert({ { "foreground_mean", filter->GetForegroundMean() },
                   { "background_mean", filter->GetBackgroundMean() },
                   { "iterations", std::size_t{ filter->GetNumberOfIterations() } },
                   { "cost", ShareOutput(filter->GetCostImage()) },
                   { "boundary_weight", filter->GetBoundaryWeight() } });
  return results;
}

template <unsigned int VDimension>
Results
FindSeeds(const Call & call)
{
  using Image = itk::VectorImage<float, VDimension>;
  using Filter = itk::NucleusSeedImageFilter<Image, LabelImage<VDimension>>;

  auto filter = Filter::New();
  filter->SetInput(ViewInput<Image>(call, "image"));
  Apply(call, "seed_radius", *filter, &Filter::SetRadius);
  Apply(call, "seed_threshold", *filter, &Filter::SetThreshold);
  Apply(call, "dark_foreground", *filter, &Filter::SetDarkForeground);
  Update(*filter, call);
  return { { "labels", ShareOutput(filter->GetOutput()) } };
}

/** One frame of a film, from the labels of the frame before. */
template <unsigned int VDimension>
Results
FollowObjects(const Call & call)
{
  using Image = itk::VectorImage<float, VDimension>;
  using Filter = itk::ChanVeseGraphCutFilter<Image, LabelImage<VDimension>>;
  using Follower = itk::detail::FrameFollower;

  auto filter = Filter::New();
  Apply(call, "local", *filter, &Filter::SetLocal);
  Apply(call, "smoothness", *filter, &Filter::SetSmoothness);
  Apply(call, "neighborhood", *filter, &Filter::SetNeighborhood);
  Apply(call, "connectivity", *filter, &Filter::SetConnectivity);
  Apply(call, "allow_contact", *filter, &Filter::SetAllowContact);
  Apply(call, "threads", *filter->GetMultiThreader(), &itk::MultiThreaderBase::SetMaximumNumberOfThreads);
  std::shared_ptr<void> & follower = call.memory->state;
  follower = follower ? follower : std::make_shared<Follower>();
  static_cast<Follower *>(follower.get())
    ->SetInputs(*filter, *ViewInput<Image>(call, "image"), *ViewInput<LabelImage<VDimension>>(call, "initial"));
  Update(*filter, call);
  return { { "labels", ShareOutput(filter->GetOutput()) } };
}

Results
RunBrainExtraction(const Call & call)
{
  using Filter = itk::BrainExtractionImageFilter<FloatImage<3>>;

  auto filter = Filter::New();
  filter->SetInput(ViewInput<FloatImage<3>>(call, "image"));
  Apply(call, "margin", *filter, &Filter::SetMargin);
  Apply(call, "contrast", *filter, &Filter::SetContrast, itk::detail::GetContrastNames());
  Apply(call, "tight", *filter, &Filter::SetTight);
  Apply(call, "brain_volume", *filter, &Filter::SetBrainVolume);
  Update(*filter, call);
  return { { "mask", ShareOutput(filter->GetOutput()) },
           { "contrast", itk::detail::GetContrastName(filter->GetFoundContrast()) },
           { "confidence", filter->GetConfidence() },
           { "volume_ml", filter->GetVolumeInMilliliters() },
           { "warnings", filter->GetWarnings() } };
}

Voxels
ShareTable(std::vector<double> cells, std::size_t numberOfColumns)
{
  const auto owner = std::make_shared<std::vector<double>>(std::move(cells));
  return { owner->data(), { owner->size() / numberOfColumns, numberOfColumns }, owner };
}

/** The potentials, and the in-between images at the call's times, with their channels one after another. */
template <typename TFilter>
Results
ComputeChannelImages(const TFilter & filter, const Call & call)
{
  const std::vector<double> & times = *FindSetting<std::vector<double>>(call, "times");
  std::vector<Voxels>         sourcePotentials, targetPotentials, inBetween;
  Counts                      sourceStart; // of the source within an in-between image, which holds the target too
  for (unsigned int channel = 0; channel < filter.GetNumberOfChannels(); ++channel)
  {
    sourcePotentials.push_back(ShareOutput(filter.ComputeSourcePotentialImage(channel).GetPointer()));
    targetPotentials.push_back(ShareOutput(filter.ComputeTargetPotentialImage(channel).GetPointer()));
    for (const double time : times)
    {
      const auto image = filter.ComputeInterpolatedImage(time, channel);
      const auto offset =
        filter.GetSourceImage()->GetBufferedRegion().GetIndex() - image->GetBufferedRegion().GetIndex();
      sourceStart.assign(offset.rbegin(), offset.rend());
      inBetween.push_back(ShareOutput(image.GetPointer()));
    }
  }
  return { { "source_potentials", sourcePotentials },
           { "target_potentials", targetPotentials },
           { "in_between", inBetween },
           { "source_start", sourceStart } };
}

template <unsigned int VDimension>
Results
RunMatching(const Call & call)
{
  using Image = itk::VectorImage<double, VDimension>;
  using Filter = itk::MinCostFlowMatchingFilter<Image>;
  using Metric = itk::MinCostFlowMatchingEnums::Metric;
  using Method = itk::MinCostFlowMatchingEnums::Method;

  auto filter = Filter::New();
  filter->SetSourceImage(ViewInput<Image>(call, "image"));
  filter->SetTargetImage(ViewInput<Image>(call, "target"));
  Apply(call, "levels", *filter, &Filter::SetNumberOfLevels);
  Apply(call, "tolerance", *filter, &Filter::SetTolerance);
  Apply(call, "normalize", *filter, &Filter::SetNormalize);
  Apply(call,
        "metric",
        *filter,
        &Filter::SetMetric,
        { { "l1", Metric::L1 }, { "squared", Metric::Squared }, { "euclidean", Metric::Euclidean } });
  Apply(call,
        "method",
        *filter,
        &Filter::SetMethod,
        { { "auto", Method::Auto }, { "cycle-cancelling", Method::CycleCancelling } });
  Update(*filter, call);
  Results results = ComputeChannelImages(*filter, call);
  results.insert({ { "cost", filter->GetTotalCost() },
                   { "mass", filter->GetTotalMass() },
                   { "exact_cost", filter->GetExactTotalCost() },
                   { "exact_mass", filter->GetExactTotalMass() },
                   { "lower_bound", filter->GetLowerBound() },
                   { "exact_lower_bound", filter->GetExactLowerBound() },
                   { "cost_error_bound", filter->GetCostErrorBound() },
                   { "channel_costs", filter->GetChannelCosts() },
                   { "channel_masses", filter->GetChannelMasses() },
                   { "cancellations", filter->GetCancellations() },
                   { "plan", ShareTable(filter->GetPlanTable(), 2 + 2 * VDimension) },
                   { "displacement", ShareOutput(filter->GetOutput()) },
                   { "forward_displacement", ShareOutput(filter->GetForwardDisplacementField()) },
                   { "unmatched_source", ShareOutput(filter->GetUnmatchedSourceImage()) },
                   { "unmatched_target", ShareOutput(filter->GetUnmatchedTargetImage()) },
                   { "transport_cost", ShareOutput(filter->GetTransportCostImage()) } });
  return results;
}

template <unsigned int VDimension>
Results
CountBettiNumbers(const Call & call)
{
  using Calculator = itk::BettiNumbersImageCalculator<LabelImage<VDimension>>;

  auto calculator = Calculator::New();
  calculator->SetImage(ViewInput<LabelImage<VDimension>>(call, "image"));
  Apply(call, "connectivity", *calculator, &Calculator::SetConnectivity);
  calculator->Compute();
  std::map<std::uint32_t, Counts> ofLabels;
  for (const std::uint32_t label : calculator->GetLabels())
  {
    ofLabels[label] = calculator->GetBettiNumbers(label);
  }
  return { { "of_foreground", calculator->GetBettiNumbers() }, { "of_labels", ofLabels } };
}

template <unsigned int VDimension>
Results
Dispatch(const std::string & function, const Call & call)
{
  static const std::map<std::string, Results (*)(const Call &)> runners{
    { "betti_numbers", CountBettiNumbers<VDimension> },
    { "bound_chunk", RunChunkBounds<VDimension> },
    { "chan_vese", RunChanVese<VDimension> },
    { "grow", RunGrow },
    { "grow_energy", SpellOutGrowEnergy },
    { "extract_brain", RunBrainExtraction },
    { "find_seeds", FindSeeds<VDimension> },
    { "graph_cut", RunGraphCut<VDimension> },
    { "repair", RunRepair },
    { "match", RunMatching<VDimension> },
    { "surface", MakeSurface },
    { "track", FollowObjects<VDimension> },
  };
  return runners.at(function)(call);
}
} // namespace

void
InitializeItk()
{
  // The threads of ITK's pool would be missing in a forked child, which would wait for them for ever.
  itk::MultiThreaderBase::SetGlobalDefaultThreader(itk::MultiThreaderBase::ThreaderEnum::Platform);
  itk::OutputWindow::SetInstance(WarningCollector::New());
}

Results
RunFilter(const std::string & function, const Call & call)
{
  threadWarnings.clear();
  try
  {
    const bool isPlanar = call.images.at("image").spacing.size() == 2;
    Results    results = isPlanar ? Dispatch<2>(function, call) : Dispatch<3>(function, call);
    auto &     warnings =
      std::get<std::vector<std::string>>(results.emplace("warnings", std::vector<std::string>()).first->second);
    warnings.insert(warnings.end(), threadWarnings.begin(), threadWarnings.end());
    return results;
  }
  catch (const itk::InvalidArgumentError & error)
  {
    throw std::invalid_argument(StripOrigin(error.GetDescription()));
  }
  catch (const itk::MemoryAllocationError &)
  {
    throw std::bad_alloc();
  }
  catch (const itk::ExceptionObject & error)
  {
    throw std::runtime_error(StripOrigin(error.GetDescription()));
  }
}
} // namespace topoflow::python
