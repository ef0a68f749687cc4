// SPDX-License-Identifier: Apache-2.0
#include "itkMinCostFlowMatchingFilter.h"

#include "itkDisplacementFieldTransform.h"
#include "itkImageBufferRange.h"
#include "itkResampleImageFilter.h"
#include "itkStreamingImageFilter.h"
#include "itkVectorImage.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace
{
using ImageType = itk::Image<double, 2>;
using Filter = itk::MinCostFlowMatchingFilter<ImageType>;
using Metric = itk::MinCostFlowMatchingEnums::Metric;
using Method = itk::MinCostFlowMatchingEnums::Method;
using Spots = std::vector<std::pair<itk::Index<2>, double>>;

ImageType::Pointer
MakeImage(const itk::ImageRegion<2> & region, const Spots & spots)
{
  auto image = ImageType::New();
  image->SetRegions(region);
  image->Allocate(true);
  for (const auto & [index, mass] : spots)
  {
    image->SetPixel(index, mass);
  }
  return image;
}

ImageType::Pointer
MakeImage(const Spots & spots)
{
  return MakeImage(itk::Size<2>{ 12, 9 }, spots);
}

ImageType::Pointer
MakeNoise(unsigned int seed, const itk::Size<2> & size = { 12, 9 })
{
  auto         image = MakeImage(size, {});
  std::mt19937 random(seed);
  for (double & value : itk::MakeImageBufferRange(image.GetPointer()))
  {
    value = static_cast<double>(random() % 50);
  }
  return image;
}

std::vector<double>
Values(const ImageType * image)
{
  return { image->GetBufferPointer(), image->GetBufferPointer() + image->GetBufferedRegion().GetNumberOfPixels() };
}

double
Sum(const ImageType * image)
{
  const auto values = Values(image);
  return std::accumulate(values.begin(), values.end(), 0.0);
}

template <typename TImage>
auto
MakeFilter(const itk::SmartPointer<TImage> & source,
           const itk::SmartPointer<TImage> & target,
           Metric                            metric = Metric::L1)
{
  auto filter = itk::MinCostFlowMatchingFilter<TImage>::New();
  filter->SetSourceImage(source);
  filter->SetTargetImage(target);
  filter->SetMetric(metric);
  return filter;
}

template <typename TImage>
auto
Match(const itk::SmartPointer<TImage> & source, const itk::SmartPointer<TImage> & target, Metric metric = Metric::L1)
{
  auto filter = MakeFilter(source, target, metric);
  filter->Update();
  return filter;
}

using topoflow::test::ExpectRefusal;

TEST(MinCostFlowMatchingFilter, MovesTheLighterMassAndLeavesTheFarthestUnmatched)
{
  const auto filter = Match(MakeImage({ { { 1, 1 }, 5 }, { { 11, 8 }, 4 } }), MakeImage({ { { 3, 2 }, 6 } }));
  EXPECT_EQ(filter->GetExactTotalCost(), "29");
  EXPECT_EQ(filter->GetExactTotalMass(), "6");
  EXPECT_EQ(filter->GetCostErrorBound(), 0);
  EXPECT_EQ(filter->GetPlanTable(), (std::vector<double>{ 0, 1, 1, 3, 2, 5, 0, 11, 8, 3, 2, 1 }));
  EXPECT_EQ(Values(filter->GetUnmatchedSourceImage()), Values(MakeImage({ { { 11, 8 }, 3 } })));
  EXPECT_EQ(Sum(filter->GetUnmatchedTargetImage()), 0);
  EXPECT_EQ(Values(filter->GetTransportCostImage()), Values(MakeImage({ { { 1, 1 }, 15 }, { { 11, 8 }, 14 } })));
  EXPECT_EQ(filter->GetForwardDisplacementField()->GetPixel({ 1, 1 })[0], 2);
}

TEST(MinCostFlowMatchingFilter, ItsFieldResamplesTheSourceOntoTheTarget)
{
  const auto source = MakeImage({ { { 2, 2 }, 9 }, { { 3, 2 }, 5 }, { { 2, 3 }, 2 } });
  const auto target = MakeImage({ { { 8, 6 }, 9 }, { { 9, 6 }, 5 }, { { 8, 7 }, 2 } });
  for (const auto & image : { source, target })
  {
    image->SetSpacing(std::array{ 0.5, 2.0 }.data());
    image->SetDirection(ImageType::DirectionType(vnl_matrix<double>(std::array{ 0.6, -0.8, 0.8, 0.6 }.data(), 2, 2)));
  }
  const auto filter = Match(source, target, Metric::Squared);
  EXPECT_DOUBLE_EQ(filter->GetTotalCost(), 16 * (3.0 * 3.0 + 8.0 * 8.0));

  const auto transform = itk::DisplacementFieldTransform<float, 2>::New();
  transform->SetDisplacementField(filter->GetOutput());
  const auto resampler = itk::ResampleImageFilter<ImageType, ImageType, double, float>::New();
  resampler->SetInput(source);
  resampler->SetTransform(transform);
  resampler->SetOutputParametersFromImage(target);
  resampler->Update();
  const auto warped = Values(resampler->GetOutput());
  const auto wanted = Values(target);
  EXPECT_TRUE(std::equal(
    warped.begin(), warped.end(), wanted.begin(), [](double a, double b) { return std::abs(a - b) < 1e-3; }));
}

TEST(MinCostFlowMatchingFilter, TheInBetweenImageRunsFromSourceToTarget)
{
  const auto source = MakeNoise(1);
  const auto target = MakeNoise(2);
  const auto filter = Match(source, target, Metric::Squared);
  EXPECT_EQ(Values(filter->ComputeInterpolatedImage(0)), Values(source));
  EXPECT_EQ(Values(filter->ComputeInterpolatedImage(1)), Values(target));
  EXPECT_EQ(
    Values(Match(MakeImage({ { { 1, 1 }, 8 } }), MakeImage({ { { 9, 2 }, 8 } }))->ComputeInterpolatedImage(0.25)),
    Values(MakeImage({ { { 3, 1 }, 6 }, { { 3, 2 }, 2 } })));
  ExpectRefusal([&] { filter->ComputeInterpolatedImage(1.5); }, "from 0 to 1");
  ExpectRefusal([&] { filter->ComputeInterpolatedImage(0.5, 1); }, "no channel 1");
}

TEST(MinCostFlowMatchingFilter, ThePotentialsAddUpToTheCost)
{
  const auto source = MakeNoise(3);
  const auto target = MakeNoise(4, { 7, 11 });
  source->SetSpacing(std::array{ 0.75, 1.25 }.data());
  target->SetSpacing(source->GetSpacing());
  const auto filter = Match(source, target);
  const auto weigh = [](const std::vector<double> & a, const std::vector<double> & b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  EXPECT_DOUBLE_EQ(weigh(Values(source), Values(filter->ComputeSourcePotentialImage())) +
                     weigh(Values(target), Values(filter->ComputeTargetPotentialImage())),
                   filter->GetTotalCost());
  EXPECT_DOUBLE_EQ(Sum(filter->GetTransportCostImage()), filter->GetTotalCost());
}

TEST(MinCostFlowMatchingFilter, FlippedPermutedAndShiftedAxesMeanTheSameInPhysicalSpace)
{
  const auto source = MakeImage({ { -3, 5 }, { 6, 4 } }, { { { -2, 6 }, 3 } });
  const auto target = MakeImage({ { 2, 1 }, { 3, 7 } }, { { { 3, 5 }, 3 } });
  source->SetSpacing(std::array{ 1.0, 2.0 }.data());
  target->SetSpacing(std::array{ 2.0, 1.0 }.data());
  target->SetDirection(ImageType::DirectionType(vnl_matrix<double>(std::array{ 0.0, -1.0, 1.0, 0.0 }.data(), 2, 2)));
  target->SetOrigin(std::array{ 10.00001, 0.0 }.data());
  // From (-2, 12) to (5, 6).
  const auto filter = Match(source, target);
  EXPECT_EQ(filter->GetExactTotalCost(), "39");
  EXPECT_EQ(filter->GetPlanTable(), (std::vector<double>{ 0, -2, 6, 3, 5, 3 }));
  EXPECT_EQ(filter->GetOutput()->GetBufferedRegion(), target->GetBufferedRegion());
  EXPECT_EQ(filter->GetOutput()->GetDirection(), target->GetDirection());
  EXPECT_EQ(filter->GetTransportCostImage()->GetBufferedRegion(), source->GetBufferedRegion());
  EXPECT_EQ(filter->GetOutput()->GetPixel({ 3, 5 }), (itk::Vector<float, 2>(std::array{ -7.0F, 6.0F }.data())));
}

TEST(MinCostFlowMatchingFilter, MatchesVectorVolumesChannelByChannelWithAnyNumberOfThreads)
{
  using Volume = itk::VectorImage<unsigned char, 3>;
  const auto make = [](unsigned int channels, itk::IndexValueType z) {
    auto volume = Volume::New();
    volume->SetRegions(itk::Size<3>{ 3, 2, 5 });
    volume->SetNumberOfComponentsPerPixel(channels);
    volume->Allocate(true);
    for (unsigned int channel = 0; channel < channels; ++channel)
    {
      volume->GetPixel({ 0, 0, z * channel })[channel] = 10;
    }
    return volume;
  };
  for (const unsigned int threads : { 1U, 3U })
  {
    const auto filter = MakeFilter(make(3, 0), make(3, 2), Metric::Squared);
    filter->SetNumberOfWorkUnits(threads);
    filter->Update();
    EXPECT_EQ(filter->GetChannelCosts(), (std::vector<double>{ 0, 40, 160 }));
    EXPECT_EQ(filter->GetChannelMasses(), (std::vector<double>{ 10, 10, 10 }));
    EXPECT_EQ(filter->GetForwardDisplacementField()->GetPixel({ 0, 0, 0 })[2], 2);
  }
  ExpectRefusal([&] { Match(make(3, 0), make(2, 0)); }, "3 channels");
}

TEST(MinCostFlowMatchingFilter, AlphaIsNotAChannel)
{
  const auto image = itk::Image<itk::RGBAPixel<unsigned char>, 2>::New();
  image->SetRegions(itk::Size<2>{ 2, 2 });
  image->Allocate();
  image->FillBuffer(itk::RGBAPixel<unsigned char>(7));
  EXPECT_EQ(Match(image, image)->GetChannelMasses(), (std::vector<double>{ 28, 28, 28 }));
}

TEST(MinCostFlowMatchingFilter, FractionalMassesStayWithinTheErrorBound)
{
  const double exact = Match(MakeNoise(5), MakeNoise(6))->GetTotalCost();
  for (const double scale : { 1e-200, 1e-6, 1.0 / 3, 1e6 / 7 })
  {
    const std::array images{ MakeNoise(5), MakeNoise(6) };
    for (const auto & image : images)
    {
      for (double & value : itk::MakeImageBufferRange(image.GetPointer()))
      {
        value *= scale;
      }
    }
    const auto filter = Match(images[0], images[1]);
    EXPECT_NEAR(filter->GetTotalCost(), exact * scale, filter->GetCostErrorBound());
    EXPECT_LT(filter->GetCostErrorBound(), 1e-9 * exact * scale);
    EXPECT_EQ(filter->GetExactTotalCost(), "");
  }
}

TEST(MinCostFlowMatchingFilter, AnIrrationalSpacingAgreesWithTheSameCostGivenAsAFunction)
{
  const auto source = MakeNoise(7);
  const auto target = MakeNoise(8);
  source->SetSpacing(std::array{ std::exp(1.0), std::sqrt(0.31) }.data());
  target->SetSpacing(source->GetSpacing());
  const auto metric = Match(source, target, Metric::Squared);
  EXPECT_LT(metric->GetCostErrorBound(), 1e-3 * metric->GetTotalCost());
  for (const Method method : { Method::Auto, Method::CycleCancelling })
  {
    const auto filter = MakeFilter(source, target);
    filter->SetCostFunction([](const auto & from, const auto & to) { return from.SquaredEuclideanDistanceTo(to); });
    filter->SetMethod(method);
    filter->Update();
    EXPECT_NEAR(filter->GetTotalCost(), metric->GetTotalCost(), 1e-7 * metric->GetTotalCost());
    EXPECT_EQ(filter->GetCancellations().size(), method == Method::Auto ? 0U : 5U);
  }
}

TEST(MinCostFlowMatchingFilter, NormalizeScalesTheTargetToTheSource)
{
  const auto filter = MakeFilter(MakeImage({ { { 0, 0 }, 6 } }), MakeImage({ { { 1, 0 }, 7 }, { { 4, 0 }, 14 } }));
  filter->NormalizeOn();
  filter->Update();
  EXPECT_DOUBLE_EQ(filter->GetTotalMass(), 6);
  EXPECT_NEAR(filter->GetTotalCost(), 18, 1e-12);
  EXPECT_EQ(Sum(filter->GetUnmatchedSourceImage()) + Sum(filter->GetUnmatchedTargetImage()), 0);
}

TEST(MinCostFlowMatchingFilter, AnAllZeroImageMovesNothing)
{
  const auto filter = MakeFilter(MakeImage({}), MakeNoise(9));
  filter->NormalizeOn();
  filter->Update();
  EXPECT_EQ(filter->GetExactTotalMass(), "0");
  EXPECT_EQ(Values(filter->GetUnmatchedTargetImage()), Values(MakeNoise(9)));
  EXPECT_EQ(filter->GetOutput()->GetPixel({ 4, 4 }).GetNorm(), 0);
}

TEST(MinCostFlowMatchingFilter, ACostPast64BitsIsExact)
{
  const itk::Size<2> size{ 1001, 1 };
  const double       mass = 9007199254740991.0;
  const auto         filter =
    Match(MakeImage(size, { { { 0, 0 }, mass } }), MakeImage(size, { { { 1000, 0 }, mass } }), Metric::Squared);
  EXPECT_EQ(filter->GetExactTotalCost(), "9007199254740991000000");
}

TEST(MinCostFlowMatchingFilter, BadInputIsRefusedWithItsCause)
{
  const auto good = MakeNoise(1);
  ExpectRefusal([&] { Match(good, MakeImage({ { { 0, 0 }, -1 } })); }, "target image has a negative");
  ExpectRefusal([&] { Match(MakeImage({ { { 0, 0 }, std::nan("") } }), good); }, "source image has a non-finite");
  ExpectRefusal([&] { Match(MakeImage({ { { 0, 0 }, 1e19 } }), good); }, "2^53");
  ExpectRefusal([&] { Match(MakeImage(itk::Size<2>{ 0, 3 }, {}), good); }, "no voxels");

  const auto moved = MakeNoise(2);
  moved->SetOrigin(std::array{ 0.5, 0.0 }.data());
  ExpectRefusal([&] { Match(good, moved); }, "origin [0.5, 0]");
  moved->SetOrigin(std::array{ 1e4, 1e4 }.data());
  ExpectRefusal([&] { Match(good, moved); }, "limit");
  moved->SetOrigin(good->GetOrigin());
  moved->SetSpacing(std::array{ 2.0, 2.0 }.data());
  ExpectRefusal([&] { Match(good, moved); }, "spacing [2, 2]");

  const auto filter = MakeFilter(good, good);
  filter->SetCostFunction([](const auto &, const auto &) { return -1.0; });
  ExpectRefusal([&] { filter->Update(); }, "cost function");
  filter->SetSourceImage(MakeNoise(3, { 70, 70 }));
  filter->SetTargetImage(MakeNoise(4, { 70, 70 }));
  ExpectRefusal([&] { filter->UpdateLargestPossibleRegion(); }, "limit is 16777216");
}

TEST(MinCostFlowMatchingFilter, AChangeAfterUpdateGivesAFreshResult)
{
  const auto filter = Match(MakeNoise(1), MakeNoise(2));
  filter->SetMetric(Metric::Squared);
  filter->SetTargetImage(MakeNoise(3, { 5, 6 }));
  filter->Update();
  EXPECT_EQ(filter->GetPlanTable(), Match(MakeNoise(1), MakeNoise(3, { 5, 6 }), Metric::Squared)->GetPlanTable());
  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("Metric: Squared"), std::string::npos);
}

TEST(MinCostFlowMatchingFilter, SolvesOnceUnderStreaming)
{
  const auto filter = MakeFilter(MakeNoise(1), MakeNoise(2, { 6, 14 }));
  int        solves = 0;
  filter->AddObserver(itk::StartEvent(), [&](const itk::EventObject &) { ++solves; });
  const auto streamer = itk::StreamingImageFilter<ImageType, ImageType>::New();
  streamer->SetInput(filter->GetTransportCostImage());
  streamer->SetNumberOfStreamDivisions(4);
  streamer->Update();
  EXPECT_EQ(solves, 1);
  EXPECT_EQ(Sum(streamer->GetOutput()), filter->GetTotalCost());
}

TEST(MinCostFlowMatchingFilter, CanBeAbortedFromAProgressObserver)
{
  const auto filter = MakeFilter(MakeNoise(1, { 40, 40 }), MakeNoise(2, { 40, 40 }));
  filter->AddObserver(itk::ProgressEvent(),
                      [&](const itk::EventObject &) { filter->SetAbortGenerateData(filter->GetProgress() > 0.2); });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  EXPECT_TRUE(filter->GetPlan().empty());
}
} // namespace
