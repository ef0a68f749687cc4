// SPDX-License-Identifier: Apache-2.0
#include "itkBrainExtractionImageFilter.h"
#include "itkStreamingImageFilter.h"
#include "support/head_phantom.h"
#include "topoflow/topology/betti_numbers.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <sstream>

namespace
{
using Head = itk::Image<float, 3>;
using Mask = itk::Image<unsigned char, 3>;
using Filter = itk::BrainExtractionImageFilter<Head>;
using Contrast = itk::BrainExtractionEnums::Contrast;
using Voxels = std::vector<unsigned char>;
using topoflow::test::HeadPhantom;

Head::Pointer
MakeImage(const topoflow::detail::Grid & grid, const std::vector<float> & values)
{
  auto image = Head::New();
  image->SetRegions(Head::SizeType{ { grid.size[0], grid.size[1], grid.size[2] } });
  image->SetSpacing(grid.spacing.data());
  image->Allocate();
  std::copy(values.begin(), values.end(), image->GetBufferPointer());
  return image;
}

Filter::Pointer
MakeFilter(const topoflow::detail::Grid & grid, const std::vector<float> & values)
{
  auto filter = Filter::New();
  filter->SetInput(MakeImage(grid, values));
  return filter;
}

Filter::Pointer
MakeFilter(const HeadPhantom & phantom = {})
{
  return MakeFilter(phantom.grid, phantom.Scan());
}

Voxels
Read(const Mask & mask)
{
  return { mask.GetBufferPointer(), mask.GetBufferPointer() + mask.GetBufferedRegion().GetNumberOfPixels() };
}

/** Every mask that a test looks at is checked to be one ball, under both connectivities. */
Voxels
Extract(const Filter::Pointer & filter)
{
  using namespace topoflow::detail;
  filter->Update();
  Voxels                         mask = Read(*filter->GetOutput());
  const auto                     size = filter->GetOutput()->GetBufferedRegion().GetSize();
  const LabelRuns<unsigned char> runs(mask.data(), { size[0], size[1], size[2] });
  for (const unsigned int neighbors : { 6, 26 })
  {
    EXPECT_EQ(ComputeBettiNumbers(runs.foreground, ParseConnectivity(neighbors, 3)), (BettiNumbers{ 1, 0, 0 }));
  }
  return mask;
}

const Voxels &
GetPlainResult()
{
  static const Voxels mask = Extract(MakeFilter());
  return mask;
}

double
Dice(const Voxels & first, const Voxels & second)
{
  double both = 0.0;
  double sum = 0.0;
  for (std::size_t i = 0; i < first.size(); ++i)
  {
    both += first[i] & second[i];
    sum += first[i] + second[i];
  }
  return 2.0 * both / sum;
}

bool
Warns(const Filter::Pointer & filter, const std::string & part)
{
  const std::vector<std::string> warnings = filter->GetWarnings();
  return std::any_of(warnings.begin(), warnings.end(), [&](const std::string & warning) {
    return warning.find(part) != std::string::npos;
  });
}

using topoflow::test::ExpectRefusal;

TEST(BrainExtraction, FindsTheBrainInEachContrast)
{
  for (const Contrast contrast : { Contrast::T1, Contrast::T2, Contrast::FLAIR })
  {
    HeadPhantom phantom;
    phantom.contrast = contrast;
    const auto filter = MakeFilter(phantom);
    filter->SetContrast(contrast);
    const Voxels mask = Extract(filter);
    EXPECT_GT(Dice(mask, phantom.GetBrain()), 0.94) << contrast;
    EXPECT_EQ(filter->GetWarnings(), std::vector<std::string>{}) << contrast;
    EXPECT_DOUBLE_EQ(filter->GetVolumeInMilliliters(),
                     std::count(mask.begin(), mask.end(), 1) * phantom.grid.GetVoxelVolume() / 1000.0);
  }
}

/** With no setting, the mask is right and trusted. Returns the filter. */
Filter::Pointer
ExpectFound(const HeadPhantom & phantom, double scale = 1.0)
{
  topoflow::detail::Grid grid = phantom.grid;
  std::transform(
    grid.spacing.begin(), grid.spacing.end(), grid.spacing.begin(), [=](double side) { return scale * side; });
  auto filter = MakeFilter(grid, phantom.Scan());
  EXPECT_GT(Dice(Extract(filter), phantom.GetBrain()), 0.93);
  EXPECT_GT(filter->GetConfidence(), 0.5);
  EXPECT_EQ(filter->GetWarnings(), std::vector<std::string>{});
  return filter;
}

TEST(BrainExtraction, RecognizesAContrastWhoseFluidIsNotDark)
{
  for (const Contrast contrast : { Contrast::T2, Contrast::PD, Contrast::EPI, Contrast::CT })
  {
    HeadPhantom phantom;
    phantom.contrast = contrast;
    phantom.ventricleScale = 1.5;
    phantom.gainPerMillimeter = contrast == Contrast::CT ? 0.0 : 0.004;
    EXPECT_EQ(ExpectFound(phantom)->GetFoundContrast(), contrast);
  }
}

TEST(BrainExtraction, RecognizesACTInOtherUnits)
{
  HeadPhantom phantom;
  phantom.contrast = Contrast::CT;
  std::vector<float> values = phantom.Scan();
  std::transform(values.begin(), values.end(), values.begin(), [](float value) { return (value + 1024) / 16; });
  const auto filter = MakeFilter(phantom.grid, values);
  EXPECT_GT(Dice(Extract(filter), phantom.GetBrain()), 0.94);
  EXPECT_EQ(filter->GetFoundContrast(), Contrast::CT);
}

TEST(BrainExtraction, SeesThroughBrightBone)
{
  HeadPhantom phantom;
  phantom.boneGlow = 0.5F;
  phantom.fluidDepth = 0.0;
  ExpectFound(phantom);
}

TEST(BrainExtraction, NeedsNoBrightScalp)
{
  HeadPhantom phantom;
  phantom.scalpGain = 0.1F;
  ExpectFound(phantom);
}

TEST(BrainExtraction, SilencesTheNoisyAirOfAnMP2RAGE)
{
  HeadPhantom phantom;
  phantom.grid = { 3, { 120, 144, 128 }, { 1.5, 1.5, 1.5 } };
  phantom.fat = 1.2F;
  phantom.hasNoisyAir = true;
  ExpectFound(phantom);
}

TEST(BrainExtraction, FindsANewbornsBrainUnderItsThinSkull)
{
  HeadPhantom phantom;
  phantom.grid = { 3, { 90, 108, 96 }, { 2.0, 2.0, 2.0 } };
  phantom.coverThickness = 0.5;
  ExpectFound(phantom, 0.62);
}

TEST(BrainExtraction, FindsTheBrainHoweverItIsSliced)
{
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    HeadPhantom phantom;
    phantom.grid = { 3, { 90, 108, 96 }, { 2.0, 2.0, 2.0 } };
    phantom.grid.size[axis] /= 3;
    phantom.grid.spacing[axis] *= 3;
    phantom.tilt = 0.3;
    ExpectFound(phantom);
  }
}

