// SPDX-License-Identifier: Apache-2.0
#include "itkBettiNumbersImageCalculator.h"
#include "itkImageRegionIteratorWithIndex.h"
#include "itkOutputWindow.h"
#include "itkStreamingImageFilter.h"
#include "itkTopologyPreservingGraphCutFilter.h"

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
using Cost = itk::Image<float, 3>;
using Labels = itk::Image<unsigned short, 3>;
using Filter = itk::TopologyPreservingGraphCutFilter<Cost, Labels>;
using Index = Cost::IndexType;
using Method = itk::GraphCutEnums::Method;
using Numbers = std::vector<itk::SizeValueType>;

constexpr Cost::SizeType Size{ { 14, 11, 9 } };
constexpr Index          Center{ { 6, 5, 4 } };

template <typename TImage, typename TFunction>
typename TImage::Pointer
MakeImage(const typename TImage::SizeType & size, TFunction valueAt)
{
  auto image = TImage::New();
  image->SetRegions(size);
  image->Allocate();
  for (itk::ImageRegionIteratorWithIndex<TImage> it(image, image->GetBufferedRegion()); !it.IsAtEnd(); ++it)
  {
    it.Set(static_cast<typename TImage::PixelType>(valueAt(it.GetIndex())));
  }
  return image;
}

template <typename TImage = Cost>
typename TImage::Pointer
MakeNoise(const typename TImage::SizeType & size = Size)
{
  std::mt19937 random(1);
  return MakeImage<TImage>(size, [&](auto) { return static_cast<int>(random() % 17) - 9; });
}

Labels::Pointer
MakeDot(const Index & where, unsigned short label = 1)
{
  return MakeImage<Labels>(Size, [&](const Index & index) { return index == where ? label : 0; });
}

Filter::Pointer
MakeFilter()
{
  auto filter = Filter::New();
  filter->SetInput(MakeNoise());
  filter->SetInitialMaskImage(MakeDot(Center));
  return filter;
}

template <typename TFilter>
std::vector<double>
Pixels(const TFilter & filter)
{
  filter->Update();
  const auto * pixels = filter->GetOutput()->GetBufferPointer();
  return { pixels, pixels + filter->GetOutput()->GetBufferedRegion().GetNumberOfPixels() };
}

template <typename TImage>
auto
Count(const TImage * image, unsigned int connectivity = 0)
{
  auto calculator = itk::BettiNumbersImageCalculator<TImage>::New();
  calculator->SetImage(image);
  calculator->SetConnectivity(connectivity);
  calculator->Compute();
  return calculator;
}

using topoflow::test::ExpectRefusal;

/** The same image in physical space, stored with its axes rotated and one of them reversed. */
template <typename TImage>
typename TImage::Pointer
Shuffle(const TImage * image)
{
  const auto size = image->GetBufferedRegion().GetSize();
  const auto source = [&](const Index & i) {
    return Index{ { i[2], i[0], static_cast<itk::IndexValueType>(size[2]) - 1 - i[1] } };
  };
  auto shuffled =
    MakeImage<TImage>({ { size[1], size[2], size[0] } }, [&](const Index & i) { return image->GetPixel(source(i)); });
  Cost::DirectionType direction;
  direction.Fill(0.0);
  direction[1][0] = direction[0][2] = 1.0;
  direction[2][1] = -1.0;
  Cost::PointType origin;
  image->TransformIndexToPhysicalPoint(source({}), origin);
  const std::array<double, 3> spacing{ image->GetSpacing()[1], image->GetSpacing()[2], image->GetSpacing()[0] };
  shuffled->SetDirection(direction);
  shuffled->SetOrigin(origin);
  shuffled->SetSpacing(spacing.data());
  return shuffled;
}

class WarningLog : public itk::OutputWindow
{
public:
  void
  DisplayText(const char * message) override
  {
    text += message;
  }
  std::string text;
};

