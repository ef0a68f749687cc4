// SPDX-License-Identifier: Apache-2.0
#include "io/segments.h"

#include "numerics.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

namespace topoflow::detail::io
{
namespace
{

/** Hues a golden angle apart, so that labels with near numbers differ. */
std::string
MakeColor(Label label)
{
  constexpr double goldenAngle = 2.39996;
  const auto       share = [&](int third) { return 0.6 + 0.3 * std::cos(goldenAngle * label + 2 * Pi * third / 3); };
  return Text(share(0), ' ', share(2), ' ', share(1));
}

} // namespace

std::vector<Segment>
ChooseSegments(const ImageFile & file, const std::string & wanted)
{
  const std::vector<Segment> & all = file.GetHeader().segments;
  const auto isNamed = [&wanted](const Segment & segment) { return wanted.empty() || wanted == segment.name; };
  const bool goesByName = std::any_of(all.begin(), all.end(), isNamed);
  std::vector<Segment> chosen;
  std::copy_if(all.begin(), all.end(), std::back_inserter(chosen), [&](const Segment & segment) {
    return goesByName ? isNamed(segment) : wanted == Text(segment.label);
  });
  if (chosen.empty() && !all.empty())
  {
    throw BadInput(Quoted(file.GetPath()) + " has no segment " + Quoted(wanted) + "; it has:" + ListSegments(all));
  }
  return chosen;
}

std::vector<Segment>
ReadSegments(const std::string & path, const std::string & wanted, Session & session)
{
  if (GetExtension(path) != ".nrrd" && GetExtension(path) != ".nhdr")
  {
    return {};
  }
  return ChooseSegments(ImageFile::OpenCompanion(path, session, Content::Labels, MaximumStreamedVoxelCount), wanted);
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

Label
FindLabel(const std::vector<Segment> & segments, const std::string & word)
{
  const auto isNamed = [&word](const Segment & segment) { return segment.name == word; };
  const auto count = std::count_if(segments.begin(), segments.end(), isNamed);
  Label      label = 0;
  const auto [last, error] = std::from_chars(word.data(), word.data() + word.size(), label);
  if (error == std::errc() && last == word.data() + word.size())
  {
    return label;
  }
  if (count != 1)
  {
    throw BadInput(
      Quoted(word) +
      (count > 1 ? " is the name of several segments" : " is neither a label's number nor a segment's name") +
      (segments.empty() ? "" : "; the segments are:" + ListSegments(segments)));
  }
  return std::find_if(segments.begin(), segments.end(), isNamed)->label;
}

bool
IsNamedAsSegmentation(const std::string & path)
{
  return GetExtension(path) == ".nrrd" && GetExtension(std::filesystem::path(path).stem().string()) == ".seg";
}

std::vector<Segment>
CompleteSegments(std::vector<Segment> segments, const std::vector<Label> & labels)
{
  std::set<Label> known;
  for (const Segment & segment : segments)
  {
    known.insert(segment.label);
  }
  for (const Label label : labels)
  {
    if (known.count(label) == 0)
    {
      segments.push_back({ Text("Label ", label), 0, label, label, { { "Color", MakeColor(label) } } });
    }
  }
  return segments;
}

} // namespace topoflow::detail::io
