// SPDX-License-Identifier: Apache-2.0
//
// What C++20 has in <numbers> and <bit>.
#ifndef topoflow_numerics_h
#define topoflow_numerics_h

#include <cstdint>

namespace topoflow::detail
{
constexpr double Pi = 3.14159265358979323846;

/** The position of the lowest bit that is set. There must be one. */
inline unsigned int
FindLowestBit(std::uint64_t bits)
{
#ifdef __GNUC__
  return static_cast<unsigned int>(__builtin_ctzll(bits));
#else
  unsigned int position = 0;
  for (; (bits & 1U) == 0; bits >>= 1)
  {
    ++position;
  }
  return position;
#endif
}
} // namespace topoflow::detail

#endif
