// SPDX-License-Identifier: Apache-2.0
#ifndef itkGraphCutImages_h
#define itkGraphCutImages_h

#include "itkImage.h"
#include "itkLabelDictionary.h"
#include "itkRegionBoxes.h"
#include "itkRegionBuffer.h"
#include "topoflow/problems/graph_cut.h"

#include <cstring>

namespace itk::detail
{

/** The inputs and the output of a graph cut filter, as the compiled cut reads and writes them. */
template <typename TInputImage, typename TLabelImage>
class GraphCutImages final
  : public topoflow::detail::VoxelSource
  , public topoflow::detail::LabelSink
{
public:
  using Box = topoflow::detail::Box;
  using Label = topoflow::detail::Label;
  using Pixel = typename TLabelImage::PixelType;

  template <typename TFilter>
  explicit GraphCutImages(TFilter & filter)
    : m_Image(*filter.GetInput())
    , m_Initial(filter.GetInitialMaskImage())
    , m_Masks{ filter.GetForegroundSeedImage(), filter.GetBackgroundSeedImage(), filter.GetMaskImage() }
    , m_Factors(filter.GetBoundaryWeightImage())
    , m_Output(*filter.GetOutput())
  {}

  MaskReader
  ReadMask(Mask mask, const Box & box) override
  {
    const Pixel * const pixels = View(m_Masks[static_cast<std::size_t>(mask)], box, m_MaskStorage);
    const auto          read = [pixels](std::size_t begin, std::size_t end, std::uint8_t * flags) {
      std::transform(pixels + begin, pixels + end, flags, [](Pixel pixel) { return IsLabeled(pixel); });
    };
    return pixels != nullptr ? read : MaskReader();
  }

  void
  ReadInitialLabels(const Box & box, std::vector<Label> & labels) override
  {
    m_Dictionary.Encode(
      View(m_Initial, box, m_MaskStorage), m_Initial != nullptr ? box.GetNumberOfVoxels() : 0, labels);
  }

  const float *
  ReadBoundaryFactors(const Box & box, std::vector<float> & storage) override
  {
    const float * const factors = View(m_Factors, box, storage);
    if (factors == nullptr || factors == storage.data() || IsBuffered(m_Image, ToRegion(m_Image, box)))
    {
      return factors;
    }
    // The image's pipeline has yet to run, and may release or overwrite these.
    storage.assign(factors, factors + box.GetNumberOfVoxels());
    return storage.data();
  }

  std::vector<const float *>
  ReadImage(const Box & box, std::vector<std::vector<float>> & storage) override
  {
    m_MaskStorage = std::vector<Pixel>();
    return ViewChannels(m_Image, ToRegion(m_Image, box), storage);
  }

  void
  Allocate() override
  {
    m_Output.SetBufferedRegion(m_Output.GetRequestedRegion());
    m_Output.Allocate();
  }

  void
  Write(std::size_t first, std::size_t count, const std::uint8_t * mask) override
  {
    std::copy_n(mask, count, m_Output.GetBufferPointer() + first);
  }

  void
  Write(std::size_t first, std::size_t count, const Label * labels) override
  {
    const auto decode = [this](Label label) { return m_Dictionary.Decode(label); };
    std::transform(labels, labels + count, m_Output.GetBufferPointer() + first, decode);
  }

  [[nodiscard]] Value
  ToValue(Label label) const override
  {
    const Stored pixel = m_Dictionary.Decode(label);
    Value        value = 0;
    std::memcpy(&value, &pixel, sizeof pixel);
    return value;
  }

  void
  Fill(std::size_t first, std::size_t count, Value value) override
  {
    Stored pixel{};
    std::memcpy(&pixel, &value, sizeof pixel);
    std::fill_n(m_Output.GetBufferPointer() + first, count, pixel);
  }

private:
  using Stored = std::conditional_t<sizeof(Pixel) <= sizeof(Value), Pixel, double>;

  template <typename TImage, typename TValue>
  static const TValue *
  View(const TImage * image, const Box & box, std::vector<TValue> & storage)
  {
    return image != nullptr ? ViewRegion(*image, ToRegion(*image, box), storage) : nullptr;
  }

  const TInputImage &                               m_Image;
  const TLabelImage *                               m_Initial;
  std::array<const TLabelImage *, 3>                m_Masks;
  const Image<float, TLabelImage::ImageDimension> * m_Factors;
  TLabelImage &                                     m_Output;
  std::vector<Pixel>                                m_MaskStorage;
  LabelDictionary<Pixel>                            m_Dictionary;
};

} // namespace itk::detail

#endif
