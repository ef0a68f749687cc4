// SPDX-License-Identifier: Apache-2.0
#include "itkChanVeseGraphCutFilter.h"

#include "itkBettiNumbersImageCalculator.h"
#include "itkNucleusSeedImageFilter.h"
#include "itkStreamingImageFilter.h"
#include "itkVectorImage.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <random>
#include <sstream>

namespace
{
using Image = itk::Image<float, 2>;
using Labels = itk::Image<unsigned short, 2>;
using Filter = itk::ChanVeseGraphCutFilter<Image, Labels>;
using Pixels = std::vector<unsigned short>;

constexpr int   Side = 64;
constexpr float NotANumber = std::numeric_limits<float>::quiet_NaN();

template <typename TImage, typename TFunction>
typename TImage::Pointer
Draw(TFunction valueAt)
{
  auto image = TImage::New();
  image->SetRegions(typename TImage::SizeType{ { Side, Side } });
  image->Allocate();
  for (int i = 0; i < Side * Side; ++i)
  {
    image->GetBufferPointer()[i] = valueAt(i % Side, i / Side);
  }
  return image;
}

bool
InDisc(int x, int y, int centerX = 30, int centerY = 32, int radius = 14)
{
  return std::hypot(x - centerX, y - centerY) <= radius;
}

bool
InOneDisc(int x, int y)
{
  return InDisc(x, y);
}

template <typename TFunction>
Image::Pointer
DrawNoisy(TFunction valueAt, double noise, double scale = 1.0, double offset = 0.0)
{
  std::mt19937                     random(1);
  std::normal_distribution<double> normal;
  return Draw<Image>([&](int x, int y) { return offset + scale * (valueAt(x, y) + noise * normal(random)); });
}

Labels::Pointer
DrawSeed(int seedX, int seedY, unsigned short label = 1)
{
  return Draw<Labels>([=](int x, int y) { return x == seedX && y == seedY ? label : 0; });
}

Filter::Pointer
MakeFilter(const Image * image, const Labels * initial = nullptr)
{
  auto filter = Filter::New();
  filter->SetInput(image);
  filter->SetInitialMaskImage(initial);
  return filter;
}

template <typename TFilter>
Pixels
Segment(const itk::SmartPointer<TFilter> & filter)
{
  filter->Update();
  const auto * const first = filter->GetOutput()->GetBufferPointer();
  return { first, first + Side * Side };
}

template <typename TFunction>
double
GetOverlap(const Pixels & pixels, TFunction isObject, unsigned short label = 1)
{
  double both = 0.0;
  double either = 0.0;
  for (int i = 0; i < Side * Side; ++i)
  {
    both += pixels[i] == label && isObject(i % Side, i / Side) ? 1.0 : 0.0;
    either += pixels[i] == label || isObject(i % Side, i / Side) ? 1.0 : 0.0;
  }
  return both / either;
}

long
CountForeground(const Pixels & pixels)
{
  return long{ Side } * Side - std::count(pixels.begin(), pixels.end(), 0);
}

using topoflow::test::ExpectRefusal;

/** The documented energy at unit spacing and 4 neighbours. */
template <typename TCost>
double
RecomputeEnergy(const Pixels & pixels, double boundaryWeight, TCost costAt)
{
  double energy = 0.0;
  for (int i = 0; i < Side * Side; ++i)
  {
    const bool inside = pixels[i] != 0;
    const int  cutEdges = static_cast<int>(i % Side > 0 && inside != (pixels[i - 1] != 0)) +
                         static_cast<int>(i >= Side && inside != (pixels[i - Side] != 0));
    energy += (inside ? costAt(i) : 0.0) + boundaryWeight * cutEdges * itk::Math::pi / 4;
  }
  return energy;
}
} // namespace

TEST(ChanVeseGraphCutFilter, FindsANoisyDiscAndItsMeans)
{
  const auto filter = MakeFilter(DrawNoisy(InOneDisc, 0.3, 100.0, 50.0));
  EXPECT_GT(GetOverlap(Segment(filter), InOneDisc), 0.97);
  EXPECT_NEAR(filter->GetForegroundMean().at(0), 150.0, 4.0);
  EXPECT_NEAR(filter->GetBackgroundMean().at(0), 50.0, 2.0);
  EXPECT_EQ(filter->GetEnergy(), filter->GetLowerBound());
}

