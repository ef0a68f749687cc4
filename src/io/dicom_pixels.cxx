// SPDX-License-Identifier: Apache-2.0
#include "io/dicom_pixels.h"

#include "io/errors.h"
#include "io/free_memory.h"
#include "io/raster.h"
#include "io/text.h"

#include <cmath>
#include <cstring>

namespace topoflow::detail::io::dicom
{
namespace
{

constexpr std::string_view RunLengthSyntax = "1.2.840.10008.1.2.5";

struct Codec
{
  const char * name;
  bool         isSupported;
};

Codec
GetCodec(const std::string & syntax)
{
  const std::string family = "1.2.840.10008.1.2.4.";
  const double number = syntax.rfind(family, 0) == 0 ? std::floor(ParseNumber(syntax.substr(family.size()), 0)) : 0;
  const std::map<double, Codec> fromNumber{ { 0, { "an unknown codec", false } },
                                            { 50, { "JPEG", true } },
                                            { 80, { "JPEG-LS", true } },
                                            { 90, { "JPEG 2000", true } },
                                            { 94, { "JPIP", false } },
                                            { 100, { "MPEG video", false } },
                                            { 110, { "JPEG XL", false } },
                                            { 201, { "High-Throughput JPEG 2000", true } },
                                            { 204, { "JPIP", false } } };
  return syntax == RunLengthSyntax ? Codec{ "RLE", true } : std::prev(fromNumber.upper_bound(std::abs(number)))->second;
}

bool
IsSubsampled(const Pixels & pixels)
{
  return !pixels.data.isEncapsulated && pixels.samples == 3 && pixels.photometric == "YBR_FULL_422";
}

std::size_t
GetFrameBits(const Pixels & pixels)
{
  return pixels.columns * pixels.rows * (IsSubsampled(pixels) ? 2 : pixels.samples) * pixels.bitsAllocated;
}

std::string
ReadBytes(ByteSource & source, std::size_t start, std::size_t length)
{
  std::string bytes(length, '\0');
  source.Read(start, length, bytes.data());
  return bytes;
}

/** Single bits are widened to bytes. */
std::string
ReadPlain(const Pixels & pixels, std::size_t frame)
{
  const PixelData & data = pixels.data;
  const std::size_t word = std::max(pixels.bitsAllocated / 8, data.isInWords && data.isBigEndian ? 2U : 1U);
  const std::size_t bits = GetFrameBits(pixels);
  const std::size_t start = frame * bits / (8 * word) * word;
  const std::size_t end = std::min(((frame + 1) * bits + 8 * word - 1) / (8 * word) * word, data.extents[0].length);
  std::string       bytes = ReadBytes(*data.Open(), data.extents[0].start + start, end - start);
  const bool        isSwapped = data.isBigEndian != (IsMachineBigEndian() && pixels.bitsAllocated > 8);
  SwapBytes(bytes.data(), bytes.size(), isSwapped ? word : 1);
  const std::size_t firstBit = frame * bits - 8 * start;
  if (pixels.bitsAllocated > 1)
  {
    return bytes.substr(firstBit / 8, bits / 8);
  }
  std::string widened(bits, '\0');
  for (std::size_t i = 0; i < bits; ++i)
  {
    widened[i] = static_cast<char>(bytes[(firstBit + i) / 8] >> (firstBit + i) % 8 & 1);
  }
  return widened;
}

/** A frame may have several fragments, of which only the first starts as a picture does. */
std::string
ReadFragments(const Pixels & pixels, std::size_t frame)
{
  const auto & fragments = pixels.data.extents;
  const auto   source = pixels.data.Open();
  if (fragments.size() == pixels.frames)
  {
    return ReadBytes(*source, fragments[frame].start, fragments[frame].length);
  }
  std::string bytes;
  std::size_t started = 0;
  for (auto fragment = fragments.begin(); fragment != fragments.end() && started <= frame + 1; ++fragment)
  {
    const std::string mark = ReadBytes(*source, fragment->start, 4);
    const bool        isStart =
      mark.rfind("\xFF\xD8\xFF", 0) == 0 || mark == "\xFF\x4F\xFF\x51" || mark == std::string("\0\0\0\x0C", 4);
    started += started == 0 || (isStart && pixels.frames > 1) ? 1 : 0;
    bytes += started == frame + 1 ? ReadBytes(*source, fragment->start, fragment->length) : "";
  }
  return bytes;
}

/** PS3.5, annex G: each byte of each sample is a segment of PackBits, the most significant first. */
std::string
DecodeRuns(const Pixels & pixels, const std::string & encoded)
{
  constexpr std::size_t headerSize = 64;
  constexpr std::size_t longestRun = 128;
  const std::size_t     size = (pixels.bitsAllocated + 7) / 8;
  const std::size_t     segments = size * pixels.samples;
  const std::size_t     count = pixels.columns * pixels.rows;
  RequireSound(encoded.size() > headerSize && segments < 16 && count * segments <= encoded.size() * longestRun);
  std::array<std::uint32_t, 16> header{};
  std::memcpy(header.data(), encoded.data(), headerSize);
  SwapBytes(header.data(), headerSize, IsMachineBigEndian() ? 4 : 1);
  RequireSound(header[0] == segments);
  std::string decoded(count * segments, '\0');
  for (std::size_t segment = 0; segment < segments; ++segment)
  {
    const std::size_t place = IsMachineBigEndian() ? segment : segment / size * size + size - 1 - segment % size;
    const std::size_t end = std::min<std::size_t>(segment + 1 < segments ? header[segment + 2] : -1, encoded.size());
    for (std::size_t from = header[segment + 1], done = 0; done < count;)
    {
      RequireSound(from < end);
      const std::size_t code = static_cast<unsigned char>(encoded[from++]);
      const std::size_t taken = code < longestRun ? code + 1 : (code > longestRun ? 1 : 0);
      const std::size_t length = std::min(code > longestRun ? 257 - code : taken, count - done);
      RequireSound(from + std::min(taken, length) <= end);
      for (std::size_t i = 0; i < length; ++i)
      {
        decoded[done++ * segments + place] = encoded[from + (taken == 1 ? 0 : i)];
      }
      from += taken;
    }
  }
  return decoded;
}

/** The bits above those that are stored may hold anything. */
std::vector<float>
ToValues(const Pixels & pixels, const std::string & bytes)
{
  const auto type = FindSampleType((pixels.bitsAllocated + 7) / 8, false, pixels.data.isFloatingPoint);
  return VisitSampleType(type.value_or(SampleType::UInt8), [&](auto sample) {
    const std::uint64_t sign = std::uint64_t{ 1 } << (pixels.bitsStored - 1);
    const std::uint64_t offset = pixels.isSigned ? sign : 0;
    std::vector<float>  values(bytes.size() / sizeof sample);
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      std::memcpy(&sample, &bytes[i * sizeof sample], sizeof sample);
      if constexpr (std::is_unsigned_v<decltype(sample)>)
      {
        values[i] = static_cast<std::int64_t>(((sample & (2 * sign - 1)) ^ offset) - offset);
      }
      else
      {
        values[i] = sample;
      }
    }
    return values;
  });
}

/** Gives three samples for each pixel, together. */
std::vector<float>
Interleave(const Pixels & pixels, const std::vector<float> & values)
{
  const std::size_t  count = pixels.columns * pixels.rows;
  const bool         isSubsampled = IsSubsampled(pixels);
  std::vector<float> colors(3 * count);
  for (std::size_t i = 0; i < count; ++i)
  {
    for (std::size_t c = 0; c < 3; ++c)
    {
      if (const std::vector<float> & table = pixels.palette[c]; !table.empty())
      {
        colors[3 * i + c] = table[std::min(ToCount(values[i] - pixels.firstInPalette), table.size() - 1)];
      }
      else // two pixels that share their colour are stored as Y, Y, Cb, Cr
      {
        colors[3 * i + c] = values[isSubsampled ? i / 2 * 4 + (c == 0 ? i % 2 : c + 1) : c * count + i];
      }
    }
  }
  return colors;
}

void
ConvertToRgb(std::vector<float> & values, float largest)
{
  const auto limit = [largest](float value) { return std::clamp(std::round(value), 0.0F, largest); };
  for (std::size_t i = 0; i < values.size(); i += 3)
  {
    const float y = values[i];
    const float blue = values[i + 1] - (largest + 1) / 2;
    const float red = values[i + 2] - (largest + 1) / 2;
    values[i] = limit(y + 1.402F * red);
    values[i + 1] = limit(y - 0.344136F * blue - 0.714136F * red);
    values[i + 2] = limit(y + 1.772F * blue);
  }
}

} // namespace

