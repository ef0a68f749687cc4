// SPDX-License-Identifier: Apache-2.0
#include "topoflow/maxflow/flow_network.h"

#include "maxflow/maximum_flow.h"

#include <stdexcept>
#include <string>

namespace topoflow
{
namespace
{
using namespace detail;

constexpr std::size_t MaximumNumberOfNodes = std::numeric_limits<std::uint32_t>::max();
constexpr std::size_t MaximumNumberOfArcs = (std::size_t{ 1 } << 30) - 1;

[[noreturn]] void
ThrowOutOfRange(const char * kind, std::size_t number, std::size_t count)
{
  throw std::invalid_argument("there is no " + std::string(kind) + " " + std::to_string(number) + ": the network has " +
                              std::to_string(count) + ", numbered from 0");
}

template <typename TCapacity>
[[noreturn]] void
ThrowBadCapacities(TCapacity capacity, TCapacity reverseCapacity)
{
  throw std::invalid_argument("an arc's two capacities must not be negative and must have a finite sum, but are " +
                              std::to_string(capacity) + " and " + std::to_string(reverseCapacity));
}

void
CheckExists(const char * kind, std::size_t number, std::size_t count)
{
  if (number >= count)
  {
    ThrowOutOfRange(kind, number, count);
  }
}

[[noreturn]] void
ThrowTooMany(const char * kind, std::size_t maximum)
{
  throw std::invalid_argument("a network has at most " + std::to_string(maximum) + " " + kind);
}

void
CheckCount(const char * kind, std::size_t count, std::size_t maximum)
{
  if (count > maximum)
  {
    ThrowTooMany(kind, maximum);
  }
}
} // namespace

template <typename TCapacity>
struct FlowNetwork<TCapacity>::Implementation
{
  template <typename TStored>
  struct Store
  {
    using Stored = TStored;
    using Flow = MaximumFlow<TCapacity, TStored>;
    ArcList<TStored>      arcs;
    std::unique_ptr<Flow> flow; // Set only while it is valid.
  };

  /** On easy networks the time is mostly that of filling memory, so integers take 32 bits for as long as they fit. */
  using Narrow = std::conditional_t<std::is_integral_v<TCapacity>, std::int32_t, TCapacity>;

  template <typename TUser>
  auto
  Visit(TUser use)
  {
    return isWide ? use(wide) : use(narrow);
  }

  [[gnu::noinline]] void
  Widen()
  {
    wide.arcs.reserve(narrow.arcs.capacity());
    for (const auto & arc : narrow.arcs)
    {
      wide.arcs.push_back({ arc.from, arc.to, arc.capacity, arc.reverseCapacity });
    }
    narrow = {};
    isWide = true;
  }

  /** Calls `read(flow, arcs)`. */
  template <typename TReader>
  auto
  ReadResult(TReader read)
  {
    return Visit([&](const auto & store) {
      if (store.flow == nullptr)
      {
        throw std::logic_error("the network has no results until Solve() has run on it as it is now");
      }
      return read(*store.flow, store.arcs);
    });
  }

  ArcState<TCapacity>
  GetState(std::size_t arc)
  {
    return ReadResult([arc](const auto & flow, const auto & arcs) {
      CheckExists("arc", arc, arcs.size());
      return flow.GetState(arc, arcs[arc]);
    });
  }

