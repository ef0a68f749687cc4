// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowImageAlgorithm_h
#define vtkTopoFlowImageAlgorithm_h

#include <vtkImageAlgorithm.h>

/** The base of the algorithms that segment an image with one of TopoFlow's ITK filters.
 *
 * The output is a label image with the extent, origin, spacing and direction of the input on port 0, whose scalars may
 * have any type. It is computed whole, and once, whatever part of it is asked for.
 *
 * Bad input raises a VTK error that names the cause. That, or setting AbortExecute from an observer of ProgressEvent,
 * makes the update fail and leaves the output empty. */
class vtkTopoFlowImageAlgorithm : public vtkImageAlgorithm
{
public:
  vtkAbstractTypeMacro(vtkTopoFlowImageAlgorithm, vtkImageAlgorithm);

protected:
  explicit vtkTopoFlowImageAlgorithm(int outputScalarType)
    : OutputScalarType(outputScalarType)
  {}

  /** Fills the allocated `output`, or throws. */
  virtual void
  Segment(vtkInformationVector ** inputs, vtkImageData & output) = 0;

  int
  FillInputPortInformation(int port, vtkInformation * info) override;
  int
  RequestInformation(vtkInformation * request, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  int
  RequestUpdateExtent(vtkInformation *        request,
                      vtkInformationVector ** inputs,
                      vtkInformationVector *  outputs) override;
  int
  RequestData(vtkInformation * request, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  int OutputScalarType;
};

#endif
