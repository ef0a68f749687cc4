// SPDX-License-Identifier: Apache-2.0
#include "repair_preview.h"

#include "io/write_image.h"
#include "preview.h"
#include "topology/components.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace topoflow::app
{
namespace
{

using Color = std::array<std::uint8_t, 3>;
using detail::Point;
using Runs = std::vector<detail::Run>;

constexpr int OverviewSide = 480;
constexpr int CloseUpSide = 240;
constexpr int FrameWidth = 3;

/** By the value in the image of changes. */
constexpr std::array<Color, 4> ChangeColors{ { {}, { 40, 160, 255 }, { 255, 50, 50 }, { 255, 210, 0 } } };

/** Each ties a ring to the frame of its close-up. */
constexpr std::array<Color, 6> MarkColors{
  { { 80, 255, 100 }, { 255, 110, 255 }, { 0, 240, 230 }, { 255, 150, 30 }, { 160, 130, 255 }, { 255, 255, 255 } }
};

/** The box round some runs, and a voxel of theirs near its middle. */
struct Extent
{
  explicit Extent(const Runs & runs)
  {
    lowest.fill(std::numeric_limits<std::ptrdiff_t>::max());
    for (const detail::Run & run : runs)
    {
      const Point first{ run.begin, run.y, run.z };
      const Point last{ run.end - 1, run.y, run.z };
      for (std::size_t axis = 0; axis < 3; ++axis)
      {
        lowest[axis] = std::min(lowest[axis], first[axis]);
        highest[axis] = std::max(highest[axis], last[axis]);
      }
      volume += run.end - run.begin;
    }
    const detail::Run & middle = runs[runs.size() / 2];
    inside = { (middle.begin + middle.end) / 2, middle.y, middle.z };
  }

  /** Its longest side, in physical units. */
  [[nodiscard]] double
  GetLength(const Geometry & geometry) const
  {
    double length = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      const auto voxels = static_cast<double>(highest[axis] - lowest[axis] + 1);
      length = std::max(length, geometry.size[axis] > 1 ? voxels * geometry.spacing[axis] : 0.0);
    }
    return length;
  }

  Point       lowest{};
  Point       highest{};
  Point       inside{};
  std::size_t volume = 0;
};

/** A square of the picture, and the plane of the image that it shows. */
struct Tile
{
  Tile(const Geometry & geometry, const View & shown, const Extent & extent, double length, int pixels)
    : view(shown)
    , side(pixels)
    , start(extent.inside)
  {
    for (const std::size_t i : { 0, 1 })
    {
      const Direction & direction = i == 0 ? view.across : view.down;
      middle[i] = static_cast<double>(extent.lowest[direction.axis] + extent.highest[direction.axis] + 1) / 2;
      step[i] = (direction.isReversed ? -length : length) / geometry.spacing[direction.axis] / side;
    }
  }

  [[nodiscard]] Point
  ToVoxel(int x, int y) const
  {
    Point voxel = start;
    voxel[view.across.axis] = std::lround(std::floor(middle[0] + step[0] * (x + 0.5 - side / 2.0)));
    voxel[view.down.axis] = std::lround(std::floor(middle[1] + step[1] * (y + 0.5 - side / 2.0)));
    return voxel;
  }

  View                  view;
  int                   side;
  Point                 start;
  std::array<double, 2> middle{};
  std::array<double, 2> step{};
};

class Painter
{
public:
  Painter(const Raster<Label> & labels, const Raster<std::uint8_t> & changes)
    : m_Labels(labels)
    , m_Changes(changes)
    , m_Grid{ 3, labels.geometry.size }
    , m_Views(ChooseViews(labels.geometry))
    , m_Runs(detail::LabelRuns<Label>(labels.values.data(), m_Grid.size).foreground)
  {
    const Runs changed = detail::LabelRuns<std::uint8_t>(changes.values.data(), m_Grid.size).foreground;
    for (const Runs & patch : detail::FindComponents(changed, detail::Connectivity::Full))
    {
      m_Marks.emplace_back(patch);
    }
    std::stable_sort(m_Marks.begin(), m_Marks.end(), [](auto & a, auto & b) { return a.volume > b.volume; });
    m_Marks.erase(m_Marks.begin() + static_cast<std::ptrdiff_t>(std::min(m_Marks.size(), MarkColors.size())),
                  m_Marks.end());
    m_All = m_Runs;
    m_All.insert(m_All.end(), changed.begin(), changed.end());
  }

  /** In 2D the close-ups lie beside the one overview, and in 3D below the three. */
  Raster<std::uint8_t>
  Paint()
  {
    const bool isFlat = m_Views.size() == 1;
    const auto marks = static_cast<int>(m_Marks.size());
    m_Width = isFlat ? OverviewSide + (marks + 1) / 2 * CloseUpSide : 3 * OverviewSide;
    const int height = OverviewSide + (isFlat || marks == 0 ? 0 : CloseUpSide);
    m_Picture.channels = 3;
    m_Picture.geometry.size = { static_cast<std::size_t>(m_Width), static_cast<std::size_t>(height), 1 };
    m_Picture.geometry.storedDimension = 2;
    m_Picture.values.resize(3 * m_Picture.geometry.GetVoxelCount());

    const Extent all(m_All);
    for (std::size_t i = 0; i < m_Views.size(); ++i)
    {
      const Tile tile(m_Labels.geometry, m_Views[i], all, 1.1 * all.GetLength(m_Labels.geometry), OverviewSide);
      PaintOverview(tile, static_cast<int>(i) * OverviewSide, isFlat);
    }
    for (int i = 0; i < marks; ++i)
    {
      PaintCloseUp(
        i, isFlat ? OverviewSide + i / 2 * CloseUpSide : i * CloseUpSide, isFlat ? i % 2 * CloseUpSide : OverviewSide);
    }
    return std::move(m_Picture);
  }

private:
  void
  Put(int x, int y, const Color & color)
  {
    std::copy(color.begin(), color.end(), &m_Picture.values[3 * (static_cast<std::size_t>(y) * m_Width + x)]);
  }

  static Color
  Grey(Label label, double light)
  {
    const auto grey = static_cast<std::uint8_t>(light * (210 - 35 * ((label - 1) % 4)));
    return { grey, grey, grey };
  }

  [[nodiscard]] Color
  ShadeVoxel(const Point & point) const
  {
    if (!m_Grid.Contains(point))
    {
      return {};
    }
    const std::uint8_t change = m_Changes.values[m_Grid.ToIndex(point)];
    const Label        label = m_Labels.values[m_Grid.ToIndex(point)];
    return change != 0 || label == 0 ? ChangeColors[change] : Grey(label, 1.0);
  }

  /** The nearest labelled voxel along each line of sight, lit by its slope and dimmed by its depth. */
  [[nodiscard]] std::vector<Color>
  Project(const View & view) const
  {
    const unsigned                        normal = 3 - view.across.axis - view.down.axis;
    const std::size_t                     width = m_Grid.size[view.across.axis];
    const auto                            far = static_cast<double>(m_Grid.size[normal]);
    std::vector<std::pair<double, Label>> hits(width * m_Grid.size[view.down.axis], { far, 0 });
    for (const detail::Run & run : m_Runs)
    {
      for (Point point{ run.begin, run.y, run.z }; point[0] < run.end; ++point[0])
      {
        auto & hit = hits[point[view.across.axis] + width * point[view.down.axis]];
        hit = std::min(hit, { static_cast<double>(point[normal]), m_Labels.values[m_Grid.ToIndex(point)] });
      }
    }
    std::vector<Color> colors(hits.size());
    for (std::size_t i = 0; i < hits.size(); ++i)
    {
      const auto rise = [&](std::size_t step) {
        return hits[std::min(i + step, hits.size() - 1)].first - hits[i - std::min(i, step)].first;
      };
      const double slope = std::hypot(rise(1), rise(width)) / 2;
      colors[i] = hits[i].second == 0
                    ? Color{}
                    : Grey(hits[i].second, (0.5 + 0.5 / std::hypot(1.0, slope)) * (1.0 - 0.4 * hits[i].first / far));
    }
    return colors;
  }

  void
  PaintOverview(const Tile & tile, int left, bool isFlat)
  {
    const std::vector<Color> colors = Project(tile.view);
    const unsigned           across = tile.view.across.axis;
    const unsigned           down = tile.view.down.axis;
    for (int y = 0; y < tile.side; ++y)
    {
      for (int x = 0; x < tile.side; ++x)
      {
        const Point point = tile.ToVoxel(x, y);
        Color       color = isFlat || !m_Grid.Contains(point) ? ShadeVoxel(point)
                                                              : colors[point[across] + m_Grid.size[across] * point[down]];
        for (std::size_t i = m_Marks.size(); i-- > 0;)
        {
          // In pixels: from the middle of the mark, and to its corner.
          const Extent & mark = m_Marks[i];
          const auto     offset = [&](unsigned axis, std::size_t k, int pixel) {
            return (static_cast<double>(mark.lowest[axis] + mark.highest[axis] + 1) / 2 - tile.middle[k]) /
                     tile.step[k] -
                   (pixel - tile.side / 2.0);
          };
          const auto reach = [&](unsigned axis, std::size_t k) {
            return static_cast<double>(mark.highest[axis] - mark.lowest[axis] + 1) / 2 / tile.step[k];
          };
          const double radius = 7 + std::hypot(reach(across, 0), reach(down, 1));
          color = std::abs(std::hypot(offset(across, 0, x), offset(down, 1, y)) - radius) < 1.2 ? MarkColors[i] : color;
        }
        Put(left + x, y, color);
      }
    }
  }

  /** Of the slices through a change, the one that shows most of the labels round it. */
  void
  PaintCloseUp(int index, int left, int top)
  {
    constexpr double   leastVoxels = 24;
    const Geometry &   geometry = m_Labels.geometry;
    const Extent &     mark = m_Marks[index];
    std::vector<Color> best;
    std::ptrdiff_t     leastEmpty = std::numeric_limits<std::ptrdiff_t>::max();
    for (const View & view : m_Views)
    {
      const double finest = std::min(geometry.spacing[m_Views[0].across.axis], geometry.spacing[m_Views[0].down.axis]);
      const Tile tile(geometry, view, mark, std::max(leastVoxels * finest, 2 * mark.GetLength(geometry)), CloseUpSide);
      std::vector<Color> colors;
      colors.reserve(std::size_t{ CloseUpSide } * CloseUpSide);
      for (int pixel = 0; pixel < CloseUpSide * CloseUpSide; ++pixel)
      {
        colors.push_back(ShadeVoxel(tile.ToVoxel(pixel % CloseUpSide, pixel / CloseUpSide)));
      }
      if (const auto empty = std::count(colors.begin(), colors.end(), Color{}); empty < leastEmpty)
      {
        leastEmpty = empty;
        best = std::move(colors);
      }
    }
    for (int y = 2; y < CloseUpSide - 2; ++y)
    {
      for (int x = 2; x < CloseUpSide - 2; ++x)
      {
        const bool isFrame = std::min({ x, y, CloseUpSide - 1 - x, CloseUpSide - 1 - y }) < 2 + FrameWidth;
        Put(left + x, top + y, isFrame ? MarkColors[index] : best[y * CloseUpSide + x]);
      }
    }
  }

  const Raster<Label> &        m_Labels;
  const Raster<std::uint8_t> & m_Changes;
  detail::Grid                 m_Grid;
  std::vector<View>            m_Views;
  Runs                         m_Runs;
  /** Those of the labels and of the changes. */
  Runs                 m_All;
  std::vector<Extent>  m_Marks;
  Raster<std::uint8_t> m_Picture;
  int                  m_Width = 0;
};

} // namespace

void
WriteRepairPreview(const std::string &          path,
                   const Raster<Label> &        labels,
                   const Raster<std::uint8_t> & changes,
                   Run &                        run)
{
  WriteImage(path, Painter(labels, changes).Paint(), SampleType::UInt8, run);
}

} // namespace topoflow::app
