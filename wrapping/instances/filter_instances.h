// SPDX-License-Identifier: Apache-2.0
//
// The graph cut filters for the image types that the front ends share. They are slow to compile, so that is done once.
#ifndef topoflow_filter_instances_h
#define topoflow_filter_instances_h

#include "itkChanVeseGraphCutFilter.h"
#include "itkTopologyPreservingGraphCutFilter.h"
#include "itkVectorImage.h"

#include <cstdint>

namespace itk
{
extern template class GraphCutImageFilterBase<VectorImage<float, 2>, Image<std::uint16_t, 2>>;
extern template class ChanVeseGraphCutFilter<VectorImage<float, 2>, Image<std::uint16_t, 2>>;
extern template class GraphCutImageFilterBase<VectorImage<float, 3>, Image<std::uint16_t, 3>>;
extern template class ChanVeseGraphCutFilter<VectorImage<float, 3>, Image<std::uint16_t, 3>>;

extern template class GraphCutImageFilterBase<Image<float, 2>, Image<std::uint16_t, 2>>;
extern template class TopologyPreservingGraphCutFilter<Image<float, 2>, Image<std::uint16_t, 2>>;
extern template class GraphCutImageFilterBase<Image<float, 3>, Image<std::uint16_t, 3>>;
extern template class TopologyPreservingGraphCutFilter<Image<float, 3>, Image<std::uint16_t, 3>>;
} // namespace itk

#endif