TEST(BrainExtraction, FindsAnAnimalsBrainOfTheGivenVolume)
{
  HeadPhantom              phantom;
  const std::vector<float> values = phantom.Scan();
  phantom.grid.spacing = { 0.2, 0.2, 0.2 };
  const auto filter = MakeFilter(phantom.grid, values);
  filter->SetBrainVolume(0.45);
  EXPECT_GT(Dice(Extract(filter), HeadPhantom().GetBrain()), 0.94);
  EXPECT_NEAR(filter->GetVolumeInMilliliters(), 0.4, 0.04);
  EXPECT_EQ(filter->GetWarnings(), std::vector<std::string>{});
}

TEST(BrainExtraction, LeavesTheFluidOutOfATightMask)
{
  HeadPhantom phantom;
  phantom.fluidDepth = 5.0;
  const std::vector<float> values = phantom.Scan();
  const auto               filter = MakeFilter(phantom);
  const auto               countFluid = [&](const Voxels & mask) {
    return std::inner_product(mask.begin(), mask.end(), values.begin(), 0, std::plus<>(), [](int inside, float value) {
      return inside != 0 && value < 0.5F;
    });
  };
  const int generous = countFluid(Extract(filter));
  filter->TightOn();
  const Voxels tight = Extract(filter);
  EXPECT_LT(countFluid(tight), generous / 2);
  phantom.fluidDepth = 10.0;
  EXPECT_GT(Dice(tight, phantom.GetBrain()), 0.96);
}

