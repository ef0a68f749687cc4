// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_write_image_h
#define topoflow_io_write_image_h

#include "io/formats.h"
#include "io/session.h"

namespace topoflow::detail::io
{

/** Call before the work starts. Throws BadInput if the format of `path` cannot hold such an image. An empty path
 * passes. */
void
CheckImageOutput(const std::string & path,
                 const Geometry &    geometry,
                 SampleType          type = SampleType::UInt16,
                 unsigned            channels = 1);

/** Writes one of the session's outputs, in the format of its extension. */
void
WriteImage(const std::string & path, OutputImage image, Session & session);

/** Writes vectors in LPS, in the unit of their grid, so that ITK and 3D Slicer load them as a transform. */
void
WriteDisplacements(const std::string & path, Raster<double> field, Session & session);

/** Writes a raster of std::uint8_t, Label, float or double, converted to `type`. */
template <typename TValue>
void
WriteImage(const std::string & path, const Raster<TValue> & image, SampleType type, Session & session);

/** The fewest of 8, 16 and 32 bits. */
SampleType
ChooseLabelType(Label largest);

/** In that type. An NRRD file is a 3D Slicer segmentation if there are `segments`, or if it is named as one. */
void
WriteLabels(const std::string &   path,
            const Raster<Label> & labels,
            Session &             session,
            std::vector<Segment>  segments = {});

} // namespace topoflow::detail::io

#endif
