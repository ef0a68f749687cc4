// SPDX-License-Identifier: Apache-2.0
#include "command.h"
#include "dimacs_solution.h"
#include "io/free_memory.h"

#include "itk_zlib.h"

#include <iostream>
#include <memory>

namespace topoflow::app
{
namespace
{
struct MaxflowOptions
{
  std::string network;
};

/** zlib reads plain files as well as compressed ones. */
std::string
ReadText(const std::string & path)
{
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (file == nullptr)
  {
    throw BadInput(std::generic_category().message(errno));
  }
  std::string               text;
  std::array<char, 1 << 16> chunk{};
  for (int length = 0; (length = gzread(file.get(), chunk.data(), chunk.size())) > 0;)
  {
    if (text.size() + length > text.capacity())
    {
      RequireMemory(2.0 * static_cast<double>(text.capacity()), "reading it");
    }
    text.append(chunk.data(), length);
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK)
  {
    throw BadInput(status == Z_ERRNO ? std::generic_category().message(errno) : "the file is truncated or damaged");
  }
  return text;
}

template <typename TCapacity>
void
Solve(const DimacsNetwork & problem, const std::vector<TCapacity> & capacities, Run & run)
{
  constexpr double BytesPerArc = 76;
  constexpr double BytesPerNode = 48;
  const auto       arcs = static_cast<double>(problem.arcs.size());
  RequireMemory(BytesPerArc * arcs + BytesPerNode * std::min<double>(problem.numberOfNodes, 2 * arcs), "this network");

  std::unique_ptr<DimacsSolution<TCapacity>> solution;
  run.Compute([&] { solution = std::make_unique<DimacsSolution<TCapacity>>(problem, capacities); });
  run.Report("flow", solution->GetValue());
  run.Report("nodes", problem.numberOfNodes);
  run.Report("arcs", problem.arcs.size());
  solution->Print(std::cout);
}

void
RunMaxflow(const MaxflowOptions & options, Run & run)
{
  DimacsNetwork problem;
  try
  {
    problem = ParseDimacs(ReadText(options.network));
  }
  catch (const BadInput & error)
  {
    throw BadInput("cannot read " + Quoted(options.network) + ": " + error.what());
  }
  problem.realCapacities.empty() ? Solve(problem, problem.wholeCapacities, run)
                                 : Solve(problem, problem.realCapacities, run);
}
} // namespace

void
DeclareMaxflow(Command & command)
{
  command.Describe("Solve a maximum-flow problem in DIMACS format",
                   "Prints 's VALUE', then 'f FROM TO FLOW' for each arc, in the file's order. Whole capacities give\n"
                   "exact results.\n\n"
                   "Example:\n  topoflow maxflow network.max");
  auto & options = command.SetAction(RunMaxflow);
  command.AddInput("NETWORK", options.network, "DIMACS file, plain or gzipped");
}
} // namespace topoflow::app
