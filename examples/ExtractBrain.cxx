// SPDX-License-Identifier: Apache-2.0
// Reads a head, extracts the brain and writes its mask, in one ITK pipeline.
#include "itkBettiNumbersImageCalculator.h"
#include "itkBrainExtractionImageFilter.h"
#include "itkImageFileReader.h"
#include "itkImageFileWriter.h"
#include "itkNiftiImageIO.h"

#include <cstdlib>
#include <iostream>

using HeadImage = itk::Image<float, 3>;
using MaskImage = itk::Image<unsigned char, 3>;

int
main(int argc, char * argv[])
try
{
  if (argc != 3)
  {
    std::cerr << "Usage: ExtractBrain HEAD.nii.gz MASK.nii.gz\n";
    return EXIT_FAILURE;
  }

  auto reader = itk::ImageFileReader<HeadImage>::New();
  reader->SetImageIO(itk::NiftiImageIO::New());
  reader->SetFileName(argv[1]);

  auto brain = itk::BrainExtractionImageFilter<HeadImage, MaskImage>::New();
  brain->SetInput(reader->GetOutput());

  auto writer = itk::ImageFileWriter<MaskImage>::New();
  writer->SetImageIO(itk::NiftiImageIO::New());
  writer->SetFileName(argv[2]);
  writer->SetInput(brain->GetOutput());
  writer->Update();

  auto topology = itk::BettiNumbersImageCalculator<MaskImage>::New();
  topology->SetImage(brain->GetOutput());
  topology->Compute();
  const auto betti = topology->GetBettiNumbers();

  std::cout << brain->GetVolumeInMilliliters() << " ml; " << betti[0] << " component, " << betti[1] << " handles, "
            << betti[2] << " cavities\n";
  return EXIT_SUCCESS;
}
catch (const std::exception & error)
{
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
