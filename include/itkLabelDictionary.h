// SPDX-License-Identifier: Apache-2.0
#ifndef itkLabelDictionary_h
#define itkLabelDictionary_h

#include "itkTopoFlowCompatibility.h"
#include "topoflow/grid.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <type_traits>
#include <vector>

namespace itk::detail
{

/** Zero and NaN are background. */
template <typename TPixel>
constexpr bool
IsLabeled(TPixel pixel)
{
  return pixel > TPixel{} || pixel < TPixel{};
}

/** Translates between label pixels and the solvers' labels. Integers that fit are their own labels. */
template <typename TPixel>
class LabelDictionary
{
public:
  using Label = topoflow::detail::Label;

  void
  Encode(const TPixel * pixels, std::size_t count, std::vector<Label> & labels)
  {
    if constexpr (IsDirect)
    {
      labels.assign(pixels, pixels + count);
    }
    else
    {
      labels.assign(count, 0);
      m_Pixels.assign(1, TPixel{});
      std::map<TPixel, Label> known;
      for (std::size_t i = 0; i < count; ++i)
      {
        if (IsLabeled(pixels[i]))
        {
          labels[i] = i > 0 && pixels[i] == pixels[i - 1] ? labels[i - 1] : Enter(pixels[i], known);
        }
      }
    }
  }

  /** A label that was never encoded stands for its own number. */
  [[nodiscard]] TPixel
  Decode(Label label) const
  {
    return !IsDirect && label < m_Pixels.size() ? m_Pixels[label] : static_cast<TPixel>(label);
  }

private:
  static constexpr bool IsDirect = std::is_integral_v<TPixel> && sizeof(TPixel) <= sizeof(Label);

  Label
  Enter(TPixel pixel, std::map<TPixel, Label> & known)
  {
    const auto [entry, isNew] = known.try_emplace(pixel, static_cast<Label>(m_Pixels.size()));
    if (isNew)
    {
      m_Pixels.push_back(pixel);
    }
    return entry->second;
  }

  std::vector<TPixel> m_Pixels;
};

} // namespace itk::detail

#endif
