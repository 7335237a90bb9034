#include "core/coherence/follower.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/ringbuffer_sink.h>

#include "core/capture/change_log.hpp"
#include "core/coherence/log_pruner.hpp"
#include "tests/core/coherence/recording_sink.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/tcp_proxy.hpp"

namespace attune::test {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Following : public OnBothDatabases {
 protected:
  std::unique_ptr<detail::Follower> follow(Mode mode = Mode::bounded, std::chrono::milliseconds lease = short_lease) {
    const auto logger = std::make_shared<spdlog::logger>("test", messages);
    logger->set_level(spdlog::level::warn);
    return follow_items(database.url(), {.mode = mode, .lease = lease, .loggers = {.notify = logger}}, sink);
  }

  ItemDatabase database{GetParam()};
  RecordingSink sink;
  std::shared_ptr<spdlog::sinks::ringbuffer_sink_mt> messages = std::make_shared<spdlog::sinks::ringbuffer_sink_mt>(9);
};
ATTUNE_ON_BOTH_DATABASES(Following);

TEST_P(Following, StartReturnsWithTheTablesInspectedAndALeaseThatDestructionWithdraws) {
  database.init(Mode::bounded, 60s);
  auto follower = follow(Mode::bounded, 60s);
  follower->start();
  EXPECT_TRUE(sink.captured);
  EXPECT_TRUE(sink.serves());
  EXPECT_LT(sink.deadline.load(), std::chrono::steady_clock::now() + 59s);
  EXPECT_EQ(follower->state(), FeedState::direct);
  follower.reset();
  EXPECT_FALSE(sink.serves());
}

TEST_P(Following, ALeaseFromAfterACommitComesAfterItsChange) {
  database.init(Mode::bounded);
  const auto follower = follow();
  follower->start();
  for (int key = 1; key <= 3; ++key) {
    database.insert(key);
    const detail::Instant committed = std::chrono::steady_clock::now();
    ASSERT_TRUE(eventually([&] { return sink.deadline.load() > committed + short_lease; }));
    EXPECT_TRUE(sink.saw(key));
  }
  EXPECT_EQ(sink.drops, 1);
  EXPECT_EQ(sink.resets, 1);
}

TEST_P(Following, WithoutALogItWarnsOnceAndServesNothingUntilOneAppears) {
  const auto follower = follow();
  follower->start();
  follower->start();
  EXPECT_FALSE(follower->has_log());
  EXPECT_FALSE(sink.serves());
  EXPECT_THAT(messages->last_formatted(), ElementsAre(HasSubstr("no change log")));
  database.init(Mode::bounded);
  EXPECT_TRUE(eventually([&] { return follower->has_log() && sink.serves() && sink.captured; }));
}

TEST_P(Following, AnotherModeOrLeaseIsRefusedAtTheStart) {
  database.init(Mode::strict);
  EXPECT_THAT(error_of<Invalid>([&] { follow(Mode::bounded)->start(); }),
              HasSubstr("set up for mode strict with a lease of 300 ms, but this process has mode bounded"));
  EXPECT_THAT(error_of<Invalid>([&] { follow(Mode::strict, 400ms)->start(); }), HasSubstr("400 ms"));
  EXPECT_THAT(error_of<Invalid>([&] { follow(Mode::local)->start(); }), HasSubstr("this process has mode local"));
  EXPECT_EQ(sink.deadline.load(), detail::Instant());
}

TEST_P(Following, LeasesStopWhileTheSettingsDiffer) {
  database.init(Mode::bounded);
  const auto follower = follow();
  follower->start();
  database.init(Mode::bounded, 400ms);
  EXPECT_TRUE(eventually([&] { return sink.deadline.load() == detail::Instant(); }));
  database.init(Mode::bounded, short_lease);
  EXPECT_TRUE(eventually([&] { return sink.serves(); }));
}

TEST_P(Following, LocalModeInspectsAndServesForEver) {
  const auto follower = follow(Mode::local);
  follower->start();
  EXPECT_EQ(sink.resets, 1);
  EXPECT_EQ(sink.deadline.load(), detail::Instant::max());
  EXPECT_EQ(follower->state(), FeedState::none);
  follower->watch({{"", "item"}, {"", "later"}});
  EXPECT_TRUE(eventually([&] { return sink.resets == 2; }));
}

TEST_P(Following, WithoutAServerAStrictProcessServesNothingAndACommitWaitsALease) {
  database.init(Mode::strict);
  const auto follower = follow(Mode::strict);
  follower->start();
  const detail::Instant committed = std::chrono::steady_clock::now();
  follower->committed(committed);
  EXPECT_GT(std::chrono::steady_clock::now(), committed + short_lease);
  EXPECT_EQ(sink.deadline.load(), detail::Instant());
}

TEST_P(Following, ThePrunerRemovesOldEntries) {
  database.init(Mode::bounded);
  const auto connection = connect(database.url());
  const detail::LogCursor start = detail::read_log(*connection, std::nullopt, {}).to;
  database.insert(1);
  database.insert(2);
  detail::TaskPool tasks(1, 1);
  detail::LogPruner pruner(Pools().pool(database.url()), 0s, detail::Log::notify({}));
  const detail::Instant later = std::chrono::steady_clock::now() + 5s;
  EXPECT_TRUE(eventually([&] {
    pruner.prune_if_due(later, tasks);
    return detail::read_log(*connection, start, {}).lost;
  }));
}

TEST(FollowingOverANetwork, ADatabaseThatIsDownAtTheStartIsPickedUpAndSilenceEndsTheLease) {
  const ItemDatabase database(Dialect::postgres);
  database.init(Mode::bounded);
  TcpProxy proxy(TcpProxy::port_of(database.url()));
  proxy.refuse();
  RecordingSink sink;
  const auto follower = follow_items(proxy.route(database.url()), {.lease = short_lease}, sink);
  EXPECT_THROW(follower->start(), Unavailable);
  proxy.resume();
  ASSERT_TRUE(eventually([&] { return sink.serves(); }));

  proxy.hold();
  database.insert(1);
  ASSERT_TRUE(eventually([&] { return !sink.serves(); }));
  proxy.cut();
  proxy.resume();
  EXPECT_TRUE(eventually([&] { return sink.serves() && sink.saw(1); }));
  EXPECT_EQ(sink.drops, 1);
}

}  // namespace
}  // namespace attune::test
