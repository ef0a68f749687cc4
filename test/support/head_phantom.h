// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_test_head_phantom_h
#define topoflow_test_head_phantom_h

#include "itkBrainExtractionEnums.h"
#include "topoflow/grid.h"

#include <array>
#include <cmath>
#include <random>
#include <vector>

namespace topoflow::test
{
/** A head of nested ellipsoids on an endless neck, with a brain stem and a bridge of tissue through the skull. */
struct HeadPhantom
{
  using Contrast = itk::BrainExtractionEnums::Contrast;

  detail::Grid          grid{ 3, { 60, 72, 64 }, { 3.0, 3.0, 3.0 } };
  std::array<double, 3> center{ 88.0, 107.0, 108.0 };
  Contrast              contrast = Contrast::T1;
  /** In radians, about the x axis. */
  double tilt = 0.0;
  float  fat = 1.8F;
  double ventricleScale = 1.0;
  double fluidDepth = 2.0;
  double gainPerMillimeter = 0.0;
  /** Added to the intensity of bone. */
  float boneGlow = 0.0F;
  /** Multiplies the intensities outside the skull. */
  float scalpGain = 1.0F;
  /** Of the skull and the scalp, relative to an adult's. */
  double coverThickness = 1.0;
  /** Whether air and bone are noise of mid-grey, as in an MP2RAGE. */
  bool hasNoisyAir = false;

  std::vector<float>
  Scan() const
  {
    const std::array<std::array<float, 7>, 6> intensities{
      { { 0.0F, fat, 0.6F, 0.08F, 0.3F, 0.7F, 1.0F },
        { 0.0F, fat, 0.5F, 0.08F, 2.5F, 1.2F, 1.0F },
        { 0.0F, 0.6F, 0.5F, 0.08F, 0.15F, 1.2F, 1.0F },
        { 0.0F, fat, 0.7F, 0.08F, 1.2F, 1.2F, 1.0F },
        { 0.0F, 0.1F, 0.15F, 0.02F, 2.0F, 1.3F, 1.0F },
        { -1000.0F, -90.0F, 50.0F, 1200.0F, 5.0F, 38.0F, 28.0F } }
    };
    std::mt19937       random(7);
    std::vector<float> values(grid.GetNumberOfVoxels());
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const auto   position = Locate(i);
      const Tissue tissue = Classify(position);
      const double gain = std::exp(gainPerMillimeter * position[1]) * (tissue < Bone ? scalpGain : 1.0F);
      const double noise = 0.0005 * static_cast<double>(random() % 101);
      double       value = intensities[static_cast<int>(contrast)][tissue] + (tissue == Bone ? boneGlow : 0.0F);
      values[i] =
        static_cast<float>(hasNoisyAir && (tissue == Air || tissue == Bone) ? 25 * noise : gain * value + noise);
    }
    return values;
  }

  /** Halfway through the fluid round the cortex, since either side of it is a fair outline. */
  std::vector<unsigned char>
  GetBrain() const
  {
    std::vector<unsigned char> brain(grid.GetNumberOfVoxels());
    for (std::size_t i = 0; i < brain.size(); ++i)
    {
      brain[i] = IsWithin(Locate(i), -fluidDepth / 2);
    }
    return brain;
  }

private:
  using Position = std::array<double, 3>;

  enum Tissue
  {
    Air,
    Fat,
    Muscle,
    Bone,
    Fluid,
    Grey,
    White
  };

  Position
  Locate(std::size_t index) const
  {
    const detail::Point point = grid.ToPoint(index);
    const double        y = point[1] * grid.spacing[1] - center[1];
    const double        z = point[2] * grid.spacing[2] - center[2];
    return { point[0] * grid.spacing[0] - center[0],
             y * std::cos(tilt) + z * std::sin(tilt),
             z * std::cos(tilt) - y * std::sin(tilt) };
  }

  /** Whether a position lies inside the skull's inner surface, moved outward by `offset`. */
  static bool
  IsWithin(const Position & at, double offset)
  {
    return std::hypot(at[0] / (66 + offset), at[1] / (84 + offset), at[2] / (60 + offset)) < 1;
  }

  Tissue
  Classify(const Position & at) const
  {
    const double fromAxis = std::hypot(at[0], at[1]);
    if (std::hypot(at[0] / 14, at[1] / 26, at[2] / 11) < ventricleScale)
    {
      return Fluid;
    }
    if (IsWithin(at, -fluidDepth - 4) || (at[2] < 0 && fromAxis < 7))
    {
      return White;
    }
    const bool isBridge = at[0] > 0 && std::hypot(at[1], at[2]) < 5 && IsWithin(at, 7 * coverThickness);
    if (IsWithin(at, -fluidDepth) || isBridge)
    {
      return Grey;
    }
    if (IsWithin(at, 6 * coverThickness))
    {
      return IsWithin(at, 0) ? Fluid : Bone;
    }
    if (at[2] < -30 && fromAxis < 75)
    {
      return fromAxis < 66 ? Muscle : Fat;
    }
    return IsWithin(at, 13 * coverThickness) ? Fat : Air;
  }
};
} // namespace topoflow::test

#endif
