// SPDX-License-Identifier: Apache-2.0
#include "io/dicom_file.h"

#include "io/errors.h"
#include "io/text.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

namespace topoflow::detail::io::dicom
{
namespace
{

constexpr std::uint32_t UndefinedLength = 0xFFFF'FFFF;
constexpr std::uint32_t ItemTag = 0xFFFE'E000;
constexpr std::uint32_t ItemEndTag = 0xFFFE'E00D;
constexpr std::uint32_t SequenceEndTag = 0xFFFE'E0DD;
constexpr std::size_t   Unbounded = std::numeric_limits<std::size_t>::max();

/** For numbers, the value is their size. A file with implicit types does not say which is which. */
enum class Kind
{
  Text = 1,
  Shorts = 2,
  Longs = 4,
  Doubles = 8,
  Sequence,
  Unwanted
};

Kind
GetKind(Tag tag)
{
  using T = Tag;
  static const std::map<Tag, Kind> kinds = [] {
    std::map<Tag, Kind> table;
    const auto          add = [&table](Kind kind, std::initializer_list<Tag> tags) {
      std::for_each(tags.begin(), tags.end(), [&](Tag each) { table[each] = kind; });
    };
    add(Kind::Text, { T::TransferSyntax, T::ImageType, T::InstanceUid, T::AcquisitionTime, T::SeriesDescription });
    add(Kind::Text, { T::ComplexComponent, T::SliceThickness, T::EchoTime, T::InversionTime, T::SliceSpacing });
    add(Kind::Text, { T::TriggerTime, T::FrameTime, T::FrameTimes, T::ImagerSpacing, T::ScannedSpacing });
    add(Kind::Text, { T::SeriesUid, T::SeriesNumber, T::AcquisitionNumber, T::InstanceNumber, T::Position });
    add(Kind::Text, { T::Orientation, T::TemporalIdentifier, T::Photometric, T::FrameCount, T::PixelSpacing });
    add(Kind::Text, { T::Intercept, T::Slope, T::SiemensHeader, T::SiemensHeaderInSecondBlock, T::UihTileCount });
    add(Kind::Text, { T::PhilipsBValueNumber, T::PhilipsGradientNumber, T::FrameOffsets, T::DoseScaling });
    add(Kind::Shorts, { T::SiemensTileCount, T::SamplesPerPixel, T::PlanarConfiguration, T::Rows, T::Columns });
    add(Kind::Shorts, { T::BitsAllocated, T::BitsStored, T::PixelRepresentation, T::PaletteDescriptor });
    add(Kind::Shorts, { T::RedPalette, T::GreenPalette, T::BluePalette });
    add(Kind::Longs, { T::TemporalIndex, T::DimensionIndices });
    add(Kind::Doubles, { T::EffectiveEchoTime });
    add(Kind::Sequence, { T::EchoGroup, T::FrameTypeGroup, T::ContentGroup, T::PositionGroup, T::OrientationGroup });
    add(Kind::Sequence, { T::MeasuresGroup, T::RescaleGroup, T::Detectors, T::UihTiles, T::SharedGroups });
    add(Kind::Sequence, { T::FrameGroups });
    return table;
  }();
  const auto found = kinds.find(tag);
  return found == kinds.end() ? Kind::Unwanted : found->second;
}

template <typename TNumber>
std::vector<double>
Unpack(const std::string & bytes)
{
  std::vector<TNumber> numbers(bytes.size() / sizeof(TNumber));
  std::copy_n(bytes.data(), numbers.size() * sizeof(TNumber), reinterpret_cast<char *>(numbers.data()));
  return { numbers.begin(), numbers.end() };
}

struct Encoding
{
  bool isExplicit;
  bool isBigEndian;
};

struct Element
{
  std::uint32_t tag;
  std::string   type; // empty if it is implicit
  std::size_t   length;
};

class Parser
{
public:
  explicit Parser(PixelData & pixels)
    : m_Pixels(pixels)
    , m_Source(pixels.Open())
    , m_Size(std::filesystem::file_size(pixels.path))
  {}

