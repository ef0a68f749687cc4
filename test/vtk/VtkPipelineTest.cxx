// SPDX-License-Identifier: Apache-2.0
#include "vtkTopoFlowBrainExtraction.h"
#include "vtkTopoFlowChanVese.h"
#include "vtkTopoFlowGraphCut.h"
#include "vtkTopoFlowGrow.h"
#include "vtkTopoFlowRepair.h"
#include "vtkTopoFlowSurfaceFilter.h"

#include <gtest/gtest.h>
#include <vtkCallbackCommand.h>
#include <vtkExecutive.h>
#include <vtkImageData.h>
#include <vtkMatrix3x3.h>
#include <vtkPolyData.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <sstream>

namespace
{
using Image = vtkSmartPointer<vtkImageData>;
using Field = std::function<double(int x, int y, int z, int component)>;

/** Indices run from 5, -3 and 2, and the axes are turned, stretched and mirrored. `field` counts from 0. */
Image
MakeImage(int type, const Field & field, int slices = 9, int components = 1)
{
  auto image = Image::New();
  image->SetExtent(5, 24, -3, 6, 2, 1 + slices);
  image->SetOrigin(10, -20, 30);
  image->SetSpacing(0.5, -1, 2);
  image->SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1);
  image->AllocateScalars(type, components);
  for (int i = 0; i < 200 * slices * components; ++i)
  {
    const int x = i / components % 20;
    const int y = i / components / 20 % 10;
    const int z = i / components / 200;
    image->SetScalarComponentFromDouble(x + 5, y - 3, z + 2, i % components, field(x, y, z, i % components));
  }
  return image;
}

double
ValueAt(vtkImageAlgorithm & algorithm, int x, int y, int z)
{
  return algorithm.GetOutput()->GetScalarComponentAsDouble(x + 5, y - 3, z + 2, 0);
}

/** 1 in a bar of 16 x 6 x 5 voxels, and -1 round it. */
double
Bar(int x, int y, int z, int /*component*/)
{
  return x >= 2 && x < 18 && y >= 2 && y < 8 && z >= 2 && z < 7 ? 1 : -1;
}

Image
MakeCostOfBar()
{
  return MakeImage(VTK_SHORT, [](int x, int y, int z, int) { return -100 * Bar(x, y, z, 0); });
}

Image
MakeTwoSeeds(int slice = 4, int slices = 9)
{
  return MakeImage(
    VTK_DOUBLE,
    [slice](int x, int y, int z, int) { return y == 4 && z == slice ? 3 * (x == 4) + 700 * (x == 15) : 0; },
    slices);
}

void
Observe(vtkObject & object, unsigned long event, const std::function<void(void *)> & action)
{
  using Action = std::function<void(void *)>;
  vtkNew<vtkCallbackCommand> command;
  command->SetClientData(new Action(action));
  command->SetClientDataDeleteCallback([](void * held) { delete static_cast<Action *>(held); });
  command->SetCallback(
    [](vtkObject *, unsigned long, void * held, void * data) { (*static_cast<Action *>(held))(data); });
  object.AddObserver(event, command);
}

/** Updates the algorithm, and returns its error, "failed" if there is none to tell, or nothing on success. */
std::string
TryUpdate(vtkAlgorithm & algorithm)
{
  std::string error = "failed";
  Observe(algorithm, vtkCommand::ErrorEvent, [&error](void * text) { error = static_cast<const char *>(text); });
  Observe(*algorithm.GetExecutive(), vtkCommand::ErrorEvent, [](void *) {});
  const bool succeeded = algorithm.GetExecutive()->Update() != 0;
  algorithm.RemoveObservers(vtkCommand::ErrorEvent);
  return succeeded ? "" : error;
}

