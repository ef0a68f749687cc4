// SPDX-License-Identifier: Apache-2.0
#include "match_effort.h"

#include "io/free_memory.h"

#include <algorithm>

namespace topoflow::app
{
namespace
{

constexpr double BytesPerVoxel = 220.0;

double
CountMasses(const Raster<double> & image)
{
  const auto count = std::count_if(image.values.begin(), image.values.end(), [](double value) { return value > 0; });
  return static_cast<double>(count) / image.channels;
}

double
GetBytesPerMass(const MatchSettings & settings, unsigned dimension)
{
  if (settings.metric == "squared")
  {
    return (settings.tolerance > 0 ? 90.0 : 190.0) * dimension;
  }
  return settings.metric == "l1" ? 150.0 : 500.0;
}

/** Whether the exact solver takes more than about ten seconds. */
bool
IsLong(const MatchSettings & settings, double voxels, double masses)
{
  if (settings.method != "auto")
  {
    return voxels > 1 << 16;
  }
  return settings.metric == "l1" ? voxels + masses > 1 << 21
                                 : masses > (settings.metric == "squared" ? 1 << 17 : 1 << 15);
}

} // namespace

void
RequireMatchMemory(const Geometry & box, unsigned channels, double moreBytes)
{
  RequireMemory((BytesPerVoxel * static_cast<double>(box.GetVoxelCount()) + moreBytes) * channels,
                "matching " + box.DescribeSize() + " voxels");
}

void
CheckMatchEffort(const MatchSettings &  settings,
                 const Geometry &       box,
                 const Raster<double> & source,
                 const Raster<double> & target,
                 Run &                  run)
{
  const double masses = std::max(CountMasses(source), CountMasses(target));
  RequireMatchMemory(box, source.channels, masses * GetBytesPerMass(settings, box.GetDimension()));
  if (!IsLong(settings, static_cast<double>(box.GetVoxelCount()), masses))
  {
    return;
  }
  const std::string notice = "matching " + box.DescribeSize() + " voxels ";
  if (settings.method != "auto")
  {
    run.Inform(notice + "by cycle cancelling can take hours; --method auto with --tolerance 0.02 is far faster");
  }
  else if (settings.tolerance == 0)
  {
    run.Inform(notice +
               "exactly can take long; --tolerance 0.02 stops sooner, at a cost proven within 2% of the least");
  }
  else if (masses > (settings.metric == "euclidean" ? 1 << 16 : 1 << 20))
  {
    run.Inform(notice + "can take minutes; a larger --tolerance stops sooner");
  }
}

} // namespace topoflow::app
