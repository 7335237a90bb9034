// Commits across databases, with each party killed or frozen at each step.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <latch>
#include <thread>

#include "attune/shard_router.hpp"
#include "attune/validate.hpp"
#include "core/shards/recovery.hpp"
#include "tests/production/three_servers.hpp"
#include "tests/support/cache_checks.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using ::testing::AnyOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class AcrossDatabases : public ThreeServers {
 protected:
  static constexpr int commit_steps = 4;  // two prepare, one decides, and the first of the two commits

  static void pay_out(Database& db, int id, const TransactionOptions& options = {.across_databases = true}) {
    db.transact(options, [&](Transaction& tx) {
      add(tx, "a", id, -2);
      add(tx, "b", id, 1);
      add(tx, "c", id, 1);
    });
  }
  // `fault` comes after the step, counted from 1.
  static Database open_with_fault(Options options, int step, const std::function<void()>& fault) {
    options.loggers.on_statement = [=, seen = std::make_shared<int>()](const StatementEvent& event) {
      if ((event.text.starts_with("PREPARE") || event.text.starts_with("COMMIT")) && ++*seen == step) {
        fault();
      }
    };
    return open(options);
  }
  std::string balances(int id) const {
    const std::string query = fmt::format("SELECT BALANCE FROM WALLET WHERE ID = {}", id);
    return fmt::format("{} {} {}", value_at(0, query), value_at(1, query), value_at(2, query));
  }
  std::string prepared() const {
    const char* query = "SELECT gid FROM pg_prepared_xacts";
    return value_at(0, query) + value_at(1, query) + value_at(2, query);
  }
  pid_t start_writer(int id, int step, int signal) const {
    const pid_t child = fork();
    if (child == 0) {
      try {
        Database db = open_with_fault(read_runtime_file(config), step, [=] { raise(signal); });
        pay_out(db, id, {.retries = 0, .across_databases = true});
        _exit(0);
      } catch (...) {
        _exit(1);
      }
    }
    int status = 0;
    waitpid(child, &status, WUNTRACED);
    EXPECT_TRUE(WIFSTOPPED(status) || WIFSIGNALED(status));
    return child;
  }

  static constexpr const char* paid = "98 101 101";
  static constexpr const char* unpaid = "100 100 100";
};

TEST_F(AcrossDatabases, AllCommitOrNoneAndDeadlocksEndInARetry) {
  Database db = open(config);
  EXPECT_THAT(error_of<Invalid>([&] { pay_out(db, 0, {}); }), HasSubstr("unless it says across_databases"));
  EXPECT_EQ(balance_in(db, "c", 0), 100);
  pay_out(db, 0);
  EXPECT_EQ(balance_in(db, "c", 0), 101);

  for (std::size_t refusing = 0; refusing < servers.size(); ++refusing) {
    servers[refusing].sql(
        fmt::format(R"(CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'not today'; END $$;
        CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON WALLET INITIALLY DEFERRED FOR EACH ROW WHEN (new.ID = {}) EXECUTE FUNCTION refuse())",
                    1 + refusing));
    EXPECT_THAT(error_of<Invalid>([&] { pay_out(db, 1 + static_cast<int>(refusing)); }), HasSubstr("not today"));
    EXPECT_EQ(balances(1 + static_cast<int>(refusing)) + prepared(), unpaid);
  }

  std::latch both_hold_one(2);
  const auto cross = [&](const char* first, const char* second) {
    bool is_first_attempt = true;
    db.transact({.across_databases = true}, [&](Transaction& tx) {
      add(tx, first, 5, 1);
      tx.flush();
      if (std::exchange(is_first_attempt, false)) {
        both_hold_one.arrive_and_wait();
      }
      add(tx, second, 5, 2);
    });
  };
  std::thread other(cross, "a", "b");
  cross("b", "a");
  other.join();
  EXPECT_EQ(balances(5), "103 103 100");
  EXPECT_GE(db.stats().retries, 1U);

  const char* decisions = "SELECT count(*) FROM attune_shards.commits";
  const auto all_decisions = [&] {
    return std::stoi(value_at(0, decisions)) + std::stoi(value_at(1, decisions)) + std::stoi(value_at(2, decisions));
  };
  db.transact({.across_databases = true}, [](Transaction& tx) { add(tx, "a", 6, balance_in(tx, "b", 6)); });
  EXPECT_EQ(all_decisions(), 3);
  detail::Recovery recovery;
  Pools pools;
  for (const std::size_t known : {2U, 0U, 1U}) {
    recovery.look_at(pools.pool(servers[known].url()), *connect(servers[known].url()));
    std::ranges::for_each(
        servers, [&](const PostgresCluster& server) { recovery.forget_old_commits(*connect(server.url()), {}); });
    EXPECT_EQ(all_decisions() == 0, known == 1);
  }
}