TEST(VtkGraphCut, CarriesExtentOriginSpacingAndDirectionOver)
{
  const Image                 cost = MakeCostOfBar();
  vtkNew<vtkTopoFlowGraphCut> cut;
  cut->SetInputData(cost);
  cut->PreserveTopologyOff();
  cut->SetBoundaryWeight(0);
  ASSERT_EQ(TryUpdate(*cut), "");

  vtkImageData & labels = *cut->GetOutput();
  EXPECT_TRUE(std::equal(labels.GetExtent(), labels.GetExtent() + 6, cost->GetExtent()));
  EXPECT_TRUE(std::equal(labels.GetOrigin(), labels.GetOrigin() + 3, cost->GetOrigin()));
  EXPECT_TRUE(std::equal(labels.GetSpacing(), labels.GetSpacing() + 3, cost->GetSpacing()));
  const double * direction = labels.GetDirectionMatrix()->GetData();
  EXPECT_TRUE(std::equal(direction, direction + 9, cost->GetDirectionMatrix()->GetData()));
  EXPECT_EQ(labels.GetScalarType(), VTK_UNSIGNED_SHORT);
  EXPECT_DOUBLE_EQ(cut->GetEnergy(), -100.0 * 16 * 6 * 5);
}

TEST(VtkGraphCut, KeepsTwoLabelsApartAndRunsAgainWhenAnInputChanges)
{
  vtkNew<vtkTopoFlowGraphCut> cut;
  cut->SetInputData(MakeCostOfBar());
  cut->SetInputData(vtkTopoFlowGraphCut::InitialMaskPort, MakeTwoSeeds());
  const std::array corner{ 5, 6, -3, -2, 2, 3 };
  cut->UpdateExtent(corner.data());
  EXPECT_EQ(ValueAt(*cut, 2, 2, 2), 3);
  EXPECT_EQ(ValueAt(*cut, 17, 7, 6), 700);
  EXPECT_GT(cut->GetEnergy(), cut->GetLowerBound());

  cut->SetInputData(vtkTopoFlowGraphCut::MaskPort,
                    MakeImage(VTK_UNSIGNED_CHAR, [](int x, int, int, int) { return x > 2; }));
  cut->SetInputData(vtkTopoFlowGraphCut::BackgroundSeedPort,
                    MakeImage(VTK_INT, [](int x, int, int, int) { return x == 17; }));
  cut->Update();
  EXPECT_EQ(ValueAt(*cut, 2, 2, 2), 0);
  EXPECT_EQ(ValueAt(*cut, 3, 2, 2), 3);
  EXPECT_EQ(ValueAt(*cut, 17, 7, 6), 0);

  cut->RemoveAllInputConnections(vtkTopoFlowGraphCut::MaskPort);
  cut->Update();
  EXPECT_EQ(ValueAt(*cut, 2, 2, 2), 3);
}

TEST(VtkChanVese, SegmentsAColourSliceByTheChannelThatDiffers)
{
  vtkNew<vtkTopoFlowChanVese> chanVese;
  chanVese->SetInputData(MakeImage(
    VTK_UNSIGNED_CHAR,
    [](int x, int y, int, int channel) { return channel == 1 ? 100 - 50 * Bar(x, y, 4, 0) : 7; },
    1,
    3));
  chanVese->SetInputData(vtkTopoFlowChanVese::InitialMaskPort, MakeTwoSeeds(0, 1));
  chanVese->AllowContactOn();
  chanVese->SetConnectivity(4);
  ASSERT_EQ(TryUpdate(*chanVese), "");
  EXPECT_EQ(ValueAt(*chanVese, 3, 3, 0), 3);
  EXPECT_EQ(ValueAt(*chanVese, 16, 6, 0), 700);
  EXPECT_EQ(ValueAt(*chanVese, 0, 0, 0), 0);
  EXPECT_NEAR(chanVese->GetForegroundMean().at(1), 50, 1);
  EXPECT_NEAR(chanVese->GetBackgroundMean().at(2), 7, 0.01);

  chanVese->SetFixedForegroundMean({ 7, 40, 7 });
  chanVese->SetFixedBackgroundMean({ 7, 160, 7 });
  chanVese->Update();
  EXPECT_EQ(chanVese->GetForegroundMean().at(1), 40);
  EXPECT_EQ(chanVese->GetBackgroundMean().at(1), 160);
}