Pixels::Pixels(PixelData stored, const DataSet & root)
  : data(std::move(stored))
  , frames(std::max<std::size_t>(1, ToCount(root.GetNumber(Tag::FrameCount, 1))))
  , columns(root.GetNumber(Tag::Columns, 0))
  , rows(root.GetNumber(Tag::Rows, 0))
  , samples(root.GetNumber(Tag::SamplesPerPixel, 1))
  , bitsAllocated(root.GetNumber(Tag::BitsAllocated, 16))
  , bitsStored(std::min<unsigned>(bitsAllocated, root.GetNumber(Tag::BitsStored, bitsAllocated)))
  , isSigned(root.GetNumber(Tag::PixelRepresentation, 0) == 1)
  , isPlanar(root.GetNumber(Tag::PlanarConfiguration, 0) == 1)
  , photometric(root.GetText(Tag::Photometric))
{
  const std::vector<double> descriptor = root.GetNumbers(Tag::PaletteDescriptor);
  if (photometric != "PALETTE COLOR" || descriptor.size() != 3 || samples != 1)
  {
    return;
  }
  firstInPalette = descriptor[1] - (isSigned && descriptor[1] >= 0x8000 ? 0x10000 : 0);
  for (std::size_t c = 0; c < 3; ++c)
  {
    const std::vector<double> words =
      root.GetNumbers(std::array{ Tag::RedPalette, Tag::GreenPalette, Tag::BluePalette }[c]);
    const bool isPacked = descriptor[2] == 8 && static_cast<double>(words.size()) < descriptor[0];
    for (const double word : words)
    {
      palette[c].push_back(isPacked ? std::fmod(word, 256) : word);
      palette[c].insert(palette[c].end(), isPacked ? 1 : 0, std::floor(word / 256));
    }
  }
  if (palette[1].empty() || palette[2].empty())
  {
    palette = {};
  }
}

