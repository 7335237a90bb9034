#include <random>

#include "tests/core/capture/watched_database.hpp"

namespace attune::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* partitioned_item = R"(
    create table item (id int not null, owner int, note text) partition by range (id);
    create table low partition of item for values from (0) to (100);
    create table high partition of item for values from (100) to (10000) partition by range (id);
    create table highest partition of high default;
    insert into item values (1, 7, 'a'), (2, 7, 'b'))";

TEST(PostgresCapture, TruncateCountsForTheWholeTable) {
  WatchedDatabase database(Dialect::postgres);
  database.sql("truncate item");
  EXPECT_THAT(database.watcher.news(detail::CatalogCheck::skip), ElementsAre("item: *"));
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
}

TEST(PostgresCapture, SeesCommitsThatFinishOutOfOrder) {
  WatchedDatabase database(Dialect::postgres);
  const auto slow = connect_patiently(database.url());
  slow->begin({});
  slow->execute({"delete from item where id = 1"});
  database.sql("delete from item where id = 2");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: id=2,owner=7 > -"));
  detail::prune_log(database.watcher.connection(), std::chrono::seconds(0));
  EXPECT_THAT(database.watcher.news(), IsEmpty());
  slow->commit();
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
}

TEST(PostgresCapture, ALongTransactionWhoseEntriesWerePrunedIsLost) {
  WatchedDatabase database(Dialect::postgres);
  const auto slow = connect_patiently(database.url());
  slow->begin({});
  slow->execute({"delete from item where id = 1"});
  database.sql("select pg_current_xact_id()");
  database.watcher.news();
  slow->commit();
  ASSERT_TRUE(eventually([&] {
    detail::prune_log(*slow, std::chrono::seconds(0));
    return database.rows("select 1 from attune_capture.log").empty();
  }));
  EXPECT_THAT(database.watcher.news(), ElementsAre("lost"));
}

TEST(PostgresCapture, AFingerprintShowsWhatOnlyAnotherRolesSearchPathWouldMeet) {
  WatchedDatabase database(Dialect::postgres);
  for (const char* ddl :
       {"create schema green; create table green.item (id int)", "grant usage on schema green to public"}) {
    database.sql(ddl);
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: fingerprint")) << ddl;
  }
}

TEST(PostgresCapture, SerializableWritersDoNotConflictOverTheLog) {
  WatchedDatabase database(Dialect::postgres);
  const auto first = connect_patiently(database.url());
  const auto second = connect_patiently(database.url());
  first->begin({});
  second->begin({});
  for (std::int64_t id = 10; id < 14; ++id) {
    (id % 2 == 0 ? first : second)->execute({"insert into item values ($1, 0, '')", {Value(id)}});
    database.watcher.news();
  }
  EXPECT_THAT(database.rows("select 1 from pg_locks where mode = 'SIReadLock' and database = (select oid from "
                            "pg_database where datname = current_database())"),
              IsEmpty());
  first->commit();
  second->commit();
  EXPECT_EQ(database.watcher.news().size(), 4U);
}

TEST(PostgresCapture, TheLimitOnEntriesFollowsRollbacksAndEndsWithTheTransaction) {
  WatchedDatabase database(Dialect::postgres);
  const std::string flood = "insert into item select i, i, '' from generate_series(10, 3000) i;";
  database.watcher.sql("begin; savepoint s;" + flood + "rollback to s; delete from item where id = 1; commit");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: id=1,owner=7 > -"));

  Connection& connection = database.watcher.connection();
  std::vector<Value> ids;
  for (std::int64_t id = 10; id < 3000; ++id) {
    ids.emplace_back(id);
  }
  connection.begin({});
  connection.insert_rows({"", "item"}, Lines{"id"}, ids);
  connection.commit();
  EXPECT_THAT(database.rows("select count(*) from attune_capture.log where relation = 'item'::regclass"),
              ElementsAre("1002"));
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: *"));
  database.watcher.sql("delete from item where id = 2");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: id=2,owner=7 > -"));
}

TEST(PostgresCapture, RowsPastTheLimitCountForTheWholeTableHoweverTheyAreRead) {
  WatchedDatabase database(Dialect::postgres);
  Connection& connection = database.watcher.connection();
  for (const int rows : {1000, 1001, 1002}) {
    connection.begin({});
    detail::OwnWrites writes(connection);
    connection.execute({"insert into item select $1 * 10000 + i from generate_series(1, $1) i", {Value(rows)}});
    const std::size_t changes = rows == 1000 ? 1000 : 1;
    EXPECT_EQ(writes.commit({}, database.watcher.tables()).value().size(), changes) << rows;
    EXPECT_EQ(database.watcher.news().size(), changes) << rows;
  }
  database.sql("select attune_capture.log_table('item'::regclass)");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: *"));
}

