// SPDX-License-Identifier: Apache-2.0
#include "itkTopologyRepairImageFilter.h"

#include "support/refusal.h"

#include <gtest/gtest.h>

#include <limits>

namespace
{
using FloatImage = itk::Image<float, 2>;
using ByteImage = itk::Image<unsigned char, 2>;
using Filter = itk::TopologyRepairImageFilter<FloatImage, ByteImage>;
using Numbers = Filter::BettiNumbersType;
using topoflow::test::ExpectRefusal;

/** A square ring, two pixels thick, in an image whose index does not start at 0. */
FloatImage::Pointer
MakeRing(float value)
{
  auto image = FloatImage::New();
  image->SetRegions({ { { -10, -10 } }, { { 21, 21 } } });
  image->Allocate();
  for (const auto & index : itk::ImageRegionIndexRange<2>(image->GetBufferedRegion()))
  {
    const auto radius = std::max(std::abs(index[0]), std::abs(index[1]));
    image->SetPixel(index, radius == 7 || radius == 8 ? value : 0.0F);
  }
  return image;
}

TEST(TopologyRepairImageFilter, ReportsWhatItChangedAndFollowsItsSetters)
{
  const auto filter = Filter::New();
  filter->SetInput(MakeRing(9.0F));
  filter->Update();
  EXPECT_EQ(filter->GetLabels(), Filter::LabelsType{ 9 });
  EXPECT_EQ(filter->GetBettiNumbersBefore(9), (Numbers{ 1, 1 }));
  EXPECT_EQ(filter->GetBettiNumbers(), (Numbers{ 1, 0 }));
  EXPECT_EQ(filter->GetNumberOfRemovedVoxels(9), 2U);
  EXPECT_EQ(filter->GetNumberOfVoxels(), 118U);
  EXPECT_TRUE(filter->GetWarnings().empty());

  filter->SetMeans(itk::TopologyRepairEnums::Means::Fill);
  filter->Update();
  EXPECT_EQ(filter->GetNumberOfAddedVoxels(), 13U * 13U);
  EXPECT_EQ(filter->GetOutput()->GetPixel({ { 0, 0 } }), 9);
  EXPECT_EQ(filter->MakeChangesImage()->GetPixel({ { 0, 0 } }), 1);
  EXPECT_EQ(filter->GetWarnings().size(), 1U);

  filter->AddBettiRequest("9=1,1");
  filter->Update();
  EXPECT_EQ(filter->GetNumberOfChangedVoxels(), 0U);
}

TEST(TopologyRepairImageFilter, CutsWhereTheModelIsLeastSure)
{
  for (const float scale : { 1.0F, 255.0F })
  {
    const auto image = MakeRing(scale);
    for (const auto & index : { itk::Index<2>{ { 7, 3 } }, itk::Index<2>{ { 8, 3 } } })
    {
      image->SetPixel(index, 0.6F * scale);
    }
    image->SetPixel({ { -10, -10 } }, std::numeric_limits<float>::quiet_NaN());
    const auto filter = Filter::New();
    filter->SetInput(image);
    filter->ProbabilityOn();
    filter->Update();
    EXPECT_EQ(filter->GetNumberOfChangedVoxels(), 2U);
    EXPECT_EQ(filter->MakeChangesImage()->GetPixel({ { 7, 3 } }), 2);
    EXPECT_EQ(filter->GetWarnings(), std::vector<std::string>{ "1 voxels are NaN, and count as background." });
  }
}

TEST(TopologyRepairImageFilter, NamesTheCauseOfARefusal)
{
  const auto filter = Filter::New();
  for (const auto & [value, cause] : { std::pair(0.0F, "empty"), { 0.7F, "probability" }, { 300.0F, "cannot hold" } })
  {
    filter->SetInput(MakeRing(value));
    ExpectRefusal(filter, cause);
  }
  filter->SetInput(MakeRing(-8.0F));
  filter->ProbabilityOn();
  ExpectRefusal(filter, "Logits");
  filter->SetConnectivity(6);
  ExpectRefusal(filter, "8 or 4");
}
} // namespace
