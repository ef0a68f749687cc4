// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowGraphCutAlgorithm_h
#define vtkTopoFlowGraphCutAlgorithm_h

#include "vtkTopoFlowImageAlgorithm.h"

/** The inputs, settings and results that the graph cuts share. They mean what they do in itk::GraphCutImageFilterBase.
 *
 * The output's scalars are unsigned short. An image of one slice is treated as 2D. The flow is kept between updates,
 * so that an update after a small change of seeds is quick. */
class vtkTopoFlowGraphCutAlgorithm : public vtkTopoFlowImageAlgorithm
{
public:
  vtkAbstractTypeMacro(vtkTopoFlowGraphCutAlgorithm, vtkTopoFlowImageAlgorithm);
  void
  PrintSelf(ostream & os, vtkIndent indent) override;

  /** For SetInputConnection and SetInputData. */
  enum Ports
  {
    ImagePort,
    InitialMaskPort,
    ForegroundSeedPort,
    BackgroundSeedPort,
    MaskPort,
    BoundaryWeightPort
  };

  enum Methods
  {
    Refined,
    Paper
  };

  vtkSetMacro(Neighborhood, unsigned int);
  vtkGetMacro(Neighborhood, unsigned int);

  vtkSetMacro(Connectivity, unsigned int);
  vtkGetMacro(Connectivity, unsigned int);

  vtkSetClampMacro(Method, int, Refined, Paper);
  vtkGetMacro(Method, int);

  vtkSetMacro(PreserveTopology, bool);
  vtkGetMacro(PreserveTopology, bool);
  vtkBooleanMacro(PreserveTopology, bool);

  vtkSetMacro(AllowContact, bool);
  vtkGetMacro(AllowContact, bool);
  vtkBooleanMacro(AllowContact, bool);

  vtkSetMacro(WellComposed, bool);
  vtkGetMacro(WellComposed, bool);
  vtkBooleanMacro(WellComposed, bool);

  vtkGetMacro(Energy, double);
  vtkGetMacro(LowerBound, double);

protected:
  vtkTopoFlowGraphCutAlgorithm();

  /** Gives the ITK filter the optional inputs and the shared settings, runs it, and takes its results. */
  template <typename TFilter>
  void
  Cut(TFilter & filter, vtkInformationVector ** inputs, vtkImageData & output);

private:
  unsigned int Neighborhood = 0;
  unsigned int Connectivity = 0;
  int          Method = Refined;
  bool         PreserveTopology = true;
  bool         AllowContact = false;
  bool         WellComposed = false;
  double       Energy = 0;
  double       LowerBound = 0;
};

#endif
