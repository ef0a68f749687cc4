// SPDX-License-Identifier: Apache-2.0
#include "topoflow/problems/graph_cut.h"

#include "problems/chan_vese_cut.h"
#include "problems/streamed_cut.h"

namespace topoflow::detail
{
namespace
{
void
SolveWhole(CutJob & job, const Context & context)
{
  job.Start();
  const Tile image = job.Read(job.whole, context);
  job.VerifyHasLabels(image.initialLabels != nullptr);
  job.CountNaN(image, context);
  const double shareOfCut = job.problem.wellComposed ? 0.7 : 1.0;
  if (job.problem.chanVese)
  {
    SolveChanVese(job, image, context.Stage(0.0, shareOfCut));
  }
  else
  {
    job.Solve(image, context.Stage(0.0, shareOfCut));
  }
  job.Finish(context.Stage(shareOfCut, 1.0));
  job.ReleaseImage();

  const std::vector<std::uint8_t> & mask = job.segmenter.GetMask();
  const std::vector<Label> &        labels = job.segmenter.GetLabels();
  job.sink.Allocate();
  context.ParallelRanges(mask.size(), std::size_t{ 1 } << 18, [&](std::size_t begin, std::size_t end) {
    labels.empty() ? job.sink.Write(begin, end - begin, &mask[begin])
                   : job.sink.Write(begin, end - begin, &labels[begin]);
  });
}
} // namespace

struct GraphCut::State
{
  TileBuffers buffers;
  Segmenter   segmenter;
  StreamedCut streamed;
};

GraphCut::GraphCut()
  : m_State(std::make_unique<State>())
{}

GraphCut::~GraphCut() = default;

void
GraphCut::Solve(const CutProblem & problem, VoxelSource & source, LabelSink & sink, const Context & context)
{
  CutJob job{ problem, source, sink, m_State->buffers, m_State->segmenter, m_Result };
  if (PlanCut(problem).strategy == Strategy::Whole)
  {
    m_State->streamed = {};
    RequireMemoryForWhole(job);
    SolveWhole(job, context);
  }
  else
  {
    m_State->streamed.Solve(job, context);
  }
  m_Result.warnings = job.ListWarnings();
  context.ReportProgress(1.0);
}
} // namespace topoflow::detail
