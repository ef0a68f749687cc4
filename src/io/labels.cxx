// SPDX-License-Identifier: Apache-2.0
#include "io/labels.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace topoflow::detail::io
{
namespace
{

constexpr std::size_t ChunkVoxels = 1 << 16;
constexpr Label       LargestLabel = std::numeric_limits<Label>::max();

Raster<Label>
MakeEmptyLabels(const Geometry & geometry)
{
  return { geometry, 1, std::vector<Label>(geometry.GetVoxelCount()) };
}

/** Reads every voxel, and refuses values that cannot be labels. Fractions from 0 to 1 are taken for probabilities. */
void
CheckValues(ImageFile & file, Session & session)
{
  constexpr float    rounding = 0.02F; // more than a NIfTI scale factor leaves
  const std::string  name = Quoted(file.GetPath());
  std::vector<float> values;
  std::size_t        missing = 0;
  float              fraction = 0;
  float              largest = 0;
  for (const Box & part : Split(GetBox(file.GetGeometry()), ChunkVoxels))
  {
    values.resize(part.GetNumberOfVoxels());
    file.Read(part, values.data());
    for (const float value : values)
    {
      if (value == 0 || !std::isfinite(value))
      {
        missing += value == 0 ? 0 : 1;
        continue;
      }
      if (value < -rounding || value > LargestLabel + rounding)
      {
        throw BadInput(Text(name, " holds the value ", value, ", and labels run from 0 to ", LargestLabel));
      }
      fraction = std::abs(value - std::round(value)) > rounding ? value : fraction;
      largest = std::max(largest, value);
    }
  }
  if (missing > 0)
  {
    session.Warn(Text(name, ": ", missing, " voxels are NaN or infinite, and count as background"));
  }
  if (fraction != 0 && std::round(largest) > 1)
  {
    throw BadInput(Text(name, " holds the value ", fraction, ", and labels are whole numbers; is it a mask?"));
  }
  if (fraction != 0)
  {
    session.Warn(name + " holds fractions; those from 0.5 up count as foreground");
  }
}

Raster<Label>
FromNumbers(ImageFile & file, Session & session)
{
  const auto    read = OpenLabels(file, session);
  Raster<Label> labels = MakeEmptyLabels(file.GetGeometry());
  read(GetBox(labels.geometry), labels.values.data());
  file.Verify();
  return labels;
}

Raster<Label>
FromColors(const Raster<float> & image, const std::string & path, Session & session)
{
  using Color = std::array<float, 3>;
  const auto getColor = [&image](std::size_t i) {
    return Color{ image.values[3 * i], image.values[3 * i + 1], image.values[3 * i + 2] };
  };
  Raster<Label>          labels = MakeEmptyLabels(image.geometry);
  std::map<Color, Label> numbers{ { Color{}, 0 } };
  for (std::size_t i = 0; i < labels.values.size(); ++i)
  {
    labels.values[i] = numbers.try_emplace(getColor(i), numbers.size()).first->second;
    if (numbers.size() > LargestLabel)
    {
      throw BadInput(Quoted(path) + " has too many colours to be a mask");
    }
  }
  session.Warn(Text(Quoted(path),
                    " is in colour; black is background, and its ",
                    numbers.size() - 1,
                    " other colours are numbered in the order that they appear"));
  return labels;
}

std::string
ListSegments(const std::vector<Segment> & segments)
{
  std::string list;
  for (const Segment & segment : segments)
  {
    list += "\n  " + segment.name;
  }
  return list;
}

std::vector<Segment>
ChooseSegments(const ImageFile & file, const std::string & wanted)
{
  const std::vector<Segment> & all = file.GetHeader().segments;
  std::vector<Segment>         chosen;
  std::copy_if(all.begin(), all.end(), std::back_inserter(chosen), [&wanted](const Segment & segment) {
    return wanted.empty() || wanted == segment.name;
  });
  if (chosen.empty())
  {
    throw BadInput(Quoted(file.GetPath()) + " has no segment " + Quoted(wanted) + "; it has:" + ListSegments(all));
  }
  return chosen;
}

/** Flattens the layers of a segmentation, which is possible unless segments overlap or share a label. */
Raster<Label>
FromSegments(const Raster<float> & layers, const std::vector<Segment> & segments, const std::string & path)
{
  const auto refuse = [&](const Segment & a, const Segment & b, const char * clash) {
    return BadInput(Text("in ",
                         Quoted(path),
                         " the segments ",
                         Quoted(a.name),
                         " and ",
                         Quoted(b.name),
                         clash,
                         "; pick one with --segment NAME:",
                         ListSegments(segments)));
  };
  Raster<Label>                    labels = MakeEmptyLabels(layers.geometry);
  std::map<Label, const Segment *> owners;
  for (const Segment & segment : segments)
  {
    if (segment.layer >= layers.channels || segment.label == 0 || segment.label > LargestLabel)
    {
      throw BadInput(Text("in ", Quoted(path), " the segment ", Quoted(segment.name), " has no valid layer or label"));
    }
    for (std::size_t i = 0; i < labels.values.size(); ++i)
    {
      if (layers.values[i * layers.channels + segment.layer] == static_cast<float>(segment.storedValue))
      {
        if (labels.values[i] != 0)
        {
          throw refuse(*owners[labels.values[i]], segment, " overlap");
        }
        labels.values[i] = static_cast<Label>(segment.label);
      }
    }
    if (const auto [owner, isNew] = owners.emplace(segment.label, &segment); !isNew)
    {
      throw refuse(*owner->second, segment, " have the same label in different layers");
    }
  }
  return labels;
}

void
KeepOneLabel(Raster<Label> & labels, const std::string & number, const std::string & path)
{
  const std::vector<Label> present = ListLabels(labels);
  const auto found = std::find_if(present.begin(), present.end(), [&](Label label) { return Text(label) == number; });
  if (found == present.end())
  {
    throw BadInput(Quoted(path) + " has no segment or label " + Quoted(number));
  }
  std::replace_if(
    labels.values.begin(), labels.values.end(), [&found](Label label) { return label != *found; }, 0);
}

} // namespace

Raster<Label>
ReadLabels(ImageFile & file, const std::string & segment, Session & session)
{
  const ImageHeader & header = file.GetHeader();
  const std::string & path = file.GetPath();
  if (!header.segments.empty() && (header.channels > 1 || !segment.empty()))
  {
    const std::vector<Segment> chosen = ChooseSegments(file, segment);
    return FromSegments(file.Read<float>(), chosen, path);
  }
  const bool    isColor = header.isColor && file.CountChannels() == 3;
  Raster<Label> labels = isColor ? FromColors(file.Read<float>(), path, session) : FromNumbers(file, session);
  if (!segment.empty())
  {
    KeepOneLabel(labels, segment, path);
  }
  return labels;
}

BoxSource<Label>
OpenLabels(ImageFile & file, Session & session)
{
  RequireOneChannel(file);
  if (const SampleType type = file.GetHeader().type; !IsSigned(type) && GetSampleSize(type) <= sizeof(Label))
  {
    return [&file](const Box & box, Label * labels) { file.Read(box, labels); };
  }
  CheckValues(file, session);
  return [&file](const Box & box, Label * labels) {
    std::vector<float> values;
    for (const Box & part : Split(box, ChunkVoxels))
    {
      values.resize(part.GetNumberOfVoxels());
      file.Read(part, values.data());
      labels = std::transform(values.begin(), values.end(), labels, [](float value) {
        return static_cast<Label>(value != 0 && std::isfinite(value) ? std::lround(value) : 0);
      });
    }
  };
}

std::vector<Label>
ListLabels(const Raster<Label> & labels)
{
  std::vector<char> isPresent(std::size_t{ LargestLabel } + 1);
  for (const Label label : labels.values)
  {
    isPresent[label] = 1;
  }
  std::vector<Label> list;
  for (std::size_t label = 1; label < isPresent.size(); ++label)
  {
    if (isPresent[label] != 0)
    {
      list.push_back(static_cast<Label>(label));
    }
  }
  return list;
}

} // namespace topoflow::detail::io
