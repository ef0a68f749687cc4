// SPDX-License-Identifier: Apache-2.0
// The classes that run an ITK filter. They share a file because each file that includes ITK is slow to compile.
#include "vtkTopoFlowBrainExtraction.h"
#include "vtkTopoFlowChanVese.h"
#include "vtkTopoFlowGraphCut.h"
#include "vtkTopoFlowGrow.h"
#include "vtkTopoFlowRepair.h"

#include "itkBrainExtractionImageFilter.h"
#include "itkSeededGraphCutFilter.h"
#include "itkTopologyRepairImageFilter.h"
#include "filter_instances.h"
#include "itk_bridge.h"

#include <vtkObjectFactory.h>

#include <array>

using namespace topoflow::detail;

vtkStandardNewMacro(vtkTopoFlowGraphCut);
vtkStandardNewMacro(vtkTopoFlowChanVese);
vtkStandardNewMacro(vtkTopoFlowBrainExtraction);
vtkStandardNewMacro(vtkTopoFlowRepair);
vtkStandardNewMacro(vtkTopoFlowGrow);

vtkTopoFlowGraphCutAlgorithm::vtkTopoFlowGraphCutAlgorithm()
  : vtkTopoFlowImageAlgorithm(VTK_UNSIGNED_SHORT)
{
  Superclass::SetNumberOfInputPorts(BoundaryWeightPort + 1);
}

void
vtkTopoFlowGraphCutAlgorithm::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Neighborhood: " << Neighborhood << '\n';
  os << indent << "Connectivity: " << Connectivity << '\n';
  os << indent << "Method: " << (Method == Paper ? "Paper" : "Refined") << '\n';
  os << indent << "PreserveTopology: " << PreserveTopology << '\n';
  os << indent << "AllowContact: " << AllowContact << '\n';
  os << indent << "WellComposed: " << WellComposed << '\n';
  os << indent << "Energy: " << Energy << '\n';
  os << indent << "LowerBound: " << LowerBound << '\n';
}

template <typename TFilter>
void
vtkTopoFlowGraphCutAlgorithm::Cut(TFilter & filter, vtkInformationVector ** inputs, vtkImageData & output)
{
  filter.SetInitialMaskImage(CopyToItk<ItkLabels>(inputs[InitialMaskPort], "initial mask"));
  filter.SetForegroundSeedImage(CopyToItk<ItkLabels>(inputs[ForegroundSeedPort], "foreground seed image"));
  filter.SetBackgroundSeedImage(CopyToItk<ItkLabels>(inputs[BackgroundSeedPort], "background seed image"));
  filter.SetMaskImage(CopyToItk<ItkLabels>(inputs[MaskPort], "mask"));
  filter.SetBoundaryWeightImage(CopyToItk<ItkScalars>(inputs[BoundaryWeightPort], "boundary weight image"));
  filter.SetNeighborhood(Neighborhood);
  filter.SetConnectivity(Connectivity);
  filter.SetMethod(Method == Paper ? itk::GraphCutEnums::Method::Paper : itk::GraphCutEnums::Method::Refined);
  filter.SetPreserveTopology(PreserveTopology);
  filter.SetAllowContact(AllowContact);
  filter.SetWellComposed(WellComposed);
  UpdateOnBehalfOf(*this, filter);
  MoveToVtk(*filter.GetOutput(), output);
  Energy = filter.GetEnergy();
  LowerBound = filter.GetLowerBound();
}

struct vtkTopoFlowGraphCut::Implementation
{
  using Filter = itk::TopologyPreservingGraphCutFilter<ItkScalars, ItkLabels>;
  Filter::Pointer filter = Filter::New();
};

vtkTopoFlowGraphCut::vtkTopoFlowGraphCut()
  : Itk(std::make_unique<Implementation>())
  , BoundaryWeight(Itk->filter->GetBoundaryWeight())
{}

vtkTopoFlowGraphCut::~vtkTopoFlowGraphCut() = default;

void
vtkTopoFlowGraphCut::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "BoundaryWeight: " << BoundaryWeight << '\n';
}

