#include "tests/support/postgres_cluster.hpp"

#include "tests/core/capture/watched_database.hpp"

namespace attune::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(PostgresEpochs, EveryCrashRestoreAndPromotionLosesTheCursor) {
  PostgresCluster cluster;
  cluster.sql(item_table);
  Watcher watcher(cluster.url());
  watcher.capture({"", "item"});
  const std::string id = watcher.last().settings.database_id;
  const auto expect_lost_then_working = [&](const std::string& owner) {
    watcher.reconnect();
    EXPECT_THAT(watcher.news(), ElementsAre("lost"));
    cluster.sql("update item set owner = " + owner + " where id = 1");
    EXPECT_THAT(watcher.news(), ElementsAre(::testing::EndsWith("> id=1,owner=" + owner)));
    EXPECT_EQ(watcher.last().settings.database_id, id);
  };

  watcher.connection().begin({});
  const std::string mark = detail::mark_own_writes(watcher.connection());
  watcher.connection().execute({"delete from item where id = 2"});
  watcher.connection().commit();
  cluster.crash();
  expect_lost_then_working("10");
  EXPECT_FALSE(detail::read_own_writes(watcher.connection(), mark, watcher.tables()));
  cluster.crash();
  expect_lost_then_working("11");

  cluster.save_copy();
  expect_lost_then_working("12");
  cluster.restore_copy();
  for (int commit = 0; commit < 3; ++commit) {
    cluster.sql("update item set owner = 0");  // so that the transaction ids catch up
  }
  expect_lost_then_working("13");

  cluster.sql(
      "do $$ begin execute format('copy (select) to %L', current_setting('data_directory') || "
      "'/standby.signal'); end $$");
  cluster.restart();
  watcher.reconnect();
  EXPECT_THAT(watcher.news(), ElementsAre("lost"));
  EXPECT_THAT(watcher.news(), IsEmpty());
  EXPECT_THAT(watcher.state().not_captured_because, HasSubstr("read replica"));
  detail::prune_log(watcher.connection(), std::chrono::seconds(0));
  cluster.sql("select pg_promote()");
  expect_lost_then_working("14");
  EXPECT_EQ(watcher.state().not_captured_because, "");
}

TEST(PostgresEpochs, ACopyOfADatabaseHasItsOwnIdentityAndIgnoresForeignTransactionIds) {
  const PostgresCluster cluster;
  cluster.sql("create database original");
  cluster.sql(item_table, "original");
  detail::LogBatch original;
  {
    Watcher watcher(cluster.url("original"));
    watcher.capture({"", "item"});
    original = watcher.last();
  }
  cluster.sql("create database copied template original");
  // As a dump from a cluster that is further on would leave them.
  cluster.sql(
      "insert into attune_capture.log (xid, relation) values ('900000', 'item'::regclass);"
      "insert into attune_capture.pruned values ('800000')",
      "copied");
  Watcher watcher(cluster.url("copied"));
  watcher.watch({"", "item"});
  EXPECT_NE(watcher.last().settings.database_id, original.settings.database_id);
  EXPECT_FALSE(detail::covers(watcher.last().to, original.to));
  const detail::LogCursor behind = watcher.last().to;
  watcher.sql("delete from item where id = 1");
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
  EXPECT_TRUE(eventually([&] {
    detail::prune_log(watcher.connection(), std::chrono::seconds(0));
    return detail::read_log(watcher.connection(), behind, watcher.tables()).lost;
  }));
}

TEST(PostgresPruning, PassesATransactionInAnotherDatabaseAndLosesNoReaderByIt) {
  const PostgresCluster cluster;
  cluster.sql("create database other");
  cluster.sql(item_table);
  Watcher watcher(cluster.url());
  watcher.capture({"", "item"});
  const auto elsewhere = connect_patiently(cluster.url("other"));
  const auto here = connect_patiently(cluster.url());
  elsewhere->execute_script("begin; select pg_current_xact_id()");
  cluster.sql("delete from item where id = 2");
  here->execute_script("begin; delete from item where id = 1");
  cluster.sql("insert into item values (3, 8, '')");
  EXPECT_EQ(watcher.news().size(), 2U);

  detail::prune_log(watcher.connection(), std::chrono::seconds(0));
  Lines left;
  watcher.connection().query({"select concat(old_values, new_values) from attune_capture.log"},
                             [&](const ResultRow& row) { left.push_back(to_text(row.get(0))); });
  EXPECT_THAT(left, ElementsAre("(3,8)"));
  EXPECT_THAT(watcher.news(), IsEmpty());
  elsewhere->execute_script("commit");
  here->execute_script("commit");
  detail::prune_log(watcher.connection(), std::chrono::hours(1));
  EXPECT_THAT(watcher.news(), ElementsAre("item: id=1,owner=7 > -"));
}

TEST(PostgresReplication, ASubscriberLogsWhatItIsSentAndThePublishersLogStaysHome) {
  const PostgresCluster cluster({"wal_level=logical"});
  cluster.sql("create database subscriber");
  cluster.sql(std::string(item_table) + "create publication everything for all tables");
  cluster.sql(std::string(item_table) + "delete from item", "subscriber");
  Watcher publisher(cluster.url());
  Watcher subscriber(cluster.url("subscriber"));
  publisher.capture({"", "item"});
  subscriber.capture({"", "item"});
  cluster.sql("select 1 from pg_create_logical_replication_slot('feed', 'pgoutput')");
  cluster.sql(
      "create subscription feed connection '" + cluster.url() + "' publication everything with (create_slot = false)",
      "subscriber");

  for (const auto& [write, expected] : {std::pair{"select", "item: - > id=2,owner=7"},
                                        {"update item set owner = 8 where id = 1", "item: id=1,owner=7 > id=1,owner=8"},
                                        {"delete from item where id = 2", "item: id=2,owner=7 > -"},
                                        {"insert into item select generate_series(10, 2000)", "item: *"},
                                        {"truncate item", "item: *"}}) {
    cluster.sql(write);
    const std::string line = expected;
    EXPECT_TRUE(eventually([&] { return ::testing::Matches(Contains(line))(subscriber.news()); })) << write;
  }
  detail::prune_log(publisher.connection(), std::chrono::seconds(0));
}

}  // namespace
}  // namespace attune::test
