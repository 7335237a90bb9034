#include <sqlite3.h>

#include <filesystem>

#include "tests/core/capture/watched_database.hpp"

namespace attune::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// A connection that has none of Attune's functions or settings.
class PlainSqlite {
 public:
  explicit PlainSqlite(const std::string& path) { EXPECT_EQ(sqlite3_open(path.c_str(), &handle_), SQLITE_OK); }
  PlainSqlite(const PlainSqlite&) = delete;
  PlainSqlite& operator=(const PlainSqlite&) = delete;
  ~PlainSqlite() { sqlite3_close(handle_); }

  void run(const std::string& sql) {
    EXPECT_EQ(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr), SQLITE_OK) << sqlite3_errmsg(handle_);
  }
  void copy_to(PlainSqlite& target) {
    sqlite3_backup* backup = sqlite3_backup_init(target.handle_, "main", handle_, "main");
    EXPECT_EQ(sqlite3_backup_step(backup, -1), SQLITE_DONE);
    sqlite3_backup_finish(backup);
  }

 private:
  sqlite3* handle_ = nullptr;
};

std::string path_of(const TestDatabase& database) { return database.url().substr(std::string_view("sqlite:").size()); }

TEST(SqliteCapture, DoesNotScanALogThatWasAnalyzedWhileShort) {
  WatchedDatabase database(Dialect::sqlite);
  database.sql(
      "insert into item (id, owner) values (3, 7); analyze;"
      "with recursive n(i) as (select 10 union all select i + 1 from n where i < 5000) "
      "insert into item (id, owner) select i, 7 from n");
  Watcher& watcher = database.watcher;
  watcher.news();
  watcher.reconnect();  // which starts the count of steps afresh
  database.sql("delete from item where id = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
  std::int64_t steps = -1;
  watcher.connection().query({"SELECT sum(nstep) FROM sqlite_stmt WHERE sql LIKE '%attune' || '_capture_log%'"},
                             [&](const ResultRow& row) { steps = row.get(0, Type::int64).get<std::int64_t>(); });
  EXPECT_GT(steps, 0);
  EXPECT_LT(steps, 1000);
}

TEST(SqliteCapture, LogsTheRowThatReplaceDeletes) {
  struct Case {
    std::string rest_of_table;
    std::string write;
    std::string expected = "item: id=1,owner=7 > -";
  };
  const std::string unique = "note text); create unique index u on item ";
  const std::string insert = "insert or replace into item (id, owner, note) values (3, 9, ";
  const std::vector<Case> cases{
      {"note text)", "replace into item values (1, 9, 'x')"},
      {"note text) without rowid", "replace into item values (1, 9, 'x')"},
      {"note text)", "replace into item values ('1', 9, 'x')"},
      {"note text)", "update or replace item set id = 1 where id = 2"},
      {"note text)", "replace into item (rowid, id, owner) values (1, 3, 9)"},
      {"note text)", "update or replace item set rowid = 1 where id = 2"},
      {"note text unique)", insert + "'a')"},
      {"note text unique on conflict replace)", "update item set note = 'a' where id = 2"},
      {unique + "(note collate nocase)", insert + "'A')"},
      {unique + "(owner) /* where */ where note = 'a' -- only", "update or replace item set note = 'a' where id = 2"},
      {unique + "(lower(note))", insert + "'A')", "item: *"},
      {"note text not null default 'a' unique)", insert + "null)", "item: *"},
      {"note text, loud text as (upper(note)) unique)", insert + "'A')", "item: *"},
  };
  for (const auto& [rest_of_table, write, expected] : cases) {
    SCOPED_TRACE(rest_of_table + " / " + write);
    WatchedDatabase database(Dialect::sqlite, "create table item (id int not null primary key, owner int, " +
                                                  rest_of_table +
                                                  "\n; insert into item values (1, 7, 'a'), (2, 7, 'b')");
    EXPECT_EQ(database.watcher.state().not_captured_because, "");
    PlainSqlite(path_of(database)).run("pragma trusted_schema = off;" + write);
    EXPECT_EQ(database.rows("select count(*) from item"), Lines{write.starts_with("update") ? "1" : "2"});
    EXPECT_THAT(database.watcher.news(), Contains(expected));
  }
}

constexpr const char* many_items =
    "with recursive n(i) as (select 10 union all select i + 1 from n where i < 6000) "
    "insert into item (id, owner) select i, 7 from n;";

TEST(SqliteCapture, ABulkStatementStopsLoggingAndTheNextOneDoesNot) {
  for (const char* next : {"update item set owner = 8 where id = 1", "replace into item values (1, 8, 'c')",
                           "delete from item where id = 1"}) {
    SCOPED_TRACE(next);
    WatchedDatabase database(Dialect::sqlite);
    PlainSqlite(path_of(database)).run(std::string("begin;") + many_items + next + "; commit");
    EXPECT_EQ(database.rows("select count(*) < 2010 from attune_capture_log"), Lines{"1"});
    EXPECT_THAT(database.rows("select old_values from attune_capture_log where id > 2001"), Contains("1,7"));
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: *"));
  }
}

TEST(SqliteCapture, OneBulkStatementAfterAnotherIsLoggedAgain) {
  WatchedDatabase database(Dialect::sqlite, std::string(item_table) + many_items);
  PlainSqlite same(path_of(database));
  for (int turn = 0; turn < 2; ++turn) {
    same.run("update item set owner = owner + 1");
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: *"));
    PlainSqlite(path_of(database)).run("update item set owner = owner + 1");
    EXPECT_THAT(database.watcher.news(), ElementsAre("item: *"));
  }
}

TEST(SqliteCapture, ABulkStatementStillLogsWhatItDoesToOtherTables) {
  WatchedDatabase database(Dialect::sqlite, std::string(item_table) + R"(
      create table other (id integer primary key, owner int);
      create trigger copy after insert on item when new.id = 5000 begin insert into other values (1, 2); end)");
  database.watcher.capture({"", "other"});
  PlainSqlite(path_of(database)).run(many_items);
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: *", ::testing::StartsWith("other: ")));
}

TEST(SqliteCapture, ATableMayBeCalledOld) {
  WatchedDatabase database(Dialect::sqlite);
  database.sql("create table old (id integer primary key, owner int); insert into old values (1, 7), (2, 8)");
  database.watcher.capture({"", "OLD"});
  database.sql("update or replace old set id = 1 where id = 2");
  EXPECT_THAT(database.watcher.news(), Contains("OLD: id=1,owner=7 > -"));
}

TEST(SqliteCapture, ANewUniqueIndexSuspendsCaptureUntilInit) {
  WatchedDatabase database(Dialect::sqlite);
  database.sql("create index plain on item (note)");
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
  database.sql("create unique index by_note on item (note)");
  EXPECT_THAT(database.watcher.news(), ElementsAre("lost"));
  EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("unique indices"));
  database.watcher.capture({"", "item"});
  database.sql("replace into item values (3, 9, 'a')");
  EXPECT_THAT(database.watcher.news(), Contains("item: id=1,owner=7 > -"));
}

