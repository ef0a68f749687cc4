// SPDX-License-Identifier: Apache-2.0
// Stacks the files of a DICOM series by their positions. ITK's series reader would even out a missing slice, and
// would run several time points together.
#include "io/formats.h"
#include "io/integrity.h"

#include <algorithm>
#include <cmath>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

struct Slice
{
  std::string path;
  ImageHeader header;
};

struct Series
{
  std::string        uid;
  std::string        number;
  std::string        description;
  std::vector<Slice> slices;
};

/** Runs `read`, and says which file of the folder it refused. */
template <typename TFunction>
auto
NamingSlice(const fs::path & path, const TFunction & read)
{
  try
  {
    return read();
  }
  catch (const BadInput & error)
  {
    throw BadInput(Text("in ", Quoted(path.filename().string()), ", ", error.what()));
  }
}

std::string
GetTag(const ImageReader & reader, const std::string & tag)
{
  const std::string padding(" \0", 2);
  std::string       text = reader.header.fields.at(tag);
  text.erase(text.find_last_not_of(padding) + 1);
  return text.erase(0, text.find_first_not_of(padding));
}

/** Searches subfolders too, as on a scanner's disc, and passes over hidden files and those that are not images. */
std::vector<Series>
FindSeries(const std::string & folder)
{
  std::map<std::string, Series> found;
  for (const auto & entry : fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied))
  {
    const std::string path = entry.path().string();
    if (!entry.is_regular_file() || entry.path().filename().string().front() == '.' ||
        GetInputFormat(path) != Format::Dicom || !NamingSlice(path, [&] { return IsDicomImage(path); }))
    {
      continue;
    }
    const auto        reader = NamingSlice(path, [&] { return OpenWithItk(path, Format::Dicom); });
    const std::string uid = GetTag(*reader, "0020|000e");
    found.try_emplace(uid, Series{ uid, GetTag(*reader, "0020|0011"), GetTag(*reader, "0008|103e"), {} })
      .first->second.slices.push_back({ path, reader->header });
  }
  std::vector<Series> series;
  std::transform(
    found.begin(), found.end(), std::back_inserter(series), [](auto & pair) { return std::move(pair.second); });
  return series;
}

Series
ChooseSeries(const std::vector<Series> & all, const std::string & wanted)
{
  if (all.empty())
  {
    throw BadInput("it is a folder, and holds no DICOM images");
  }
  const auto isWanted = [&wanted](const Series & series) {
    return wanted.empty() || wanted == series.uid || wanted == series.number ||
           ToLowerCase(wanted) == ToLowerCase(series.description);
  };
  const auto matches = std::count_if(all.begin(), all.end(), isWanted);
  if (matches == 1)
  {
    return *std::find_if(all.begin(), all.end(), isWanted);
  }
  std::string message =
    wanted.empty() ? Text("it holds ", matches, " series") : Text(matches, " of its series match ", Quoted(wanted));
  message += "; give --series the number, description or UID of one:";
  for (const Series & series : all)
  {
    message +=
      Text("\n  ", series.number, "  ", Quoted(series.description), "  ", series.slices.size(), " files  ", series.uid);
  }
  throw BadInput(message);
}

bool
AreParallel(const Slice & a, const Slice & b)
{
  constexpr double sameDirection = 0.9999;
  const Geometry & first = a.header.geometry;
  const Geometry & second = b.header.geometry;
  return first.size == second.size && a.header.channels == b.header.channels &&
         Dot(first.axes[0], second.axes[0]) > sameDirection && Dot(first.axes[1], second.axes[1]) > sameDirection;
}

class SeriesReader : public ImageReader
{
public:
  explicit SeriesReader(std::vector<Slice> slices)
    : m_Slices(std::move(slices))
  {
    const std::size_t strays = DropStraySlices();
    const Vector3     normal = m_Slices.front().header.geometry.axes[2];
    std::sort(m_Slices.begin(), m_Slices.end(), [&normal](const Slice & a, const Slice & b) {
      return Dot(a.header.geometry.origin, normal) < Dot(b.header.geometry.origin, normal);
    });
    header = m_Slices.front().header;
    if (strays > 0)
    {
      header.warnings.push_back(Text(strays, " images of another size or orientation were left out of the series"));
    }
    if (m_Slices.size() > 1)
    {
      Stack();
    }
  }

  Samples
  Read(const Stretch & stretch) override
  {
    const std::size_t file = m_Slices.size() == 1 ? 0 : stretch.z;
    return NamingSlice(m_Slices[file].path, [&] {
      if (!m_Current || file != m_File)
      {
        m_Current = OpenWithItk(m_Slices[file].path, Format::Dicom);
        m_File = file;
      }
      return m_Current->Read({ 0, stretch.channel, stretch.z - file, stretch.first, stretch.count });
    });
  }

private:
  /** A series may include a localizer. */
  std::size_t
  DropStraySlices()
  {
    const auto countParallel = [this](const Slice & slice) {
      return std::count_if(
        m_Slices.begin(), m_Slices.end(), [&](const Slice & other) { return AreParallel(slice, other); });
    };
    const Slice typical = *std::max_element(m_Slices.begin(), m_Slices.end(), [&](const Slice & a, const Slice & b) {
      return countParallel(a) < countParallel(b);
    });
    const std::size_t before = m_Slices.size();
    m_Slices.erase(std::remove_if(m_Slices.begin(),
                                  m_Slices.end(),
                                  [&](const Slice & slice) { return !AreParallel(slice, typical); }),
                   m_Slices.end());
    return before - m_Slices.size();
  }

  void
  Stack()
  {
    Geometry &          geometry = header.geometry;
    std::vector<double> gaps;
    for (std::size_t z = 1; z < m_Slices.size(); ++z)
    {
      const ImageHeader & next = m_Slices[z].header;
      gaps.push_back(Dot(Difference(next.geometry.origin, m_Slices[z - 1].header.geometry.origin), geometry.axes[2]));
      header.type = next.type == header.type ? next.type : SampleType::Float32; // each has its own rescaling
    }
    const auto [least, most] = std::minmax_element(gaps.begin(), gaps.end());
    if (constexpr double samePosition = 1e-4; *least < samePosition || geometry.size[2] > 1)
    {
      throw BadInput("several of its images lie at one position, as in a time series; extract one volume");
    }
    if (constexpr double tolerance = 1.2; *most > tolerance * *least)
    {
      throw BadInput(Text("the gaps between its slices vary from ", *least, " to ", *most, " mm; is a slice missing?"));
    }
    header.access = Access::BySlice;
    geometry.size[2] = m_Slices.size();
    Vector3      along = Difference(m_Slices.back().header.geometry.origin, geometry.origin);
    const double length = Normalize(along);
    geometry.spacing[2] = length / static_cast<double>(gaps.size());
    // Positions are rounded, so only a real tilt of the gantry replaces the normal.
    if (constexpr double untilted = 0.99999; Dot(along, geometry.axes[2]) < untilted)
    {
      geometry.axes[2] = along;
    }
  }

  std::vector<Slice> m_Slices;
  Reader             m_Current;
  std::size_t        m_File{ 0 };
};

} // namespace

Reader
OpenDicomFolder(const std::string & folder, const std::string & series)
{
  return std::make_unique<SeriesReader>(ChooseSeries(FindSeries(folder), series).slices);
}

} // namespace topoflow::detail::io