TEST(TopologyPreservingGraphCutFilter, KeepsABallWhereThePlainCutDoesNot)
{
  for (const unsigned int connectivity : { 26, 6 })
  {
    const auto filter = MakeFilter();
    filter->SetConnectivity(connectivity);
    filter->PreserveTopologyOff();
    filter->Update();
    EXPECT_NE(Count(filter->GetOutput(), connectivity)->GetBettiNumbers(), (Numbers{ 1, 0, 0 }));
    const double minimum = filter->GetEnergy();
    EXPECT_EQ(filter->GetLowerBound(), minimum);

    filter->PreserveTopologyOn();
    for (const Method method : { Method::Refined, Method::Paper })
    {
      filter->SetMethod(method);
      filter->Update();
      EXPECT_EQ(Count(filter->GetOutput(), connectivity)->GetBettiNumbers(), (Numbers{ 1, 0, 0 }));
      EXPECT_EQ(filter->GetLowerBound(), minimum);
      EXPECT_GT(filter->GetEnergy(), minimum);
    }
  }
}

TEST(TopologyPreservingGraphCutFilter, ReportsTheEnergyOfItsLabels)
{
  const auto filter = MakeFilter();
  filter->SetInput(MakeImage<Cost>(Size, [](const Index & index) { return index == Center ? -30 : 50; }));
  filter->SetBoundaryWeight(3.0);
  filter->SetBoundaryWeightImage(MakeImage<Cost>(Size, [](const Index & index) { return index == Center ? 3 : 1; }));
  filter->Update();
  EXPECT_NEAR(filter->GetEnergy(), -30.0 + 6 * 3.0 * 2.0 * (2.0 / 3.0), 1e-9);
}

TEST(TopologyPreservingGraphCutFilter, KeepsLabelsAndLetsThemTouchOnlyIfAllowed)
{
  const auto initial = MakeDot({ { 0, 0, 0 } }, 65535);
  initial->SetPixel({ { 13, 5, 4 } }, 7);
  const auto filter = Filter::New();
  filter->SetInput(MakeImage<Cost>(Size, [](auto) { return -10; }));
  filter->SetInitialMaskImage(initial);
  for (const Method method : { Method::Refined, Method::Paper })
  {
    for (const bool allowContact : { false, true })
    {
      filter->SetMethod(method);
      filter->SetAllowContact(allowContact);
      filter->Update();
      const auto calculator = Count(filter->GetOutput());
      EXPECT_EQ(calculator->GetLabels(), (std::vector<unsigned short>{ 7, 65535 }));
      EXPECT_EQ(calculator->GetBettiNumbers(7), (Numbers{ 1, 0, 0 }));
      EXPECT_EQ(calculator->GetBettiNumbers(65535), (Numbers{ 1, 0, 0 }));
      EXPECT_EQ(calculator->GetBettiNumbers()[0], allowContact ? 1U : 2U);
    }
  }
}

TEST(TopologyPreservingGraphCutFilter, ObeysSeedsAndTheDomain)
{
  const Index corner{};
  const auto  cost = MakeImage<Cost>(Size, [](const Index & index) { return index == Center ? 1e6 : -10; });
  const auto  filter = MakeFilter();
  filter->SetInput(cost);
  filter->SetForegroundSeedImage(MakeDot(Center));
  filter->SetBackgroundSeedImage(MakeDot(corner));
  filter->SetMaskImage(MakeImage<Labels>(Size, [](const Index & index) { return index[0] < 13; }));
  for (const bool preserveTopology : { false, true })
  {
    filter->SetPreserveTopology(preserveTopology);
    const auto pixels = Pixels(filter);
    EXPECT_EQ(filter->GetOutput()->GetPixel(Center), 1);
    EXPECT_EQ(filter->GetOutput()->GetPixel(corner), 0);
    EXPECT_EQ(std::count(pixels.begin(), pixels.end(), 1.0), 13 * 11 * 9 - 1);
  }
}

