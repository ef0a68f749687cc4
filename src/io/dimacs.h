// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_dimacs_h
#define topoflow_io_dimacs_h

#include <cstdint>
#include <string>
#include <vector>

namespace topoflow::detail::io
{
/** A maximum-flow problem in the format of the first DIMACS implementation challenge. Nodes count from 1. */
struct DimacsNetwork
{
  struct Arc
  {
    std::uint32_t from;
    std::uint32_t to;
  };

  std::uint32_t    numberOfNodes = 0;
  std::uint32_t    source = 0;
  std::uint32_t    sink = 0;
  std::vector<Arc> arcs;
  /** One of these has a value per arc: the first if every capacity is a whole number, and otherwise the second. */
  std::vector<std::int64_t> wholeCapacities;
  std::vector<double>       realCapacities;
};

/** Takes UTF-8, or UTF-16 with a byte-order mark, and any line endings. Throws BadInput, naming the line. */
DimacsNetwork
ParseDimacs(std::string text);
} // namespace topoflow::detail::io

#endif
