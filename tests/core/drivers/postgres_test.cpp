#include <fmt/core.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/ostream_sink.h>

#include <future>
#include <sstream>

#include "core/drivers/drivers.hpp"
#include "tests/core/drivers/connected.hpp"
#include "tests/support/pg_bouncer.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class PostgresDriver : public testing::Test, protected Connected {
 protected:
  PostgresDriver() : Connected(Dialect::postgres) {}

  TcpProxy proxy{TcpProxy::port_of(database.url())};
  std::string proxied_url = proxy.route(database.url());
};

TEST_F(PostgresDriver, ReadsTheTypesThatStandInForTextAndTime) {
  database.sql("CREATE EXTENSION citext; CREATE TYPE mood AS ENUM ('calm'); CREATE DOMAIN price AS numeric(6, 2)");
  for (const auto& [expression, text] : std::vector<std::pair<std::string, std::string>>{
           {"'calm'::mood", "calm"},
           {"'Ab'::citext", "Ab"},
           {"1.5::price", "1.50"},
           {"'00112233-4455-6677-8899-aabbccddeeff'::uuid", "00112233-4455-6677-8899-aabbccddeeff"},
           {"'[1]'::json", "[1]"},
           {"'[1]'::jsonb", "[1]"},
           {"'2020-01-05 12:00+02'::timestamptz", "2020-01-05T10:00:00Z"},
           {"'infinity'::timestamp", "infinity"},
           {"'-infinity'::date", "-infinity"},
           {"'1 day 1s'::interval", "86401000000"}}) {
    EXPECT_THAT(database.rows("SELECT " + expression), ElementsAre(text));
  }
  EXPECT_THAT(column({"SELECT 1e60::numeric"}, Type::float64), ElementsAre(Value(1e60)));
  for (const char* unreadable :
       {"'10000-01-05'::date", "'1 month'::interval", "'NaN'::numeric", "ARRAY['calm'::mood]"}) {
    EXPECT_THROW(database.rows(std::string("SELECT ") + unreadable), Invalid) << unreadable;
  }
}

TEST_F(PostgresDriver, RefusesTextWithANulRatherThanCutIt) {
  EXPECT_THAT(error_of<Invalid>([&] { connection->execute({"SELECT $1", {Value(std::string("a\0b", 3))}}); }),
              HasSubstr("NUL"));
  EXPECT_EQ(connection->execute(insert(1)), 1);
}

TEST_F(PostgresDriver, BulkInsertsReachAViewsTable) {
  database.sql("CREATE VIEW front AS SELECT id FROM t");
  std::vector<Value> cells(50);
  std::ranges::generate(cells, [id = 0]() mutable { return Value(++id); });
  connection->begin({});
  connection->insert_rows({.name = "front"}, std::vector<std::string>{"id"}, cells);
  connection->commit();
  EXPECT_EQ(ids().size(), 50);
}

TEST_F(PostgresDriver, AStatementOutdatedInTheMiddleOfATransactionIsARetryableConflict) {
  const Statement all{"SELECT * FROM t"};
  connection->execute(all);
  database.sql("ALTER TABLE t ALTER id TYPE bigint");
  connection->begin({});
  connection->execute(insert(1));
  EXPECT_THROW(connection->execute(all), Conflict);
  connection->rollback();
  connection->begin({});
  connection->execute_batch(std::vector<Statement>{insert(1), all, {"DEALLOCATE ALL"}});
  connection->execute(all);
  connection->commit();
  EXPECT_THAT(ids(), ElementsAre("1"));
}

TEST_F(PostgresDriver, AWidenedColumnTakesWiderValuesThroughAnOldStatement) {
  connection->execute(insert(1));
  database.sql("ALTER TABLE t ALTER id TYPE bigint");
  connection->execute({insert(0).text, {Value(std::int64_t{1} << 40)}});
  EXPECT_THAT(ids(), ElementsAre("1", "1099511627776"));
}