void
vtkTopoFlowGraphCut::Segment(vtkInformationVector ** inputs, vtkImageData & output)
{
  Itk->filter->SetInput(CopyToItk<ItkScalars>(inputs[ImagePort], "cost image"));
  Itk->filter->SetBoundaryWeight(BoundaryWeight);
  Cut(*Itk->filter, inputs, output);
}

struct vtkTopoFlowChanVese::Implementation
{
  using Filter = itk::ChanVeseGraphCutFilter<ItkChannels, ItkLabels>;
  Filter::Pointer filter = Filter::New();
};

vtkTopoFlowChanVese::vtkTopoFlowChanVese()
  : Itk(std::make_unique<Implementation>())
  , Smoothness(Itk->filter->GetSmoothness())
  , ForegroundWeight(Itk->filter->GetForegroundWeight())
  , BackgroundWeight(Itk->filter->GetBackgroundWeight())
  , DarkForeground(Itk->filter->GetDarkForeground())
  , Local(Itk->filter->GetLocal())
  , MaximumNumberOfIterations(Itk->filter->GetMaximumNumberOfIterations())
  , Tolerance(Itk->filter->GetTolerance())
{}

vtkTopoFlowChanVese::~vtkTopoFlowChanVese() = default;

void
vtkTopoFlowChanVese::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Smoothness: " << Smoothness << '\n';
  os << indent << "ForegroundWeight: " << ForegroundWeight << '\n';
  os << indent << "BackgroundWeight: " << BackgroundWeight << '\n';
  os << indent << "DarkForeground: " << DarkForeground << '\n';
  os << indent << "Local: " << Local << '\n';
  os << indent << "MaximumNumberOfIterations: " << MaximumNumberOfIterations << '\n';
  os << indent << "Tolerance: " << Tolerance << '\n';
}

void
vtkTopoFlowChanVese::SetFixedForegroundMean(const std::vector<double> & mean)
{
  Itk->filter->SetFixedForegroundMean(mean);
  Modified();
}

void
vtkTopoFlowChanVese::SetFixedBackgroundMean(const std::vector<double> & mean)
{
  Itk->filter->SetFixedBackgroundMean(mean);
  Modified();
}

std::vector<double>
vtkTopoFlowChanVese::GetForegroundMean() const
{
  return Itk->filter->GetForegroundMean();
}

std::vector<double>
vtkTopoFlowChanVese::GetBackgroundMean() const
{
  return Itk->filter->GetBackgroundMean();
}

unsigned int
vtkTopoFlowChanVese::GetNumberOfIterations() const
{
  return Itk->filter->GetNumberOfIterations();
}

void
vtkTopoFlowChanVese::Segment(vtkInformationVector ** inputs, vtkImageData & output)
{
  Implementation::Filter & filter = *Itk->filter;
  filter.SetInput(CopyToItk<ItkChannels>(inputs[ImagePort], "image"));
  filter.SetSmoothness(Smoothness);
  filter.SetForegroundWeight(ForegroundWeight);
  filter.SetBackgroundWeight(BackgroundWeight);
  filter.SetDarkForeground(DarkForeground);
  filter.SetLocal(Local);
  filter.SetMaximumNumberOfIterations(MaximumNumberOfIterations);
  filter.SetTolerance(Tolerance);
  Cut(filter, inputs, output);
}

vtkTopoFlowBrainExtraction::vtkTopoFlowBrainExtraction()
  : vtkTopoFlowImageAlgorithm(VTK_UNSIGNED_CHAR)
  , Margin(itk::BrainExtractionImageFilter<ItkScalars>::New()->GetMargin())
{}

void
vtkTopoFlowBrainExtraction::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Contrast: " << std::array{ "T1", "T2", "FLAIR", "PD", "EPI", "CT", "Auto" }[Contrast] << '\n';
  os << indent << "Tight: " << Tight << '\n';
  os << indent << "BrainVolume: " << BrainVolume << '\n';
  os << indent << "Confidence: " << Confidence << '\n';
  os << indent << "Margin: " << Margin << '\n';
  os << indent << "VolumeInMilliliters: " << VolumeInMilliliters << '\n';
}

