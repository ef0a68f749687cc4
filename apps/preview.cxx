// SPDX-License-Identifier: Apache-2.0
#include "preview.h"

#include "io/write_image.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace topoflow::app
{
namespace
{

using Index = std::array<std::size_t, 3>;
using Color = std::array<std::uint8_t, 3>;

constexpr double      SmallestSide = 512; // pixels along the image's longest side
constexpr double      LargestSide = 2048;
constexpr std::size_t Gap = 8;

constexpr std::array<Color, 8> OutlineColors{ { { 255, 200, 0 },
                                                { 0, 200, 255 },
                                                { 255, 80, 80 },
                                                { 80, 230, 100 },
                                                { 255, 110, 255 },
                                                { 255, 140, 30 },
                                                { 130, 140, 255 },
                                                { 0, 240, 200 } } };

template <typename TFunction>
void
ForEachLabelledVoxel(const Raster<Label> & labels, const TFunction & visit)
{
  const Index & size = labels.geometry.size;
  for (std::size_t i = 0; i < labels.values.size(); ++i)
  {
    if (labels.values[i] != 0)
    {
      visit(Index{ i % size[0], i / size[0] % size[1], i / size[0] / size[1] });
    }
  }
}

/** The labelled voxel nearest to the centroid, so that every slice shows an outline. */
Index
FindCenter(const Raster<Label> & labels)
{
  Vector3 sum{};
  double  count = 0;
  ForEachLabelledVoxel(labels, [&](const Index & index) {
    std::transform(sum.begin(), sum.end(), index.begin(), sum.begin(), std::plus<>());
    ++count;
  });
  const Index & size = labels.geometry.size;
  Index         center{ size[0] / 2, size[1] / 2, size[2] / 2 };
  double        nearest = std::numeric_limits<double>::infinity();
  ForEachLabelledVoxel(labels, [&](const Index & index) {
    const Vector3 offset{ index[0] - sum[0] / count, index[1] - sum[1] / count, index[2] - sum[2] / count };
    if (Dot(offset, offset) < nearest)
    {
      nearest = Dot(offset, offset);
      center = index;
    }
  });
  return center;
}

/** Maps intensities to shades, leaving out the extremes. */
class Window
{
public:
  explicit Window(const std::vector<float> & values)
  {
    constexpr std::size_t sampleCount = 200'000;
    constexpr std::size_t tailShare = 500;
    std::vector<float>    sample;
    for (std::size_t i = 0; i < values.size(); i += (values.size() / sampleCount) | 1U)
    {
      if (std::isfinite(values[i]))
      {
        sample.push_back(values[i]);
      }
    }
    if (sample.empty())
    {
      return;
    }
    std::sort(sample.begin(), sample.end());
    DropPadding(sample);
    std::size_t tail = sample.size() / tailShare;
    tail = sample[tail] < sample[sample.size() - 1 - tail] ? tail : 0;
    m_Low = sample[tail];
    m_High = sample[sample.size() - 1 - tail];
  }

  std::uint8_t
  operator()(double value) const
  {
    const double fraction = (value - m_Low) / (m_High - m_Low);
    return fraction > 0 ? static_cast<std::uint8_t>(255 * std::min(fraction, 1.0)) : 0;
  }

private:
  /** CT pads its field of view with a value far below that of air. */
  static void
  DropPadding(std::vector<float> & sorted)
  {
    const auto rest = std::upper_bound(sorted.begin(), sorted.end(), sorted.front());
    if (sorted.front() < 0 && rest != sorted.end() && *rest < 0 && *rest < sorted.back())
    {
      sorted.erase(sorted.begin(), rest);
    }
  }

  double m_Low{ 0 };
  double m_High{ 1 };
};

/** One slice, scaled to pixels. */
class Panel
{
public:
  Panel(const Geometry & geometry, const View & view, const Index & center, double pixelsPerUnit)
    : m_Columns(MapPixels(geometry, view.across, pixelsPerUnit))
    , m_Rows(MapPixels(geometry, view.down, pixelsPerUnit))
  {
    const unsigned normal = 3 - view.across.axis - view.down.axis;
    m_SliceStart = center[normal] * GetStride(geometry, normal);
  }

  [[nodiscard]] std::size_t
  GetWidth() const
  {
    return m_Columns.size();
  }

  [[nodiscard]] std::size_t
  GetHeight() const
  {
    return m_Rows.size();
  }

  /** A position off the panel is moved to its edge. */
  [[nodiscard]] std::size_t
  GetVoxel(std::ptrdiff_t x, std::ptrdiff_t y) const
  {
    const auto at = [](const std::vector<std::size_t> & offsets, std::ptrdiff_t i) {
      return offsets[std::clamp<std::ptrdiff_t>(i, 0, static_cast<std::ptrdiff_t>(offsets.size()) - 1)];
    };
    return m_SliceStart + at(m_Columns, x) + at(m_Rows, y);
  }

private:
  static std::size_t
  GetStride(const Geometry & geometry, unsigned axis)
  {
    return Index{ 1, geometry.size[0], geometry.size[0] * geometry.size[1] }[axis];
  }

  /** For each pixel along a direction, its share of the voxel's position in the buffer. */
  static std::vector<std::size_t>
  MapPixels(const Geometry & geometry, const Direction & direction, double pixelsPerUnit)
  {
    const std::size_t        voxels = geometry.size[direction.axis];
    const double             length = static_cast<double>(voxels) * geometry.spacing[direction.axis];
    std::vector<std::size_t> offsets(std::max(1L, std::lround(length * pixelsPerUnit)));
    for (std::size_t pixel = 0; pixel < offsets.size(); ++pixel)
    {
      const std::size_t voxel = (2 * pixel + 1) * voxels / (2 * offsets.size());
      offsets[pixel] = (direction.isReversed ? voxels - 1 - voxel : voxel) * GetStride(geometry, direction.axis);
    }
    return offsets;
  }

  std::vector<std::size_t> m_Columns;
  std::vector<std::size_t> m_Rows;
  std::size_t              m_SliceStart{ 0 };
};

std::vector<Panel>
MakePanels(const Raster<Label> & labels)
{
  const Geometry & geometry = labels.geometry;
  double           longest = 0;
  double           voxels = 0;
  for (unsigned axis = 0; axis < geometry.GetDimension(); ++axis)
  {
    const auto size = static_cast<double>(geometry.size[geometry.GetStoredAxis(axis)]);
    longest = std::max(longest, size * geometry.spacing[geometry.GetStoredAxis(axis)]);
    voxels = std::max(voxels, size);
  }
  // A whole number of pixels to a voxel keeps outlines even.
  const double       side = std::min(voxels * std::ceil(SmallestSide / voxels), LargestSide);
  const Index        center = FindCenter(labels);
  std::vector<Panel> panels;
  for (const View & view : ChooseViews(geometry))
  {
    panels.emplace_back(geometry, view, center, side / longest);
  }
  return panels;
}

/** Two pixels wide, inside the label. */
bool
IsOnOutline(const Panel & panel, const std::vector<Label> & labels, std::ptrdiff_t x, std::ptrdiff_t y)
{
  const Label label = labels[panel.GetVoxel(x, y)];
  const auto  differs = [&](std::ptrdiff_t dx, std::ptrdiff_t dy) {
    return labels[panel.GetVoxel(x + dx, y + dy)] != label || labels[panel.GetVoxel(x - dx, y - dy)] != label;
  };
  return label != 0 &&
         (differs(1, 0) || differs(0, 1) || differs(1, 1) || differs(1, -1) || differs(2, 0) || differs(0, 2));
}

/** The first three channels are red, green and blue. */
Color
Shade(const Raster<float> & image, std::size_t voxel, const Window & window)
{
  const auto channel = [&](unsigned c) { return window(image.values[voxel * image.channels + c % image.channels]); };
  return { channel(0), channel(1), channel(2) };
}

} // namespace

std::vector<View>
ChooseViews(const Geometry & geometry)
{
  if (geometry.GetDimension() == 2)
  {
    return { { { geometry.GetStoredAxis(0), false }, { geometry.GetStoredAxis(1), false } } };
  }
  const auto fit = [&geometry](const std::array<unsigned, 3> & order) {
    return std::abs(geometry.axes[order[0]][0]) + std::abs(geometry.axes[order[1]][1]) +
           std::abs(geometry.axes[order[2]][2]);
  };
  std::array<unsigned, 3> best{ 0, 1, 2 };
  for (auto order = best; std::next_permutation(order.begin(), order.end());)
  {
    best = fit(order) > fit(best) ? order : best;
  }
  const auto      toward = [&](unsigned i) { return Direction{ best[i], geometry.axes[best[i]][i] < 0 }; };
  const Direction left = toward(0);
  const Direction posterior = toward(1);
  const Direction superior = toward(2);
  return { { left, posterior }, { left, -superior }, { posterior, -superior } };
}

void
WritePreview(const std::string & path, const Raster<float> & image, const Raster<Label> & labels, Run & run)
{
  if (path.empty())
  {
    return;
  }
  const std::vector<Panel> panels = MakePanels(labels);
  std::size_t              width = Gap * (panels.size() - 1);
  std::size_t              height = 0;
  for (const Panel & panel : panels)
  {
    width += panel.GetWidth();
    height = std::max(height, panel.GetHeight());
  }
  Raster<std::uint8_t> picture;
  picture.channels = 3;
  picture.values.resize(3 * width * height);
  picture.geometry.size = { width, height, 1 };
  picture.geometry.storedDimension = 2;

  const Window window(image.values);
  std::size_t  left = 0;
  for (const Panel & panel : panels)
  {
    const std::size_t top = (height - panel.GetHeight()) / 2;
    for (std::size_t y = 0; y < panel.GetHeight(); ++y)
    {
      for (std::size_t x = 0; x < panel.GetWidth(); ++x)
      {
        const std::size_t voxel = panel.GetVoxel(x, y);
        const Color       color = IsOnOutline(panel, labels.values, x, y)
                                    ? OutlineColors[(labels.values[voxel] - 1) % OutlineColors.size()]
                                    : Shade(image, voxel, window);
        std::copy(color.begin(), color.end(), &picture.values[3 * ((top + y) * width + left + x)]);
      }
    }
    left += panel.GetWidth() + Gap;
  }
  WriteImage(path, picture, SampleType::UInt8, run);
}

} // namespace topoflow::app