void
Pixels::Check() const
{
  if (const Codec codec = GetCodec(data.syntax); data.isEncapsulated && !codec.isSupported)
  {
    throw BadInput(Text("its pixels are compressed with ", codec.name, " (", data.syntax, "), which is not supported"));
  }
  const bool isKnownType = FindSampleType(bitsAllocated / 8, false, data.isFloatingPoint) && bitsAllocated % 8 == 0;
  if (!(isKnownType || (bitsAllocated == 1 && !data.isFloatingPoint)) || (samples != 1 && samples != 3))
  {
    throw BadInput(Text("its pixels have ", samples, " samples of ", bitsAllocated, " bits, which is not supported"));
  }
  RequireSound(columns > 0 && rows > 0 && bitsStored > 0 && !(IsSubsampled(*this) && columns % 2 != 0));
  RequireSound(frames <=
               (data.isEncapsulated ? data.extents.size() : 8 * data.extents[0].length / GetFrameBits(*this)));
}

std::array<double, 2>
Pixels::GetRange() const
{
  const double count = std::ldexp(1.0, palette[0].empty() ? static_cast<int>(bitsStored) : 16);
  const double least = isSigned && palette[0].empty() ? -count / 2 : 0;
  return { least, least + count - 1 };
}

std::vector<float>
Pixels::Decode(std::size_t frame) const
{
  constexpr std::size_t surelyFits = 1 << 22;
  if (columns * rows > surelyFits)
  {
    RequireMemory(16.0 * GetChannels() * static_cast<double>(columns * rows), "one frame");
  }
  std::string bytes;
  if (!data.isEncapsulated || data.syntax == RunLengthSyntax)
  {
    bytes = data.isEncapsulated ? DecodeRuns(*this, ReadFragments(*this, frame)) : ReadPlain(*this, frame);
  }
  else if (!DecodeWithGdcm(*this, ReadFragments(*this, frame), bytes))
  {
    throw BadInput(
      Text("its pixels are in a form of ", GetCodec(data.syntax).name, " that is not supported, or damaged"));
  }
  std::vector<float> values = ToValues(*this, bytes);
  if (!palette[0].empty() || IsSubsampled(*this) || (samples == 3 && isPlanar && !data.isEncapsulated))
  {
    values = Interleave(*this, values);
  }
  const auto range = GetRange();
  if (samples == 3 && photometric.rfind("YBR_FULL", 0) == 0)
  {
    ConvertToRgb(values, range[1]);
  }
  if (photometric == "MONOCHROME1" && !data.isFloatingPoint)
  {
    std::for_each(values.begin(), values.end(), [&range](float & value) { value = range[0] + range[1] - value; });
  }
  return values;
}

} // namespace topoflow::detail::io::dicom