TEST(TopologyPreservingGraphCutFilter, GivesTheSameResultInPhysicalSpaceForFlippedAndPermutedAxes)
{
  const std::array<double, 3> spacing{ 1.0, 0.5, 2.0 };
  const auto                  cost = MakeNoise();
  const auto                  initial = MakeDot(Center);
  cost->SetSpacing(spacing.data());
  initial->SetSpacing(spacing.data());
  for (const Method method : { Method::Refined, Method::Paper })
  {
    const auto filter = Filter::New();
    filter->SetMethod(method);
    filter->SetInput(cost);
    filter->SetInitialMaskImage(initial);
    filter->Update();
    const auto expected = Shuffle(filter->GetOutput());

    filter->SetInput(Shuffle(cost.GetPointer()));
    filter->SetInitialMaskImage(Shuffle(initial.GetPointer()));
    const auto pixels = Pixels(filter);
    EXPECT_TRUE(std::equal(pixels.begin(), pixels.end(), expected->GetBufferPointer()));
    EXPECT_EQ(filter->GetOutput()->GetDirection(), expected->GetDirection());
    EXPECT_EQ(filter->GetOutput()->GetOrigin(), expected->GetOrigin());
  }
}

TEST(TopologyPreservingGraphCutFilter, AcceptsAnyStartIndexAndAnOriginThatDiffersByRounding)
{
  const Cost::RegionType region({ { -4, 100, 7 } }, Size);
  const auto             cost = MakeNoise();
  cost->SetRegions(region);
  const auto                  initial = MakeDot(Center);
  const std::array<double, 3> origin{ -4.0, 100.00001, 7.0 };
  initial->SetOrigin(origin.data());

  const auto filter = Filter::New();
  filter->SetInput(cost);
  filter->SetInitialMaskImage(initial);
  EXPECT_EQ(Pixels(filter), Pixels(MakeFilter()));
  EXPECT_EQ(filter->GetOutput()->GetLargestPossibleRegion(), region);
}

TEST(TopologyPreservingGraphCutFilter, TreatsOneSliceAs2DAndTakesAnyPixelType)
{
  using FlatCost = itk::Image<short, 2>;
  using FlatLabels = itk::Image<float, 2>;
  const auto flat = itk::TopologyPreservingGraphCutFilter<FlatCost, FlatLabels>::New();
  flat->SetInput(MakeNoise<FlatCost>({ { 20, 17 } }));
  flat->SetInitialMaskImage(MakeImage<FlatLabels>({ { 20, 17 } }, [](auto i) { return i[0] == 5 ? 0.5 : 0.0; }));
  flat->SetConnectivity(4);
  auto expected = Pixels(flat);
  std::replace(expected.begin(), expected.end(), 0.5, 1.0);
  EXPECT_EQ(Count(flat->GetOutput(), 4)->GetBettiNumbers(0.5F), (Numbers{ 1, 0 }));

  for (const Cost::SizeType & size : { Cost::SizeType{ { 20, 17, 1 } }, Cost::SizeType{ { 20, 1, 17 } } })
  {
    const auto filter = Filter::New();
    filter->SetInput(MakeNoise(size));
    filter->SetInitialMaskImage(MakeImage<Labels>(size, [](const Index & index) { return index[0] == 5; }));
    filter->SetConnectivity(6);
    EXPECT_EQ(Pixels(filter), expected);
    EXPECT_EQ(filter->GetEnergy(), flat->GetEnergy());
    EXPECT_EQ(Count(filter->GetOutput(), 6)->GetBettiNumbers(), (Numbers{ 1, 0, 0 }));
  }
}

TEST(TopologyPreservingGraphCutFilter, TakesNaNAsBackgroundAndCountsItInAWarning)
{
  const itk::SmartPointer<WarningLog> log = new WarningLog;
  log->UnRegister();
  itk::OutputWindow::SetInstance(log);
  const auto filter = Filter::New();
  filter->SetInput(MakeImage<Cost>(Size, [](const Index & index) { return index[0] < 2 ? std::nan("") : -10.0; }));
  filter->SetInitialMaskImage(MakeImage<Labels>(Size, [](const Index & index) { return index[0] < 4; }));
  const auto pixels = Pixels(filter);
  itk::OutputWindow::SetInstance(nullptr);

  EXPECT_EQ(std::count(pixels.begin(), pixels.end(), 0.0), 198);
  EXPECT_NE(log->text.find("198 voxels are NaN"), std::string::npos) << log->text;
  EXPECT_TRUE(std::isfinite(filter->GetEnergy()));
}