void
vtkTopoFlowBrainExtraction::Segment(vtkInformationVector ** inputs, vtkImageData & output)
{
  const auto filter = itk::BrainExtractionImageFilter<ItkScalars>::New();
  filter->SetInput(CopyToItk<ItkScalars>(inputs[0], "head image"));
  filter->SetContrast(static_cast<itk::BrainExtractionEnums::Contrast>(Contrast));
  filter->SetTight(Tight);
  filter->SetBrainVolume(BrainVolume);
  filter->SetMargin(Margin);
  UpdateOnBehalfOf(*this, *filter);
  MoveToVtk(*filter->GetOutput(), output);
  FoundContrast = static_cast<int>(filter->GetFoundContrast());
  Confidence = filter->GetConfidence();
  VolumeInMilliliters = filter->GetVolumeInMilliliters();
  Warnings = filter->GetWarnings();
}

template <typename TFilter>
void
vtkTopoFlowTopologyAlgorithm::Run(TFilter & filter, vtkImageData & output)
{
  filter.SetBettiRequests(BettiRequests);
  UpdateOnBehalfOf(*this, filter);
  MoveToVtk(*filter.GetOutput(), output);
  Warnings = filter.GetWarnings();
}

void
vtkTopoFlowRepair::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Means: " << std::array{ "CutAndFill", "Cut", "Fill" }[Means] << '\n';
  os << indent << "Probability: " << Probability << '\n';
  os << indent << "Nested: " << Nested << '\n';
  os << indent << "PerSlice: " << PerSlice << '\n';
  os << indent << "Connectivity: " << Connectivity << '\n';
}

void
vtkTopoFlowRepair::Segment(vtkInformationVector ** inputs, vtkImageData & output)
{
  const auto repair = [&](const auto & input) {
    const auto filter = itk::TopologyRepairImageFilter<std::decay_t<decltype(*input)>, ItkLabels>::New();
    filter->SetInput(input);
    filter->SetMeans(static_cast<itk::TopologyRepairEnums::Means>(Means));
    filter->SetProbability(Probability);
    filter->SetNested(Nested);
    filter->SetPerSlice(PerSlice);
    filter->SetConnectivity(Connectivity);
    Run(*filter, output);
    NumberOfAddedVoxels = filter->GetNumberOfAddedVoxels();
    NumberOfRemovedVoxels = filter->GetNumberOfRemovedVoxels();
  };
  if (Probability)
  {
    repair(CopyToItk<ItkChannels>(inputs[0], "probability map"));
  }
  else
  {
    repair(CopyToItk<ItkLabels>(inputs[0], "label image"));
  }
}

struct vtkTopoFlowGrow::Implementation
{
  using Filter = itk::SeededGraphCutFilter<ItkChannels, ItkLabels>;
  Filter::Pointer filter = Filter::New();
  vtkMTimeType    imageTime = 0;
};

vtkTopoFlowGrow::vtkTopoFlowGrow()
  : Itk(std::make_unique<Implementation>())
  , Smoothness(Itk->filter->GetSmoothness())
{
  Superclass::SetNumberOfInputPorts(StrokePort + 1);
}

vtkTopoFlowGrow::~vtkTopoFlowGrow() = default;

void
vtkTopoFlowGrow::PrintSelf(ostream & os, vtkIndent indent)
{
  Superclass::PrintSelf(os, indent);
  os << indent << "BackgroundLabel: " << BackgroundLabel << '\n';
  os << indent << "Smoothness: " << Smoothness << '\n';
  os << indent << "Energy: " << Energy << '\n';
}

void
vtkTopoFlowGrow::Segment(vtkInformationVector ** inputs, vtkImageData & output)
{
  Implementation::Filter & filter = *Itk->filter;
  if (const vtkMTimeType time = vtkImageData::GetData(inputs[ImagePort])->GetMTime(); time != Itk->imageTime)
  {
    filter.SetInput(CopyToItk<ItkChannels>(inputs[ImagePort], "image"));
    Itk->imageTime = time;
  }
  filter.SetStrokeImage(CopyToItk<ItkLabels>(inputs[StrokePort], "stroke image"));
  filter.SetBackgroundLabel(BackgroundLabel);
  filter.SetSmoothness(Smoothness);
  Run(filter, output);
  Energy = filter.GetEnergy();
}
