#include "core/coherence/follower_machine.hpp"

#include <gmock/gmock.h>

#include <set>

#include "tests/core/coherence/recording_sink.hpp"

namespace attune::detail {
namespace {

using namespace std::chrono_literals;

// A follower that has read the log once, at 5/5, and has asked a server for a lease at `start`.
struct Scene final : FollowerPort {
  explicit Scene(Mode mode)
      : settings{"id", mode, 1s}, machine({.mode = mode, .lease = 1s, .servers = 2, .clock_lag = 4ms}, sink, *this) {
    machine.watch({table});
    read("5/5");
    machine.advance(now);
  }

  void connect(std::size_t server) override { tried.push_back(server); }
  void send(const FeedRequest& request) override { sent.emplace_back(request, sink.deadline.load()); }
  void disconnect() override {}
  void warn(const std::string& /*message*/) override {}

  void read(const std::string& to, std::size_t changes = 0) {
    const ReadRequest request = machine.begin_read(now);
    Reading reading{settings, {.to = {"epoch", to}, .lost = !request.from, .fingerprints = {{table, fingerprint}}}};
    reading.batch.changes.assign(changes, {table, {}, {{"id", "1"}}});
    for (const TableName& each : tables_to_inspect(request, reading)) {
      reading.states.push_back({each});
    }
    machine.finish_read(reading, now);
  }

  void push(const std::string& from, const std::string& to, std::uint64_t lease = 0) {
    machine.receive(FeedBatch{.round = 1,
                              .from = from.empty() ? std::nullopt : std::optional(LogCursor{"epoch", from}),
                              .to = {"epoch", to},
                              .settings = settings,
                              .fingerprints = {{table, fingerprint}},
                              .lease = lease},
                    now);
  }

  // The sink's deadline at the moment when the last such request was sent.
  template <class Request>
  std::optional<Instant> deadline_when_sent() const {
    std::optional<Instant> found;
    for (const auto& [request, deadline] : sent) {
      found = std::holds_alternative<Request>(request) ? deadline : found;
    }
    return found;
  }