TEST_F(PostgresDriver, NoticesAndStatementsGoToTheLoggerWithoutValues) {
  std::ostringstream written;
  const auto logger =
      std::make_shared<spdlog::logger>("sql", std::make_shared<spdlog::sinks::ostream_sink_mt>(written));
  logger->set_level(spdlog::level::debug);
  const auto logged = connect(database.url(), {.timeout = 60s, .loggers = {.sql = logger}});
  logged->execute({"DROP TABLE IF EXISTS absent"});
  logged->execute({"SELECT $1", {Value(std::string("private"))}});
  EXPECT_THAT(written.str(),
              testing::AllOf(HasSubstr("does not exist"), HasSubstr("SELECT $1"), testing::Not(HasSubstr("private"))));
}

TEST_F(PostgresDriver, TimeOutsHoldWhenTheServerIsSilent) {
  const auto frozen = connect(proxied_url, {.timeout = 60s, .statement_timeout = 100ms});
  proxy.hold();
  EXPECT_THAT(error_of<Unavailable>([&] { frozen->execute({"SELECT 1"}); }), HasSubstr("timed out"));
  EXPECT_FALSE(frozen->usable());
  EXPECT_THAT(error_of<Unavailable>([&] { connect(proxied_url, {.timeout = 100ms}); }), HasSubstr("within 100 ms"));
}

TEST_F(PostgresDriver, FindsOutWhatBecameOfACommitWhoseAnswerWasLost) {
  const auto commit_one = [&](int id, TcpProxy::Moment moment) {
    const auto writer = connect(proxied_url, unhurried);
    writer->begin({});
    writer->execute(insert(id));
    proxy.cut_at("COMMIT", moment);
    writer->commit();
  };
  EXPECT_THAT(error_of<Unavailable>([&] { commit_one(1, TcpProxy::Moment::before_delivery); }),
              HasSubstr("did not commit"));
  // The proxy passes the COMMIT on before it admits the connection that asks, but the server may take them in any
  // order.
  try {
    commit_one(2, TcpProxy::Moment::after_delivery);
    EXPECT_THAT(ids(), ElementsAre("2"));
  } catch (const Unavailable&) {
    EXPECT_THAT(ids(), ElementsAre());
  }
}

TEST(PostgresCrash, LeavesACommitInDoubtSinceIdsMayBeReused) {
  PostgresCluster cluster;
  cluster.sql("CREATE TABLE t (id int)");
  TcpProxy proxy(cluster.port());
  const auto writer = connect(proxy.route(cluster.url()), unhurried);
  writer->begin({});
  writer->execute(Connected::insert(1));
  proxy.hold();
  auto committed = std::async(std::launch::async, [&] { writer->commit(); });
  cluster.crash();
  cluster.sql("BEGIN; INSERT INTO t VALUES (2); COMMIT; BEGIN; INSERT INTO t VALUES (3); COMMIT");
  proxy.resume();
  EXPECT_THROW(committed.get(), InDoubt);

  cluster.save_copy();
  cluster.sql("DELETE FROM t");
  cluster.restore_copy();
  EXPECT_EQ(connect(cluster.url(), unhurried)->execute({"DELETE FROM t"}), 2);
}

TEST_F(PostgresDriver, WorksThroughPgBouncerInTransactionMode) {
  const PgBouncer bouncer(database);
  const std::string& url = bouncer.url();

  // Both clients take turns on the one server connection.
  const std::array clients{connect(url, unhurried), connect(url, unhurried)};
  int id = 0;
  for (std::size_t turn = 0; turn < 4; ++turn) {
    Connection& client = *clients.at(turn % 2);
    EXPECT_TRUE(detail::behind_pooler(client));
    std::vector<Value> cells(20);
    std::ranges::generate(cells, [&] { return Value(++id); });
    client.begin({.timeout = 60s});
    client.execute(insert(++id));
    client.insert_rows({.name = "t"}, std::vector<std::string>{"id"}, cells);
    client.commit();
    EXPECT_EQ(to_text(client.stream({"SELECT current_setting('standard_conforming_strings')"})->next()->get(0)), "on");
    int copied = 0;
    detail::query_many(client, {"SELECT * FROM t"}, [&](const ResultRow&) { ++copied; });
    EXPECT_EQ(copied, id);
  }
  EXPECT_EQ(ids().size(), id);
  EXPECT_FALSE(detail::behind_pooler(*connection));
}

}  // namespace
}  // namespace attune::test
