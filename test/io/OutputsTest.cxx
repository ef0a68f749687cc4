// SPDX-License-Identifier: Apache-2.0
// The safe writing of files, which rests on the system. scripts/test-systems runs this on Windows too.
#include "io/outputs.h"

#include <gtest/gtest.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <map>
#include <thread>

namespace
{
namespace fs = std::filesystem;
using topoflow::detail::io::Outputs;
using Files = std::map<std::string, std::string>;

/** Each test starts with a folder that holds old.txt. */
class OutputsDeathTest : public testing::Test
{
protected:
  void
  SetUp() override
  {
    fs::remove_all(m_Folder);
    fs::create_directory(m_Folder);
    std::ofstream(m_Folder / "old.txt") << "old";
  }

  void
  TearDown() override
  {
    fs::remove_all(m_Folder);
  }

  void
  WriteBoth(Outputs & outputs) const
  {
    for (const char * name : { "old.txt", "new.txt" })
    {
      outputs.Reserve((m_Folder / name).string());
      outputs.WriteText((m_Folder / name).string(), [](std::ostream & stream) { stream << "new"; });
    }
  }

  [[nodiscard]] Files
  ReadFolder() const
  {
    Files files;
    for (const fs::path & path : fs::directory_iterator(m_Folder))
    {
      std::ifstream(path) >> files[path.filename().string()];
    }
    return files;
  }

  const fs::path m_Folder = testing::UnitTest::GetInstance()->current_test_info()->name();
};
using OutputsTest = OutputsDeathTest;

TEST_F(OutputsTest, FilesAreReplacedOnlyByACommit)
{
  for (const bool commits : { false, true })
  {
    {
      Outputs outputs;
      WriteBoth(outputs);
      if (commits)
      {
        outputs.Commit();
      }
    }
    EXPECT_EQ(ReadFolder(),
              (commits ? Files{ { "new.txt", "new" }, { "old.txt", "new" } } : Files{ { "old.txt", "old" } }));
  }
}

TEST_F(OutputsTest, APathThatCannotBeWrittenIsRefusedAtOnce)
{
  Outputs outputs;
  outputs.Reserve((m_Folder / "old.txt").string());
  for (const fs::path & path : { m_Folder, m_Folder / "missing" / "new.txt", m_Folder / "." / "old.txt" })
  {
    EXPECT_THROW(outputs.Reserve(path.string()), std::invalid_argument) << path;
  }
}

TEST_F(OutputsDeathTest, AnInterruptLeavesTheFolderAsItWas)
{
  const auto interrupt = [this] {
    topoflow::detail::io::HandleInterrupts();
    Outputs outputs;
    WriteBoth(outputs);
    std::raise(SIGINT);
    std::this_thread::sleep_for(std::chrono::seconds(60));
    std::_Exit(0);
  };
  EXPECT_DEATH(interrupt(), "");
  EXPECT_EQ(ReadFolder(), (Files{ { "old.txt", "old" } }));
}
} // namespace
