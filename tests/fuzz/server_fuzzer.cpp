// Feeds one connection of a server arbitrary bytes, while an honest client uses another. Whatever the bytes are, the
// server must not crash, must send only messages that decode, and must go on serving the honest client.
#include <cstdint>
#include <cstdlib>
#include <set>

#include "notify/serving/switchboard.hpp"

namespace {

using namespace attune::detail;

constexpr ClientId honest = 1;
constexpr ClientId fuzzed = 2;

void require(bool condition) {
  if (!condition) {
    std::abort();
  }
}

class FuzzedServer final : public Transport {
 public:
  FuzzedServer() {
    switchboard_.database(0).took_lock(settings_, now_);
    read_log();
    switchboard_.admit(honest, "honest", now_);
    switchboard_.admit(fuzzed, "fuzzed", now_);
    receive(honest, encode(Hello{.token = "token"}) + encode(Subscribe{"id", "epoch", {table_}}));
  }

  void receive(ClientId client, std::string_view bytes) {
    switchboard_.received(client, bytes, now_);
    read_log();
  }

  void check_honest_client() {
    receive(honest, encode(AskLease{7}));
    require(!closed_.contains(honest) && granted_ == 7);
    require(switchboard_.status(now_).connections == 2 - closed_.size());
  }

 private:
  void send(ClientId client, std::string_view bytes) override {
    require(!closed_.contains(client));
    const ServerMessage message = decode_server_message(bytes.substr(4));
    const auto* batch = std::get_if<FeedBatch>(std::get_if<FeedReply>(&message));
    if (client == honest && batch != nullptr) {
      granted_ = batch->lease;
    }
  }
  std::size_t queued(ClientId /*client*/) const override { return 0; }
  void close(ClientId client) override { require(closed_.insert(client).second); }
  void rejected(const std::string& address, const std::string& /*reason*/) override { require(address == "fuzzed"); }

  void read_log() {
    const ReadRequest request = switchboard_.database(0).begin_read(now_);
    LogBatch batch{.to = {"epoch", std::to_string(++reads_)}, .lost = !request.from, .settings = settings_};
    for (const attune::TableName& table : request.tables) {
      batch.fingerprints[table] = "same";
      batch.changes.push_back({.table = table, .after = {{"ID", "1"}}});
    }
    now_ += std::chrono::milliseconds(300);
    switchboard_.database(0).finish_read(batch, now_);
    switchboard_.advance(now_);
  }

  const attune::TableName table_{"", "ACCOUNT"};
  const CaptureSettings settings_{"id", attune::Mode::strict, std::chrono::seconds(1)};
  Switchboard switchboard_{{"database"}, "token", {}, *this};
  Instant now_ = long_ago + std::chrono::hours(1);
  std::set<ClientId> closed_;
  std::uint64_t granted_ = 0;
  int reads_ = 0;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedServer server;
  // In at most eight pieces, which cut frames anywhere.
  std::string_view input(reinterpret_cast<const char*>(data), size);
  for (const std::size_t piece = size / 8 + 1; !input.empty(); input.remove_prefix(std::min(piece, input.size()))) {
    server.receive(fuzzed, input.substr(0, piece));
  }
  server.check_honest_client();
  return 0;
}
