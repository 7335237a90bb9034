// Moves under load, with the mover or a server killed or frozen at each step.
#include <absl/strings/str_replace.h>

#include <csignal>
#include <deque>
#include <mutex>
#include <thread>

#include "tests/production/three_servers.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Steady = std::chrono::steady_clock;

class Moving : public ThreeServers {
 protected:
  static constexpr std::array steps{"Preparing", "Logging",   "Waiting for readers to hear",   "Copying", "Catching",
                                    "Comparing", "Switching", "Waiting for readers to follow", "Deleting"};

  void SetUp() override {
    ThreeServers::SetUp();
    std::ranges::for_each(servers,
                          [](const PostgresCluster& server) { server.sql("ALTER TABLE WALLET ADD unmapped json"); });
    servers[0].sql(
        R"(INSERT INTO WALLET SELECT 'm', n, 0, format('{"n":  %s}', n)::json FROM generate_series(0, 1199) n)");
  }
  void TearDown() override { stop_load(); }

  Texts move_to(std::size_t server, const std::string& option = "--clean-up") const {
    Texts command{program("attune"),     "move", "--config", config, "--source", "m", "--to",
                  servers[server].url(), option};
    std::erase(command, "");
    return command;
  }
  static void await_step(Process& mover, const char* step) {
    for (auto line = mover.read_line(); line && !line->starts_with(step);) {
      line = mover.read_line();
    }
  }
  void finish_move(std::size_t server) {
    const Finished finished = run(move_to(server));
    ASSERT_EQ(finished.status, 0) << finished.err;
    home = server;
  }

  // One process adds to the wallet 0, another reads it, and psql adds to the wallet 1 where the tenant last was.
  void start_load(bool servers_fail = false) {
    const auto repeat = [this, servers_fail](std::function<void()> action) {
      load_.emplace_back([servers_fail, action = std::move(action)](const std::stop_token& stop) {
        for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
          try {
            action();
          } catch (const Error& error) {
            EXPECT_TRUE(servers_fail) << error.what();
          }
        }
      });
    };
    repeat([this, db = std::make_shared<Database>(open(config))] { write_once(*db); });
    repeat([this, db = std::make_shared<Database>(open(config))] { read_once(*db); });
    repeat([this] { write_from_outside(); });
  }
  void stop_load() { load_.clear(); }

  void expect_nothing_lost() {
    stop_load();
    Database late = open(config);
    EXPECT_THAT(balance_in(late, "m", 0) - std::ssize(acknowledged_),
                ::testing::AllOf(::testing::Ge(0), ::testing::Le(in_doubt_)));
    EXPECT_THAT(balance_in(late, "m", 1) - outside_writes_,
                ::testing::AllOf(::testing::Ge(0), ::testing::Le(outside_in_doubt_)));
    EXPECT_GT(std::min<std::int64_t>(std::ssize(acknowledged_), outside_writes_), 10);
    for (std::size_t at = 0; at < servers.size(); ++at) {
      EXPECT_EQ(
          value_at(at,
                   R"(SELECT count(*) FROM WALLET WHERE TENANT = 'm' AND unmapped::text = format('{"n":  %s}', ID))"),
          at == home ? "1200" : "0");
    }
  }

  std::atomic<std::size_t> home = 0;

 private:
  void write_once(Database& db) {
    ++in_doubt_;
    db.transact([](Transaction& tx) { add(tx, "m", 0, 1); });
    --in_doubt_;
    const std::lock_guard lock(mutex_);
    acknowledged_.push_back(Steady::now());
  }
  std::int64_t acknowledged_by(Steady::time_point time) {
    const std::lock_guard lock(mutex_);
    return std::ranges::upper_bound(acknowledged_, time) - acknowledged_.begin();
  }
  void read_once(Database& db) {
    const std::int64_t a_lease_ago = acknowledged_by(Steady::now() - lease);
    EXPECT_GE(balance_in(db, "m", 0), a_lease_ago);
    const std::int64_t by_now = acknowledged_by(Steady::now());
    EXPECT_GE(db.transact({.read_only = true}, [](Transaction& tx) { return balance_in(tx, "m", 0); }), by_now);
    EXPECT_EQ(db.count_rows({.mapped = &db.model().named("Wallet"), .all_sources = true}), 1200U + 3 * wallets);
  }
  void write_from_outside() {
    try {
      outside_writes_ += static_cast<std::int64_t>(
          connect(servers[home].url())
              ->execute({"UPDATE WALLET SET BALANCE = BALANCE + 1 WHERE TENANT = 'm' AND ID = 1"}));
    } catch (const Conflict& conflict) {
      EXPECT_THAT(conflict.what(), ::testing::ContainsRegex("has moved to another database|a move has begun"));
    } catch (const Error&) {
      ++outside_in_doubt_;
      throw;
    }
  }

  std::mutex mutex_;
  std::deque<Steady::time_point> acknowledged_;
  std::int64_t in_doubt_ = 0;
  std::int64_t outside_writes_ = 0;
  std::int64_t outside_in_doubt_ = 0;
  std::vector<std::jthread> load_;
};

