// SPDX-License-Identifier: Apache-2.0
#include "io/mask_values.h"

#include <bitset>
#include <iomanip>
#include <limits>

namespace topoflow::detail::io
{
namespace
{

constexpr double Rounding = 0.02; // more than a NIfTI scale factor leaves
constexpr Label  White = 255;

template <typename TValue, typename TVisitor>
void
ForEachRow(ImageFile & file, TVisitor visit)
{
  std::vector<TValue> values;
  for (const Box & part : Split(GetBox(file.GetGeometry()), 1 << 15))
  {
    values.resize(part.GetNumberOfVoxels());
    file.Read(part, values.data());
    for (const TValue * row = values.data(); row != values.data() + values.size(); row += part.GetLength(0))
    {
      visit(row, row + part.GetLength(0));
    }
  }
}

struct Range
{
  double      least{ 0 };
  double      largest{ 0 };
  double      fraction{ 0 }; // any value that is not whole
  std::size_t missing{ 0 };
};

Range
MeasureRange(ImageFile & file)
{
  Range range;
  if (file.GetHeader().type == SampleType::UInt8)
  {
    ForEachRow<Label>(file, [&range](const Label * first, const Label * last) {
      Label largest = 0;
      std::for_each(first, last, [&largest](Label value) { largest = std::max(largest, value); });
      range.largest = std::max<double>(range.largest, largest);
    });
    return range;
  }
  ForEachRow<double>(file, [&range](const double * first, const double * last) {
    for (; first != last; ++first)
    {
      if (const double value = *first; value != 0 && std::isfinite(value))
      {
        range.least = std::min(range.least, value);
        range.largest = std::max(range.largest, value);
        range.fraction = std::abs(value - std::rint(value)) > Rounding ? value : range.fraction;
      }
      else if (value != 0)
      {
        ++range.missing;
      }
    }
  });
  return range;
}

/** Whether the greys are edges between black and white, rather than labels: along rows, most runs of them are short and
 * lead steadily from the one to the other. Values that cannot be labels need only be nearer white than grey. */
bool
HasSoftEdges(ImageFile & file, bool mayBeLabels)
{
  constexpr std::ptrdiff_t longestEdge = 12;
  const auto               isGrey = [](float value) { return value >= 1 && value < White; };
  std::bitset<White>       greys;
  std::ptrdiff_t           edgesOverOthers = 0;
  std::ptrdiff_t           whiteOverGrey = 0;
  ForEachRow<float>(file, [&](const float * row, const float * end) {
    whiteOverGrey += std::count_if(row, end, [](float value) { return 4 * value > 3 * White; }) -
                     std::count_if(row, end, [](float value) { return 4 * value > White && 4 * value <= 3 * White; });
    for (const float *first = row, *last = row; (first = std::find_if(last, end, isGrey)) != end;)
    {
      last = std::find_if_not(first, end, isGrey);
      std::for_each(first, last, [&greys](float value) { greys.set(static_cast<std::size_t>(value)); });
      const bool isEdge =
        first != row && last != end && last - first <= longestEdge &&
        (std::is_sorted(first - 1, last + 1) || std::is_sorted(first - 1, last + 1, std::greater<>()));
      edgesOverOthers += isEdge ? 1 : -1;
    }
  });
  return mayBeLabels ? greys.count() >= 3 && edgesOverOthers > 0 : whiteOverGrey > 0;
}

} // namespace

MaskRule
FindMaskRule(ImageFile & file, Session & session)
{
  constexpr Label     largestLabel = std::numeric_limits<Label>::max();
  const ImageHeader & header = file.GetHeader();
  if (!IsSigned(header.type) && header.type != SampleType::UInt8 && GetSampleSize(header.type) <= sizeof(Label))
  {
    return {};
  }
  const std::string name = Quoted(file.GetPath());
  const Range       range = MeasureRange(file);
  if (range.missing > 0)
  {
    session.Warn(Text(name, ": ", range.missing, " voxels are NaN or infinite, and count as background"));
  }
  // Splines and sinc overshoot by less than half.
  const auto isBlurred = [&range](double top) { return range.least > -top / 2 && range.largest < 1.5 * top; };
  const bool mayBeLabels = range.fraction == 0 && range.least >= -Rounding;
  if (!mayBeLabels && isBlurred(1))
  {
    session.Warn(name + " holds fractions; those from 0.5 up count as foreground");
    return { 1 };
  }
  const bool isWhite = range.largest > White - (mayBeLabels ? Rounding : 5) && isBlurred(White) &&
                       (range.largest < White + 1 || !mayBeLabels);
  if ((header.isLossy && range.largest > 1) || (isWhite && header.segments.empty() && HasSoftEdges(file, mayBeLabels)))
  {
    const auto object = isWhite ? White : static_cast<Label>(range.largest);
    session.Warn(Text(name, " has soft edges, as from ", header.isLossy ? "JPEG" : "anti-aliasing or interpolation") +
                 Text("; values from ", object / 2.0, " up count as one label, ", object));
    return { object };
  }
  if (range.least < -Rounding || range.largest > largestLabel + Rounding)
  {
    const double value = range.least < -Rounding ? range.least : range.largest;
    throw BadInput(
      Text(name, " holds the value ", std::setprecision(12), value, ", and labels run from 0 to ", largestLabel));
  }
  if (range.fraction != 0)
  {
    throw BadInput(Text(name, " holds the value ", range.fraction, ", and labels are whole numbers; is it a mask?"));
  }
  return {};
}

} // namespace topoflow::detail::io
