#include "attune/connection.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using testing::HasSubstr;

Finished check_include(const std::string& file, const std::string& included) {
  const TempFolder root;
  root.write("core/include/attune/value.hpp", "");
  root.write("config/include/attune/open.hpp", "");
  root.write(file, "// first\n#include " + included + "\n");
  return run({ATTUNE_SCRIPTS "/check-includes", root.path()});
}

TEST(IncludeCheck, PassesWhatPointsUp) {
  for (const auto& [file, included] :
       std::vector<std::pair<std::string, std::string>>{{"shard/pool.cpp", "\"core/log/log.hpp\""},
                                                        {"core/log/log.cpp", "<spdlog/logger.h>"},
                                                        {"core/engine/engine.cpp", "\"core/cache/fill.hpp\""},
                                                        {"shard/include/attune/pool.hpp", "\"attune/value.hpp\""},
                                                        {"shard/include/attune/pool.hpp", "<string_view>"},
                                                        {"examples/bank/main.cpp", "<attune/open.hpp>"}}) {
    const Finished checked = check_include(file, included);
    EXPECT_EQ(checked.status, 0) << checked.out << checked.err;
  }
}

TEST(IncludeCheck, FailsWithTheFileAndLineOfWhatDoesNot) {
  for (const auto& [file, included] :
       std::vector<std::pair<std::string, std::string>>{{"core/cache/cache.cpp", "\"shard/pool.hpp\""},
                                                        {"core/cache/cache.cpp", "\"attune/open.hpp\""},
                                                        {"core/cache/cache.cpp", "<attune/open.hpp>"},
                                                        {"core/cache/cache.cpp", "\"../../shard/pool.hpp\""},
                                                        {"core/cache/cache.cpp", "\"core/engine/engine.hpp\""},
                                                        {"core/unlisted/new.cpp", "\"core/log/log.hpp\""},
                                                        {"notify/client.cpp", "\"shard/pool.hpp\""},
                                                        {"config/open.cpp", "\"validators/table.hpp\""},
                                                        {"core/include/attune/row.hpp", "<sqlite3.h>"},
                                                        {"core/include/attune/row.hpp", "\"core/log/log.hpp\""}}) {
    const Finished checked = check_include(file, included);
    EXPECT_EQ(checked.status, 1) << file << " " << included;
    EXPECT_THAT(checked.out, HasSubstr(file + ":2: "));
  }
}

TEST(WithPostgres, GivesACommandAClusterAndItsStatusAndLeavesNothingRunning) {
  Process script({ATTUNE_SCRIPTS "/with-postgres", "sh", "-c", "echo $ATTUNE_TEST_POSTGRES; cat; exit 7"});
  const std::optional<std::string> cluster = script.read_line();
  ASSERT_TRUE(cluster) << script.errors();
  const std::string url = *cluster + "/postgres";
  EXPECT_NO_THROW(connect(url, {.timeout = std::chrono::seconds(60)}));
  script.close_input();
  EXPECT_EQ(script.wait(), 7);
  EXPECT_THROW(connect(url), Unavailable);
}

}  // namespace
}  // namespace attune::test
