// SPDX-License-Identifier: Apache-2.0
#ifndef itkTopologyPreservingGraphCutFilter_hxx
#define itkTopologyPreservingGraphCutFilter_hxx

#include "itkTopologyPreservingGraphCutFilter.h"

#include "itkSolverContext.h"

namespace itk
{

template <typename TCostImage, typename TLabelImage>
void
TopologyPreservingGraphCutFilter<TCostImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "BoundaryWeight: " << m_BoundaryWeight << '\n';
}

template <typename TCostImage, typename TLabelImage>
void
TopologyPreservingGraphCutFilter<TCostImage, TLabelImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  if (this->GetPreserveTopology() && this->GetInitialMaskImage() == nullptr)
  {
    detail::ThrowInvalidArgument(
      *this, "There is no InitialMaskImage to take the topology from. Set one, or call PreserveTopologyOff().");
  }
}

} // namespace itk

#endif