  DataSet
  ReadFile()
  {
    constexpr std::size_t preamble = 128;
    DataSet               root;
    if (m_Size >= preamble + 4 && Peek(preamble + 4).substr(preamble) == "DICM")
    {
      Skip(preamble + 4);
    }
    while (Peek(2) == std::string("\2\0", 2))
    {
      const Encoding encoding{ true, false };
      ReadValue(ReadElement(encoding), encoding, 0, root);
    }
    m_Pixels.syntax = root.GetText(Tag::TransferSyntax);
    if (m_Pixels.syntax == "1.2.840.10008.1.2.1.99")
    {
      m_Pixels.deflatedFrom = std::exchange(m_Position, 0);
      m_Source = m_Pixels.Open();
      m_Size = m_Source->Measure();
      m_Window.clear();
    }
    // The first element is a better guide than the transfer syntax, which may be missing or wrong.
    const std::string start = Peek(6);
    const Encoding    encoding{ IsType(start.substr(4)), start[0] == 0 && start[1] != 0 };
    m_Pixels.isBigEndian = encoding.isBigEndian;
    for (std::uint32_t previous = 0; m_Position < m_Size && m_Pixels.extents.empty();)
    {
      const Element element = ReadElement(encoding);
      if (element.tag == 0 && previous != 0) // padding
      {
        break;
      }
      const bool isPixels = element.tag == 0x7FE0'0010 || element.tag == 0x7FE0'0008 || element.tag == 0x7FE0'0009;
      isPixels ? LocatePixels(element, encoding) : ReadValue(element, encoding, 0, root);
      previous = element.tag;
    }
    return root;
  }

private:
  static bool
  IsType(const std::string & letters)
  {
    return std::all_of(letters.begin(), letters.end(), [](char c) { return c >= 'A' && c <= 'Z'; });
  }

  std::string
  Peek(std::size_t count)
  {
    constexpr std::size_t window = 1 << 14;
    RequireSound(count <= m_Size - m_Position);
    if (m_Position < m_WindowStart || m_Position + count > m_WindowStart + m_Window.size())
    {
      // What is kept of the window is not read again, since deflated data cannot go back.
      m_Window.erase(0, m_Position - m_WindowStart);
      m_WindowStart = m_Position;
      const std::size_t kept = m_Window.size();
      m_Window.resize(std::min(std::max(count, window), m_Size - m_Position));
      m_Source->Read(m_Position + kept, m_Window.size() - kept, &m_Window[kept]);
    }
    return m_Window.substr(m_Position - m_WindowStart, count);
  }

  void
  Skip(std::size_t count)
  {
    RequireSound(count <= m_Size - m_Position);
    m_Position += count;
  }

  /** In the machine's byte order, for words of `size` bytes. */
  std::string
  Take(std::size_t count, std::size_t size, Encoding encoding)
  {
    std::string bytes = Peek(count);
    Skip(count);
    SwapBytes(bytes.data(), count, encoding.isBigEndian == IsMachineBigEndian() ? 1 : size);
    return bytes;
  }

  template <typename TNumber>
  TNumber
  TakeNumber(Encoding encoding)
  {
    TNumber number = 0;
    std::memcpy(&number, Take(sizeof number, sizeof number, encoding).data(), sizeof number);
    return number;
  }

  Element
  ReadElement(Encoding encoding)
  {
    const std::uint32_t group = TakeNumber<std::uint16_t>(encoding);
    const std::uint32_t tag = group << 16U | TakeNumber<std::uint16_t>(encoding);
    if (!encoding.isExplicit || group == ItemTag >> 16U || !IsType(Peek(2)))
    {
      return { tag, "", TakeNumber<std::uint32_t>(encoding) };
    }
    const std::string type = Take(2, 1, encoding);
    const std::size_t length = TakeNumber<std::uint16_t>(encoding);
    const bool isLong = std::string_view("OB OD OF OL OV OW SQ SV UC UN UR UT UV").find(type) != std::string::npos;
    return { tag, type, isLong ? TakeNumber<std::uint32_t>(encoding) : length };
  }

  void
  ReadValue(const Element & element, Encoding encoding, int depth, DataSet & set)
  {
    constexpr std::size_t longestValue = 1 << 22;
    const auto            tag = static_cast<Tag>(element.tag);
    const Kind            kind = GetKind(tag);
    // Another vendor may use a private tag for something else.
    const bool isSequence = kind == Kind::Sequence && (element.type == "SQ" || (element.length >= 8 && StartsItem()));
    if (isSequence || element.length == UndefinedLength)
    {
      auto items = ReadItems(element, element.type == "UN" ? Encoding{ false, false } : encoding, depth + 1);
      if (isSequence)
      {
        set.sequences[tag] = std::move(items);
      }
    }
    else if (kind < Kind::Sequence && element.length <= longestValue)
    {
      set.values[tag] = Take(element.length, static_cast<std::size_t>(kind), encoding);
    }
    else
    {
      Skip(element.length);
    }
  }

