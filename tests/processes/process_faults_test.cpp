// The promises, while processes are killed, frozen and cut off.
#include <csignal>
#include <thread>

#include "tests/processes/deployment.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

class ProcessFaults : public OnBothDatabases {
 protected:
  TestDatabase database{GetParam()};
};
ATTUNE_ON_BOTH_DATABASES(ProcessFaults);

TEST_P(ProcessFaults, WithoutAServerOutsideWritesAreSeenWithinALeaseEvenByAFrozenReader) {
  Deployment bank(database.url(), {});
  bank.start_readers();
  bank.sql("UPDATE account SET customer_id = 8 WHERE id = 2; INSERT INTO account VALUES (4, 9, 400)");
  bank.expect_after_lease("customerId = 8", {200, 300});
  bank.expect_now("customerId = 7", {100});
  bank.expect_now("id = 4", {400});

  bank.expect_cached("id = 1", {100});
  bank.each_reader([](Node& reader) { reader.signal(SIGSTOP); });
  bank.sql(GetParam() == Dialect::postgres ? "TRUNCATE account" : "DELETE FROM account");
  std::this_thread::sleep_for(process_lease);
  bank.each_reader([](Node& reader) { EXPECT_EQ(reader.balances_on_waking("id = 1"), Balances{}); });
}

TEST_P(ProcessFaults, BoundedReadersOutliveAKilledWriterAndAFrozenOrKilledServer) {
  Deployment bank(database.url(), {.servers = {free_port()}});
  auto server = bank.start_server();
  Node writer(bank.config());
  bank.start_readers();

  server->signal(SIGSTOP);
  writer.set_balance(1, 101);
  writer.signal(SIGKILL);
  bank.expect_after_lease("id = 1", {101});

  server.reset();
  bank.sql("UPDATE account SET balance = 102 WHERE id = 1");
  bank.expect_after_lease("customerId = 7", {102, 200});

  server = bank.start_server();
  bank.each_reader([](Node& reader) { reader.await_feed("relayed"); });
  bank.sql("UPDATE account SET balance = 103 WHERE id = 1");
  bank.expect_after_lease("id = 1", {103});
}

TEST_P(ProcessFaults, AStrictCommitIsSeenAtOnceEvenByAReaderThatWasFrozen) {
  Deployment bank(database.url(), {.mode = "strict", .servers = {free_port()}});
  const auto server = bank.start_server();
  Node writer(bank.config());
  bank.start_readers();
  for (int balance = 101; balance <= 115; ++balance) {
    writer.set_balance(1, balance);
    bank.expect_now("id = 1", {balance});
    bank.expect_cached("id = 1", {balance});
  }
  EXPECT_GT(bank.database_status()["barriers_passed"], 0);

  bank.each_reader([](Node& reader) { reader.signal(SIGSTOP); });
  writer.set_balance(1, 116);
  bank.each_reader([](Node& reader) { EXPECT_EQ(reader.balances_on_waking("id = 1"), Balances{116}); });
}

TEST_P(ProcessFaults, AStrictCommitOutwaitsReadersWhoseConnectionsAreStalledOrCut) {
  Deployment bank(database.url(), {.mode = "strict", .servers = {free_port()}});
  const auto server = bank.start_server();
  Node writer(bank.config());
  TcpProxy network(bank.layout().servers[0]);
  bank.start_readers({.mode = "strict", .servers = {network.port()}}, "relayed");

  int balance = 100;
  for (const auto fault : {&TcpProxy::hold, &TcpProxy::refuse}) {
    writer.await_feed("relayed");
    (network.*fault)();
    writer.set_balance(1, ++balance);
    bank.expect_now("id = 1", {balance});
    network.resume();
    bank.expect_cached("id = 1", {balance});
  }
}

TEST_P(ProcessFaults, AStandbyTakesOverAndStrictCommitsHoldThroughout) {
  Deployment bank(database.url(), {.mode = "strict", .servers = {free_port(), free_port()}});
  auto active = bank.start_server(1);
  bank.await_role(1, "serving");
  const auto standby = bank.start_server(0);
  bank.await_role(0, "standby");
  Node writer(bank.config());
  bank.start_readers();

  active.reset();
  for (int balance = 101; balance <= 104; ++balance) {
    writer.set_balance(1, balance);
    bank.expect_now("id = 1", {balance});
    bank.expect_cached("id = 1", {balance});
  }
  EXPECT_EQ(bank.database_status(0)["role"], "serving");

  standby->signal(SIGKILL);
  writer.set_balance(1, 105);
  bank.expect_now("id = 1", {105});
  bank.each_reader([](Node& reader) { EXPECT_EQ(reader.stats()["feed"], "none"); });
}

}  // namespace
}  // namespace attune::test