TEST(BrainExtraction, DoubtsAMaskThatFollowsNoEdgeAndQuotesItsVolume)
{
  // Uneven tissue, with no skull in it.
  const HeadPhantom  phantom;
  std::vector<float> values(phantom.grid.GetNumberOfVoxels());
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const auto [x, y, z] = phantom.grid.ToPoint(i);
    values[i] = y < 4 ? 0.0F : static_cast<float>(3 + std::sin(0.3 * x) * std::sin(0.2 * y) * std::sin(0.25 * z));
  }
  const auto filter = MakeFilter(phantom.grid, values);
  filter->SetMargin(3.0);
  Extract(filter);
  EXPECT_LT(filter->GetConfidence(), 0.5);
  EXPECT_TRUE(Warns(filter, std::to_string(std::lround(filter->GetVolumeInMilliliters())) + " ml, is doubtful"));
}

TEST(BrainExtraction, DoubtsAContrastThatTheScanBelies)
{
  const auto filter = MakeFilter();
  filter->SetContrast(Contrast::T2);
  Extract(filter);
  EXPECT_EQ(filter->GetFoundContrast(), Contrast::T2);
  EXPECT_LT(filter->GetConfidence(), 0.5);
  EXPECT_TRUE(Warns(filter, "dark fluid"));
}

TEST(BrainExtraction, FindsAShrunkenBrainBesideALargerNeckWhicheverWayTheHeadFaces)
{
  for (const double tilt : { 0.5, 3.0 })
  {
    HeadPhantom phantom;
    phantom.grid.size = { 64, 90, 120 };
    phantom.center = { 95.0, 120.0, tilt < 1.0 ? 265.0 : 95.0 };
    phantom.tilt = tilt;
    phantom.fat = 4.0F;
    phantom.ventricleScale = 2.0;
    phantom.fluidDepth = 4.0;
    phantom.gainPerMillimeter = 0.006;
    EXPECT_GT(Dice(Extract(MakeFilter(phantom)), phantom.GetBrain()), 0.92) << tilt;
  }
}

TEST(BrainExtraction, FollowsABrainToTheEdgeOfAThickSlicedSlab)
{
  HeadPhantom phantom;
  phantom.grid.size = { 220, 170, 17 };
  phantom.grid.spacing = { 0.8, 1.3, 5.0 };
  phantom.center = { 88.0, 110.0, 35.0 };
  EXPECT_GT(Dice(Extract(MakeFilter(phantom)), phantom.GetBrain()), 0.95);
}

TEST(BrainExtraction, IgnoresTheScaleAndOffsetOfIntensities)
{
  const HeadPhantom phantom;
  for (const float scale : { 1e-6F, 1e6F })
  {
    std::vector<float> values = phantom.Scan();
    for (float & value : values)
    {
      value = (value - 1.0F) * scale;
    }
    EXPECT_GT(Dice(Extract(MakeFilter(phantom.grid, values)), GetPlainResult()), 0.9999);
  }
}

TEST(BrainExtraction, GivesTheSameMaskHoweverTheAxesAreStored)
{
  const HeadPhantom      phantom;
  topoflow::detail::Grid stored = phantom.grid;
  std::swap(stored.size[0], stored.size[2]);
  const std::vector<float> plain = phantom.Scan();
  std::vector<float>       values(plain.size());
  Voxels                   expected(plain.size());
  for (std::size_t i = 0; i < plain.size(); ++i)
  {
    const auto point = phantom.grid.ToPoint(i);
    const auto index =
      stored.ToIndex({ static_cast<std::ptrdiff_t>(stored.size[0]) - 1 - point[2], point[1], point[0] });
    values[index] = plain[i];
    expected[index] = GetPlainResult()[i];
  }
  const auto          head = MakeImage(stored, values);
  Head::DirectionType direction;
  direction.Fill(0.0);
  direction[2][0] = -1.0;
  direction[1][1] = direction[0][2] = 1.0;
  head->SetDirection(direction);
  head->SetRegions(Head::RegionType({ { -5, 7, 100 } }, head->GetBufferedRegion().GetSize()));

  auto filter = Filter::New();
  filter->SetInput(head);
  EXPECT_TRUE(Extract(filter) == expected);
  EXPECT_EQ(filter->GetOutput()->GetBufferedRegion(), head->GetBufferedRegion());
  EXPECT_EQ(filter->GetOutput()->GetDirection(), direction);
}