  std::size_t      numberOfNodes = 0;
  bool             isWide = false;
  Store<Narrow>    narrow;
  Store<TCapacity> wide;
};

template <typename TCapacity>
FlowNetwork<TCapacity>::FlowNetwork(std::size_t numberOfNodes)
  : m_Implementation(std::make_unique<Implementation>())
{
  CheckCount("nodes", numberOfNodes, MaximumNumberOfNodes);
  m_Implementation->numberOfNodes = numberOfNodes;
}

template <typename TCapacity>
FlowNetwork<TCapacity>::~FlowNetwork() = default;

template <typename TCapacity>
FlowNetwork<TCapacity>::FlowNetwork(FlowNetwork &&) noexcept = default;

template <typename TCapacity>
FlowNetwork<TCapacity> &
FlowNetwork<TCapacity>::operator=(FlowNetwork &&) noexcept = default;

template <typename TCapacity>
std::size_t
FlowNetwork<TCapacity>::AddNode()
{
  CheckCount("nodes", GetNumberOfNodes() + 1, MaximumNumberOfNodes);
  m_Implementation->Visit([](auto & store) { store.flow.reset(); });
  return m_Implementation->numberOfNodes++;
}

template <typename TCapacity>
std::size_t
FlowNetwork<TCapacity>::AddArc(std::size_t from, std::size_t to, TCapacity capacity, TCapacity reverseCapacity)
{
  Implementation & network = *m_Implementation;
  CheckExists("node", std::max(from, to), network.numberOfNodes);
  if (!(capacity >= 0 && reverseCapacity >= 0 && capacity <= std::numeric_limits<TCapacity>::max() - reverseCapacity))
  {
    ThrowBadCapacities(capacity, reverseCapacity);
  }
  if (!network.isWide && capacity + reverseCapacity > std::numeric_limits<typename Implementation::Narrow>::max())
  {
    network.Widen();
  }
  return network.Visit([=](auto & store) {
    using Stored = typename std::decay_t<decltype(store)>::Stored;
    CheckCount("arcs", store.arcs.size() + 1, MaximumNumberOfArcs);
    store.flow.reset();
    auto & arc = store.arcs.emplace_back();
    arc.from = static_cast<std::uint32_t>(from);
    arc.to = static_cast<std::uint32_t>(to);
    arc.capacity = static_cast<Stored>(capacity);
    arc.reverseCapacity = static_cast<Stored>(reverseCapacity);
    return store.arcs.size() - 1;
  });
}

template <typename TCapacity>
void
FlowNetwork<TCapacity>::ReserveArcs(std::size_t numberOfArcs)
{
  CheckCount("arcs", numberOfArcs, MaximumNumberOfArcs);
  m_Implementation->Visit([=](auto & store) { store.arcs.reserve(numberOfArcs); });
}

template <typename TCapacity>
std::size_t
FlowNetwork<TCapacity>::GetNumberOfNodes() const
{
  return m_Implementation->numberOfNodes;
}

template <typename TCapacity>
std::size_t
FlowNetwork<TCapacity>::GetNumberOfArcs() const
{
  return m_Implementation->Visit([](const auto & store) { return store.arcs.size(); });
}

template <typename TCapacity>
TCapacity
FlowNetwork<TCapacity>::Solve(std::size_t source, std::size_t sink, const std::function<void()> & poll)
{
  Implementation & network = *m_Implementation;
  CheckExists("node", std::max(source, sink), network.numberOfNodes);
  if (source == sink)
  {
    throw std::invalid_argument("the source and the sink are both node " + std::to_string(source));
  }
  Context::Backend backend;
  backend.throwIfCancelled = poll;
  return network.Visit([&](auto & store) {
    using Flow = typename std::decay_t<decltype(store)>::Flow;
    store.flow.reset();
    store.flow = std::make_unique<Flow>(network.numberOfNodes, store.arcs, source, sink, Context(backend));
    return store.flow->GetValue();
  });
}

template <typename TCapacity>
TCapacity
FlowNetwork<TCapacity>::GetFlowValue() const
{
  return m_Implementation->ReadResult([](const auto & flow, const auto & /*arcs*/) { return flow.GetValue(); });
}

template <typename TCapacity>
TCapacity
FlowNetwork<TCapacity>::GetFlow(std::size_t arc) const
{
  return m_Implementation->GetState(arc).flow;
}

template <typename TCapacity>
TCapacity
FlowNetwork<TCapacity>::GetResidual(std::size_t arc) const
{
  return m_Implementation->GetState(arc).residual;
}

template <typename TCapacity>
TCapacity
FlowNetwork<TCapacity>::GetReverseResidual(std::size_t arc) const
{
  return m_Implementation->GetState(arc).reverseResidual;
}

template <typename TCapacity>
NodeSide
FlowNetwork<TCapacity>::GetSide(std::size_t node) const
{
  return m_Implementation->ReadResult([&](const auto & flow, const auto & /*arcs*/) {
    CheckExists("node", node, GetNumberOfNodes());
    return static_cast<NodeSide>(flow.GetTree(node));
  });
}

template class FlowNetwork<std::int64_t>;
template class FlowNetwork<double>;
} // namespace topoflow
