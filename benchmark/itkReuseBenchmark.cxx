// SPDX-License-Identifier: Apache-2.0
//
// What the filters save by reusing flow and trees, and their memory, on the Colin27 head with 2 threads.
// Usage: itkReuseBenchmark

#include "itkChanVeseGraphCutFilter.h"
#include "itkTopologyPreservingGraphCutFilter.h"
#include "support/cut_cases.h"
#include "support/measure.h"

namespace
{
using namespace topoflow::benchmark;
using Image = itk::Image<float, 3>;
using LabelImage = itk::Image<unsigned char, 3>;
constexpr unsigned int Threads = 2;

Image::Pointer
View(const topoflow::detail::Grid & grid, std::vector<float> & values)
{
  auto image = Image::New();
  image->SetRegions(Image::SizeType{ { grid.size[0], grid.size[1], grid.size[2] } });
  image->GetPixelContainer()->SetImportPointer(values.data(), values.size());
  return image;
}

/** The seconds of a first cut and of an update after a seed in the background, and the first cut's bytes per voxel. */
std::array<double, 3>
MeasureSeedUpdate(const Image * cost, double weight)
{
  const auto seeds = LabelImage::New();
  seeds->SetRegions(cost->GetLargestPossibleRegion());
  seeds->Allocate(true);
  const auto filter = itk::TopologyPreservingGraphCutFilter<Image, LabelImage>::New();
  filter->SetInput(cost);
  filter->SetForegroundSeedImage(seeds);
  filter->SetBoundaryWeight(weight);
  filter->PreserveTopologyOff();
  filter->SetNumberOfWorkUnits(Threads);

  const double before = GetPeakBytes();
  Stopwatch    watch;
  filter->Update();
  const double first = watch.Lap();
  const double bytes = (GetPeakBytes() - before) / static_cast<double>(seeds->GetPixelContainer()->Size());

  LabelImage::IndexType voxel{ { 78, 115, 97 } };
  while (filter->GetOutput()->GetPixel(voxel) != 0)
  {
    ++voxel[2];
  }
  seeds->SetPixel(voxel, 1);
  seeds->Modified();
  watch.Lap();
  filter->Update();
  return { first, filter->GetOutput()->GetPixel(voxel) == 1 ? watch.Lap() : std::nan(""), bytes };
}

/** The seconds of a run, and the iterations that it made. */
std::array<double, 2>
MeasureChanVese(const Image * head, double foregroundWeight, unsigned int iterations)
{
  const auto filter = itk::ChanVeseGraphCutFilter<Image, LabelImage>::New();
  filter->SetInput(head);
  filter->SetMaximumNumberOfIterations(iterations);
  filter->SetTolerance(0.0);
  // Unequal weights move the means away from where they start, so that every iteration has work to do.
  filter->SetForegroundWeight(foregroundWeight);
  filter->SetNumberOfWorkUnits(Threads);
  Stopwatch watch;
  filter->Update();
  return { watch.Lap(), static_cast<double>(filter->GetNumberOfIterations()) };
}

/** The least of nine runs, figure by figure. */
template <typename TMeasure>
auto
Repeat(TMeasure measure)
{
  auto best = measure();
  for (int run = 1; run < 9; ++run)
  {
    const auto next = measure();
    std::transform(
      best.begin(), best.end(), next.begin(), best.begin(), [](double a, double b) { return std::min(a, b); });
  }
  return best;
}
} // namespace

int
main()
{
  return RunMain([] {
    std::puts("| Boundary weight | First cut, s | After one seed, s | Ratio | B/voxel |");
    for (const double weight : { 1500.0, 9000.0 })
    {
      CutProblem problem = MakeCutProblem({ "", Colin27, 6, weight });
      const auto [first, again, bytes] = Repeat(
        [&] { return RunIsolated([&] { return MeasureSeedUpdate(View(problem.grid, problem.cost), weight); }); });
      std::printf("| %.0f | %.3f | %.3f | %.2f | %.1f |\n", weight, first, again, again / first, bytes);
    }
    std::puts("\n| Foreground weight | One iteration, s | Iterations | All, s | Ratio |");
    Volume head = ReadVolume(Colin27);
    for (const double weight : { 0.25, 4.0 })
    {
      const auto measure = [&](unsigned int iterations) {
        return RunIsolated([&] { return MeasureChanVese(View(head.grid, head.values), weight, iterations); });
      };
      // In alternation, so that a slow spell of the machine affects both.
      const auto [one, all, iterations] = Repeat([&] {
        const double first = measure(1)[0];
        const auto   ten = measure(10);
        return std::array{ first, ten[0], ten[1] };
      });
      std::printf("| %.2f | %.3f | %.0f | %.3f | %.2f |\n", weight, one, iterations, all, all / one);
    }
  });
}