TEST(PostgresCapture, TheReplicaRoleIsLogged) {
  WatchedDatabase database(Dialect::postgres, partitioned_item);
  database.sql("set session_replication_role = replica; delete from low where id = 1");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
  database.sql("set session_replication_role = replica; truncate item");
  EXPECT_THAT(database.watcher.news(), Contains("item: *"));
}

TEST(PostgresCapture, FollowsPartitionsAsTheyComeAndGo) {
  WatchedDatabase database(Dialect::postgres, partitioned_item);
  Watcher& watcher = database.watcher;
  database.sql("insert into highest values (500, 1, ''); update item set id = 200 where id = 2");
  EXPECT_THAT(watcher.news(),
              ElementsAre("item: - > id=200,owner=7", "item: - > id=500,owner=1", "item: id=2,owner=7 > -"));

  for (const char* ddl : {"create table late partition of item for values from (-10) to (0)", "truncate late",
                          "alter table item detach partition low",
                          "alter table item attach partition low for values from (0) to (100)", "drop table highest"}) {
    database.sql(ddl);
    EXPECT_THAT(watcher.news(), Contains("item: fingerprint")) << ddl;
    EXPECT_EQ(watcher.state().not_captured_because, "") << ddl;
  }
  database.sql("set session_replication_role = replica; insert into late values (-1, 1, ''); delete from low");
  EXPECT_THAT(watcher.news(), ::testing::IsSupersetOf({"item: - > id=-1,owner=1", "item: id=1,owner=7 > -"}));

  database.sql("alter table late disable trigger all");
  EXPECT_THAT(watcher.state().not_captured_because, HasSubstr("public.late are disabled"));
  watcher.capture({"", "item"});
  EXPECT_EQ(watcher.state().not_captured_because, "");
}

TEST(PostgresCapture, NoticesAPartitionThatCameAndWentBetweenTwoReads) {
  WatchedDatabase database(Dialect::postgres, partitioned_item);
  database.sql(
      "create table brief (like item); insert into brief values (-1, 1, '');"
      "alter table item attach partition brief for values from (-10) to (0); drop table brief");
  EXPECT_TRUE(eventually([&] { return database.watcher.news() == Lines{"item: fingerprint"}; }));
}

TEST(PostgresCapture, AMappedPartitionSeesWritesThroughItsParent) {
  WatchedDatabase database(Dialect::postgres, partitioned_item);
  database.watcher.capture({"", "low"}, {"id"});
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
  Connection& connection = database.watcher.connection();
  connection.begin({});
  const std::string mark = detail::mark_own_writes(connection);
  connection.execute({"delete from item where id = 1"});
  connection.commit();
  const Lines expected{"item: id=1 > -", "item: id=1,owner=7 > -", "low: id=1 > -", "low: id=1,owner=7 > -"};
  EXPECT_EQ(database.watcher.news(), expected);
  EXPECT_EQ(describe(detail::read_own_writes(connection, mark, database.watcher.tables()).value()), expected);
}

TEST(PostgresCapture, AnInheritingTableSuspendsCaptureUntilInit) {
  WatchedDatabase database(Dialect::postgres);
  database.sql("create table child (extra int) inherits (item)");
  EXPECT_THAT(database.watcher.news(), Contains("item: fingerprint"));
  EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("public.child are missing"));
  database.watcher.capture({"", "item"});
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
  database.sql("insert into child values (5, 6, '', 0)");
  EXPECT_THAT(database.watcher.news(), Contains("item: - > id=5,owner=6"));
}

TEST(PostgresCapture, DdlThatChangesRowsChangesOnlyThatTablesFingerprint) {
  WatchedDatabase database(Dialect::postgres, std::string(item_table) +
                                                  "create type mood as enum ('sad'); alter table item add m mood;"
                                                  "create table other (id int, owner int)");
  database.watcher.capture({"public", "other"});
  for (const char* harmless : {"vacuum freeze item", "create table unrelated (a int)", "create view v as select 1"}) {
    database.sql(harmless);
    EXPECT_THAT(database.watcher.news(), IsEmpty()) << harmless;
  }
  for (const char* ddl :
       {"alter table item alter id type bigint using id + 1", "alter table item rename note to text",
        "alter table item drop text, add text text default 'x'", "alter type mood rename value 'sad' to 'glad'"}) {
    database.sql(ddl);
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: fingerprint")) << ddl;
    EXPECT_EQ(database.watcher.state().not_captured_because, "") << ddl;
  }
}

