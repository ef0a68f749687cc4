// SPDX-License-Identifier: Apache-2.0
// A DICOM file or folder as volumes on an even grid. ITK's readers take frames in the order that they are stored, even
// out a missing slice, run several time points together, and know no mosaics.
#include "io/dicom_frames.h"
#include "io/formats.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <set>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;
using dicom::Frame;
using dicom::Frames;
using dicom::Tag;

/** A frame is used as it is if it lies within so many voxels of a slice of the grid. */
constexpr double Rounding = 0.01;

struct Series
{
  std::string              number;
  std::string              description;
  std::size_t              files{ 0 };
  Frames                   frames;
  std::vector<std::string> warnings;
  std::string              refusal; // which matters only if this series is chosen
};

using SeriesByUid = std::map<std::string, Series>;

void
AddFile(const std::string & path, bool isInFolder, SeriesByUid & all)
{
  dicom::PixelData     data;
  const dicom::DataSet root = NamingPart(path, isInFolder, [&] { return dicom::Parse(path, data); });
  if (data.extents.empty())
  {
    return;
  }
  Series & series = all[root.GetText(Tag::SeriesUid)];
  series.number = root.GetText(Tag::SeriesNumber);
  series.description = root.GetText(Tag::SeriesDescription);
  ++series.files;
  try
  {
    const Frames frames = NamingPart(path, isInFolder, [&] { return ListFrames(root, data, series.warnings); });
    series.frames.insert(series.frames.end(), frames.begin(), frames.end());
  }
  catch (const BadInput & error)
  {
    series.refusal = error.what();
  }
}

SeriesByUid
FindSeries(const std::string & folder)
{
  std::set<std::string> paths;
  for (fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied), end; entry != end;
       ++entry)
  {
    if (entry->path().filename().string().front() == '.')
    {
      entry.disable_recursion_pending();
    }
    else if (entry->is_regular_file() && GetInputFormat(entry->path().string()) == Format::Dicom)
    {
      paths.insert(entry->path().string());
    }
  }
  SeriesByUid all;
  for (const std::string & path : paths)
  {
    AddFile(path, true, all);
  }
  return all;
}

std::vector<SeriesName>
NameSeries(const SeriesByUid & all)
{
  std::vector<SeriesName> names;
  for (const auto & [uid, series] : all)
  {
    names.push_back({ series.number, series.description, Text(series.files, " files"), uid });
  }
  return names;
}

/** The distance of a frame from the grid's first slice, in slices. */
double
GetHeight(const Frame & frame, const Geometry & grid)
{
  return grid.ToIndex(frame.position)[2];
}

/** The step that loses no frame, and on which every frame lies if some are merely missing. */
double
ChooseStep(std::vector<double> gaps, double length)
{
  constexpr double mostGrowth = 8;
  std::sort(gaps.begin(), gaps.end());
  const auto typical = std::upper_bound(gaps.begin(), gaps.end(), 1.5 * gaps.front()) - gaps.begin();
  const auto step = std::max(gaps[typical / 2], length / mostGrowth / static_cast<double>(gaps.size()));
  return length / std::round(length / step);
}

void
StackFrames(const Frames & frames, ImageHeader & header)
{
  Geometry &          grid = header.geometry;
  const Vector3       normal = grid.axes[2];
  Vector3             along = Difference(frames.back().position, grid.origin);
  const double        length = Dot(along, normal);
  std::vector<double> gaps;
  for (std::size_t z = 1; z < frames.size(); ++z)
  {
    gaps.push_back(std::max(Dot(Difference(frames[z].position, frames[z - 1].position), normal), 1e-9));
  }
  RequireSound(length > 1e-9 && length < 1e9);
  // Positions are rounded, so only a real tilt of the gantry replaces the normal.
  Vector3 sideways = along;
  AddScaled(sideways, -length, normal);
  const bool   isTilted = Normalize(sideways) > Rounding * std::min(grid.spacing[0], grid.spacing[1]);
  const double extent = isTilted ? Normalize(along) : length;
  grid.axes[2] = isTilted ? along : normal;
  grid.spacing[2] = extent / static_cast<double>(gaps.size());
  header.hasSpacing[2] = true;

  double across = 0;
  double upward = 0;
  for (std::size_t z = 0; z < frames.size(); ++z)
  {
    const Vector3 index = grid.ToIndex(frames[z].position);
    across = std::max({ across, std::abs(index[0]), std::abs(index[1]) });
    upward = std::max(upward, std::abs(index[2] - static_cast<double>(z)));
  }
  if (upward > Rounding)
  {
    const double step = ChooseStep(gaps, length);
    grid.size[2] = ToCount(std::round(length / step)) + 1;
    grid.spacing[2] = step * extent / length;
    const auto [least, most] = std::minmax_element(gaps.begin(), gaps.end());
    header.warnings.push_back(Text("the gaps between its slices vary from ", *least, " to ", *most, " mm") +
                              Text(", as when a slice is missing; it was resampled onto even slices of ", step, " mm"));
  }
  if (across > 2 * Rounding)
  {
    header.warnings.emplace_back("its slices do not lie in a line, and were resampled onto one grid");
  }
  header.type = upward > Rounding || across > 2 * Rounding ? SampleType::Float32 : header.type;
}