TEST(ChanVeseGraphCutFilter, FindsASmallObjectWhereAThresholdWouldSplitTheNoise)
{
  const auto isObject = [](int x, int y) { return InDisc(x, y, 20, 20, 4); };
  EXPECT_GT(GetOverlap(Segment(MakeFilter(DrawNoisy(isObject, 0.25))), isObject), 0.85);
}

TEST(ChanVeseGraphCutFilter, GivesTheSameLabelsInAnyUnitOfIntensityOrSpacingAndOnAnyThreads)
{
  for (const bool local : { false, true })
  {
    const auto segment = [local](double scale, double offset, double spacing, unsigned int threads) {
      const auto image = DrawNoisy(InOneDisc, 0.3, scale, offset);
      const auto seed = DrawSeed(30, 32);
      image->SetSpacing(std::array{ spacing, spacing }.data());
      seed->SetSpacing(std::array{ spacing, spacing }.data());
      const auto filter = MakeFilter(image, seed);
      filter->SetLocal(local);
      filter->SetNumberOfWorkUnits(threads);
      return Segment(filter);
    };
    const Pixels expected = segment(1.0, 0.0, 1.0, 1);
    EXPECT_GT(GetOverlap(expected, InOneDisc), 0.9);
    EXPECT_EQ(segment(1e-6, 0.0, 1.0, 1), expected);
    EXPECT_EQ(segment(1e6, 0.0, 1.0, 3), expected);
    EXPECT_EQ(segment(500.0, -1000.0, 1.0, 1), expected);
    EXPECT_EQ(segment(1.0, 0.0, 1e-4, 1), expected);
    EXPECT_EQ(segment(1.0, 0.0, 1e3, 1), expected);
  }
}

TEST(ChanVeseGraphCutFilter, TakesTheBrighterPhaseUnlessSeedsOrASettingSayOtherwise)
{
  const auto image = DrawNoisy(InOneDisc, 0.1, -1.0);
  const auto isGround = [](int x, int y) { return !InDisc(x, y); };
  EXPECT_GT(GetOverlap(Segment(MakeFilter(image)), isGround), 0.99);
  EXPECT_GT(GetOverlap(Segment(MakeFilter(image, DrawSeed(30, 32, 9))), InOneDisc, 9), 0.99);

  auto filter = MakeFilter(image);
  filter->DarkForegroundOn();
  EXPECT_GT(GetOverlap(Segment(filter), InOneDisc), 0.99);

  filter = MakeFilter(image);
  filter->SetBackgroundSeedImage(DrawSeed(0, 0));
  EXPECT_GT(GetOverlap(Segment(filter), InOneDisc), 0.99);

  for (int x = 0; x < 10; ++x)
  {
    filter = MakeFilter(image);
    filter->DarkForegroundOn();
    filter->SetForegroundSeedImage(DrawSeed(x, 0));
    EXPECT_GT(GetOverlap(Segment(filter), isGround), 0.99);
  }
}

TEST(ChanVeseGraphCutFilter, ShrinksALooseBoxOntoItsObject)
{
  const auto box = Draw<Labels>([](int x, int y) { return x > 1 && y > 1 && x < Side - 2 && y < Side - 2; });
  for (const double contrast : { 1.0, -1.0 })
  {
    EXPECT_GT(GetOverlap(Segment(MakeFilter(DrawNoisy(InOneDisc, 0.2, contrast), box)), InOneDisc), 0.98);
  }
}

TEST(ChanVeseGraphCutFilter, IsNotSwayedByAHotPixel)
{
  const auto image = DrawNoisy(InOneDisc, 0.1);
  image->SetPixel({ { 3, 3 } }, 100.0F);
  EXPECT_GT(GetOverlap(Segment(MakeFilter(image)), InOneDisc), 0.98);
}

TEST(ChanVeseGraphCutFilter, KeepsThreeTouchingNucleiApartWhereThePlainCutJoinsThem)
{
  const auto image = DrawNoisy(
    [](int x, int y) { return InDisc(x, y, 22, 22, 11) || InDisc(x, y, 42, 22, 11) || InDisc(x, y, 32, 39, 11); }, 0.1);
  const auto seeds = Draw<Labels>(
    [](int x, int y) { return InDisc(x, y, 22, 22, 1) || InDisc(x, y, 42, 22, 1) || InDisc(x, y, 32, 39, 1); });
  const auto filter = MakeFilter(image, seeds);
  const auto calculator = itk::BettiNumbersImageCalculator<Labels>::New();
  for (const bool preserve : { true, false })
  {
    filter->SetPreserveTopology(preserve);
    EXPECT_GT(CountForeground(Segment(filter)), 1000);
    calculator->SetImage(filter->GetOutput());
    calculator->Compute();
    EXPECT_EQ(calculator->GetBettiNumbers()[0], preserve ? 3U : 1U);
    EXPECT_EQ(filter->GetEnergy() > filter->GetLowerBound(), preserve);
  }
}

