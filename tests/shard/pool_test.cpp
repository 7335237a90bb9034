#include <atomic>
#include <future>
#include <thread>

#include "attune/shard_router.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

class Pooling : public OnBothDatabases {
 protected:
  std::shared_ptr<ConnectionSource> pool_with(PoolOptions options) const {
    options.connect_timeout = 60s;
    return Pools().pool(database.url(), options);
  }

  TestDatabase database{GetParam()};
};
ATTUNE_ON_BOTH_DATABASES(Pooling);

TEST_P(Pooling, AFullPoolTimesOutByName) {
  const auto pool = pool_with({.max_connections = 1, .wait_timeout = 20ms});
  const ConnectionHandle held = pool->acquire();
  EXPECT_THAT(error_of<Unavailable>([&] { pool->acquire(); }), HasSubstr(pool->name()));
  EXPECT_EQ(pool->stats().timeouts, 1);
  EXPECT_EQ(pool->stats().in_use, 1);
  EXPECT_TRUE(pool->open_dedicated(60s)->usable());
}

TEST_P(Pooling, AWaiterGetsTheConnectionWithItsTransactionRolledBack) {
  database.sql("CREATE TABLE t (id int)");
  const auto pool = pool_with({.max_connections = 1, .wait_timeout = 60s});
  ConnectionHandle held = pool->acquire();
  held->begin({});
  held->execute({"INSERT INTO t VALUES (1)"});
  auto deleted = std::async(std::launch::async, [&] { return pool->acquire()->execute({"DELETE FROM t"}); });
  EXPECT_TRUE(eventually([&] { return pool->stats().waiting == 1; }));
  held.reset();
  EXPECT_EQ(deleted.get(), 0);
  EXPECT_EQ(pool->stats().opened, 1);
}

TEST_P(Pooling, ManyThreadsShareFewConnectionsWhichAreClosedOnceIdle) {
  const auto pool = pool_with({.max_connections = 2, .wait_timeout = 60s, .idle_timeout = 100ms});
  std::atomic<int> holders = 0;
  const auto work = [&] {
    for (int round = 0; round < 30; ++round) {
      const ConnectionHandle connection = pool->acquire();
      EXPECT_LE(++holders, 2);
      connection->execute({"SELECT 1"});
      --holders;
    }
  };
  {
    const std::array threads{std::jthread(work), std::jthread(work), std::jthread(work), std::jthread(work)};
  }
  EXPECT_TRUE(eventually([&] { return pool->stats().open == 0; }));
  EXPECT_EQ(pool->stats().discarded, pool->stats().opened);
}

TEST(PoolHealth, LostAndSilentConnectionsAreReplacedUnnoticed) {
  const TestDatabase database(Dialect::postgres);
  TcpProxy proxy(TcpProxy::port_of(database.url()));
  const auto pool =
      Pools().pool(proxy.route(database.url()), {.max_connections = 1, .connect_timeout = 60s, .check_after = 0ms});
  pool->acquire();
  proxy.cut();
  pool->acquire()->execute({"SELECT 1"});
  proxy.cut_at("SELECT 1", TcpProxy::Moment::before_delivery);  // it looks alive until it is spoken to
  pool->acquire()->execute({"SELECT 2"});
  EXPECT_EQ(pool->stats().discarded, 2);
  proxy.refuse();
  EXPECT_THROW(pool->acquire(), Unavailable);
  proxy.resume();
  EXPECT_TRUE(pool->acquire()->usable());
}

TEST(PoolIdentity, OneDatabaseHasOnePoolHoweverItIsSpelt) {
  const TempFolder folder;
  const std::filesystem::path file = folder.write("a.db", "");
  std::filesystem::create_symlink(file, folder.path() / "link.db");
  Pools pools;
  const auto pool = pools.pool("sqlite:" + file.string());
  EXPECT_EQ(pools.pool("sqlite:" + (folder.path() / "./link.db").string()), pool);
  EXPECT_EQ(pools.pool("sqlite:" + std::filesystem::relative(file).string()), pool);
  const auto server = pools.pool("postgresql://app@localhost:1/trades");
  EXPECT_EQ(pools.pool("postgres://127.0.0.1/trades?port=1&user=app"), server);
  EXPECT_NE(pools.pool("postgresql://other@localhost:1/trades"), server);
  EXPECT_THROW(pools.pool("sqlite:b.db", {.max_connections = 0}), Invalid);
}

TEST(PoolInMemory, ReadersSeeOnlyWhatIsCommittedAndNeverWaitForWriters) {
  const auto pool = Pools().pool("sqlite::memory:", {.connect_timeout = 60s});
  pool->acquire()->execute_script("CREATE TABLE t (amount int, padding blob); INSERT INTO t VALUES (0, NULL)");
  const auto read = [&](const std::string& sql) {
    std::string result;
    pool->acquire()->query({sql}, [&](const ResultRow& row) { result = to_text(row.get(0)); });
    return result;
  };
  const auto work = [&] {
    for (int round = 0; round < 40; ++round) {
      const ConnectionHandle writer = pool->acquire();
      writer->begin({});
      writer->execute({"INSERT INTO t VALUES (1, zeroblob(100000))"});  // enough for several checkpoints
      EXPECT_EQ(read("SELECT sum(amount) FROM t"), "0");
      writer->execute({"INSERT INTO t VALUES (-1, NULL)"});
      writer->commit();
      EXPECT_EQ(read("SELECT sum(amount) FROM t"), "0");
    }
  };
  {
    const std::array threads{std::jthread(work), std::jthread(work), std::jthread(work)};
  }
  EXPECT_EQ(read("SELECT count(*) FROM t"), "241");
  EXPECT_EQ(read("PRAGMA integrity_check"), "ok");
}

TEST(PoolInMemory, IsSharedByItsOwnConnectionsOnlyAndOutlivesThem) {
  const auto pool = Pools().pool("sqlite::memory:", {.idle_timeout = 1ms});
  pool->acquire()->execute_script("CREATE TABLE t (id int); INSERT INTO t VALUES (1)");
  ASSERT_TRUE(eventually([&] { return pool->stats().open == 0; }));
  EXPECT_EQ(pool->acquire()->execute({"DELETE FROM t"}), 1);
  EXPECT_THROW(Pools().pool("sqlite::memory:")->acquire()->execute({"DELETE FROM t"}), Invalid);
}

}  // namespace
}  // namespace attune::test
