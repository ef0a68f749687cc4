// SPDX-License-Identifier: Apache-2.0
#include "io/units.h"

#include "io/text.h"

#include <map>

namespace topoflow::detail::io
{
namespace
{

/** Whole numbers, so that ratios are as exact as they can be. */
double
GetPicometers(const std::string & unit)
{
  static const std::map<std::string, double> lengths{
    { "pm", 1 },   { "angstrom", 1e2 }, { "nm", 1e3 }, { "um", 1e6 },
    { "mm", 1e9 }, { "cm", 1e10 },      { "m", 1e12 }, { "in", 254e8 }
  };
  const auto found = lengths.find(unit);
  return found == lengths.end() ? 0 : found->second;
}

} // namespace

std::string
NameUnit(const std::string & text)
{
  // By how they start. Micro is written as Latin-1, as either of two Unicode letters, or as Java escapes those.
  static const std::map<std::string, std::string> spellings{
    { "micro", "um" },        { "\xB5m", "um" },      { "\xC2\xB5m", "um" },      { "\xCE\xBCm", "um" },
    { "\\u00b5m", "um" },     { "\\u03bcm", "um" },   { "nanom", "nm" },          { "millim", "mm" },
    { "centim", "cm" },       { "met", "m" },         { "picom", "pm" },          { "inch", "in" },
    { "angstr", "angstrom" }, { "\xC5", "angstrom" }, { "\xC3\x85", "angstrom" }, { "\xE2\x84\xAB", "angstrom" },
    { "\\u00c5", "angstrom" }
  };
  const std::string name = ToLowerCase(Trim(text));
  for (const auto & [start, unit] : spellings)
  {
    if (name.rfind(start, 0) == 0)
    {
      return unit;
    }
  }
  return IsLength(name) ? name : Trim(text);
}

bool
IsLength(const std::string & unit)
{
  return GetPicometers(unit) > 0;
}

double
GetUnitRatio(const std::string & from, const std::string & to)
{
  return IsLength(from) && IsLength(to) ? GetPicometers(from) / GetPicometers(to) : 1;
}

Geometry
ConvertUnit(Geometry geometry, const std::string & unit)
{
  if (IsLength(geometry.unit) && IsLength(unit))
  {
    const double ratio = GetUnitRatio(geometry.unit, unit);
    for (unsigned axis = 0; axis < geometry.storedDimension; ++axis)
    {
      geometry.spacing[axis] *= ratio;
      geometry.origin[axis] *= ratio;
    }
    geometry.unit = unit;
  }
  return geometry;
}

} // namespace topoflow::detail::io
