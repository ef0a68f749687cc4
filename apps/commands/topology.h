// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_topology_h
#define topoflow_app_commands_topology_h

#include "io/raster.h"
#include "run.h"

#include <map>
#include <string>
#include <vector>

namespace topoflow::app
{

using BettiNumbers = std::vector<std::size_t>;

/** In words. */
std::string
Describe(const BettiNumbers & betti);

struct Topology
{
  BettiNumbers                  ofAll;
  std::map<Label, BettiNumbers> ofLabel;
  std::map<Label, std::size_t>  voxels;
};

/** Puts the Betti numbers of the labels, together and one by one, into the report. Returns those of all together in
 * words. A connectivity of 0 is the default. */
std::string
ReportTopology(const Raster<Label> & labels, unsigned connectivity, Run & run);

/** The same for labels that were measured already. */
std::string
ReportTopology(const Topology & topology, const Geometry & geometry, unsigned connectivity, Run & run);

/** The values of --betti, with a label's number wherever they name a segment. */
std::vector<std::string>
NumberBettiRequests(std::vector<std::string> requests, const std::vector<Segment> & segments);

} // namespace topoflow::app

#endif
