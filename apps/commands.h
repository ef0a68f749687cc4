// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_app_commands_h
#define topoflow_app_commands_h

#include "command.h"

#include <vector>

namespace topoflow::app
{

// Each is defined in the file of its name.
// clang-format off
void DeclareBrain(Command & command);
void DeclareSegment(Command & command);
void DeclareGrow(Command & command);
void DeclareCut(Command & command);
void DeclareRepair(Command & command);
void DeclareTrack(Command & command);
void DeclareMaxflow(Command & command);
void DeclareMatch(Command & command);
void DeclareTopology(Command & command);
// clang-format on

/** The commands, in the order that --help lists them. */
inline std::vector<CommandEntry>
GetCommands()
{
  return {
    // clang-format off
    { "brain", DeclareBrain },
    { "segment", DeclareSegment },
    { "grow", DeclareGrow },
    { "cut", DeclareCut },
    { "repair", DeclareRepair },
    { "track", DeclareTrack },
    { "maxflow", DeclareMaxflow },
    { "match", DeclareMatch },
    { "topology", DeclareTopology },
    // clang-format on
  };
}

} // namespace topoflow::app

#endif
