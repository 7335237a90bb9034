// What moves and commits across databases have stored in each of their formats.
#include <fmt/core.h>

#include "core/shards/commit_records.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"
#include "tests/support/process.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// The source "moved" has gone from the first database to the second, and a commit is decided but not finished.
class RecordedShards : public ::testing::Test {
 protected:
  void SetUp() override {
    write_model(folder, {{"Wallet", R"(<SourceAttribute name="tenant" javaType="String" columnName="TENANT"/>
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>)"}});
    ASSERT_EQ(command({"init"}).status, 0);
    for (const auto& [database, side] : {std::pair(&origin, "origin"), std::pair(&destination, "destination")}) {
      database->sql("DROP SCHEMA attune_shards CASCADE");
      database->sql("SET check_function_bodies = off;" +
                    read_file(fmt::format("{}/shard_recordings/format-1-{}.sql", ATTUNE_COMPATIBILITY, side)));
    }
  }
  Finished command(std::vector<std::string> arguments, const std::string& input = {}) const {
    const std::string config = folder.write(
        "runtime.xml", fmt::format(R"(<MithraRuntime><Model classList="ClassList.xml"/><Coherence lease="300"/>
        <ConnectionManager><Shard source="moved" url="{}"/><Shard source="other" url="{}"/></ConnectionManager></MithraRuntime>)",
                                   origin.url(), destination.url()));
    arguments.insert(arguments.begin() + 1, {"--config", config});
    return run_attune(arguments, input);
  }
  void prepare(int format, int id) const {
    const std::string decider = detail::read_identity(*connect(origin.url())).id;
    destination.sql(
        fmt::format("BEGIN; INSERT INTO WALLET VALUES ('other', {}); PREPARE TRANSACTION 'attune:{}:{}:recorded:1'", id,
                    format, decider));
  }

  TestDatabase origin{Dialect::postgres};
  TestDatabase destination{Dialect::postgres};
  TempFolder folder;
};

TEST_F(RecordedShards, AMoveIsFollowedFencedAndCanBeMadeBack) {
  destination.sql("INSERT INTO WALLET VALUES ('moved', 2)");
  EXPECT_EQ(command({"query", "Wallet", "--all-sources", "--order", "id", "--format", "csv"}).out,
            "tenant,id\nmoved,1\nmoved,2\n");
  EXPECT_THAT(error_of<Conflict>([&] { origin.sql("DELETE FROM WALLET"); }), HasSubstr("has moved"));
  for (const TestDatabase* to : {&destination, &origin}) {
    const Finished moved = command({"move", "--source", "moved", "--to", to->url(), "--clean-up"});
    EXPECT_EQ(moved.status, 0) << moved.err;
  }
  EXPECT_THAT(origin.rows("SELECT ID FROM WALLET ORDER BY 1"), ElementsAre("1", "2"));

  origin.sql("UPDATE attune_shards.moves SET format = 2");
  EXPECT_THAT(command({"query", "Wallet", "--all-sources"}).err, HasSubstr("has format 2"));
}

TEST_F(RecordedShards, ADecidedCommitIsFinishedAndANewerFormatIsLeftAlone) {
  prepare(1, 7);
  prepare(2, 8);
  EXPECT_TRUE(eventually([&] { return command({"recover"}).out.ends_with(": committed\n"); }));
  EXPECT_THAT(destination.rows("SELECT ID FROM WALLET WHERE TENANT = 'other'"), ElementsAre("7"));
  const std::vector<std::string> left =
      destination.rows("SELECT gid FROM pg_prepared_xacts WHERE database = current_database()");
  ASSERT_THAT(left, ElementsAre(::testing::StartsWith("attune:2:")));
  destination.sql("ROLLBACK PREPARED '" + left.front() + "'");
}

}  // namespace
}  // namespace attune::test
