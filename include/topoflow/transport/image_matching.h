// SPDX-License-Identifier: Apache-2.0
// Transport between images of real values and real spacing, channel by channel, and what follows from the plans.
#ifndef topoflow_transport_image_matching_h
#define topoflow_transport_image_matching_h

#include "topoflow/context.h"
#include "topoflow/transport/problem.h"

#include <string>

namespace topoflow::detail::transport
{
/** Two images on one grid, with one buffer per channel. */
struct MatchingRequest
{
  Coordinates                      size{ 1, 1, 1 };
  std::array<double, 3>            spacing{ 1.0, 1.0, 1.0 };
  std::vector<std::vector<double>> source;
  std::vector<std::vector<double>> target;

  TransportMetric                   metric = TransportMetric::L1;
  std::function<double(Site, Site)> customCost; ///< Replaces the metric when set. Only one thread calls it.
  double       tolerance = 0.0;                 ///< The cost may exceed the lower bound by this share of the bound.
  bool         normalize = false;
  bool         cancelCycles = false;
  unsigned int halvings = 0; ///< For cycle cancelling.
};

struct ChannelMatching
{
  /** The whole-number problem that was solved, and what 1 stands for in its masses and costs. */
  TransportProblem  problem;
  TransportSolution solution;
  double            massUnit = 1.0;
  double            costUnit = 1.0;

  /** The real cost of what leaves each source voxel. */
  std::vector<double> costPerVoxel;

  double cost = 0.0;
  double mass = 0.0;
  /** What the potentials add up to. It is the cost, unless a tolerance let the solver stop early. */
  double lowerBound = 0.0;
  /** That gap, and the rounding of masses and costs, put `cost` no farther than this from the optimum. */
  double costErrorBound = 0.0;
};

struct ImageMatching
{
  std::vector<ChannelMatching> channels;

  /** Sums over the channels. */
  double cost = 0.0;
  double mass = 0.0;
  double lowerBound = 0.0;
  double costErrorBound = 0.0;

  /** The same sums in decimal, without rounding, if all masses and costs are whole numbers. Otherwise empty. */
  std::string exactCost;
  std::string exactMass;
  std::string exactLowerBound;

  /** Per level, coarsest first, summed over the channels. */
  std::vector<std::uint64_t> cancellations;
};

/** Solves the channels in parallel. Throws std::invalid_argument for a bad value. */
[[nodiscard]] TopoFlow_EXPORT ImageMatching
MatchImages(MatchingRequest request, const Context & context);

enum class MatchingSide : std::uint8_t
{
  Source,
  Target
};

/** Per voxel of one side, the mean offset in voxels to its partners on the other, weighted by mass over all channels.
 * A voxel without partners takes the offset of the nearest that has some. */
[[nodiscard]] TopoFlow_EXPORT std::vector<std::array<double, 3>>
                              MeanOffsets(const ImageMatching & matching, MatchingSide side);

/** Per voxel, the mass that the plans leave where it is for want of a partner, summed over the channels. */
[[nodiscard]] TopoFlow_EXPORT std::vector<double>
                              UnmatchedMass(const ImageMatching & matching, MatchingSide side);

/** Per source voxel, summed over the channels. */
[[nodiscard]] TopoFlow_EXPORT std::vector<double>
                              TransportCostPerVoxel(const ImageMatching & matching);

[[nodiscard]] TopoFlow_EXPORT std::vector<double>
                              RealPotentials(const ChannelMatching & channel, MatchingSide side);

/** The image when every shipment has gone `time`, from 0 to 1, of its straight way, shared linearly among the voxels
 * round it. Unmatched mass fades out of the source and into the target. */
[[nodiscard]] TopoFlow_EXPORT std::vector<double>
                              InterpolateMass(const ChannelMatching & channel, double time);
} // namespace topoflow::detail::transport

#endif