TEST(VtkSurface, OfASegmentationIsOneSpherePerLabelInPhysicalSpace)
{
  vtkNew<vtkTopoFlowGraphCut> cut;
  cut->SetInputData(MakeCostOfBar());
  cut->SetInputData(vtkTopoFlowGraphCut::InitialMaskPort, MakeTwoSeeds());
  vtkNew<vtkTopoFlowSurfaceFilter> surface;
  surface->SetInputConnection(cut->GetOutputPort());
  ASSERT_EQ(TryUpdate(*surface), "");

  vtkPolyData & mesh = *surface->GetOutput();
  EXPECT_EQ(mesh.GetNumberOfPoints() - mesh.GetNumberOfPolys() / 2, 4);
  for (vtkIdType point = 0; point < mesh.GetNumberOfPoints(); ++point)
  {
    std::array<double, 3> index{};
    cut->GetOutput()->TransformPhysicalPointToContinuousIndex(mesh.GetPoint(point), index.data());
    ASSERT_NEAR(index[0] - 5, 9.5, 8.5);
    ASSERT_NEAR(index[1] + 3, 4.5, 3.5);
    ASSERT_NEAR(index[2] - 2, 4.0, 3.0);
  }
}

TEST(VtkAlgorithms, ReportProgressStopWhenAbortedAndThenRunAgain)
{
  const std::array<vtkSmartPointer<vtkAlgorithm>, 2> algorithms{ vtkSmartPointer<vtkTopoFlowChanVese>::New(),
                                                                 vtkSmartPointer<vtkTopoFlowSurfaceFilter>::New() };
  for (const auto & algorithm : algorithms)
  {
    std::vector<double> progress;
    bool                wantsAbort = true;
    algorithm->SetInputDataObject(MakeImage(VTK_FLOAT, [](int x, int y, int z, int) { return 1 + Bar(x, y, z, 0); }));
    Observe(*algorithm, vtkCommand::ProgressEvent, [&](void * fraction) {
      progress.push_back(*static_cast<double *>(fraction));
      algorithm->AbortExecute = static_cast<int>(wantsAbort && progress.back() > 0);
    });
    EXPECT_EQ(TryUpdate(*algorithm), "failed");
    EXPECT_EQ(algorithm->GetOutputDataObject(0)->GetNumberOfElements(vtkDataObject::POINT), 0);

    progress.clear();
    wantsAbort = false;
    EXPECT_EQ(TryUpdate(*algorithm), "");
    EXPECT_GT(algorithm->GetOutputDataObject(0)->GetNumberOfElements(vtkDataObject::POINT), 0);
    EXPECT_GT(progress.size(), 3U);
    EXPECT_TRUE(std::is_sorted(progress.begin(), progress.end()));
  }
}

TEST(VtkAlgorithms, NameTheCauseOfBadInput)
{
  const auto isRefused = [](vtkAlgorithm & algorithm, const std::string & cause) {
    const std::string error = TryUpdate(algorithm);
    EXPECT_NE(error.find(cause), std::string::npos) << error;
  };
  vtkNew<vtkTopoFlowGraphCut> cut;
  cut->SetInputData(MakeCostOfBar());
  cut->SetInputData(vtkTopoFlowGraphCut::InitialMaskPort, MakeImage(VTK_FLOAT, Bar));
  isRefused(*cut, "initial mask holds -1");
  cut->SetInputData(vtkTopoFlowGraphCut::InitialMaskPort, MakeTwoSeeds());
  cut->SetNeighborhood(8);
  isRefused(*cut, "eighborhood");
  cut->SetInputData(MakeImage(VTK_FLOAT, Bar, 9, 2));
  isRefused(*cut, "cost image has several components");

  vtkNew<vtkTopoFlowSurfaceFilter> surface;
  surface->SetInputData(Image::New());
  isRefused(*surface, "needs a scalar");
  surface->SetInputData(MakeTwoSeeds());
  surface->SetConnectivity(8);
  isRefused(*surface, "26 or 6");

  vtkNew<vtkTopoFlowBrainExtraction> brain;
  brain->SetInputData(MakeImage(VTK_SHORT, [](int, int, int, int) { return 5; }));
  isRefused(*brain, "constant");
}

