#include "notify/serving/server_machine.hpp"

#include <gmock/gmock.h>

#include <set>

namespace attune::detail {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

class Serving : public ::testing::Test, public ServerPort {
 protected:
  static constexpr ClientId writer = 1;
  static constexpr ClientId reader = 2;

  // Both clients hold a lease that was asked for just now, and the wait after the take-over is long past.
  Serving() {
    machine.took_lock(settings, now - 10s);
    read();
    machine.receive(writer, Subscribe{"id", "epoch", {other}}, now);
    machine.receive(reader, Subscribe{"id", "epoch", {account}}, now);
    machine.receive(writer, AskLease{1}, now);
    machine.receive(reader, AskLease{1}, now);
    read();
    batches.clear();
  }

  void send(ClientId client, FeedReply reply) override {
    if (auto* batch = std::get_if<FeedBatch>(&reply)) {
      batches[client].push_back(std::move(*batch));
    } else {
      passed.push_back(std::get<BarrierPassed>(reply).id);
    }
  }
  bool congested(ClientId client) const override { return slow.contains(client); }
  void dismiss(ClientId client, const std::string& /*reason*/) override { dismissed.push_back(client); }
  void describe(ClientId /*client*/, ClientStatus& /*status*/) const override {}

  void finish(const ReadRequest& request, std::vector<Change> changes = {}) {
    LogBatch batch{{"epoch", std::to_string(++position)}, !request.from, settings, std::move(changes)};
    for (const TableName& table : request.tables) {
      batch.fingerprints[table] = table == account ? fingerprint : "same";
    }
    machine.finish_read(batch, now);
  }
  void read(std::vector<Change> changes = {}) { finish(machine.begin_read(now), std::move(changes)); }
  void commit() {
    machine.receive(writer, AskBarrier{7}, now);
    read({change});
  }
  void expect_barrier_to_pass_after(Duration wait) {
    EXPECT_EQ(machine.next_event(), now + wait);
    machine.advance(now + wait - 1ns);
    EXPECT_THAT(passed, IsEmpty());
    machine.advance(now + wait);
    EXPECT_THAT(passed, ElementsAre(7));
  }

