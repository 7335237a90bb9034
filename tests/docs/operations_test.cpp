// Runs the commands of docs/operations.md.
#include <fmt/core.h>

#include "tests/docs/page.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/site.hpp"

namespace attune::test {
namespace {

class OperationsPage : public ::testing::Test {
 protected:
  Finished shell(const std::string& commands) const {
    const std::string path = fmt::format("{}:{}", std::filesystem::path(program("attune")).parent_path().string(),
                                         std::filesystem::path(postgres_program("pg_dump")).parent_path().string());
    return run({"env", "--chdir", folder.path(), "SOURCE=" + source, "TARGET=" + target, "bash", "-eo", "pipefail",
                "-c", fmt::format("PATH='{}':$PATH\n{}", path, commands)});
  }

  void follow(const std::string& recipe) const {
    const std::vector<CodeBlock> blocks = read_page(ATTUNE_SOURCE "/docs/operations.md").blocks;
    const auto block = std::ranges::find(blocks, "<!-- recipe: " + recipe + " -->", &CodeBlock::mark);
    ASSERT_NE(block, blocks.end()) << recipe;
    const Finished finished = shell(block->text);
    EXPECT_EQ(finished.status, 0) << recipe << ": " << finished.out << finished.err;
  }

  void set_up_target() const {
    write_model(folder, Site::mappings());
    folder.write("runtime.xml", fmt::format("<MithraRuntime><Model classList='ClassList.xml'/><Coherence lease='300'/>"
                                            "<ConnectionManager><Property name='url' value='{}'/></ConnectionManager>"
                                            "</MithraRuntime>",
                                            target));
    follow("set up");
    Site copy(target);
    copy.open();
    EXPECT_EQ(copy.cached("id = 1"), Lines{"100"});
    copy.sql("update account set balance = 101 where id = 1");
    EXPECT_TRUE(copy.comes_to("id = 1", {"101"}));
  }

  TempFolder folder;
  std::string source;
  std::string target;
};

TEST_F(OperationsPage, ARoleThatReadsOnlyTheApplicationsTablesCanDumpThem) {
  const PostgresCluster cluster;
  Site(cluster.url()).create();
  cluster.sql("create role backup login; grant select on all tables in schema public to backup");
  source = as_role(cluster.url(), "backup");
  EXPECT_THAT(shell(R"(pg_dump "$SOURCE")").err, ::testing::HasSubstr("permission denied for table log"));
  for (const auto& [recipe, name] : {std::pair{"dump", "whole"}, {"dump one table", "part"}}) {
    cluster.sql(std::string("create database ") + name);
    target = cluster.url(name);
    follow(recipe);
    follow("restore without capture");
    EXPECT_EQ(Site(target).value_of("select count(*) from pg_trigger"), "0");
    set_up_target();
  }
}

TEST_F(OperationsPage, InitMendsAWholeDumpThatWasRestoredWithoutGrants) {
  const TestDatabase original(Dialect::postgres);
  const TestDatabase copy(Dialect::postgres);
  Site(original.url()).create();
  source = original.url();
  target = copy.url();
  ASSERT_EQ(shell(R"(pg_dump --format=custom "$SOURCE" | pg_restore --no-acl --no-owner --dbname="$TARGET")").status,
            0);
  EXPECT_THAT(Site(target).findings(), ::testing::Contains(::testing::HasSubstr("not every role may")));
  set_up_target();
}

TEST_F(OperationsPage, ASqliteFileIsRestoredUnderARunningProcess) {
  const TestDatabase database(Dialect::sqlite);
  Site site(database.url());
  site.create();
  site.open();
  source = target = database.url().substr(std::string_view("sqlite:").size());
  follow("back up a file");
  site.sql("update account set balance = 101 where id = 1");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
  follow("restore a file");
  EXPECT_TRUE(site.comes_to("id = 1", {"100"}));
}

}  // namespace
}  // namespace attune::test
