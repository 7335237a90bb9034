#include "notify/serving/switchboard.hpp"

#include <gmock/gmock.h>

#include <set>

namespace attune::detail {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using ::testing::HasSubstr;

class Reception : public ::testing::Test, public Transport {
 protected:
  Reception() {
    const CaptureSettings settings{"id", Mode::bounded, 1s};
    board.database(0).stand_by({"theirs", Mode::bounded, 1s});
    board.database(1).took_lock(settings, now);
    board.database(1).begin_read(now);
    board.database(1).finish_read({.to = {"epoch", "1"}, .lost = true, .settings = settings}, now);
  }

  void send(ClientId client, std::string_view bytes) override {
    const ServerMessage message = decode_server_message(bytes.substr(4));
    if (const auto* refusal = std::get_if<Refusal>(&message)) {
      refusals[client] = refusal->reason;
    }
  }
  std::size_t queued(ClientId /*client*/) const override { return 0; }
  void close(ClientId client) override { closed.insert(client); }
  void rejected(const std::string& /*address*/, const std::string& /*reason*/) override {}

  ClientId arrive(const std::string& bytes) {
    EXPECT_TRUE(board.admit(++last_client, "address", now));
    board.received(last_client, bytes, now);
    return last_client;
  }

  const std::string hello = encode(Hello{.token = "secret", .client = "app\x1b[2J"});
  const std::string subscribed = hello + encode(Subscribe{"id", "epoch", {{"", "ACCOUNT"}}});
  Instant now = long_ago + 1h;
  ClientId last_client = 0;
  std::map<ClientId, std::string> refusals;
  std::set<ClientId> closed;
  Switchboard board{{"standby", "served"}, "secret", {.connections = 2}, *this};
};

TEST_F(Reception, BadInputClosesThatConnectionOnlyAndSaysWhy) {
  const auto subscribe_to = [&](std::vector<TableName> tables) {
    return hello + encode(Subscribe{"id", "epoch", std::move(tables)});
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {"GET / HTTP/1.1\r\n\r\n", "over the limit of 4096"},
      {hello + "\x01\x00\x10\x00"s, "over the limit of 1048576"},
      {make_frame("12345678"), "does not hold a message"},
      {make_frame(""), "does not hold a message"},
      {encode(Hello{.version = 2, .token = "secret"}), "version 2 of the protocol, and the server version 1"},
      {encode(Hello{.token = "secreT"}), "token is not the server's"},
      {encode(Hello{.token = "secret\0"s}), "token is not the server's"},
      {encode(Hello{}), "token is not the server's"},
      {encode(AskStatus{}), "starts with one greeting"},
      {subscribed + hello, "starts with one greeting"},
      {hello + encode(AskLease{1}), "subscribes before"},
      {subscribe_to({{"", "A\0B"s}}), "without NUL"},
      {subscribe_to({{"\xC3", "A"}}), "UTF-8"},
      {subscribe_to({{"", std::string(256, 'A')}}), "1 to 255 bytes"},
      {subscribe_to(std::vector<TableName>(10'001, {"", "A"})), "over the limit of 10000"},
      {hello + encode(Subscribe{"theirs", "epoch"}), "stands by"},
      {hello + encode(Subscribe{"id", "copied"}), "another copy"},
      {hello + encode(Subscribe{"unknown", "epoch"}), "does not have this database"},
  };
  const ClientId honest = arrive(subscribed);
  for (const auto& [bytes, reason] : cases) {
    const ClientId client = arrive(bytes);
    EXPECT_THAT(refusals[client], HasSubstr(reason));
    EXPECT_THAT(refusals[client], ::testing::Not(HasSubstr("secre")));
    EXPECT_TRUE(closed.contains(client)) << reason;
  }
  EXPECT_FALSE(closed.contains(honest));
  const ServerStatus status = board.status(now);
  ASSERT_EQ(status.databases[1].clients.size(), 1U);
  EXPECT_EQ(status.databases[1].clients[0].name, "app?[2J");
}

TEST_F(Reception, ConnectionsOverTheLimitAreTurnedAwayUntilOneCloses) {
  arrive(subscribed);
  const ClientId second = arrive("");
  EXPECT_FALSE(board.admit(100, "address", now));
  board.closed(second);
  EXPECT_TRUE(board.admit(101, "address", now));
  EXPECT_EQ(board.status(now).rejected, 1U);
}

TEST_F(Reception, ASlowHandshakeAndLongSilenceEndAConnection) {
  const ClientId quiet = arrive(subscribed);
  const ClientId slow = arrive(hello);
  board.received(slow, "\x08", now + 4s);
  board.advance(now + 4s);
  EXPECT_TRUE(closed.empty());
  board.advance(now + 5s);
  EXPECT_THAT(refusals[slow], HasSubstr("handshake took too long"));
  EXPECT_FALSE(closed.contains(quiet));
  board.advance(now + 30s);
  EXPECT_THAT(refusals[quiet], HasSubstr("silent"));
}

}  // namespace
}  // namespace attune::detail
