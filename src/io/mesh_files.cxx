// SPDX-License-Identifier: Apache-2.0
#include "io/mesh_files.h"

#include "io/bytes.h"
#include "io/errors.h"

#include "itk_zlib.h"
#include "itksys/Base64.h"

namespace topoflow::detail::io
{
namespace
{

constexpr const char * SpaceComment = "TopoFlow surface. SPACE=LPS";

/** Appends a number, or all that an array holds, with the least significant byte first. */
template <typename TStored, typename TValue>
void
Append(std::string & bytes, const TValue & value)
{
  if constexpr (std::is_arithmetic_v<TValue>)
  {
    static const bool isBigEndian = IsMachineBigEndian();
    auto              stored = static_cast<TStored>(value);
    if (isBigEndian)
    {
      SwapBytes(&stored, sizeof(stored), sizeof(stored));
    }
    bytes.append(reinterpret_cast<const char *>(&stored), sizeof(stored));
  }
  else
  {
    std::for_each(value.begin(), value.end(), [&bytes](const auto & item) { Append<TStored>(bytes, item); });
  }
}

template <typename TStored, typename TValue>
std::string
Pack(const TValue & value)
{
  std::string bytes;
  Append<TStored>(bytes, value);
  return bytes;
}

/** `first`, `first + step` and so on. */
std::string
PackSteps(std::size_t count, std::size_t first, std::size_t step)
{
  std::string bytes;
  for (std::size_t i = 0; i < count; ++i)
  {
    Append<std::int64_t>(bytes, first + i * step);
  }
  return bytes;
}

std::string
ToBase64(const std::string & bytes)
{
  std::string  text(4 * (bytes.size() / 3 + 1), '\0');
  const auto * input = reinterpret_cast<const unsigned char *>(bytes.data());
  text.resize(itksysBase64_Encode(input, bytes.size(), reinterpret_cast<unsigned char *>(text.data()), 0));
  return text;
}

/** VTK's form: a table of the number of blocks, the plain size of each and of a shorter last one, and their deflated
 * sizes; then the blocks. */
std::string
Encode(const std::string & bytes)
{
  constexpr std::size_t    blockSize = 1 << 20;
  std::vector<std::size_t> table{ (bytes.size() + blockSize - 1) / blockSize, blockSize, bytes.size() % blockSize };
  std::string              blocks;
  std::vector<Bytef>       block(compressBound(blockSize));
  for (std::size_t start = 0; start < bytes.size(); start += blockSize)
  {
    auto       size = static_cast<uLongf>(block.size());
    const auto length = static_cast<uLong>(std::min(blockSize, bytes.size() - start));
    if (compress2(block.data(), &size, reinterpret_cast<const Bytef *>(&bytes[start]), length, Z_BEST_SPEED) != Z_OK)
    {
      throw std::bad_alloc();
    }
    table.push_back(size);
    blocks.append(reinterpret_cast<const char *>(block.data()), size);
  }
  return ToBase64(Pack<std::uint64_t>(table)) + ToBase64(blocks);
}

std::string
DescribeArray(const char * name, const char * type, unsigned components, const std::string & values)
{
  return Text("<DataArray type=\"", type, "\" Name=\"", name, "\" NumberOfComponents=\"", components) +
         "\" format=\"binary\">" + Encode(values) + "</DataArray>\n";
}

/** Opens the file's one piece, with its points, and cells of one `kind` and size. The data on them may follow. */
void
BeginPiece(std::ostream &      stream,
           const std::string & points,
           const char *        kind,
           unsigned            corners,
           const std::string & ids)
{
  const std::size_t cells = ids.size() / (corners * sizeof(std::int64_t));
  stream << "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\""
            " compressor=\"vtkZLibDataCompressor\">\n<PolyData>\n"
            "<FieldData><Array type=\"String\" Name=\"SPACE\" NumberOfTuples=\"1\" format=\"ascii\">"
            "76 80 83 0</Array></FieldData>\n" // LPS
         << Text("<Piece NumberOfPoints=\"", points.size() / sizeof(Vector3), "\" NumberOf", kind, "=\"", cells)
         << "\">\n<Points>\n"
         << DescribeArray("Points", "Float64", 3, points) << "</Points>\n<" << kind << ">\n"
         << DescribeArray("connectivity", "Int64", 1, ids)
         << DescribeArray("offsets", "Int64", 1, PackSteps(cells, corners, corners)) << "</" << kind << ">\n";
}

constexpr const char * EndOfPiece = "</Piece>\n</PolyData>\n</VTKFile>\n";

} // namespace

void
WriteStl(std::ostream & stream, const Mesh & mesh)
{
  constexpr std::size_t headerSize = 80;
  std::string           bytes = SpaceComment;
  bytes.resize(headerSize);
  Append<std::uint32_t>(bytes, mesh.triangles.size());
  for (const auto & [a, b, c] : mesh.triangles)
  {
    Vector3 normal = TriangleNormal(mesh.points[a], mesh.points[b], mesh.points[c]);
    Normalize(normal);
    Append<float>(bytes, std::array{ normal, mesh.points[a], mesh.points[b], mesh.points[c] });
    Append<std::uint16_t>(bytes, 0);
  }
  stream << bytes;
}

void
WritePly(std::ostream & stream, const Mesh & mesh)
{
  std::string faces;
  for (const auto & triangle : mesh.triangles)
  {
    Append<std::uint8_t>(faces, triangle.size());
    Append<std::int32_t>(faces, triangle);
  }
  stream << Text(
              "ply\nformat binary_little_endian 1.0\ncomment ", SpaceComment, "\nelement vertex ", mesh.points.size())
         << "\nproperty float x\nproperty float y\nproperty float z\n"
         << Text("element face ", mesh.triangles.size(), "\nproperty list uchar int vertex_indices\nend_header\n")
         << Pack<float>(mesh.points) << faces;
}

void
WriteVtp(std::ostream & stream, const Mesh & mesh)
{
  const bool isWide = std::any_of(mesh.labels.begin(), mesh.labels.end(), [](Label label) { return label > 0xFFFF; });
  BeginPiece(stream, Pack<double>(mesh.points), "Polys", 3, Pack<std::int64_t>(mesh.triangles));
  stream << "<PointData Normals=\"Normals\">\n"
         << DescribeArray("Normals", "Float32", 3, Pack<float>(mesh.normals))
         << "</PointData>\n<CellData Scalars=\"Label\">\n"
         << (isWide ? DescribeArray("Label", "UInt32", 1, Pack<std::uint32_t>(mesh.labels))
                    : DescribeArray("Label", "UInt16", 1, Pack<std::uint16_t>(mesh.labels)))
         << "</CellData>\n"
         << EndOfPiece;
}

void
WriteVtpLines(std::ostream & stream, const std::vector<Line> & lines)
{
  std::string points;
  std::string masses;
  std::string displacements;
  std::string channels;
  for (const Line & line : lines)
  {
    Append<double>(points, std::array{ line.source, line.target });
    Append<double>(masses, line.mass);
    Append<double>(displacements, Difference(line.target, line.source));
    Append<std::uint32_t>(channels, line.channel);
  }
  BeginPiece(stream, points, "Lines", 2, PackSteps(2 * lines.size(), 0, 1));
  stream << "<CellData Scalars=\"Mass\" Vectors=\"Displacement\">\n"
         << DescribeArray("Mass", "Float64", 1, masses) << DescribeArray("Displacement", "Float64", 3, displacements)
         << DescribeArray("Channel", "UInt32", 1, channels) << "</CellData>\n"
         << EndOfPiece;
}

} // namespace topoflow::detail::io
