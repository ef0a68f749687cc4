// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_problems_streamed_cut_h
#define topoflow_problems_streamed_cut_h

#include "problems/cut_job.h"
#include "segmentation/chan_vese.h"
#include "streaming/tiled_cut.h"

#include <optional>
#include <utility>

namespace topoflow::detail
{
/** Throws std::invalid_argument if the whole image exceeds the memory limit. */
void
RequireMemoryForWhole(const CutJob & job);

/** A cut in tiles or in clusters, which the first request of each revision prepares for the others. */
class StreamedCut
{
public:
  void
  Solve(CutJob & job, const Context & context);

private:
  void
  PrepareTiles(CutJob & job, const Context & context);

  void
  WriteTiles(CutJob & job, const Context & context);

  void
  SolveClusters(CutJob & job, const Context & context);

  void
  WriteRuns(LabelSink & sink, const Box & request) const;

  std::optional<std::uint64_t>                  m_Revision;
  std::unique_ptr<streaming::TiledCut>          m_TiledCut;
  std::optional<ChanVeseModel>                  m_Model;
  std::vector<std::pair<Box, LabelSink::Value>> m_Runs;
};
} // namespace topoflow::detail

#endif