TEST(ChanVeseGraphCutFilter, ReportsTheEnergyOfItsLabelsUnderTheDocumentedFormula)
{
  const auto image = DrawNoisy(InOneDisc, 0.4, 80.0, 10.0);
  for (const unsigned int iterations : { 1U, 20U })
  {
    const auto filter = MakeFilter(image, DrawSeed(30, 32));
    filter->SetForegroundWeight(1.5);
    filter->SetBackgroundWeight(0.8);
    filter->SetMaximumNumberOfIterations(iterations);
    const Pixels pixels = Segment(filter);
    const double energy = RecomputeEnergy(pixels, filter->GetBoundaryWeight(), [&](int i) {
      const double value = image->GetBufferPointer()[i];
      return (1.5 * std::pow(value - filter->GetForegroundMean()[0], 2) -
              0.8 * std::pow(value - filter->GetBackgroundMean()[0], 2)) /
             std::pow(filter->GetIntensityScale(), 2);
    });
    EXPECT_NEAR(filter->GetEnergy(), energy, 1e-5 * std::abs(energy));
    EXPECT_LE(filter->GetLowerBound(), filter->GetEnergy());
    EXPECT_LE(filter->GetNumberOfIterations(), iterations);
  }
}

TEST(ChanVeseGraphCutFilter, ThresholdsARampWhereFixedMeansAndWeightsSay)
{
  const auto filter = MakeFilter(Draw<Image>([](int x, int) { return x; }));
  filter->SetFixedForegroundMean({ 10.0 });
  filter->SetFixedBackgroundMean({ 41.0 });
  EXPECT_EQ(GetOverlap(Segment(filter), [](int x, int) { return x <= 25; }), 1.0);
  EXPECT_EQ(filter->GetNumberOfIterations(), 1U);

  filter->SetSmoothness(0.0);
  filter->SetForegroundWeight(4.0);
  EXPECT_EQ(GetOverlap(Segment(filter), [](int x, int) { return x <= 20; }), 1.0);

  filter->SetForegroundWeight(1.0);
  filter->SetFixedBackgroundMean({});
  Segment(filter);
  EXPECT_EQ(filter->GetForegroundMean(), Filter::MeanType{ 10.0 });
  EXPECT_NEAR(filter->GetBackgroundMean()[0], 45.5, 0.6);
}

TEST(ChanVeseGraphCutFilter, SurvivesAnEmptyPhase)
{
  auto filter = MakeFilter(Draw<Image>([](int, int) { return 7.0F; }));
  EXPECT_EQ(CountForeground(Segment(filter)), 0);
  EXPECT_EQ(filter->GetForegroundMean(), Filter::MeanType{ 7.0 });

  filter = MakeFilter(DrawNoisy(InOneDisc, 0.1));
  filter->SetSmoothness(100.0);
  EXPECT_EQ(CountForeground(Segment(filter)), 0);
  EXPECT_NEAR(filter->GetForegroundMean()[0], 1.0, 0.05);
  EXPECT_EQ(filter->GetEnergy(), 0.0);
}

TEST(ChanVeseGraphCutFilter, LeavesNaNAndVoxelsOutsideTheDomainOutOfTheForegroundAndTheMeans)
{
  const auto isSeen = [](int x, int) { return x >= 22; };
  const auto isSeenObject = [&](int x, int y) { return isSeen(x, y) && InDisc(x, y); };
  const auto draw = [&](float unseen) {
    return Draw<Image>([&](int x, int y) { return isSeen(x, y) ? (InDisc(x, y) ? 20.0F : 10.0F) : unseen; });
  };
  const auto masked = MakeFilter(draw(1000.0F));
  masked->SetMaskImage(Draw<Labels>(isSeen));
  for (const auto & filter : { MakeFilter(draw(NotANumber)), masked })
  {
    EXPECT_GT(GetOverlap(Segment(filter), isSeenObject), 0.99);
    EXPECT_NEAR(filter->GetBackgroundMean()[0], 10.0, 0.02);
  }
  EXPECT_EQ(masked->GetInput()->GetPixel({ { 0, 0 } }), 1000.0F);
}

