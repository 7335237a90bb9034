// What an operator sees and does: status, watch, metrics, pruning and stopping.
#include <fmt/core.h>

#include <csignal>
#include <future>

#include "core/capture/change_log.hpp"
#include "tests/processes/deployment.hpp"
#include "tests/processes/raw_socket.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

class Operations : public OnBothDatabases {
 protected:
  TestDatabase database{GetParam()};
  Deployment bank{database.url(), {.servers = {free_port()}}};
};
ATTUNE_ON_BOTH_DATABASES(Operations);

TEST_P(Operations, StatusAndMetricsShowClientsAndLeasesUntilSigtermStopsTheServer) {
  const int http = free_port();
  const auto server = bank.start_server(0, {"--http", loopback(http)});
  Node client(bank.config());
  client.await_feed("relayed");

  EXPECT_TRUE(eventually([&] { return bank.database_status()["clients"][0]["lease_left_ms"] > 0; }));
  const Finished status = run_attune({"status", "--config", bank.config()});
  EXPECT_EQ(status.status, 0);
  EXPECT_THAT(status.out, HasSubstr("serving, mode bounded, lease 300 ms"));
  EXPECT_THAT(status.out, HasSubstr(fmt::format("attune[{}]@", client.id())));
  const std::string metrics = http_get(http, "/metrics");
  EXPECT_THAT(metrics, ContainsRegex("\nattune_notifyd_serving\\{database=\"[^\"]+\"\\} 1\n"));
  EXPECT_THAT(metrics, ContainsRegex("\nattune_notifyd_leases_granted_total\\{[^}]+\\} [1-9]"));
  EXPECT_THAT(metrics, HasSubstr("# TYPE attune_notifyd_log_reads_total counter\n"));
  EXPECT_THAT(http_get(http, "/healthz"), ::testing::EndsWith("ok\n"));

  server->signal(SIGTERM);
  EXPECT_EQ(server->wait(), 0);
  client.await_feed("direct");
  const Finished gone = run_attune({"status", "--config", bank.config()});
  EXPECT_EQ(gone.status, 2);
  EXPECT_THAT(gone.err, HasSubstr(loopback(bank.layout().servers[0])));
}

TEST_P(Operations, StatusShowsTheSizeOfTheLogWithOrWithoutAServer) {
  const auto server = bank.start_server();
  EXPECT_TRUE(eventually([&] { return bank.database_status()["log_entries"] >= 3; }));
  EXPECT_EQ(bank.database_status()["log_bytes"] > 0, GetParam() == Dialect::postgres);
  for (const std::string& config : {bank.config(), bank.config({})}) {
    const Finished status = run_attune({"status", "--config", config});
    EXPECT_EQ(status.status, 0) << status.err;
    EXPECT_THAT(status.out, ContainsRegex("the log has [1-9][0-9]* entries"));
  }
}

TEST(HostLists, GetPastASilentHostWhereverTheyAreWritten) {
  const TestDatabase database(Dialect::postgres);
  Deployment bank(database.url(), {});
  const int silent_port = free_port();
  const RawSocket silent(silent_port, RawSocket::Use::occupy);
  const std::string name = database.url().substr(database.url().rfind('/'));
  const std::string hosts = "127.0.0.1,127.0.0.1";
  const std::string ports = fmt::format("{},{}", silent_port, TcpProxy::port_of(database.url()));
  const auto services = bank.folder().write("services", fmt::format("[bank]\nhost={}\nport={}\n", hosts, ports));
  std::vector<std::future<Finished>> queries;
  for (const auto& [setting, variable] :
       std::vector<std::pair<std::string, std::string>>{{"hostaddr=" + hosts, "PGPORT=" + ports},
                                                        {"port=" + ports, "PGHOST=" + hosts},
                                                        {"service=bank", "PGSERVICEFILE=" + services.string()}}) {
    const std::string config = bank.config({.url = fmt::format("postgresql://postgres@{}?{}", name, setting)});
    queries.push_back(
        std::async(std::launch::async, run,
                   std::vector<std::string>{"env", variable, program("attune"), "status", "--config", config}, ""));
  }
  for (std::future<Finished>& query : queries) {
    const Finished finished = query.get();
    EXPECT_EQ(finished.status, 0) << finished.err;
  }
}