TEST(TopologyPreservingGraphCutFilter, EqualsAFreshFilterAfterAnyChange)
{
  const auto seeds = MakeDot({ { 1, 1, 1 } });
  const auto filter = MakeFilter();
  const auto expectFresh = [&] {
    const auto fresh = MakeFilter();
    fresh->SetBoundaryWeight(filter->GetBoundaryWeight());
    fresh->SetNeighborhood(filter->GetNeighborhood());
    fresh->SetBackgroundSeedImage(filter->GetBackgroundSeedImage());
    fresh->SetNumberOfWorkUnits(1);
    EXPECT_EQ(Pixels(filter), Pixels(fresh));
    EXPECT_EQ(filter->GetEnergy(), fresh->GetEnergy());
  };
  expectFresh();
  filter->SetBoundaryWeight(0.5);
  expectFresh();
  filter->SetNeighborhood(26);
  expectFresh();
  filter->SetBackgroundSeedImage(seeds);
  expectFresh();
  std::fill_n(seeds->GetBufferPointer(), 300, 1);
  seeds->Modified();
  expectFresh();
  filter->SetBackgroundSeedImage(nullptr);
  expectFresh();
}

TEST(TopologyPreservingGraphCutFilter, SolvesOnceUnderAStreamingFilter)
{
  const auto filter = MakeFilter();
  int        solves = 0;
  filter->AddObserver(itk::StartEvent(), [&](const itk::EventObject &) { ++solves; });
  const auto streamer = itk::StreamingImageFilter<Labels, Labels>::New();
  streamer->SetInput(filter->GetOutput());
  streamer->SetNumberOfStreamDivisions(4);
  EXPECT_EQ(Pixels(streamer), Pixels(MakeFilter()));
  EXPECT_EQ(solves, 1);
}

TEST(TopologyPreservingGraphCutFilter, ReportsRisingProgress)
{
  const auto         filter = MakeFilter();
  std::vector<float> progress;
  filter->AddObserver(itk::ProgressEvent(),
                      [&](const itk::EventObject &) { progress.push_back(filter->GetProgress()); });
  filter->Update();
  ASSERT_GE(progress.size(), 3U);
  EXPECT_TRUE(std::is_sorted(progress.begin(), progress.end()));
  EXPECT_EQ(progress.back(), 1.0F);
}

TEST(TopologyPreservingGraphCutFilter, AbortsAtAnyStageAndRunsAgain)
{
  for (const float threshold : { 0.0F, 0.5F })
  {
    const auto filter = MakeFilter();
    const auto tag = filter->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
      filter->SetAbortGenerateData(filter->GetProgress() >= threshold);
    });
    EXPECT_THROW(filter->Update(), itk::ProcessAborted);
    filter->RemoveObserver(tag);
    EXPECT_EQ(Pixels(filter), Pixels(MakeFilter()));
  }
}

TEST(TopologyPreservingGraphCutFilter, PrintsItsSettings)
{
  const auto filter = MakeFilter();
  filter->SetMethod(Method::Paper);
  filter->SetBoundaryWeight(2.5);
  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("Method::Paper"), std::string::npos);
  EXPECT_NE(text.str().find("BoundaryWeight: 2.5"), std::string::npos);
}

TEST(TopologyPreservingGraphCutFilter, PrintsBothGeometriesOfAMaskOnAnotherGrid)
{
  const auto filter = MakeFilter();
  filter->SetMaskImage(MakeImage<Labels>({ { 5, 6, 7 } }, [](auto) { return 1; }));
  ExpectRefusal(filter, "Input image: size [14, 11, 9]");
  ExpectRefusal(filter, "MaskImage: size [5, 6, 7]");

  const auto mask = MakeDot(Center);
  mask->SetSpacing(std::array{ 1.01, 1.01, 1.01 }.data());
  filter->SetMaskImage(mask);
  ExpectRefusal(filter, "spacing [1.01, 1.01, 1.01]");
}