  const TableName account{"", "ACCOUNT"};
  const TableName other{"", "OTHER"};
  const Change change{.table = account, .after = {{"ID", "1"}}};
  CaptureSettings settings{"id", Mode::strict, 1s};
  std::string fingerprint = "first";
  Instant now = long_ago + 1h;
  int position = 0;
  std::set<ClientId> slow;
  std::map<ClientId, std::vector<FeedBatch>> batches;
  std::vector<std::uint64_t> passed;
  std::vector<ClientId> dismissed;
  ServerMachine machine{"database", 50ms, *this};
};

TEST_F(Serving, AChangeGoesOnlyToThoseWhoUseItsTableAndTheirStreamsStayWhole) {
  read({{.table = other}});
  read({change});
  ASSERT_EQ(batches[reader].size(), 1U);
  EXPECT_THAT(batches[reader][0].changes, ElementsAre(change));
  EXPECT_EQ(batches[reader][0].from->position, "2");
  EXPECT_EQ(batches[reader][0].to.position, "4");
}

TEST_F(Serving, AQuestionIsNotAnsweredByAReadThatHadAlreadyBegun) {
  const ReadRequest running = machine.begin_read(now);
  machine.receive(reader, AskLease{2}, now);
  machine.receive(writer, AskBarrier{7}, now);
  finish(running);
  EXPECT_THAT(batches, IsEmpty());
  EXPECT_THAT(passed, IsEmpty());
  read();
  EXPECT_EQ(batches[reader].at(0).lease, 2U);
  EXPECT_THAT(passed, ElementsAre(7));
}

TEST_F(Serving, RenewalsWaitForThePollButANudgeDoesNot) {
  machine.receive(reader, AskLease{2}, now);
  EXPECT_EQ(machine.next_read(), now + 50ms);
  EXPECT_TRUE(machine.begin_read(now).backs_promise);
  finish({.from = LogCursor{}});
  machine.receive(writer, Nudge{}, now);
  EXPECT_LE(machine.next_read(), now);
  EXPECT_FALSE(machine.begin_read(now).backs_promise);
}

TEST_F(Serving, NudgesThatCrowdAreTakenTogetherButABarrierNeverWaits) {
  machine.receive(writer, Nudge{}, now);
  machine.receive(reader, Nudge{}, now);
  read();
  machine.receive(writer, Nudge{}, now);
  EXPECT_EQ(machine.next_read(), now + 3ms);
  machine.receive(writer, AskBarrier{7}, now);
  EXPECT_LE(machine.next_read(), now);
  read();
  machine.receive(writer, Nudge{}, now);
  EXPECT_LE(machine.next_read(), now);
}

TEST_F(Serving, ABarrierPassesOnceTheHolderAcknowledges) {
  commit();
  machine.receive(reader, Acknowledge{batches[reader].at(0).round - 1}, now);
  EXPECT_THAT(passed, IsEmpty());
  machine.receive(reader, Acknowledge{batches[reader].at(0).round}, now);
  EXPECT_THAT(passed, ElementsAre(7));
}

TEST_F(Serving, ABarrierWaitsForAChangeThatAnEarlierPollPickedUp) {
  read({change});
  machine.receive(writer, AskBarrier{7}, now);
  read();
  expect_barrier_to_pass_after(1020ms);
}

TEST_F(Serving, ABarrierWaitsForNewsOfDdl) {
  fingerprint = "second";
  machine.receive(writer, AskBarrier{7}, now);
  read();
  expect_barrier_to_pass_after(1020ms);
}

TEST_F(Serving, AHolderCannotPutABarrierOffByRenewing) {
  commit();
  now += 500ms;
  machine.receive(reader, AskLease{2}, now);
  read();
  expect_barrier_to_pass_after(520ms);
}

TEST_F(Serving, ABrokenConnectionDoesNotEndALease) {
  machine.disconnected(reader);
  commit();
  expect_barrier_to_pass_after(1020ms);
}

TEST_F(Serving, AReleaseEndsALease) {
  commit();
  machine.receive(reader, Release{}, now);
  EXPECT_THAT(passed, ElementsAre(7));
}

TEST_F(Serving, AServerThatRetakesItsLockWaitsALeaseAgain) {
  machine.went_down("gone");
  EXPECT_THAT(dismissed, ElementsAre(writer, reader));
  now += 10s;
  machine.took_lock(settings, now);
  read();
  machine.receive(writer, Subscribe{"id", "epoch", {other}}, now);
  commit();
  expect_barrier_to_pass_after(1020ms);
}

TEST_F(Serving, NoBarrierPassesOnADatabaseThatIsNotStrict) {
  settings.mode = Mode::bounded;
  commit();
  machine.advance(now + 1h);
  EXPECT_THAT(passed, IsEmpty());
  EXPECT_EQ(batches[writer].at(0).settings.mode, Mode::bounded);
}

TEST_F(Serving, ASlowClientIsSentNothingAndThenToldToDropEverything) {
  slow.insert(reader);
  machine.receive(reader, AskLease{2}, now);
  commit();
  read({change, {.table = other}});
  EXPECT_THAT(batches[reader], IsEmpty());
  EXPECT_EQ(batches[writer].size(), 1U);
  expect_barrier_to_pass_after(1020ms);
  slow.clear();
  read();
  ASSERT_EQ(batches[reader].size(), 1U);
  EXPECT_TRUE(batches[reader][0].drop_everything);
  EXPECT_FALSE(batches[reader][0].from);
  EXPECT_EQ(machine.status(now).counts.overflows, 1U);
}

TEST_F(Serving, ChangesTooLargeForAFrameBecomeAWholeTableEntry) {
  read(std::vector<Change>(5, {.table = account, .after = {{"ID", std::string(400'000, 'x')}}}));
  const std::vector<Change>& sent = batches[reader].at(0).changes;
  ASSERT_EQ(sent.size(), 3U);
  EXPECT_TRUE(sent.back().whole_table());
}

TEST_F(Serving, ACopyOfTheDatabaseIsNotServed) {
  EXPECT_TRUE(machine.serves({"id", "epoch"}));
  EXPECT_FALSE(machine.serves({"id", "the copy's epoch"}));
  EXPECT_FALSE(machine.serves({"another", "epoch"}));
}

TEST_F(Serving, ALongPollNeverLeavesItsSessionIdleForTheFiveSecondsThatEndIt) {
  ServerMachine unhurried("unhurried", 1min, *this);
  settings.lease = 10min;
  unhurried.took_lock(settings, now);
  unhurried.receive(reader, Subscribe{"id", "epoch", {account}}, now);
  unhurried.begin_read(now);
  EXPECT_EQ(unhurried.next_read(), now + 2s);
}

}  // namespace
}  // namespace attune::detail
