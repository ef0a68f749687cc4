// SPDX-License-Identifier: Apache-2.0
#include "filter_instances.h"

namespace itk
{
template class GraphCutImageFilterBase<VectorImage<float, 2>, Image<std::uint16_t, 2>>;
template class ChanVeseGraphCutFilter<VectorImage<float, 2>, Image<std::uint16_t, 2>>;
template class GraphCutImageFilterBase<VectorImage<float, 3>, Image<std::uint16_t, 3>>;
template class ChanVeseGraphCutFilter<VectorImage<float, 3>, Image<std::uint16_t, 3>>;

template class GraphCutImageFilterBase<Image<float, 2>, Image<std::uint16_t, 2>>;
template class TopologyPreservingGraphCutFilter<Image<float, 2>, Image<std::uint16_t, 2>>;
template class GraphCutImageFilterBase<Image<float, 3>, Image<std::uint16_t, 3>>;
template class TopologyPreservingGraphCutFilter<Image<float, 3>, Image<std::uint16_t, 3>>;
} // namespace itk
