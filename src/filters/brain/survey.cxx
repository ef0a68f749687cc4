// SPDX-License-Identifier: Apache-2.0
#include "survey.h"

#include "image_operations.h"

#include <functional>

namespace itk::detail::brain
{
namespace
{
enum class Part
{
  Vault,
  Base
};

/** For each point of a part that is in view, the intensities from `from` to `to` millimetres along its normal. */
std::vector<std::vector<float>>
SampleProfiles(const Field & flat, const Pose & pose, Part part, int from, int to)
{
  std::vector<std::vector<float>> profiles;
  for (const SurfacePoint & own : GetShapeSurface())
  {
    const SurfacePoint point = pose.Place(own);
    if (IsOnVault(own) != (part == Part::Vault) || !flat.frame.Covers(point.position))
    {
      continue;
    }
    std::vector<float> & profile = profiles.emplace_back();
    for (int offset = from; offset != to; offset += to > from ? 1 : -1)
    {
      profile.push_back(Interpolate(flat, point.Along(offset * pose.GetScale())));
    }
  }
  return profiles;
}

/** Whether the outermost bright layer of the vault has a darker one under it. */
bool
HasSkullUnderSkin(const Field & flat, const Pose & pose)
{
  constexpr int Reach = 28;
  constexpr int Depth = 34;

  // The profiles are lined up where they first turn bright, on the way in.
  std::array<std::vector<float>, Depth> layers;
  for (const std::vector<float> & profile : SampleProfiles(flat, pose, Part::Vault, Reach, -Reach - Depth))
  {
    const auto first = std::find_if(profile.begin(), profile.end() - Depth, [](float value) { return value > 0.5F; });
    for (int depth = 0; depth < Depth && first != profile.begin() && first != profile.end() - Depth; ++depth)
    {
      layers[depth].push_back(first[depth]);
    }
  }
  // A low quantile, since the bone is neither seen in every profile nor equally deep in all.
  std::array<float, Depth> dark{};
  std::transform(layers.begin(), layers.end(), dark.begin(), [](const auto & layer) { return Quantile(layer, 0.2); });
  for (auto valley = dark.begin() + 1; valley != dark.end(); ++valley)
  {
    if (std::min(*std::max_element(dark.begin(), valley), *std::max_element(valley, dark.end())) > *valley + 0.06F)
    {
      return true;
    }
  }
  return false;
}

/** Whether much under the base is as bright as the brain. */
bool
HasFaceAndNeck(const Field & flat, const Pose & pose)
{
  std::vector<float> values;
  for (const std::vector<float> & profile : SampleProfiles(flat, pose, Part::Base, 10, 20))
  {
    values.insert(values.end(), profile.begin(), profile.end());
  }
  return Quantile(values, 0.7) > 0.55F;
}
} // namespace

bool
HasBrightScalp(const Field & flat, const Pose & pose)
{
  return HasSkullUnderSkin(flat, pose) || HasFaceAndNeck(flat, pose);
}

Cover
SurveyCover(const Field & flat, const Pose & pose)
{
  std::vector<float> valleys;
  std::vector<float> ridges;
  for (const std::vector<float> & profile : SampleProfiles(flat, pose, Part::Vault, -2, 20))
  {
    const auto valley = std::min_element(profile.begin(), profile.begin() + 9);
    valleys.push_back(*valley);
    ridges.push_back(*std::max_element(valley, profile.end()));
  }
  return { Quantile(valleys, 0.25), Quantile(ridges, 0.5) };
}

Texture
SurveyTexture(const Field & flat, const Field & shape, const Context & context)
{
  const Mask  interior = Below(shape, -12.0);
  const auto  details = Select(Map<Field>(std::minus<>(), flat, Smooth(flat, 4.0, context)), interior);
  const auto  values = Select(flat, interior);
  const float median = Quantile(values, 0.5);
  return {
    Quantile(details, 0.99), -Quantile(details, 0.01), Quantile(values, 0.84) - median, median - Quantile(values, 0.16)
  };
}

BrainExtractionEnums::Contrast
RecognizeContrast(const Texture & texture, const Cover & cover, double voxelVolume, bool isSmall)
{
  using Contrast = BrainExtractionEnums::Contrast;
  const auto & [brightDetail, darkDetail, above, below] = texture;

  // White matter is the most common and most even tissue, so the intensities trail off toward the grey matter's side.
  const bool isWhiteBrightest = below > std::min(1.35F * above, 0.25F);
  // Fat suppression dims the scalp of a structural scan too, but less, and its voxels are small.
  const bool isScalpDim = cover.scalp < (voxelVolume > 1.9 ? 0.42F : 0.2F) && !cover.IsStripped();
  if (isScalpDim && below < 1.8F * above)
  {
    return Contrast::EPI;
  }
  if (brightDetail > std::max(1.2F * darkDetail, 0.3F))
  {
    return Contrast::T2;
  }
  if (darkDetail < std::min(1.25F * brightDetail, 0.3F))
  {
    return Contrast::PD;
  }
  // White matter is darker than the cortex on T1 too, until it has myelin.
  return isWhiteBrightest || above < 0.06F || isSmall ? Contrast::T1 : Contrast::FLAIR;
}
} // namespace itk::detail::brain
