// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowBrainExtraction_h
#define vtkTopoFlowBrainExtraction_h

#include "vtkTopoFlowImageAlgorithm.h"

#include <string>
#include <vector>

/** itk::BrainExtractionImageFilter in a VTK pipeline. The output's scalars are unsigned char.
 *
 * The input's spacing is in millimetres, and its direction matrix leads to LPS coordinates, as in ITK and DICOM. */
class vtkTopoFlowBrainExtraction : public vtkTopoFlowImageAlgorithm
{
public:
  static vtkTopoFlowBrainExtraction *
  New();
  vtkTypeMacro(vtkTopoFlowBrainExtraction, vtkTopoFlowImageAlgorithm);
  void
  PrintSelf(ostream & os, vtkIndent indent) override;

  /** In the order of itk::BrainExtractionEnums::Contrast. */
  enum Contrasts
  {
    T1,
    T2,
    FLAIR,
    PD,
    EPI,
    CT,
    Auto
  };

  vtkSetClampMacro(Contrast, int, T1, Auto);
  vtkGetMacro(Contrast, int);

  vtkSetMacro(Margin, double);
  vtkGetMacro(Margin, double);

  vtkSetMacro(Tight, bool);
  vtkGetMacro(Tight, bool);
  vtkBooleanMacro(Tight, bool);

  vtkSetMacro(BrainVolume, double);
  vtkGetMacro(BrainVolume, double);

  vtkGetMacro(FoundContrast, int);
  vtkGetMacro(Confidence, double);
  vtkGetMacro(VolumeInMilliliters, double);

  /** Reasons to look at the last result before trusting it. */
  [[nodiscard]] const std::vector<std::string> &
  GetWarnings() const
  {
    return Warnings;
  }

protected:
  vtkTopoFlowBrainExtraction();

  void
  Segment(vtkInformationVector ** inputs, vtkImageData & output) override;

private:
  int                      Contrast = Auto;
  bool                     Tight = false;
  double                   BrainVolume = 0;
  int                      FoundContrast = Auto;
  double                   Confidence = 0;
  double                   Margin;
  double                   VolumeInMilliliters = 0;
  std::vector<std::string> Warnings;
};

#endif
