// SPDX-License-Identifier: Apache-2.0
#ifndef topoflow_io_session_h
#define topoflow_io_session_h

#include "io/formats.h"
#include "io/outputs.h"

namespace topoflow::detail::io
{

/** A front end's side of reading and writing: the user's options, a place for messages, and the files to commit. */
class Session
{
public:
  virtual ~Session() = default;

  [[nodiscard]] virtual const ReadOptions &
  GetOptions() const = 0;

  /** The result may not be what the user meant. */
  virtual void
  Warn(const std::string & message) = 0;

  virtual void
  Inform(const std::string & message) = 0;

  Outputs &
  GetOutputs()
  {
    return m_Outputs;
  }

private:
  Outputs m_Outputs;
};

} // namespace topoflow::detail::io

#endif
