// SPDX-License-Identifier: Apache-2.0
#include "os/os.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <stdexcept>

namespace
{
namespace os = topoflow::detail::os;

#ifdef _WIN32
constexpr const char * NullDevice = "NUL";
using EndedBy = testing::ExitedWithCode;
constexpr int CtrlC = static_cast<int>(0xC000013A);
#else
constexpr const char * NullDevice = "/dev/null";
using EndedBy = testing::KilledBySignal;
constexpr int CtrlC = SIGINT;
#endif

TEST(Os, KnowsTheFreeMemory)
{
  EXPECT_GT(os::GetFreeMemory(), 1e7);
#if defined(_WIN32) || defined(__linux__)
  EXPECT_LT(os::GetFreeMemory(), 1e15);
#endif
}

TEST(Os, TellsADeviceFromFilesAndFolders)
{
  EXPECT_TRUE(os::IsStream(NullDevice));
  EXPECT_FALSE(os::IsStream("."));
  EXPECT_FALSE(os::IsStream("null.nii"));
  EXPECT_FALSE(os::IsStream(std::string(400, 'x')));
}

TEST(OsDeathTest, ARedirectedErrorStreamIsNoTerminal)
{
  EXPECT_EXIT(std::_Exit(os::IsStandardErrorATerminal() ? 1 : 0), testing::ExitedWithCode(0), "");
}

TEST(OsDeathTest, AnInterruptWaitsToBeAnswered)
{
  const auto interrupt = [] {
    os::CatchInterrupts();
    const bool wasEarly = os::WasInterrupted();
    std::raise(SIGINT);
    std::raise(SIGINT);
    if (!wasEarly && os::WasInterrupted() && std::fputs("still here", stderr) >= 0 && std::fflush(stderr) == 0)
    {
      os::DieOfInterrupt();
    }
  };
  EXPECT_EXIT(interrupt(), EndedBy(CtrlC), "still here");
}

TEST(Os, IsolatedWorkMayFailInAnyWay)
{
  std::string result(3, '.');
  const auto  run = [&result](const std::function<bool(char *)> & fill) {
    return os::FillInIsolation(result, 60, fill);
  };
  EXPECT_FALSE(run([](char *) { return false; }));
  EXPECT_FALSE(run([](char *) -> bool { std::abort(); }));
  EXPECT_FALSE(run([](char *) -> bool { throw std::runtime_error("damaged"); }));
  EXPECT_FALSE(run([](char *) {
    volatile char * volatile nowhere = nullptr;
    *nowhere = 1;
    return true;
  }));
  EXPECT_TRUE(run([](char * bytes) { return std::fill_n(bytes, 3, 'x') != nullptr; }));
  EXPECT_EQ(result, "xxx");
}
} // namespace