TEST(ChanVeseGraphCutFilter, TellsColorsOfEqualBrightnessApart)
{
  using Colors = itk::VectorImage<float, 2>;
  const auto noisy = DrawNoisy(InOneDisc, 0.15);
  const auto image = Colors::New();
  image->SetRegions(noisy->GetBufferedRegion());
  image->SetVectorLength(3);
  image->Allocate();
  for (std::size_t i = 0; i < std::size_t{ Side } * Side; ++i)
  {
    const float value = noisy->GetBufferPointer()[i];
    std::copy_n(
      std::array{ 5.0F, value, i == 0 ? NotANumber : 1 - value }.begin(), 3, image->GetBufferPointer() + 3 * i);
  }
  for (const bool local : { false, true })
  {
    const auto filter = itk::ChanVeseGraphCutFilter<Colors, Labels>::New();
    filter->SetInput(image);
    filter->SetInitialMaskImage(DrawSeed(30, 32));
    filter->SetLocal(local);
    EXPECT_GT(GetOverlap(Segment(filter), InOneDisc), 0.9);
    ASSERT_EQ(filter->GetForegroundMean().size(), 3U);
    EXPECT_NEAR(filter->GetBackgroundMean()[2], 1.0, 0.05);
  }
}

TEST(ChanVeseGraphCutFilter, NamesTheCauseOfBadInput)
{
  const auto filterWith = [](auto change) {
    auto filter = MakeFilter(DrawNoisy(InOneDisc, 0.1));
    change(*filter);
    return filter;
  };
  ExpectRefusal(filterWith([](Filter & f) { f.SetSmoothness(-1.0); }), "smoothness");
  ExpectRefusal(filterWith([](Filter & f) { f.SetForegroundWeight(NotANumber); }), "foreground weight");
  ExpectRefusal(filterWith([](Filter & f) { f.SetMaximumNumberOfIterations(0); }), "iterations");
  ExpectRefusal(filterWith([](Filter & f) { f.SetFixedForegroundMean({ 1.0, 2.0 }); }), "has 1 channel");
  ExpectRefusal(filterWith([](Filter & f) { f.SetFixedBackgroundMean({ NotANumber }); }), "must be finite");
  ExpectRefusal(filterWith([](Filter & f) {
                  f.LocalOn();
                  f.SetFixedBackgroundMean({ 0.0 });
                }),
                "no fixed means");
  ExpectRefusal(MakeFilter(Draw<Image>([](int, int) { return NotANumber; })), "no data");
  ExpectRefusal(MakeFilter(Draw<Image>([](int x, int) { return -1.0F / x; })), "infinite");
}

TEST(ChanVeseGraphCutFilter, SolvesOnceUnderStreamingWithAnEventPerIterationAndRisingProgress)
{
  const auto         image = DrawNoisy(InOneDisc, 0.3);
  const auto         filter = MakeFilter(image, DrawSeed(30, 32));
  unsigned int       events = 0;
  std::vector<float> progress;
  filter->AddObserver(itk::IterationEvent(),
                      [&](const itk::EventObject &) { EXPECT_EQ(filter->GetNumberOfIterations(), ++events); });
  filter->AddObserver(itk::ProgressEvent(),
                      [&](const itk::EventObject &) { progress.push_back(filter->GetProgress()); });
  const auto streamer = itk::StreamingImageFilter<Labels, Labels>::New();
  streamer->SetInput(filter->GetOutput());
  streamer->SetNumberOfStreamDivisions(5);

  EXPECT_EQ(Segment(streamer), Segment(MakeFilter(image, DrawSeed(30, 32))));
  EXPECT_GT(events, 1U);
  EXPECT_TRUE(std::is_sorted(progress.begin(), progress.end()));
  EXPECT_EQ(progress.back(), 1.0F);
}

