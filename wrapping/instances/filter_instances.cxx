// SPDX-License-Identifier: Apache-2.0
#include "filter_instances.h"

namespace itk
{
template class ImageBase<2>;
template class Image<float, 2>;
template class Image<std::uint32_t, 2>;
template class VectorImage<float, 2>;
template class ImageBase<3>;
template class Image<float, 3>;
template class Image<std::uint32_t, 3>;
template class VectorImage<float, 3>;

template class GraphCutImageFilterBase<VectorImage<float, 2>, Image<std::uint32_t, 2>>;
template class ChanVeseGraphCutFilter<VectorImage<float, 2>, Image<std::uint32_t, 2>>;
template class GraphCutImageFilterBase<VectorImage<float, 3>, Image<std::uint32_t, 3>>;
template class ChanVeseGraphCutFilter<VectorImage<float, 3>, Image<std::uint32_t, 3>>;

template class GraphCutImageFilterBase<Image<float, 2>, Image<std::uint32_t, 2>>;
template class TopologyPreservingGraphCutFilter<Image<float, 2>, Image<std::uint32_t, 2>>;
template class GraphCutImageFilterBase<Image<float, 3>, Image<std::uint32_t, 3>>;
template class TopologyPreservingGraphCutFilter<Image<float, 3>, Image<std::uint32_t, 3>>;
} // namespace itk
