// SPDX-License-Identifier: Apache-2.0
#include "itkBettiNumbersImageCalculator.h"
#include "itkChanVeseGraphCutFilter.h"
#include "itkImageRegionIteratorWithIndex.h"
#include "itkPipelineMonitorImageFilter.h"
#include "itkStreamingImageFilter.h"
#include "itkTopologyPreservingGraphCutFilter.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace
{
using Image = itk::Image<float, 3>;
using Labels = itk::Image<unsigned short, 3>;
using Cut = itk::TopologyPreservingGraphCutFilter<Image, Labels>;
using ChanVese = itk::ChanVeseGraphCutFilter<Image, Labels>;
using Base = itk::GraphCutImageFilterBase<Image, Labels>;
using Monitor = itk::PipelineMonitorImageFilter<Image>;
using Index = Image::IndexType;
using Pixels = std::vector<unsigned short>;
using Field = std::function<double(const Index &)>;

const Image::RegionType Stack({ { -3, 5, 2 } }, { { 20, 18, 90 } });

template <typename TImage>
void
Paint(TImage & image, const Field & field)
{
  image.Allocate();
  for (itk::ImageRegionIteratorWithIndex<TImage> it(&image, image.GetBufferedRegion()); !it.IsAtEnd(); ++it)
  {
    it.Set(static_cast<typename TImage::PixelType>(field(it.GetIndex())));
  }
}

template <typename TImage>
typename TImage::Pointer
Draw(const Field & field, const Image::RegionType & region = Stack)
{
  auto image = TImage::New();
  image->SetRegions(region);
  Paint(*image, field);
  return image;
}

/** Makes only the region that it is asked for, as a streaming reader does. */
class Source : public itk::ImageSource<Image>
{
public:
  using Self = Source;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  Field             field;
  Image::RegionType region;

protected:
  void
  GenerateOutputInformation() override
  {
    GetOutput()->SetLargestPossibleRegion(region);
  }

  void
  GenerateData() override
  {
    GetOutput()->SetBufferedRegion(GetOutput()->GetRequestedRegion());
    Paint(*GetOutput(), field);
  }
};

struct WatchedImage
{
  explicit WatchedImage(const Field & field, const Image::RegionType & region = Stack)
  {
    source->field = field;
    source->region = region;
    monitor->SetInput(source->GetOutput());
  }

  [[nodiscard]] std::size_t
  GetLargestRead() const
  {
    std::size_t largest = 0;
    for (const auto & region : monitor->GetUpdatedBufferedRegions())
    {
      largest = std::max(largest, region.GetNumberOfPixels());
    }
    return largest;
  }

  Source::Pointer  source = Source::New();
  Monitor::Pointer monitor = Monitor::New();
};

/** From -2 to 2, in whole numbers. */
double
Noise(const Index & index)
{
  const auto key = static_cast<std::uint32_t>(index[0] + 131 * index[1] + 17393 * index[2]) * 2654435761U;
  return static_cast<int>(((key ^ key >> 15U) * 2246822519U >> 12U) % 5) - 2;
}

double
Waves(const Index & index)
{
  return std::round(2 * (std::sin(0.4 * index[0]) + std::sin(0.3 * index[1]) + std::sin(0.25 * index[2]))) +
         Noise(index);
}

const std::array<Index, 3> Centers{ { { { 6, 13, 12 } }, { { 7, 14, 48 } }, { { -2, 14, 80 } } } };

/** The number of the center within `radius`, or 0. */
Field
Balls(double radius)
{
  return [radius](const Index & index) {
    for (std::size_t i = 0; i < Centers.size(); ++i)
    {
      const auto step = index - Centers[i];
      if (std::hypot(step[0], step[1], step[2]) <= radius + 1e-9)
      {
        return 300.0 * static_cast<double>(i + 1);
      }
    }
    return 0.0;
  };
}

Pixels
Stream(Base & filter, unsigned int divisions)
{
  const auto streamer = itk::StreamingImageFilter<Labels, Labels>::New();
  streamer->SetInput(filter.GetOutput());
  streamer->SetNumberOfStreamDivisions(divisions);
  streamer->Update();
  const Labels & output = *streamer->GetOutput();
  return { output.GetBufferPointer(), output.GetBufferPointer() + output.GetBufferedRegion().GetNumberOfPixels() };
}

Cut::Pointer
MakeCut(const Image * cost, const Labels * initial = nullptr)
{
  auto filter = Cut::New();
  filter->SetInput(cost);
  filter->SetInitialMaskImage(initial);
  filter->SetPreserveTopology(initial != nullptr);
  filter->SetBoundaryWeight(1.5);
  return filter;
}

ChanVese::Pointer
MakeChanVese(const Image * image, const Labels * initial = nullptr)
{
  auto filter = ChanVese::New();
  filter->SetInput(image);
  filter->SetInitialMaskImage(initial);
  return filter;
}

using topoflow::test::ExpectRefusal;

TEST(GraphCutStreaming, ACutReadsPaddedRegionsAndGivesTheWholeImagesLabelsAndEnergy)
{
  const WatchedImage cost(Waves);
  const WatchedImage weights([](const Index & index) { return index[2] == 91 ? 7.0 : 0.7 + 0.1 * Noise(index); });
  const auto         whole = MakeCut(Draw<Image>(Waves));
  const auto         streamed = MakeCut(cost.monitor->GetOutput());
  whole->SetBoundaryWeightImage(Draw<Image>(weights.source->field));
  streamed->SetBoundaryWeightImage(weights.monitor->GetOutput());
  for (const auto & filter : { whole, streamed })
  {
    filter->SetNeighborhood(18);
    filter->SetForegroundSeedImage(Draw<Labels>(Balls(2)));
    filter->SetMaskImage(Draw<Labels>([](const Index & index) { return index[1] != 20; }));
  }
  EXPECT_EQ(Stream(*streamed, 9), Stream(*whole, 1));
  EXPECT_NEAR(streamed->GetEnergy(), whole->GetEnergy(), 1e-6);
  EXPECT_EQ(streamed->GetLowerBound(), streamed->GetEnergy());
  EXPECT_GE(cost.monitor->GetNumberOfUpdates(), 9U);
  EXPECT_LT(cost.GetLargestRead(), Stack.GetNumberOfPixels() / 2);
  EXPECT_LT(weights.GetLargestRead(), Stack.GetNumberOfPixels() / 2);
}

TEST(GraphCutStreaming, OneSliceOfAVolumeIsCutInThreeDimensionsAndHasNoEnergy)
{
  const Pixels       expected = Stream(*MakeCut(Draw<Image>(Waves)), 1);
  const WatchedImage cost(Waves);
  const auto         filter = MakeCut(cost.monitor->GetOutput());
  filter->GetOutput()->SetRequestedRegion(Image::RegionType({ { -3, 5, 42 } }, { { 20, 18, 1 } }));
  filter->Update();
  const unsigned short * const slice = filter->GetOutput()->GetBufferPointer();
  EXPECT_EQ(Pixels(slice, slice + 360), Pixels(&expected[40UL * 360], &expected[41UL * 360]));
  EXPECT_LT(cost.GetLargestRead(), Stack.GetNumberOfPixels() / 3);
  EXPECT_TRUE(std::isnan(filter->GetEnergy()));
}

TEST(GraphCutStreaming, AVolumeOfOneSliceStreamsAsA2DImage)
{
  const auto cost = Draw<Image>(Waves, Image::RegionType({ { 4, 9, -2 } }, { { 70, 1, 60 } }));
  const auto whole = MakeCut(cost);
  const auto streamed = MakeCut(cost);
  whole->SetNeighborhood(16);
  streamed->SetNeighborhood(16);
  EXPECT_EQ(Stream(*streamed, 7), Stream(*whole, 1));
}

TEST(GraphCutStreaming, AMemoryLimitTilesARequestForTheWholeOutput)
{
  const WatchedImage image(Waves);
  const auto         filter = MakeChanVese(image.monitor->GetOutput());
  filter->SetMemoryLimit(1.4);
  EXPECT_EQ(Stream(*filter, 1), Stream(*MakeChanVese(Draw<Image>(Waves)), 1));
  EXPECT_LE(image.GetLargestRead(), Stack.GetNumberOfPixels() * 2 / 3);
  EXPECT_EQ(filter->GetCostImage(), nullptr);
}

TEST(GraphCutStreaming, ChanVeseSettlesItsMeansOnceAndAgainAfterAChange)
{
  const WatchedImage image(Waves);
  const auto         whole = MakeChanVese(Draw<Image>(Waves));
  const auto         streamed = MakeChanVese(image.monitor->GetOutput());
  unsigned int       events = 0;
  streamed->AddObserver(itk::IterationEvent(), [&](const itk::EventObject &) { ++events; });
  EXPECT_EQ(Stream(*streamed, 6), Stream(*whole, 1));
  EXPECT_EQ(streamed->GetForegroundMean(), whole->GetForegroundMean());
  EXPECT_EQ(events, whole->GetNumberOfIterations());
  EXPECT_NEAR(streamed->GetEnergy(), whole->GetEnergy(), 1e-6);
  EXPECT_LE(image.GetLargestRead(), Stack.GetNumberOfPixels() * 2 / 3);

  const Field brighter = [](const Index & index) { return 100 + Waves(index); };
  image.source->field = brighter;
  image.source->Modified();
  whole->SetInput(Draw<Image>(brighter));
  EXPECT_EQ(Stream(*streamed, 6), Stream(*whole, 1));
  EXPECT_EQ(streamed->GetForegroundMean(), whole->GetForegroundMean());
}

TEST(GraphCutStreaming, SaysWhatDoesNotFitInTheLimit)
{
  const auto undecided = MakeCut(Draw<Image>([](const Index &) { return 0.0; }));
  undecided->SetMemoryLimit(1.0);
  ExpectRefusal(undecided, "need a padding of");
  undecided->SetMemoryLimit(0.01);
  ExpectRefusal(undecided, "too small");
  undecided->SetMemoryLimit(-1.0);
  ExpectRefusal(undecided, "memory limit must be");
  undecided->SetMemoryLimit(0.0);
  undecided->SetGrowthRadius(3.0);
  ExpectRefusal(undecided, "needs an initial mask");

  const auto seeded = MakeCut(Draw<Image>(Waves), Draw<Labels>(Balls(0)));
  seeded->SetMemoryLimit(1.0);
  ExpectRefusal(seeded, "the image is solved whole");
  seeded->SetGrowthRadius(30.0);
  ExpectRefusal(seeded, "solved together");
  seeded->SetGrowthRadius(3.0);
  EXPECT_NO_THROW(seeded->UpdateLargestPossibleRegion());
  seeded->SetForegroundSeedImage(Draw<Labels>([](const Index & index) { return index[2] == 30; }));
  ExpectRefusal(seeded, "contradicts the foreground seeds");
  seeded->SetForegroundSeedImage(nullptr);
  seeded->SetInitialMaskImage(Draw<Labels>([](const Index &) { return 0.0; }));
  ExpectRefusal(seeded, "is empty");
}

TEST(GraphCutStreaming, ObjectsGrowToTheRadiusAndOnlyTheirSurroundingsAreReadOnce)
{
  const Field        inviting = [](const Index &) { return -9.0; };
  const WatchedImage cost(inviting);
  const auto         filter = MakeCut(cost.monitor->GetOutput(), Draw<Labels>(Balls(0)));
  filter->SetGrowthRadius(4.0);
  const auto expected = Draw<Labels>(Balls(4));
  EXPECT_EQ(Stream(*filter, 5),
            Pixels(expected->GetBufferPointer(), expected->GetBufferPointer() + Stack.GetNumberOfPixels()));
  EXPECT_EQ(cost.GetLargestRead(), 11U * 11 * 11);
  const auto reads = cost.monitor->GetUpdatedBufferedRegions();
  EXPECT_EQ(
    std::count_if(reads.begin(), reads.end(), [](const auto & region) { return region.GetNumberOfPixels() > 1; }), 3);

  const auto unconstrained = MakeCut(Draw<Image>(inviting));
  unconstrained->SetMaskImage(expected);
  unconstrained->Update();
  EXPECT_NEAR(filter->GetEnergy(), unconstrained->GetEnergy(), 1e-6);
}

TEST(GraphCutStreaming, APartOfTheDomainWithoutAnObjectCountsForTheLowerBoundAlone)
{
  const Field        firstTwo = [](const Index & index) { return index[2] < 60 ? Balls(0)(index) : 0.0; };
  const WatchedImage cost([](const Index & index) { return 2 * Noise(index) - 2; });
  const auto         filter = MakeCut(cost.monitor->GetOutput(), Draw<Labels>(firstTwo));
  const auto         unconstrained = MakeCut(Draw<Image>(cost.source->field));
  filter->SetMaskImage(Draw<Labels>(Balls(6)));
  unconstrained->SetMaskImage(filter->GetMaskImage());
  filter->Update();
  unconstrained->Update();
  EXPECT_NEAR(filter->GetLowerBound(), unconstrained->GetEnergy(), 1e-6);
  EXPECT_GT(filter->GetEnergy(), filter->GetLowerBound() + 100);
  EXPECT_EQ(cost.GetLargestRead(), 15U * 15 * 15);

  const auto calculator = itk::BettiNumbersImageCalculator<Labels>::New();
  calculator->SetImage(filter->GetOutput());
  calculator->Compute();
  EXPECT_EQ(calculator->GetBettiNumbers(), (std::vector<itk::SizeValueType>{ 2, 0, 0 }));
}

TEST(GraphCutStreaming, ClustersShareTheMeansOfTheirWholeDomain)
{
  const Field bright = [](const Index & index) {
    return (Balls(4)(index) > 0 ? 90 + index[2] / 4 : 10) + Noise(index);
  };
  const auto clustered = MakeChanVese(Draw<Image>(bright), Draw<Labels>(Balls(1)));
  const auto whole = MakeChanVese(Draw<Image>(bright), Draw<Labels>(Balls(1)));
  clustered->SetMaskImage(Draw<Labels>(Balls(7)));
  whole->SetInput(Draw<Image>([&](const Index & index) { return Balls(7)(index) > 0 ? bright(index) : std::nan(""); }));
  itk::Object::GlobalWarningDisplayOff();
  EXPECT_EQ(Stream(*clustered, 3), Stream(*whole, 1));
  itk::Object::GlobalWarningDisplayOn();
  EXPECT_EQ(clustered->GetForegroundMean(), whole->GetForegroundMean());
  EXPECT_EQ(clustered->GetBackgroundMean(), whole->GetBackgroundMean());
  EXPECT_NEAR(clustered->GetEnergy(), whole->GetEnergy(), 1e-6);
  EXPECT_EQ(clustered->GetCostImage()->GetPixel(Centers[2]), whole->GetCostImage()->GetPixel(Centers[2]));
  EXPECT_TRUE(std::isnan(clustered->GetCostImage()->GetPixel(Stack.GetIndex())));
}

TEST(GraphCutStreaming, LocalModeFindsEachClustersObjectAndSumsUpAll)
{
  const Field uneven = [](const Index & index) { return Balls(4)(index) / 10 + 20 + Noise(index); };
  const auto  filter = MakeChanVese(Draw<Image>(uneven), Draw<Labels>(Balls(0)));
  filter->LocalOn();
  filter->SetGrowthRadius(8.0);
  const Pixels labels = Stream(*filter, 2);
  EXPECT_NEAR(std::count(labels.begin(), labels.end(), 300), 257, 50);
  EXPECT_NEAR(std::count(labels.begin(), labels.end(), 600), 257, 50);
  EXPECT_NEAR(filter->GetForegroundMean().at(0), 76, 8);

  filter->SetGrowthRadius(0.0);
  filter->SetInitialMaskImage(nullptr);
  filter->SetMemoryLimit(1.0);
  ExpectRefusal(filter, "Local mode");
}
} // namespace
