// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowRepair_h
#define vtkTopoFlowRepair_h

#include "vtkTopoFlowTopologyAlgorithm.h"

/** itk::TopologyRepairImageFilter in a VTK pipeline.
 *
 * The input holds labels, or with ProbabilityOn() the probability of one object, or a component for each class. */
class vtkTopoFlowRepair : public vtkTopoFlowTopologyAlgorithm
{
public:
  static vtkTopoFlowRepair *
  New();
  vtkTypeMacro(vtkTopoFlowRepair, vtkTopoFlowTopologyAlgorithm);
  void
  PrintSelf(ostream & os, vtkIndent indent) override;

  /** In the order of itk::TopologyRepairEnums::Means. */
  enum KindsOfMeans
  {
    CutAndFill,
    Cut,
    Fill
  };

  vtkSetClampMacro(Means, int, CutAndFill, Fill);
  vtkGetMacro(Means, int);

  vtkSetMacro(Probability, bool);
  vtkGetMacro(Probability, bool);
  vtkBooleanMacro(Probability, bool);

  vtkSetMacro(Nested, bool);
  vtkGetMacro(Nested, bool);
  vtkBooleanMacro(Nested, bool);

  vtkSetMacro(PerSlice, bool);
  vtkGetMacro(PerSlice, bool);
  vtkBooleanMacro(PerSlice, bool);

  vtkSetMacro(Connectivity, unsigned int);
  vtkGetMacro(Connectivity, unsigned int);

  /** Summed over the labels. */
  vtkGetMacro(NumberOfAddedVoxels, vtkIdType);
  vtkGetMacro(NumberOfRemovedVoxels, vtkIdType);

protected:
  void
  Segment(vtkInformationVector ** inputs, vtkImageData & output) override;

private:
  int          Means = CutAndFill;
  bool         Probability = false;
  bool         Nested = false;
  bool         PerSlice = false;
  unsigned int Connectivity = 0;
  vtkIdType    NumberOfAddedVoxels = 0;
  vtkIdType    NumberOfRemovedVoxels = 0;
};

#endif
