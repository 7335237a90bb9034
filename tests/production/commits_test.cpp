// A commit is reported only if it happened, and all of it does.
#include <future>

#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/site.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using ::testing::HasSubstr;

class SynchronousStandby : public ::testing::Test {
 protected:
  void SetUp() override {
    site.create();
    standby.emplace(primary, PostgresCluster::Standby());
    site.sql("alter system set synchronous_standby_names = '*'");
    site.sql("select pg_reload_conf()");
    ASSERT_TRUE(eventually([&] { return site.value_of("select sync_state from pg_stat_replication") == "sync"; }));
  }

  // Gives a commit that the primary has, and that waits for the standby.
  std::future<void> commit_without_standby(std::chrono::seconds time_to_find_out) {
    standby->stop();
    writer = connect(proxy.route(primary.url()), {.timeout = time_to_find_out});
    writer->begin({});
    writer->execute({"update account set balance = 101 where id = 1"});
    auto commit = std::async(std::launch::async, [this] { writer->commit(); });
    EXPECT_TRUE(eventually([&] { return site.value_of("select count(*)" + waiting) == "1"; }));
    return commit;
  }

  const std::string waiting = " from pg_stat_activity where wait_event = 'SyncRep'";
  PostgresCluster primary;
  std::optional<PostgresCluster> standby;
  TcpProxy proxy{primary.port()};
  Site site{primary.url()};
  std::unique_ptr<Connection> writer;
};

TEST_F(SynchronousStandby, ALostCommitThatWaitsForItIsInDoubtAndStaysHidden) {
  std::future<void> commit = commit_without_standby(std::chrono::seconds(2));
  proxy.cut();
  EXPECT_THROW(commit.get(), InDoubt);
  EXPECT_EQ(site.value_of("select balance from account where id = 1"), "100");
}

TEST_F(SynchronousStandby, ALostCommitSucceedsOnceItIsBack) {
  std::future<void> commit = commit_without_standby(std::chrono::seconds(60));
  proxy.cut();
  standby->start();
  EXPECT_NO_THROW(commit.get());
  EXPECT_EQ(site.value_of("select count(*) from pg_largeobject_metadata"), "0");
}

TEST_F(SynchronousStandby, ACancelledWaitIsInDoubt) {
  std::future<void> commit = commit_without_standby(std::chrono::seconds(60));
  site.sql("select pg_cancel_backend(pid)" + waiting);
  EXPECT_THAT(error_of<InDoubt>([&] { commit.get(); }), HasSubstr("no synchronous standby has confirmed"));
}

TEST_F(SynchronousStandby, ACancelledWaitIsInDoubtWhereWarningsAreHidden) {
  site.sql("alter database postgres set client_min_messages = error");
  std::future<void> commit = commit_without_standby(std::chrono::seconds(60));
  site.sql("select pg_cancel_backend(pid)" + waiting);
  EXPECT_THROW(commit.get(), InDoubt);
}

TEST_F(SynchronousStandby, ATerminatedWaitIsInDoubt) {
  std::future<void> commit = commit_without_standby(std::chrono::seconds(2));
  site.sql("select pg_terminate_backend(pid)" + waiting);
  EXPECT_THROW(commit.get(), InDoubt);
}

class RawQueries : public ::testing::Test {
 protected:
  RawQueries() {
    site.create();
    site.pool().max_connections = 1;
  }

  TestDatabase database{Dialect::postgres};
  Site site{database.url()};
};

TEST_F(RawQueries, AreCommittedWithTheirEffects) {
  site.open();
  for (const bool read_only : {false, true}) {
    const Value mark(std::string(read_only ? "second" : "first"));
    site.db->transact({.read_only = read_only},
                      [&](Transaction& tx) { tx.query_sql({"select set_config('app.mark', $1, false)", {mark}}); });
    // A rollback would have undone the setting, as it would a notification.
    site.db->transact([&](Transaction& tx) {
      EXPECT_EQ(tx.query_sql({"select current_setting('app.mark', true)"}).at(0).at(0), mark);
    });
  }
}

TEST_F(RawQueries, SettingsHoldForTheReadsAfterThem) {
  site.sql(
      "create schema green; create table green.account (like account);"
      "insert into green.account values (1, 7, 101)");
  site.open();
  for (const bool optimistic : {false, true}) {
    site.cached("id = 1");
    site.cached("customerId = 7");
    site.db->transact({.optimistic = optimistic}, [&](Transaction& tx) {
      const auto balances = [&](const char* filter) {
        return show(*site.model, rows_where(tx, "Account", filter).list, {"balance"});
      };
      EXPECT_EQ(balances("id = 1"), Lines{"100"});
      tx.query_sql({"select set_config('search_path', 'green', true)"});
      EXPECT_EQ(balances("id = 1"), Lines{"101"});
      EXPECT_EQ(balances("customerId = 7"), Lines{"101"});
    });
  }
}

TEST(WidenedColumn, TakesExactValuesOnConnectionsThatKnewItsOldType) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url());
  site.create();
  site.sql("alter table rate alter amount type real");
  site.pool().max_connections = 1;
  site.open();
  const Class& rate = site.model->named("Rate");
  std::int64_t last_id = 1;
  const auto stores_exactly = [&] {
    const Record record{.mapped = &rate, .values = {Value(++last_id), Value(0.1)}};
    site.db->transact([&](Transaction& tx) { tx.insert_record(record, {}); });
    return site.value_of("select amount = 0.1::float8 from rate where id = " + std::to_string(last_id)) == "true";
  };
  EXPECT_FALSE(stores_exactly());
  site.sql("alter table rate alter amount type double precision");
  EXPECT_TRUE(eventually(stores_exactly));
}

}  // namespace
}  // namespace attune::test
