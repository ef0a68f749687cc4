// SPDX-License-Identifier: Apache-2.0
#include "io/bytes.h"

#include "io/errors.h"

#include "itk_zlib.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <random>

namespace topoflow::detail::io
{
namespace
{

namespace fs = std::filesystem;

using Chunk = std::array<Bytef, std::size_t{ 1 } << 16>;

class Inflater : public ByteSource
{
public:
  Inflater(const std::string & path, Compression compression, std::size_t start)
    : m_File(path, std::ios::binary)
    , m_Start(start)
  {
    constexpr int zlibOrGzip = MAX_WBITS + 32;
    if (inflateInit2(&m_Stream, compression == Compression::Deflate ? -MAX_WBITS : zlibOrGzip) != Z_OK)
    {
      throw std::bad_alloc();
    }
    Rewind();
  }

  ~Inflater() override { inflateEnd(&m_Stream); }

  void
  Read(std::size_t position, std::size_t count, void * bytes) override
  {
    if (position < m_Position)
    {
      Rewind();
    }
    while (m_Position < position)
    {
      Inflate(m_Skipped.data(), std::min(m_Skipped.size(), position - m_Position));
    }
    while (m_Position < position + count)
    {
      Inflate(static_cast<Bytef *>(bytes) + (m_Position - position), position + count - m_Position);
    }
  }

  std::size_t
  Measure() override
  {
    Verify(1);
    return m_Position;
  }

  void
  Verify(std::size_t count) override
  {
    while (m_Position < count || m_Status != Z_STREAM_END)
    {
      Inflate(m_Skipped.data(), m_Skipped.size());
    }
  }

private:
  void
  Rewind()
  {
    m_File.clear();
    m_File.seekg(static_cast<std::streamoff>(m_Start));
    m_Stream.avail_in = m_Position = 0;
    m_Status = Z_STREAM_END;
  }

  void
  Inflate(Bytef * bytes, std::size_t most)
  {
    if (m_Status == Z_STREAM_END) // a gzip file may have several members
    {
      inflateReset(&m_Stream);
    }
    if (m_Stream.avail_in == 0)
    {
      m_Stream.next_in = m_Input.data();
      m_Stream.avail_in = m_File.read(reinterpret_cast<char *>(m_Input.data()), sizeof m_Input).gcount();
    }
    m_Stream.next_out = bytes;
    m_Stream.avail_out = std::min<std::size_t>(most, 1U << 30);
    m_Status = inflate(&m_Stream, Z_NO_FLUSH);
    RequireSound(m_Status == Z_OK || m_Status == Z_STREAM_END);
    m_Position += m_Stream.next_out - bytes;
  }

  std::ifstream m_File;
  std::size_t   m_Start;
  std::size_t   m_Position{ 0 };
  z_stream      m_Stream{};
  int           m_Status{ Z_OK };
  Chunk         m_Input{};
  Chunk         m_Skipped{};
};

struct LoadedBytes : ByteSource
{
  void
  Read(std::size_t position, std::size_t count, void * bytes) override
  {
    all = all != nullptr ? all : load();
    std::memcpy(bytes, static_cast<const char *>(all) + position, count);
  }

