// SPDX-License-Identifier: Apache-2.0
#include "itkSeededGraphCutFilter.h"

#include <gtest/gtest.h>

#include <sstream>

namespace
{
using Image = itk::Image<short, 2>;
using Filter = itk::SeededGraphCutFilter<Image, Image>;

/** 30 by 8, with its first voxel at the origin. */
Image::Pointer
MakeImage(itk::IndexValueType start)
{
  auto image = Image::New();
  image->SetRegions({ { { start, 0 } }, { { 30, 8 } } });
  image->SetOrigin(std::array{ -static_cast<double>(start), 0.0 }.data());
  image->Allocate(true);
  return image;
}

void
Brighten(Image & image, std::size_t firstColumn)
{
  for (std::size_t voxel = 0; voxel < image.GetPixelContainer()->Size(); ++voxel)
  {
    image.GetBufferPointer()[voxel] += voxel % 30 >= firstColumn ? 100 : 0;
  }
  image.Modified();
}

class SeededGraphCutFilter : public testing::Test
{
protected:
  SeededGraphCutFilter()
  {
    Brighten(*m_Image, 10);
    m_Strokes->GetBufferPointer()[2] = -4;
    m_Strokes->GetBufferPointer()[27] = 9;
    m_Filter->SetInput(m_Image);
    m_Filter->SetStrokeImage(m_Strokes);
  }

  /** Every fifth label of the last row. */
  std::vector<short>
  Update() const
  {
    m_Filter->Update();
    std::vector<short> labels;
    for (std::size_t voxel = 210; voxel < 240; voxel += 5)
    {
      labels.push_back(m_Filter->GetOutput()->GetBufferPointer()[voxel]);
    }
    return labels;
  }

  Image::Pointer  m_Image = MakeImage(7);
  Image::Pointer  m_Strokes = MakeImage(-2);
  Filter::Pointer m_Filter = Filter::New();
};

TEST_F(SeededGraphCutFilter, FollowsChangesOfTheImageTheStrokesAndTheSettings)
{
  EXPECT_EQ(Update(), (std::vector<short>{ -4, -4, 9, 9, 9, 9 }));
  Brighten(*m_Image, 20);
  m_Strokes->GetBufferPointer()[15] = 5;
  m_Strokes->Modified();
  EXPECT_EQ(Update(), (std::vector<short>{ -4, -4, 5, 5, 9, 9 }));
  m_Filter->SetBackgroundLabel(-4);
  m_Filter->AddBettiRequest("1,0");
  EXPECT_EQ(Update(), (std::vector<short>{ 0, 0, 5, 5, 9, 9 }));
  std::ostringstream text;
  m_Filter->Print(text);
  EXPECT_NE(text.str().find("BettiRequests: 1,0"), std::string::npos);
}

TEST_F(SeededGraphCutFilter, IsRightAgainAfterAnAbortOrARefusal)
{
  const auto tag = m_Filter->AddObserver(itk::ProgressEvent(), [this](const itk::EventObject &) {
    m_Filter->SetAbortGenerateData(m_Filter->GetProgress() > 0.5);
  });
  EXPECT_THROW(Update(), itk::ProcessAborted);
  m_Filter->RemoveObserver(tag);
  m_Filter->SetBackgroundLabel(3);
  EXPECT_THROW(Update(), itk::InvalidArgumentError);
  m_Filter->SetBackgroundLabel(9);
  EXPECT_EQ(Update(), (std::vector<short>{ -4, -4, 0, 0, 0, 0 }));
  m_Strokes->SetSpacing(std::array{ 2.0, 2.0 }.data());
  EXPECT_THROW(Update(), itk::InvalidArgumentError);
}
} // namespace
