// SPDX-License-Identifier: Apache-2.0
//
// The grid engine and FlowNetwork beside libmaxflow and Boost, on the same integer networks.
// Usage: MaxflowBenchmark DATA_FOLDER [REGEX of case names]

#include "maxflow/grid_cut.h"
#include "support/boost_flow.h"
#include "support/cut_cases.h"
#include "support/libmaxflow.h"
#include "support/measure.h"
#include "support/thread_context.h"
#include "topoflow/maxflow/flow_network.h"

#include <regex.h>

#include <map>

namespace
{
using namespace topoflow;
using namespace topoflow::benchmark;
using detail::GridEnergy;

struct Measurement
{
  double       build = 0.0;
  double       solve = 0.0;
  double       bytes = 0.0;
  std::int64_t optimum = 0;

  double
  GetTotal() const
  {
    return build + solve;
  }
};

/** The engine builds and solves in one go, so all its time counts as solving. */
Measurement
MeasureEngine(const GridEnergy & energy, unsigned int threads)
{
  const double              before = GetPeakBytes();
  Stopwatch                 watch;
  std::vector<std::uint8_t> mask(energy.grid.GetNumberOfVoxels());
  detail::GridCut           cut;
  cut.Solve(energy, test::MakeThreadContext(threads), mask.data());
  Measurement result{ 0.0, watch.Lap(), GetPeakBytes() - before };
  result.optimum = test::SumCutCapacities(energy, mask);
  return result;
}

Measurement
MeasureLibmaxflow(const GridEnergy & energy)
{
  const double before = GetPeakBytes();
  Stopwatch    watch;
  const auto   graph = BuildLibmaxflow(energy);
  const double build = watch.Lap();
  const auto   flow = graph->maxflow();
  return { build, watch.Lap(), GetPeakBytes() - before, flow };
}

template <typename TNetwork>
Measurement
MeasureNetwork(const GridEnergy & energy)
{
  const std::size_t source = energy.grid.GetNumberOfVoxels();
  Stopwatch         watch;
  TNetwork          network(source + 2);
  if constexpr (std::is_same_v<TNetwork, FlowNetwork<>>)
  {
    network.ReserveArcs(source * (energy.edges.size() + 1));
  }
  test::AddGridArcs(energy, network);
  const double build = watch.Lap();
  const auto   flow = network.Solve(source, source + 1);
  return { build, watch.Lap(), 0.0, flow };
}

/** The fastest of up to nine runs within a second, or else of up to three within half a minute. One run is not enough
 * where a virtual machine has to fetch fresh memory from its host. */
template <typename TMeasure>
Measurement
Repeat(TMeasure measure)
{
  Measurement best = RunIsolated(measure);
  double      spent = best.GetTotal();
  for (int run = 1; run < 9 && spent < (run < 3 ? 30.0 : 1.0); ++run)
  {
    const Measurement next = RunIsolated(measure);
    spent += next.GetTotal();
    best = next.GetTotal() < best.GetTotal() ? next : best;
  }
  return best;
}

using Ratios = std::map<std::string, std::vector<double>>;

void
RunCase(const CutCase & cutCase, Ratios & ratios)
{
  const CutProblem  problem = MakeCutProblem(cutCase);
  const GridEnergy  energy = problem.GetEnergy();
  const auto        voxels = static_cast<double>(problem.cost.size());
  const double      edges = voxels * static_cast<double>(energy.edges.size());
  const Measurement two = Repeat([&] { return MeasureEngine(energy, 2); });
  std::printf("| %s | %.2f | %.3f | %.1f ", cutCase.name.c_str(), voxels / 1e6, two.GetTotal(), two.bytes / voxels);

  const auto check = [&](auto measure) {
    const Measurement other = Repeat(measure);
    if (other.optimum != two.optimum)
    {
      throw std::runtime_error("the optima differ on " + cutCase.name);
    }
    return other;
  };
  const auto print = [&](const std::string & name, double ratio) {
    std::printf("| %.1f ", ratio);
    ratios[name].push_back(ratio);
  };
  const std::string group = cutCase.copies[2] > 1        ? "tenfold, "
                            : cutCase.seedsOnly          ? "seeds only, "
                            : energy.grid.dimension == 3 ? "3D with a data term, "
                                                         : "2D with a data term, ";
  const Measurement peer = check([&] { return MeasureLibmaxflow(energy); });
  std::printf("| %.3f | %.0f ", peer.GetTotal(), peer.bytes / voxels);
  print(group + "2 threads", peer.GetTotal() / two.GetTotal());
  print(group + "1 thread", peer.GetTotal() / check([&] { return MeasureEngine(energy, 1); }).GetTotal());
  print(group + "solve only", peer.solve / two.GetTotal());
  // The general solvers are left out where they would need too much memory or, for Boost, minutes.
  if (edges < 3e7)
  {
    const Measurement general = check([&] { return MeasureNetwork<FlowNetwork<>>(energy); });
    print("FlowNetwork over libmaxflow", peer.GetTotal() / general.GetTotal());
    if (edges < 6e6)
    {
      const Measurement boost = check([&] { return MeasureNetwork<test::BoostFlow>(energy); });
      print("FlowNetwork over Boost", boost.GetTotal() / general.GetTotal());
      print("engine over Boost", boost.GetTotal() / two.GetTotal());
    }
  }
  std::printf("|\n");
}
} // namespace

int
main(int argc, char ** argv)
{
  return RunMain([&] {
    regex_t wanted;
    if (argc < 2 || regcomp(&wanted, argc > 2 ? argv[2] : ".", REG_EXTENDED) != 0)
    {
      throw std::invalid_argument("usage: MaxflowBenchmark DATA_FOLDER [REGEX]");
    }
    std::puts("| Case | Mvoxels | Ours, s | B/voxel | libmaxflow, s | B/voxel | 2 threads | 1 thread | Solve only "
              "| FlowNetwork over libmaxflow | FlowNetwork over Boost | Engine over Boost |");
    Ratios ratios;
    for (const CutCase & cutCase : ListCutCases(argv[1]))
    {
      if (regexec(&wanted, cutCase.name.c_str(), 0, nullptr, 0) == 0)
      {
        RunCase(cutCase, ratios);
      }
    }
    regfree(&wanted);
    for (const auto & [name, values] : ratios)
    {
      double logarithm = 0.0;
      for (const double value : values)
      {
        logarithm += std::log(value) / static_cast<double>(values.size());
      }
      const double least = *std::min_element(values.begin(), values.end());
      std::printf("%s: geometric mean %.1f, least %.2f\n", name.c_str(), std::exp(logarithm), least);
    }
  });
}