TEST(BrainExtraction, MovesTheOutlineByTheMarginAndRunsAgainAfterAChange)
{
  const auto   radius = [](double milliliters) { return std::cbrt(milliliters * 1000.0 * 0.75 / itk::Math::pi); };
  const auto   filter = MakeFilter();
  const auto   plainVoxels = std::count(GetPlainResult().begin(), GetPlainResult().end(), 1);
  const double plainRadius = radius(plainVoxels * HeadPhantom().grid.GetVoxelVolume() / 1000.0);
  for (const double margin : { -4.0, 1.0, 6.0 })
  {
    filter->SetMargin(margin);
    const Voxels mask = Extract(filter);
    EXPECT_NEAR(radius(filter->GetVolumeInMilliliters()) - plainRadius, margin, 0.7);
    EXPECT_TRUE(std::equal(mask.begin(), mask.end(), GetPlainResult().begin(), [=](int moved, int plain) {
      return (moved - plain) * margin >= 0.0;
    }));
  }
  filter->SetMargin(0.0);
  filter->SetNumberOfWorkUnits(1);
  EXPECT_TRUE(Extract(filter) == GetPlainResult());
}

TEST(BrainExtraction, CountsVoxelsThatAreNotFiniteAsBackgroundAndStaysOneBall)
{
  const HeadPhantom  phantom;
  std::vector<float> values = phantom.Scan();
  const std::size_t  slice = phantom.grid.size[0] * phantom.grid.size[1];
  std::fill(values.end() - 12 * slice, values.end(), std::numeric_limits<float>::quiet_NaN());
  values[phantom.grid.ToIndex({ 30, 36, 45 })] = std::numeric_limits<float>::infinity();

  const auto   filter = MakeFilter(phantom.grid, values);
  const Voxels mask = Extract(filter);
  EXPECT_EQ(std::count(mask.end() - 12 * slice, mask.end(), 1), 0);
  EXPECT_GT(Dice(mask, GetPlainResult()), 0.95);
  EXPECT_TRUE(Warns(filter, std::to_string(12 * slice + 1) + " voxels"));
}

TEST(BrainExtraction, WarnsOfAnImplausibleVolume)
{
  HeadPhantom              phantom;
  const std::vector<float> values = phantom.Scan();
  phantom.grid.spacing = { 1.5, 1.5, 1.5 };
  const auto filter = MakeFilter(phantom.grid, values);
  Extract(filter);
  EXPECT_TRUE(Warns(filter, "implausible"));
}

TEST(BrainExtraction, WarnsOfASkullThatIsTooLarge)
{
  HeadPhantom              phantom;
  const std::vector<float> values = phantom.Scan();
  phantom.grid.spacing = { 4.0, 4.0, 4.0 };
  const auto filter = MakeFilter(phantom.grid, values);
  Extract(filter);
  EXPECT_TRUE(Warns(filter, "No skull of a plausible volume"));
}

TEST(BrainExtraction, KeepsABrainThatIsStrippedAlreadyAndSaysSo)
{
  const HeadPhantom  phantom;
  const Voxels       brain = phantom.GetBrain();
  std::vector<float> values = phantom.Scan();
  std::transform(values.begin(), values.end(), brain.begin(), values.begin(), std::multiplies<>());
  const auto filter = MakeFilter(phantom.grid, values);
  EXPECT_GT(Dice(Extract(filter), brain), 0.94);
  EXPECT_TRUE(Warns(filter, "No skull"));
}

