#include <csignal>
#include <filesystem>

#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

namespace fs = std::filesystem;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class Demo : public ::testing::Test {
 protected:
  std::vector<std::string> command(const std::string& attune = program("attune")) const {
    return {"/usr/bin/env", "--chdir=/", "TMPDIR=" + temporary.path().string(), attune, "demo"};
  }

  // Each process that the demo started is gone, and so is its folder.
  void expect_no_trace(const std::string& shown, int started = 3) const {
    const std::string marker = "is process ";
    int processes = 0;
    for (auto at = shown.find(marker); at != std::string::npos; at = shown.find(marker, at + 1)) {
      EXPECT_FALSE(fs::exists("/proc/" + std::to_string(std::stoi(shown.substr(at + marker.size())))));
      ++processes;
    }
    EXPECT_EQ(processes, started) << shown;
    EXPECT_TRUE(fs::is_empty(temporary.path()));
  }

  TempFolder temporary;
};

TEST_F(Demo, ShowsCachedReadsACommitAndAnOutsideUpdate) {
  const Finished demo = run(command());
  ASSERT_EQ(demo.status, 0) << demo.err;
  EXPECT_THAT(demo.out, ContainsRegex("teller B reads a balance of 999, 1000 times: [1-9][0-9]* from its cache"));
  EXPECT_THAT(demo.out, HasSubstr("teller B sees a balance of 150"));
  EXPECT_THAT(demo.out, HasSubstr("teller A sees a balance of 999"));
  EXPECT_THAT(demo.out,
              ContainsRegex("ACCOUNT_ID = 16\n +removed #5 Account accountId=14 .*\n +added #2 Account accountId=16 "));
  expect_no_trace(demo.out, 4);
}

TEST_F(Demo, CleansUpWhenItIsInterrupted) {
  Process demo(command());
  std::string shown;
  while (shown.find("teller B") == std::string::npos) {
    shown += demo.read_line().value() + "\n";
  }
  demo.signal(SIGTERM);
  EXPECT_EQ(demo.wait(), 128 + SIGTERM);
  expect_no_trace(shown);
}

TEST_F(Demo, SaysWhenTheServerIsNotBesideIt) {
  const TempFolder elsewhere;
  fs::copy_file(program("attune"), elsewhere.path() / "attune");
  const Finished demo = run(command(elsewhere.path() / "attune"));
  EXPECT_EQ(demo.status, 2);
  EXPECT_THAT(demo.err, HasSubstr("attune-notifyd: is missing"));
}

}  // namespace
}  // namespace attune::test