  const TableName table{"", "item"};
  const Instant start = long_ago + 1h;
  const Instant lease_end = start + 976ms;
  CaptureSettings settings;
  Instant now = start;
  std::string fingerprint = "first";
  std::vector<std::size_t> tried;
  std::vector<std::pair<FeedRequest, Instant>> sent;
  test::RecordingSink sink;
  FollowerMachine machine;
};

TEST(FollowerMachine, ReconnectsWhenTheDatabaseHasReloadedItsFilesButOnlyOnceALease) {
  Scene scene(Mode::bounded);
  scene.push("", "5/5", 1);
  const auto tell_of = [&](std::uint64_t configuration) {
    const LogCursor cursor{"epoch", "5/5"};
    scene.machine.receive(
        FeedBatch{.from = cursor, .to = cursor, .settings = scene.settings, .configuration = configuration}, scene.now);
  };
  tell_of(0);
  EXPECT_GT(scene.machine.next_read(), scene.now);
  tell_of(7);
  EXPECT_EQ(scene.machine.next_read(), scene.now);
  EXPECT_TRUE(scene.machine.begin_read(scene.now).reconnect);
  tell_of(8);
  EXPECT_FALSE(scene.machine.begin_read(scene.now + 999ms).reconnect);
  EXPECT_TRUE(scene.machine.begin_read(scene.now + 1s).reconnect);
}

TEST(FollowerMachine, ALeaseRunsFromTheQuestionAndNotFromTheAnswer) {
  Scene scene(Mode::strict);
  EXPECT_EQ(scene.sink.deadline.load(), long_ago);
  scene.now += 700ms;
  scene.push("", "5/5", 1);
  EXPECT_EQ(scene.sink.deadline.load(), scene.lease_end);
}

TEST(FollowerMachine, AGapBeforeTheStreamIsReadDirectlyBeforeItsLeaseIsTaken) {
  Scene scene(Mode::strict);
  scene.push("", "8/8", 1);
  scene.push("8/8", "12/12");
  EXPECT_EQ(scene.sink.deadline.load(), long_ago);
  ASSERT_LE(scene.machine.next_read(), scene.now);
  scene.read("9/9");
  EXPECT_EQ(scene.sink.deadline.load(), scene.lease_end);
  EXPECT_EQ(scene.machine.begin_read(scene.now).from->position, "12/12");
  EXPECT_EQ(scene.sink.drops, 1);
}

TEST(FollowerMachine, AStreamThatItsOwnDatabaseDoesNotCoverGivesNoLeaseAndNoBarrier) {
  Scene scene(Mode::strict);
  scene.push("", "8/8", 1);
  scene.machine.committed(scene.now);
  scene.read("6/6");
  EXPECT_EQ(scene.sink.deadline.load(), long_ago);
  EXPECT_FALSE(scene.deadline_when_sent<AskBarrier>());
  EXPECT_TRUE(scene.deadline_when_sent<Release>());
}

TEST(FollowerMachine, ItStopsServingBeforeItAcknowledgesDdlAndResumesOnceTheTableIsReset) {
  Scene scene(Mode::strict);
  scene.push("", "5/5", 1);
  scene.fingerprint = "second";
  scene.push("5/5", "6/6");
  EXPECT_EQ(scene.deadline_when_sent<Acknowledge>(), long_ago);
  scene.read("6/6");
  EXPECT_EQ(scene.sink.resets, 2);
  EXPECT_EQ(scene.sink.deadline.load(), scene.lease_end);
}

TEST(FollowerMachine, ItStopsServingBeforeItGivesALeaseUpOrAddsATable) {
  Scene scene(Mode::strict);
  scene.push("", "5/5", 1);
  scene.machine.stop();
  EXPECT_EQ(scene.deadline_when_sent<Release>(), long_ago);

  Scene growing(Mode::strict);
  growing.push("", "5/5", 1);
  growing.machine.watch({{"", "later"}});
  growing.push("5/5", "6/6");
  EXPECT_EQ(growing.sink.deadline.load(), long_ago);
}

TEST(FollowerMachine, ABusyLogIsReadMoreOftenUntilItCalmsDown) {
  Scene scene(Mode::bounded);
  scene.machine.link_closed("gone", scene.now);
  scene.read("6/6", 600);
  EXPECT_LE(scene.machine.next_read(), scene.now + 63ms);
  scene.read("7/7", 150);
  EXPECT_LE(scene.machine.next_read(), scene.now + 63ms);
  scene.read("8/8", 1);
  scene.read("9/9", 1);
  EXPECT_GE(scene.machine.next_read(), scene.now + 125ms);
}

TEST(FollowerMachine, AFrozenServerIsPassedOverWhileHalfOfTheLeaseIsLeft) {
  Scene scene(Mode::bounded);
  scene.push("", "5/5", 1);
  EXPECT_EQ(scene.machine.next_read(), scene.start + 500ms);
  scene.now += 500ms;
  scene.read("5/5");
  EXPECT_EQ(scene.sink.deadline.load(), scene.lease_end + 500ms);
  scene.machine.advance(scene.start + 2s);
  scene.machine.advance(scene.machine.next_event());
  EXPECT_THAT(scene.tried, ::testing::ElementsAre(0, 1));
}

TEST(FollowerMachine, AWaitingBarrierIsAskedOfTheNextServer) {
  Scene scene(Mode::strict);
  scene.push("", "5/5", 1);
  const CommitWait wait = scene.machine.committed(scene.now);
  EXPECT_EQ(wait.deadline, scene.now + 1020ms);
  scene.machine.link_closed("cut", scene.now);
  EXPECT_EQ(scene.sink.deadline.load(), scene.lease_end);
  scene.machine.advance(scene.machine.next_event());
  scene.machine.receive(BarrierPassed{wait.barrier}, scene.now);
  EXPECT_FALSE(scene.machine.passed(wait.barrier));
  scene.push("", "5/5");
  scene.machine.receive(BarrierPassed{wait.barrier}, scene.now);
  EXPECT_TRUE(scene.machine.passed(wait.barrier));
}

TEST(Backoff, DelaysGrowToALimitAndDifferBetweenProcesses) {
  std::set<Duration> last_delays;
  for (std::uint32_t seed = 1; seed <= 20; ++seed) {
    Backoff backoff(seed);
    EXPECT_LE(backoff.next(1s), 50ms);
    for (int i = 0; i < 10; ++i) {
      backoff.next(1s);
    }
    last_delays.insert(backoff.next(1s));
  }
  EXPECT_GT(last_delays.size(), 15U);
  EXPECT_GE(*last_delays.begin(), 1s);
  EXPECT_LE(*last_delays.rbegin(), 2s);
}

}  // namespace
}  // namespace attune::detail