TEST(TopologyPreservingGraphCutFilter, NamesTheCauseOfBadInput)
{
  const auto expectRefusal = [](const std::string & cause, const std::function<void(Filter &)> & spoil) {
    const auto filter = MakeFilter();
    spoil(*filter);
    ExpectRefusal(filter, cause);
  };
  const auto constant = [](float value) { return MakeImage<Cost>(Size, [=](auto) { return value; }); };
  const auto elsewhere = MakeDot({});

  expectRefusal("no InitialMaskImage", [&](Filter & f) { f.SetInitialMaskImage(nullptr); });
  expectRefusal("initial mask is empty", [&](Filter & f) { f.SetInitialMaskImage(MakeDot(Center, 0)); });
  expectRefusal("contradicts the foreground seeds", [&](Filter & f) { f.SetForegroundSeedImage(elsewhere); });
  expectRefusal("contradicts the background seeds", [&](Filter & f) { f.SetBackgroundSeedImage(MakeDot(Center)); });
  expectRefusal("domain mask", [&](Filter & f) { f.SetMaskImage(elsewhere); });
  expectRefusal("both foreground and background", [&](Filter & f) {
    f.SetForegroundSeedImage(elsewhere);
    f.SetBackgroundSeedImage(elsewhere);
  });
  expectRefusal("seeds contradict the domain", [&](Filter & f) {
    f.SetForegroundSeedImage(elsewhere);
    f.SetMaskImage(MakeDot(Center));
  });
  expectRefusal("weight", [&](Filter & f) { f.SetBoundaryWeight(-1.0); });
  expectRefusal("weight", [&](Filter & f) { f.SetBoundaryWeight(std::nan("")); });
  expectRefusal("weight", [&](Filter & f) { f.SetBoundaryWeightImage(constant(-1.0F)); });
  expectRefusal("neighborhood", [&](Filter & f) { f.SetNeighborhood(8); });
  expectRefusal("connectivity", [&](Filter & f) { f.SetConnectivity(18); });
}

TEST(LabelDictionary, GivesEachOfManyValuesALabelOfItsOwn)
{
  std::vector<double> pixels(70000);
  std::iota(pixels.begin(), pixels.end(), 0.5);
  itk::detail::LabelDictionary<double> dictionary;
  std::vector<topoflow::detail::Label> labels;
  dictionary.Encode(pixels.data(), pixels.size(), labels);
  EXPECT_EQ(labels.back(), 70000U);
  EXPECT_EQ(dictionary.Decode(labels.back()), 69999.5);
}

TEST(BettiNumbersImageCalculator, CountsEachLabelAndAllTogether)
{
  // A shell of label 2 round a voxel of label 5.
  const auto image = MakeImage<Labels>({ { 3, 3, 3 } }, [](auto) { return 2; });
  image->SetPixel({ { 1, 1, 1 } }, 5);
  const auto calculator = Count(image.GetPointer());
  EXPECT_EQ(calculator->GetBettiNumbers(), (Numbers{ 1, 0, 0 }));
  EXPECT_EQ(calculator->GetBettiNumbers(2), (Numbers{ 1, 0, 1 }));
  EXPECT_EQ(calculator->GetBettiNumbers(5), (Numbers{ 1, 0, 0 }));
  EXPECT_EQ(calculator->GetBettiNumbers(9), (Numbers{ 0, 0, 0 }));
  std::ostringstream text;
  calculator->Print(text);
  EXPECT_NE(text.str().find("BettiNumbers: 1 0 0"), std::string::npos);
}

TEST(BettiNumbersImageCalculator, RefusesNoImageAndAConnectivityOfAnotherDimension)
{
  EXPECT_THROW(Count<Labels>(nullptr), itk::InvalidArgumentError);
  EXPECT_THROW(Count(MakeDot(Center).GetPointer(), 8), itk::InvalidArgumentError);
}

} // namespace
