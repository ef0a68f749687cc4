// SPDX-License-Identifier: Apache-2.0
// A folder of pictures as one image. The numbers in their names say where each belongs.
#include "io/formats.h"

#include <set>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

struct Picture
{
  std::string         path;
  std::vector<double> numbers;
};

/** Pictures by their names, with "#" for each number. */
using Patterns = std::map<std::string, std::vector<Picture>>;

Patterns
ListPictures(const std::string & folder)
{
  constexpr const char * digits = "0123456789";
  Patterns               patterns;
  for (const fs::directory_entry & entry : fs::directory_iterator(folder))
  {
    std::string name = entry.path().filename().string();
    if (name.front() == '.' || !entry.is_regular_file() || !IsPicture(GetInputFormat(entry.path().string())))
    {
      continue;
    }
    std::replace(name.begin(), name.end(), '#', '_');
    Picture picture{ entry.path().string(), {} };
    for (std::size_t start = 0; (start = name.find_first_of(digits, start)) != std::string::npos;)
    {
      const std::size_t length = std::min(name.find_first_not_of(digits, start), name.size()) - start;
      picture.numbers.push_back(ParseNumber(name.substr(start, length), 0));
      name.replace(start, length, "#");
    }
    patterns[name].push_back(std::move(picture));
  }
  return patterns;
}

/** For each number of a pattern, what the word before it makes it: 'C', 'T', or else 'Z'. */
std::string
NameNumbers(const std::string & pattern)
{
  const std::map<std::string, char> words{ { "c", 'C' },       { "ch", 'C' },   { "chan", 'C' },
                                           { "channel", 'C' }, { "w", 'C' },    { "t", 'T' },
                                           { "tp", 'T' },      { "time", 'T' }, { "timepoint", 'T' } };
  std::string                       kinds;
  for (std::size_t at = 0; (at = pattern.find('#', at)) != std::string::npos; ++at)
  {
    std::string word = ToLowerCase(pattern.substr(0, at));
    word.erase(word.find_last_not_of("_-= ") + 1);
    word.erase(0, word.find_last_not_of("abcdefghijklmnopqrstuvwxyz") + 1);
    kinds += words.count(word) > 0 ? words.at(word) : 'Z';
  }
  return kinds;
}

/** The numbers of one kind, in each picture's name. */
class Axis
{
public:
  Axis(const std::vector<Picture> & pictures, const std::string & kinds, char kind)
  {
    for (std::size_t i = 0; i < kinds.size(); ++i)
    {
      const auto differs = [&](const Picture & picture) { return picture.numbers[i] != pictures[0].numbers[i]; };
      m_Places.insert(
        m_Places.end(), kinds[i] == kind && std::any_of(pictures.begin(), pictures.end(), differs) ? 1 : 0, i);
    }
    for (const Picture & picture : pictures)
    {
      m_Indices[GetKey(picture)];
    }
    std::size_t next = 0;
    for (auto & [key, index] : m_Indices)
    {
      index = next++;
    }
  }

  [[nodiscard]] std::size_t
  GetLength() const
  {
    return m_Indices.size();
  }

  [[nodiscard]] std::size_t
  GetIndex(const Picture & picture) const
  {
    return m_Indices.at(GetKey(picture));
  }

  /** Several numbers may count together, as an index and a time of day do. Those of a table of tiles do not. */
  [[nodiscard]] bool
  IsOneSequence() const
  {
    for (std::size_t i = 0; i < m_Places.size(); ++i)
    {
      std::set<double> values;
      std::for_each(m_Indices.begin(), m_Indices.end(), [&](const auto & pair) { values.insert(pair.first[i]); });
      if (values.size() == GetLength())
      {
        return true;
      }
    }
    return m_Places.empty();
  }

  [[nodiscard]] bool
  HasGap() const
  {
    std::set<double> steps;
    for (auto next = std::next(m_Indices.begin()); m_Places.size() == 1 && next != m_Indices.end(); ++next)
    {
      steps.insert(next->first[0] - std::prev(next)->first[0]);
    }
    return steps.size() > 1;
  }

private:
  [[nodiscard]] std::vector<double>
  GetKey(const Picture & picture) const
  {
    std::vector<double> key(m_Places.size());
    std::transform(m_Places.begin(), m_Places.end(), key.begin(), [&](std::size_t i) { return picture.numbers[i]; });
    return key;
  }

  std::vector<std::size_t>                   m_Places;
  std::map<std::vector<double>, std::size_t> m_Indices;
};

