// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_units_h
#define topoflow_io_units_h

#include "io/geometry.h"

namespace topoflow::detail::io
{

/** One spelling for each unit of length: "pm", "angstrom", "nm", "um", "mm", "cm", "m" or "in". Other text is kept. */
std::string
NameUnit(const std::string & text);

/** Whether it is one of those. */
bool
IsLength(const std::string & unit);

/** How many of the second unit make the first. It is 1 unless both are lengths. */
double
GetUnitRatio(const std::string & from, const std::string & to);

/** The same grid in another unit. It is unchanged unless both are lengths. */
Geometry
ConvertUnit(Geometry geometry, const std::string & unit);

} // namespace topoflow::detail::io

#endif
