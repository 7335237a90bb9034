#include "core/capture/change_log.hpp"

#include <atomic>
#include <set>
#include <thread>

#include "core/capture/install.hpp"
#include "core/sql/script.hpp"
#include "tests/core/capture/watched_database.hpp"

namespace attune::test {
namespace {

using detail::covers;
using detail::LogCursor;
using std::chrono::seconds;
using ::testing::AnyOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;

class ChangeLog : public OnBothDatabases {
 protected:
  bool postgres() const { return GetParam() == Dialect::postgres; }
  std::string log_table() const { return postgres() ? "attune_capture.log" : "attune_capture_log"; }

  // PostgreSQL prunes nothing past the oldest transaction in the whole cluster, which other tests share.
  void prune_until(const std::string& rows_left) {
    ASSERT_TRUE(eventually([&] {
      detail::prune_log(watcher.connection(), seconds(0));
      return database.rows("select count(*) from " + log_table()) == Lines{rows_left};
    }));
  }

  WatchedDatabase database{GetParam()};
  Watcher& watcher = database.watcher;
};
ATTUNE_ON_BOTH_DATABASES(ChangeLog);

TEST_P(ChangeLog, GivesTheWatchedValuesOnBothSidesOfEachWriteOnce) {
  EXPECT_EQ(watcher.state().not_captured_because, "");
  database.sql(
      "insert into item values (3, null, 'secret'); update item set owner = 8 where id = 1;"
      "update item set id = 20 where id = 2; delete from item where id = 3");
  EXPECT_THAT(watcher.news(), ElementsAre("item: - > id=3,owner=<null>", "item: id=1,owner=7 > id=1,owner=8",
                                          "item: id=2,owner=7 > id=20,owner=7", "item: id=3,owner=<null> > -"));
  EXPECT_THAT(watcher.news(), IsEmpty());
}

TEST_P(ChangeLog, LeavesOutRolledBackWritesAndOtherTables) {
  database.sql("create table other (id int primary key, owner int)");
  Watcher(database.url()).capture({"", "other"});
  watcher.news();
  database.sql("begin; delete from item; rollback; insert into other values (1, 1)");
  EXPECT_THAT(watcher.news(), IsEmpty());
}

TEST_P(ChangeLog, GivesItsSettings) {
  const auto settings = detail::read_capture_settings(watcher.connection());
  ASSERT_TRUE(settings);
  EXPECT_EQ(settings->mode, Mode::strict);
  EXPECT_EQ(settings->lease.count(), 250);
  EXPECT_EQ(settings->database_id, watcher.last().settings.database_id);
}

TEST_P(ChangeLog, RefusesANewerFormatByName) {
  database.sql(postgres() ? "create or replace view attune_capture.settings as select 3::bigint as format, 'id' as "
                            "random_id, 'strict' as mode, 1::bigint as lease_ms, false as changing"
                          : "update attune_capture_settings set format = 3");
  EXPECT_THAT(error_of<Invalid>([&] { detail::read_capture_settings(watcher.connection()); }), HasSubstr("format 3"));
  EXPECT_THAT(error_of<Invalid>([&] { watcher.news(); }), HasSubstr("format 3"));
}

TEST_P(ChangeLog, ALongBacklogIsLostInsteadOfRead) {
  database.sql(postgres() ? "insert into attune_capture.log (relation) select 1 from generate_series(1, 100000)"
                          : "with recursive n(i) as (select 1 union all select i + 1 from n where i <= 250000) "
                            "insert into attune_capture_log (table_name) select 'other' from n");
  EXPECT_THAT(watcher.news(), ElementsAre("lost"));
  EXPECT_TRUE(eventually([&] { return detail::measure_log(watcher.connection()).entries >= 100'000; }));
  database.sql("delete from item where id = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
}

TEST_P(ChangeLog, ACursorMeansTheSameOnAnotherConnection) {
  const LogCursor start = watcher.last().to;
  database.sql("delete from item where id = 1");
  const detail::LogBatch batch = detail::read_log(*connect_patiently(database.url()), start, watcher.tables());
  EXPECT_THAT(describe(batch.changes), ElementsAre("item: id=1,owner=7 > -"));
  EXPECT_EQ(batch.fingerprints, watcher.last().fingerprints);
  EXPECT_TRUE(covers(batch.to, start));
  EXPECT_FALSE(covers(start, batch.to));
}

TEST_P(ChangeLog, ABadCursorIsLost) {
  const LogCursor good = watcher.last().to;
  for (const LogCursor& cursor : {LogCursor{"another", good.position}, LogCursor{good.epoch, "1:2:x'"},
                                  LogCursor{good.epoch, "9000000000:9000000000:"}, LogCursor{good.epoch, "99/1"}}) {
    EXPECT_TRUE(detail::read_log(watcher.connection(), cursor, watcher.tables()).lost) << cursor.position;
  }
}

TEST_P(ChangeLog, AVeryLargeStatementCountsForItsWholeTableOnly) {
  database.sql("create table other (id int primary key, owner int)");
  watcher.capture({"", "other"});
  for (const std::string large :
       {"with recursive n(i) as (select 10 union all select i + 1 from n where i < 1500) insert into item select i, i, "
        "'' from n",
        "update item set note = 'x'", "delete from item"}) {
    database.sql("begin; " + large + "; insert into other values (1, 1); delete from other; commit");
    EXPECT_THAT(watcher.news(), ElementsAre("item: *", "other: - > id=1,owner=1", "other: id=1,owner=1 > -")) << large;
  }
}

TEST_P(ChangeLog, CascadesAndOtherTriggersAreLogged) {
  database.sql(
      "create table part (id int primary key, owner int references item on delete cascade on update cascade);"
      "insert into part values (10, 1), (20, 2)");
  watcher.capture({"", "part"});
  EXPECT_TRUE(watcher.state().writes_spread);
  EXPECT_FALSE(watcher.state({"", "part"}).writes_spread);
  database.sql("delete from item where id = 1; update item set id = 3 where id = 2");
  EXPECT_THAT(watcher.news(), IsSupersetOf({"part: id=10,owner=1 > -", "part: id=20,owner=2 > id=20,owner=3"}));
}

TEST_P(ChangeLog, AnyTextSurvivesInNamesAndValues) {
  const TableName odd{"", "It's \"odd\" $$"};
  database.sql(R"(create table "It's ""odd"" $$" ("a,b:'%41 $$" text primary key, "é" text))");
  watcher.capture(odd, {"a,b:'%41 $$", "é"});
  EXPECT_EQ(watcher.state(odd).not_captured_because, "");
  for (const std::string text : {"", "NULL", "X'00'", "it's", R"(a "b", \c\\ (d))", " é\n"}) {
    watcher.connection().execute({R"(insert into "It's ""odd"" $$" values ($1, null))", {Value(text)}});
    EXPECT_THAT(watcher.news(), ElementsAre(odd.name + ": - > a,b:'%41 $$=" + text + ",é=<null>"));
  }
}

TEST_P(ChangeLog, AnotherModelAddsWatchedColumnsAndRemovesNone) {
  watcher.capture({"", "item"}, {"note", "id"});
  watcher.capture({"", "item"}, {"id"});
  database.sql("delete from item where id = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=7,note=a > -"));
}

TEST_P(ChangeLog, ATableWithoutWatchedColumnsLogsWholeTableEntries) {
  database.sql("create table base (a int)");
  watcher.capture({"", "base"}, {});
  EXPECT_EQ(watcher.state({"", "base"}).not_captured_because, "");
  database.sql("insert into base values (1)");
  EXPECT_THAT(watcher.news(), ElementsAre("base: *"));
}

TEST_P(ChangeLog, ADroppedTriggerIsNoticedAndMended) {
  const std::string name = database.rows(postgres() ? "select tgname::text from pg_trigger where tgname like '%change%'"
                                                    : "select 'attune_capture_update_item'")[0];
  database.sql("drop trigger " + name + (postgres() ? " on item" : ""));
  EXPECT_THAT(watcher.news(), ElementsAre(AnyOf("lost", "item: fingerprint")));
  EXPECT_THAT(watcher.state().not_captured_because, HasSubstr("attune init"));
  watcher.capture({"", "item"});
  EXPECT_EQ(watcher.state().not_captured_because, "");
}

TEST_P(ChangeLog, ARebuiltTableIsNoticedAndMended) {
  database.sql(std::string("alter table item rename to retired; create table item (id int primary key, owner int)"));
  EXPECT_THAT(watcher.news(), Contains(AnyOf("lost", "item: fingerprint")));
  EXPECT_THAT(watcher.state().not_captured_because, HasSubstr("missing"));
  watcher.capture({"", "item"});
  database.sql("delete from retired; insert into item values (5, 5)");
  EXPECT_THAT(watcher.news(), ElementsAre("item: - > id=5,owner=5"));
}

TEST_P(ChangeLog, SwappedColumnNamesNeverGiveWrongValues) {
  database.sql(
      "alter table item rename id to x; alter table item rename owner to id; alter table item rename x to owner");
  EXPECT_THAT(watcher.news(), ElementsAre(AnyOf("lost", "item: fingerprint")));
  if (!watcher.state().not_captured_because.empty()) {
    watcher.capture({"", "item"});
  }
  database.sql("delete from item where owner = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=7,owner=1 > -"));
}

TEST_P(ChangeLog, AViewIsNotCapturedAndItsRedefinitionIsNoticed) {
  database.sql("create view shown as select id, note from item");
  watcher.capture({"", "shown"});
  const detail::TableState state = watcher.state({"", "shown"});
  EXPECT_TRUE(state.is_view);
  EXPECT_EQ(state.not_captured_because, "it is a view");
  EXPECT_THAT(state.non_text_columns, ElementsAre("id"));
  EXPECT_THAT(state.inexact_columns, IsEmpty());
  database.sql(std::string(postgres() ? "create or replace" : "drop view shown; create") +
               " view shown as select id, note from item where id > 1");
  EXPECT_THAT(watcher.news(), ElementsAre(AnyOf("lost", "shown: fingerprint")));
}

TEST_P(ChangeLog, NamesTheColumnsThatCompareOtherwise) {
  database.sql(postgres()
                   ? "create extension citext; create domain word as citext; create collation loose (provider = icu, "
                     "locale = 'und-u-ks-level2', deterministic = false);"
                     "create table words (a word, b char(3), c text collate loose, d varchar(3), e int)"
                   : "create table words (a text collate nocase, b text collate rtrim, c varchar(3) collate "
                     "nocase, d text collate binary, e int)");
  EXPECT_THAT(watcher.state({"", "words"}).inexact_columns, ElementsAre("a", "b", "c"));
}

TEST_P(ChangeLog, PruningLosesOnlyACursorWithUnreadEntries) {
  Watcher behind(database.url());
  behind.watch({"", "item"});
  database.sql("update item set owner = 8");
  detail::prune_log(watcher.connection(), seconds(3600));
  EXPECT_EQ(watcher.news().size(), 2U);
  ASSERT_TRUE(eventually([&] { return watcher.news().empty(); }));
  prune_until(postgres() ? "0" : "1");
  watcher.news();  // its last snapshot may have listed an older transaction of another test
  EXPECT_THAT(behind.news(), ElementsAre("lost"));
  database.sql("delete from item where id = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=8 > -"));
  EXPECT_THAT(behind.news(), ElementsAre("item: id=1,owner=8 > -"));
}

TEST_P(ChangeLog, GivesATransactionItsOwnWritesOrAdmitsThatItCannot) {
  Connection& connection = watcher.connection();
  connection.begin({});
  const std::string mark = detail::mark_own_writes(connection);
  connection.execute_script("savepoint s; update item set owner = 9; release savepoint s");
  connection.commit();
  const auto changes = detail::read_own_writes(connection, mark, watcher.tables());
  ASSERT_TRUE(changes);
  EXPECT_THAT(describe(*changes),
              ElementsAre("item: id=1,owner=7 > id=1,owner=9", "item: id=2,owner=7 > id=2,owner=9"));
  prune_until(postgres() ? "0" : "1");
  EXPECT_FALSE(detail::read_own_writes(connection, mark, watcher.tables()));
  EXPECT_FALSE(detail::read_own_writes(connection, "", watcher.tables()));
}

TEST_P(ChangeLog, ConcurrentWritersAreAllSeenExactlyOnce) {
  constexpr int writers = 3;
  constexpr int commits = 40;
  std::atomic<int> running = writers;
  std::vector<std::jthread> threads;
  threads.reserve(writers);
  for (int writer = 1; writer <= writers; ++writer) {
    threads.emplace_back([&, writer] {
      const auto connection = connect_patiently(database.url());
      for (int i = 0; i < commits; ++i) {
        connection->begin({});
        connection->execute({"insert into item values ($1, 0, '')", {Value(std::int64_t{writer * 100 + i})}});
        connection->commit();
      }
      --running;
    });
  }
  std::multiset<std::string> seen;
  for (bool last = false; !last;) {
    last = running == 0;
    const Lines lines = watcher.news();
    seen.insert(lines.begin(), lines.end());
  }
  EXPECT_EQ(seen.size(), std::size_t{writers} * commits);
  EXPECT_EQ(std::set(seen.begin(), seen.end()).size(), seen.size());
}

TEST_P(ChangeLog, OneServerAtATimeHasTheLock) {
  auto first = connect_patiently(database.url());
  auto lock = detail::try_lock_for_serving(*first);
  ASSERT_TRUE(lock);
  EXPECT_FALSE(detail::try_lock_for_serving(watcher.connection()));
  lock.reset();
  first.reset();
  EXPECT_TRUE(eventually([&] { return detail::try_lock_for_serving(watcher.connection()) != nullptr; }));
}

TEST_P(ChangeLog, RemovalLeavesWritersWorkingAndReadersWarned) {
  database.sql(detail::as_script(detail::remove_capture_sql(watcher.connection())) + "delete from item");
  EXPECT_THAT(detail::remove_capture_sql(watcher.connection()), IsEmpty());
  EXPECT_FALSE(detail::read_capture_settings(watcher.connection()));
  EXPECT_THROW(watcher.news(), Invalid);
  EXPECT_THAT(watcher.state().not_captured_because, HasSubstr("no change log"));
  EXPECT_THAT(watcher.state({"", "absent"}).not_captured_because, HasSubstr("does not exist"));
}

TEST(Covers, ComparesWhatHadCommitted) {
  const std::vector<std::tuple<std::string, std::string, bool>> cases{
      {"10:10:", "10:10:", true},  {"12:12:", "8:10:8", true}, {"8:12:8,11", "8:10:8", true},
      {"8:12:8", "10:10:", false}, {"9:9:", "10:10:", false},  {"8:10:8,9", "8:10:8", false},
      {"5/1", "5/1", true},        {"6/-2", "5/1", true},      {"5/2", "5/1", false},
      {"4/1", "5/1", false},       {"10:10:", "5/1", false},   {"", "", false},
      {"12:10:", "1:1:", false}};
  for (const auto& [cursor, other, expected] : cases) {
    EXPECT_EQ(covers({"e", cursor}, {"e", other}), expected) << cursor << " and " << other;
  }
  EXPECT_FALSE(covers({"e", "6/1"}, {"f", "5/1"}));
}

}  // namespace
}  // namespace attune::test
