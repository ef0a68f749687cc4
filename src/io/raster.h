// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_raster_h
#define topoflow_io_raster_h

#include "io/geometry.h"
#include "topoflow/grid.h"

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace topoflow::detail::io
{

using detail::Label;

/** An image in memory, of either dimension. The channel varies fastest, then x, y and z. */
template <typename TValue>
struct Raster
{
  Geometry            geometry;
  unsigned            channels{ 1 };
  std::vector<TValue> values;
};

/** How a file stores one number. */
enum class SampleType
{
  UInt8,
  Int8,
  UInt16,
  Int16,
  UInt32,
  Int32,
  UInt64,
  Int64,
  Float32,
  Float64
};

/** Calls `visit` with a zero of the C++ type that `type` stands for. */
template <typename TVisitor>
auto
VisitSampleType(SampleType type, const TVisitor & visit)
{
  switch (type)
  {
    case SampleType::UInt8:
      return visit(std::uint8_t{});
    case SampleType::Int8:
      return visit(std::int8_t{});
    case SampleType::UInt16:
      return visit(std::uint16_t{});
    case SampleType::Int16:
      return visit(std::int16_t{});
    case SampleType::UInt32:
      return visit(std::uint32_t{});
    case SampleType::Int32:
      return visit(std::int32_t{});
    case SampleType::UInt64:
      return visit(std::uint64_t{});
    case SampleType::Int64:
      return visit(std::int64_t{});
    case SampleType::Float32:
      return visit(float{});
    default:
      return visit(double{});
  }
}

inline std::size_t
GetSampleSize(SampleType type)
{
  return VisitSampleType(type, [](auto zero) { return sizeof(zero); });
}

/** Returns the values as samples of `type`, which it keeps in `bytes`. */
template <typename TValue>
const void *
ConvertTo(SampleType type, const TValue * values, std::size_t count, std::vector<char> & bytes)
{
  bytes.resize(count * GetSampleSize(type));
  VisitSampleType(type,
                  [&](auto zero) { std::copy_n(values, count, reinterpret_cast<decltype(zero) *>(bytes.data())); });
  return bytes.data();
}

inline bool
IsFloatingPoint(SampleType type)
{
  return type == SampleType::Float32 || type == SampleType::Float64;
}

inline bool
IsSigned(SampleType type)
{
  return VisitSampleType(type, [](auto zero) { return std::is_signed_v<decltype(zero)>; });
}

/** The type of that size and kind, if there is one. */
inline std::optional<SampleType>
FindSampleType(std::size_t size, bool isSigned, bool isFloatingPoint)
{
  for (int i = 0; i <= static_cast<int>(SampleType::Float64); ++i)
  {
    const auto type = static_cast<SampleType>(i);
    if (GetSampleSize(type) == size && IsFloatingPoint(type) == isFloatingPoint &&
        (isFloatingPoint || IsSigned(type) == isSigned))
    {
      return type;
    }
  }
  return std::nullopt;
}

} // namespace topoflow::detail::io

#endif