/** The narrowest type that holds every rescaled value. */
SampleType
ChooseType(const std::vector<Frames> & volumes)
{
  double least = 0;
  double most = 0;
  for (const Frames & frames : volumes)
  {
    for (const Frame & frame : frames)
    {
      if (frame.pixels->data.isFloatingPoint || frame.slope != std::floor(frame.slope) ||
          frame.intercept != std::floor(frame.intercept))
      {
        return SampleType::Float32;
      }
      for (const double end : frame.pixels->GetRange())
      {
        least = std::min(least, frame.slope * end + frame.intercept);
        most = std::max(most, frame.slope * end + frame.intercept);
      }
    }
  }
  if (least >= 0 && most <= 0xFFFF)
  {
    return most <= 0xFF ? SampleType::UInt8 : SampleType::UInt16;
  }
  return least >= -0x8000 && most < 0x8000 ? SampleType::Int16 : SampleType::Float32;
}

class SeriesReader : public ImageReader
{
public:
  SeriesReader(Series series, const Request & request, bool isFolder)
    : m_IsFolder(isFolder)
  {
    if (!series.refusal.empty())
    {
      throw BadInput(series.refusal);
    }
    const std::set<std::string> warnings(series.warnings.begin(), series.warnings.end());
    header.warnings.assign(warnings.begin(), warnings.end());
    m_Volumes = SortIntoVolumes(std::move(series.frames), header.warnings);
    const std::size_t chosen = request.volume.value_or(0);
    const Frames &    frames = m_Volumes[chosen < m_Volumes.size() ? chosen : 0];
    const Frame &     first = frames.front();
    header.volumes = m_Volumes.size();
    header.channels = first.pixels->GetChannels();
    header.isColor = header.channels == 3;
    header.type = ChooseType(m_Volumes);

    Geometry & grid = header.geometry;
    grid.size = { first.size[0], first.size[1], frames.size() };
    grid.origin = first.position;
    grid.axes = first.axes;
    grid.hasPosition = first.hasPosition;
    for (unsigned axis = 0; axis < 3; ++axis)
    {
      header.hasSpacing[axis] = first.spacing[axis] > 0;
      grid.spacing[axis] = header.hasSpacing[axis] ? first.spacing[axis] : 1;
    }
    if (frames.size() > 1 && first.hasPosition)
    {
      StackFrames(frames, header);
    }
    grid.unit = header.hasSpacing[0] || header.hasSpacing[2] ? "mm" : "";
    // A lone picture with no thickness, and nothing to say about a third axis, has none.
    const bool isFlat = frames.size() == 1 && !header.hasSpacing[2] && grid.origin[2] == 0 && grid.axes[2][2] == 1;
    grid.storedDimension = isFlat ? 2 : 3;
    m_Grid = grid;
  }

  Samples
  Read(const Stretch & stretch) override
  {
    if (const std::pair wanted(stretch.volume, stretch.z); m_Slice.empty() || wanted != m_Current)
    {
      MakeSlice(m_Volumes[stretch.volume], stretch.z);
      m_Current = wanted;
    }
    return { &m_Slice[stretch.first * header.channels + stretch.channel], SampleType::Float32, header.channels };
  }

private:
  /** Interpolates between the frames on either side, unless one lies on the slice. */
  void
  MakeSlice(const Frames & frames, std::size_t z)
  {
    m_Slice.clear();
    if (!m_Grid.hasPosition || frames.size() == 1)
    {
      return Add(frames[std::min(z, frames.size() - 1)], 1);
    }
    const auto level = static_cast<double>(z);
    const auto above = std::partition_point(
      frames.begin() + 1, frames.end() - 1, [&](const Frame & frame) { return GetHeight(frame, m_Grid) < level; });
    const double down = level - GetHeight(above[-1], m_Grid);
    const double up = GetHeight(*above, m_Grid) - level;
    if (down <= Rounding || up <= Rounding)
    {
      return Add(down <= Rounding ? above[-1] : *above, 1);
    }
    Add(above[-1], up / (up + down));
    Add(*above, down / (up + down));
  }