class FolderReader : public ImageReader
{
public:
  FolderReader(const std::string &          pattern,
               const std::vector<Picture> & pictures,
               const Request &              request,
               const ImageHeader &          first)
    : m_Request(request)
    , m_First(first)
  {
    std::string kinds = NameNumbers(pattern);
    std::replace(kinds.begin(), kinds.end(), 'Z', first.geometry.size[2] > 1 ? 'T' : 'Z'); // each file is a stack
    const Axis channels(pictures, kinds, 'C');
    const Axis slices(pictures, kinds, 'Z');
    const Axis volumes(pictures, kinds, 'T');
    for (const Picture & picture : pictures)
    {
      m_Paths[{ volumes.GetIndex(picture), slices.GetIndex(picture), channels.GetIndex(picture) }] = picture.path;
    }
    if (!slices.IsOneSequence() || m_Paths.size() != pictures.size() ||
        m_Paths.size() != channels.GetLength() * slices.GetLength() * volumes.GetLength())
    {
      throw BadInput("the numbers in the names " + Quoted(pattern) + " do not make one whole stack; mark slices, " +
                     "channels and times with z, c and t, and check that no file is missing");
    }
    header = first;
    header.access = Access::BySlice;
    header.volumes *= volumes.GetLength();
    header.channels *= channels.GetLength();
    header.isColor = first.isColor && channels.GetLength() == 1;
    if (slices.GetLength() > 1)
    {
      header.geometry.size[2] = slices.GetLength();
      header.geometry.storedDimension = 3;
      header.geometry.spacing[2] = 1;
      header.hasSpacing[2] = false;
    }
    if (slices.HasGap())
    {
      header.warnings.emplace_back("the numbers of its slices have gaps, which were closed; is a file missing?");
    }
  }

  Samples
  Read(const Stretch & stretch) override
  {
    const std::size_t   depth = m_First.geometry.size[2];
    const std::size_t   channel = stretch.channel / m_First.channels;
    const std::string & path = m_Paths.at({ stretch.volume / m_First.volumes, stretch.z / depth, channel });
    auto &              current = m_Current[channel];
    return NamingPart(path, true, [&] {
      if (current.first != path)
      {
        current = {};
        current = { path, OpenFile(path, m_Request) };
      }
      const ImageHeader & own = current.second->header;
      if (own.geometry.size != m_First.geometry.size || own.channels != m_First.channels ||
          own.volumes != m_First.volumes || own.type != m_First.type)
      {
        throw BadInput("the size, channels or type differ from those of the first file");
      }
      return current.second->Read({ stretch.volume % own.volumes,
                                    stretch.channel % own.channels,
                                    stretch.z % depth,
                                    stretch.first,
                                    stretch.count });
    });
  }

private:
  Request                                               m_Request;
  ImageHeader                                           m_First;
  std::map<std::array<std::size_t, 3>, std::string>     m_Paths;
  std::map<std::size_t, std::pair<std::string, Reader>> m_Current; // each channel's file
};

} // namespace

Reader
OpenSliceFolder(const std::string & folder, const Request & request)
{
  Patterns                patterns = ListPictures(folder);
  std::vector<SeriesName> names;
  for (const auto & [pattern, pictures] : patterns)
  {
    names.push_back({ Text(names.size()), pattern, Text(pictures.size(), " files"), "" });
  }
  if (names.empty())
  {
    throw BadInput("it is a folder, and holds no DICOM images and no TIFF, PNG, JPEG or BMP slices");
  }
  Request own = request;
  own.series = names.size() == 1 ? request.series : "";
  auto & [pattern, pictures] =
    *std::next(patterns.begin(), names.size() == 1 ? 0 : static_cast<std::ptrdiff_t>(ChooseSeries(names, request)));
  std::sort(
    pictures.begin(), pictures.end(), [](const Picture & a, const Picture & b) { return a.numbers < b.numbers; });
  const std::string & path = pictures[0].path;
  Reader              first = NamingPart(path, true, [&] { return OpenFile(path, own); });
  if (first->header.spansFiles)
  {
    return first;
  }
  RequireSound(first->header.channels > 0 && first->header.volumes > 0);
  own.channel.reset(); // which is among the files', or else says nothing about what their planes are
  return std::make_unique<FolderReader>(
    pattern, pictures, own, NamingPart(path, true, [&] { return OpenFile(path, own); })->header);
}

} // namespace topoflow::detail::io