TEST_P(Operations, WatchPrintsChangedKeysAndSaysWhenSomeWereMissed) {
  const auto server = bank.start_server();
  Process text({program("attune"), "watch", "--config", bank.config()});
  Process json({program("attune"), "watch", "--config", bank.config(), "Note", "--format", "json", "--count", "1"});
  ASSERT_TRUE(eventually([&] {
    const nlohmann::json clients = bank.database_status()["clients"];
    return std::ranges::count_if(clients, [](const auto& client) { return client["lease_left_ms"] > 0; }) == 2 &&
           text.errors().ends_with("watching\n") && json.errors().ends_with("watching\n");
  }));
  // A change may be told twice while a process moves between feeds.
  const auto expect_line = [&](const std::string& sql, const std::string& wanted) {
    bank.sql(sql);
    for (std::optional<std::string> line; line != wanted;) {
      ASSERT_TRUE(line = text.read_line());
    }
  };
  expect_line("UPDATE account SET balance = 0 WHERE id = 2", "updated Account id=2");
  expect_line("DELETE FROM account WHERE id = 3", "removed Account id=3");
  expect_line("INSERT INTO note VALUES ('two\nlines')", R"(inserted Note text="two\nlines")");
  EXPECT_EQ(json.read_rest(), R"({"change":"inserted","class":"Note","key":{"text":"two\nlines"}})"
                              "\n");
  EXPECT_EQ(json.wait(), 0);
  expect_line(GetParam() == Dialect::postgres ? "TRUNCATE account" : "ALTER TABLE account ADD more integer",
              "missed Account");
  text.signal(SIGINT);
  EXPECT_EQ(text.wait(), 0);
}

TEST_P(Operations, WatchFollowsTheResultOfAQuery) {
  Process watch({program("attune"), "watch", "--config", bank.config(), "Account", "--where", "id < 3", "--order",
                 "balance desc", "--limit", "2", "--format", "json", "--count", "4"});
  const auto next = [&] {
    nlohmann::json line = nlohmann::json::parse(watch.read_line().value());
    return fmt::format("{} {} {} {}", line["change"].get<std::string>(), line["row"]["id"].dump(), line["from"].dump(),
                       line["to"].dump());
  };
  EXPECT_THAT(next(), ::testing::MatchesRegex("added [12] null 0"));
  const std::string second = next();
  ASSERT_THAT(second, ::testing::MatchesRegex("added [12] null 1"));
  const std::string id = second.substr(6, 1);
  bank.sql("UPDATE account SET balance = 5000 WHERE id = " + id);
  EXPECT_EQ(next(), "changed " + id + " 1 0");
  EXPECT_THAT(next(), ::testing::StartsWith("moved "));
  EXPECT_EQ(watch.wait(), 0);
  const Finished refused = run({program("attune"), "watch", "--config", bank.config(), "--limit", "2"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("exactly one class"));
}

TEST_P(Operations, TheServerPrunesTheLogAndAReaderThatSleptThroughItDropsItsCache) {
  bank.start_readers({}, "direct");
  bank.each_reader([](Node& reader) { reader.signal(SIGSTOP); });
  const auto connection = connect(database.url());
  bank.sql("UPDATE account SET balance = 101 WHERE id = 1");
  const detail::LogCursor after_first = detail::read_log(*connection, std::nullopt, {}).to;
  bank.sql("UPDATE account SET balance = 301 WHERE id = 3");
  const auto server = bank.start_server(0, {"--keep-log", "1"});
  ASSERT_TRUE(eventually([&] { return detail::read_log(*connection, after_first, {}).lost; }));
  bank.each_reader([](Node& reader) { reader.signal(SIGCONT); });
  bank.expect_cached("id = 1", {101});
}

}  // namespace
}  // namespace attune::test
