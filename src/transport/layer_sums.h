// SPDX-License-Identifier: Apache-2.0
// The product of a vector with the sparse matrix from one layer to the next, which is most of Sinkhorn's work.
//
// Few nodes have more than two arcs. So two are kept with each node, where they take no loop and no branch, and the
// others are added from a list afterwards.
#ifndef topoflow_transport_layer_sums_h
#define topoflow_transport_layer_sums_h

#include "layers.h"
#include "lockstep.h"

namespace topoflow::detail::transport
{
class LayerSums
{
public:
  LayerSums() = default;

  LayerSums(std::size_t outputs, std::size_t bundles)
    : m_Pairs(outputs, Pair{})
    , m_Others(bundles)
  {}

  /** The factor must be positive. Threads may add to different bundles, which must share no output. */
  void
  AddTerm(std::size_t bundle, Site output, Site input, float factor)
  {
    Pair & pair = m_Pairs[output];
    if (pair.factor[1] > 0.0F)
    {
      m_Others[bundle].push_back({ output, input, factor });
      return;
    }
    const std::size_t slot = pair.factor[0] > 0.0F ? 1 : 0;
    pair.input[slot] = pair.input[1] = input;
    pair.factor[slot] = factor;
  }

  void
  SetFromPairs(const double * inputs, double * outputs, Part part) const
  {
    const std::size_t end = part.End(m_Pairs.size());
    for (std::size_t output = part.Begin(m_Pairs.size()); output < end; ++output)
    {
      const Pair & pair = m_Pairs[output];
      outputs[output] = pair.factor[0] * inputs[pair.input[0]] + pair.factor[1] * inputs[pair.input[1]];
    }
  }

  /** After all parts of SetFromPairs(). */
  void
  AddOthers(const double * inputs, double * outputs, Part part) const
  {
    for (std::size_t bundle = part.Begin(m_Others.size()); bundle < part.End(m_Others.size()); ++bundle)
    {
      for (const Term & term : m_Others[bundle])
      {
        outputs[term.output] += term.factor * inputs[term.input];
      }
    }
  }

private:
  struct Pair
  {
    std::array<Site, 2>  input;
    std::array<float, 2> factor;
  };

  struct Term
  {
    Site  output;
    Site  input;
    float factor;
  };

  LargeBuffer<Pair>              m_Pairs;
  std::vector<std::vector<Term>> m_Others;
};
} // namespace topoflow::detail::transport

#endif