TEST_F(Moving, LosesNoWriteAndServesNoStaleReadWithTheMoverKilledOrFrozenAtEachStep) {
  start_load();
  for (const char* step : steps) {
    SCOPED_TRACE(step);
    const std::size_t next = (home + 1) % servers.size();
    Process killed(move_to(next));
    await_step(killed, step);
    killed.signal(SIGSTOP);
    Database bystander = open(config);
    bystander.transact([](Transaction& tx) { add(tx, "m", 2, 1); });
    killed.signal(step == steps[6] || step == steps[3] ? SIGCONT : SIGKILL);
    killed.wait();
    ASSERT_NO_FATAL_FAILURE(finish_move(next));
    EXPECT_EQ(balance_in(bystander, "m", 2), std::ranges::find(steps, step) - steps.begin() + 1);
  }
  expect_nothing_lost();
}

TEST_F(Moving, GoesOnAfterEitherServerIsKilled) {
  start_load(true);
  for (std::size_t at = 3; at < 8; ++at) {
    SCOPED_TRACE(steps[at]);
    const std::size_t next = (home + 1) % servers.size();
    Process mover(move_to(next));
    await_step(mover, steps[at]);
    servers[home].kill();
    servers[home].start();
    mover.wait();
    Process again(move_to(next));
    await_step(again, steps[at]);
    servers[next].kill();
    servers[next].start();
    again.wait();
    ASSERT_NO_FATAL_FAILURE(finish_move(next));
  }
  expect_nothing_lost();
}

TEST_F(Moving, GoesOnAfterEitherServerHasFallenSilentToTheMover) {
  std::array<TcpProxy, 2> proxies{TcpProxy(servers[0].port()), TcpProxy(servers[1].port())};
  const std::string proxied = folder.write(
      "proxied.xml", absl::StrReplaceAll(read_file(config), {{servers[0].url(), proxies[0].route(servers[0].url())},
                                                             {servers[1].url(), proxies[1].route(servers[1].url())}}));
  Database bystander = open(config);
  start_load();
  for (std::size_t at = 3; at < 8; ++at) {
    for (const bool is_origin : {true, false}) {
      SCOPED_TRACE(steps[at]);
      const std::size_t next = 1 - home;
      Process mover({program("attune"), "move", "--config", proxied, "--source", "m", "--to",
                     proxies[next].route(servers[next].url())});
      await_step(mover, steps[at]);
      TcpProxy& silent = proxies[is_origin ? home.load() : next];
      silent.hold();
      bystander.transact([](Transaction& tx) { add(tx, "m", 2, 1); });
      silent.resume();
      mover.wait();
      ASSERT_NO_FATAL_FAILURE(finish_move(next));
    }
  }
  expect_nothing_lost();
}