  /** A frame that lies to one side of the grid is shared among the four nearest whole shifts. */
  void
  Add(const Frame & frame, double weight)
  {
    const Vector3 index = m_Grid.hasPosition ? m_Grid.ToIndex(frame.position) : Vector3{};
    const bool    isShifted = std::max(std::abs(index[0]), std::abs(index[1])) > 2 * Rounding;
    for (unsigned corner = 0; corner < (isShifted ? 4 : 1); ++corner)
    {
      std::array<std::ptrdiff_t, 2> shift{};
      double                        share = weight;
      for (unsigned axis = 0; axis < 2 && isShifted; ++axis)
      {
        constexpr double beyondAnyFrame = 1 << 17;
        const double     exact = std::abs(index[axis]) < beyondAnyFrame ? index[axis] : beyondAnyFrame;
        const double     whole = std::floor(exact) + (corner >> axis & 1U);
        shift[axis] = static_cast<std::ptrdiff_t>(whole);
        share *= 1 - std::abs(exact - whole);
      }
      AddShifted(frame, shift, share);
    }
  }

  /** Beyond its border, a frame repeats its last pixel. */
  void
  AddShifted(const Frame & frame, const std::array<std::ptrdiff_t, 2> & shift, double weight)
  {
    const std::vector<float> & values = Decode(frame);
    const std::size_t          channels = header.channels;
    const auto                 locate = [&](unsigned axis, std::ptrdiff_t i) {
      return frame.corner[axis] + std::clamp<std::ptrdiff_t>(i - shift[axis], 0, frame.size[axis] - 1);
    };
    m_Slice.resize(frame.size[0] * frame.size[1] * channels);
    float * sum = m_Slice.data();
    for (std::size_t y = 0; y < frame.size[1]; ++y)
    {
      const float * row = &values[locate(1, y) * frame.pixels->columns * channels];
      for (std::size_t x = 0; x < frame.size[0]; ++x)
      {
        for (std::size_t c = 0; c < channels; ++c)
        {
          *sum++ += weight * (frame.slope * row[locate(0, x) * channels + c] + frame.intercept);
        }
      }
    }
  }

  const std::vector<float> &
  Decode(const Frame & frame)
  {
    const std::pair key(frame.pixels.get(), frame.number);
    for (const auto & [known, values] : m_Decoded)
    {
      if (known == key)
      {
        return values;
      }
    }
    m_Decoded.resize(std::min<std::size_t>(m_Decoded.size(), 1));
    const auto decode = [&frame] { return frame.pixels->Decode(frame.number); };
    return m_Decoded.emplace_front(key, NamingPart(frame.pixels->data.path, m_IsFolder, decode)).second;
  }

  bool                                m_IsFolder;
  std::vector<Frames>                 m_Volumes;
  Geometry                            m_Grid;
  std::vector<float>                  m_Slice;
  std::pair<std::size_t, std::size_t> m_Current;

  std::list<std::pair<std::pair<const dicom::Pixels *, std::size_t>, std::vector<float>>> m_Decoded; // the last two
};

} // namespace

Reader
OpenDicom(const std::string & path, const Request & request)
{
  SeriesByUid all;
  AddFile(path, false, all);
  if (all.empty())
  {
    throw BadInput("it is a DICOM file without an image, or is truncated");
  }
  return std::make_unique<SeriesReader>(std::move(all.begin()->second), request, false);
}

std::vector<SeriesName>
ListDicomSeries(const std::string & folder)
{
  return NameSeries(FindSeries(folder));
}

Reader
OpenDicomFolder(const std::string & folder, const Request & request)
{
  SeriesByUid all = FindSeries(folder);
  if (all.empty())
  {
    return nullptr;
  }
  Series & chosen = std::next(all.begin(), static_cast<std::ptrdiff_t>(ChooseSeries(NameSeries(all), request)))->second;
  return std::make_unique<SeriesReader>(std::move(chosen), request, true);
}

} // namespace topoflow::detail::io
