// SPDX-License-Identifier: Apache-2.0
#include "io/tiff_description.h"

#include "expat.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <memory>
#include <sstream>
#include <vector>

namespace topoflow::detail::io
{
namespace
{

/** The text from after `key` up to `end`. */
std::string
FindValue(const std::string & text, const std::string & key, char end)
{
  const std::size_t found = text.find(key);
  if (found == std::string::npos)
  {
    return {};
  }
  const std::size_t start = found + key.size();
  return text.substr(start, text.find(end, start) - start);
}

std::size_t
ToCount(const std::string & text)
{
  return std::max<std::size_t>(1, std::strtoull(text.c_str(), nullptr, 10));
}

TiffDescription
ParseImageJ(const std::string & text)
{
  const auto      get = [&text](const std::string & key) { return FindValue(text, "\n" + key + "=", '\n'); };
  TiffDescription description;
  description.pages = get("images").empty() ? 0 : ToCount(get("images"));
  description.volumes = ToCount(get("frames"));
  description.channels = ToCount(get("channels"));
  // tifffile calls the slices of a plain stack channels. ImageJ itself composes at most eight.
  if (constexpr std::size_t most = 8; description.channels > most && ToCount(get("slices")) == 1)
  {
    description.channels = 1;
  }
  description.spacing[2] = std::abs(std::strtod(get("spacing").c_str(), nullptr));
  description.unit = get("unit");
  return description;
}

using Attributes = std::map<std::string, std::string>;

/** Keeps the first value of each attribute. */
extern "C" void
NoteAttributes(void * found, const XML_Char * /*element*/, const XML_Char ** attributes)
{
  for (; *attributes != nullptr; attributes += 2)
  {
    static_cast<Attributes *>(found)->emplace(attributes[0], attributes[1]);
  }
}

TiffDescription
ParseOme(const std::string & text)
{
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  Attributes                                                    attributes;
  XML_SetUserData(parser.get(), &attributes);
  XML_SetStartElementHandler(parser.get(), NoteAttributes);
  XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), 1);

  const auto      get = [&attributes](const std::string & key) { return attributes[key]; };
  TiffDescription description;
  description.channels = std::max<std::size_t>(1, ToCount(get("SizeC")) / ToCount(get("SamplesPerPixel")));
  description.volumes = ToCount(get("SizeT"));
  description.pages = description.channels * description.volumes * ToCount(get("SizeZ"));
  description.channelsVaryFastest = get("DimensionOrder").find('C') < get("DimensionOrder").find('Z');
  const auto isSlowerThanTime = [&get](char axis) {
    return get("DimensionOrder").find(axis) > get("DimensionOrder").find('T');
  };
  description.timeVariesSlowest =
    !(isSlowerThanTime('Z') && ToCount(get("SizeZ")) > 1) && !(isSlowerThanTime('C') && description.channels > 1);
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    description.spacing[axis] = std::strtod(get(std::string("PhysicalSize") + "XYZ"[axis]).c_str(), nullptr);
  }
  if (description.spacing[0] > 0)
  {
    const std::string unit = get("PhysicalSizeXUnit");
    description.unit = unit == "mm" || unit == "nm" ? unit : "micron";
  }
  return description;
}

/** tifffile writes the array's shape, whose last two or three numbers describe one page. */
TiffDescription
ParseShape(const std::string & text, std::size_t samplesPerPixel)
{
  std::vector<std::size_t> shape;
  std::istringstream       numbers(FindValue(text, "\"shape\": [", ']'));
  for (std::string number; std::getline(numbers, number, ',');)
  {
    shape.push_back(ToCount(number));
  }
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  TiffDescription description;
  if (shape.size() > (samplesPerPixel > 1 ? 4 : 3))
  {
    description.volumes = shape.front();
  }
  return description;
}

} // namespace

TiffDescription
ParseTiffDescription(const std::string & text, std::size_t samplesPerPixel)
{
  if (text.rfind("ImageJ=", 0) == 0)
  {
    return ParseImageJ(text);
  }
  return text.find("<OME") != std::string::npos ? ParseOme(text) : ParseShape(text, samplesPerPixel);
}

} // namespace topoflow::detail::io
