// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_streamed_files_h
#define topoflow_app_commands_streamed_files_h

#include "commands/graph_cut.h"
#include "commands/label_file.h"

#include <list>

namespace topoflow::app
{

/** The files of a graph cut that is never in memory whole. */
class StreamedFiles
{
public:
  /** Null if the cut should run in memory, where it takes `bytesPerVoxel`. `wholeImageFlag`, unless empty, names a flag
   * that was given and cannot be streamed. Throws BadInput if the cut must stream and cannot. */
  static std::unique_ptr<StreamedFiles>
  Open(const GraphCutOptions & options, ImageFile & input, double bytesPerVoxel, std::string wholeImageFlag, Run & run);

  /** `input` must outlive it. */
  StreamedFiles(const GraphCutOptions & options, ImageFile & input, Run & run);

  /** The regions to ask the filter for, one after another. */
  [[nodiscard]] std::vector<Box>
  ListBlocks() const;

  /** What the blocks leave of the memory limit, in MB. */
  [[nodiscard]] double
  GetLimitForFilter() const;

  /** Writes the labels and the preview, and returns the topology in words. */
  std::string
  Finish();

  const Geometry geometry;
  LabelFile      labels;
  unsigned       channels;
  // Those not given are empty.
  BoxSource<float> image;
  BoxSource<float> boundaryWeights;
  BoxSource<Label> initial;
  BoxSource<Label> foregroundSeeds;
  BoxSource<Label> backgroundSeeds;
  BoxSource<Label> mask;

private:
  ImageFile &
  OpenCompanion(const std::string & path, Content content);

  void
  WriteCoarsePreview();

  const GraphCutOptions & m_Options;
  Run &                   m_Run;
  std::list<ImageFile>    m_Companions;
};

} // namespace topoflow::app

#endif
