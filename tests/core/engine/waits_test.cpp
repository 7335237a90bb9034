// No wait lasts longer than its caller allows. What is waited for here never ends by itself, and every other time-out
// is longer than a test may take, so a wait that overran would hang and not merely be slow.
#include <fmt/core.h>

#include <atomic>
#include <future>
#include <latch>

#include "attune/open.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/site.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

class Waits : public ::testing::TestWithParam<CacheType> {
 protected:
  static constexpr std::chrono::milliseconds for_ever = std::chrono::hours(1);
  static constexpr TransactionOptions hurried{.timeout = std::chrono::milliseconds(200)};

  Waits() {
    site.create();
    site.pool() = {.connect_timeout = for_ever, .wait_timeout = for_ever, .statement_timeout = for_ever};
    site.class_options("Rate").read_only = true;
  }

  void lock_rates() { migration->execute_script("begin; alter table rate add note text"); }
  void await_blocked_query() const {
    ASSERT_TRUE(eventually([&] {
      return site.value_of(
                 "select count(*) from pg_stat_activity where wait_event_type = 'Lock' "
                 "and datname = current_database() and query like '%amount%'") != "0";
    }));
  }
  static std::size_t read_rate(Session& session) { return rows_where(session, "Rate", "id = 1").list.size(); }
  std::future<std::size_t> read_rate_in_background() {
    return std::async(std::launch::async, [this] { return read_rate(*site.db); });
  }

  TestDatabase database{Dialect::postgres};
  Site site{database.url(), GetParam()};
  std::unique_ptr<Connection> migration = connect(database.url(), {.timeout = for_ever, .statement_timeout = for_ever});
};
INSTANTIATE_TEST_SUITE_P(In, Waits, ::testing::Values(CacheType::partial, CacheType::full),
                         [](const auto& cache) { return cache.param == CacheType::full ? "full" : "partial"; });

TEST_P(Waits, ALockedTableKeepsNoProcessFromStartingAndNoOtherTableFromTheCache) {
  site.sql("alter table rate alter amount set default 1, add check (amount > 0); create index on rate ((amount * 2))");
  lock_rates();
  site.open();
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  site.sql("alter table account add note text; update account set balance = 101 where id = 1");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
  migration->execute_script("commit");
  EXPECT_EQ(once_cached(*site.db, [&] { return Lines{std::to_string(read_rate(*site.db))}; }), Lines{"1"});
}

TEST_P(Waits, ATransactionsMissEndsAtItsDeadline) {
  lock_rates();
  site.open();
  EXPECT_THROW(site.db->transact(hurried, read_rate), Unavailable);
}

TEST_P(Waits, ATransactionWaitsForAnotherThreadsQueryOnlyUntilItsDeadline) {
  lock_rates();
  site.open();
  site.cached("id = 1");
  auto other = read_rate_in_background();
  await_blocked_query();
  EXPECT_THROW(site.db->transact(hurried, read_rate), Unavailable);
  migration->execute_script("rollback");
  EXPECT_EQ(other.get(), 1U);
}

TEST_P(Waits, AThreadIsNotFailedByTheDeadlineOfTheOneThatItWaitsFor) {
  lock_rates();
  site.open();
  site.cached("id = 1");
  auto leader =
      std::async(std::launch::async, [&] { site.db->transact({.timeout = std::chrono::seconds(2)}, read_rate); });
  await_blocked_query();
  auto follower = read_rate_in_background();
  EXPECT_THROW(leader.get(), Unavailable);
  migration->execute_script("rollback");
  EXPECT_EQ(follower.get(), 1U);
}

TEST_P(Waits, ReadersOfALockedTableDoNotAddUpTheirTimeOuts) {
  constexpr int readers = 400;  // whose time-outs, one after another, are more than a test may take
  site.pool().statement_timeout = std::chrono::seconds(1);
  site.pool().wait_timeout = std::chrono::seconds(1);
  site.pool().max_connections = 4;
  lock_rates();
  site.open();
  std::vector<std::future<std::size_t>> reads;
  reads.reserve(readers);
  for (std::int64_t id = 0; id < readers; ++id) {
    reads.push_back(std::async(std::launch::async, [this, id] {
      return rows_where(*site.db, "Rate", "id = " + std::to_string(id)).list.size();
    }));
  }
  for (auto& read : reads) {
    EXPECT_THROW(read.get(), Unavailable);
  }
}

TEST_P(Waits, TransactionsThatHoldEveryConnectionStillReadAReadOnlyClass) {
  constexpr int writers = 3;
  site.pool().max_connections = writers;
  site.class_options("Rate").load_on_startup = false;
  site.open();
  std::latch all_connected(writers);
  std::vector<std::future<void>> transactions;
  for (int id = 1; id <= writers; ++id) {
    transactions.push_back(std::async(std::launch::async, [&, id] {
      site.db->transact({.isolation = Isolation::read_committed, .timeout = {}}, [&](Transaction& tx) {
        site.set_balance(tx, id, 0);
        all_connected.arrive_and_wait();
        EXPECT_EQ(read_rate(tx), 1U);
      });
    }));
  }
  std::ranges::for_each(transactions, &std::future<void>::get);
  EXPECT_EQ(site.value_of("select sum(balance) from account"), "0");
}