TEST_F(AcrossDatabases, AnyProcessFinishesForAWriterThatIsKilledOrFrozenAtAnyStep) {
  servers[1].sql("BEGIN; PREPARE TRANSACTION 'attune:somebody else'");
  std::vector<pid_t> frozen;
  for (int step = 1; step <= commit_steps; ++step) {
    start_writer(step, step, SIGKILL);
    frozen.push_back(start_writer(10 + step, step, SIGSTOP));
  }
  const std::string listed = run_attune({"recover", "--config", config, "--dry-run"}).out;
  EXPECT_THAT(listed, ::testing::AllOf(HasSubstr("undecided"), HasSubstr("to be committed"),
                                       ::testing::Not(HasSubstr("somebody"))));

  const Process bystander({program("attune"), "exec", "--config", config});
  EXPECT_TRUE(eventually([&] { return prepared() == "attune:somebody else"; })) << bystander.errors();
  for (int step = 1; step <= commit_steps; ++step) {
    int status = 0;
    kill(frozen[static_cast<std::size_t>(step - 1)], SIGCONT);
    waitpid(frozen[static_cast<std::size_t>(step - 1)], &status, 0);
    const bool was_decided = step > 2;
    EXPECT_EQ(WEXITSTATUS(status), was_decided ? 0 : 1) << step;
    EXPECT_THAT((Texts{balances(step), balances(10 + step)}), ::testing::Each(was_decided ? paid : unpaid)) << step;
  }
  EXPECT_EQ(prepared(), "attune:somebody else");
}

TEST_F(AcrossDatabases, MoneyIsConservedWhicheverServerIsKilledOrFallsSilentAtAnyStep) {
  std::vector<std::pair<int, std::string>> outcomes;
  const auto try_to_pay = [&](const Options& options, int step, const std::function<void()>& fault) {
    const int id = 100 + static_cast<int>(outcomes.size());
    for (std::size_t at = 0; at < servers.size(); ++at) {
      servers[at].sql(fmt::format("INSERT INTO WALLET VALUES ('{}', {}, 100)", tenants[at], id));
    }
    Database db = open_with_fault(options, step, fault);
    try {
      pay_out(db, id, {.retries = 0, .timeout = std::chrono::seconds(1), .across_databases = true});
      outcomes.emplace_back(id, paid);
    } catch (const InDoubt&) {
      outcomes.emplace_back(id, "");
    } catch (const Error&) {
      outcomes.emplace_back(id, unpaid);
    }
  };
  for (std::size_t victim = 0; victim < servers.size(); ++victim) {
    for (int step = 1; step <= commit_steps; ++step) {
      Options options = read_runtime_file(config);
      bool is_killed = false;
      try_to_pay(options, step, [&] {
        servers[victim].kill();
        is_killed = true;
      });
      if (is_killed) {
        servers[victim].start();
      }

      TcpProxy proxy(servers[victim].port());
      ShardOptions& shards = options.managers.front().shards;
      shards.pool.statement_timeout = shards.pool.connect_timeout = std::chrono::milliseconds(500);
      shards.by_source[tenants[victim]].url = fmt::format("postgresql://postgres@127.0.0.1:{}/postgres", proxy.port());
      try_to_pay(options, step, [&] { proxy.hold(); });
    }
  }
  EXPECT_TRUE(
      eventually([&] { return run_attune({"recover", "--config", config}).out == "No commit is unfinished.\n"; }));
  for (const auto& [id, reported] : outcomes) {
    EXPECT_THAT(balances(id), AnyOf(reported.empty() ? paid : reported, reported.empty() ? unpaid : reported)) << id;
  }
  EXPECT_THAT(outcomes, ::testing::Contains(::testing::Pair(::testing::_, "")));
}

TEST(AcrossKinds, OnlyADatabaseThatCannotPrepareDecidesAndASecondIsRefusedByName) {
  const PostgresCluster preparing({"max_prepared_transactions=2"});
  const PostgresCluster plain;
  const TestDatabase file(Dialect::sqlite);
  const TestDatabase other_file(Dialect::sqlite);
  const auto model = model_of({{"Coin", R"(<SourceAttribute name="place" javaType="String"/>
      <Attribute name="id" javaType="int" columnName="ID" primaryKey="true"/>)"}});
  const Options options{.managers = {{.shards = {.by_source = {{"preparing", {preparing.url()}},
                                                               {"plain", {plain.url()}},
                                                               {"file", {file.url()}},
                                                               {"other file", {other_file.url()}}}}}}};
  Database db = init_and_open(options, model);
  std::int64_t id = 0;
  const auto put = [&](const char* first, const char* second) {
    db.transact({.across_databases = true}, [&, key = ++id](Transaction& tx) {
      for (const char* place : {first, second}) {
        tx.insert_record({.mapped = &model->named("Coin"), .values = {key, place}});
      }
    });
  };
  put("preparing", "file");
  put("preparing", "plain");
  EXPECT_THAT(error_of<Invalid>([&] { put("file", "plain"); }), HasSubstr("max_prepared_transactions = 0"));
  EXPECT_THAT(error_of<Invalid>([&] { put("file", "other file"); }), HasSubstr("one SQLite database"));
  EXPECT_THAT(file.rows("SELECT COIN.ID, decision FROM COIN, attune_commits"), ElementsAre("1|committed"));
  EXPECT_EQ(db.count_rows({.mapped = &model->named("Coin"), .all_sources = true}), 4U);
  EXPECT_THAT(validate(db, {.checks = {Check::table}}).findings,
              ElementsAre(::testing::Field(&Finding::message, HasSubstr("max_prepared_transactions = 0"))));
}

}  // namespace
}  // namespace attune::test
