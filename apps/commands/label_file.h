// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_label_file_h
#define topoflow_app_commands_label_file_h

#include "commands/topology.h"
#include "io/image_file.h"

namespace topoflow::app
{

/** Labels that arrive box by box, and wait in a scratch file until they are written out in order. */
class LabelFile
{
public:
  /** `isBinary` promises labels of 0 and 1. Throws BadInput if writing `path` takes more than `memoryLimit` bytes. */
  LabelFile(const std::string & path, const Geometry & geometry, bool isBinary, double memoryLimit);

  /** `labels` cover the box. */
  void
  Store(const Box & box, const Label * labels);

  void
  Read(std::size_t firstVoxel, std::size_t count, Label * labels);

  /** A connectivity of 0 is the default. */
  Topology
  MeasureTopology(unsigned connectivity);

  /** Writes the labels as one of the run's outputs. */
  void
  Write(const std::vector<Segment> & segments, Run & run);

private:
  std::string m_Path;
  Geometry    m_Geometry;
  SampleType  m_StoredType;
  RawFile     m_File;
  Label       m_Largest = 0;
};

} // namespace topoflow::app

#endif
