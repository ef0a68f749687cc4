// SPDX-License-Identifier: Apache-2.0
#include "io/labels.h"

#include "io/mask_values.h"
#include "io/segments.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace topoflow::detail::io
{
namespace
{

constexpr std::size_t ChunkVoxels = 1 << 16;

Raster<Label>
MakeEmptyLabels(const Geometry & geometry)
{
  return { geometry, 1, std::vector<Label>(geometry.GetVoxelCount()) };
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
    if (constexpr std::size_t most = 65535; numbers.size() > most)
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

/** Compression leaves hundreds of colours round each edge. */
Raster<Label>
FromLossyColors(const Raster<float> & image, const std::string & path, Session & session)
{
  const float   half = *std::max_element(image.values.begin(), image.values.end()) / 2;
  Raster<Label> labels = MakeEmptyLabels(image.geometry);
  for (std::size_t i = 0; i < labels.values.size(); ++i)
  {
    labels.values[i] =
      std::max({ image.values[3 * i], image.values[3 * i + 1], image.values[3 * i + 2] }) > half ? 1 : 0;
  }
  session.Warn(Quoted(path) +
               " is in colours that JPEG has blurred; all that are over half as bright as the brightest " +
               "count as one label. Save masks as PNG");
  return labels;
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
    if (segment.layer >= layers.channels || segment.label == 0)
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
        labels.values[i] = segment.label;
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
  Raster<Label> labels = isColor ? (header.isLossy ? FromLossyColors : FromColors)(file.Read<float>(), path, session)
                                 : FromNumbers(file, session);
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
  const MaskRule rule = FindMaskRule(file, session);
  if (const SampleType type = file.GetHeader().type;
      rule.object == 0 && !IsSigned(type) && GetSampleSize(type) <= sizeof(Label))
  {
    return [&file](const Box & box, Label * labels) { file.Read(box, labels); };
  }
  return [&file, rule](const Box & box, Label * labels) {
    std::vector<double> values;
    for (const Box & part : Split(box, ChunkVoxels))
    {
      values.resize(part.GetNumberOfVoxels());
      file.Read(part, values.data());
      labels =
        std::transform(values.begin(), values.end(), labels, [&rule](double value) { return rule.Apply(value); });
    }
  };
}

std::vector<Label>
ListLabels(const Raster<Label> & labels)
{
  std::set<Label> present;
  Label           previous = 0;
  for (const Label label : labels.values)
  {
    if (label != previous && label != 0)
    {
      present.insert(previous = label);
    }
  }
  return { present.begin(), present.end() };
}

} // namespace topoflow::detail::io