TEST(SqliteCapture, ATriggerThatAbandonsTheOthersSuspendsCapture) {
  WatchedDatabase database(Dialect::sqlite);
  database.sql("create trigger quiet after update on item begin select raise (ignore); end");
  EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("quiet"));
}

TEST(SqliteCapture, LogsEveryStorageClassExactly) {
  WatchedDatabase database(Dialect::sqlite, "create table item (id primary key, owner)");
  database.sql("insert into item values (x'00ff', -9223372036854775807), ('a' || char(0) || 'b', 0.5)");
  EXPECT_THAT(database.watcher.news(), ElementsAre("item: - > id=00FF,owner=-9223372036854775807",
                                                   std::string("item: - > id=a") + '\0' + "b,owner=0.5"));
}

TEST(SqliteCapture, ARestoreInPlaceIsLostThoughItsIdsCatchUp) {
  WatchedDatabase database(Dialect::sqlite);
  PlainSqlite live(path_of(database));
  PlainSqlite saved(path_of(database) + ".saved");
  live.copy_to(saved);
  database.sql("update item set owner = 8");
  database.watcher.news();
  const detail::LogCursor before = database.watcher.last().to;
  saved.copy_to(live);
  database.sql("update item set owner = 9; update item set owner = 10");
  EXPECT_THAT(database.watcher.news(), ElementsAre("lost"));
  EXPECT_FALSE(detail::covers(database.watcher.last().to, before));
}

