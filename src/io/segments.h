// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_segments_h
#define topoflow_io_segments_h

#include "io/image_file.h"

// The names and colours of a 3D Slicer segmentation, on their way from an input to the labels that are made from it.
namespace topoflow::detail::io
{

/** All of the file's segments, or unless `wanted` is empty those of that name, or else of that label number.
 * Throws BadInput if the file has segments, and none is the one. */
std::vector<Segment>
ChooseSegments(const ImageFile & file, const std::string & wanted);

/** The same for a mask that is not open. A path that is empty, or no segmentation, gives none. */
std::vector<Segment>
ReadSegments(const std::string & path, const std::string & wanted, Session & session);

/** Each name on a line of its own, for a message. */
std::string
ListSegments(const std::vector<Segment> & segments);

/** The label that a user means by a number or a segment's name. Throws BadInput if it is neither. */
Label
FindLabel(const std::vector<Segment> & segments, const std::string & word);

/** Whether the name ends in .seg.nrrd, as Slicer's segmentations do. */
bool
IsNamedAsSegmentation(const std::string & path);

/** Gives a name and a colour to those of the labels that have no segment. */
std::vector<Segment>
CompleteSegments(std::vector<Segment> segments, const std::vector<Label> & labels);

} // namespace topoflow::detail::io

#endif
