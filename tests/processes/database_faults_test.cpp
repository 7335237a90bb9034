// The promises, while the database crashes, goes back in time and commits out of order.
#include <sqlite3.h>

#include <csignal>

#include "tests/processes/deployment.hpp"
#include "tests/processes/raw_socket.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/pg_bouncer.hpp"
#include "tests/support/postgres_cluster.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

// As the sqlite3 shell's .backup and .restore do it.
void copy_sqlite_pages(const std::string& from, const std::string& to) {
  const auto open = [](const std::string& file) {
    sqlite3* handle = nullptr;
    sqlite3_open(file.c_str(), &handle);
    sqlite3_busy_timeout(handle, 60'000);
    return std::unique_ptr<sqlite3, int (*)(sqlite3*)>(handle, sqlite3_close);
  };
  const auto source = open(from);
  const auto target = open(to);
  sqlite3_backup* backup = sqlite3_backup_init(target.get(), "main", source.get(), "main");
  EXPECT_EQ(sqlite3_backup_step(backup, -1), SQLITE_DONE);
  sqlite3_backup_finish(backup);
}

std::string file_in(const std::string& url) { return url.substr(url.find(':') + 1); }

TEST(DatabaseFaults, ASqliteRestoreIsSeenEvenOnceTheLogHasGrownPastTheOldCursor) {
  const TestDatabase database(Dialect::sqlite);
  Deployment bank(database.url(), {.servers = {free_port()}});
  const auto server = bank.start_server();
  bank.start_readers();
  const std::string copy = bank.folder().path() / "copy.db";
  copy_sqlite_pages(file_in(database.url()), copy);
  bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
  bank.expect_after_lease("id = 1", {101});

  server->signal(SIGSTOP);
  copy_sqlite_pages(copy, file_in(database.url()));
  bank.sql("UPDATE account SET balance = 301 WHERE id = 3; UPDATE account SET balance = 302 WHERE id = 3");
  server->signal(SIGCONT);
  bank.expect_after_lease("id = 1", {100});
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });
}

TEST(DatabaseFaults, ClientsOfACopyAreNotServedFromTheOriginal) {
  const TestDatabase database(Dialect::sqlite);
  Deployment bank(database.url(), {.servers = {free_port()}});
  const auto server = bank.start_server();
  const std::string copy = bank.folder().path() / "copy.db";
  copy_sqlite_pages(file_in(database.url()), copy);
  bank.start_readers({.servers = bank.layout().servers, .url = "sqlite:" + copy}, "direct");
  bank.each_reader([](Node& reader) {
    EXPECT_TRUE(eventually([&] { return reader.errors().find("no server relays") != std::string::npos; }));
  });
  connect("sqlite:" + copy)->execute_script("UPDATE account SET balance = 101 WHERE id = 1");
  bank.expect_after_lease("id = 1", {101});
}

TEST(DatabaseFaults, APostgresCrashAndARestoreAreSeenAndTheServerReconnects) {
  PostgresCluster cluster;
  Deployment bank(cluster.url(), {.servers = {free_port()}});
  cluster.save_copy();
  const int http = free_port();
  const auto server = bank.start_server(0, {"--http", loopback(http)});
  bank.start_readers();

  cluster.kill();
  EXPECT_TRUE(eventually([&] { return http_get(http, "/healthz").starts_with("HTTP/1.1 503"); }));
  bank.each_reader([](Node& reader) {
    reader.await_feed("none");
    EXPECT_THROW(reader.balances("id = 1"), std::runtime_error);
  });
  cluster.start();
  bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });
  bank.expect_cached("id = 1", {101});

  cluster.restore_copy();
  bank.expect_after_lease("id = 1", {100});
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });
  EXPECT_THAT(http_get(http, "/healthz"), ::testing::StartsWith("HTTP/1.1 200"));
}

TEST(DatabaseFaults, ATransactionThatCommitsAfterLaterOnesIsNotMissed) {
  const TestDatabase database(Dialect::postgres);
  Deployment bank(database.url(), {.servers = {free_port()}});
  const auto server = bank.start_server();
  bank.start_readers();
  bank.start_readers({}, "direct");
  const auto slow = connect(database.url());
  slow->begin({.isolation = Isolation::read_committed});
  slow->execute({"UPDATE account SET balance = 101 WHERE id = 1"});
  bank.sql("UPDATE account SET balance = 301 WHERE id = 3");
  bank.expect_after_lease("customerId = 8", {301});
  bank.expect_cached("id = 1", {100});
  slow->commit();
  bank.expect_after_lease("id = 1", {101});
}

TEST(DatabaseFaults, AServerThatLostItsLockWithoutKnowingCannotKeepStrictReadersStale) {
  const TestDatabase database(Dialect::postgres);
  Deployment bank(database.url(), {.mode = "strict", .servers = {free_port(), free_port()}});
  TcpProxy network(TcpProxy::port_of(database.url()));
  const Layout first{.mode = "strict", .servers = {bank.layout().servers[0]}, .url = network.route(database.url())};
  const Process deposed({program("attune-notifyd"), "--config", bank.config(first)});
  bank.start_readers({.mode = "strict", .servers = first.servers}, "relayed");
  const auto successor = bank.start_server(1);
  bank.await_role(1, "standby");
  Node writer(bank.config({.mode = "strict", .servers = {bank.layout().servers[1]}}));

  network.hold();
  bank.sql(R"(SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'
              AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))");
  writer.set_balance(1, 101);
  bank.expect_now("id = 1", {101});
  bank.await_role(1, "serving");
  network.resume();
  bank.await_role(0, "standby");
}

TEST(DatabaseFaults, PostgresTakesTheLockFromAFrozenServer) {
  if (postgres_version() < 14) {
    GTEST_SKIP() << "idle_session_timeout came with PostgreSQL 14";
  }
  const TestDatabase database(Dialect::postgres);
  Deployment bank(database.url(), {.mode = "strict", .servers = {free_port(), free_port()}});
  const auto frozen = bank.start_server(0);
  bank.await_role(0, "serving");
  frozen->signal(SIGSTOP);
  const auto standby = bank.start_server(1);
  bank.start_readers();
  frozen->signal(SIGCONT);
  bank.await_role(0, "standby");
}

TEST(DatabaseFaults, BehindPgBouncerClientsWorkAndTheServerSaysWhyItCannot) {
  const TestDatabase database(Dialect::postgres);
  Deployment bank(database.url(), {.servers = {free_port()}});
  const PgBouncer bouncer(database);
  const Layout pooled{.servers = bank.layout().servers, .url = bouncer.url()};
  {
    const Process refusing({program("attune-notifyd"), "--config", bank.config(pooled)});
    EXPECT_TRUE(eventually([&] { return refusing.errors().find("behind a pooler") != std::string::npos; }));
    EXPECT_EQ(run_attune({"status", "--config", bank.config()}).status, 1);
    bank.start_readers(pooled, "direct");
    bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
    bank.expect_after_lease("id = 1", {101});
  }
  const auto server = bank.start_server();
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });
  Node(bank.config(pooled)).set_balance(1, 102);
  bank.expect_after_lease("id = 1", {102});
}

}  // namespace
}  // namespace attune::test
