// SPDX-License-Identifier: Apache-2.0
//
// What ITK's pipeline expects of any filter: released data, tolerances and threaders.
#include "itkPlatformMultiThreader.h"
#include "itkTopologyPreservingGraphCutFilter.h"
#include "itkUnaryFunctorImageFilter.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <cmath>

namespace
{
using Image = itk::Image<float, 2>;
using Cut = itk::TopologyPreservingGraphCutFilter<Image, Image>;
using Pixels = std::vector<float>;
using topoflow::test::ExpectRefusal;

/** 0.5 in one disc and 70000 in another. */
Image::Pointer
DrawDiscs(double radius, int side = 200)
{
  auto image = Image::New();
  image->SetRegions(Image::SizeType{ { static_cast<std::size_t>(side), static_cast<std::size_t>(side) } });
  image->Allocate();
  for (int i = 0; i < side * side; ++i)
  {
    const auto isNear = [&](int center) { return std::hypot(i % side - center, i / side - center) <= radius; };
    image->GetBufferPointer()[i] = isNear(40) ? 0.5F : isNear(150) ? 70000.0F : 0.0F;
  }
  return image;
}

struct Select
{
  float inside = 1.0F;
  float outside = 0.0F;

  float
  operator()(float value) const
  {
    return value != 0.0F ? inside : outside;
  }
};
using Selector = itk::UnaryFunctorImageFilter<Image, Image, Select>;

Selector::Pointer
MakeSelector(const Image * input, float inside, float outside)
{
  auto selector = Selector::New();
  selector->SetInput(input);
  selector->GetFunctor() = { inside, outside };
  return selector;
}

Cut::Pointer
MakeCut(const Image * cost, const Image * initial = nullptr)
{
  auto filter = Cut::New();
  filter->SetInput(cost);
  filter->SetInitialMaskImage(initial);
  filter->SetPreserveTopology(initial != nullptr);
  return filter;
}

Pixels
GetPixels(Image * image)
{
  image->Update();
  return { image->GetBufferPointer(), image->GetBufferPointer() + image->GetBufferedRegion().GetNumberOfPixels() };
}

TEST(GraphCutPipeline, RemakesAnInputThatTheMakingOfTheCostHasReleasedOrOverwritten)
{
  const auto   discs = DrawDiscs(12);
  const Pixels expected = GetPixels(MakeSelector(discs, 1, 0)->GetOutput());
  for (const auto setInput : { &Cut::SetMaskImage, &Cut::SetForegroundSeedImage, &Cut::SetBoundaryWeightImage })
  {
    for (const double memoryLimit : { 0.0, 0.5 })
    {
      for (const bool isInPlace : { false, true })
      {
        const auto mask = MakeSelector(discs, 1, 0);
        const auto cost = MakeSelector(mask->GetOutput(), -9, 9);
        mask->SetReleaseDataFlag(!isInPlace);
        cost->SetInPlace(isInPlace);
        const auto filter = MakeCut(cost->GetOutput());
        (*filter.*setInput)(mask->GetOutput());
        filter->SetMemoryLimit(memoryLimit);
        EXPECT_EQ(GetPixels(filter->GetOutput()), expected);
      }
    }
  }
}

TEST(GraphCutPipeline, RefusesAReleasedInputThatNothingCanRemake)
{
  const auto mask = DrawDiscs(12);
  const auto cost = MakeSelector(mask, -9, 9);
  const auto filter = MakeCut(cost->GetOutput());
  mask->ReleaseDataFlagOn();
  filter->SetMaskImage(mask);
  ExpectRefusal(filter, "not in memory");
}

TEST(GraphCutPipeline, StreamsFromImagesInMemoryThatTheGlobalFlagReleases)
{
  itk::DataObject::GlobalReleaseDataFlagOn();
  const auto cost = MakeSelector(DrawDiscs(12), -9, 9);
  const auto clustered = MakeCut(cost->GetOutput(), DrawDiscs(0));
  clustered->SetGrowthRadius(20.0);
  EXPECT_NO_THROW(clustered->Update());

  const auto sameCost = MakeSelector(DrawDiscs(12), -9, 9);
  const auto tiled = MakeCut(sameCost->GetOutput());
  tiled->SetMemoryLimit(0.5);
  EXPECT_NO_THROW(tiled->Update());
  itk::DataObject::GlobalReleaseDataFlagOff();

  EXPECT_EQ(GetPixels(clustered->GetOutput()), GetPixels(DrawDiscs(12)));
  EXPECT_EQ(GetPixels(tiled->GetOutput()), GetPixels(MakeSelector(DrawDiscs(12), 1, 0)->GetOutput()));
}

TEST(GraphCutPipeline, AcceptsDirectionsWithinTheDirectionToleranceAndNoShiftWithThem)
{
  const auto           initial = DrawDiscs(0);
  Image::DirectionType turned;
  turned[0][0] = turned[1][1] = std::cos(0.001);
  turned[1][0] = std::sin(0.001);
  turned[0][1] = -turned[1][0];
  initial->SetDirection(turned);
  const auto cost = MakeSelector(DrawDiscs(12), -9, 9);
  const auto filter = MakeCut(cost->GetOutput(), initial);
  ExpectRefusal(filter, "not on the grid");
  filter->SetDirectionTolerance(0.0005);
  ExpectRefusal(filter, "not on the grid");
  filter->SetDirectionTolerance(0.002);
  EXPECT_EQ(GetPixels(filter->GetOutput()), GetPixels(DrawDiscs(12)));
  initial->SetOrigin(Image::PointType(0.1));
  ExpectRefusal(filter, "not on the grid");
}

TEST(GraphCutPipeline, LeavesAPlatformThreaderItsThreads)
{
  const auto threader = itk::PlatformMultiThreader::New();
  threader->SetMaximumNumberOfThreads(7);
  const auto filter = MakeCut(DrawDiscs(12, 600));
  filter->SetMultiThreader(threader);
  filter->SetNumberOfWorkUnits(3);
  filter->Update();
  EXPECT_EQ(threader->GetMaximumNumberOfThreads(), 7U);
  EXPECT_EQ(threader->GetNumberOfWorkUnits(), 7U);
}
} // namespace
