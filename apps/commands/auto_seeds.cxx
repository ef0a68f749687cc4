// SPDX-License-Identifier: Apache-2.0
#include "commands/auto_seeds.h"

#include "errors.h"
#include "filters.h"
#include "io/write_image.h"
#include "itk_images.h"

#include "filter_instances.h"
#include "itkNucleusSeedImageFilter.h"

namespace topoflow::app
{
namespace
{

template <unsigned VDimension>
Raster<Label>
FindIn(const AutoSeedOptions & options, const Raster<float> & image, bool dark, Run & run)
{
  using InputImage = itk::VectorImage<float, VDimension>;
  const auto filter = itk::NucleusSeedImageFilter<InputImage, itk::Image<Label, VDimension>>::New();
  filter->SetInput(ViewAsImage<InputImage>(image));
  filter->SetRadius(options.radius.value_or(filter->GetRadius()));
  filter->SetThreshold(options.threshold.value_or(filter->GetThreshold()));
  filter->SetDarkForeground(dark);
  Update(*filter, "Finding seeds", run);
  run.ReportSetting("seed_radius", filter->GetTypicalRadius());
  run.ReportSetting("seed_threshold", filter->GetThreshold());
  return CopyToRaster<Label>(*filter->GetOutput(), image.geometry);
}

} // namespace

void
AddAutoSeedFlags(Command & command, AutoSeedOptions & options)
{
  command.AddSwitch("--auto-seeds", options.isWanted, "Find a seed in each nucleus, in place of --initial");
  command.AddOption("--seed-radius", options.radius, "Radius of a typical nucleus, in the unit of the spacing");
  command.AddOption("--seed-threshold", options.threshold, "How faint a nucleus may be, as a share of a typical one");
  command.AddOutput("--save-seeds", options.savedSeeds, OutputKind::Image, "Write the seeds, to correct them by hand");
}

void
CheckAutoSeeds(const AutoSeedOptions & options, bool hasInitial, const Geometry & geometry)
{
  if (options.isWanted && hasInitial)
  {
    throw BadInput("--auto-seeds takes the place of --initial; give only one of them");
  }
  if (!options.isWanted && (options.radius || options.threshold || !options.savedSeeds.empty()))
  {
    throw BadInput("--seed-radius, --seed-threshold and --save-seeds need --auto-seeds");
  }
  CheckImageOutput(options.savedSeeds, geometry);
}

Raster<Label>
FindAutoSeeds(const AutoSeedOptions & options,
              const Raster<float> &   image,
              bool                    dark,
              const Raster<Label> &   mask,
              const Raster<Label> &   backgroundSeeds,
              Run &                   run)
{
  Raster<Label> seeds = (image.geometry.GetDimension() == 2 ? FindIn<2> : FindIn<3>)(options, image, dark, run);
  bool          isEmpty = true;
  for (std::size_t voxel = 0; voxel < seeds.values.size(); ++voxel)
  {
    if ((!mask.values.empty() && mask.values[voxel] == 0) ||
        (!backgroundSeeds.values.empty() && backgroundSeeds.values[voxel] != 0))
    {
      seeds.values[voxel] = 0;
    }
    isEmpty = isEmpty && seeds.values[voxel] == 0;
  }
  if (isEmpty)
  {
    throw BadInput("--auto-seeds found no nuclei; try --seed-radius, or --dark if they are darker than their ground");
  }
  if (!options.savedSeeds.empty())
  {
    WriteLabels(options.savedSeeds, seeds, run);
  }
  return seeds;
}

} // namespace topoflow::app
