// SPDX-License-Identifier: Apache-2.0
#include "filters.h"

#include "surface/label_surface.h"

#include <stdexcept>

namespace topoflow::python
{
namespace
{
template <typename TValue>
Voxels
Share(std::vector<TValue> values, std::size_t columns)
{
  const auto owner = std::make_shared<std::vector<TValue>>(std::move(values));
  return { owner->data(), { owner->size() / columns, columns }, owner };
}
} // namespace

/** The vertices are in voxel indices. */
Results
MakeSurface(const Call & call)
{
  const Voxels & labels = call.images.at("image").voxels;
  detail::Grid   grid;
  grid.size = { labels.shape[2], labels.shape[1], labels.shape[0] };

  detail::Context::Backend backend;
  backend.progress = [&call](double fraction) {
    if (!call.reportProgress(fraction))
    {
      throw std::runtime_error("stopped");
    }
  };
  const auto get = [&call](const char * name) {
    return static_cast<unsigned>(std::get<double>(call.settings.at(name)));
  };
  const auto surface = MakeLabelSurface(
    std::get<detail::Label *>(labels.data), grid, get("connectivity"), get("smooth") != 0, detail::Context(backend));

  std::vector<double> vertices;
  for (const detail::Vector3 & point : surface.GetPoints())
  {
    vertices.insert(vertices.end(), point.begin(), point.end());
  }
  std::vector<std::uint32_t> faces;
  for (const auto & [a, b, c] : surface.triangles)
  {
    faces.insert(faces.end(), { a, b, c, surface.vertices[a].label });
  }
  return { { "vertices", Share(std::move(vertices), 3) }, { "faces", Share(std::move(faces), 4) } };
}
} // namespace topoflow::python
