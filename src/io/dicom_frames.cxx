// SPDX-License-Identifier: Apache-2.0
#include "io/dicom_frames.h"

#include "io/errors.h"
#include "io/geometry.h"
#include "io/text.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::io::dicom
{
namespace
{

/** An attribute of a frame is in one of its own functional groups, in a shared one, or with those of the file. */
class Attributes
{
public:
  Attributes(const DataSet & root, const DataSet & own)
    : m_Root(root)
    , m_Own(own)
  {}

  [[nodiscard]] const DataSet &
  Find(Tag group, Tag tag) const
  {
    for (const DataSet * set : { &m_Own.GetItem(group), &m_Root.GetItem(Tag::SharedGroups).GetItem(group), &m_Root })
    {
      if (const auto found = set->values.find(tag); found != set->values.end() && !found->second.empty())
      {
        return *set;
      }
    }
    return m_Root.GetItem(Tag::Detectors); // nuclear medicine
  }

  [[nodiscard]] std::vector<double>
  GetNumbers(Tag group, Tag tag) const
  {
    return Find(group, tag).GetNumbers(tag);
  }

  [[nodiscard]] double
  GetNumber(Tag group, Tag tag, double otherwise) const
  {
    return Find(group, tag).GetNumber(tag, otherwise);
  }

private:
  const DataSet & m_Root;
  const DataSet & m_Own;
};

bool
HasWord(const DataSet & root, const std::string & word)
{
  return ('\\' + root.GetText(Tag::ImageType) + '\\').find('\\' + word + '\\') != std::string::npos;
}

/** Returns false, and leaves the vector, unless there are three numbers. */
bool
SetVector(const std::vector<double> & numbers, Vector3 & vector)
{
  constexpr double farthest = 1e12;
  const bool       isValid = numbers.size() == 3 && std::hypot(numbers[0], numbers[1], numbers[2]) < farthest;
  std::copy_n(numbers.begin(), isValid ? 3 : 0, vector.begin());
  return isValid;
}

void
Place(const DataSet & root, const Attributes & attributes, Frame & frame)
{
  frame.hasPosition = SetVector(attributes.GetNumbers(Tag::PositionGroup, Tag::Position), frame.position);
  if (const std::vector<double> c = attributes.GetNumbers(Tag::OrientationGroup, Tag::Orientation); c.size() == 6)
  {
    std::array<Vector3, 3> axes{ { { c[0], c[1], c[2] }, { c[3], c[4], c[5] } } };
    Normalize(axes[0]);
    Normalize(axes[1]);
    axes[2] = Cross(axes[0], axes[1]);
    frame.axes = Normalize(axes[2]) > 0.5 ? axes : frame.axes;
  }
  for (const std::vector<double> & spacing : { root.GetNumbers(Tag::ScannedSpacing),
                                               root.GetNumbers(Tag::ImagerSpacing),
                                               attributes.GetNumbers(Tag::MeasuresGroup, Tag::PixelSpacing) })
  {
    if (!spacing.empty() && spacing.front() > 0 && spacing.back() > 0)
    {
      frame.spacing = { spacing.back(), spacing.front(), 0 }; // the distance between rows comes first
    }
  }
  const double between = attributes.GetNumber(Tag::MeasuresGroup, Tag::SliceSpacing, 0);
  frame.spacing[2] =
    std::abs(between != 0 ? between : attributes.GetNumber(Tag::MeasuresGroup, Tag::SliceThickness, 0));
}

void
NoteTraits(const DataSet & root, const Attributes & attributes, Frame & frame)
{
  const std::string component =
    attributes.Find(Tag::FrameTypeGroup, Tag::ComplexComponent).GetText(Tag::ComplexComponent);
  auto & traits = frame.traits;
  double rank = 0;
  for (const char * name : { "PHASE", "REAL", "IMAGINARY" })
  {
    ++rank;
    const bool isThat = component.empty() ? HasWord(root, name) || HasWord(root, { name[0] }) : component == name;
    traits[Component] = isThat ? rank : traits[Component];
  }
  traits[Echo] = attributes.GetNumber(Tag::EchoGroup, Tag::EffectiveEchoTime, root.GetNumber(Tag::EchoTime, 0));
  traits[Time] =
    attributes.GetNumber(Tag::ContentGroup, Tag::TemporalIndex, root.GetNumber(Tag::TemporalIdentifier, 0));
  for (const auto & [trait, tag] : { std::pair(Acquisition, Tag::AcquisitionNumber),
                                     std::pair(Inversion, Tag::InversionTime),
                                     std::pair(Trigger, Tag::TriggerTime),
                                     std::pair(BValue, Tag::PhilipsBValueNumber),
                                     std::pair(Gradient, Tag::PhilipsGradientNumber),
                                     std::pair(Instance, Tag::InstanceNumber),
                                     std::pair(Clock, Tag::AcquisitionTime) })
  {
    traits[trait] = root.GetNumber(tag, 0);
  }
  const std::vector<double> indices = attributes.GetNumbers(Tag::ContentGroup, Tag::DimensionIndices);
  std::copy_n(
    indices.begin(), std::min<std::size_t>(indices.size(), Instance - FirstDimension), &traits[FirstDimension]);
  traits[FrameNumber] = static_cast<double>(frame.number);
}

/** The older files of many frames place only the first. The rest are steps from it, or points in time. */
void
PlaceAfterFirst(const DataSet & root, Frames & frames)
{
  const std::vector<double> offsets = root.GetNumbers(Tag::FrameOffsets);
  const bool                isFilm = root.values.count(Tag::FrameTime) + root.values.count(Tag::FrameTimes) > 0;
  const double              sign = root.GetNumber(Tag::SliceSpacing, 0) < 0 ? -1 : 1;
  for (Frame & frame : frames)
  {
    const auto number = static_cast<double>(frame.number);
    if (offsets.size() >= frames.size())
    {
      AddScaled(frame.position, offsets[frame.number] - offsets[0], frame.axes[2]);
      frame.hasPosition = true;
    }
    else if (isFilm && root.GetNumber(Tag::SliceSpacing, 0) == 0)
    {
      frame.traits[Time] = number;
      frame.hasPosition = true;
    }
    else
    {
      AddScaled(frame.position, sign * number * frame.spacing[2], frame.axes[2]);
      frame.hasPosition = frame.hasPosition && frame.spacing[2] > 0;
    }
  }
}

/** A field of the private header of Siemens: a name in 64 bytes, five numbers, and items of text behind four each. */
std::vector<double>
GetSiemensNumbers(const DataSet & root, const std::string & name)
{
  constexpr std::size_t fieldSize = 84;
  constexpr std::size_t itemSize = 16;
  std::vector<double>   numbers;
  for (const Tag tag : { Tag::SiemensHeader, Tag::SiemensHeaderInSecondBlock })
  {
    const std::string bytes = root.values.count(tag) > 0 ? root.values.at(tag) : "";
    const std::size_t field = bytes.find(name + '\0');
    for (std::size_t at = field + fieldSize; field != std::string::npos && at + itemSize < bytes.size();)
    {
      const std::size_t length = static_cast<unsigned char>(bytes[at + 4]);
      const std::string text = bytes.substr(at + itemSize, length);
      const double      number = ParseNumber(text.substr(0, text.find('\0')), NAN);
      if (std::isnan(number))
      {
        return numbers;
      }
      numbers.push_back(number);
      at += itemSize + (length + 3) / 4 * 4;
    }
  }
  return numbers;
}

/** Tiles fill a square grid row by row. UIH leaves out the rows that stay empty. */
Frames
CutIntoTiles(Frame mosaic, std::size_t count, bool isSquare)
{
  const auto        across = static_cast<std::size_t>(std::ceil(std::sqrt(count)));
  const std::size_t down = isSquare ? across : (count + across - 1) / across;
  RequireSound(across <= std::min<std::size_t>(mosaic.size[0], 256) && down <= mosaic.size[1]);
  mosaic.size = { mosaic.size[0] / across, mosaic.size[1] / down };
  mosaic.isTile = true;
  Frames tiles(count, mosaic);
  for (std::size_t i = 0; i < count; ++i)
  {
    tiles[i].corner = { i % across * mosaic.size[0], i / across * mosaic.size[1] };
  }
  return tiles;
}

Frames
UnpackSiemensMosaic(const DataSet & root, const Frame & mosaic, std::vector<std::string> & warnings)
{
  const std::vector<double> counts = GetSiemensNumbers(root, "NumberOfImagesInMosaic");
  const std::size_t         count = ToCount(counts.empty() ? root.GetNumber(Tag::SiemensTileCount, 0) : counts.front());
  if (count == 0 || mosaic.spacing[2] == 0)
  {
    throw BadInput("it is a Siemens mosaic, and the fields that describe its slices were removed");
  }
  Vector3 normal = mosaic.axes[2];
  if (!SetVector(GetSiemensNumbers(root, "SliceNormalVector"), normal))
  {
    // The scanner's own rule: slices rise along the patient's axis that is nearest to their normal.
    const auto byLength = [](double a, double b) { return std::abs(a) < std::abs(b); };
    normal = *std::max_element(normal.begin(), normal.end(), byLength) < 0 ? Difference({}, normal) : normal;
    warnings.emplace_back("its mosaics do not say which way their slices run, so the volume may be mirrored");
  }
  Frames tiles = CutIntoTiles(mosaic, count, true);
  for (std::size_t i = 0; i < count; ++i)
  {
    // The position is that of a slice as large as the mosaic, with the same centre as the first.
    for (unsigned axis = 0; axis < 2; ++axis)
    {
      const auto excess = static_cast<double>(mosaic.size[axis] - tiles[i].size[axis]);
      AddScaled(tiles[i].position, mosaic.spacing[axis] * excess / 2, mosaic.axes[axis]);
    }
    AddScaled(tiles[i].position, static_cast<double>(i) * mosaic.spacing[2], normal);
  }
  return tiles;
}

Frames
UnpackUihMosaic(const std::vector<DataSet> & items, const Frame & mosaic)
{
  Frames tiles = CutIntoTiles(mosaic, items.size(), false);
  for (std::size_t i = 0; i < items.size(); ++i)
  {
    tiles[i].hasPosition = SetVector(items[i].GetNumbers(Tag::Position), tiles[i].position);
    RequireSound(tiles[i].hasPosition);
  }
  return tiles;
}

} // namespace

Frames
ListFrames(const DataSet & root, PixelData data, std::vector<std::string> & warnings)
{
  constexpr std::size_t mostFrames = 1 << 20;
  const auto            pixels = std::make_shared<const Pixels>(std::move(data), root);
  const auto &          groups = root.GetItems(Tag::FrameGroups);
  pixels->Check();
  RequireSound((groups.empty() || groups.size() >= pixels->frames) && pixels->frames <= mostFrames);
  if (pixels->photometric == "MONOCHROME1")
  {
    warnings.emplace_back("its values fall with brightness (MONOCHROME1), and were inverted");
  }
  Frames frames(pixels->frames);
  for (std::size_t number = 0; number < frames.size(); ++number)
  {
    const Attributes attributes(root, groups.empty() ? root : groups[number]);
    Frame &          frame = frames[number];
    frame.pixels = pixels;
    frame.number = number;
    frame.size = { pixels->columns, pixels->rows };
    frame.uid = root.GetText(Tag::InstanceUid);
    frame.slope = root.GetNumber(Tag::DoseScaling, attributes.GetNumber(Tag::RescaleGroup, Tag::Slope, 1));
    frame.slope = frame.slope == 0 ? 1 : frame.slope;
    frame.intercept = attributes.GetNumber(Tag::RescaleGroup, Tag::Intercept, 0);
    Place(root, attributes, frame);
    NoteTraits(root, attributes, frame);
  }
  if (frames.size() > 1)
  {
    const auto placesFrames = [&root](Tag tag) { return !root.GetItem(tag).GetItems(Tag::PositionGroup).empty(); };
    if (groups.empty() || !(placesFrames(Tag::FrameGroups) || placesFrames(Tag::SharedGroups)))
    {
      PlaceAfterFirst(root, frames);
    }
    return frames;
  }
  if (root.GetItems(Tag::UihTiles).size() > 1 && root.GetNumber(Tag::UihTileCount, 0) > 1)
  {
    return UnpackUihMosaic(root.GetItems(Tag::UihTiles), frames[0]);
  }
  if (HasWord(root, "VFRAME") && !frames[0].hasPosition)
  {
    throw BadInput("it is a UIH mosaic, and the fields that describe its slices were removed");
  }
  const bool isMosaic = HasWord(root, "MOSAIC") || (root.GetText(Tag::ImageType).empty() &&
                                                    !GetSiemensNumbers(root, "NumberOfImagesInMosaic").empty());
  return isMosaic ? UnpackSiemensMosaic(root, frames[0], warnings) : frames;
}

} // namespace topoflow::detail::io::dicom
