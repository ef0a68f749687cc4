// SPDX-License-Identifier: Apache-2.0
//
// The image types that the front ends share, and their graph cut filters. They are slow to compile, so that is done
// once.
#ifndef topoflow_filter_instances_h
#define topoflow_filter_instances_h

#include "itkChanVeseGraphCutFilter.h"
#include "itkTopologyPreservingGraphCutFilter.h"
#include "itkVectorImage.h"

#include <cstdint>

namespace itk
{
extern template class ImageBase<2>;
extern template class Image<float, 2>;
extern template class Image<std::uint32_t, 2>;
extern template class VectorImage<float, 2>;
extern template class ImageBase<3>;
extern template class Image<float, 3>;
extern template class Image<std::uint32_t, 3>;
extern template class VectorImage<float, 3>;

extern template class GraphCutImageFilterBase<VectorImage<float, 2>, Image<std::uint32_t, 2>>;
extern template class ChanVeseGraphCutFilter<VectorImage<float, 2>, Image<std::uint32_t, 2>>;
extern template class GraphCutImageFilterBase<VectorImage<float, 3>, Image<std::uint32_t, 3>>;
extern template class ChanVeseGraphCutFilter<VectorImage<float, 3>, Image<std::uint32_t, 3>>;

extern template class GraphCutImageFilterBase<Image<float, 2>, Image<std::uint32_t, 2>>;
extern template class TopologyPreservingGraphCutFilter<Image<float, 2>, Image<std::uint32_t, 2>>;
extern template class GraphCutImageFilterBase<Image<float, 3>, Image<std::uint32_t, 3>>;
extern template class TopologyPreservingGraphCutFilter<Image<float, 3>, Image<std::uint32_t, 3>>;
} // namespace itk

#endif
