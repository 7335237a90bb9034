// What the log says of bulk writes to a table whose rows have a source.
#include <fmt/core.h>

#include <set>

#include "core/capture/install.hpp"
#include "tests/core/capture/watched_database.hpp"

namespace attune::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Le;
using ::testing::Not;
using ::testing::SizeIs;

class LoggedSources : public OnBothDatabases {
 protected:
  LoggedSources() {
    watcher.sql(R"(create table item ("the tenant" text, id int not null unique, points int,
                                      primary key ("the tenant", id)))");
    watcher.capture({"", "item"}, {"id", "the tenant"}, "the tenant");
  }

  // `source` is an expression of the id, which is n.
  static std::string insert(int first, int last, const std::string& source, const std::string& verb = "insert") {
    return fmt::format(
        "with recursive ids(n) as (select {} union all select n + 1 from ids where n < {}) "
        "{} into item select {}, n, 0 from ids where true",
        first, last, verb, source);
  }
  Lines news_of(const std::string& script) {
    watcher.sql(script);
    return watcher.news();
  }
  std::size_t entries() {
    return std::stoul(stored
                          .rows(GetParam() == Dialect::postgres ? "select count(*) from attune_capture.log"
                                                                : "select count(*) from attune_capture_log")
                          .front());
  }

  TestDatabase stored{GetParam()};
  Watcher watcher{stored.url()};
};
ATTUNE_ON_BOTH_DATABASES(LoggedSources);

TEST_P(LoggedSources, ABulkWriteOfAnyKindNamesItsSourceInFewEntries) {
  for (const std::string& write : {insert(1, 9000, "'it''s *:@'"), std::string("update item set points = 1"),
                                   insert(1, 9000, "'it''s *:@'") + " on conflict (id) do update set points = 2",
                                   std::string("delete from item where id > 0")}) {
    const std::size_t before = entries();
    EXPECT_THAT(news_of(write), ElementsAre("item: * of the tenant=it's *:@")) << write;
    EXPECT_THAT(entries() - before, Le(2100U)) << write;
  }
}

TEST_P(LoggedSources, AnotherSourceKeepsItsRowsBesideOneThatIsBusy) {
  watcher.sql(insert(0, 0, "'quiet'"));
  for (int first = 1; first < 3000; first += 600) {
    watcher.sql(insert(first, first + 599, "'busy'"));
  }
  EXPECT_THAT(watcher.news(), ElementsAre("item: * of the tenant=busy", "item: - > id=0,the tenant=quiet"));
}

TEST_P(LoggedSources, NoSourceIsPassedOverBeyondTheLimit) {
  const auto sources_in = [&](const std::string& write) {
    std::set<std::string> sources;
    for (const std::string& line : news_of(write)) {
      for (const char* source : {"most", "one", "last", "new"}) {
        if (line.find(std::string("tenant=") + source) != std::string::npos) {
          sources.insert(source);
        }
      }
    }
    return sources;
  };
  EXPECT_THAT(sources_in(insert(1, 9000, "case when n = 3000 then 'one' when n > 8000 then 'last' else 'most' end")),
              ElementsAre("last", "most", "one"));
  EXPECT_THAT(sources_in(R"(update item set "the tenant" = case when id = 2500 then 'new' else 'most' end
                            where id < 2900)"),
              ElementsAre("most", "new"));
  EXPECT_THAT(sources_in("begin; update item set points = 1 where id < 2500; delete from item where id > 8000; commit"),
              ElementsAre("last", "most"));
}

TEST_P(LoggedSources, ManySourcesOrAnEmptyOneStandForTheTable) {
  EXPECT_THAT(news_of(insert(1, 9000, "'t' || (n % 2)")), ElementsAre("item: *"));
  EXPECT_THAT(entries(), Le(4100U));
  EXPECT_THAT(news_of(insert(10'001, 13'000, "''")), ElementsAre("item: *"));
  EXPECT_THAT(news_of(insert(20'001, 21'500, "'t' || n")), ElementsAre("item: *"));
  EXPECT_THAT(news_of("delete from item where id = 1"), ElementsAre("item: id=1,the tenant=t1 > -"));
}

TEST_P(LoggedSources, TheSourceStaysKnownToAModelThatDoesNotMapIt) {
  watcher.capture({"", "item"}, {"id", "points"});
  EXPECT_EQ(watcher.state().not_captured_because, "");
  EXPECT_THAT(news_of(insert(1, 3000, "'acme'")), ElementsAre("item: * of the tenant=acme"));
}

TEST_P(LoggedSources, WhatOnlyOneDatabaseCanDoIsLoggedToo) {
  if (GetParam() == Dialect::sqlite) {  // the row in the way is another source's
    watcher.sql(insert(4000, 4000, "'other'"));
    watcher.news();
    EXPECT_THAT(news_of(insert(1, 5000, "'acme'", "replace")),
                AllOf(Contains("item: id=4000,the tenant=other > -"), Not(Contains("item: *")), SizeIs(2)));
    return;
  }
  EXPECT_THAT(news_of("begin; savepoint s; " + insert(1, 3000, "'acme'") + "; rollback to s; " +
                      insert(1, 1, "'acme'") + "; commit"),
              ElementsAre("item: - > id=1,the tenant=acme"));
  watcher.sql(R"(create table part ("the tenant" int, id int) partition by range (id);
                 create table low partition of part for values from (0) to (2000);
                 create table high (id int, "the tenant" int);
                 alter table part attach partition high for values from (2000) to (9000))");
  watcher.capture({"", "part"}, {"id", "the tenant"}, "the tenant");
  EXPECT_EQ(watcher.state({"", "part"}).not_captured_because, "");
  EXPECT_THAT(news_of("insert into part select 7, n from generate_series(1, 8000) n"),
              ElementsAre("part: * of the tenant=7"));
}

}  // namespace
}  // namespace attune::test