TEST(PostgresCapture, TamperingWithTriggersIsNoticedAndMended) {
  WatchedDatabase database(Dialect::postgres);
  const Lines found =
      database.rows("select tgname || '|' || tgfoid::regproc from pg_trigger where tgname like '%change%'");
  const std::string trigger = found[0].substr(0, found[0].find('|'));
  const std::string function = found[0].substr(found[0].find('|') + 1) + "()";
  const std::string enable = "; alter table item enable always trigger " + trigger;

  database.sql("alter table item disable trigger all; update item set owner = 0" + enable);
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: fingerprint"));
  const Lines tamperings{
      "alter table item disable trigger all",
      "alter table item enable trigger all",
      "drop trigger attune_capture_truncate on item",
      "alter function " + function + " security invoker",
      "create or replace function " + function + " returns trigger language plpgsql as 'begin return null; end'",
      "drop trigger " + trigger + " on item; create trigger " + trigger +
          " after delete or update of id on item for each row when "
          "(attune_capture.admit(old.tableoid)) execute function " +
          function + enable,
      "drop trigger " + trigger + " on item; create trigger " + trigger +
          " after delete or update on item for each row when "
          "(attune_capture.admit(old.tableoid) and old.id > 1) execute function " +
          function + enable,
      "create or replace function attune_capture.admit(changed oid) returns boolean language sql as 'select false'"};
  for (const std::string& tampering : tamperings) {
    database.watcher.capture({"", "item"});
    EXPECT_EQ(database.watcher.state().not_captured_because, "");
    database.sql(tampering);
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: fingerprint")) << tampering;
    EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("attune init")) << tampering;
  }
}

TEST(PostgresCapture, WritersOutliveChangesToWatchedColumns) {
  WatchedDatabase database(Dialect::postgres);
  database.watcher.sql("update item set note = 'planned'");
  for (const char* ddl : {"alter table item rename owner to keeper", "alter table item drop keeper"}) {
    database.sql(ddl);
    database.watcher.news();
    database.watcher.sql("update item set note = 'x' where id = 1");
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: *")) << ddl;
    EXPECT_EQ(database.watcher.state().not_captured_because, "");
  }
  database.sql("alter table item add owner boolean");
  EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("out of date"));
}

TEST(PostgresCapture, ValuesDoNotDependOnTheWritersSettings) {
  WatchedDatabase database(
      Dialect::postgres,
      "create table item (a date, b timestamp, c timestamptz, d bytea, e float8, f boolean, g numeric)",
      {"a", "b", "c", "d", "e", "f", "g"});
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
  database.sql(R"(set datestyle = 'SQL, DMY'; set timezone = 'Asia/Kolkata'; set bytea_output = escape;
      set extra_float_digits = -10; set search_path = '';
      insert into public.item values ('2020-01-05', '2020-01-05 18:30:00.25', '2020-01-05 18:30:00Z', '\x0aff',
                                      0.1234567890123, true, 1.50);
      reset all)");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: - > a=2020-01-05,b=2020-01-05 18:30:00.25,c=2020-01-05 "
                                                   "18:30:00,d=0AFF,e=0.1234567890123,f=true,g=1.50"));
}

class PostgresRoles : public ::testing::Test {
 public:
  PostgresRoles() { database.sql("create role " + role + " login"); }
  ~PostgresRoles() override { database.sql("drop owned by " + role + "; drop role " + role); }

  WatchedDatabase database{Dialect::postgres};
  std::string role = "restricted_" + std::to_string(std::random_device()());
  std::string role_url = database.url() + "?user=" + role;
};

TEST_F(PostgresRoles, AWriterNeedsNoRightsOnTheLog) {
  database.sql("grant insert, truncate on item to " + role);
  database.watcher.news();
  const auto writer = connect_patiently(role_url);
  writer->execute_script("insert into item values (3, 4, '')");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: - > id=3,owner=4"));
  writer->execute_script("insert into item select generate_series(10, 1100); truncate item");
  EXPECT_THAT(database.watcher.news(), Contains("item: *"));
  EXPECT_THAT(error_of<Invalid>([&] { writer->execute_script("delete from attune_capture.log"); }),
              HasSubstr("permission denied"));
}

TEST_F(PostgresRoles, AReaderGetsValuesOnlyOfTablesThatItMayRead) {
  Watcher reader(role_url);
  reader.watch({"", "item"});
  database.sql("delete from item where id = 1");
  EXPECT_THAT(reader.news(), ElementsAre("item: *"));
  database.sql("grant select on item to " + role + "; delete from item");
  EXPECT_THAT(reader.news(), Contains("item: id=2,owner=7 > -"));
  EXPECT_EQ(reader.state().not_captured_because, "");
  EXPECT_TRUE(eventually([&] {
    detail::prune_log(reader.connection(), std::chrono::seconds(0));
    return database.rows("select 1 from attune_capture.log").empty();
  }));
  database.sql("alter table item enable row level security");
  EXPECT_THAT(reader.state().not_captured_because, HasSubstr("row security"));
}

}  // namespace
}  // namespace attune::test
