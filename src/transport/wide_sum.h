// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_transport_wide_sum_h
#define topoflow_transport_wide_sum_h

#include <array>
#include <cstdint>
#include <string>

namespace topoflow::detail::transport
{
/** A sum of products of 64-bit numbers, exact up to 10^54. */
class WideSum
{
public:
  void
  AddProduct(std::uint64_t a, std::uint64_t b)
  {
    for (std::size_t i = 0; a != 0; ++i, a /= Base)
    {
      std::size_t place = i;
      for (std::uint64_t rest = b, carry = 0; rest != 0 || carry != 0; ++place, rest /= Base)
      {
        carry += m_Digits[place] + a % Base * (rest % Base);
        m_Digits[place] = carry % Base;
        carry /= Base;
      }
    }
  }

  /** The other sum must not be the greater. */
  void
  Subtract(const WideSum & other)
  {
    std::uint64_t borrow = 0;
    for (std::size_t place = 0; place < m_Digits.size(); ++place)
    {
      const std::uint64_t taken = other.m_Digits[place] + borrow;
      borrow = m_Digits[place] < taken ? 1 : 0;
      m_Digits[place] += borrow * Base - taken;
    }
  }

  [[nodiscard]] std::string
  ToDecimal() const
  {
    std::string text;
    for (const std::uint64_t digit : m_Digits)
    {
      text.insert(0, std::to_string(Base + digit).substr(1));
    }
    const std::size_t first = text.find_first_not_of('0');
    return first == std::string::npos ? "0" : text.substr(first);
  }

private:
  static constexpr std::uint64_t Base = 1'000'000'000;
  std::array<std::uint64_t, 6>   m_Digits{}; ///< Least significant first.
};
} // namespace topoflow::detail::transport

#endif
