// SPDX-License-Identifier: Apache-2.0
#ifndef vtkTopoFlowTopologyAlgorithm_h
#define vtkTopoFlowTopologyAlgorithm_h

#include "vtkTopoFlowImageAlgorithm.h"

#include <string>
#include <vector>

/** The base of the algorithms whose labels get the topology that is asked of them. The output's scalars are unsigned
 * short, and an image of one slice is treated as 2D. */
class vtkTopoFlowTopologyAlgorithm : public vtkTopoFlowImageAlgorithm
{
public:
  vtkAbstractTypeMacro(vtkTopoFlowTopologyAlgorithm, vtkTopoFlowImageAlgorithm);

  /** Each is "C,H,V" for all labels or "LABEL=C,H,V" for one, as for itk::TopologyRepairImageFilter. */
  void
  SetBettiRequests(const std::vector<std::string> & requests)
  {
    if (requests != BettiRequests)
    {
      BettiRequests = requests;
      Modified();
    }
  }

  [[nodiscard]] const std::vector<std::string> &
  GetBettiRequests() const
  {
    return BettiRequests;
  }

  void
  AddBettiRequest(const std::string & request)
  {
    BettiRequests.push_back(request);
    Modified();
  }

  /** Reasons to look at the last result before trusting it. */
  [[nodiscard]] const std::vector<std::string> &
  GetWarnings() const
  {
    return Warnings;
  }

protected:
  vtkTopoFlowTopologyAlgorithm()
    : vtkTopoFlowImageAlgorithm(VTK_UNSIGNED_SHORT)
  {}

  /** Gives the ITK filter the requests, runs it, and takes its labels and warnings. */
  template <typename TFilter>
  void
  Run(TFilter & filter, vtkImageData & output);

private:
  std::vector<std::string> BettiRequests;
  std::vector<std::string> Warnings;
};

#endif
