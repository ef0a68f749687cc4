// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_bytes_h
#define topoflow_io_bytes_h

#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <string>

struct z_stream_s;

// Bytes on disk, plain or deflated.
namespace topoflow::detail::io
{

bool
IsMachineBigEndian();

/** Reverses each word of `size` bytes among `count` bytes. */
void
SwapBytes(void * bytes, std::size_t count, std::size_t size);

/** Its functions throw BadInput if the bytes end early or are damaged. */
class ByteSource
{
public:
  virtual ~ByteSource() = default;

  virtual void
  Read(std::size_t position, std::size_t count, void * bytes) = 0;

  /** How many there are, or 0 if that is not known. */
  virtual std::size_t
  Measure()
  {
    return 0;
  }

  /** Checks that there are so many, and any checksum. */
  virtual void
  Verify(std::size_t /*count*/)
  {}
};

/** To read and write anywhere without a buffer. */
class RawFile : public ByteSource
{
public:
  /** An existing file, for reading. */
  explicit RawFile(const std::string & path);

  /** A scratch file of zeros in the folder of `neighbor`. It is gone when the process ends, unless Windows kills
   * that. */
  RawFile(const std::string & neighbor, std::size_t size);

  ~RawFile() override;

  std::size_t
  Measure() override;

  void
  Read(std::size_t position, std::size_t count, void * bytes) override;

  void
  Verify(std::size_t count) override;

  void
  Write(std::size_t position, std::size_t count, const void * bytes);

private:
  std::string           m_Neighbor;
  std::filesystem::path m_ToRemove;
  std::fstream          m_Stream;
};

enum class Compression
{
  None,
  Gzip,
  Zlib,   // reading takes either for both
  Deflate // bare, and only read
};

/** Gzip or none, by the file's first bytes. */
Compression
FindCompression(const std::string & path);

/** A file, or what the compressed data from `start` on unpacks to. Going back in that means starting again. */
std::shared_ptr<ByteSource>
OpenBytes(const std::string & path, Compression compression, std::size_t start = 0);

/** For a library that decodes a whole file at once. The first reading calls `load`, which keeps what it returns. */
std::shared_ptr<ByteSource>
LoadWhenRead(std::function<const void *()> load);

/** Writes a new file from start to end. Throws as CheckWrite does. */
class FileWriter
{
public:
  explicit FileWriter(const std::string & path);

  /** Applies to all that follows. */
  void
  Compress(Compression compression);

  void
  Write(const void * bytes, std::size_t count);

  /** Returns the size of what was compressed. */
  std::size_t
  Close();

private:
  void
  Deflate(int flush);

  std::ofstream               m_File;
  std::shared_ptr<z_stream_s> m_Stream;
  std::size_t                 m_CompressedSize{ 0 };
};

} // namespace topoflow::detail::io

#endif