TEST(ChanVeseGraphCutFilter, EqualsAFreshFilterAfterAnAbortOrAChange)
{
  const auto image = DrawNoisy(InOneDisc, 0.5);
  const auto filter = MakeFilter(image);
  const auto observer =
    filter->AddObserver(itk::IterationEvent(), [&](const itk::EventObject &) { filter->AbortGenerateDataOn(); });
  EXPECT_THROW(filter->Update(), itk::ProcessAborted);
  filter->RemoveObserver(observer);
  const Pixels before = Segment(filter);
  EXPECT_EQ(before, Segment(MakeFilter(image)));

  const auto fresh = MakeFilter(image);
  fresh->SetSmoothness(0.1);
  filter->SetSmoothness(0.1);
  EXPECT_EQ(Segment(filter), Segment(fresh));
  EXPECT_NE(Segment(filter), before);

  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("Smoothness: 0.1"), std::string::npos);
}

TEST(ChanVeseGraphCutFilter, InLocalModeFindsDimAndBrightObjectsOnASlopeWithAnyKindOfSeedOrNone)
{
  const auto isDim = [](int x, int y) { return InDisc(x, y, 46, 18, 9); };
  const auto isBright = [](int x, int y) { return InDisc(x, y, 16, 44, 9); };
  const auto isEither = [&](int x, int y) { return isDim(x, y) || isBright(x, y); };
  const auto image = DrawNoisy([&](int x, int y) { return 0.3 * isDim(x, y) + isBright(x, y) + 0.005 * y; }, 0.02);
  const auto seeds = Draw<Labels>([](int x, int y) { return x == 46 && y == 18 ? 300 : x == 16 && y == 44 ? 2 : 0; });

  auto filter = MakeFilter(image, seeds);
  EXPECT_LT(GetOverlap(Segment(filter), isDim, 300), 0.5);
  filter->LocalOn();
  const Pixels pixels = Segment(filter);
  EXPECT_GT(GetOverlap(pixels, isDim, 300), 0.9);
  EXPECT_GT(GetOverlap(pixels, isBright, 2), 0.9);
  const float * const costs = filter->GetCostImage()->GetBufferPointer();
  EXPECT_NEAR(
    filter->GetEnergy(), RecomputeEnergy(pixels, filter->GetBoundaryWeight(), [&](int i) { return costs[i]; }), 1e-3);

  for (const Labels * foregroundSeeds : { seeds.GetPointer(), static_cast<Labels *>(nullptr) })
  {
    filter = MakeFilter(image);
    filter->SetForegroundSeedImage(foregroundSeeds);
    filter->LocalOn();
    EXPECT_GT(GetOverlap(Segment(filter), isEither), 0.9);
  }
}

TEST(NucleusSeedImageFilter, PutsOneSeedInEachOfThreeTouchingNucleiBrightOrDark)
{
  const std::vector<std::array<int, 2>> centers{ { 21, 21 }, { 41, 23 }, { 30, 40 } };
  const auto                            isNucleus = [&](int x, int y) {
    return std::any_of(centers.begin(), centers.end(), [&](const auto & c) { return InDisc(x, y, c[0], c[1], 10); });
  };
  for (const bool dark : { false, true })
  {
    const auto image = DrawNoisy(isNucleus, 0.1, dark ? -1e6 : 1e-6);
    image->SetSpacing(std::array{ 0.5, 0.5 }.data());
    const auto filter = itk::NucleusSeedImageFilter<Image, Labels>::New();
    filter->SetInput(image);
    filter->SetDarkForeground(dark);
    const Pixels seeds = Segment(filter);
    ASSERT_EQ(filter->GetNumberOfSeeds(), 3U);
    EXPECT_NEAR(filter->GetTypicalRadius(), 5.0, 2.0);
    for (int label = 1; label <= 3; ++label)
    {
      const auto seed = static_cast<int>(std::find(seeds.begin(), seeds.end(), label) - seeds.begin());
      EXPECT_TRUE(InDisc(seed % Side, seed / Side, centers[label - 1][0], centers[label - 1][1], 5));
    }
  }
}

TEST(NucleusSeedImageFilter, FindsNothingInNoiseAndRefusesABadRadius)
{
  const auto filter = itk::NucleusSeedImageFilter<Image, itk::Image<signed char, 2>>::New();
  filter->SetInput(DrawNoisy([](int, int) { return 0.0; }, 1.0));
  filter->Update();
  EXPECT_EQ(filter->GetNumberOfSeeds(), 0U);

  filter->SetRadius(-1.0);
  EXPECT_THROW(filter->Update(), itk::InvalidArgumentError);

  std::ostringstream text;
  filter->Print(text);
  EXPECT_NE(text.str().find("Radius: -1"), std::string::npos);
}
