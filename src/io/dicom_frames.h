// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_dicom_frames_h
#define topoflow_io_dicom_frames_h

#include "io/dicom_pixels.h"
#include "vector3.h"

// A DICOM series as a set of frames, each with its own place: a classic file, a frame of an enhanced one, or a tile of
// a mosaic. Which file holds a frame, and where, has no bearing on where it lies.
namespace topoflow::detail::io::dicom
{

/** What may tell apart frames that lie at one position, in the order that volumes are sorted by. */
enum Trait
{
  Component, // magnitude first
  Echo,
  Time,
  Acquisition,
  Inversion,
  Trigger,
  BValue,
  Gradient,
  FirstDimension,
  Instance = FirstDimension + 6,
  Clock,
  FrameNumber,
  TraitCount
};

struct Frame
{
  std::shared_ptr<const Pixels> pixels;
  std::size_t                   number{ 0 };
  std::array<std::size_t, 2>    corner{}; // within a mosaic
  std::array<std::size_t, 2>    size{};
  double                        slope{ 1 };
  double                        intercept{ 0 };

  bool                   hasPosition{ false };
  Vector3                position{};
  std::array<Vector3, 3> axes{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };
  Vector3                spacing{}; // 0 where it is not given; the third is only nominal

  std::string                    uid;
  bool                           isTile{ false };
  std::array<double, TraitCount> traits{};
};

using Frames = std::vector<Frame>;

/** The frames of one file. */
Frames
ListFrames(const DataSet & root, PixelData data, std::vector<std::string> & warnings);

/** Sorts a series into volumes, each of parallel frames that lie one above the other along their third axis. */
std::vector<Frames>
SortIntoVolumes(Frames frames, std::vector<std::string> & warnings);

} // namespace topoflow::detail::io::dicom

#endif
