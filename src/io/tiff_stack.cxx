// SPDX-License-Identifier: Apache-2.0
// No library reads these descriptions, which are a few named numbers each.
#include "io/tiff_stack.h"

#include <algorithm>
#include <cmath>
#include <cstring>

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

TiffStack
ParseImageJ(const std::string & text, const Request & request)
{
  const auto get = [&text](const std::string & key) { return Trim(FindValue(text, "\n" + key + "=", '\n')); };
  const auto count = [&get](const char * key) { return std::max<std::size_t>(1, ToCount(ParseNumber(get(key), 1))); };
  TiffStack  stack;
  stack.mayBeOneDirectory = true;
  stack.axes = { { 'C', count("channels") }, { 'Z', count("slices") }, { 'T', count("frames") } };
  if (count("slices") == 1)
  {
    stack.axes[1].length = std::max<std::size_t>(1, count("images") / count("channels") / count("frames"));
  }
  // tifffile calls the slices of a plain stack channels. ImageJ itself composes at most eight.
  if (constexpr std::size_t most = 8; count("channels") > most && stack.axes[1].length == 1 && !request.channel)
  {
    stack.axes[0].kind = 'Z';
    stack.warnings.push_back(
      Text("its ", count("channels"), " planes are marked as channels, and were read as slices") +
      "; if they are channels, pick one with --channel");
  }
  stack.spacing[2] = std::abs(ParseNumber(get("spacing"), 0));
  stack.unit = NameUnit(get("unit"));
  stack.unitScales = { 1,
                       GetUnitRatio(NameUnit(get("yunit")), stack.unit),
                       GetUnitRatio(NameUnit(get("zunit")), stack.unit) };
  constexpr double signedOffset = -32768;
  if (get("cf") == "0" && ParseNumber(get("c0"), 0) == signedOffset && ParseNumber(get("c1"), 0) == 1)
  {
    stack.intercept = signedOffset;
  }
  return stack;
}

/** Of the axes without a meaningful letter, the last is taken for slices and the others for volumes. Where a channel is
 * asked for and none is marked, the shortest holds the channels. */
void
NameUnknownAxes(std::vector<TiffAxis> & axes, const Request & request)
{
  const auto has = [&axes](char kind) {
    return std::any_of(axes.begin(), axes.end(), [kind](const TiffAxis & axis) { return axis.kind == kind; });
  };
  TiffAxis * shortest = nullptr;
  for (TiffAxis & axis : axes)
  {
    axis.kind = std::string("ZCT").find(axis.kind) != std::string::npos ? axis.kind : (axis.kind == 'S' ? 'C' : 'Q');
    shortest = axis.kind == 'Q' && (shortest == nullptr || axis.length < shortest->length) ? &axis : shortest;
  }
  if (request.channel && !request.isCompanion && shortest != nullptr && !has('C'))
  {
    shortest->kind = 'C';
  }
  for (TiffAxis & axis : axes)
  {
    axis.kind = axis.kind != 'Q' ? axis.kind : (has('Z') ? 'T' : 'Z');
  }
}

/** tifffile writes the array's shape, whose last numbers describe one page, and perhaps a letter for each. */
TiffStack
ParseShape(const std::string & text, const TiffPageSize & page, const Request & request)
{
  std::string compact = text;
  compact.erase(std::remove(compact.begin(), compact.end(), ' '), compact.end());
  const bool                isOld = compact.rfind("shape=(", 0) == 0;
  const std::vector<double> shape =
    ParseNumbers(isOld ? FindValue(compact, "(", ')') : FindValue(compact, "\"shape\":[", ']'), ',');
  std::string letters = FindValue(compact, "\"axes\":\"", '"');
  letters = letters.size() == shape.size() ? letters : std::string(shape.size(), 'Q');

  TiffStack    stack;
  const double pageSize = 1.0 * page.width * page.height * page.samples;
  double       inPage = 1;
  std::string  pageLetters;
  for (std::size_t i = shape.size(); i-- > 0;)
  {
    if (shape[i] > 1 && inPage < pageSize)
    {
      inPage *= shape[i];
      pageLetters += letters[i] == 'X' || letters[i] == 'Y' ? "" : std::string(1, letters[i]);
    }
    else if (shape[i] > 1)
    {
      if (letters[i] == 'X' || letters[i] == 'Y')
      {
        throw BadInput("its axes are " + letters + ", so its pages are not slices; save it with Y and X last");
      }
      stack.axes.push_back({ letters[i], ToCount(shape[i]) });
    }
  }
  if (inPage != pageSize) // another program has changed the image, and kept the description
  {
    return {};
  }
  const bool isStated = page.samples > 1 && pageLetters.size() == 1 && pageLetters.find_first_of("ZCT") == 0;
  stack.sampleKind = isStated ? pageLetters[0] : '\0';
  stack.axes.insert(stack.axes.begin(), { page.samples > 1 ? (isStated ? stack.sampleKind : 'C') : 'T', 1 });
  NameUnknownAxes(stack.axes, request);
  stack.mayBeOneDirectory = compact.find("\"truncated\":true") != std::string::npos;
  return stack;
}

} // namespace

std::size_t
TiffStack::GetLength(char kind) const
{
  double length = 1;
  for (const TiffAxis & axis : axes)
  {
    length *= axis.kind == kind ? static_cast<double>(axis.length) : 1;
  }
  return ToCount(length);
}

std::size_t
TiffStack::CountPlanes() const
{
  return ToCount(1.0 * GetLength('C') * GetLength('Z') * GetLength('T'));
}

std::size_t
TiffStack::GetPlane(std::size_t channel, std::size_t z, std::size_t volume) const
{
  std::size_t plane = 0;
  std::size_t stride = 1;
  for (const TiffAxis & axis : axes)
  {
    std::size_t & rest = axis.kind == 'C' ? channel : (axis.kind == 'Z' ? z : volume);
    plane += rest % axis.length * stride;
    rest /= axis.length;
    stride *= axis.length;
  }
  return plane;
}

TiffStack
ParseTiffDescription(const std::string &  text,
                     const std::string &  path,
                     const TiffPageSize & page,
                     const Request &      request)
{
  if (text.rfind("ImageJ=", 0) == 0 || text.rfind("SCIFIO=", 0) == 0)
  {
    return ParseImageJ(text, request);
  }
  const bool isOme = text.find("<OME") != std::string::npos || text.find(":OME ") != std::string::npos;
  return isOme ? ParseOme(text, path, page, request) : ParseShape(text, page, request);
}

TiffStack
ParseLsm(const std::string & bytes)
{
  struct
  {
    std::array<std::int32_t, 10> counts; // two that name the block, then x, y, z, channels and times
    Vector3                      meters;
  } block{};
  RequireSound(bytes.size() >= sizeof block);
  std::memcpy(&block, bytes.data(), sizeof block);
  SwapBytes(&block.counts, sizeof block.counts, IsMachineBigEndian() ? sizeof(std::int32_t) : 1);
  SwapBytes(&block.meters, sizeof block.meters, IsMachineBigEndian() ? sizeof(double) : 1);
  TiffStack stack;
  stack.axes = { { 'Z', ToCount(std::max(1, block.counts[4])) }, { 'T', ToCount(std::max(1, block.counts[6])) } };
  stack.sampleKind = 'C';
  stack.unit = "um";
  AddScaled(stack.spacing, GetUnitRatio("m", "um"), block.meters);
  return stack;
}

} // namespace topoflow::detail::io
