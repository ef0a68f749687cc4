// SPDX-License-Identifier: Apache-2.0
#include "topology/bit_volume.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>

namespace topoflow::detail
{
namespace
{

constexpr auto FlagsOfByte = [] {
  std::array<std::array<std::uint8_t, 8>, 256> table{};
  for (unsigned int byte = 0; byte < table.size(); ++byte)
  {
    for (unsigned int bit = 0; bit < 8; ++bit)
    {
      table[byte][bit] = byte >> bit & 1U;
    }
  }
  return table;
}();

/** Four bits, each of which says whether a pair of the byte's bits has one set. */
unsigned int
MergePairs(unsigned int byte)
{
  byte = (byte | byte >> 1) & 0x55;
  byte = (byte | byte >> 1) & 0x33;
  return (byte | byte >> 2) & 0x0F;
}

} // namespace

bool
BitVolume::IsEmpty() const
{
  std::uint8_t any = 0;
  for (const std::uint8_t byte : m_Bytes)
  {
    any |= byte;
  }
  return any == 0;
}

void
BitVolume::Clear()
{
  std::fill(m_Bytes.begin(), m_Bytes.end(), std::uint8_t{ 0 });
}

template <typename TOperation>
BitVolume &
BitVolume::Combine(const BitVolume & other, TOperation operation)
{
  std::transform(m_Bytes.begin(), m_Bytes.end(), other.m_Bytes.begin(), m_Bytes.begin(), operation);
  return *this;
}

BitVolume &
BitVolume::operator|=(const BitVolume & other)
{
  return Combine(other, std::bit_or<std::uint8_t>());
}

BitVolume &
BitVolume::operator&=(const BitVolume & other)
{
  return Combine(other, std::bit_and<std::uint8_t>());
}

BitVolume &
BitVolume::operator^=(const BitVolume & other)
{
  return Combine(other, std::bit_xor<std::uint8_t>());
}

BitVolume &
BitVolume::operator-=(const BitVolume & other)
{
  return Combine(other,
                 [](std::uint8_t mine, std::uint8_t theirs) { return static_cast<std::uint8_t>(mine & ~theirs); });
}

template <typename TOperation>
BitVolume
BitVolume::Spread(TOperation operation) const
{
  BitVolume  result = *this;
  const auto spread = [&,
                       size = m_Bytes.size()](const std::uint8_t * from, std::size_t stride, auto before, auto after) {
    std::uint8_t * const to = result.m_Bytes.data();
    for (std::size_t i = stride; i + stride < size; ++i)
    {
      to[i] = operation(from[i], operation(before(from[i], from[i - stride]), after(from[i], from[i + stride])));
    }
  };
  spread(
    m_Bytes.data(),
    1,
    [](std::uint8_t own, std::uint8_t other) { return static_cast<std::uint8_t>(own << 1 | other >> 7); },
    [](std::uint8_t own, std::uint8_t other) { return static_cast<std::uint8_t>(own >> 1 | other << 7); });

  const auto whole = [](std::uint8_t, std::uint8_t other) { return other; };
  Bytes      previous;
  for (const std::size_t stride : { m_RowBytes, m_SliceBytes })
  {
    previous = result.m_Bytes;
    spread(previous.data(), stride, whole, whole);
  }
  return result;
}

BitVolume
BitVolume::Dilated() const
{
  return Spread(std::bit_or<std::uint8_t>());
}

BitVolume
BitVolume::Eroded() const
{
  return Spread(std::bit_and<std::uint8_t>());
}

void
BitVolume::InsertBox(const Lattice & lattice, const Point & lowest, const Point & highest)
{
  for (std::ptrdiff_t z = lowest[2]; z <= highest[2]; ++z)
  {
    for (std::ptrdiff_t y = lowest[1]; y <= highest[1]; ++y)
    {
      const Site         first = lattice.ToSite(Point{ lowest[0], y, z });
      const Site         last = lattice.ToSite(Point{ highest[0], y, z });
      const unsigned int head = 0xFFU << first % 8;
      const unsigned int tail = 0xFFU >> (7 - last % 8);
      if (first / 8 == last / 8)
      {
        m_Bytes[first / 8] |= head & tail;
        continue;
      }
      m_Bytes[first / 8] |= head;
      std::fill(m_Bytes.data() + first / 8 + 1, m_Bytes.data() + last / 8, std::uint8_t{ 0xFF });
      m_Bytes[last / 8] |= tail;
    }
  }
}

BitVolume
BitVolume::Halved(const Lattice & lattice, const Lattice & blocks) const
{
  BitVolume                 result(blocks);
  std::vector<std::uint8_t> merged(2 * result.m_RowBytes);
  const Point               size{ 0,
                    static_cast<std::ptrdiff_t>(blocks.GetGrid().size[1]),
                    static_cast<std::ptrdiff_t>(blocks.GetGrid().size[2]) };
  for (std::ptrdiff_t z = 0; z < size[2]; ++z)
  {
    for (std::ptrdiff_t y = 0; y < size[1]; ++y)
    {
      const std::uint8_t * const near = m_Bytes.data() + lattice.ToSite(Point{ 0, 2 * y, 2 * z }) / 8;
      const std::uint8_t * const far = near + m_SliceBytes;
      std::uint8_t * const       halves = merged.data();
      for (std::size_t i = 0, width = m_RowBytes; i < width; ++i)
      {
        halves[i] = static_cast<std::uint8_t>(MergePairs(near[i] | near[i + width] | far[i] | far[i + width]));
      }
      std::uint8_t * const row = result.m_Bytes.data() + blocks.ToSite(Point{ 0, y, z }) / 8;
      for (std::size_t i = 0, width = result.m_RowBytes; i < width; ++i)
      {
        row[i] = static_cast<std::uint8_t>(halves[2 * i] | halves[2 * i + 1] << 4);
      }
    }
  }
  return result;
}

void
BitVolume::UnpackRow(Site start, std::uint8_t * flags) const
{
  const std::uint8_t * const bytes = m_Bytes.data() + start / 8;
  for (std::size_t i = 0, size = m_RowBytes; i < size; ++i)
  {
    std::memcpy(flags + 8 * i, FlagsOfByte[bytes[i]].data(), 8);
  }
}

void
BitVolume::PackRow(Site start, const std::uint8_t * flags)
{
  // The product carries the low bit of each byte into the top byte.
  constexpr std::uint64_t collector = 0x0102'0408'1020'4080;

  std::uint8_t * const bytes = m_Bytes.data() + start / 8;
  for (std::size_t i = 0, size = m_RowBytes; i < size; ++i)
  {
    bytes[i] = static_cast<std::uint8_t>(ReadWord(flags + 8 * i) * collector >> 56);
  }
}

} // namespace topoflow::detail