  bool
  StartsItem()
  {
    return Peek(4) == std::string("\xFE\xFF\0\xE0", 4);
  }

  [[nodiscard]] std::size_t
  GetEnd(const Element & element) const
  {
    return element.length == UndefinedLength ? Unbounded : m_Position + element.length;
  }

  std::vector<DataSet>
  ReadItems(const Element & sequence, Encoding encoding, int depth)
  {
    constexpr int deepest = 32;
    RequireSound(depth < deepest);
    const bool           isWanted = GetKind(static_cast<Tag>(sequence.tag)) == Kind::Sequence;
    std::vector<DataSet> items;
    for (const std::size_t end = GetEnd(sequence); m_Position < end;)
    {
      const Element item = ReadElement(encoding);
      if (item.tag == SequenceEndTag)
      {
        break;
      }
      RequireSound(item.tag == ItemTag);
      if (!isWanted && item.length != UndefinedLength)
      {
        Skip(item.length);
        continue;
      }
      DataSet & set = items.emplace_back();
      for (const std::size_t itemEnd = GetEnd(item); m_Position < itemEnd;)
      {
        const Element element = ReadElement(encoding);
        if (element.tag == ItemEndTag)
        {
          break;
        }
        ReadValue(element, encoding, depth, set);
      }
    }
    return items;
  }

  void
  LocatePixels(const Element & element, Encoding encoding)
  {
    m_Pixels.isFloatingPoint = element.tag != 0x7FE0'0010;
    m_Pixels.isInWords = element.type == "OW";
    m_Pixels.isEncapsulated = element.length == UndefinedLength;
    if (!m_Pixels.isEncapsulated)
    {
      m_Pixels.extents.push_back({ m_Position, element.length });
      return Skip(element.length);
    }
    Skip(ReadElement(encoding).length); // the table of offsets, which is often empty
    for (Element item = ReadElement(encoding); item.tag != SequenceEndTag; item = ReadElement(encoding))
    {
      RequireSound(item.tag == ItemTag);
      m_Pixels.extents.push_back({ m_Position, item.length });
      Skip(item.length);
    }
    RequireSound(!m_Pixels.extents.empty());
  }

  PixelData &                 m_Pixels;
  std::shared_ptr<ByteSource> m_Source;
  std::size_t                 m_Size;
  std::size_t                 m_Position{ 0 };
  std::string                 m_Window;
  std::size_t                 m_WindowStart{ 0 };
};

} // namespace

std::string
DataSet::GetText(Tag tag) const
{
  const auto found = values.find(tag);
  return found == values.end() ? "" : Trim(found->second);
}

std::vector<double>
DataSet::GetNumbers(Tag tag) const
{
  const auto found = values.find(tag);
  if (found == values.end())
  {
    return {};
  }
  const Kind kind = GetKind(tag);
  if (kind == Kind::Text)
  {
    std::string text = found->second;
    std::replace(text.begin(), text.end(), ',', '.'); // some consoles write numbers in their own language
    return ParseNumbers(text, '\\');
  }
  return (kind == Kind::Shorts ? Unpack<std::uint16_t>
                               : (kind == Kind::Longs ? Unpack<std::uint32_t> : Unpack<double>))(found->second);
}

double
DataSet::GetNumber(Tag tag, double otherwise) const
{
  const std::vector<double> numbers = GetNumbers(tag);
  return numbers.empty() || !std::isfinite(numbers.front()) ? otherwise : numbers.front();
}

const std::vector<DataSet> &
DataSet::GetItems(Tag tag) const
{
  static const std::vector<DataSet> none;
  const auto                        found = sequences.find(tag);
  return found == sequences.end() ? none : found->second;
}

const DataSet &
DataSet::GetItem(Tag tag) const
{
  static const DataSet none;
  return GetItems(tag).empty() ? none : GetItems(tag).front();
}

std::shared_ptr<ByteSource>
PixelData::Open() const
{
  return OpenBytes(path, deflatedFrom > 0 ? Compression::Deflate : Compression::None, deflatedFrom);
}

DataSet
Parse(const std::string & path, PixelData & pixels)
{
  pixels.path = path;
  return Parser(pixels).ReadFile();
}

} // namespace topoflow::detail::io::dicom