  std::function<const void *()> load;
  const void *                  all{ nullptr };
};

} // namespace

bool
IsMachineBigEndian()
{
  const std::uint16_t one = 1;
  return std::memcmp(&one, "\0\1", sizeof one) == 0;
}

void
SwapBytes(void * bytes, std::size_t count, std::size_t size)
{
  for (char * word = static_cast<char *>(bytes); size > 1 && count >= size; word += size, count -= size)
  {
    std::reverse(word, word + size);
  }
}

RawFile::RawFile(const std::string & path)
{
  m_Stream.rdbuf()->pubsetbuf(nullptr, 0);
  m_Stream.open(path, std::ios::in | std::ios::binary);
  if (!m_Stream)
  {
    throw BadInput(Quoted(path) + " cannot be opened");
  }
}

RawFile::RawFile(const std::string & neighbor, std::size_t size)
  : m_Neighbor(neighbor)
{
  // The system's folder for temporary files may itself be in memory.
  std::random_device random;
  const fs::path     path = fs::path(neighbor).parent_path() / Text(".topoflow-", random(), '-', random());
  m_Stream.rdbuf()->pubsetbuf(nullptr, 0);
  m_Stream.open(path, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary);
  if (std::error_code error; !fs::remove(path, error))
  {
    m_ToRemove = path; // Windows keeps the name of an open file
  }
  Write(size, 1, "");
}

RawFile::~RawFile()
{
  m_Stream.close();
  std::error_code ignored;
  fs::remove(m_ToRemove, ignored);
}

std::size_t
RawFile::Measure()
{
  return std::max<std::streamoff>(0, m_Stream.seekg(0, std::ios::end).tellg());
}

void
RawFile::Read(std::size_t position, std::size_t count, void * bytes)
{
  m_Stream.seekg(static_cast<std::streamoff>(position));
  RequireSound(m_Stream.read(static_cast<char *>(bytes), static_cast<std::streamsize>(count)).good());
}

void
RawFile::Verify(std::size_t count)
{
  RequireSound(Measure() >= count);
}

void
RawFile::Write(std::size_t position, std::size_t count, const void * bytes)
{
  if (!m_Stream.seekp(static_cast<std::streamoff>(position))
         .write(static_cast<const char *>(bytes), static_cast<std::streamsize>(count)))
  {
    throw std::runtime_error("cannot write a scratch file beside " + Quoted(m_Neighbor) + ": " +
                             std::generic_category().message(errno));
  }
}

Compression
FindCompression(const std::string & path)
{
  std::ifstream file(path, std::ios::binary);
  return file.get() == 0x1F && file.get() == 0x8B ? Compression::Gzip : Compression::None;
}

std::shared_ptr<ByteSource>
OpenBytes(const std::string & path, Compression compression, std::size_t start)
{
  if (compression == Compression::None)
  {
    return std::make_shared<RawFile>(path);
  }
  return std::make_shared<Inflater>(path, compression, start);
}

std::shared_ptr<ByteSource>
LoadWhenRead(std::function<const void *()> load)
{
  auto source = std::make_shared<LoadedBytes>();
  source->load = std::move(load);
  return source;
}

FileWriter::FileWriter(const std::string & path)
  : m_File(path, std::ios::binary)
{
  CheckWrite(m_File.good());
}

void
FileWriter::Compress(Compression compression)
{
  if (compression != Compression::None)
  {
    m_Stream.reset(new z_stream{}, [](z_stream * stream) { deflateEnd(std::unique_ptr<z_stream>(stream).get()); });
    // The fastest level: it takes a third of the default's time, and labels are small either way.
    const int window = MAX_WBITS + (compression == Compression::Gzip ? 16 : 0);
    CheckWrite(deflateInit2(m_Stream.get(), Z_BEST_SPEED, Z_DEFLATED, window, 8, Z_DEFAULT_STRATEGY) == Z_OK);
  }
}

void
FileWriter::Write(const void * bytes, std::size_t count)
{
  if (!m_Stream)
  {
    return CheckWrite(m_File.write(static_cast<const char *>(bytes), static_cast<std::streamsize>(count)).good());
  }
  m_Stream->next_in = static_cast<Bytef *>(const_cast<void *>(bytes));
  m_Stream->avail_in = count;
  Deflate(Z_NO_FLUSH);
}

void
FileWriter::Deflate(int flush)
{
  Chunk output;
  do
  {
    m_Stream->next_out = output.data();
    m_Stream->avail_out = output.size();
    deflate(m_Stream.get(), flush);
    m_CompressedSize += m_Stream->next_out - output.data();
    CheckWrite(m_File.write(reinterpret_cast<char *>(output.data()), m_Stream->next_out - output.data()).good());
  } while (m_Stream->avail_out == 0);
}

std::size_t
FileWriter::Close()
{
  if (m_Stream)
  {
    Deflate(Z_FINISH);
  }
  m_File.close();
  CheckWrite(m_File.good());
  return m_CompressedSize;
}

} // namespace topoflow::detail::io
