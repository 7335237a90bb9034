#include <gtest/gtest-spi.h>

#include "attune/testing.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::Sandbox;

class Sandboxes : public OnBothDatabases {
 protected:
  static constexpr const char* id = "<Attribute name='id' javaType='int' columnName='ID' primaryKey='true'/>";

  std::vector<std::string> ids(Session& session, const std::string& name, const std::string& filter = {}) const {
    return show(*model, rows_where(session, name, filter).list, {"id"});
  }

  TempFolder folder;
  std::filesystem::path notes = folder.write("notes.txt", "class sample.Note\nid\n1\n");
  std::shared_ptr<const Model> model =
      model_of({{"Note", id}, {"Trade", std::string("<SourceAttribute name='desk' javaType='int'/>") + id}});
};
ATTUNE_ON_BOTH_DATABASES(Sandboxes);

TEST_P(Sandboxes, AreLoadedPrivateAndDroppedAtTheEnd) {
  const auto trades = folder.write("trades.txt", "class sample.Trade\nid\n7\n");
  Sandbox loaded(model, {.data = {notes, {trades, "1"}}, .sources = {"2"}, .dialect = GetParam()});
  std::string url;
  {
    Sandbox empty(model, {.dialect = GetParam()});
    url = empty.url();
    EXPECT_EQ(dialect_of(url), GetParam());
    EXPECT_THAT(ids(*empty, "Note"), ElementsAre());
  }
  EXPECT_THROW(connect(url), Error);
  EXPECT_THAT(ids(*loaded, "Note"), ElementsAre("1"));
  EXPECT_THAT(ids(*loaded, "Trade", "desk = 1"), ElementsAre("7"));

  loaded.run_sql("INSERT INTO TRADE VALUES (8)", "2");
  Database another = loaded.open_another();
  EXPECT_THAT(ids(another, "Trade", "desk = 2"), ElementsAre("8"));
  EXPECT_THAT(error_of<Invalid>([&] { loaded.url("3"); }), HasSubstr("no source '3'"));
  EXPECT_THROW(Sandbox(model, {.data = {folder.path() / "missing.txt"}}), BadFile);
}

TEST_P(Sandboxes, HaveAClockThatCanBeSet) {
  Sandbox sandbox(model, {.dialect = GetParam()});
  EXPECT_GT(sandbox.now(), at("2024-01-01"));
  sandbox.set_time(at("2020-01-05"));
  sandbox.advance(std::chrono::hours(1));
  EXPECT_EQ(sandbox->begin().processing_time(), at("2020-01-05T01:00:00Z"));
}

TEST_P(Sandboxes, CountQueriesAndFailOnAnotherNumber) {
  Sandbox sandbox(model, {.data = {notes}, .dialect = GetParam()});
  const auto expect_one = [&] { ATTUNE_EXPECT_QUERIES(*sandbox, 1, ids(*sandbox, "Note")); };
  expect_one();
  EXPECT_NONFATAL_FAILURE(expect_one(), "queries sent by ids(*sandbox, \"Note\")");
}

}  // namespace
}  // namespace attune::test