TEST_F(Moving, WritersThatStayBehindGetAnErrorAndAMoveThatCannotBeMadeLeavesNothing) {
  const auto failure_of = [](const Texts& command) {
    const Finished finished = run(command);
    return finished.status != 0 ? finished.err : "no failure";
  };
  const char* rows_of_m = "SELECT count(*) FROM WALLET WHERE TENANT = 'm'";
  EXPECT_THAT(run(move_to(1, "--dry-run")).out, HasSubstr("public.wallet: 1200 rows"));
  EXPECT_THAT(failure_of({program("attune"), "move", "--config", config, "--source", "m", "--to",
                          "postgresql://x:secret@127.0.0.1/y"}),
              ::testing::AllOf(HasSubstr("does not name"), ::testing::Not(HasSubstr("secret"))));
  servers[2].sql("ALTER TABLE WALLET DROP unmapped");
  EXPECT_THAT(failure_of(move_to(2)),
              HasSubstr("the origin has the column unmapped json, and the destination lacks it"));
  servers[1].sql("ALTER TABLE WALLET ADD CONSTRAINT few CHECK (ID < 1000)");
  EXPECT_THAT(failure_of(move_to(1)), ::testing::ContainsRegex("rolled back: .*few"));
  servers[1].sql("ALTER TABLE WALLET DROP CONSTRAINT few");
  {
    Process stopped(move_to(1));
    await_step(stopped, "Waiting for readers to hear");
  }
  EXPECT_THAT(run(move_to(1, "--roll-back")).out, HasSubstr("Rolled back."));
  EXPECT_EQ(value_at(1, rows_of_m) + value_at(0, "SELECT tgname FROM pg_trigger WHERE tgname LIKE 'attune_move%'"),
            "0");

  Database db = open(config);
  Transaction early = db.begin();
  add(early, "m", 3, 1);
  Process mover(move_to(1, ""));
  await_step(mover, "Waiting for readers to hear");
  Transaction frozen = db.begin();
  add(frozen, "m", 4, 1);
  frozen.flush();
  ASSERT_EQ(mover.wait(), 0) << mover.errors();
  EXPECT_THROW(frozen.commit(), Error);
  EXPECT_THROW(early.commit(), Conflict);
  for (const char* write : {"INSERT INTO WALLET VALUES ('m', -1, 0)", "DELETE FROM WALLET WHERE TENANT = 'm'",
                            "UPDATE WALLET SET TENANT = 'm', ID = -ID - 1 WHERE TENANT = 'a'"}) {
    EXPECT_THAT(error_of<Conflict>([&] { servers[0].sql(write); }), HasSubstr("the source m has moved"));
  }
  servers[0].sql("UPDATE WALLET SET BALANCE = 7 WHERE TENANT = 'a'");
  EXPECT_EQ(value_at(0, rows_of_m) + value_at(1, rows_of_m), "12001200");
  EXPECT_THAT(value_at(0, "SELECT m::text FROM attune_shards.moves m"), ::testing::Not(HasSubstr("postgres")));
  EXPECT_THAT(failure_of(move_to(0)), HasSubstr("--clean-up"));

  db.transact([](Transaction& tx) { add(tx, "m", 3, 5); });
  servers[0].kill();
  EXPECT_TRUE(eventually([&] { return db.stats().databases.front().feed == FeedState::none; }));
  EXPECT_EQ(balance_in(db, "m", 3), 5);
}

