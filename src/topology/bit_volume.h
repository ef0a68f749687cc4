// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_topology_bit_volume_h
#define topoflow_topology_bit_volume_h

#include "large_buffer.h"
#include "topology/lattice.h"

#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

namespace topoflow::detail
{

/** A set of the voxels of a Lattice, at one bit a site, so that a whole head stays in the processor's cache.
 *
 * The padding is never in the set. */
class BitVolume
{
public:
  /** The empty set. */
  explicit BitVolume(const Lattice & lattice)
    : m_Bytes(lattice.GetNumberOfSites() / 8 + sizeof(std::uint64_t))
    , m_RowBytes(lattice.GetRowStride() / 8)
    , m_SliceBytes(lattice.GetSliceStride() / 8)
  {}

  /** The voxels whose index in the grid passes `isMember`. */
  template <typename TPredicate>
  BitVolume(const Lattice & lattice, TPredicate isMember)
    : BitVolume(lattice)
  {
    const std::size_t         width = lattice.GetGrid().size[0];
    std::vector<std::uint8_t> flags(lattice.GetRowStride());
    std::uint8_t * const      flag = flags.data();
    for (std::size_t row = 0; row < lattice.GetGrid().GetNumberOfRows(); ++row)
    {
      for (std::size_t x = 0; x < width; ++x)
      {
        flag[x] = isMember(row * width + x) ? 1 : 0;
      }
      PackRow(lattice.GetRowStart(row), flag);
    }
  }

  [[nodiscard]] bool
  Contains(Site site) const
  {
    return (m_Bytes[site / 8] >> site % 8 & 1U) != 0;
  }

  void
  Insert(Site site)
  {
    m_Bytes[site / 8] |= 1U << site % 8;
  }

  void
  Erase(Site site)
  {
    m_Bytes[site / 8] &= ~(1U << site % 8);
  }

  void
  Toggle(Site site)
  {
    m_Bytes[site / 8] ^= 1U << site % 8;
  }

  /** Inserts a voxel and its neighbours. This spills into the padding. */
  void
  InsertAround(Site site)
  {
    const unsigned int bits = 7U << (site - 1) % 8;
    std::uint8_t *     slice = m_Bytes.data() + (site - 1) / 8 - m_RowBytes - m_SliceBytes;
    for (int z = m_SliceBytes != 0 ? 0 : 2; z < 3; ++z, slice += m_SliceBytes)
    {
      for (std::uint8_t * const row : { slice, slice + m_RowBytes, slice + 2 * m_RowBytes })
      {
        row[0] |= bits;
        row[1] |= bits >> 8;
      }
    }
  }

  /** The 64 sites from a multiple of 8 on, the first lowest. */
  [[nodiscard]] std::uint64_t
  ReadSites(std::size_t first) const
  {
    return ReadWord(m_Bytes.data() + first / 8);
  }

  /** Whether the 256 sites from a multiple of 8 on are all in the lattice, and none is a member. A pass over a sparse
   * set spends its time on those. */
  [[nodiscard]] bool
  IsVoidFrom(std::size_t first) const
  {
    std::array<std::uint64_t, 4> words;
    if (first / 8 + sizeof(words) >= m_Bytes.size())
    {
      return false;
    }
    std::memcpy(words.data(), m_Bytes.data() + first / 8, sizeof(words));
    return (words[0] | words[1] | words[2] | words[3]) == 0;
  }

  /** The members among a voxel's neighbours. */
  [[nodiscard]] Pattern
  Gather(Site site) const
  {
    return Read<3>(site) & FullPattern;
  }

  /** The members in and round the block that starts at a voxel. Bits two steps outside the grid mean nothing. */
  [[nodiscard]] Pattern
  GatherBlock(Site site) const
  {
    return Read<4>(site);
  }

