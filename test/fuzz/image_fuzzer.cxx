// SPDX-License-Identifier: Apache-2.0
//
// libFuzzer's entry to the readers of images; scripts/fuzz runs it on a file name for each format.
// Any bytes must give either BadInput or an image in which a box has the values that the whole has there.

#include "io/dicom_pixels.h"
#include "io/image_file.h"

#include <cstdlib>
#include <cstring>

namespace topoflow::detail::io
{
// ITK's readers and GDCM's decoders are not ours, and Debian's ITK does not compile with Clang.
Reader
OpenWithItk(const std::string & /*path*/, const Request & /*request*/)
{
  throw BadInput("not fuzzed");
}

bool
dicom::DecodeWithGdcm(const Pixels & /*pixels*/, const std::string & /*encoded*/, std::string & /*decoded*/)
{
  return false;
}

namespace
{
struct QuietSession : Session
{
  [[nodiscard]] const ReadOptions &
  GetOptions() const override
  {
    return options;
  }

  void
  Warn(const std::string & /*message*/) override
  {}

  void
  Inform(const std::string & /*message*/) override
  {}

  ReadOptions options;
};

void
CheckFile(const std::string & path, Session & session)
{
  constexpr std::size_t mostValues = 1 << 14;
  ImageFile             file(path, session, Content::TimeSeries, mostValues);
  if (file.GetGeometry().GetVoxelCount() * file.GetHeader().channels > mostValues)
  {
    return;
  }
  file.SelectVolume(file.GetHeader().volumes - 1);
  const Raster<float> image = file.Read<float>();
  const Box           whole = GetBox(image.geometry);
  const Box           last{ whole.ToPoint(whole.GetNumberOfVoxels() - 1), whole.end };
  std::vector<float>  values(image.channels);
  file.Read(last, values.data());
  if (std::memcmp(values.data(), &image.values[image.values.size() - values.size()], values.size() * sizeof(float)) !=
      0)
  {
    std::abort();
  }
}
} // namespace
} // namespace topoflow::detail::io

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t * data, std::size_t size)
{
  using namespace topoflow::detail::io;
  const char * const path = std::getenv("TOPOFLOW_FUZZ_FILE");
  if (path == nullptr)
  {
    std::abort();
  }
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char *>(data), static_cast<std::streamsize>(size));
  QuietSession session;
  session.options.series = size % 3 == 0 ? "1" : "";
  session.options.channel = size % 5 == 0 ? std::optional(1U) : std::nullopt;
  try
  {
    CheckFile(path, session);
  }
  catch (const BadInput &)
  {
    return 0; // A refusal is a right answer.
  }
  return 0;
}