TEST(SqliteCapture, AReplacedFileIsNotReadOnAndStartsANewEpoch) {
  WatchedDatabase database(Dialect::sqlite);
  const std::string path = path_of(database);
  database.watcher.sql("pragma wal_checkpoint(truncate)");
  std::filesystem::copy_file(path, path + ".new");
  std::filesystem::rename(path + ".new", path);
  EXPECT_THROW(database.watcher.news(), Unavailable);
  database.watcher.reconnect();
  EXPECT_THAT(database.watcher.news(), ElementsAre("lost"));
}

TEST(SqliteCapture, FailAtAnyDepthSuspendsCapture) {
  const std::string to_audit = "create trigger copy after update on item begin insert into audit values (new.id); end;";
  const std::string stop = " begin select raise (fail, 'no'); end";
  const std::string audit = "create table audit (id int);";
  for (const auto& [schema, cause] : std::vector<std::pair<std::string, std::string>>{
           {audit + to_audit + "create trigger stop before insert on audit" + stop, "trigger stop"},
           {audit + to_audit +
                "create table deeper (id); create trigger relay after insert on audit begin delete from \"Deeper\"; "
                "end;"
                "create trigger stop after delete on deeper" +
                stop,
            "trigger stop"},
           {"create view audit as select 1 as id;" + to_audit + "create trigger stop instead of insert on audit" + stop,
            "trigger stop"},
           {"create table part (item int references item on delete cascade); create trigger stop delete on part" + stop,
            "trigger stop"},
           {"create table audit (id int unique on conflict fail);" + to_audit, "table audit"},
           {audit + "create trigger copy after update on item begin update or fail audit set id = 1; end",
            "trigger copy"},
           {"create trigger attune_check after update on item" + stop, "trigger attune_check"},
           // These can stop nothing that has been written.
           {"create trigger stop before update on item" + stop, ""},
           {audit + "create trigger stop after insert on audit" + stop, ""},
           {audit + to_audit + "create trigger skip before insert on audit begin select raise (ignore); end", ""}}) {
    SCOPED_TRACE(schema);
    WatchedDatabase database(Dialect::sqlite, item_table + schema);
    const std::string reason = database.watcher.state().not_captured_because;
    EXPECT_EQ(reason.empty(), cause.empty()) << reason;
    EXPECT_THAT(reason, HasSubstr(cause));
  }
}

TEST(SqliteCapture, RunsBeforeTriggersThatAWritersOrFailCouldStop) {
  WatchedDatabase database(Dialect::sqlite);
  database.sql(
      "create table audit (id int unique); insert into audit values (1);"
      "create trigger copy after update on item begin insert into audit values (new.id); end");
  EXPECT_THAT(database.watcher.state().not_captured_because, HasSubstr("the trigger copy is newer"));
  database.watcher.capture({"", "item"});
  EXPECT_EQ(database.watcher.state().not_captured_because, "");
  for (const char* owner : {"8", "9"}) {
    EXPECT_THROW(database.sql(std::string("update or fail item set owner = ") + owner + " where id = 1"), Conflict);
    EXPECT_EQ(database.rows("select owner from item where id = 1"), Lines{owner});
    EXPECT_THAT(database.watcher.news(), ElementsAre(::testing::EndsWith(std::string("> id=1,owner=") + owner)));
    database.sql("vacuum");
    database.watcher.news();
  }
}

}  // namespace
}  // namespace attune::test