  /** The members in that block alone, if it starts at an even x. */
  [[nodiscard]] Pattern
  ReadBlock(Site site) const
  {
    const std::uint8_t * const first = m_Bytes.data() + site / 8;
    Pattern                    rows = first[0] | Pattern{ first[m_RowBytes] } << 16;
    if (m_SliceBytes != 0)
    {
      rows |= Pattern{ first[m_SliceBytes] } << 32 | Pattern{ first[m_SliceBytes + m_RowBytes] } << 48;
    }
    rows = rows >> site % 8 & 0x0003'0003'0003'0003;
    rows = (rows | rows >> 12) & 0x0033'0000'0033;
    return ((rows | rows >> 16) & 0x0033'0033) << CenterPosition;
  }

  /** Toggles the voxels that `voxels` marks in the block that starts at a site with an even x. */
  void
  ToggleBlock(Site site, Pattern voxels)
  {
    std::uint8_t * const first = m_Bytes.data() + site / 8;
    const Pattern        shifted = voxels >> CenterPosition;
    for (const unsigned int row : { 0U, 1U, 4U, 5U })
    {
      first[row % 4 * m_RowBytes + row / 4 * m_SliceBytes] ^= (shifted >> 4 * row & 3U) << site % 8;
    }
  }

  [[nodiscard]] bool
  IsEmpty() const;

  void
  Clear();

  BitVolume &
  operator|=(const BitVolume & other);

  BitVolume &
  operator&=(const BitVolume & other);

  BitVolume &
  operator^=(const BitVolume & other);

  BitVolume &
  operator-=(const BitVolume & other);

  /** The members and their neighbours. This spills into the padding, so intersect it with a proper set. */
  [[nodiscard]] BitVolume
  Dilated() const;

  /** The members whose neighbours are all members. */
  [[nodiscard]] BitVolume
  Eroded() const;

  /** Inserts the voxels from `lowest` to `highest`, both included. */
  void
  InsertBox(const Lattice & lattice, const Point & lowest, const Point & highest);

  /** On a lattice of half the size, rounded up: the blocks in which any voxel is a member. */
  [[nodiscard]] BitVolume
  Halved(const Lattice & lattice, const Lattice & blocks) const;

  /** Visits the members in order. The visitor may erase the site that it is given. */
  template <typename TVisitor>
  void
  ForEach(TVisitor visit) const
  {
    for (std::size_t i = 0; i < m_Bytes.size(); i += 8)
    {
      while (i % 32 == 0 && IsVoidFrom(8 * i))
      {
        i += 32;
      }
      for (std::uint64_t bits = ReadWord(m_Bytes.data() + i); bits != 0; bits &= bits - 1)
      {
        visit(static_cast<Site>(8 * i + FindLowestBit(bits)));
      }
    }
  }

  /** Writes 0 or 1 for each site of a row, its padding included. */
  void
  UnpackRow(Site start, std::uint8_t * flags) const;

  /** The reverse of UnpackRow. */
  void
  PackRow(Site start, const std::uint8_t * flags);

private:
  using Bytes = std::vector<std::uint8_t, WholePageAllocator<std::uint8_t>>;

  /** Eight bytes, the first lowest. Compilers make one load of it. */
  static std::uint64_t
  ReadWord(const std::uint8_t * bytes)
  {
    return ReadPair(bytes) | ReadPair(bytes + 2) << 16 | ReadPair(bytes + 4) << 32 | ReadPair(bytes + 6) << 48;
  }

  static std::uint64_t
  ReadPair(const std::uint8_t * bytes)
  {
    return static_cast<std::uint16_t>(bytes[0] | bytes[1] << 8);
  }

  /** The bits from one step before a site to `Width` - 2 steps after it, and some beyond those along x. */
  template <std::size_t Width>
  [[nodiscard]] Pattern
  Read(Site site) const
  {
    const std::uint8_t * row = m_Bytes.data() + (site - 1) / 8 - m_RowBytes;
    Pattern              pattern = 0;
    for (std::size_t y = 0; y < Width; ++y, row += m_RowBytes)
    {
      std::uint64_t slices = ReadPair(row) << 16;
      if (m_SliceBytes != 0)
      {
        slices |= ReadPair(row - m_SliceBytes) | ReadPair(row + m_SliceBytes) << 32 |
                  (Width == 4 ? ReadPair(row + 2 * m_SliceBytes) << 48 : 0);
      }
      pattern |= (slices >> (site - 1) % 8 & 0x000F'000F'000F'000F) << 4 * y;
    }
    return pattern;
  }

  template <typename TOperation>
  BitVolume &
  Combine(const BitVolume & other, TOperation operation);

  /** Combines each bit with its neighbours, one axis after the other. */
  template <typename TOperation>
  [[nodiscard]] BitVolume
  Spread(TOperation operation) const;

  Bytes       m_Bytes;
  std::size_t m_RowBytes;
  std::size_t m_SliceBytes;
};

inline BitVolume
operator&(BitVolume first, const BitVolume & second)
{
  first &= second;
  return first;
}

inline BitVolume
operator|(BitVolume first, const BitVolume & second)
{
  first |= second;
  return first;
}

inline BitVolume
operator^(BitVolume first, const BitVolume & second)
{
  first ^= second;
  return first;
}

inline BitVolume
operator-(BitVolume first, const BitVolume & second)
{
  first -= second;
  return first;
}

} // namespace topoflow::detail

#endif
