#include <spdlog/logger.h>
#include <spdlog/sinks/ringbuffer_sink.h>

#include <array>
#include <future>

#include "core/engine/subscriptions.hpp"
#include "tests/core/engine/bank.hpp"

namespace attune::test {
namespace {

class Watching : public Bank {
 protected:
  ChangeListener recorder() {
    return [this](const ChangeEvent& event) {
      constexpr std::array kinds{"inserted", "updated", "removed", "missed"};
      const std::lock_guard lock(mutex_);
      events_.push_back(event.mapped->name + " " + kinds.at(static_cast<std::size_t>(event.kind)) +
                        (event.key.empty() ? "" : " " + to_text(event.key[0])));
    };
  }
  bool heard(const std::string& event) {
    const std::lock_guard lock(mutex_);
    return std::ranges::count(events_, event) != 0;
  }
  // A class without a cache is followed only from its first subscription on, and says so by `missed`.
  void await_following() {
    EXPECT_TRUE(std::get<1>(GetParam()) != CacheType::none || eventually([&] { return heard("Account missed"); }));
    const std::lock_guard lock(mutex_);
    events_.clear();
  }

 private:
  std::mutex mutex_;
  Lines events_;
};
ATTUNE_ON_BOTH_DATABASES_WITH(Watching, CacheType::partial, CacheType::none);

TEST_P(Watching, GivesTheKeysOfOneClassUntilTheSubscriptionEnds) {
  create_and_open();
  Subscription subscription = db->subscribe(account, recorder());
  await_following();
  set_balance(1, 101);
  outside.sql(
      "update CUSTOMER set NAME = 'A' where ID = 7; update ACCOUNT set ID = 4 where ID = 2; delete from ACCOUNT where "
      "ID = 3");
  for (const char* event : {"Account updated 1", "Account removed 2", "Account inserted 4", "Account removed 3"}) {
    EXPECT_TRUE(eventually([&] { return heard(event); })) << event;
  }
  EXPECT_FALSE(heard("Customer updated 7"));

  std::atomic<bool> fourth_removed = false;
  const Subscription later =
      db->subscribe(account, [&](const ChangeEvent& event) { fourth_removed = event.key == std::vector<Value>{4}; });
  subscription.reset();
  outside.sql("delete from ACCOUNT where ID = 4");
  EXPECT_TRUE(eventually([&] { return fourth_removed.load(); }));
  EXPECT_FALSE(heard("Account removed 4"));
}

TEST_P(Watching, SaysWhenKeysWereMissed) {
  create_and_open();
  const Subscription subscription = db->subscribe(account, recorder());
  await_following();
  outside.sql(on_postgres() ? "truncate ACCOUNT" : "alter table ACCOUNT add column NOTE text");
  EXPECT_TRUE(eventually([&] { return heard("Account missed"); }));
}

TEST_P(Watching, TellsASlowListenerThatItMissedSome) {
  detail::Topology topology(model, make_settings(options, *model));
  detail::Answers answers;
  const detail::ClassCache cache(topology.place(account, {}), answers);
  detail::Subscriptions subscriptions(detail::Log::notify({}));
  std::promise<void> go_on;
  const auto waited = go_on.get_future();
  std::atomic<bool> missed = false;
  const Subscription subscription = subscriptions.add(&account, [&](const ChangeEvent& event) {
    waited.wait();
    missed = event.kind == ChangeEvent::Kind::missed;
  });
  const detail::Change change{.table = cache.tables().front(), .after = {{"id", "1"}}};
  for (std::size_t i = 0; i < detail::Subscriptions::most_queued + 2; ++i) {
    subscriptions.publish(cache, &change);
  }
  EXPECT_FALSE(missed);
  go_on.set_value();
  EXPECT_TRUE(eventually([&] { return missed.load(); }));
}

TEST_P(Watching, LogsStatementsWithoutValuesToTheApplicationsLogger) {
  const auto sink = std::make_shared<spdlog::sinks::ringbuffer_sink_mt>(1000);
  create();
  Options logged = options_for(outside.url(), std::get<1>(GetParam()));
  logged.lease = options.lease;
  logged.loggers.sql = std::make_shared<spdlog::logger>("mine", sink);
  logged.loggers.sql->set_level(spdlog::level::debug);
  Database own = open(logged, model);
  rows_where(own, "Customer", "name = 'a secret'");
  EXPECT_THAT(sink->last_formatted(), ::testing::Contains(::testing::ContainsRegex("(customer|CUSTOMER).*\\$1")));
  EXPECT_THAT(sink->last_formatted(), ::testing::Each(::testing::Not(::testing::HasSubstr("a secret"))));
}

}  // namespace
}  // namespace attune::test