TEST(BrainExtraction, MakesOneBallAndAWarningOfImagesThatAreNoHead)
{
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial)
  {
    topoflow::detail::Grid grid;
    for (std::size_t axis = 0; axis < 3; ++axis)
    {
      grid.size[axis] = 2 + random() % 14;
      grid.spacing[axis] = 8.1 / grid.size[axis] + 0.1 * (random() % 30);
    }
    std::vector<float> values(grid.GetNumberOfVoxels());
    std::generate(values.begin(), values.end(), [&] { return trial % 3 == 0 ? 0 : random() % (2 + trial); });
    values[random() % values.size()] = 100.0F;
    const auto filter = MakeFilter(grid, values);
    filter->SetMargin(trial % 5 * 25.0 - 50.0);
    Extract(filter);
    EXPECT_TRUE(Warns(filter, "implausible")) << trial;
  }
}

TEST(BrainExtraction, RefusesBadInputAndNamesTheCause)
{
  const float nan = std::numeric_limits<float>::quiet_NaN();
  const auto  filled = [](const topoflow::detail::Grid & grid, float value) {
    return MakeFilter(grid, std::vector<float>(grid.GetNumberOfVoxels(), value));
  };
  ExpectRefusal(filled({ 3, { 20, 20, 20 } }, 7.0F), "constant");
  ExpectRefusal(filled({ 3, { 20, 20, 20 } }, nan), "no finite voxel");
  ExpectRefusal(filled({ 3, { 20, 1, 20 } }, 7.0F), "single slice");
  ExpectRefusal(filled({ 3, { 20, 20, 20 }, { 0.001, 0.001, 0.001 } }, 7.0F), "millimetres");
  ExpectRefusal(filled({ 3, { 20, 20, 20 }, { 1000.0, 1000.0, 1000.0 } }, 7.0F), "millimetres");
  for (const double margin : { 51.0, -51.0, double{ nan } })
  {
    const auto filter = filled({ 3, { 20, 20, 20 } }, 7.0F);
    filter->SetMargin(margin);
    ExpectRefusal(filter, "margin");
  }
  for (const double volume : { -1.0, double{ nan }, 1e-6 })
  {
    const auto filter = filled({ 3, { 20, 20, 20 } }, 7.0F);
    filter->SetBrainVolume(volume);
    ExpectRefusal(filter, "brain volume");
  }
}

TEST(BrainExtraction, SolvesOnceUnderStreamingWithProgressThatRises)
{
  const auto         filter = MakeFilter();
  int                starts = 0;
  std::vector<float> progress;
  filter->AddObserver(itk::StartEvent(), [&](const itk::EventObject &) { ++starts; });
  filter->AddObserver(itk::ProgressEvent(),
                      [&](const itk::EventObject &) { progress.push_back(filter->GetProgress()); });
  auto streamer = itk::StreamingImageFilter<Mask, Mask>::New();
  streamer->SetInput(filter->GetOutput());
  streamer->SetNumberOfStreamDivisions(5);
  streamer->Update();

  EXPECT_TRUE(Read(*streamer->GetOutput()) == GetPlainResult());
  EXPECT_EQ(starts, 1);
  ASSERT_GT(progress.size(), 4U);
  EXPECT_TRUE(std::is_sorted(progress.begin(), progress.end()));
  EXPECT_EQ(progress.back(), 1.0F);
}

TEST(BrainExtraction, AbortsAndThenRunsAfresh)
{
  const auto filter = MakeFilter();
  const auto observer = filter->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
    filter->SetAbortGenerateData(filter->GetProgress() > 0.2F);
  });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  filter->RemoveObserver(observer);
  EXPECT_TRUE(Extract(filter) == GetPlainResult());
}

TEST(BrainExtraction, PrintsItsSettingsAndWarnings)
{
  std::vector<float> values(1000);
  values[555] = 1.0F;
  const auto filter = MakeFilter({ 3, { 10, 10, 10 } }, values);
  filter->SetContrast(Contrast::FLAIR);
  filter->SetMargin(2.5);
  filter->Update();
  std::ostringstream text;
  filter->Print(text);
  for (const char * part : { "BrainExtractionImageFilter", "Contrast::FLAIR", "Margin: 2.5", "Warning: " })
  {
    EXPECT_NE(text.str().find(part), std::string::npos) << part;
  }
}
} // namespace
