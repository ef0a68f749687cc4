// SPDX-License-Identifier: Apache-2.0
// The voxels of every format that keeps them in one block.
#include "io/formats.h"

#include <algorithm>

namespace topoflow::detail::io
{
namespace
{

class BlockReader : public ImageReader
{
public:
  BlockReader(const ImageHeader & image, Block block)
    : m_Block(std::move(block))
    , m_SampleSize(GetSampleSize(m_Block.samples.type))
  {
    header = image;
    header.access = m_Block.access;
    pixelBytes = m_Block.samples.stride * m_SampleSize;
  }

  Samples
  Read(const Stretch & stretch) override
  {
    const std::size_t first = Locate(stretch.volume, stretch.channel, stretch.z, stretch.first);
    const std::size_t inPixel = first % pixelBytes;
    const Range       range{ first - inPixel, stretch.count * pixelBytes };
    if (range != m_Loaded)
    {
      if (range.second > m_Capacity)
      {
        m_Bytes.reset(new char[range.second]); // not filled, since the file may be far shorter
        m_Capacity = range.second;
      }
      m_Loaded = {};
      GetSource(stretch.channel).Read(m_Block.offset + range.first, range.second, m_Bytes.get());
      SwapBytes(m_Bytes.get(), range.second, m_Block.isSwapped ? m_SampleSize : 1);
      m_Loaded = range;
    }
    Samples samples = m_Block.samples;
    samples.data = &m_Bytes[inPixel];
    return samples;
  }

  void
  Verify() override
  {
    const auto &      size = header.geometry.size;
    const std::size_t last = Locate(header.volumes - 1, header.channels - 1, size[2] - 1, size[0] * size[1] - 1);
    GetSource(m_Sources.empty() ? 0 : m_Sources.rbegin()->first).Verify(m_Block.offset + last + m_SampleSize);
  }

private:
  using Range = std::pair<std::size_t, std::size_t>;

  [[nodiscard]] std::size_t
  Locate(std::size_t volume, std::size_t channel, std::size_t z, std::size_t pixel) const
  {
    return pixel * pixelBytes +
           m_SampleSize * (volume * m_Block.volumeStride + channel * m_Block.channelStride + z * m_Block.sliceStride);
  }

  /** Compressed channels that lie apart are each followed on their own. */
  ByteSource &
  GetSource(unsigned channel)
  {
    const bool isApart = m_Block.access == Access::InOrder && m_Block.channelStride >= m_Block.samples.stride;
    auto &     source = m_Sources[isApart ? channel : 0];
    return *(source ? source : source = m_Block.open());
  }

  Block                                           m_Block;
  std::size_t                                     m_SampleSize;
  std::map<unsigned, std::shared_ptr<ByteSource>> m_Sources;
  std::unique_ptr<char[]>                         m_Bytes;
  std::size_t                                     m_Capacity{ 0 };
  Range                                           m_Loaded;
};

} // namespace

Block::Block(const ImageHeader & header, std::size_t samplesPerPixel)
  : samples{ nullptr, header.type, samplesPerPixel }
  , sliceStride(samplesPerPixel * header.geometry.size[0] * header.geometry.size[1])
  , volumeStride(sliceStride * header.geometry.size[2])
{}

void
Block::SetFile(const std::string & path, Compression compression, std::size_t start)
{
  open = [=] { return OpenBytes(path, compression, start); };
  access = compression == Compression::None ? Access::InPlace : Access::InOrder;
  offset = compression == Compression::None ? start : 0;
}

Reader
OpenBlock(const ImageHeader & header, const Block & block)
{
  return std::make_unique<BlockReader>(header, block);
}

std::size_t
WriteVoxels(const OutputImage & image, FileWriter & file, bool channelsApart)
{
  constexpr std::size_t chunk = 1 << 16;
  const std::size_t     voxels = image.geometry.GetVoxelCount();
  const std::size_t     passes = channelsApart ? image.channels : 1;
  const std::size_t     size = GetSampleSize(image.type) * image.channels / passes;
  std::vector<char>     plane(passes > 1 ? chunk * size : 0);
  for (std::size_t pass = 0; pass < passes; ++pass)
  {
    for (std::size_t first = 0; first < voxels; first += chunk)
    {
      const std::size_t count = std::min(chunk, voxels - first);
      const auto *      bytes = static_cast<const char *>(image.read(first, count));
      for (std::size_t i = 0; passes > 1 && i < count; ++i)
      {
        std::copy_n(bytes + (i * passes + pass) * size, size, &plane[i * size]);
      }
      file.Write(passes > 1 ? plane.data() : bytes, count * size);
    }
  }
  return file.Close();
}

} // namespace topoflow::detail::io
