// SPDX-License-Identifier: Apache-2.0
#include "surface/voxel_surface.h"

#include "surface/cell_triangles.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <limits>
#include <stdexcept>
#include <unordered_map>
#include <utility>

namespace topoflow::detail
{
namespace
{
/** Visits the cells one layer at a time. A cell is named after its lowest voxel, so indices start at -1. */
class CellMarcher
{
public:
  CellMarcher(const Label * labels, const std::array<int, 3> & size, const CellTable & table)
    : m_Labels(labels)
    , m_Size(size)
    , m_Table(table)
    , m_BackgroundRow(static_cast<std::size_t>(size[0]))
  {}

  void
  MarchLayer(int z, const Context & context)
  {
    m_VertexOfEdge[0] = std::exchange(m_VertexOfEdge[1], {});
    for (int y = -1; y < m_Size[1]; ++y)
    {
      MarchRow(y, z);
      if (y % 64 == 63)
      {
        context.Poll();
      }
    }
  }

  VoxelSurface
  TakeSurface()
  {
    return std::move(m_Surface);
  }

private:
  struct Cell
  {
    std::array<int, 3>   index;
    std::array<Label, 8> labels;
  };

  [[nodiscard]] const Label *
  GetRow(int y, int z) const
  {
    if (y < 0 || y >= m_Size[1] || z < 0 || z >= m_Size[2])
    {
      return m_BackgroundRow.data();
    }
    return m_Labels + (static_cast<std::ptrdiff_t>(z) * m_Size[1] + y) * m_Size[0];
  }

  void
  MarchRow(int y, int z)
  {
    const std::array rows{ GetRow(y, z), GetRow(y + 1, z), GetRow(y, z + 1), GetRow(y + 1, z + 1) };
    Cell             cell{ { 0, y, z }, {} };
    for (int x = -1; x < m_Size[0]; ++x)
    {
      bool isUniform = true;
      for (std::size_t row = 0; row < rows.size(); ++row)
      {
        cell.labels[2 * row] = cell.labels[2 * row + 1];
        cell.labels[2 * row + 1] = x + 1 < m_Size[0] ? rows[row][x + 1] : 0;
        isUniform &= cell.labels[2 * row] == cell.labels[0] && cell.labels[2 * row + 1] == cell.labels[0];
      }
      if (!isUniform)
      {
        cell.index[0] = x;
        MarchCell(cell);
      }
    }
  }

  void
  MarchCell(const Cell & cell)
  {
    unsigned done = 0;
    for (unsigned first = 0; first < 8; ++first)
    {
      if (cell.labels[first] == 0 || ((done >> first) & 1U) != 0)
      {
        continue;
      }
      unsigned corners = 0;
      for (unsigned corner = first; corner < 8; ++corner)
      {
        corners |= static_cast<unsigned>(cell.labels[corner] == cell.labels[first]) << corner;
      }
      done |= corners;
      for (const CellTriangle & edges : m_Table[corners])
      {
        m_Surface.triangles.push_back(
          { FindOrAddVertex(cell, edges[0]), FindOrAddVertex(cell, edges[1]), FindOrAddVertex(cell, edges[2]) });
      }
    }
  }

  std::uint32_t
  FindOrAddVertex(const Cell & cell, CellEdge edge)
  {
    const auto               offset = [edge](unsigned axis) { return (edge.corner >> axis) & 1; };
    const std::array<int, 3> voxel{ cell.index[0] + offset(0), cell.index[1] + offset(1), cell.index[2] + offset(2) };
    const std::int64_t       inSlice = static_cast<std::int64_t>(voxel[1]) * m_Size[0] + voxel[0];
    const std::int64_t       key = (inSlice * 3 + edge.axis) * 2 + offset(edge.axis);

    const auto next = static_cast<std::uint32_t>(m_Surface.vertices.size());
    const auto [entry, isNew] = m_VertexOfEdge[static_cast<std::size_t>(offset(2))].try_emplace(key, next);
    if (isNew)
    {
      if (next == std::numeric_limits<std::uint32_t>::max())
      {
        throw std::invalid_argument("The surface has more than 2^32 - 1 vertices");
      }
      const auto step = static_cast<std::int8_t>(1 - 2 * offset(edge.axis));
      const bool facesLabel = cell.labels[edge.corner ^ (1U << edge.axis)] != 0;
      m_Surface.vertices.push_back({ voxel, cell.labels[edge.corner], edge.axis, step, facesLabel, 0.5F });
    }
    return entry->second;
  }

  const Label *      m_Labels;
  std::array<int, 3> m_Size;
  const CellTable &  m_Table;
  std::vector<Label> m_BackgroundRow;
  VoxelSurface       m_Surface;

  /** For the edges that start in the slice below the current layer of cells, and in the one above. */
  std::array<std::unordered_map<std::int64_t, std::uint32_t>, 2> m_VertexOfEdge;
};

void
SortTrianglesByLabel(VoxelSurface & surface)
{
  const auto hasLowerLabel = [&surface](const VoxelSurface::Triangle & a, const VoxelSurface::Triangle & b) {
    return surface.vertices[a[0]].label < surface.vertices[b[0]].label;
  };
  if (!std::is_sorted(surface.triangles.begin(), surface.triangles.end(), hasLowerLabel))
  {
    std::stable_sort(surface.triangles.begin(), surface.triangles.end(), hasLowerLabel);
  }
}
} // namespace

std::vector<Vector3>
VoxelSurface::GetPoints() const
{
  std::vector<Vector3> points(vertices.size());
  std::transform(vertices.begin(), vertices.end(), points.begin(), std::mem_fn(&SurfaceVertex::GetPoint));
  return points;
}

std::vector<Vector3>
VoxelSurface::SumNormals(const std::vector<Vector3> & points) const
{
  std::vector<Vector3> normals(points.size());
  for (const auto & triangle : triangles)
  {
    const Vector3 normal = TriangleNormal(points[triangle[0]], points[triangle[1]], points[triangle[2]]);
    for (const std::uint32_t vertex : triangle)
    {
      AddScaled(normals[vertex], 1, normal);
    }
  }
  return normals;
}

VoxelSurface
ExtractVoxelSurface(const Label * labels, const Grid & grid, unsigned connectivity, const Context & context)
{
  const std::array size{ static_cast<int>(grid.size[0]),
                         static_cast<int>(grid.size[1]),
                         static_cast<int>(grid.size[2]) };
  CellMarcher      marcher(labels, size, GetCellTable(connectivity));
  for (int z = -1; z < size[2]; ++z)
  {
    marcher.MarchLayer(z, context);
    context.ReportProgress((z + 2.0) / (size[2] + 1.0));
  }
  VoxelSurface surface = marcher.TakeSurface();
  SortTrianglesByLabel(surface);
  return surface;
}
} // namespace topoflow::detail
