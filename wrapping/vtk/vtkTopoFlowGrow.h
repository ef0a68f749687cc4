// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowGrow_h
#define vtkTopoFlowGrow_h

#include "vtkTopoFlowTopologyAlgorithm.h"

#include <memory>

/** itk::SeededGraphCutFilter in a VTK pipeline. The image has a channel for each component.
 *
 * While the image stays the same, an update after further strokes goes on from the last one. */
class vtkTopoFlowGrow : public vtkTopoFlowTopologyAlgorithm
{
public:
  static vtkTopoFlowGrow *
  New();
  vtkTypeMacro(vtkTopoFlowGrow, vtkTopoFlowTopologyAlgorithm);
  void
  PrintSelf(ostream & os, vtkIndent indent) override;

  /** For SetInputConnection and SetInputData. Both are required. */
  enum Ports
  {
    ImagePort,
    StrokePort
  };

  vtkSetMacro(BackgroundLabel, unsigned int);
  vtkGetMacro(BackgroundLabel, unsigned int);

  vtkSetMacro(Smoothness, double);
  vtkGetMacro(Smoothness, double);

  vtkGetMacro(Energy, double);

protected:
  vtkTopoFlowGrow();
  ~vtkTopoFlowGrow() override;

  void
  Segment(vtkInformationVector ** inputs, vtkImageData & output) override;

private:
  struct Implementation;
  std::unique_ptr<Implementation> Itk;
  unsigned int                    BackgroundLabel = 0;
  double                          Smoothness;
  double                          Energy = 0;
};

#endif