TEST(MovingTables, ABucketOrASchemaGoesWithItsHistoryKeysAndWhatNoClassMaps) {
  const TestDatabase old_place(Dialect::postgres);
  const TestDatabase new_place(Dialect::postgres);
  const TempFolder folder;
  const std::string desk = R"(<SourceAttribute name="desk" javaType="String"/>)";
  write_model(
      folder,
      {{"Deal", desk + R"(<Attribute name="id" javaType="long" columnName="ID" primaryKey="true" identity="true"/>)"},
       {"Quote",
        desk +
            fmt::format(
                R"(<AsOfAttribute name="known" fromColumnName="K_FROM" toColumnName="K_TO" isProcessingDate="true" toIsInclusive="false" infinityDate="{0}" defaultIfNotSpecified="{0}"/>
        <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/><Attribute name="dealId" javaType="long" columnName="DEAL_ID"/>
        <Relationship name="deal" relatedObject="Deal" cardinality="many-to-one">this.dealId = Deal.id</Relationship>)",
                infinity_date)}});
  const std::string config = folder.write(
      "runtime.xml",
      fmt::format(R"(<MithraRuntime><Model classList="ClassList.xml"/><Coherence lease="400"/><ConnectionManager>
      <Shard source="own" url="{0}" schema="own"/><Shard source="x" url="{0}"/><Shard source="y" url="{0}"/>
      <Bucket url="{0}" schema="rest"/><Spare url="{1}"/></ConnectionManager></MithraRuntime>)",
                  old_place.url(), new_place.url()));
  ASSERT_EQ(run_attune({"init", "--config", config}).status, 0);
  old_place.sql(
      "ALTER TABLE own.DEAL ADD serial serial, ADD blob bytea DEFAULT '\\x00ff', ADD twice bigint GENERATED ALWAYS AS "
      "(ID * 2) STORED; CREATE TABLE own.notes ()");
  Database db = open(config);
  const Class& quote = db.model().named("Quote");
  const auto requote = [&](const char* source) {
    db.transact([&](Transaction& tx) {
      const Value deal = tx.insert_record({.mapped = &db.model().named("Deal"), .values = {Value(), source}})
                             .row()
                             .get(db.model().named("Deal").attributes[0].field);
      Record record{.mapped = &quote, .values = std::vector<Value>(quote.attributes.size())};
      record.values[0] = std::int64_t{1};
      record.values[1] = deal;
      record.values[*quote.source] = source;
      tx.merge_record(record);
    });
    return show(db.model(), rows_where(db, "Quote", fmt::format("desk = '{}' and deal.id > 0", source)).list,
                {"dealId"})
        .at(0);
  };
  const auto moved = [&](const char* option, const char* value) {
    return run_attune({"move", "--config", config, option, value, "--to", new_place.url(), "--clean-up"});
  };
  EXPECT_EQ(requote("own") + requote("any"), "11");
  EXPECT_EQ(requote("own"), "2");
  EXPECT_THAT(moved("--source", "x").err, HasSubstr("shares the tables"));
  EXPECT_THAT(moved("--source", "any").err, HasSubstr("shares the tables"));
  const Finished own = moved("--source", "own");
  EXPECT_THAT(own.out, HasSubstr("notes stays")) << own.err;
  EXPECT_EQ(moved("--bucket", "0").status, 0);
  EXPECT_EQ(requote("own") + requote("any"), "32");
  EXPECT_THAT(new_place.rows("SELECT ID, serial, encode(blob, 'hex'), twice FROM own.DEAL ORDER BY 1"),
              ElementsAre("1|1|00ff|2", "2|2|00ff|4", "3|3|00ff|6"));
  EXPECT_THAT(new_place.rows("SELECT DEAL_ID FROM own.QUOTE ORDER BY K_FROM"), ElementsAre("1", "2", "3"));
  EXPECT_THROW(new_place.sql("DELETE FROM rest.DEAL"), Invalid);
  EXPECT_THAT(error_of<Conflict>([&] { old_place.sql("INSERT INTO rest.DEAL DEFAULT VALUES"); }),
              HasSubstr("the shard has moved"));
  EXPECT_EQ(run_attune({"validate", "all", "--config", config}).status, 0);
}

}  // namespace
}  // namespace attune::test