TEST(VtkAlgorithms, PrintTheirSettings)
{
  vtkNew<vtkTopoFlowBrainExtraction> brain;
  brain->SetContrast(vtkTopoFlowBrainExtraction::FLAIR);
  std::ostringstream text;
  brain->Print(text);
  vtkNew<vtkTopoFlowGraphCut>()->Print(text);
  vtkNew<vtkTopoFlowChanVese>()->Print(text);
  vtkNew<vtkTopoFlowSurfaceFilter>()->Print(text);
  for (const char * setting : { "Contrast: FLAIR", "Method: Refined", "BoundaryWeight: 1", "Local: 0", "Smoothing: 1" })
  {
    EXPECT_NE(text.str().find(setting), std::string::npos) << setting;
  }
}

/** The bar as label 9, with a tunnel of one voxel's width through its five slices. */
double
PiercedBar(int x, int y, int z, int /*component*/)
{
  return Bar(x, y, z, 0) > 0 && (x != 10 || y != 4) ? 9 : 0;
}

TEST(VtkRepair, PlugsATunnelUnlessItIsAskedFor)
{
  vtkNew<vtkTopoFlowRepair> repair;
  repair->SetInputData(MakeImage(VTK_INT, PiercedBar));
  ASSERT_EQ(TryUpdate(*repair), "");
  EXPECT_EQ(ValueAt(*repair, 3, 3, 3), 9);
  EXPECT_EQ(repair->GetNumberOfAddedVoxels(), 1);
  EXPECT_EQ(repair->GetNumberOfRemovedVoxels(), 0);

  repair->SetMeans(vtkTopoFlowRepair::Cut);
  ASSERT_EQ(TryUpdate(*repair), "");
  EXPECT_EQ(repair->GetNumberOfAddedVoxels(), 0);
  EXPECT_GE(repair->GetNumberOfRemovedVoxels(), 2 * 5);

  repair->AddBettiRequest("9=1,1,0");
  ASSERT_EQ(TryUpdate(*repair), "");
  EXPECT_EQ(repair->GetNumberOfRemovedVoxels(), 0);

  repair->SetBettiRequests({ "round" });
  EXPECT_NE(TryUpdate(*repair).find("round"), std::string::npos);
}

TEST(VtkRepair, PlugsAProbabilityMapWhereItIsLeastSure)
{
  vtkNew<vtkTopoFlowRepair> repair;
  repair->SetInputData(MakeImage(VTK_FLOAT, [](int x, int y, int z, int) {
    return x == 10 && y == 4 && z == 5 ? 0.4 : PiercedBar(x, y, z, 0) / 9;
  }));
  EXPECT_NE(TryUpdate(*repair).find("whole numbers"), std::string::npos);
  repair->ProbabilityOn();
  ASSERT_EQ(TryUpdate(*repair), "");
  EXPECT_EQ(repair->GetNumberOfAddedVoxels(), 1);
  EXPECT_EQ(ValueAt(*repair, 10, 4, 5), 1);
}

TEST(VtkGrow, FollowsNewStrokesAndANewImage)
{
  const Image strokes = MakeImage(
    VTK_INT, [](int x, int y, int z, int) { return z == 4 && x > 3 && x < 16 ? 2 * (y == 0) + 700 * (y == 4) : 0; });
  vtkNew<vtkTopoFlowGrow> grow;
  grow->SetInputData(MakeCostOfBar());
  EXPECT_NE(TryUpdate(*grow).find("StrokeImage"), std::string::npos);

  grow->SetInputData(vtkTopoFlowGrow::StrokePort, strokes);
  grow->SetBackgroundLabel(2);
  ASSERT_EQ(TryUpdate(*grow), "");
  EXPECT_EQ(ValueAt(*grow, 10, 2, 4), 700);
  EXPECT_EQ(ValueAt(*grow, 10, 1, 4), 0);

  strokes->SetScalarComponentFromDouble(10 + 5, 9 - 3, 3 + 2, 0, 5);
  strokes->Modified();
  ASSERT_EQ(TryUpdate(*grow), "");
  EXPECT_EQ(ValueAt(*grow, 10, 9, 3), 5);

  grow->SetInputData(MakeImage(VTK_SHORT, [](int, int y, int, int) { return y > 3 ? 100 : 0; }));
  ASSERT_EQ(TryUpdate(*grow), "");
  EXPECT_EQ(ValueAt(*grow, 10, 2, 4), 0);
}
} // namespace
