// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_graph_cut_h
#define topoflow_app_commands_graph_cut_h

#include "command.h"
#include "io/image_file.h"

#include <memory>
#include <string>

// What `segment` and `cut` share.
namespace topoflow::app
{

class StreamedFiles;

struct GraphCutOptions
{
  std::string labels;
  std::string preview;
  std::string surface;
  std::string initial;
  std::string segment;
  std::string foregroundSeeds;
  std::string backgroundSeeds;
  std::string mask;
  std::string boundaryWeightImage;
  std::string method{ "refined" };
  unsigned    neighborhood{ 0 };
  unsigned    connectivity{ 0 };
  bool        allowContact{ false };
  bool        wellComposed{ false };
  double      growthRadius{ 0 };
  double      memoryLimit{ 0 };
};

/** The input, and the optional images on its grid. Those not given have no values, and none has if they are streamed.
 */
struct GraphCutImages
{
  std::shared_ptr<StreamedFiles> streamed;

  Raster<float> input;
  Raster<Label> initial;
  Raster<Label> foregroundSeeds;
  Raster<Label> backgroundSeeds;
  Raster<Label> mask;
  Raster<float> boundaryWeights;
};

struct GraphCutResult
{
  Raster<Label> labels;
  double        energy;
  double        lowerBound;
};

/** Adds LABELS, and the flags that say which labellings are allowed. */
void
AddLabelArguments(Command & command, GraphCutOptions & options);

/** Adds the flags of the graph, the method, the preview and the input. */
void
AddGraphFlags(Command & command, GraphCutOptions & options);

/** What a command adds to the needs of every graph cut. */
struct GraphCutNeeds
{
  bool isScalar;
  /** Besides the image and the graph. */
  double bytesPerVoxel;
  /** A flag that was given and cannot be streamed, if there is one. */
  std::string wholeImageFlag;
};

/** Reads the images, or opens them for streaming. It first refuses, from the input's header alone, an output that
 * cannot hold the labels and a problem that will not fit in memory. */
GraphCutImages
ReadGraphCutImages(const GraphCutOptions & options, ImageFile & input, const GraphCutNeeds & needs, Run & run);

ImageFile
OpenGraphCutInput(const GraphCutOptions & options, const std::string & path, Run & run);

/** Writes the labels and the preview, and reports on them. */
void
FinishGraphCut(const GraphCutOptions & options,
               const GraphCutImages &  images,
               const GraphCutResult &  result,
               Run &                   run);

} // namespace topoflow::app

#endif