TEST_P(Waits, ATransactionFillsTheCacheThroughASpareConnection) {
  site.class_options("Rate").load_on_startup = false;
  site.open();
  EXPECT_TRUE(eventually([&] {
    std::uint64_t reads = 0;
    site.db->transact([&](Transaction& tx) {
      site.set_balance(tx, 1, 101);
      reads = reads_made(*site.db, [&] { read_rate(tx); });
    });
    return reads == 0;
  }));
}

TEST_P(Waits, ATransactionWaitsForAConnectionOnlyUntilItsDeadline) {
  TcpProxy proxy(TcpProxy::port_of(database.url()));
  site.pool().max_connections = 1;
  site.pool().check_after = {};
  site.open(proxy.route(database.url()));
  const auto write = [&](Transaction& tx) { site.set_balance(tx, 1, 101); };
  site.db->transact([&](Transaction& holder) {
    site.set_balance(holder, 2, 201);
    EXPECT_THAT(error_of<Unavailable>([&] { site.db->transact(hurried, write); }), ::testing::HasSubstr("in use"));
  });
  proxy.hold();
  EXPECT_THROW(site.db->transact(hurried, write), Unavailable);  // the test of the idle connection
  EXPECT_THROW(site.db->transact(hurried, write), Unavailable);  // a new one
  proxy.resume();
}

TEST(SilentFirstHost, IsPassedInTheEndByTransactionsThatHaveNoTimeForIt) {
  const TestDatabase database(Dialect::postgres);
  const int port = TcpProxy::port_of(database.url());
  TcpProxy first(port);
  Site site(database.url(), CacheType::none, Mode::local);
  site.create();
  site.pool().connect_timeout = std::chrono::seconds(3);
  site.open(fmt::format("postgresql://postgres@127.0.0.1:{},127.0.0.1:{}{}", first.port(), port,
                        database.url().substr(database.url().rfind('/'))));
  first.hold();
  EXPECT_TRUE(eventually([&] {
    try {
      site.db->transact({.timeout = std::chrono::seconds(1)}, [&](Transaction& tx) { site.set_balance(tx, 1, 101); });
      return true;
    } catch (const Error&) {
      return false;
    }
  }));
  EXPECT_EQ(site.value_of("select balance from account where id = 1"), "101");
}

TEST(StrictCommit, GivesItsConnectionBackBeforeItWaits) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url());
  site.create();
  site.init({.remove_capture = true});
  // With no server, a commit waits for a whole lease.
  site.options.lease = std::chrono::seconds(4);
  Settings settings = make_settings(site.options, *site.model);
  settings.mode = Mode::strict;
  init_databases(site.model, settings);
  site.db.emplace(site.model, settings);
  auto commit = std::async(std::launch::async,
                           [&] { site.db->transact([&](Transaction& tx) { site.set_balance(tx, 1, 101); }); });
  ASSERT_TRUE(eventually([&] { return site.value_of("select balance from account where id = 1") == "101"; }));
  ASSERT_TRUE(eventually([&] { return site.db->stats().databases.front().pool.in_use == 0; }));
  EXPECT_EQ(commit.wait_for(std::chrono::milliseconds(100)), std::future_status::timeout);
}

TEST(LogRead, ThatTimesOutIsGivenUpForDroppingEverything) {
  const TestDatabase database(Dialect::postgres);
  Site site(database.url());
  site.create();
  site.open();
  std::atomic<bool> dropped = false;
  const Subscription subscription = site.db->subscribe(
      [&](const ChangeEvent& event) { dropped = dropped || event.kind == ChangeEvent::Kind::missed; });
  EXPECT_EQ(site.cached("id = 1"), Lines{"100"});
  // Only a read that has entries to look for needs this table.
  const auto blocker = connect(database.url(), {.timeout = std::chrono::seconds(60)});
  blocker->execute_script("begin; lock attune_capture.pruned");
  dropped = false;
  site.sql("update account set balance = 101 where id = 1");
  EXPECT_TRUE(eventually([&] { return dropped.load(); }));
  blocker->execute_script("rollback");
  EXPECT_TRUE(site.comes_to("id = 1", {"101"}));
}

TEST(Listener, MayThrowAnything) {
  const TestDatabase database(Dialect::sqlite);
  Site site(database.url());
  site.create();
  site.open();
  std::atomic<int> updates = 0;
  const Subscription subscription = site.db->subscribe([&](const ChangeEvent& event) {
    updates += event.kind == ChangeEvent::Kind::updated ? 1 : 0;
    throw 7;
  });
  site.sql("update account set balance = 0");
  EXPECT_TRUE(eventually([&] { return updates >= 3; }));
}

}  // namespace
}  // namespace attune::test
